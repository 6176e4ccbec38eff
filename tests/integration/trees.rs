//! The tools for working with trees, as users call them.

use crate::common::Scratch;
use serde_json::json;

const SUPPORTED: &str = r#"t = newick("(a:1,b:1,((c:1,d:9)95:1,e:1)60:1);")"#;

/// The Newick text of `code`, in which `t` is the given tree.
fn newick_of(tree: &str, code: &str) -> serde_json::Value {
    Scratch::new().json(&format!(r#"t = newick("{tree}"); ({code}).newick"#))
}

#[test]
fn a_root_halves_its_branch_and_supports_follow_their_splits() {
    let tree = "(a:1,b:1,((c:1,d:9)95:1,e:1)60:1);";
    assert_eq!(newick_of(tree, r#"root(t, "c")"#), "(c:0.5,(d:9,(e:1,(a:1,b:1)60:1)95:1):0.5);");
    assert_eq!(newick_of(tree, r#"root(t, ["b", "a"])"#), "((a:1,b:1)60:0.5,((c:1,d:9)95:1,e:1)60:0.5);");
    assert_eq!(newick_of(tree, r#"root(t, clade=["c", "e"])"#), "(((c:1,d:9)95:1,e:1)60:0.5,(a:1,b:1)60:0.5);");
    assert_eq!(newick_of(tree, "midpoint(midpoint(t))"), "(((e:1,(a:1,b:1)60:1)95:1,c:1):3,d:6);");
    assert_eq!(newick_of("((a:1,b:1):3,c:4);", r#"root(t, "c")"#), "(c:4,(a:1,b:1):3);");
}

#[test]
fn a_bad_outgroup_is_explained() {
    let error = |code: &str| Scratch::new().error(&format!("{SUPPORTED}; {code}"));
    assert!(error(r#"root(t, ["c", "e"])"#).contains("also has `d`"));
    assert!(error("root(t, t.names)").contains("all taxa"));
    assert!(error("root(t, [])").contains("empty"));
    assert!(error("root(t)").contains("midpoint"));
    assert!(error(r#"midpoint(newick("(a,b,c);"))"#).contains("no branch lengths"));
}

#[test]
fn rerooting_keeps_the_fields_that_still_hold() {
    let code = r#"t = fit(newick("(A,C,(B,D));"), example("textbook")); midpoint(t).ssq == t.ssq"#;
    assert_eq!(Scratch::new().json(code), true);
}

#[test]
fn collapse_reads_lists_and_proportions() {
    let tree = "(a,b,((c,d)95/60,e)20/80);";
    assert_eq!(newick_of(tree, "collapse(t, support=70)"), "(a,b,(c,d,e)20/80);");
    assert_eq!(newick_of(tree, "collapse(t, support=70, position=1)"), "(a,b,(c,d)95/60,e);");
    for limit in [70.0, 0.7] {
        assert_eq!(newick_of("(a,b,((c,d)0.7,e)0.69);", &format!("collapse(t, {limit})")), "(a,b,(c,d)0.7,e);");
    }
    assert_eq!(newick_of("(((a:1,b:1)50:2,c:3)99:1,d:4);", "collapse(t, 70)"), "((a:3,b:3,c:3)99:1,d:4);");
    assert_eq!(newick_of("((a,b)50,(c,d));", "collapse(t, 70)"), "(a,b,c,d);");
    assert!(Scratch::new().error("collapse(random_tree(6), support=70)").contains("no supports"));
}

#[test]
fn a_clade_of_an_unrooted_tree_may_lie_across_its_top() {
    assert_eq!(newick_of("(a:1,b:2,(c:1,d:1):1);", r#"clade(t, ["a", "b"])"#), "(a:1,b:2);");
}

#[test]
fn other_leaves_are_named_with_the_way_out() {
    let scratch = Scratch::new();
    let trees = r#"a = newick("(a,b,(c,(d,x)));"); b = newick("(a,c,(b,(d,y)));")"#;
    let error = scratch.error(&format!("{trees}; compare(a, b)"));
    assert!(["`x`", "`y`", "shared=true"].iter().all(|part| error.contains(part)), "{error}");
    let shared = scratch.json(&format!("{trees}; c = compare(a, b, shared=true); [c.leaves, c.rf, c.nrf, c.quartets]"));
    assert_eq!(shared, json!([4, 2, 1, 1]));
    assert!(scratch.error(&format!("{trees}; consensus([a, a, b])")).contains("tree 3"));
}

#[test]
fn a_rooted_consensus_counts_clades() {
    let sample = r#"[t, t, newick("(a,(b,(c,d)));")]"#;
    assert_eq!(newick_of("(((a,b),c),d);", &format!("consensus({sample})")), "(a,b,(c,d)100);");
    assert_eq!(newick_of("(((a,b),c),d);", &format!("consensus({sample}, rooted=true)")), "(((a,b)66.67,c)66.67,d);");
}

#[test]
fn counts_are_exact_and_hopeless_lists_are_refused() {
    let scratch = Scratch::new();
    let counts = scratch.json("[count_trees(1), count_trees(12), count_trees(20, rooted=true)]");
    assert_eq!(counts, json!([1, 654_729_075, "8200794532637891559375"]));
    assert!(scratch.error("all_trees(random_tree(12).names)").contains("654729075"));
    assert!(scratch.error("neighbors(random_tree(1000), move=spr)").contains("3974042"));
    assert!(scratch.error("count_trees(1e15)").contains("limit"));
    assert!(scratch.error("random_tree(1e15)").contains("memory"));
    assert!(scratch.error(r#"neighbors(newick("(a,b,(c,d,e));"))"#).contains("{c, d, e}"));
}

#[test]
fn a_deep_ladder_is_no_trouble() {
    const LEAVES: usize = 30_000;
    let rungs: String = (1..LEAVES).map(|leaf| format!(",t{leaf}:1):1")).collect();
    let scratch = Scratch::new();
    scratch.write("ladder.nwk", format!("{}t0:1{rungs};", "(".repeat(LEAVES - 1)));
    let code = r#"t = load("ladder.nwk"); u = t |> root("t0") |> ladderize |> midpoint |> collapse(length=0)
        compare(consensus([t, u, unroot(t)]), support(t, [u], kind=transfer)).rf"#;
    assert_eq!(scratch.json(code), 0);
}

#[test]
fn the_smallest_trees_pass_through_every_tool() {
    let code = r#"for n in 1..3 {
        t = random_tree(n)
        for u in [unroot(t), ladderize(t), clade(t, t.names), collapse(t, 70, 0), consensus(t), support(t, t)] {
            assert(len(u.names) == n and compare(t, u).rf == 0 and len(neighbors(u, move=spr)) == 0, "changed")
        }
    }
    len(neighbors(t, rooted=true))"#;
    assert_eq!(Scratch::new().json(code), 2);
}
