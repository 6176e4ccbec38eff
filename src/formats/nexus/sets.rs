//! Named sets of sites: `charset pos3 = 3-.\3;`.

use super::document::{Command, Document, token};
use crate::context::Context;
use crate::error::{Result, bail};
use crate::formats::content::SiteSets;
use crate::formats::text::is_count;

/// A set that cannot be read is left out with a warning, since the matrix is good without it.
pub(super) fn read(document: &Document, sites: usize, cx: &Context) -> SiteSets {
    let mut sets = SiteSets::new();
    for command in document.blocks.iter().flat_map(|block| &block.commands).filter(|command| command.name == "charset")
    {
        match one_set(command, sites, &sets) {
            Ok(set) => sets.push(set),
            Err(cause) => cx.warn(format!("the CHARSET on line {} was left out: {cause}", command.body.line)),
        }
    }
    sets
}

fn one_set(command: &Command, sites: usize, earlier: &SiteSets) -> Result<(String, Vec<usize>)> {
    let mut body = command.body;
    body.takes('*')?;
    let Some(name) = body.word(b"=(")? else { bail!("it has no name") };
    let words: Vec<String> = body.words(b"=(),\\").map(|word| Ok(word?.0.into_owned())).collect::<Result<_>>()?;
    let Some(equals) = words.iter().position(|word| word == "=") else { bail!("it has no `=`") };
    let mut is_member = vec![false; sites];
    if words[..equals].iter().any(|word| word.eq_ignore_ascii_case("vector")) {
        let flags = words[equals + 1..].concat();
        if flags.len() != sites || flags.contains(|flag| flag != '0' && flag != '1') {
            bail!("a vector has a 0 or a 1 for each of the {sites} sites");
        }
        is_member = flags.bytes().map(|flag| flag == b'1').collect();
    } else {
        mark_list(&words[equals + 1..], earlier, &mut is_member)?;
    }
    Ok((name.into_owned(), (0..sites).filter(|&site| is_member[site]).collect()))
}

fn mark_list(words: &[String], earlier: &SiteSets, is_member: &mut [bool]) -> Result<()> {
    let sites = is_member.len();
    // The last set of a name counts.
    let set = |word: &str| earlier.iter().rfind(|(name, _)| token(name) == token(word) && !is_count(word));
    let site = |word: &str| match word.parse() {
        _ if word == "." => Ok(sites),
        Ok(site) if (1..=sites).contains(&site) => Ok(site),
        Ok(site) => bail!("there is no site {site}, since the matrix has {sites}"),
        Err(_) => bail!("`{word}` is neither a site nor an earlier set"),
    };
    let mut pieces: Vec<&str> = Vec::new();
    for word in words.iter().filter(|word| *word != ",") {
        match set(word) {
            Some((_, members)) => members.iter().for_each(|&site| is_member[site] = true),
            None if word.eq_ignore_ascii_case("all") => pieces.extend(["1", "-", "."]),
            None => pieces.extend(word.split('-').flat_map(|part| ["-", part]).skip(1).filter(|part| !part.is_empty())),
        }
    }
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let (first, last, step, after) = match rest {
            [first, "-", last, "\\", step, after @ ..] => (first, last, *step, after),
            [first, "-", last, after @ ..] => (first, last, "1", after),
            _ => (&rest[0], &rest[0], "1", &rest[1..]),
        };
        let (first, last) = (site(first)?, site(last)?);
        let Ok(step @ 1..) = step.parse() else { bail!("`{step}` is no step") };
        if last < first {
            bail!("the range from {first} to {last} runs backwards");
        }
        (first - 1..last).step_by(step).for_each(|site| is_member[site] = true);
        rest = after;
    }
    Ok(())
}
