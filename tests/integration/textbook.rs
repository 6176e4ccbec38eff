//! The exercises of a first course, and the traces that a student checks them against.

use serde_json::json;

use crate::common::Scratch;

#[test]
fn chances_of_change_follow_their_formulas() {
    let scratch = Scratch::new();
    let code = r#"p = transition("JC", 0.3); k = transition("K80{4}+I{0.5}", 0.3)
        [abs(p["A", "G"] - (1 - exp(-0.4)) / 4), abs(k["A", "C"] - (1 - exp(-0.4)) / 8), abs(sum(pam(250)["W"]) - 1)]"#;
    assert!(scratch.json(&format!("{code} |> max")).as_f64().unwrap() < 1e-12);
    assert_eq!(scratch.json(r#"round(pam(250)["W", "W"], 2)"#), 0.55);
}

#[test]
fn a_row_for_an_inner_node_fixes_its_states() {
    let scratch = Scratch::new();
    let data = r#"t = newick("((a:0.1,b:0.2)x:0.3,c:0.4)r;"); names = ["a", "b", "c", "x", "r"]"#;
    let with = |inner: &str, code: &str| {
        scratch.json(&format!("{data}; a = alignment(names, [\"0\", \"0\", \"1\", {inner}], alphabet=binary); {code}"))
    };
    assert_eq!(with(r#""1", "0""#, "[fitch(t, a).score, fitch(t, a).ancestors.rows]"), json!([4, ["0", "1"]]));
    assert_eq!(with(r#""1", "?""#, r#"sankoff(t, a, table(["0", "1"], ["0", "1"], [[0, 1], [5, 0]])).score"#), 10);
    let chance = |inner| with(inner, "exp(likelihood(t, a, lengths=probabilities).loglik)").as_f64().unwrap();
    assert!((chance(r#""1", "0""#) - 0.5 * 0.1 * 0.2 * 0.3 * 0.4).abs() < 1e-14);
    assert!((chance(r#""1", "?""#) - 0.5 * 0.1 * 0.2 * (0.3 * 0.4 + 0.7 * 0.6)).abs() < 1e-14);
    // With every node known, each length is the corrected distance between its ends.
    let rows = r#"["0000000011", "0000000000", "1110000001", "0000000001", "1000000001"]"#;
    let fitted =
        scratch.json(&format!("{data}; f = likelihood(t, alignment(names, {rows})); [f.parameters, f.length, len(f)]"));
    let wanted = -0.5 * (3.0 * 0.8_f64.ln() + 0.6_f64.ln());
    assert!(fitted[0] == 4 && (fitted[1].as_f64().unwrap() - wanted).abs() < 1e-3 && fitted[2] == 3, "{fitted}");
    assert!(
        scratch
            .error(
                "likelihood(newick(\"(a:0.6,b:0.1);\"), alignment([\"a\", \"b\"], [\"00\", \"01\"]), \
                 lengths=probabilities)"
            )
            .contains("from 0 to 0.5")
    );
}

#[test]
fn graphs_and_clusterings_can_be_typed_in() {
    let scratch = Scratch::new();
    let graph = r#"g = graph(names=["a", "b", "c", "d", "e"], edges=[["a", "b"], ["a", "c"], ["b", "c"], ["c", "d"]])"#;
    assert_eq!(scratch.json(&format!("{graph}; cliques(g)")), json!([["a", "b", "c"], ["c", "d"], ["e"]]));
    assert!(scratch.error(r#"graph(["a", "b"], [["a", "c"]])"#).contains("edge 1: the graph has no taxon `c`"));
    assert!(scratch.error(r#"clustering([["a"], ["b", "a"]])"#).contains("again in cluster 2"));
    let table = r#"x = table(["a", "b", "c", "d"], ["u", "v"], [[0, 0], [0, 1], [4, 0], [4, 1]])"#;
    let clusters =
        |arguments: &str| scratch.json(&format!("{table}; c = kmeans(x, {arguments}); t = trace(c); c.clusters"));
    let by_rows = r#"start=clustering([["a", "c"], ["b", "d"]])"#;
    assert_eq!(clusters(by_rows), json!([["a", "c"], ["b", "d"]]));
    assert_eq!(clusters(&format!("{by_rows}, method=greedy")), json!([["a", "b"], ["c", "d"]]));
    assert_eq!(clusters(r#"start=table(["p", "q"], ["v", "u"], [[0, 2], [1, 2]])"#), json!([["a", "c"], ["b", "d"]]));
}

#[test]
fn a_matrix_of_weights_stands_in_for_the_power() {
    let code = "d = dist(example()); a = least_squares(d); b = least_squares(d, weights=1 / d ^ 2)
        [compare(a, b).rf, abs(a.ssq - b.ssq) < 1e-9, \"given weights\" in cite(b)]";
    assert_eq!(Scratch::new().json(code), json!([0, true, true]));
}

#[test]
fn traces_show_the_working() {
    let scratch = Scratch::new();
    let data = r#"d = distances(["A", "B", "C", "D"], [[6], [4, 6], [11, 9, 11]])
        a = alignment(["w", "x", "y", "z"], ["AAAAACGT", "AAAAACGA", "CCAAACGT", "CCAAATGT"])
        five = dist(keep(example(), example().names[1..5]))"#;
    for (method, wanted) in [
        (
            "is_additive(d)",
            &["d(A, B) + d(C, D) = 6 + 11 = 17", "4 + 9 = 13", "11 + 6 = 17", "two largest are equal"][..],
        ),
        (
            "is_ultrametric(d)",
            &["d(A, B) = 6, d(A, C) = 4 and d(B, C) = 6. The two largest are equal", "The two largest differ by 2"],
        ),
        ("is_metric(d)", &["does not exceed 4 + 6 = 10"]),
        (
            r#"perfect_phylogeny(alignment(["1", "2", "3", "4", "5"], ["101", "010", "000", "010", "100"]))"#,
            &["O(1) = {1, 5}", "O(3) = {1}", "1 -1 0 1 2 0 -1 0 3 0 0 0"],
        ),
        ("parsimony(a, search=nni)", &["Neighbor 2 of 2", "scores 6 against 4", "local optimum"]),
        ("ml(a, model=\"JC\", search=dnaml)", &["The neighbor that swaps"]),
        ("least_squares(five)", &["would give a sum of squares"]),
        ("min_evolution(five)", &["Of the 12 trees that are one SPR move away", "The moves tried"]),
        ("fit(newick(\"(A,C,(B,D));\"), d)", &["A, B: x1 + x3 + x4 = 6", "3 x1 + 1 x2 + 2 x3 + 1 x4 + 1 x5 = 21"]),
        ("parsimony(a, search=bnb)", &["Score of each tree visited"]),
        ("pcc(graph(dist(example()), 0.06), 2, core=3)", &["Affinity (edges/members)"]),
        ("dist(a)", &["w and y differ at 2 of 8 sites, so p = 0.25", "-0.75 ln(1 - 4/3 * 2/8) = 0.304099"]),
        ("dist(a, model=k80)", &["-0.5 ln(1 - 2 * 1/8 - 2/8) - 0.25 ln(1 - 2 * 2/8)"]),
        (
            "bootstrap(nj(dist(a, model=p)), 3)",
            &["Replicate 3 draws the columns", "The replicate's tree", "of 3 trees"],
        ),
        (
            r#"ultrametric(distances(["B", "C", "F", "G"], [[28.4], [1, 28.4], [12.5, 28.4, 12.5]]), method=pivot)"#,
            &["From G, the distance to {B, F} is 12.5", "height 6.25", "From F, the distance to B is 1"],
        ),
    ] {
        let text = scratch.text(&format!("{data}; trace({method})")).split_whitespace().collect::<Vec<_>>().join(" ");
        wanted.iter().for_each(|part| assert!(text.contains(part), "{method} lacks `{part}`:\n{text}"));
    }
}
