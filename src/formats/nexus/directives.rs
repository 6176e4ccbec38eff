//! Commands that would change an analysis but are not applied, so that a warning names each.

use super::document::{Block, Command};
use crate::context::Context;
use crate::formats::text::named_lines;

const EXCLUSIONS: &str = "no site or taxon is left out";
const ORDER: &str = "all states are unordered";
const WEIGHTS: &str = "every site has weight 1";
const PARTS: &str = "the sites form one part";
const SEARCH: &str = "trees are neither constrained nor rooted";

/// Those that an alignment keeps.
const KEPT: &str = "exset exclude eliminate include typeset ctype usertype deftype wtset weights weight wts charset \
                    charpartition partition";

/// What holds instead of a command of this name, in whichever block it stands.
fn instead(name: &str) -> Option<&'static str> {
    Some(match name {
        "exset" | "exclude" | "eliminate" | "delete" | "delset" | "include" | "undelete" | "restore" => EXCLUSIONS,
        "typeset" | "ctype" | "usertype" | "deftype" | "ancstates" => ORDER,
        "wtset" | "weights" | "weight" | "wts" | "reweight" | "goloboff" => WEIGHTS,
        "gapmode" => "a gap is missing data",
        "charset" | "charpartition" | "partition" | "codonposset" => PARTS,
        "constraint" | "constraints" | "outgroup" => SEARCH,
        _ => return None,
    })
}

/// The names to report for what a command says other than what physh does anyway.
fn departures<'a>(command: &'a Command) -> Vec<&'a str> {
    let words: Vec<String> = command.body.words(b"=:,").filter_map(|word| Some(word.ok()?.0.to_lowercase())).collect();
    let after = |key: &str| words.windows(3).find(|three| three[0] == key && three[1] == "=").map(|three| &*three[2]);
    let list = words.splitn(2, |word| word == "=").last().unwrap_or_default();
    let mut labels = list.windows(2).filter(|pair| pair[1] == ":").map(|pair| pair[0].as_str()).peekable();
    let has_labels = labels.peek().is_some();
    let is_idle = match command.name.as_str() {
        "options" | "pset" => {
            let usual = [("gapmode", "missing"), ("deftype", "unord"), ("goloboff", "no")];
            let differs = |(key, usual): &(&str, &str)| after(key).is_some_and(|value| value != *usual);
            return usual.into_iter().filter(differs).map(|(key, _)| key).collect();
        }
        "include" | "undelete" | "restore" => !words.iter().any(|word| word.ends_with("only")),
        "typeset" | "ctype" => has_labels && labels.all(|kind| kind.starts_with("unord")),
        "wtset" | "weights" | "wts" => has_labels && labels.all(|weight| weight.parse() == Ok(1.0)),
        "codonposset" => labels.all(|position| position == "n" || position == "?"),
        "ancstates" => has_labels && labels.all(|state| state == "?"),
        _ => list.is_empty(),
    };
    if is_idle { Vec::new() } else { vec![&command.name] }
}

pub(super) fn warn_of_directives(blocks: &[Block], is_alignment: bool, cx: &Context) {
    let mut found = indexmap::IndexMap::<&str, (&str, Vec<usize>)>::new();
    for command in blocks.iter().flat_map(|block| &block.commands) {
        if instead(&command.name).is_none() && !matches!(command.name.as_str(), "options" | "pset") {
            continue;
        }
        let is_kept = |name: &str| is_alignment && KEPT.split(' ').any(|kept| kept == name);
        for name in departures(command).into_iter().filter(|name| !is_kept(name)) {
            found.entry(name).or_insert((instead(name).unwrap_or_default(), Vec::new())).1.push(command.body.line);
        }
    }
    for (name, (outcome, lines)) in found {
        cx.warn(format!("{} on {} was not applied, so {outcome}", name.to_uppercase(), named_lines(&lines)));
    }
}
