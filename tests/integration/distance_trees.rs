//! The tests of a matrix and the trees that fit one, as users call them.

use crate::common::Scratch;
use serde_json::json;

const NOT_ADDITIVE: &str = r#"d = distances(["A", "B", "C", "D"], [[2], [2, 3], [2, 2, 2]])"#;
const NOISY: &str = "d = random_tree(30, seed=4) |> simulate(sites=150, seed=5) |> dist";

#[test]
fn a_refusal_has_the_taxa_and_their_numbers() {
    let error = |code: &str| Scratch::new().error(&format!("{NOT_ADDITIVE}; {code}"));
    assert!(error("additive(d)").contains("d(A, D) + d(B, C) = 5"));
    assert!(error("ultrametric(d)").contains("d(B, C) = 3"));
    assert!(error("fit(nj(d), d, clock=true)").contains("midpoint"));
    assert!(error("min_evolution(d, start=random_tree(4))").contains("only the start tree has"));
}

#[test]
fn a_tolerance_is_what_the_sums_may_differ_by() {
    let code = format!("{NOT_ADDITIVE}; [is_additive(d, tolerance=1).holds, is_additive(d, tolerance=0.99).holds]");
    assert_eq!(Scratch::new().json(&code), json!([true, false]));
}

#[test]
fn a_saved_matrix_is_still_additive() {
    let code = r#"save(dist(random_tree(80)), "d.dist", digits=5); d = load("d.dist")
        [is_additive(d).holds, is_additive(d, tolerance=0).holds]"#;
    assert_eq!(Scratch::new().json(code), json!([true, false]));
}

#[test]
fn an_exact_matrix_keeps_a_branch_as_short_as_its_last_digit() {
    let code = r#"t = newick("(a:0.101,b:0.102,(c:0.103,d:0.104):0.001);")
        d = distances(t.names, [[0.203], [0.205, 0.206], [0.206, 0.207, 0.207]]); compare(additive(d), t).rf"#;
    assert_eq!(Scratch::new().json(code), 0);
}

#[test]
fn trimming_is_traced_with_its_amounts() {
    let code = r#"d = distances(["A", "B", "C", "D"], [[4], [10, 8], [9, 7, 9]])
        steps = trace(additive(d, method=trim)).steps; [steps[1].delta, steps[2].delta]"#;
    assert_eq!(Scratch::new().json(code), json!([1, 3]));
}

#[test]
fn a_search_limited_to_its_rounds_gives_the_same_tree() {
    for search in ["least_squares(d", "least_squares(d, clock=true", "min_evolution(d"] {
        let scratch = Scratch::new();
        let first = scratch.json(&format!(r#"{NOISY}; t = {search}, seconds=0.002); save(script(t), "again.phy"); t"#));
        assert!(scratch.read("again.phy").contains("rounds="));
        assert_eq!(scratch.json(r#"run "again.phy"; _.newick"#), first["newick"], "{search}");
    }
}

#[test]
fn threads_do_not_change_a_tree() {
    let code = "d = random_tree(150) |> simulate(sites=150) |> dist
        [min_evolution(d), least_squares(d, rounds=40), linf(d), is_metric(d)]";
    let with = |threads| Scratch::new().outputs(&["--json", "--threads", threads, "-e", code], 0).0;
    assert_eq!(with("1"), with("3"));
}

#[test]
fn tiny_empty_and_huge_distances_are_fitted_exactly() {
    let code = r#"worst = 0
    for x in [0, 1e-90, 1, 1e90] {
        all = distances(["a", "b", "c", "d", "e"], [[0], [x, x], [x, x, 0], [x, x, x, x]])
        for n in 1..5 {
            d = keep(all, all.names[1..n])
            for t in [additive(d), additive(d, method=trim), ultrametric(d), linf(d), min_evolution(d), fit(nj(d), d, power=2),
                      least_squares(d), least_squares(d, clock=true)] {
                for a in d.names { for b in d.names { worst = max(worst, abs(dist(t)[a, b] - d[a, b]) / max(x, 1e-99)) } }
            }
        }
    }
    worst < 1e-9"#;
    assert_eq!(Scratch::new().json(code), true);
}
