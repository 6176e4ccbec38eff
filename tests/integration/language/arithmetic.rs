//! Formulas, on numbers, tables and matrices.

use serde_json::json;

use crate::common::Scratch;

const DATA: &str =
    r#"x = table(["g", "h"], ["u", "v"], [[0, 3], ["NA", 7]]); d = distances(["a", "b", "c"], [[99], [85, 86]])"#;

#[test]
fn formulas_have_their_values() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        ("[-2 ^ 2, 2 ^ 3 ^ 2, 2 ^ -1, round(-3 / 4 * ln(1 - 4 / 3 * 0.3), 6)]", json!([-4, 512, 0.5, 0.383119])),
        ("[1..9 by 4, 3..1 by -1, 0..0.3 by 0.1, 1..0 by 2]", json!([[1, 5, 9], [3, 2, 1], [0, 0.1, 0.2, 0.3], []])),
        (r#"["ell" in "hello", 2 in 1..3, "a" in d, "z" not in d]"#, json!([true, true, true, true])),
        ("[log10([1, [1000]]), sqrt(16), exp(0)]", json!([[0, [3]], 4, 1])),
        ("log2(x + 1).values", json!([[0, 2], [null, 3]])),
        (
            "[(100 - d).values[1], (1 / (d - 84))[2], abs(d - 100)[1]]",
            json!([[0, 1, 15], [1.0 / 15.0, 0, 0.5], [0, 1, 15]]),
        ),
        (r#"(x - table(["h", "g"], ["v", "u"], [[1, 2], [3, 4]])).values"#, json!([[-4, 0], [null, 6]])),
        (r#"(d - distances(["c", "b", "a"], [[6], [5, 9]]))[1]"#, json!([0, 90, 80])),
        ("[sum(x), mean(d), max(d, x), min(x)]", json!([10, 90, 99, 0])),
    ] {
        assert_eq!(scratch.json(&format!("{DATA}; {code}")), wanted, "{code}");
    }
}

#[test]
fn a_result_that_is_no_number_names_its_cell() {
    let scratch = Scratch::new();
    for (code, cause) in [
        ("ln(x)", "row `g`, column `u`: ln(0) is no finite number"),
        ("1 / (d - 85)", "between `a` and `c`"),
        ("sqrt([1, -1])", "item 2: sqrt(-1)"),
        ("(-8) ^ 0.5", "(-8) ^ 0.5 is no finite number"),
        ("nj(d - 90)", "no negative distance, but that between `a` and `c` is -5"),
        (r#"x + table(["g", "h"], ["u", "w"], [[1, 2], [3, 4]])"#, "only the first table has the column `v`"),
    ] {
        let error = scratch.error(&format!("{DATA}; {code}"));
        assert!(error.contains(cause), "{code}: {error}");
    }
}

#[test]
fn the_bootstrap_goes_through_a_formula() {
    let code = r#"a = example(); p = dist(a, model=p)
        by_hand = bootstrap(nj(-3 / 4 * ln(1 - 4 / 3 * p)), 30); built_in = bootstrap(nj(dist(a)), 30)
        [compare(x, built_in.trees[1]).rf for x in by_hand.trees] == [compare(x, built_in.trees[1]).rf for x in built_in.trees]"#;
    assert_eq!(Scratch::new().json(code), true);
}

#[test]
fn cite_and_trace_own_up_to_a_formula() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.json(r#"["transformed" in cite(nj(d)) for d in [dist(example()), sqrt(dist(example()))]]"#),
        json!([false, true])
    );
    assert!(scratch.messages("x = trace(1 - 2 * dist(example()))").contains("those of `dist` before it"));
}
