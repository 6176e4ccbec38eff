//! The clustering commands as users meet them.

use crate::common::Scratch;
use serde_json::json;

const SEVEN: &str = r#"d = distances(["A", "B", "C", "D", "E", "F", "G"],
    [[19], [27, 31], [8, 18, 26], [33, 36, 41, 31], [18, 1, 32, 17, 35], [13, 13, 29, 14, 28, 12]])"#;
const LINE: &str = r#"x = table(["a", "b", "c", "d", "e"], ["v"], [[0], [10], [1], [12], [2]])"#;
const HOLED: &str = r#"x = table(["a", "b", "flat"], ["p", "q", "r"], [[1, 2, 4], [3, "NA", 8], [5, 5, 5]])"#;

#[test]
fn upgma_weighs_clusters_by_size_and_wpgma_does_not() {
    let heights =
        |method| Scratch::new().json(&format!(r#"{SEVEN}; h = dist({method}(d)); [h["A", "B"], h["A", "E"]]"#));
    assert_eq!((heights("upgma"), heights("wpgma")), (json!([16.5, 34]), json!([15.75, 36.4375])));
}

#[test]
fn a_tree_is_cut_by_count_or_by_distance() {
    let scratch = Scratch::new();
    let sizes = scratch.json(&format!(
        "{SEVEN}; t = upgma(d); [len(cut(t, distance=16.5).clusters), len(cut(t, distance=16.4).clusters)]"
    ));
    assert_eq!(sizes, json!([3, 4]));
    assert_eq!(scratch.json(&format!("{SEVEN}; cut(upgma(d), 2).clusters[2]")), json!(["E"]));
    assert!(scratch.error(&format!("{SEVEN}; cut(nj(d), 2)")).contains("unrooted"));
    assert!(scratch.error(&format!("{SEVEN}; cut(upgma(d), 8)")).contains("k must be from 1 to 7"));
    assert!(scratch.error(&format!("{SEVEN}; cut(upgma(d))")).contains("`k` or `distance`"));
}

#[test]
fn centres_come_in_the_order_of_the_clusters() {
    let found = |code: &str| Scratch::new().json(&format!("{LINE}; {code}"));
    for method in ["lloyd", "greedy"] {
        let code = format!(
            r#"c = kmeans(x, 2, method={method}, start=["d", "b"]); [c.clusters, c.centers.values, c.distortion]"#
        );
        assert_eq!(found(&code), json!([[["a", "c", "e"], ["b", "d"]], [[1], [11]], 0.8]));
    }
    assert_eq!(found("c = kmedian(x, 2); [c.centers[1], c.cost]"), json!(["c", 4]));
    assert_eq!(found("c = kcenter(x, 1); [c.centers, c.cost]"), json!([["e"], 10]));
}

#[test]
fn missing_cells_are_left_out_or_named() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json(&format!(r#"{HOLED}; dist(x, model=manhattan)["a", "b"]"#)), json!(9));
    let error = scratch.error(&format!("{HOLED}; kmeans(x, 2)"));
    assert!(error.contains("row `b` is missing `q`") && error.contains("complete_rows"), "{error}");
    assert!(scratch.messages(&format!("{HOLED}; dist(x, model=pearson)")).contains("`flat` is constant"));
    assert!(
        scratch.error(&format!("{HOLED}; dist(x, model=spearman, undefined=error)")).contains("`flat` is constant")
    );
}

#[test]
fn one_edit_mends_a_triangle_with_a_tail() {
    let code = r#"d = distances(["a", "b", "c", "d"], [[1], [1, 1], [5, 5, 1]]); g = graph(d, 2); c = corrupted_cliques(g)
        [is_clique_graph(g).witness, c.edits, c.optimal, c.clusters, pcc(g, 2).edits, len(graph(d, 1).edges)]"#;
    assert_eq!(Scratch::new().json(code), json!([["a", "c", "d"], 1, true, [["a", "b", "c"], ["d"]], 1, 0]));
}

#[test]
fn every_method_takes_a_single_item_and_has_a_trace() {
    let code = r#"x = table(["a"], ["v"], [[1]]); d = dist(x); g = graph(d, 1); n = 0
        for c in [cut(hclust(d), 1), kmeans(x, 1), kmeans(x, 1, method=greedy), kmedian(d, 1), kcenter(d, 1),
                  corrupted_cliques(g), pcc(g, 1), cast(d, 1)] {
            if c.clusters == [["a"]] and len(trace(c).steps) > 0 { n = n + 1 }
        }
        n"#;
    assert_eq!(Scratch::new().json(code), json!(8));
}

#[test]
fn a_hopeless_core_is_refused_at_once() {
    let error = Scratch::new().error(r#"example("genes") |> dist |> graph(2) |> pcc(5, core=40)"#);
    assert!(error.contains("partitions of 40 vertices are too many"), "{error}");
}
