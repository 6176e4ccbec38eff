//! Partition files as RAxML, RAxML-NG and IQ-TREE read them: `DNA, gene1 = 1-500\3`.

use std::io::Write;

use super::text::{Line, excerpt, filled_lines};
use super::write_failed;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Part, Ranges};
use crate::error::{Error, Result};
use crate::words::listed;

/// The parts that a partition file names, apart from any alignment.
#[derive(Clone, Debug, PartialEq)]
pub struct Partitions(pub(crate) Vec<PartLine>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartLine {
    pub(crate) name: String,
    pub(crate) ranges: Ranges,
    pub(crate) model: Option<String>,
}

impl PartLine {
    /// The part in an alignment of so many sites.
    pub(crate) fn resolved(&self, sites: usize) -> Result<Part> {
        let sites = self.ranges.sites(sites).map_err(|error| error.at(format_args!("the part `{}`", self.name)))?;
        Ok(Part { name: self.name.clone(), sites, model: self.model.clone() })
    }
}

impl Partitions {
    /// The names of the parts.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|part| part.name.as_str())
    }

    /// Those of a partitioned alignment. A part without a model is given the usual word for its alphabet.
    pub(super) fn of(alignment: &Alignment) -> Result<Self> {
        let unpartitioned = || Error::invalid("the alignment is not partitioned").with_hint("use `partition` first");
        let line = |part: &Part| {
            let usual = match alignment.site_alphabet(part.sites[0]) {
                Alphabet::Dna => "DNA",
                Alphabet::Protein => "LG",
                Alphabet::Binary => "BIN",
                _ => "MULTI",
            };
            let model = Some(part.model.clone().unwrap_or(usual.to_owned()));
            PartLine { name: part.name.clone(), ranges: Ranges::of(&part.sites), model }
        };
        Ok(Self(alignment.parts().ok_or_else(unpartitioned)?.iter().map(line).collect()))
    }
}

fn content_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    filled_lines(text).filter(|line| !line.text.trim_start().starts_with('#'))
}

/// The model, the name and the ranges. A model may have commas of its own, in braces.
fn fields(line: &str) -> Option<(&str, &str, &str)> {
    let (head, ranges) = line.rsplit_once('=')?;
    let (model, name) = head.rsplit_once(',')?;
    Some((model.trim(), name.trim(), ranges.trim().trim_end_matches(';')))
}

pub(super) fn is_announced(text: &str) -> bool {
    content_lines(text).next().and_then(|line| fields(line.text)).is_some_and(|(model, name, ranges)| {
        let is_word = |word: &str| !word.is_empty() && !word.contains(['(', '"', '=', '\t']);
        let has_one_model = model.contains('{') || !model.contains(',');
        is_word(model) && has_one_model && is_word(name) && ranges.starts_with(|first: char| first.is_ascii_digit())
    })
}

pub(super) fn read(text: &str) -> Result<Partitions> {
    let part = |line: Line| {
        let filled = |(_, name, ranges): &(&str, &str, &str)| !name.is_empty() && !ranges.is_empty();
        let (model, name, ranges) = fields(line.text).filter(filled).ok_or_else(|| {
            line.error(format!("`{}` is no part", excerpt(line.text))).with_hint("a part reads `DNA, gene1 = 1-500`")
        })?;
        let ranges = Ranges::parse(ranges).map_err(|error| line.error(error.to_string()))?;
        Ok(PartLine { name: name.to_owned(), ranges, model: (!model.is_empty()).then(|| model.to_owned()) })
    };
    let parts: Vec<PartLine> = content_lines(text).map(part).collect::<Result<_>>()?;
    if parts.is_empty() { Err(Error::invalid("the file names no part")) } else { Ok(Partitions(parts)) }
}

pub(super) fn write(out: &mut dyn Write, partitions: &Partitions, cx: &Context) -> Result<()> {
    let is_unfit = |name: &&str| name.contains(|letter: char| letter.is_whitespace() || ",=(\"".contains(letter));
    if let Some(name) = partitions.names().find(is_unfit) {
        return Err(Error::invalid(format!("a RAxML partition file cannot hold the name `{name}`"))
            .with_hint("save to a .nex file"));
    }
    let without_model = listed(partitions.0.iter().filter(|part| part.model.is_none()).map(|part| &part.name));
    if !without_model.is_empty() {
        cx.warn(format!("these parts name no model, so DNA was written: {without_model}"));
    }
    for PartLine { name, ranges, model } in &partitions.0 {
        writeln!(out, "{}, {name} = {ranges}", model.as_deref().unwrap_or("DNA")).map_err(write_failed)?;
    }
    Ok(())
}
