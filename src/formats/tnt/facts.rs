//! `ccode`, `costs`, `cnames` and `xgroup`: what a file says of its characters, which it counts from 0.

use std::collections::HashMap;
use std::sync::Arc;

use super::commands::{Command, word};
use crate::context::Context;
use crate::data::{Alignment, Assumptions, CharacterType, Part, SiteFacts, SiteLabel, SiteLabels, StepMatrix};
use crate::error::{Error, Result, bail};
use crate::formats::ReadOptions;
use crate::formats::lexer::Lexer;
use crate::formats::symbols::USUAL_STATES;

#[derive(Clone, Copy)]
struct Code {
    is_additive: bool,
    has_costs: bool,
    is_active: bool,
    weight: u32,
}

/// The states that are left and reached, and the cost.
type Cost = (Vec<u8>, Vec<u8>, f64);

struct Reader {
    codes: Vec<Code>,
    costs: HashMap<usize, Vec<Cost>>,
    labels: Vec<SiteLabel>,
    sets: Vec<Part>,
}

/// A command that cannot be read is left out with a warning, since the matrix is good without it.
pub(super) fn read(commands: &[Command], alignment: &Alignment, options: &ReadOptions, cx: &Context) -> SiteFacts {
    let usual = Code { is_additive: false, has_costs: false, is_active: true, weight: 1 };
    let sites = alignment.sites();
    let labels = vec![SiteLabel::default(); sites];
    let mut reader = Reader { codes: vec![usual; sites], costs: HashMap::new(), labels, sets: Vec::new() };
    let keeps_assumptions = options.assumptions != Some(false);
    for command in commands {
        let body = command.body;
        let outcome = match command.name.as_str() {
            _ if command.is("ccode", 2) && keeps_assumptions => reader.set_codes(body, cx),
            _ if command.is("costs", 3) && keeps_assumptions => reader.set_costs(body, alignment),
            _ if command.is("xgroup", 2) => reader.add_sets(body),
            _ if command.is("cnames", 2) => body.rest().split_once('{').map_or(Ok(()), |(_, entry)| reader.name(entry)),
            "{" => reader.name(body.rest()),
            "smatrix" | "piwe" | "ancstates" | "taxcode" | "force" | "outgroup" | "xpiwe" | "xinact" | "xlinks"
                if keeps_assumptions =>
            {
                Err(Error::invalid("physh reads only xread, tread, nstates, ccode, costs, cnames and xgroup"))
            }
            _ => Ok(()),
        };
        if let Err(cause) = outcome {
            let name = if command.name == "{" { "cnames" } else { &command.name };
            cx.warn(format!("`{name}` on line {} was not applied: {cause}", body.line));
        }
    }
    let mut matrices = Vec::new();
    let types = (0..sites).map(|site| reader.character_type(site, alignment, &mut matrices)).collect();
    let weights = reader.codes.iter().map(|code| code.weight.into()).collect();
    let assumptions = Assumptions::new(types, weights, reader.codes.iter().map(|code| !code.is_active).collect());
    SiteFacts { sets: reader.sets, assumptions, labels: SiteLabels::new(reader.labels), ..alignment.facts().clone() }
}

impl Reader {
    /// `4`, `4.9`, `4.` to the last, or `.` for all.
    fn scope(&self, word: &str) -> Result<std::ops::Range<usize>> {
        let count = self.codes.len();
        let (first, last) = word.split_once('.').unwrap_or((word, word));
        let first = if first.is_empty() { Ok(0) } else { first.parse() };
        let last = if last.is_empty() { Ok(count.saturating_sub(1)) } else { last.parse() };
        match (first, last) {
            (Ok(first), Ok(last)) if first <= last && last < count => Ok(first..last + 1),
            _ => bail!("`{word}` is no range of the {count} characters, which count from 0"),
        }
    }

    /// Each sign holds for all the characters after it, up to a `*`.
    fn set_codes(&mut self, mut body: Lexer, cx: &Context) -> Result<()> {
        const SIGNS: &str = "+-[]()/*=";
        let mut codes = self.codes.clone();
        let [mut is_additive, mut has_costs, mut is_active] = [None; 3];
        let mut weight = None;
        while let Some(next) = word(&mut body, SIGNS) {
            match next {
                "+" | "-" => is_additive = Some(next == "+"),
                "(" | ")" => has_costs = Some(next == "("),
                "[" | "]" => is_active = Some(next == "["),
                "/" => match word(&mut body, SIGNS).map(str::parse) {
                    Some(Ok(number)) => weight = Some(number),
                    _ => bail!("a weight after `/` is a whole number"),
                },
                "=" => match word(&mut body, SIGNS).map(str::parse::<u32>) {
                    Some(Ok(0)) => {}
                    Some(Ok(_)) => {
                        cx.warn_once(format!("the extra steps of `ccode =` on line {} are not counted", body.line))
                    }
                    _ => bail!("the extra steps after `=` are a whole number"),
                },
                "*" => {
                    [is_additive, has_costs, is_active] = [None; 3];
                    weight = None;
                }
                _ => {
                    for code in &mut codes[self.scope(next)?] {
                        code.is_additive = is_additive.unwrap_or(code.is_additive);
                        code.has_costs = has_costs.unwrap_or(code.has_costs);
                        code.is_active = is_active.unwrap_or(code.is_active);
                        code.weight = weight.unwrap_or(code.weight);
                    }
                }
            }
        }
        self.codes = codes;
        Ok(())
    }

    /// `costs 3 = 0>1 2 [12]/3 4 ?>0 1`, where `/` goes both ways.
    fn set_costs(&mut self, body: Lexer, alignment: &Alignment) -> Result<()> {
        let Some((scopes, rules)) = body.rest().split_once('=') else { return Ok(()) };
        let states = |text: &str| match text.trim() {
            "?" => USUAL_STATES.iter().chain(alignment.coding().states()).copied().collect(),
            symbols => symbols.to_ascii_uppercase().bytes().filter(u8::is_ascii_alphanumeric).collect::<Vec<u8>>(),
        };
        let rule = regex::Regex::new(r"(\[[^\]]*\]|\S)\s*([>/])\s*(\[[^\]]*\]|\S)\s+([0-9]+)")
            .map_err(|cause| Error::invalid(cause.to_string()))?;
        if rule.replace_all(rules, "").contains(|left: char| !left.is_whitespace() && left != '*') {
            bail!("each cost reads like `0>1 2`, or for both ways `0/1 2`");
        }
        let mut costs = Vec::new();
        for (_, [from, sign, to, cost]) in rule.captures_iter(rules).map(|found| found.extract()) {
            let cost = cost.parse::<u32>().map_err(|_| Error::invalid(format!("the cost {cost} is too large")))?.into();
            costs.push((states(from), states(to), cost));
            costs.extend((sign == "/").then(|| (states(to), states(from), cost)));
        }
        for sites in scopes.split_whitespace().map(|scope| self.scope(scope)).collect::<Result<Vec<_>>>()? {
            sites.for_each(|site| self.costs.entry(site).or_default().extend(costs.iter().cloned()));
        }
        Ok(())
    }

    /// `xgroup =0 (name) 0.9 12 =1 10.11`
    fn add_sets(&mut self, body: Lexer) -> Result<()> {
        for group in body.rest().split('=').skip(1) {
            let (name, scopes) = match group.split_once('(').and_then(|(_, rest)| rest.split_once(')')) {
                Some((name, scopes)) => (name.trim().to_owned(), scopes),
                None => {
                    let (number, scopes) = crate::formats::text::first_word(group);
                    (format!("group{number}"), scopes)
                }
            };
            let scopes = scopes.split_whitespace().map(|scope| self.scope(scope)).collect::<Result<Vec<_>>>()?;
            let sites: std::collections::BTreeSet<usize> = scopes.into_iter().flatten().collect();
            self.sets.retain(|set| set.name != name);
            self.sets.extend((!sites.is_empty()).then(|| Part::new(name, Vec::from_iter(sites))));
        }
        Ok(())
    }

    /// The number of a character, its name, and those of its states.
    fn name(&mut self, entry: &str) -> Result<()> {
        let mut words = entry.split_whitespace();
        let site = self.scope(words.next().unwrap_or("?"))?.start;
        let mut names = words.map(|word| (word != "_").then(|| word.replace('_', " ").trim().to_owned()));
        let character = names.next().flatten();
        let states = USUAL_STATES.iter().zip(names).filter_map(|(&symbol, name)| Some((symbol, name?))).collect();
        self.labels[site] = SiteLabel { character, states };
        Ok(())
    }

    /// A change that `costs` does not name costs 1. Equal matrices are shared through `matrices`.
    fn character_type(&self, site: usize, alignment: &Alignment, matrices: &mut Vec<Arc<StepMatrix>>) -> CharacterType {
        let code = self.codes[site];
        let Some(rules) = self.costs.get(&site).filter(|_| code.has_costs) else {
            return if code.is_additive { CharacterType::Ordered } else { CharacterType::Unordered };
        };
        let mut states = alignment.part(&Part::new("", vec![site])).coding().states().to_vec();
        let named = rules.iter().flat_map(|(from, to, _)| [from, to]).filter(|named| named.len() < USUAL_STATES.len());
        states.extend(named.flatten());
        states.sort_unstable();
        states.dedup();
        let cost = |from: u8, to: u8| match rules
            .iter()
            .rfind(|(left, reached, _)| left.contains(&from) && reached.contains(&to))
        {
            _ if from == to => 0.0,
            rule => rule.map_or(1.0, |(.., cost)| *cost),
        };
        let costs: Vec<f64> = states.iter().flat_map(|&from| states.iter().map(move |&to| cost(from, to))).collect();
        let known = matrices.iter().position(|known| known.states == states && known.costs == costs);
        let position = known.unwrap_or_else(|| {
            matrices.push(Arc::new(StepMatrix { name: format!("costs{}", matrices.len() + 1), states, costs }));
            matrices.len() - 1
        });
        CharacterType::Steps(matrices[position].clone())
    }
}
