//! Reading and writing files.

mod accounting;
mod annotated;
mod characters;
mod distances;
mod genomes;
mod mangled;
mod packed;
mod program;
mod round_trips;
mod sites;
mod tables;
mod trees;

use std::sync::Arc;

use physh::data::{Distances, Sequences, Tree};
use physh::formats::{self, Content, Format, ReadOptions, Wanted, WriteOptions};
use physh::{Context, Error};
use proptest::test_runner::{Config, RngSeed};

/// A seeded property test with this many cases, unless `PROPTEST_CASES` asks for another number.
fn cases(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(crate::common::project("tests/fixtures/formats").join(name)).unwrap()
}

/// What a file was read as, and all that was said about it.
#[derive(Debug)]
struct Read {
    content: Content,
    format: String,
    messages: String,
}

fn try_read(bytes: impl AsRef<[u8]>, choose: impl FnOnce(&mut ReadOptions)) -> Result<Read, Error> {
    let context = Context::new(1);
    let mut options = ReadOptions::default();
    choose(&mut options);
    let loaded = formats::read(bytes, &options, &context)?;
    let messages: Vec<String> = context.monitor().take_messages().into_iter().map(|message| message.text).collect();
    Ok(Read { content: loaded.content, format: loaded.format, messages: messages.join("\n") })
}

#[track_caller]
fn read_with(bytes: impl AsRef<[u8]>, choose: impl FnOnce(&mut ReadOptions)) -> Read {
    match try_read(&bytes, choose) {
        Ok(read) => read,
        Err(error) => panic!("{error}\n{:.2000}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Read {
    read_with(bytes, |_| {})
}

#[track_caller]
fn read_as(bytes: impl AsRef<[u8]>, wanted: Wanted) -> Read {
    read_with(bytes, |options| options.wanted = Some(wanted))
}

/// Each text must be refused with an error, or a hint, that holds the given words.
#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, expected) in cases {
        let said = try_read(text, |_| {})
            .map(|read| read.shown())
            .map_err(|error| format!("{error}; {}", error.hint().unwrap_or_default()));
        if !said.as_ref().is_err_and(|said| said.contains(expected)) {
            failures.push(format!("{text:.300?} gave {said:.300?}, not {expected:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Each text must be read as what [`Read::shown`] gives for the text beside it.
#[track_caller]
fn assert_read(cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, expected) in cases {
        let shown = try_read(text, |_| {}).map(|read| read.shown()).map_err(|error| error.to_string());
        if shown.as_deref() != Ok(expected) {
            failures.push(format!("{text:?} gave {shown:?}, not {expected:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Each text must be read, with a note or a warning that holds the given words.
#[track_caller]
fn assert_said(cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, expected) in cases {
        let said = try_read(text, |_| {}).map(|read| read.messages).map_err(|error| error.to_string());
        if !said.as_ref().is_ok_and(|said| said.contains(expected)) {
            failures.push(format!("{text:?} gave {said:?}, not {expected:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn written(content: &Content, format: Format) -> Result<String, Error> {
    let mut bytes = Vec::new();
    formats::write(&mut bytes, content, format, &WriteOptions::default(), &Context::new(1))?;
    Ok(String::from_utf8(bytes).unwrap())
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Read {
    /// The content in one line: `dna a=AC|b=AG`, `A|B|C 17 21 12`, `x|y; g=1 NA`, `a|b a-b`, or Newick.
    fn shown(&self) -> String {
        let rows = |rows: &Sequences| {
            let named = rows.taxa().iter().enumerate().map(|(row, name)| format!("{name}={}", rows.row_text(row)));
            format!("{} {}", rows.alphabet(), joined(named, "|"))
        };
        match &self.content {
            Content::Alignment(alignment) => rows(alignment.sequences()),
            Content::Sequences(sequences) => format!("unaligned {}", rows(sequences)),
            Content::Distances(distances) => {
                let cells = (0..distances.taxa().len()).flat_map(|i| (0..i).map(move |j| distances.get(i, j)));
                format!("{} {}", joined(distances.taxa().iter(), "|"), joined(cells, " "))
            }
            Content::Table(table) => {
                let cell = |row, column| table.get(row, column).map_or("NA".to_owned(), |cell| cell.to_string());
                let row = |(row, name)| {
                    format!("{name}={}", joined((0..table.columns().len()).map(|column| cell(row, column)), " "))
                };
                format!("{}; {}", table.columns().join("|"), joined(table.taxa().iter().enumerate().map(row), "|"))
            }
            Content::Graph(graph) => {
                let edges = graph.edges().map(|(a, b)| format!("{}-{}", graph.taxa().name(a), graph.taxa().name(b)));
                format!("{} {}", joined(graph.taxa().iter(), "|"), joined(edges, " "))
            }
            trees => {
                written(trees, Format::Newick).map_or_else(|error| error.to_string(), |text| text.replace('\n', ""))
            }
        }
    }

    fn distances(&self) -> &Distances {
        let Content::Distances(distances) = &self.content else { panic!("no distances: {}", self.format) };
        distances
    }

    fn trees(&self) -> &[Arc<Tree>] {
        let Content::Trees(trees) = &self.content else { panic!("no trees: {}", self.format) };
        trees
    }
}
