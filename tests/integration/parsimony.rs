//! fitch, sankoff, reweight and parsimony, as a user calls them.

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
