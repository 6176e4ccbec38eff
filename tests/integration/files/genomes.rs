//! VCF, MAPLE, large FASTA files of near-identical rows, and allele profiles.

use physh::formats::{Format, Wanted};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::{assert_read, assert_refused, assert_said, fixture, read, read_as, try_read, written};
use crate::common::Scratch;

const HEADER: &str = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\n";

fn with_fixtures() -> Scratch {
    let scratch = Scratch::new();
    for name in ["cases.vcf", "cases.maple", "alleles.tsv"] {
        scratch.write(name, fixture(name));
    }
    scratch.write("ref.fasta", ">one the chromosome\nACGTACGT\n>two\nGGNACT\n");
    scratch
}

#[test]
fn a_vcf_gives_its_snps_or_with_a_reference_all_sites() {
    let scratch = with_fixtures();
    assert_eq!(
        scratch.json(r#"a = load("cases.vcf"); [a.rows, a.positions]"#),
        json!([["RCGGW", "GTA-N", "NCGNA"], ["one:1", "one:2", "one:3", "one:8", "two:5"]])
    );
    let whole = r#"load("cases.vcf", reference="ref.fasta")"#;
    assert_eq!(scratch.json(&format!("{whole}.rows")), json!(["RCGTACGGGGNAWT", "GTATACG-NNNANT", "NCGTACGNGGNAAT"]));
    assert!(scratch.messages(whole).contains("left out 1 indel, 1 structural variant, 1 record that failed a filter"));
    scratch.write("other.fasta", ">one\nTCGTACGT\n>two\nGGNACT\n");
    assert!(scratch.error(&whole.replace("ref.fasta", "other.fasta")).contains("line 5: REF is A at position 1"));
    assert!(scratch.error(r#"load("ref.fasta", reference="ref.fasta")"#).contains("is for VCF and MAPLE"));
}

#[test]
fn damaged_genomes_are_named() {
    let vcf = |record: &str| HEADER.to_owned() + &record.replace(' ', "\t");
    assert_refused(&[
        (&vcf("c 1 . A G . . . GT 0"), "line 3: the record has 1 sample, but the header names 2"),
        (&vcf("c 1 . A G . . . GT 0 2"), "`b`: `2` is no genotype"),
        (&vcf("c x . A G . . . GT 0 1"), "`x` is no position"),
        (&vcf("c 1 . A G . . . DP 0 1"), "no genotypes"),
        (&vcf("c 1 . A AG . . . GT 0 1"), "no SNP"),
        (">r\nacgt\n>a\nn 3 3\n", "line 4: `n 3 3` lies outside the 4 sites"),
        (">r\nacgt\n>a\nn 1 3\nt 2\n", "line 5: `a` has site 2 on line 4 too"),
        (">a\nt 2\n", "`reference=`"),
    ]);
}

#[test]
fn maple_and_vcf_are_written_back() {
    let maple = read(fixture("cases.maple"));
    assert_eq!(maple.shown(), "dna a=ATGNNNGTACGT|same=ACGTACGTACGT|b=RCGTACGTAC--");
    assert_read(&[(&written(&maple.content, Format::Maple).unwrap(), &maple.shown())]);
    let scratch = with_fixtures();
    let again =
        r#"a = load("cases.vcf"); save(a, "a.vcf.gz"); b = load("a.vcf.gz"); a == b and a.positions == b.positions"#;
    assert_eq!(scratch.json(again), true);
    assert!(scratch.messages(r#"save(load("cases.maple"), "m.vcf")"#).contains("loses 5 gaps and unknown cells"));
    let stored = r#"a = load("cases.vcf", reference="ref.fasta") |> trim(gaps=0) |> drop("c")"#;
    let text = scratch.text(&format!(r#"{stored}; save_session("s.physh"); save(a, "-", format=vcf)"#));
    assert!(text.contains("one\t3\t.\tG\tA\t.\tPASS\t.\tGT\t0\t1\n"), "{text}");
    assert_eq!(scratch.text(r#"open_session("s.physh"); save(a, "-", format=vcf)"#), text);
}

/// A FASTA file that is long enough to be streamed, with lines of 70 letters.
fn outbreak(taxa: usize, sites: usize) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let root: Vec<u8> = (0..sites).map(|_| *b"acgt".choose(&mut random).unwrap()).collect();
    let mut text = String::new();
    for taxon in 0..taxa {
        let mut row = root.clone();
        for (cell, length) in [(b'n', 300), (b'-', 9), (b'a', 1), (b't', 1), (b'y', 1)] {
            row[random.random_range(0..sites - length)..][..length].fill(cell);
        }
        text += &format!(">case{taxon} from somewhere\n");
        text.extend(row.chunks(70).flat_map(|line| [str::from_utf8(line).unwrap(), "\n"]));
    }
    text
}

#[test]
fn a_streamed_fasta_file_reads_as_a_held_one() {
    let plain = outbreak(40, 60_000);
    let last = &plain[plain.rfind('>').unwrap()..];
    let endings =
        [String::new(), ">short\nACGT\n".to_owned(), last.to_owned(), last.replace("case", "x").replace('y', "e")];
    for text in endings.iter().map(|ending| plain.clone() + ending).chain([plain.replace('\n', "\r\n")]) {
        // A file with a stated encoding is decoded whole.
        let [streamed, held] = [None, Some("utf-8")].map(|encoding| {
            let read = try_read(&text, |options| options.encoding = encoding.map(str::to_owned));
            read.map(|read| (read.shown(), read.messages)).map_err(|error| error.to_string())
        });
        assert!(streamed == held, "{:.300}", format!("{streamed:?}"));
    }
}

#[test]
fn near_identical_rows_are_stored_and_compared_as_differences() {
    let scratch = Scratch::new();
    scratch.write("cases.fasta", outbreak(40, 60_000));
    scratch.text(r#"a = load("cases.fasta"); save_session("s.physh")"#);
    assert!(scratch.path("s.physh").metadata().unwrap().len() < 100_000);
    let code = r#"open_session("s.physh"); b = load("cases.fasta", encoding="utf-8")
        [a == b, summary(a) == summary(b), dist(a, model=tn93) == dist(b, model=tn93), trim(a, 0) == trim(b, 0)]"#;
    assert_eq!(scratch.json(code), json!([true, true, true, true]));
}

#[test]
fn a_long_vcf_is_streamed_line_by_line() {
    let record =
        |position: usize| format!("c\t{position}\t.\tA\tG\t.\t.\t{}\tGT\t0\t{}\r\n", "X".repeat(999), position % 2);
    let text = HEADER.to_owned() + &(1..=4000).map(record).collect::<String>();
    assert_read(&[(&text, &format!("dna a={}|b={}", "A".repeat(4000), "GA".repeat(2000)))]);
    assert_refused(&[(&text[..text.len() - 9], "line 4002")]);
}

#[test]
fn profiles_give_distances_spanning_trees_and_clusters() {
    let scratch = with_fixtures();
    let loading = r#"p = load("alleles.tsv")"#;
    assert_eq!(
        scratch.json(&format!("{loading}; p.values")),
        json!([[1, 12, 3, 7], [1, 12, null, 8], [250, 4, 3, null]])
    );
    assert_eq!(
        scratch.json(&format!(
            "{loading}; [dist(p).values[1], mst(p).edges, mst(p).length, threshold_clusters(p, 1).clusters]"
        )),
        json!([[0, 1, 2], [["a", "b"], ["a", "c"]], 3, [["a", "b"], ["c"]]])
    );
    scratch.write(
        "hashed.csv",
        "#Name,ST,x,y,z\na,11,9e107d9d372bb682,3000000000,-1\nb,12,e4d909c290d0fb1c,3000000000,2.0\n",
    );
    let stored = r#"p = load("hashed.csv", as=profiles); save(p, "p.tsv"); save_session("s.physh")"#;
    scratch.text(stored);
    let code = r#"open_session("s.physh"); [dist(p)["a", "b"], p.metadata["b", "ST"], p["b", "z"], p == load("p.tsv", as=profiles)]"#;
    assert_eq!(scratch.json(code), json!([1, 12, 2, true]));
}

#[test]
fn a_cell_that_is_no_allele_is_named() {
    let text = "ST\tadk\tfumC\n1\t1\t2\n2\t~3\t2\n3\t4\t2\n";
    let error = try_read(text, |options| options.wanted = Some(Wanted::Profiles)).unwrap_err();
    assert_eq!(error.to_string(), "line 3: `~3` in the column `adk` is no allele");
    assert_eq!(read_as(text.replace('~', ""), Wanted::Profiles).messages, "");
    assert_said(&[(&(HEADER.to_owned() + "c\t1\t.\tA\tG\t.\t.\t.\tGT\t0/1\t1"), "1 heterozygous call")]);
}
