//! Damaged files and scripts get an error or a value, never a panic; and a value can be written again.
//!
//! `cargo test --test integration files:: -- --ignored` fuzzes for longer. `PHYSH_FUZZ_SEED` and `PHYSH_FUZZ_ROUNDS` vary it.

use std::panic::catch_unwind;

use physh::formats::{Content, Format, Wanted};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{try_read, written};
use crate::common;

/// Pieces that mean something to some reader, parted by spaces.
const PIECES: &str = "\n \n\n \t , ; : ( ) [ ] { } ' \" # > = . - ? * / \\ ! & | 0 1 2 -1 1e999 nan NA 1,234 \
                      4000000000 18446744073709551615 é \u{a0} \u{2028} \u{feff} \r [&U] [& {01} // end; begin matrix \
                      interleave transpose nolabels nodiagonal nchar=0 ntax=0 datatype=continuous triangle=both \
                      equate=\"A= |> ${ \\u{ .. if for";

fn mangle(seeds: &[Vec<u8>], random: &mut ChaCha8Rng) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", "  "]).collect();
    let mut bytes = seeds.choose(random).unwrap().clone();
    for _ in 0..random.random_range(1..6) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + [0, 1, 1, 3, 12, 60].choose(random).unwrap());
        let line_start = bytes[..start].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let line_end = bytes[start..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |at| start + at + 1);
        let (place, replacement) = match random.random_range(0..12) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (start..end, vec![random.random()]),
            2 => (line_start..line_end, bytes[line_start..line_end].repeat(random.random_range(0..3))),
            3 => (start..line_end.max(start + 1) - 1, Vec::new()),
            4 => (start..end, bytes[start..end].repeat(random.random_range(0..4))),
            5 => {
                let other = seeds.choose(random).unwrap();
                (start..end, other.iter().skip(random.random_range(0..=other.len())).take(40).copied().collect())
            }
            _ => (start..end, pieces.choose(random).unwrap().as_bytes().to_vec()),
        };
        bytes.splice(place, replacement);
    }
    bytes
}

fn files_in(folder: &str, keep: fn(&str) -> bool) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = common::project(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter(|path| keep(&path.to_string_lossy())).map(|path| std::fs::read(path).unwrap()).collect()
}

fn exercise_readers(bytes: &[u8], wanted: Option<Wanted>, format: Option<Format>) -> bool {
    let Ok(read) = try_read(bytes, |options| (options.wanted, options.format) = (wanted, format)) else { return false };
    if let Content::Distances(distances) = &read.content {
        let taxa = distances.taxa().len();
        assert!((0..taxa).all(|i| (0..i).all(|j| (0.0..=1e100).contains(&distances.get(i, j)))));
    }
    let alphabet = match &read.content {
        Content::Alignment(alignment) => Some(alignment.alphabet()),
        Content::Sequences(sequences) => Some(sequences.alphabet()),
        _ => None,
    };
    // Any text may stand in these, so it may look like something else.
    let (wanted, header) = match &read.content {
        Content::Metadata(_) => (Some(Wanted::Metadata), Some(true)),
        Content::Profiles(_) => (Some(Wanted::Profiles), None),
        Content::Names(_) => (Some(Wanted::Names), Some(false)),
        _ => (None, None),
    };
    for format in [Format::Nexus, Format::Newick, Format::Csv, Format::Maple, Format::Raxml] {
        if let Ok(text) = written(&read.content, format) {
            assert!(
                try_read(&text, |options| (options.alphabet, options.wanted, options.header) =
                    (alphabet, wanted, header))
                .is_ok(),
                "cannot read what was written:\n{text}"
            );
        }
    }
    true
}

fn fuzz(seed: u64, rounds: usize) {
    const WANTED: [Wanted; 5] = [Wanted::Alignment, Wanted::Distances, Wanted::Table, Wanted::Trees, Wanted::Graph];
    const FORMATS: [Format; 18] = [
        Format::Fasta,
        Format::Phylip,
        Format::Nexus,
        Format::Newick,
        Format::Csv,
        Format::Spaces,
        Format::Clustal,
        Format::Stockholm,
        Format::Mega,
        Format::Msf,
        Format::Selex,
        Format::Phyloxml,
        Format::Nexml,
        Format::Auspice,
        Format::Raxml,
        Format::Tnt,
        Format::Vcf,
        Format::Maple,
    ];
    let files = files_in("tests/fixtures/formats", |_| true);
    let code = files_in("grammar", |path| path.ends_with(".txt")).concat();
    let code: Vec<Vec<u8>> = code.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut session = physh::Session::new();
    let mut accepted = 0;
    let mut findings = Vec::new();
    for _ in 0..rounds {
        let bytes = mangle(&files, &mut random);
        let wanted = WANTED.get(random.random_range(0..12)).copied();
        let format = FORMATS.get(random.random_range(0..90)).copied();
        match catch_unwind(|| exercise_readers(&bytes, wanted, format)) {
            Ok(was_read) => accepted += usize::from(was_read),
            Err(_) => findings.push(format!("{wanted:?} {format:?} \"{}\"", bytes.escape_ascii())),
        }
        // A script is parsed whole before its first statement runs, and that one ends it.
        let script = format!("quit\n{}", String::from_utf8_lossy(&mangle(&code, &mut random)));
        if catch_unwind(std::panic::AssertUnwindSafe(|| session.run(&script).map_err(|error| error.to_string())))
            .is_err()
        {
            findings.push(format!("{script:?}"));
        }
    }
    findings.sort_by_key(String::len);
    assert!(findings.is_empty(), "{} findings:\n{}", findings.len(), findings[..findings.len().min(12)].join("\n"));
    assert!(accepted > rounds / 20, "only {accepted} files reached the end of a reader");
}

#[test]
fn mangled_input_never_panics() {
    fuzz(1, 4000);
}

#[test]
#[ignore = "takes minutes"]
fn long_fuzzing_run() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    fuzz(setting("PHYSH_FUZZ_SEED", 2) as u64, setting("PHYSH_FUZZ_ROUNDS", 200_000));
}

#[test]
fn findings_of_fuzzing() {
    for text in
        [">no sites", "leaf;", "[&R]leaf;(a,b,c);(a,c,b);", "(a|>b,c,d);", "(a[&k=\"x\ny=1\"],b,c);", ">a\n0{=1}2\n"]
    {
        assert!(exercise_readers(text.as_bytes(), None, None), "{text}");
    }
}
