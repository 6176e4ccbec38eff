//! The commands of parsimony, as a user calls them.

use crate::common::Scratch;
use serde_json::json;

const FIVE: &str = r#"a = alignment(["A", "B", "C", "D", "E"], ["CAGGTA", "CAGACA", "CGGGTA", "TGCACT", "TGCGTA"])
t = newick("((A,B),C,(D,E));")
"#;

fn with_five(code: &str) -> String {
    format!("{FIVE}{code}")
}

#[test]
fn fitch_gives_scores_ancestors_and_lengths() {
    let found = Scratch::new().json(&with_five("fitch(t, a, weights=[1, 1, 1, 10, 1, 1])"));
    assert_eq!((&found["score"], &found["length"]), (&json!(26), &json!(26)));
    assert_eq!(found["site_scores"], json!([1, 1, 1, 2, 2, 1]));
    assert_eq!(found["ancestors"]["rows"], json!(["CGGGTA", "CAGGTA", "TGCGTA"]));
    assert!(found["newick"].as_str().unwrap().contains(")node2:1"));
}

#[test]
fn gaps_are_missing_unless_they_are_a_state() {
    let code = r#"a = alignment(["a", "b", "c", "d"], ["A-", "-N", "AR", "-C"]); t = newick("((a,b),(c,d));")
        [fitch(t, a).site_scores, fitch(t, a, gaps=state).site_scores]"#;
    assert_eq!(Scratch::new().json(code), json!([[0, 1], [2, 2]]));
}

#[test]
fn asymmetric_costs_have_the_parent_in_rows_and_root_the_search() {
    let code = r#"a = alignment(["a", "b", "c"], ["1", "1", "0"])
        gain = table(["0", "1"], ["1", "0"], [[1, 0], [0, 9]])
        t = parsimony(a, costs=gain)
        [sankoff(newick("(a,(b,c));"), a, gain).score, t.score, t.rooted, t.newick]"#;
    assert_eq!(Scratch::new().json(code), json!([2, 1, true, "((a:0,b:0):1,c:0);"]));
}

#[test]
fn tiny_inputs_have_their_one_tree() {
    let scratch = Scratch::new();
    for search in ["auto", "exhaustive", "bnb", "nni", "anneal", "ratchet", "mst"] {
        let code = format!(
            r#"a = alignment(["a", "b", "c"], ["AC", "AG", "TT"])
            one = parsimony(keep(a, "a"), search={search}); two = parsimony(keep(a, ["a", "b"]), search={search})
            [one.score, fitch(one, keep(a, "a")).score, two.length, parsimony(a, search={search}).optimal]"#
        );
        assert_eq!(scratch.json(&code), json!([0, 0, 1, true]), "{search}");
    }
}

#[test]
fn a_cap_on_the_trees_is_announced() {
    let scratch = Scratch::new();
    let code = "t = parsimony(random_tree(20) |> simulate(sites=1), max_trees=7)";
    assert_eq!(scratch.json(&format!("{code}; [len(t.trees), t.capped, t.optimal]")), json!([7, true, true]));
    assert!(scratch.messages(code).contains("more than 7 trees"));
}

#[test]
fn a_search_that_time_ends_has_rounds_in_its_script() {
    let scratch = Scratch::new();
    let code = "t = parsimony(random_tree(60, height=2) |> simulate(sites=60), search=bnb, seconds=0.05)";
    let found = scratch.json(&format!("{code}; [script(t), t.newick, t.optimal]"));
    let script = found[0].as_str().unwrap();
    assert!(script.contains("rounds=") && !script.contains("seconds") && found[2] == false, "{script}");
    assert_eq!(scratch.json(script)["newick"], found[1]);
}

#[test]
fn traces_hold_what_a_student_would_write() {
    let scratch = Scratch::new();
    let text = |code: &str| scratch.text(&with_five(code)).split_whitespace().collect::<Vec<_>>().join(" ");
    for (code, wanted) in [
        ("trace(fitch(t, a), site=4)", "disjoint, so it gets their union {A,G}"),
        ("trace(fitch(t, a))", "site 1 (the first informative one"),
        (r#"trace(sankoff(t, a, distances(["A", "G", "C", "T"], [[1], [3, 3], [3, 3, 1]])), site=4)"#, "[1 6 1 6]"),
        ("trace(parsimony(a, search=bnb))", "cut, since that is above the bound of 8"),
        (r#"trace(parsimony(a, search=nni, start=newick("((A,B),D,(C,E));")))"#, "the score falls from"),
        ("trace(parsimony(a, search=anneal))", "At temperature"),
        ("trace(parsimony(a, search=ratchet))", "doubles the weights"),
        ("trace(parsimony(a, search=mst))", "The spanning tree weighs 8"),
    ] {
        assert!(text(code).contains(wanted), "{code}\n{}", text(code));
    }
}

#[test]
fn bad_input_is_named() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        (r#"fitch(newick("((A,B),C,(D,Z));"), a)"#, "only the tree has `Z`"),
        ("fitch(t, a, weights=[1, 2])", "2 weights for 6 sites"),
        ("parsimony(a, weights=[1, 1, -1, 1, 1, 1])", "the weight of site 3 is -1"),
        (r#"sankoff(t, a, distances(["A", "C", "G"], [[1], [1, 1]]))"#, "state `T`, which `A` has at site 5"),
        (r#"sankoff(t, a, distances(["Ade", "C"], [[1]]))"#, "`Ade`, which is no state"),
        (r#"sankoff(t, a, table(["A", "C"], ["A", "C"], [[1, 1], [1, 0]]))"#, "from `A` to `A` is 1"),
        ("trace(fitch(t, a), site=7)", "there is no site 7"),
        (r#"parsimony(a, start=newick("(A,B,C);"))"#, "only the alignment has `D`, `E`"),
        ("parsimony(random_tree(20) |> simulate, search=exhaustive)", "the limit is 12 taxa"),
    ] {
        let error = scratch.error(&with_five(code));
        assert!(error.contains(wanted), "{code}\n{error}");
    }
}

/// Site 1 is ordered, 2 weighs 5, 3 is excluded, and 4 has a step matrix.
const ASSUMED: &str = "#NEXUS
begin data; dimensions ntax=4 nchar=4; format datatype=standard symbols=\"012\";
charstatelabels 1 tail / none short long;
matrix a 0000 b 0010 c 2101 d 2111; end;
begin assumptions;
usertype steep (stepmatrix) = 2  0 1  . 4  4 .;
typeset * t = ord: 1, steep: 4; wtset * w = 5: 2; exset * e = 3;
end;";

fn with_assumed() -> (Scratch, &'static str) {
    let scratch = Scratch::new();
    scratch.write("m.nex", ASSUMED);
    (scratch, r#"a = load("m.nex"); t = newick("((a,b),(c,d));")"#)
}

#[test]
fn the_file_s_assumptions_hold_unless_an_argument_replaces_them() {
    let (scratch, start) = with_assumed();
    let code = format!(
        "{start}; [fitch(t, a).site_scores, fitch(t, a).score, sankoff(t, a).score, parsimony(a).score,
        fitch(t, a, ordered=[]).score, fitch(t, a, weights=[3, 1, 1, 1]).score]"
    );
    assert_eq!(scratch.json(&code), json!([[2, 1, 0, 4], 11, 11, 11, 10, 11]));
    let note = scratch.messages(&format!("{start}; parsimony(a)")).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(note.contains("1 is ordered, 1 has a step matrix, 1 is weighted and 1 is left out"), "{note}");
}

#[test]
fn implied_weights_sum_the_extra_steps_of_each_site() {
    // Sites 4 and 5 have two states each and need two changes, so each counts 1 / (1 + 3).
    let found = Scratch::new().json(&with_five("f = fitch(t, a, implied=3); [f.score, f.steps, f.length]"));
    assert_eq!(found, json!([0.5, 8, 8]));
}

#[test]
fn changes_and_traces_name_characters_and_states() {
    let (scratch, start) = with_assumed();
    let found = scratch.json(&format!(
        "{start}; c = changes(fitch(root(t, \"a\"), a))[1]; [c.site, c.cost, c.unambiguous, c.character, c.was, c.becomes]"
    ));
    assert_eq!(found, json!([1, 2, true, "tail", "none", "long"]));
    let trace = scratch.text(&format!("{start}; trace(fitch(t, a))")).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(trace.contains(r#"The character is "tail""#) && trace.contains(r#"(from "none" to "long")"#), "{trace}");
}

#[test]
fn bremer_counts_as_the_search_did() {
    let code = r#"a = alignment(["a", "b", "c", "d"], ["00", "01", "30", "31"])
        t = parsimony(a, ordered=[1], weights=[2, 1])
        [bremer(t).newick, bremer(root(t, "a"), weights=[1, 1]).best_score, bremer(t, a).best_score]"#;
    let found = Scratch::new().json(code);
    assert!(found[0].as_str().unwrap().contains(")5:"), "{found}");
    assert_eq!((&found[1], &found[2]), (&json!(5), &json!(3)));
}

#[test]
fn the_strict_consensus_needs_no_list_of_the_best_trees() {
    let code = r#"a = alignment(["a", "b", "c", "d", "e", "f"], ["0", "0", "0", "1", "1", "1"])
        t = strict_consensus(parsimony(a, max_trees=1))
        [compare(t, newick("(a,b,c,(d,e,f));")).rf, t.length]"#;
    assert_eq!(Scratch::new().json(code), json!([0, 1]));
}

#[test]
fn bad_morphological_input_is_named() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        ("fitch(t, a, ordered=[7])", "names site 7, but the alignment has 6 sites"),
        ("parsimony(a, ordered=[0])", "count from 1"),
        ("fitch(t, a, implied=0)", "above 0"),
        ("bremer(t)", "not built from an alignment"),
        (r#"parsimony(alignment(["a", "b"], ["0", "-"]), ordered=[1], gaps=state)"#, "no place in the order"),
    ] {
        let error = scratch.error(&with_five(code));
        assert!(error.contains(wanted), "{code}\n{error}");
    }
}
