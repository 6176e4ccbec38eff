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
