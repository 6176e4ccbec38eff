//! Named sets of sites and partitions: `charset pos3 = 3-.\3;`.

use std::collections::HashMap;

use super::document::{Command, token};
use crate::context::Context;
use crate::data::{Ranges, SiteRun};
use crate::error::{Result, bail};
use crate::formats::lexer::Lexer;
use crate::formats::partitions::PartLine;
use crate::formats::text::is_count;

/// What IQ-TREE puts before a colon where others put a name, besides models with a `+`.
const MODELS: &str = "JC JC69 F81 K2P K80 HKY HKY85 TN TN93 TNE K3P K81 K81U TPM2 TPM2U TPM3 TPM3U TIM TIME TIM2 TIM2E \
                      TIM3 TIM3E TVM TVME SYM GTR LG WAG JTT VT DAYHOFF MTREV CPREV BLOSUM62 MK JC2 GTR2";

pub(super) fn is_model(label: &str) -> bool {
    label.contains(['+', '{'])
        || label.starts_with("Q.")
        || MODELS.split(' ').any(|model| model == label.to_uppercase())
}

/// The words of a list. A model keeps the commas within its braces.
pub(super) fn words(body: Lexer) -> Result<Vec<String>> {
    let mut words: Vec<String> = Vec::new();
    for word in body.words(b"=(),:\\") {
        match words.last_mut().filter(|last| last.rfind('{') > last.rfind('}')) {
            Some(open) => open.push_str(&word?.0),
            None => words.push(word?.0.into_owned()),
        }
    }
    Ok(words)
}

/// `* name (qualifiers) = items`.
pub(super) struct Definition {
    /// Whether a `*` puts it in force.
    pub(super) is_current: bool,
    pub(super) name: String,
    /// In lower case.
    pub(super) qualifiers: Vec<String>,
    pub(super) items: Vec<String>,
}

impl Definition {
    pub(super) fn of(command: &Command) -> Result<Self> {
        let mut body = command.body;
        let is_current = body.takes('*')?;
        let words = words(body)?;
        let mut is_bracketed = false;
        let is_sign = |word: &String| {
            is_bracketed = word == "(" || is_bracketed && word != ")";
            word == "=" && !is_bracketed
        };
        let Some(sign) = words.iter().position(is_sign) else { bail!("it has no `=`") };
        let Some((name, qualifiers)) = words[..sign].split_first() else { bail!("it has no name") };
        let qualifiers = qualifiers.iter().map(|word| word.to_lowercase()).collect();
        Ok(Self { is_current, name: name.clone(), qualifiers, items: words[sign + 1..].to_vec() })
    }

    pub(super) fn has(&self, qualifier: &str) -> bool {
        self.qualifiers.iter().any(|own| own == qualifier)
    }

    /// The item of each site, where it is written as a vector.
    pub(super) fn vector(&self, sites: usize) -> Result<Vec<String>> {
        let symbols: Vec<String> = self.items.concat().chars().map(String::from).collect();
        match (self.items.len(), symbols.len()) {
            (words, _) if words == sites => Ok(self.items.clone()),
            (_, count) if count == sites => Ok(symbols),
            _ => bail!("a vector has one item for each of the {sites} sites"),
        }
    }
}

/// `label: list, label: list` as each label with its list.
pub(super) fn labelled(items: &[String]) -> Result<Vec<(&str, &[String])>> {
    let colons: Vec<usize> = (1..items.len()).filter(|&at| items[at] == ":").collect();
    if colons.first() != Some(&1) || colons.windows(2).any(|pair| pair[1] == pair[0] + 1) {
        bail!("each list needs a label and a `:` before it");
    }
    let ends = colons.iter().skip(1).map(|colon| colon - 1).chain([items.len()]);
    Ok(colons.iter().zip(ends).map(|(&colon, end)| (items[colon - 1].as_str(), &items[colon + 1..end])).collect())
}

/// The sets and partitions that a file defines.
#[derive(Default)]
pub(super) struct Sets {
    /// Absent in a file without a matrix.
    sites: Option<usize>,
    pub(super) named: Vec<PartLine>,
    by_token: HashMap<String, usize>,
    /// The one in force comes first.
    pub(super) partitions: Vec<(String, Vec<PartLine>)>,
    /// Whether some could not be read.
    pub(super) is_incomplete: bool,
}

impl Sets {
    /// One that cannot be read is left out with a warning, since the matrix is good without it.
    pub(super) fn read(commands: &[&Command], sites: Option<usize>, cx: &Context) -> Self {
        let mut sets = Self { sites, ..Self::default() };
        for command in commands {
            let outcome = match command.name.as_str() {
                "charset" => Definition::of(command).and_then(|definition| sets.add_set(&definition)),
                "charpartition" | "partition" => Definition::of(command).and_then(|one| sets.add_partition(&one)),
                "set" => command.body.settings().map(|settings| {
                    let chosen = settings.iter().filter(|setting| setting.key == "partition");
                    chosen.filter_map(|setting| setting.value.as_deref()).for_each(|name| sets.put_first(name));
                }),
                _ => Ok(()),
            };
            if let Err(cause) = outcome {
                sets.is_incomplete = true;
                let name = command.name.to_uppercase();
                cx.warn(format!("the {name} on line {} was left out: {cause}", command.body.line));
            }
        }
        sets
    }

    fn put_first(&mut self, name: &str) {
        self.partitions.sort_by_key(|(own, _)| token(own) != token(name));
    }

    fn find(&self, word: &str) -> Option<&PartLine> {
        // IQ-TREE may put a part's rate in braces after its name.
        let known = |name: &str| self.by_token.get(&token(name));
        let position = known(word).or_else(|| known(word.split_once('{')?.0)).filter(|_| !is_count(word))?;
        Some(&self.named[*position])
    }

    fn ranges(&self, words: &[String]) -> Result<Ranges> {
        const MOST_RUNS: usize = 1 << 24;
        let mut runs = Vec::new();
        let mut numbers = String::new();
        for word in words {
            match self.find(word) {
                Some(_) if runs.len() > MOST_RUNS => bail!("it has more than {MOST_RUNS} ranges"),
                Some(set) => runs.extend_from_slice(&set.ranges.0),
                None if word.eq_ignore_ascii_case("all") => numbers += " 1-.",
                None => numbers.extend([" ", word]),
            }
        }
        runs.extend(Ranges::parse(&numbers)?.0);
        let ranges = Ranges(runs);
        self.sites.map_or(Ok(ranges.clone()), |sites| Ok(Ranges::of(&ranges.sites(sites)?)))
    }

    /// The sites of a list of ranges and names of sets.
    pub(super) fn members(&self, words: &[String]) -> Result<Vec<usize>> {
        self.ranges(words)?.sites(self.sites.unwrap_or(0))
    }

    /// The sites of a set, which may be written as a vector of 0 and 1.
    pub(super) fn defined(&self, definition: &Definition) -> Result<Ranges> {
        if !definition.has("vector") {
            return self.ranges(&definition.items);
        }
        let flags = definition.vector(self.sites.unwrap_or(definition.items.concat().len()))?;
        if flags.iter().any(|flag| flag != "0" && flag != "1") {
            bail!("a vector has a 0 or a 1 for each site");
        }
        Ok(Ranges::of(&(0..flags.len()).filter(|&site| flags[site] == "1").collect::<Vec<_>>()))
    }

    /// Each label with its sites, from lists or from a vector. The last list may be `remainder`.
    pub(super) fn groups(&self, definition: &Definition) -> Result<Vec<(String, Ranges)>> {
        let mut groups = Vec::<(String, Ranges)>::new();
        if definition.has("vector") {
            let mut by_label = indexmap::IndexMap::<String, Vec<usize>>::new();
            let labels = definition.vector(self.sites.unwrap_or(definition.items.len()))?;
            labels.into_iter().zip(0..).for_each(|(label, site)| by_label.entry(label).or_default().push(site));
            return Ok(by_label.into_iter().map(|(label, sites)| (label, Ranges::of(&sites))).collect());
        }
        for (label, list) in labelled(&definition.items)? {
            let ranges = match (list, self.sites) {
                ([word], Some(sites)) if token(word) == "remainder" && self.find(word).is_none() => {
                    let earlier: Vec<SiteRun> = groups.iter().flat_map(|(_, ranges)| ranges.0.clone()).collect();
                    let taken = Ranges(earlier).sites(sites)?;
                    Ranges::of(&(0..sites).filter(|site| taken.binary_search(site).is_err()).collect::<Vec<_>>())
                }
                _ => self.ranges(list)?,
            };
            groups.push((label.to_owned(), ranges));
        }
        Ok(groups)
    }

    /// The last set of a name counts.
    fn add_set(&mut self, definition: &Definition) -> Result<()> {
        let set = PartLine { name: definition.name.clone(), ranges: self.defined(definition)?, model: None };
        match *self.by_token.entry(token(&set.name)).or_insert(self.named.len()) {
            new if new == self.named.len() => self.named.push(set),
            known => self.named[known] = set,
        }
        Ok(())
    }

    /// The name of the set that is all of a list.
    fn only_set(&self, list: &[String]) -> Option<String> {
        let mut words = list.iter().filter(|word| *word != ",");
        let set = self.find(words.next()?)?;
        words.next().is_none().then(|| set.name.clone())
    }

    fn add_partition(&mut self, definition: &Definition) -> Result<()> {
        let items = &definition.items;
        let numbered = |position: usize| format!("part{}", position + 1);
        let mut parts = Vec::new();
        // MrBayes writes the number of parts, a colon, and the lists between commas.
        let has_one_colon = items.iter().filter(|word| *word == ":").count() == 1;
        if let [count, colon, lists @ ..] = &items[..]
            && colon == ":"
            && has_one_colon
            && count.parse() == Ok(lists.split(|word| word == ",").count())
        {
            for (position, list) in lists.split(|word| word == ",").enumerate() {
                let name = self.only_set(list).unwrap_or_else(|| numbered(position));
                parts.push(PartLine { name, ranges: self.ranges(list)?, model: None });
            }
        } else {
            let lists = if definition.has("vector") { Vec::new() } else { labelled(items)? };
            for (position, (label, ranges)) in self.groups(definition)?.into_iter().enumerate() {
                let set = lists.get(position).and_then(|(_, list)| self.only_set(list));
                let model = is_model(&label).then(|| label.clone());
                let name = if model.is_some() || is_count(&label) { set } else { Some(label) };
                parts.push(PartLine { name: name.unwrap_or_else(|| numbered(position)), ranges, model });
            }
        }
        parts.retain(|part| !part.ranges.0.is_empty());
        self.partitions.retain(|(name, _)| token(name) != token(&definition.name));
        self.partitions.push((definition.name.clone(), parts));
        if definition.is_current {
            self.put_first(&definition.name);
        }
        Ok(())
    }
}
