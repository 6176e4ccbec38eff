//! Commands that would change an analysis. None is applied, so a warning names each.

use super::document::{Block, Command};
use crate::context::Context;
use crate::formats::text::named_lines;

const EXCLUSIONS: &str = "no site or taxon is left out";
const ORDER: &str = "all states are unordered";
const WEIGHTS: &str = "every site has weight 1";
const PARTS: &str = "the sites form one part";
const SEARCH: &str = "trees are neither constrained nor rooted";

/// What holds instead of a command of this name, in whichever block it stands.
fn instead(name: &str) -> Option<&'static str> {
    Some(match name {
        "exset" | "exclude" | "eliminate" | "delete" | "delset" => EXCLUSIONS,
        "typeset" | "ctype" | "usertype" | "deftype" | "ancstates" => ORDER,
        "wtset" | "weights" | "weight" | "wts" | "reweight" => WEIGHTS,
        "charset" | "charpartition" | "partition" | "codonposset" => PARTS,
        "constraint" | "constraints" | "outgroup" => SEARCH,
        _ => return None,
    })
}

/// The name to report for a command that says anything other than what physh does anyway.
fn departure<'a>(command: &'a Command) -> Option<&'a str> {
    let words: Vec<String> = command.body.words(b"=:,").filter_map(|word| Some(word.ok()?.0.to_lowercase())).collect();
    let after = |key: &str| words.windows(3).find(|three| three[0] == key && three[1] == "=").map(|three| &*three[2]);
    let list = words.splitn(2, |word| word == "=").last().unwrap_or_default();
    let mut labels = list.windows(2).filter(|pair| pair[1] == ":").map(|pair| pair[0].as_str()).peekable();
    let has_labels = labels.peek().is_some();
    let is_idle = match command.name.as_str() {
        "options" | "pset" if after("gapmode").is_some_and(|mode| mode != "missing") => return Some("gapmode"),
        "options" => return after("deftype").filter(|&kind| kind != "unord").map(|_| "deftype"),
        "typeset" | "ctype" => has_labels && labels.all(|kind| kind.starts_with("unord")),
        "wtset" | "weights" | "wts" => has_labels && labels.all(|weight| weight.parse() == Ok(1.0)),
        "codonposset" => labels.all(|position| position == "n" || position == "?"),
        "ancstates" => has_labels && labels.all(|state| state == "?"),
        _ => list.is_empty(),
    };
    (!is_idle).then_some(command.name.as_str())
}

pub(super) fn warn_of_directives(blocks: &[Block], cx: &Context) {
    let mut found = indexmap::IndexMap::<&str, (&str, Vec<usize>)>::new();
    for command in blocks.iter().flat_map(|block| &block.commands) {
        if instead(&command.name).is_none() && !matches!(command.name.as_str(), "options" | "pset") {
            continue;
        }
        let Some(name) = departure(command) else { continue };
        let outcome = instead(name).unwrap_or("a gap is missing data");
        found.entry(name).or_insert((outcome, Vec::new())).1.push(command.body.line);
    }
    for (name, (outcome, lines)) in found {
        cx.warn(format!("{} on {} was not applied, so {outcome}", name.to_uppercase(), named_lines(&lines)));
    }
}
