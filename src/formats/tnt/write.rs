//! Writing a matrix or trees for TNT.

use std::io::Write;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::context::Context;
use crate::data::{Alignment, Alphabet, CharacterType, Coding, Part, Tree};
use crate::error::{Error, Result};
use crate::formats::names::{Unfit, require_names};
use crate::formats::symbols::USUAL_STATES;
use crate::formats::write_failed;
use crate::words::exact;

fn refusal(what: String) -> Error {
    Error::invalid(format!("TNT cannot hold {what}")).with_hint("save to a .nex file")
}

fn require_words<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
    require_names(names.clone(), "TNT", Unfit::Space)?;
    let is_unfit = |name: &&str| name.contains([';', '(', ')', '*', ',', '=']) || name.starts_with(['&', '\'']);
    names.into_iter().find(is_unfit).map_or(Ok(()), |name| Err(refusal(format!("the name `{name}`"))))
}

fn whole(number: f64, what: &str) -> Result<String> {
    match number {
        f64::INFINITY => Err(refusal("a change that is forbidden".to_owned())),
        _ if number.fract() != 0.0 || number > f64::from(u32::MAX) => {
            Err(refusal(format!("the {what} {}", exact(number))))
        }
        _ => Ok(exact(number)),
    }
}

fn scopes(sites: &[usize]) -> String {
    let scope =
        |run: &[usize]| if let [first, .., last] = run { format!("{first}.{last}") } else { run[0].to_string() };
    sites.chunk_by(|a, b| a + 1 == *b).map(scope).collect::<Vec<_>>().join(" ")
}

/// A label as one word.
fn label(name: Option<&str>) -> String {
    name.map_or("_".to_owned(), |name| {
        name.replace(|letter: char| letter.is_whitespace() || ";()='".contains(letter), "_")
    })
}

pub(in crate::formats) fn alignment(out: &mut dyn Write, alignment: &Alignment, cx: &Context) -> Result<()> {
    require_words(alignment.taxa().iter())?;
    let ending = codes(alignment)? + &names(alignment) + &groups(alignment);
    let kind = |site: usize| match alignment.site_alphabet(site) {
        Alphabet::Dna => "dna",
        Alphabet::Protein => "prot",
        _ => "num",
    };
    let mut states = 2;
    for part in alignment.alphabet_parts().iter().filter(|part| kind(part.sites[0]) == "num") {
        for symbol in alignment.part(part).coding().states() {
            let state = USUAL_STATES.iter().position(|usual| usual == symbol);
            states = states.max(1 + state.ok_or_else(|| refusal(format!("the state `{}`", char::from(*symbol))))?);
        }
    }
    let sites: Vec<usize> = (0..alignment.sites()).collect();
    let blocks: Vec<&[usize]> = sites.chunk_by(|&a, &b| kind(a) == kind(b)).collect();
    let nstates = match &blocks[..] {
        [only] if kind(only[0]) == "num" => format!("num {states}"),
        [only] => kind(only[0]).to_owned(),
        _ => "32".to_owned(),
    };
    // TNT would otherwise take a gap in a sequence for a state.
    let gaps = if sites.iter().any(|&site| kind(site) != "num") { "nstates nogaps;\n" } else { "" };
    writeln!(out, "nstates {nstates};\n{gaps}xread\n{} {}", sites.len(), alignment.taxa().len())
        .map_err(write_failed)?;
    let width = alignment.taxa().iter().map(|name| name.chars().count()).max().unwrap_or(0).min(60);
    for block in &blocks {
        if blocks.len() > 1 {
            writeln!(out, "&[{}]", kind(block[0])).map_err(write_failed)?;
        }
        for (taxon, name) in alignment.taxa().iter().enumerate() {
            cx.check()?;
            let cells = alignment.cells(taxon, block[0]..block[0] + block.len());
            let mut row = alignment.coding().text(&cells);
            if cells.iter().copied().any(Coding::is_stand_in) {
                row = row.replace('{', "[").replace('}', "]");
            }
            writeln!(out, "{name:width$} {row}").map_err(write_failed)?;
        }
    }
    writeln!(out, ";\n{ending}proc /;").map_err(write_failed)
}

fn codes(alignment: &Alignment) -> Result<String> {
    let assumptions = alignment.assumptions();
    let mut signs = IndexMap::<String, Vec<usize>>::new();
    let mut costs = String::new();
    for (site, kind) in assumptions.typed() {
        let CharacterType::Steps(matrix) = kind else {
            signs.entry("+".to_owned()).or_default().push(site);
            continue;
        };
        signs.entry("(".to_owned()).or_default().push(site);
        costs += &format!("costs {site} =");
        let states = || matrix.states.iter().map(|&state| char::from(state));
        let changes = states().flat_map(|from| states().map(move |to| (from, to)));
        for ((from, to), &cost) in changes.zip(&matrix.costs).filter(|((from, to), _)| from != to) {
            costs += &format!(" {from}>{to} {}", whole(cost, "cost")?);
        }
        costs += ";\n";
    }
    for (site, weight) in assumptions.weighted() {
        signs.entry(format!("/{}", whole(weight, "weight")?)).or_default().push(site);
    }
    assumptions.excluded().for_each(|site| signs.entry("]".to_owned()).or_default().push(site));
    Ok(signs.iter().map(|(sign, sites)| format!("ccode {sign} {};\n", scopes(sites))).chain([costs]).collect())
}

fn names(alignment: &Alignment) -> String {
    let labels = alignment.labels();
    let entry = |site: usize| {
        let named =
            USUAL_STATES.iter().rposition(|&symbol| labels.state(site, symbol).is_some()).map_or(0, |last| last + 1);
        let states: String =
            USUAL_STATES[..named].iter().map(|&symbol| format!(" {}", label(labels.state(site, symbol)))).collect();
        (named > 0 || labels.character(site).is_some())
            .then(|| format!("{{{site} {}{states};\n", label(labels.character(site))))
    };
    if labels.is_empty() {
        String::new()
    } else {
        format!("cnames\n{};\n", (0..alignment.sites()).filter_map(entry).collect::<String>())
    }
}

/// The parts, or else the sets.
fn groups(alignment: &Alignment) -> String {
    let groups = alignment.parts().unwrap_or(&alignment.facts().sets);
    let group = |(number, group): (usize, &Part)| {
        format!("={number} ({}) {}\n", label(Some(&group.name)), scopes(&group.sites))
    };
    if groups.is_empty() {
        String::new()
    } else {
        format!("xgroup\n{};\n", groups.iter().enumerate().map(group).collect::<String>())
    }
}

pub(in crate::formats) fn trees(out: &mut dyn Write, trees: &[Arc<Tree>], cx: &Context) -> Result<()> {
    trees.iter().try_for_each(|tree| require_words(tree.taxa().iter()))?;
    if trees.iter().any(|tree| tree.nodes().any(|node| tree.length(node).is_some() || !tree.supports(node).is_empty()))
    {
        cx.warn("TNT's trees have no lengths and supports; Newick keeps them");
    }
    let mut texts = Vec::new();
    for tree in trees {
        cx.check()?;
        let mut text = String::new();
        let mut open = Vec::new();
        for node in tree.nodes() {
            while open.pop_if(|last| Some(*last) != tree.parent(node)).is_some() {
                text.push(')');
            }
            if tree.children(node).next().is_some() {
                text.push('(');
                open.push(node);
            } else {
                text.extend([tree.name(node).unwrap_or_default(), " "]);
            }
        }
        texts.push(if open.is_empty() { format!("({text})") } else { text + &")".repeat(open.len()) });
    }
    writeln!(out, "tread 'trees from physh'\n{};\nproc-;", texts.join("*\n")).map_err(write_failed)
}
