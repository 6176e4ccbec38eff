//! compatible, perfect_phylogeny and clique, as a user calls them.

use crate::common::Scratch;
use serde_json::json;

/// Site 1 is constant, 2 and 3 agree, 4 conflicts with them, 5 sets one taxon apart and 6 has three states.
const SIX: &str = r#"a = alignment(["a", "b", "c", "d"], ["AAGCAA", "AAGTAC", "ACTCAG", "ACTTGG"])
"#;

#[test]
fn the_graph_names_sites_by_number() {
    let graph = Scratch::new().json(&format!("{SIX}compatible(sites(a, 2..4))"));
    assert_eq!((&graph["names"], &graph["edges"]), (&json!(["1", "2", "3"]), &json!([["1", "2"]])));
}

#[test]
fn a_clique_counts_two_state_sites_and_a_tree_fits_others_too() {
    let found = Scratch::new().json(&format!("{SIX}t = clique(a); [t.sites, t.length, compatible(t, a).sites]"));
    assert_eq!(found, json!([[2, 3, 5], 3, [1, 2, 3, 5, 6]]));
}

#[test]
fn a_verdict_gives_its_tree_or_its_witness() {
    let scratch = Scratch::new();
    let failed = scratch.json(&format!("{SIX}perfect_phylogeny(a)"));
    assert_eq!(failed["witness"], json!([2, 4]));
    assert!(failed["reason"].as_str().unwrap().contains("AC (a), AT (b), CC (c), CT (d)"));
    let tree = scratch.json(&format!("{SIX}perfect_phylogeny(sites(a, [1, 2, 3, 5])).tree.newick"));
    assert_eq!(tree, "(a:0,b:0,(c:0,d:1):2);");
}

#[test]
fn missing_cells_can_make_pairs_fit_that_do_not_fit_together() {
    // The quartets ab|cd, ac|de and ad|be fit in pairs, but no tree has all three.
    let code = r#"a = alignment(["a", "b", "c", "d", "e"], ["000", "0?1", "10?", "110", "?11"])
        t = clique(a); [len(compatible(a).edges), perfect_phylogeny(a).witness, t.count, t.optimal]"#;
    assert_eq!(Scratch::new().json(code), json!([3, [1, 2, 3], 2, false]));
}

#[test]
fn compatible_says_how_it_is_called() {
    let error = Scratch::new().error(r#"compatible(newick("(a,b,c);"))"#);
    assert!(error.contains("a tree alone") && error.contains("compatible(t, aln)"), "{error}");
}
