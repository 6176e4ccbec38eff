//! Compressed files. The fixtures are `rows.fasta` as the programs gzip, xz, bzip2 and zstd pack it.

use super::{fixture, read, try_read};

const PACKINGS: [(&str, &str); 4] = [("gz", "gzip"), ("xz", "xz"), ("bz2", "bzip2"), ("zst", "zstd")];

#[test]
fn a_packed_file_is_the_plain_one_with_or_without_padding() {
    let plain = read(fixture("rows.fasta")).content;
    for (ending, name) in PACKINGS {
        let packed = fixture(&format!("rows.fasta.{ending}"));
        assert_eq!(read(&packed).format, format!("FASTA, {name}"));
        assert_eq!(read([packed, vec![0; 511]].concat()).content, plain, "{name}");
    }
}

#[test]
fn every_member_is_read() {
    for (ending, name) in PACKINGS {
        let twice = fixture(&format!("rows.fasta.{ending}")).repeat(2);
        assert!(try_read(twice, |_| {}).unwrap_err().to_string().contains("used twice"), "{name}");
    }
}

#[test]
fn no_damage_changes_the_rows_in_silence() {
    let plain = read(fixture("rows.fasta")).content;
    for (ending, name) in PACKINGS {
        let packed = fixture(&format!("rows.fasta.{ending}"));
        for place in 10..packed.len() {
            assert!(try_read(&packed[..place], |_| {}).is_err(), "{name} cut at {place}");
            let mut flipped = packed.clone();
            flipped[place] ^= 4;
            assert!(try_read(flipped, |_| {}).ok().is_none_or(|read| read.content == plain), "{name} at {place}");
        }
    }
}
