//! MAPLE: a reference, then for each sample its differences as `t 241` and `n 679 19`.

use std::io::Write;
use std::sync::Arc;

use super::{Source, check, differences_to_write, reference_cells, require_size};
use crate::context::Context;
use crate::data::{Alignment, Coding, Difference, DifferencesBuilder, Genome, Name, SiteFacts};
use crate::error::{Error, Result, bail};
use crate::formats::decode::line_text;
use crate::formats::names::{Unfit, require_names};
use crate::formats::rows::named_rows;
use crate::formats::text::{at_line, excerpt};
use crate::formats::{ReadOptions, write_failed};

/// The symbol, the position and the length of a line.
fn entry(line: &[u8]) -> Option<(u8, usize, usize)> {
    let mut words = str::from_utf8(line).ok()?.split_ascii_whitespace();
    let &[symbol @ (b'-' | b'?' | b'a'..=b'z' | b'A'..=b'Z')] = words.next()?.as_bytes() else { return None };
    let position: u32 = words.next()?.parse().ok()?;
    let length: u32 = words.next().map_or(Some(1), |word| word.parse().ok())?;
    words.next().is_none().then_some((symbol.to_ascii_uppercase(), position as usize, length as usize))
}

/// Whether one of the first records starts with a difference.
pub(in crate::formats) fn is_announced(text: &[u8]) -> bool {
    const LOOKED_AT: usize = 100;
    const LONGEST_LINE: usize = 40;
    let starts_with_entry = |start: usize| {
        let below = memchr::memchr(b'\n', &text[start..]).map_or(&[][..], |end| text[start + end..].trim_ascii_start());
        entry(below[..below.len().min(LONGEST_LINE)].split(|&byte| byte == b'\n').next().unwrap_or_default()).is_some()
    };
    memchr::memchr_iter(b'>', text).take(LOOKED_AT).any(starts_with_entry)
}

/// A record that is being read.
struct Record {
    name: Name,
    line: usize,
    cells: Vec<u8>,
    /// Each with its line.
    runs: Vec<(Difference, usize)>,
}

impl Record {
    fn add(&mut self, text: &[u8], line: usize, dna: &Coding, sites: Option<usize>) -> Result<()> {
        let cells = match (entry(text), sites) {
            (Some((cell, position, length)), Some(sites)) => {
                if position == 0 || length == 0 || position - 1 + length > sites {
                    bail!("`{}` lies outside the {sites} sites of the reference", line_text(text).replace('\t', " "));
                }
                self.runs.push((Difference::new(position - 1..position - 1 + length, cell), line));
                &[cell][..]
            }
            (Some(_), None) => {
                return Err(Error::invalid("the file does not start with its reference")
                    .with_hint("name the FASTA file of the reference with `reference=`"));
            }
            (None, _) => {
                let start = self.cells.len();
                self.cells.extend(text.trim_ascii().to_ascii_uppercase());
                &self.cells[start..]
            }
        };
        if cells.iter().any(|&cell| dna.set(cell) == 0) {
            return Err(Error::invalid(format!("`{}` is neither DNA nor a difference", excerpt(&line_text(text))))
                .with_hint("a difference is a base and its position, and for a run of n or - also its length"));
        }
        Ok(())
    }

    fn encoded(&mut self, builder: &DifferencesBuilder) -> Result<Arc<[Difference]>> {
        if !self.cells.is_empty() {
            return Err(at_line(self.line, format!("`{}` has a sequence, where only the reference may", self.name)));
        }
        self.runs.sort_by_key(|(run, _)| run.start);
        if let Some(pair) = self.runs.windows(2).find(|pair| pair[1].0.start < pair[0].0.end) {
            let site = pair[1].0.start + 1;
            return Err(at_line(pair[1].1, format!("`{}` has site {site} on line {} too", self.name, pair[0].1)));
        }
        Ok(builder.encode_runs(self.runs.iter().map(|(run, _)| *run)))
    }
}

pub(in crate::formats) fn read(mut source: Source, options: &ReadOptions, cx: &Context) -> Result<Alignment> {
    let dna = Coding::dna();
    let given =
        options.reference.as_ref().map(|given| reference_cells(given).map(|cells| (given.taxa().name(0), cells)));
    let given = given.transpose()?;
    let mut reference = given.as_ref().map(|(name, cells)| (name.to_string(), DifferencesBuilder::new(cells)));
    let mut names = Vec::new();
    let mut lines = Vec::new();
    let mut rows = Vec::new();
    let mut open: Option<Record> = None;
    let mut is_first = true;
    loop {
        let next = source.next_line()?.map(|(line, text)| (line, text.trim_ascii_start()));
        if let Some((line, text)) = next.filter(|(_, text)| !text.starts_with(b">")) {
            let record = open.as_mut().ok_or_else(|| at_line(line, "this comes before the first `>` line"))?;
            let sites = reference.as_ref().map(|(_, builder)| builder.sites());
            record.add(text, line, &dna, sites).map_err(|error| error.at(format_args!("line {line}")))?;
            continue;
        }
        if let Some(mut record) = open.take() {
            if std::mem::take(&mut is_first) && !record.cells.is_empty() {
                if given.as_ref().is_some_and(|(_, cells)| *cells != record.cells) {
                    return Err(at_line(
                        record.line,
                        "the file has a reference of its own, which is not the one given",
                    ));
                }
                require_size(record.cells.len())?;
                reference = Some((record.name.to_string(), DifferencesBuilder::new(&record.cells)));
            } else {
                let missing = || at_line(record.line, "the reference has no sequence");
                rows.push(record.encoded(&reference.as_ref().ok_or_else(missing)?.1)?);
                names.push(record.name);
                lines.push(record.line);
            }
        }
        let Some((line, text)) = next else { break };
        check(cx)?;
        open = Some(Record { name: line_text(&text[1..]).trim().into(), line, cells: Vec::new(), runs: Vec::new() });
    }
    let Some((name, builder)) = reference.filter(|_| !rows.is_empty()) else { bail!("there are no samples") };
    let genome = Some(Genome::new([(name, builder.sites())], Vec::new()));
    let alignment = Alignment::from_differences(named_rows(names, &lines, options, cx)?, builder.with_rows(rows));
    Ok(alignment.with_facts(SiteFacts { genome, ..SiteFacts::default() }))
}

pub(in crate::formats) fn write(out: &mut dyn Write, alignment: &Alignment, cx: &Context) -> Result<()> {
    let differences = differences_to_write(alignment, "MAPLE")?;
    require_names(alignment.taxa().iter(), "MAPLE", Unfit::LineBreak)?;
    let letter = |cell: u8| match cell {
        b'U' => 't',
        b'X' | Coding::MISSING => 'n',
        _ => char::from(cell.to_ascii_lowercase()),
    };
    let counts = alignment.cell_counts();
    if b"UX?".iter().any(|&cell| counts[usize::from(cell)] > 0) {
        cx.note("each U was written as T, and each X or ? as N, since MAPLE has none of them");
    }
    // CMAPLE knows the reference by this name.
    let reference: String = differences.reference().iter().map(|&cell| letter(cell)).collect();
    writeln!(out, ">REF\n{reference}").map_err(write_failed)?;
    for (name, row) in alignment.taxa().iter().zip(differences.rows()) {
        cx.check()?;
        let mut text = format!(">{name}\n");
        for difference in row {
            let sites = difference.sites();
            match letter(difference.cell) {
                run @ ('n' | '-') => text += &format!("{run}\t{}\t{}\n", sites.start + 1, sites.len()),
                same if reference[sites.start..].starts_with(same) => {}
                one => text.extend(sites.map(|site| format!("{one}\t{}\n", site + 1))),
            }
        }
        out.write_all(text.as_bytes()).map_err(write_failed)?;
    }
    Ok(())
}
