//! `align` and the distances of unaligned sequences, as users meet them.

use crate::common::Scratch;
use serde_json::json;

#[test]
fn an_alignment_is_made_anew_with_its_names_and_residues() {
    let code = r#"a = alignment(["x 1", "y"], ["AUGGCGUCCAAGCCNAGGA--", "--AUGGCGUAAGCCUAGGA--"]) |> align; [a.names, a.rows]"#;
    assert_eq!(Scratch::new().json(code), json!([["x 1", "y"], ["AUGGCGUCCAAGCCNAGGA", "AUGGCGU--AAGCCUAGGA"]]));
}

#[test]
fn aligning_gives_back_the_tree_of_the_true_alignment() {
    let code = r#"compare(example("unaligned") |> align |> dist |> nj, example("apes") |> dist |> nj).rf"#;
    assert_eq!(Scratch::new().json(code), json!(0));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let run = |threads| {
        Scratch::new().outputs(&["--json", "--threads", threads, "-e", r#"align(example("unaligned"))"#], 0).0
    };
    assert_eq!(run("1"), run("3"));
}

#[test]
fn edit_distance_is_the_default_for_sequences_and_drops_an_alignment_s_gaps() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.json(r#"d = dist(sequences(["a", "b"], ["KITTEN", "SITTING"])); [d.model, d["a", "b"]]"#),
        json!(["edit", 3])
    );
    assert_eq!(scratch.json(r#"dist(alignment(["a", "b"], ["ACGT--", "--ACGT"]), model=edit)["a", "b"]"#), json!(0));
    assert!(scratch.error(r#"dist(sequences(["a", "b"], ["ACGT", "ACG"]), model=k80)"#).contains("align"));
}

#[test]
fn the_score_distance_is_what_the_best_alignment_loses() {
    // BLOSUM62 has I:I 4, V:V 4 and I:V 3.
    assert_eq!(
        Scratch::new().json(r#"dist(sequences(["a", "b"], ["MEWIF", "MEWVF"]), model=score)["a", "b"]"#),
        json!(1)
    );
}

const GENE: &str = "ATGGCTAAGCGTTGGGACTTCCATCAGTGCGAAAACTACCCGGTTATCCTGTCTACCGGC";
const GENE_REVERSED: &str = "GCCGGTAGACAGGATAACCGGGTAGTTTTCGCACTGATGGAAGTCCCAACGCTTAGCCAT";

#[test]
fn a_reversed_row_is_named_once_or_turned() {
    let scratch = Scratch::new();
    let setup =
        format!(r#"s = sequences(["a", "b", "c"], ["{GENE_REVERSED}", "{GENE}", "{GENE}"]); r = keep(s, ["b"])"#);
    for to in ["", ", to=r"] {
        let warnings = scratch.messages(&format!("{setup}; x = align(s{to})"));
        assert!(
            warnings.contains("`a` seems to be from the other strand") && !warnings.contains("hardly"),
            "{warnings}"
        );
        let rows = scratch.json(&format!("{setup}; align(s{to}, strands=adjust).rows"));
        assert_eq!(rows, json!([GENE, GENE, GENE]));
    }
}

#[test]
fn rows_are_added_to_columns_that_stay() {
    let scratch = Scratch::new();
    let code = r#"old = alignment(["a", "b"], ["ATGGCTAAG---CGTTGGGACTTCCATCAGTGC", "ATGGCTAAGTTTCGTTGGGACTTCCATCAGTGC"])
        new = sequences(["c", "d"], ["GCTAAGTTTCGTTGG", "ATGGCTAAGCGTTGGGACAAAAAATTCCATCAGTGC"])
        x = align(new, to=old); [x.names, x["c"], x["d"]]"#;
    let rows = ["---GCTAAGTTTCGTTGG---------------", "ATGGCTAAG---CGTTGGGACTTCCATCAGTGC"];
    assert_eq!(scratch.json(code), json!([["a", "b", "c", "d"], rows[0], rows[1]]));
    assert!(scratch.messages(code).contains("left out 6 residues of 1 row"));
}

#[test]
fn codons_stay_whole() {
    let scratch = Scratch::new();
    let setup = r#"s = sequences(["a", "b"], ["ATGTGGCATAAACCGTGTTACTTTGA", "ATGTGGCACCCATGCTATTTCGAA"])"#;
    let rows = json!(["ATGTGGCATAAACCGTGTTACTTTGA-", "ATGTGGCAC---CCATGCTATTTCGAA"]);
    assert_eq!(scratch.json(&format!("{setup}; align(s, codons=true).rows")), rows);
    let added = format!(r#"{setup}; align(keep(s, ["b"]), to=keep(align(s, codons=true), ["a"]), codons=true).rows"#);
    assert_eq!(scratch.json(&added), rows);
    let proteins = format!("{setup}; translate(align(s, codons=true)).rows");
    assert_eq!(scratch.json(&proteins), json!(["MWHKPCYFX", "MWH-PCYFE"]));
}

#[test]
fn translation_follows_the_code_and_tells_of_what_it_cannot_read() {
    let scratch = Scratch::new();
    let code = |number| {
        format!(r#"translate(sequences(["a"], ["AUAGCNTGAMGRNNNTTTAGAC"], alphabet=dna), code={number}).rows"#)
    };
    assert_eq!(scratch.json(&code(1)), json!(["IA*RXFR"]));
    assert_eq!(scratch.json(&code(2)), json!(["MAWXXF*"]));
    assert_eq!(scratch.json(&code(5)), json!(["MAWXXFS"]));
    let messages = scratch.messages(&code(1));
    assert!(
        messages.contains("stop codon before the end of `a`") && messages.contains("last whole codon"),
        "{messages}"
    );
    assert!(!scratch.messages(&code(2)).contains("stop codon"));
    assert!(scratch.messages(r#"translate(alignment(["a"], ["ATGA---AAGGG"]))"#).contains("gaps split codons of `a`"));
    assert!(scratch.error(&code(7)).contains("no genetic code 7"));
}

#[test]
fn what_cannot_be_aligned_as_asked_is_refused() {
    let setup = r#"p = sequences(["a", "b"], ["MEWIF", "MEWF"]); d = sequences(["a", "b"], ["ACGTA", "ACGT"])"#;
    for (call, cause) in [
        ("translate(p)", "only DNA has codons"),
        ("align(p, strands=adjust)", "only DNA has two strands"),
        ("align(d, code=2)", "only with codons=true"),
        ("align(d, to=d)", "not aligned"),
        ("align(d, to=align(p))", "`to` has protein"),
        ("align(d, to=align(d), with=mafft)", "needs with=builtin"),
        ("align(d, to=align(d), codons=true)", "no whole codons"),
        (r#"align(d, to=sequences(["a"], ["ACGTT"]))"#, "`a` is also in `to`"),
    ] {
        let error = Scratch::new().error(&format!("{setup}; {call}"));
        assert!(error.contains(cause), "{call}: {error}");
    }
}

#[test]
fn the_methods_cite_what_the_rows_were_scored_by() {
    let cited = |code: &str| {
        let methods = Scratch::new().json(&format!("a = simulate(random_tree(4), 30, \"LG\"); cite({code})"));
        ["Keul", "ProbCons"].map(|paper| methods.as_str().unwrap().contains(paper))
    };
    assert_eq!(cited("align(a)"), [true, true]);
    assert_eq!(cited(r#"align(drop(a, "t1"), to=keep(a, "t1"))"#), [true, false]);
    assert_eq!(cited(r#"align(example("unaligned"))"#), [false, false]);
}
