//! The order, weights and exclusions of sites, from an ASSUMPTIONS block or from commands for PAUP* and MrBayes.

use std::collections::HashMap;
use std::sync::Arc;

use super::document::{Command, token};
use super::sets::{Definition, Sets, words};
use crate::context::Context;
use crate::data::{Assumptions, CharacterType, LARGEST_NUMBER, StepMatrix};
use crate::error::{Error, Result, bail};
use crate::formats::lexer::Settings;
use crate::formats::number;
use crate::formats::text::named_lines;

/// The commands by which a program changes the sites from then on.
const CHANGES: [&str; 7] = ["exclude", "include", "ctype", "weights", "weight", "wts", "assume"];
/// Commands that compute nothing.
const SETTINGS: &str = "charset charpartition partition taxset set lset prset pset dset options link unlink outgroup \
                        log delete undelete restore constraint constraints usertype typeset wtset exset mcmcp";

struct Reader<'a> {
    sets: &'a Sets,
    sites: usize,
    /// The symbols of the states, in the file's order.
    symbols: &'a [u8],
    user_types: HashMap<String, Result<CharacterType>>,
    default_type: CharacterType,
    types: Vec<Option<CharacterType>>,
    weights: Vec<f64>,
    excluded: Vec<bool>,
}

/// A command that cannot be read is left out with a warning, since the matrix is good without it.
pub(super) fn read(commands: &[&Command], sets: &Sets, sites: usize, symbols: &[u8], cx: &Context) -> Assumptions {
    let mut reader = Reader {
        sets,
        sites,
        symbols,
        user_types: HashMap::new(),
        default_type: CharacterType::Unordered,
        types: vec![None; sites],
        weights: vec![1.0; sites],
        excluded: vec![false; sites],
    };
    for definition in named(commands, "usertype") {
        reader.user_types.insert(token(&definition.name), step_matrix(&definition));
    }
    let is_script = changes_between_analyses(commands, cx);
    for command in commands.iter().filter(|command| !(is_script && CHANGES.contains(&command.name.as_str()))) {
        if let Err(cause) = reader.apply(command, commands) {
            cx.warn(format!("{} on line {} was not applied: {cause}", command.name.to_uppercase(), command.body.line));
        }
    }
    if sites > 0 && reader.excluded.iter().all(|&is_excluded| is_excluded) {
        cx.warn("the file excludes every site, so its exclusions were not applied");
        reader.excluded.clear();
    }
    let types = reader.types.into_iter().map(|kind| kind.unwrap_or(reader.default_type.clone())).collect();
    Assumptions::new(types, reader.weights, reader.excluded)
}

fn named<'a>(commands: &'a [&Command], name: &'a str) -> impl Iterator<Item = Definition> + 'a {
    commands.iter().filter(move |command| command.name == name).filter_map(|command| Definition::of(command).ok())
}

/// Whether the file runs several analyses on different sites, so that it has no one set of assumptions.
fn changes_between_analyses(commands: &[&Command], cx: &Context) -> bool {
    let is_change = |command: &Command| CHANGES.contains(&command.name.as_str());
    let changes: Vec<usize> = (0..commands.len()).filter(|&at| is_change(commands[at])).collect();
    let [first, .., last] = changes[..] else { return false };
    let is_setting = |command: &&Command| is_change(command) || SETTINGS.split(' ').any(|name| name == command.name);
    let has_analysis = !commands[first..last].iter().all(is_setting);
    if has_analysis {
        let lines: Vec<usize> = changes.iter().map(|&at| commands[at].body.line).collect();
        let lines = named_lines(&lines);
        cx.warn(format!(
            "the commands on {lines} change the sites from one analysis to the next, and were not applied"
        ));
    }
    has_analysis
}

impl Reader<'_> {
    fn apply(&mut self, command: &Command, all: &[&Command]) -> Result<()> {
        let name = command.name.as_str();
        let listed = || {
            let items = words(command.body)?;
            Ok::<_, Error>(Definition { is_current: true, name: String::new(), qualifiers: Vec::new(), items })
        };
        match name {
            "typeset" | "wtset" | "exset" => match Definition::of(command)? {
                definition if definition.is_current => self.choose(name, &definition),
                _ if named(all, name).any(|other| other.is_current) => Ok(()),
                _ if all.iter().any(|other| other.name == "assume") => Ok(()),
                _ => bail!("only a `*` before its name puts it in force"),
            },
            "assume" => {
                let settings = Settings(command.body.settings()?);
                for kind in ["typeset", "wtset", "exset"] {
                    let Some(wanted) = settings.text(kind) else { continue };
                    match named(all, kind).filter(|definition| token(&definition.name) == token(wanted)).last() {
                        Some(definition) => self.choose(kind, &definition)?,
                        None => bail!("there is no {} `{wanted}`", kind.to_uppercase()),
                    }
                }
                Ok(())
            }
            "options" => {
                if let Some(kind) = Settings(command.body.settings()?).text("deftype") {
                    self.default_type = self.character_type(kind)?;
                }
                Ok(())
            }
            "ctype" => self.set_types(&listed()?, false),
            "weights" | "weight" | "wts" => self.set_weights(&listed()?, false),
            "exclude" | "include" | "eliminate" => self.exclude(&listed()?.items.join(" "), name != "include"),
            _ => Ok(()),
        }
    }

    /// Puts a whole set in force, in place of what held before.
    fn choose(&mut self, kind: &str, definition: &Definition) -> Result<()> {
        match kind {
            "exset" => {
                let sites = self.sets.defined(definition)?.sites(self.sites)?;
                self.excluded.fill(false);
                sites.into_iter().for_each(|site| self.excluded[site] = true);
                Ok(())
            }
            _ if definition.items.is_empty() => Ok(()),
            "typeset" => self.set_types(definition, true),
            _ => self.set_weights(definition, true),
        }
    }

    /// After `/only`, the opposite holds of all other sites.
    fn exclude(&mut self, list: &str, is_excluded: bool) -> Result<()> {
        let (list, is_only) = match list.rsplit_once('/') {
            Some((list, option)) if option.trim().eq_ignore_ascii_case("only") => (list, true),
            _ => (list, false),
        };
        let sites = self.sets.members(&list.split_whitespace().map(str::to_owned).collect::<Vec<_>>())?;
        if is_only {
            self.excluded.fill(!is_excluded);
        }
        sites.into_iter().for_each(|site| self.excluded[site] = is_excluded);
        Ok(())
    }

    /// Each site that the definition names, with what its label means. Nothing changes unless all can be read.
    fn assigned<T: Clone>(&self, of: &Definition, meaning: impl Fn(&str) -> Result<T>) -> Result<Vec<(usize, T)>> {
        let mut assigned = Vec::new();
        for (label, ranges) in self.sets.groups(of)? {
            let meant = meaning(&label)?;
            assigned.extend(ranges.sites(self.sites)?.into_iter().map(|site| (site, meant.clone())));
        }
        Ok(assigned)
    }

    fn set_types(&mut self, definition: &Definition, starts_anew: bool) -> Result<()> {
        let assigned = self.assigned(definition, |label| self.character_type(label))?;
        if starts_anew {
            self.types.fill(None);
        }
        assigned.into_iter().for_each(|(site, kind)| self.types[site] = Some(kind));
        Ok(())
    }

    fn set_weights(&mut self, definition: &Definition, starts_anew: bool) -> Result<()> {
        let assigned = self.assigned(definition, |label| amount(label, "weight"))?;
        if starts_anew {
            self.weights.fill(1.0);
        }
        assigned.into_iter().for_each(|(site, weight)| self.weights[site] = weight);
        Ok(())
    }

    fn character_type(&self, label: &str) -> Result<CharacterType> {
        // A step costs 1, along the symbols in the file's order.
        let along = |name: &str, allows: fn(usize, usize) -> bool| {
            let count = self.symbols.len();
            let cost = |from: usize, to| if allows(from, to) { from.abs_diff(to) as f64 } else { f64::INFINITY };
            let costs = (0..count * count).map(|cell| cost(cell / count, cell % count)).collect();
            Ok(CharacterType::Steps(Arc::new(StepMatrix { name: name.into(), states: self.symbols.to_vec(), costs })))
        };
        if let Some(defined) = self.user_types.get(&token(label)) {
            return defined.clone().map_err(|error| error.at(format_args!("the USERTYPE `{label}`")));
        }
        match label.to_lowercase().as_str() {
            "unord" | "unordered" | "fitch" => Ok(CharacterType::Unordered),
            "ord" | "ordered" | "wagner" if self.symbols.is_sorted() => Ok(CharacterType::Ordered),
            "ord" | "ordered" | "wagner" => along("in_order", |_, _| true),
            "irrev" | "irrev.up" | "irreversible" => along("only_up", |from, to| from <= to),
            "irrev.down" => along("only_down", |from, to| from >= to),
            _ => bail!("`{label}` is none of unord, ord, irrev and the step matrices of the file"),
        }
    }
}

fn amount(word: &str, what: &str) -> Result<f64> {
    let number = number::parse(word).filter(|number| (0.0..=LARGEST_NUMBER).contains(number));
    number.ok_or_else(|| Error::invalid(format!("`{word}` is no {what}")))
}

/// `usertype name (stepmatrix) = 2  0 1  . 1  i .`
fn step_matrix(definition: &Definition) -> Result<CharacterType> {
    if definition.has("cstree") {
        bail!("a tree of states cannot be read; export it as a step matrix");
    }
    let count = definition.items.first().and_then(|count| count.parse::<u8>().ok()).map_or(0, usize::from);
    let (symbols, cells) = definition.items.split_at(definition.items.len().saturating_sub(count * count));
    let states = symbols.get(1..).unwrap_or_default().concat().to_ascii_uppercase().into_bytes();
    let is_repeated = |at: usize| states[..at].contains(&states[at]);
    if count == 0 || states.len() != count || !states.is_ascii() || (0..count).any(is_repeated) {
        bail!("a step matrix has its number of states, their symbols, and a cost for each two");
    }
    let cost = |(position, cell): (usize, &String)| match cell.to_lowercase().as_str() {
        "." | "-" if position / count == position % count => Ok(0.0),
        "i" | "inf" => Ok(f64::INFINITY),
        number => amount(number, "cost"),
    };
    let costs = cells.iter().enumerate().map(cost).collect::<Result<_>>()?;
    Ok(CharacterType::Steps(Arc::new(StepMatrix { name: definition.name.clone(), states, costs })))
}
