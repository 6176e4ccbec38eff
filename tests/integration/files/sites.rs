//! What an alignment knows of its sites: sets, partitions, assumptions and labels.

use serde_json::json;

use super::{assert_read, assert_refused, assert_said, fixture};
use crate::common::Scratch;

fn with_fixtures() -> Scratch {
    let scratch = Scratch::new();
    for name in ["assumed.nex", "mixed.nex", "birds.tnt", "codons.part"] {
        scratch.write(name, fixture(name));
    }
    scratch.write("cox1.fasta", ">Heron\nACGTAC\n>Ibis\nACGTTC\n>Stork\nAGGTTC\n");
    scratch.write("cytb.fasta", ">Heron\nMEF\n>Ibis\nMEL\n>Stork\nM--\n");
    scratch
}

/// Code for the names and the sites of the parts of `p`.
const PARTS: &str = "[[part.name, part.sites] for part in p.partitions]";

fn nexus(scratch: &Scratch, code: &str) -> String {
    scratch.text(&format!(r#"{code} |> save("-", format=nexus)"#))
}

#[test]
fn nexus_assumptions_are_kept_unless_declined() {
    let scratch = with_fixtures();
    assert_eq!(
        scratch.json(r#"a = load("assumed.nex"); [a.ordered, a.weights, a.excluded, a.schemes, a.sets.odd]"#),
        json!([[1], [2, 1, 1, 1, 1, 3], [5], ["turns", "halves"], [1, 3, 5]])
    );
    assert_eq!(scratch.json(r#"load("assumed.nex").characters[2].states"#), json!(["0 absent", "2 long"]));
    assert!(nexus(&scratch, r#"load("assumed.nex")"#).contains(". 3 4\n    1 . 2\n"));
    let declined = nexus(&scratch, r#"load("assumed.nex", assumptions=false)"#);
    assert!(declined.contains("CHARSET") && !declined.contains("ASSUMPTIONS"));
}

#[test]
fn commands_for_paup_and_mrbayes_are_assumptions_too() {
    let scratch = Scratch::new();
    scratch.write(
        "a.nex",
        "#NEXUS begin data; dimensions ntax=2 nchar=4; matrix a 0120 b 0111; end; begin mrbayes; charset x = 1 3; \
         partition two = 2: x, 2 4; partition one = 1: all; set partition=one; exclude 1-3; include x; ctype ordered: \
         3; mcmc; end;",
    );
    assert_eq!(
        scratch.json(&format!(
            r#"a = load("a.nex"); p = partition(a, "two"); [a.excluded, a.ordered, a.schemes, {PARTS}]"#
        )),
        json!([[2], [3], ["one", "two"], [["x", [1, 3]], ["part2", [2, 4]]]])
    );
}

#[test]
fn each_matrix_of_a_file_has_its_own_assumptions() {
    let scratch = Scratch::new();
    let block = |title, kind, row| {
        format!("begin characters; title {title}; dimensions nchar=3; format datatype={kind}; matrix a {row}; end;\n")
    };
    let sets = "begin assumptions; exset * e (characters = genes) = 1; exset * e (characters = bones) = 2; end;";
    scratch
        .write("a.nex", ["#NEXUS\n", &block("genes", "dna", "ACG"), &block("bones", "standard", "012"), sets].concat());
    assert_eq!(scratch.json(r#"[load("a.nex", alphabet=a).excluded for a in ["dna", "standard"]]"#), json!([[1], [2]]));
}

#[test]
fn methods_leave_excluded_sites_out() {
    let scratch = with_fixtures();
    let code = r#"dist(load("assumed.nex"), model=hamming)["Heron", "Spoonbill"]"#;
    assert_eq!(scratch.json(code), 2);
    assert_eq!(scratch.json(&code.replace(".nex\"", ".nex\", assumptions=false")), 3);
    assert!(scratch.messages(code).contains("left out 1 excluded site: 5"));
    assert!(scratch.error(r#"dist(sites(load("assumed.nex"), 5))"#).contains("every site"));
}

#[test]
fn a_partition_comes_from_a_file_a_name_a_list_or_the_codons() {
    let scratch = with_fixtures();
    scratch.write(
        "sets.nex",
        "#nexus\nbegin sets; charset a = 1-2; charset b = 3-.;\ncharpartition m = HKY+G: a, GTR{1,2}: b; end;",
    );
    let parts = |code: &str| scratch.json(&format!("p = partition({code}); {PARTS}"));
    assert_eq!(parts(r#"load("assumed.nex")"#), json!([["odd", [1, 3, 5]], ["even", [2, 4, 6]]]));
    assert_eq!(parts(r#"load("assumed.nex"), "halves""#), json!([["head", [1, 2, 3]], ["legs", [4, 5, 6]]]));
    assert_eq!(
        parts(r#"load("cox1.fasta"), load("codons.part")"#),
        json!([["first", [1, 2, 4, 5]], ["third", [3, 6]]])
    );
    assert_eq!(parts(r#"load("cox1.fasta"), load("sets.nex")"#), json!([["a", [1, 2]], ["b", [3, 4, 5, 6]]]));
    assert_eq!(scratch.json(r#"[part.model for part in load("sets.nex")]"#), json!(["HKY+G", "GTR{1,2}"]));
    // The frame starts anew with each gene.
    assert_eq!(
        parts(
            r#"concat(sites(load("cox1.fasta"), 1..4), sites(load("cox1.fasta"), 1..3), load("cytb.fasta")), codons"#
        ),
        json!([["pos1", [1, 4, 5]], ["pos2", [2, 6]], ["pos3", [3, 7]], ["protein", [8, 9, 10]]])
    );
}

#[test]
fn sites_in_no_part_or_in_two_are_named() {
    let scratch = with_fixtures();
    let error = |second: &str| {
        scratch.error(&format!(
            r#"partition(load("cox1.fasta"), [record(name="a", sites=1..2), record(name="b", sites={second})])"#
        ))
    };
    assert!(error("[4]").contains("3 sites are in no part: 3, 5-6"));
    assert!(error("2..6").contains("1 site is in more than one part: 2"));
    assert!(error("3..7").contains("the part `b`: there is no site 7"));
    assert_refused(&[
        ("DNA, a = 1-3\nDNA b = 4-6\n", "line 2: `DNA b = 4-6` is no part"),
        ("DNA, a = 3-1\n", "backwards"),
    ]);
}

#[test]
fn parts_and_assumptions_follow_every_edit() {
    let scratch = with_fixtures();
    let edited = r#"p = concat(load("cytb.fasta"), partition(load("assumed.nex"), "halves")) |> drop("Spoonbill")
        |> rename("Ibis", "ibis") |> sites([1, 2, 4, 4, 8, 9]) |> trim(gaps=0.4) |> trim(gaps=1, variable=true)"#;
    assert_eq!(
        scratch.json(&format!("{edited}; [{PARTS}, p.ordered, p.weights, p.characters[1].name, p.alphabet]")),
        json!([[["head", [1, 2]], ["legs", [3]]], [1, 2], [2, 2, 3], "bill shape", "standard"])
    );
}

#[test]
fn nexus_and_sessions_give_everything_back() {
    let scratch = with_fixtures();
    let made = r#"concat(load("cox1.fasta"), load("assumed.nex"), load("cytb.fasta")) |> partition"#;
    let written = nexus(&scratch, made);
    assert!(
        written.contains("MIXED(DNA:1-6,STANDARD:7-12,PROTEIN:13-15)") && written.contains("cytb: cytb"),
        "{written}"
    );
    scratch.write("again.nex", &written);
    assert_eq!(nexus(&scratch, r#"load("again.nex", alphabet=mixed) |> partition"#), written);
    scratch.text(&format!(r#"p = {made}; save_session("s.physh")"#));
    assert_eq!(nexus(&scratch, r#"open_session("s.physh"); p"#), written);
}

#[test]
fn a_partition_file_restores_what_phylip_loses() {
    let scratch = with_fixtures();
    let saving =
        r#"p = concat(load("cox1.fasta"), load("cytb.fasta")) |> partition; save(p, "p.phylip"); save(p, "p.part")"#;
    assert!(scratch.messages(saving).contains("phylip loses the alignment's partitions"));
    assert_eq!(scratch.read("p.part"), "DNA, cox1 = 1-6\nLG, cytb = 7-9\n");
    let code =
        r#"p = partition(load("p.phylip"), load("p.part")); [sites(p, name).alphabet for name in ["cox1", "cytb"]]"#;
    assert_eq!(scratch.json(code), json!(["dna", "protein"]));
    assert!(scratch.text(r#"save(load("p.part"), "-", format=nexus)"#).contains("CHARSET cytb = 7-9;"));
}

#[test]
fn mixed_characters_are_refused_by_name() {
    let scratch = with_fixtures();
    let mixed = r#"load("mixed.nex", alphabet=mixed)"#;
    assert!(
        scratch
            .error(&format!("dist({mixed})"))
            .contains("dist cannot take mixed characters, and these are standard, dna")
    );
    assert!(
        scratch
            .error(&format!(r#"partition({mixed}, [record(name="all", sites="1-.")])"#))
            .contains("both standard and dna")
    );
    assert_eq!(scratch.json(&format!(r#"sites({mixed}, "standard") == load("mixed.nex", alphabet=standard)"#)), true);
}

#[test]
fn tnt_is_read_and_written() {
    let scratch = with_fixtures();
    assert_eq!(
        scratch
            .json(r#"a = load("birds.tnt"); [a.rows, a.ordered, a.weights[1..3], a.excluded, a.characters[1].name]"#),
        json!([["00{12}ACGT", "110ACGA", "221????", "002TCRA"], [1], [2, 1, 1], [6, 7], "bill shape"])
    );
    let written = nexus(&scratch, r#"load("birds.tnt")"#);
    assert!(written.contains(". 3 3\n    1 . 2\n    1 2 ."), "{written}");
    assert_eq!(nexus(&scratch, r#"save(load("birds.tnt"), "again.tnt"); load("again.tnt")"#), written);
    let parts = r#"save(partition(load("assumed.nex")), "parts.tnt"); p = partition(load("parts.tnt"))"#;
    assert_eq!(scratch.json(&format!("{parts}; {PARTS}")), json!([["odd", [1, 3, 5]], ["even", [2, 4, 6]]]));
    assert_eq!(
        scratch.json(r#"t = load("birds.tnt", as=trees); save(t, "t.tnt"); [t[1].newick, load("t.tnt")[2].newick]"#),
        json!(["(Heron,(Ibis,(Spoonbill,Stork)95));", "(Heron,Ibis,(Spoonbill,Stork));"])
    );
}

#[test]
fn each_sign_of_ccode_holds_for_all_the_characters_after_it() {
    let scratch = Scratch::new();
    for (codes, expected) in [
        ("ccode -[/1 0 +[/2 1 -]/1 2 -[/1 3;", json!([[2], [1, 2, 1, 1], [3]])),
        ("cc + .1 /3 3. * ] 2;", json!([[1, 2, 4], [1, 1, 1, 3], [3]])),
        ("cc +.; cc -/ 2 =0 1.2; cc ] 0;", json!([[1, 4], [1, 2, 2, 1], [1]])),
    ] {
        scratch.write("a.tnt", format!("xread 4 2\na 0120\nb 2012\n;\n{codes}\n"));
        assert_eq!(scratch.json(r#"a = load("a.tnt"); [a.ordered, a.weights, a.excluded]"#), expected, "{codes}");
    }
    assert_said(&[("xread\n2 1\na 01\n;\nccode + =2 1;", "the extra steps of `ccode =` on line 5")]);
}

#[test]
fn damaged_tnt_files_are_named() {
    assert_read(&[("xread 4 2\na 01\n 01 b 0 [0 1] 1 1;", "binary a=0101|b=0?11")]);
    assert_refused(&[
        ("xread\n4 2\na 01011\nb 0111\n;", "line 3: the row of `a` does not end after 4"),
        ("xread\n4 3\na 0101\nb 0111\n;", "promises 3 taxa, but has 2"),
        ("xread\n1 1\n&[cont]\na 0.5\n;", "continuous"),
        ("tread 'x'\n(a (b c);", "never closed"),
    ]);
    assert_said(&[
        ("xread\n2 1\na 01\n;\nccode + 2;", "`ccode` on line 5 was not applied"),
        ("tread\n(0 (1 2));", "numbers"),
    ]);
}
