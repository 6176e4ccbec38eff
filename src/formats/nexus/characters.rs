//! The DATA and CHARACTERS blocks.

use std::ops::Range;

use super::Block;
use super::document::{Document, Labels};
use super::facts;
use super::matrix::MatrixCommand;
use crate::context::Context;
use crate::data::{Alphabet, Coding, Sequences, SiteFacts};
use crate::error::{Error, Result};
use crate::formats::Content;
use crate::formats::ReadOptions;
use crate::formats::lexer::Settings;
use crate::formats::rows::Rows;
use crate::formats::symbols::cells;
use crate::formats::text::{at_line, excerpt};
use crate::named::Named;
use crate::words::{counted, listed};

/// The characters of one type in one block.
struct Part<'a> {
    block: &'a Block<'a>,
    /// Absent where the block does not say.
    alphabet: Option<Alphabet>,
    /// Counted from 0; none for all of the block's.
    sites: Vec<Range<usize>>,
    size: usize,
}

pub(super) fn read(
    document: &Document,
    blocks: &[&Block],
    options: &ReadOptions,
    cx: &Context,
) -> Result<(Content, String)> {
    let alphabet = options.alphabet;
    let parts: Vec<Part> =
        blocks.iter().map(|block| parts(block)).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    if alphabet == Some(Alphabet::Mixed) {
        return read_mixed(document, &parts, options, cx);
    }
    let offer = |part: &Part| {
        format!("{} of {}", counted(part.size, "site", "sites"), part.alphabet.map_or("no stated type", Alphabet::name))
    };
    let is_discrete = |alphabet| matches!(alphabet, Some(Alphabet::Binary | Alphabet::Standard));
    let candidates = parts.iter().rev().filter(|part| {
        parts.len() == 1
            || alphabet.is_none()
            || part.alphabet == alphabet
            || is_discrete(part.alphabet) && is_discrete(alphabet)
    });
    let Some(part) = candidates.max_by_key(|part| (part.alphabet == alphabet, part.size)) else {
        let error = Error::invalid(format!("the file has no {} characters", alphabet.map_or("", Alphabet::name)));
        return Err(error.with_hint(format!("it has {}", listed(parts.iter().map(offer)))));
    };
    let others = parts
        .iter()
        .filter(|other| !std::ptr::eq(*other, part) && (alphabet.is_none() || other.alphabet == part.alphabet));
    let others = listed(others.map(offer));
    let (sequences, is_interleaved) = read_part(part, options, cx)?;
    if !others.is_empty() {
        let whole = if blocks.len() == 1 { ", and `alphabet=mixed` takes all" } else { "" };
        cx.warn(format!("took {} and left {others}; `alphabet=` picks another part{whole}", offer(part)));
    }
    let alignment = sequences.into_alignment()?;
    let sites = if part.sites.is_empty() { alignment.sites() } else { promised_sites(part.block)? };
    let mut facts = facts::read(document, part.block, &alignment, sites, options, cx)?;
    if !part.sites.is_empty() {
        facts = facts.select(&part.sites.iter().cloned().flatten().collect::<Vec<_>>());
    }
    Ok((alignment.with_facts(facts).into(), phrase(is_interleaved)))
}

fn phrase(is_interleaved: bool) -> String {
    if is_interleaved { "NEXUS, interleaved" } else { "NEXUS" }.to_owned()
}

fn promised_sites(block: &Block) -> Result<usize> {
    Ok(block.settings("dimensions")?.count("nchar")?.unwrap_or(0))
}

/// All parts of one block.
fn read_mixed(document: &Document, parts: &[Part], options: &ReadOptions, cx: &Context) -> Result<(Content, String)> {
    let block = parts[0].block;
    if parts.iter().any(|part| !std::ptr::eq(part.block, block) || part.sites.is_empty()) {
        return Err(at_line(block.line, "`alphabet=mixed` is for one matrix with `datatype=mixed`")
            .with_hint("load each matrix with its own `alphabet=`, and join them with `concat`"));
    }
    let whole = Part { block, alphabet: Some(Alphabet::Mixed), sites: Vec::new(), size: promised_sites(block)? };
    let (sequences, is_interleaved) = read_part(&whole, options, cx)?;
    let untyped = sequences.into_alignment()?;
    let alphabet_at = |site: usize| {
        let part = parts.iter().find(|part| part.sites.iter().any(|range| range.contains(&site)));
        part.and_then(|part| part.alphabet).ok_or_else(|| at_line(block.line, format!("site {} has no type", site + 1)))
    };
    let alignment = untyped.with_alphabets((0..untyped.sites()).map(alphabet_at).collect::<Result<_>>()?)?;
    let facts = facts::read(document, block, &alignment, alignment.sites(), options, cx)?;
    let alphabets = alignment.facts().alphabets.clone();
    Ok((alignment.with_facts(SiteFacts { alphabets, ..facts }).into(), phrase(is_interleaved)))
}

fn parts<'a>(block: &'a Block<'a>) -> Result<Vec<Part<'a>>> {
    let format = block.settings("format")?;
    let datatype = format.lowercase("datatype");
    let size = promised_sites(block)?;
    let line = format.find("datatype").map_or(block.line, |setting| setting.line);
    let alphabet_of = |word: &str| match word {
        "dna" | "rna" | "nucleotide" | "nucleotides" => Ok(Alphabet::Dna),
        "protein" | "aa" => Ok(Alphabet::Protein),
        "standard" => Ok(Alphabet::Standard),
        "restriction" | "binary" => Ok(Alphabet::Binary),
        _ => Err(at_line(line, format!("`{}` is no type of characters that physh reads", excerpt(word)))
            .with_hint("the types are dna, rna, protein, standard, restriction, continuous and mixed")),
    };
    let Some(list) = datatype.strip_prefix("mixed") else {
        let alphabet = match datatype.as_str() {
            "" => format.find("symbols").map(|_| Alphabet::Standard),
            word => Some(alphabet_of(word)?),
        };
        return Ok(vec![Part { block, alphabet, sites: Vec::new(), size }]);
    };
    let mut parts: Vec<Part> = Vec::new();
    for entry in list.replace(|c: char| c.is_whitespace() || c == '(' || c == ')', "").split(',') {
        let (word, range) = entry.split_once(':').unwrap_or((entry, ""));
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let last = if last == "." { Some(size) } else { last.parse().ok() };
        let range = first.parse().ok().zip(last).filter(|&(first, last)| 1 <= first && first <= last && last <= size);
        let (first, last): (usize, usize) = range.ok_or_else(|| {
            at_line(line, format!("`{}` is no type with a range within the {size} sites", excerpt(entry)))
        })?;
        let alphabet = Some(alphabet_of(word)?);
        let known = parts.iter().position(|part| part.alphabet == alphabet).unwrap_or(parts.len());
        if known == parts.len() {
            parts.push(Part { block, alphabet, sites: Vec::new(), size: 0 });
        }
        parts[known].sites.push(first - 1..last);
        parts[known].size = parts[known].size.saturating_add(last + 1 - first);
        if parts[known].size > size {
            return Err(at_line(line, "the ranges of the mixed types overlap"));
        }
    }
    Ok(parts)
}

fn read_part(part: &Part, options: &ReadOptions, cx: &Context) -> Result<(Sequences, bool)> {
    let block = part.block;
    let format = part.block.settings("format")?;
    if format.switch("tokens") == Some(true) {
        return Err(at_line(block.line, "states that are words (`tokens`) cannot be read")
            .with_hint("export one symbol a state"));
    }
    let (mut rows, is_interleaved) = rows(block, &format, cx)?;
    if format.switch("respectcase") == Some(true) {
        require_one_case(&rows)?;
    }
    rows.resolve_symbols(
        format.symbol("gap")?,
        format.symbol("missing")?,
        format.symbol("matchchar")?,
        options.dots,
        cx,
    )?;
    apply_equates(&mut rows, &format)?;
    if !part.sites.is_empty() {
        for text in &mut rows.texts {
            let all: Vec<&[u8]> = cells(text).collect();
            *text = part.sites.iter().flat_map(|range| all.get(range.clone()).unwrap_or_default().concat()).collect();
        }
    }
    let mut alphabet = part.alphabet;
    let symbols = format.text("symbols").unwrap_or("01");
    let is_binary = |text: &[u8]| text.iter().all(|&byte| byte == b'0' || byte == b'1' || !Coding::can_be_state(byte));
    if alphabet == Some(Alphabet::Standard)
        && is_binary(symbols.replace('~', "").as_bytes())
        && rows.texts.iter().all(|text| is_binary(text))
    {
        alphabet = Some(Alphabet::Binary);
    }
    Ok((rows.finish(alphabet, options, cx)?, is_interleaved))
}

fn rows(block: &Block, format: &Settings, cx: &Context) -> Result<(Rows, bool)> {
    let dimensions = block.settings("dimensions")?;
    let (taxa, sites) = (dimensions.count("ntax")?, dimensions.count("nchar")?);
    let body = block.matrix()?;
    let has_names = format.switch("labels").unwrap_or(true);
    let is_interleaved = format.switch("interleave").or(format.switch("interleaved")).unwrap_or(false);
    let labels = &*block.labels;
    if format.switch("transpose") != Some(true) {
        let (rows, is_interleaved) =
            MatrixCommand { body, rows: taxa, width: sites, has_names, joins_names: false, labels, cx }
                .read(is_interleaved)?;
        if taxa.is_none() && rows.len() < labels.names.len() {
            cx.warn(format!("the matrix has rows for only {} of the {} taxa", rows.len(), labels.names.len()));
        }
        return Ok((rows, is_interleaved));
    }
    if labels.names.is_empty() {
        return Err(at_line(block.line, "a transposed matrix needs `taxlabels`"));
    }
    let matrix = MatrixCommand {
        body,
        rows: sites,
        width: Some(labels.names.len()),
        has_names,
        joins_names: false,
        labels: &Labels::default(),
        cx,
    };
    let (columns, is_interleaved) = matrix.read(is_interleaved)?;
    let mut rows = Rows::default();
    labels.names.iter().for_each(|name| _ = rows.add(name, body.line));
    for column in &columns.texts {
        rows.texts.iter_mut().zip(cells(column)).for_each(|(text, cell)| text.extend_from_slice(cell));
    }
    Ok((rows, is_interleaved))
}

/// States are read in any letter case, which would merge two that a file keeps apart.
fn require_one_case(rows: &Rows) -> Result<()> {
    let mut is_used = [false; 256];
    rows.texts.iter().flatten().for_each(|&byte| is_used[usize::from(byte)] = true);
    match (b'a'..=b'z')
        .find(|letter| is_used[usize::from(*letter)] && is_used[usize::from(letter.to_ascii_uppercase())])
    {
        Some(letter) => {
            let lower = char::from(letter);
            let upper = char::from(letter.to_ascii_uppercase());
            let cause =
                format!("with `respectcase`, `{lower}` and `{upper}` are two states, which physh cannot tell apart");
            Err(at_line(rows.lines[0], cause).with_hint("give one of them another symbol"))
        }
        None => Ok(()),
    }
}

/// `equate="R={AG} U=T"` lets one symbol stand for another, or for a set.
fn apply_equates(rows: &mut Rows, format: &Settings) -> Result<()> {
    let mut meanings: Vec<Option<Vec<u8>>> = vec![None; 256];
    for setting in format.0.iter().filter(|setting| setting.key == "equate") {
        let text = setting.value.as_deref().unwrap_or_default().replace(char::is_whitespace, "");
        let mut items = cells(text.as_bytes());
        while let Some(symbol) = items.next() {
            let (&[symbol], Some(b"="), Some(meaning)) = (symbol, items.next(), items.next()) else {
                return Err(at_line(setting.line, "`equate` takes pairs such as R={AG}"));
            };
            meanings[usize::from(symbol.to_ascii_uppercase())] = Some(meaning.to_vec());
        }
    }
    if meanings.iter().any(Option::is_some) {
        for text in &mut rows.texts {
            let meant = cells(text)
                .flat_map(|cell| meanings[usize::from(cell[0].to_ascii_uppercase())].as_deref().unwrap_or(cell));
            *text = meant.copied().collect();
        }
    }
    Ok(())
}
