//! Text decoding, detection, and a reader and a writer for each format.

mod comment;
mod decode;
mod detect;
pub(crate) mod fasta;
mod input;
pub(crate) mod newick;
mod number;
mod output;
pub(crate) mod phylip;
mod rows;
mod text;

pub(crate) use output::{expand_path, write_atomically, write_failed};

use crate::context::Context;
use crate::data::{Alignment, Alphabet, Distances, Sequences, Tree};
use crate::error::Result;

pub(crate) enum Content {
    Alignment(Alignment),
    Sequences(Sequences),
    Distances(Distances),
    Trees(Vec<Tree>),
}

pub(crate) fn read(path: &str, alphabet: Option<Alphabet>, cx: &Context) -> Result<Content> {
    let text = read_script(path, cx)?;
    let content = if text.trim_start().starts_with('>') {
        fasta::read(&text, alphabet, cx).and_then(|rows| match rows.first_uneven_row() {
            Some(_) => Ok(Content::Sequences(rows)),
            None => rows.into_alignment().map(Content::Alignment),
        })
    } else if detect::newick_start(&text).is_some() {
        newick::read(&text, cx).map(Content::Trees)
    } else {
        phylip::read(&text, alphabet)
    };
    content.map_err(|error| text::in_file(error, path))
}

pub(crate) fn write_trees(out: &mut dyn std::io::Write, trees: &[&Tree], cx: &Context) -> Result<()> {
    newick::write_file(out, trees, cx)
}

/// The decoded text of a script. Fails, pointing to `load`, on a file of data.
pub(crate) fn read_script(path: &str, cx: &Context) -> Result<String> {
    let bytes = input::Input::open(&expand_path(path), cx).and_then(|mut input| input.rest_after(Vec::new()));
    bytes.and_then(|bytes| decode::decode(bytes, cx)).map_err(|error| text::in_file(error, path))
}

/// Whether a file holds a script, even a faulty one, and not data.
pub(crate) fn is_script(path: &str, cx: &Context) -> Result<bool> {
    Ok(!read_script(path, cx)?.trim_start().starts_with(|c: char| c == '>' || c == '(' || c.is_ascii_digit()))
}
