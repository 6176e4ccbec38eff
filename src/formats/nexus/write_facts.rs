//! Writing what an alignment knows of its sites.

use indexmap::IndexMap;

use super::document::token;
use super::sets::is_model;
use crate::data::{Alignment, CharacterType, Part, Ranges, SiteFacts, StepMatrix};
use crate::formats::newick::{NEXUS_PUNCTUATION, push_name};
use crate::formats::partitions::Partitions;
use crate::formats::text::is_count;
use crate::words::exact;

pub(super) fn quoted(name: &str) -> String {
    let mut word = String::new();
    push_name(&mut word, name, NEXUS_PUNCTUATION);
    word
}

fn list(sites: &[usize]) -> String {
    Ranges::of(sites).joined(" ")
}

fn block(name: &str, commands: &[String]) -> String {
    if commands.is_empty() { String::new() } else { format!("\nBEGIN {name};\n  {};\nEND;\n", commands.join(";\n  ")) }
}

/// The states of the standard characters. Other programs count steps and labels along them, so they have no holes.
pub(super) fn symbols(alignment: &Alignment) -> Vec<u8> {
    let mut symbols = Vec::new();
    if alignment.is_mixed() {
        let pieces = alignment.alphabet_parts().into_iter().map(|part| alignment.part(&part));
        pieces
            .filter(|piece| piece.alphabet().is_morphological())
            .for_each(|piece| symbols.extend(piece.coding().states()));
    } else {
        symbols.extend(alignment.coding().states());
    }
    let labels = (0..alignment.sites()).map_while(|site| alignment.labels().of(site));
    symbols.extend(labels.flat_map(|label| label.states.iter().map(|(symbol, _)| *symbol)));
    if alignment.assumptions().typed().next().is_some() {
        symbols.extend(b'0'..symbols.iter().copied().filter(u8::is_ascii_digit).max().unwrap_or(0));
    }
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

/// The CHARSTATELABELS command, if there are labels.
pub(super) fn labels(alignment: &Alignment, symbols: &[u8]) -> String {
    let labels = alignment.labels();
    let entry = |site: usize| {
        let label = labels.of(site).filter(|label| label.character.is_some() || !label.states.is_empty())?;
        let word = |name: Option<&str>| name.map_or("_".to_owned(), quoted);
        let named = symbols.iter().rposition(|&symbol| labels.state(site, symbol).is_some());
        let states = named.map(|last| symbols[..=last].iter().map(|&symbol| word(labels.state(site, symbol))));
        let states = states.map(|states| format!(" / {}", states.collect::<Vec<_>>().join(" ")));
        Some(format!("    {} {}{}", site + 1, word(label.character.as_deref()), states.unwrap_or_default()))
    };
    if labels.is_empty() {
        return String::new();
    }
    format!("  CHARSTATELABELS\n{}\n  ;\n", (0..alignment.sites()).filter_map(entry).collect::<Vec<_>>().join(",\n"))
}

/// The SETS and ASSUMPTIONS blocks.
pub(super) fn blocks(facts: &SiteFacts) -> String {
    block("SETS", &sets(facts)) + &block("ASSUMPTIONS", &assumptions(facts))
}

fn sets(facts: &SiteFacts) -> Vec<String> {
    let mut schemes: Vec<(String, &[Part])> =
        facts.schemes.iter().map(|one| (quoted(&one.name), &*one.parts)).collect();
    if let Some(parts) = facts.parts.as_deref() {
        let offered = schemes.iter().position(|(_, offered)| *offered == parts).map(|at| schemes.remove(at).0);
        let unused = |name: &String| schemes.iter().all(|(other, _)| token(other) != *name);
        let name = offered.or_else(|| (1..).map(|number| format!("scheme{number}")).find(unused));
        schemes.insert(0, (format!("* {}", name.unwrap_or_default()), parts));
    }
    let mut sets: IndexMap<String, &Part> = facts.sets.iter().map(|set| (token(&set.name), set)).collect();
    let mut partitions = Vec::new();
    for (name, parts) in schemes {
        let mut entries = Vec::new();
        for part in parts {
            let is_set = !is_count(&part.name) && sets.entry(token(&part.name)).or_insert(part).sites == part.sites;
            entries.push(match (part.model.as_ref().filter(|model| is_model(model)), is_set) {
                (Some(model), true) => format!("{model}: {}", quoted(&part.name)),
                (None, true) => format!("{0}: {0}", quoted(&part.name)),
                (_, false) => format!("{}: {}", quoted(&part.name), list(&part.sites)),
            });
        }
        partitions.push(format!("CHARPARTITION {name} =\n    {}", entries.join(",\n    ")));
    }
    let sets = sets.values().map(|set| format!("CHARSET {} = {}", quoted(&set.name), list(&set.sites)));
    sets.chain(partitions).collect()
}

fn assumptions(facts: &SiteFacts) -> Vec<String> {
    let mut matrices: Vec<(String, &StepMatrix)> = Vec::new();
    let mut types = IndexMap::<String, Vec<usize>>::new();
    for (site, kind) in facts.assumptions.typed() {
        let name = match kind {
            CharacterType::Steps(matrix) => match matrices.iter().find(|(_, known)| *known == &**matrix) {
                Some((name, _)) => name.clone(),
                None => {
                    let is_taken = matrices.iter().any(|(_, known)| token(&known.name) == token(&matrix.name));
                    let ending = if is_taken { format!("_{}", matrices.len() + 1) } else { String::new() };
                    matrices.push((quoted(&format!("{}{ending}", matrix.name)), matrix));
                    matrices[matrices.len() - 1].0.clone()
                }
            },
            _ => "ord".to_owned(),
        };
        types.entry(name).or_default().push(site);
    }
    let mut weights = IndexMap::<String, Vec<usize>>::new();
    facts.assumptions.weighted().for_each(|(site, weight)| weights.entry(exact(weight)).or_default().push(site));
    let mut commands: Vec<String> = matrices.iter().map(|(name, matrix)| user_type(name, matrix)).collect();
    for (start, groups) in [("TYPESET * types", types), ("WTSET * weights", weights)] {
        let groups: Vec<String> = groups.iter().map(|(label, sites)| format!("{label}: {}", list(sites))).collect();
        commands.extend((!groups.is_empty()).then(|| format!("{start} = {}", groups.join(", "))));
    }
    let excluded: Vec<usize> = facts.assumptions.excluded().collect();
    commands.extend((!excluded.is_empty()).then(|| format!("EXSET * excluded = {}", list(&excluded))));
    commands
}

fn user_type(name: &str, matrix: &StepMatrix) -> String {
    let count = matrix.states.len();
    let cell = |from: usize, to: usize| match matrix.costs[from * count + to] {
        0.0 if from == to => ".".to_owned(),
        f64::INFINITY => "i".to_owned(),
        cost => exact(cost),
    };
    let heading: Vec<String> = matrix.states.iter().map(|&state| char::from(state).to_string()).collect();
    let rows = (0..count).map(|from| (0..count).map(|to| cell(from, to)).collect::<Vec<_>>().join(" "));
    let rows: Vec<String> = std::iter::once(heading.join(" ")).chain(rows).collect();
    format!("USERTYPE {name} (STEPMATRIX) = {count}\n    {}\n  ", rows.join("\n    "))
}

/// A file of sets as IQ-TREE reads it, where a partition is there only to name the models.
pub(in crate::formats) fn partitions(partitions: &Partitions) -> String {
    let parts = partitions.0.iter();
    let set = |part: &crate::formats::PartLine| format!("CHARSET {} = {}", quoted(&part.name), part.ranges.joined(" "));
    let mut commands: Vec<String> = parts.clone().map(set).collect();
    let models = parts.map(|part| {
        part.model.as_ref().filter(|model| is_model(model)).map(|model| format!("{model}: {}", quoted(&part.name)))
    });
    let models = models.collect::<Option<Vec<_>>>();
    commands.extend(models.map(|models| format!("CHARPARTITION models =\n    {}", models.join(",\n    "))));
    format!("#NEXUS\n{}", block("SETS", &commands))
}
