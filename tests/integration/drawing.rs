//! Values as they print, and figures as text and SVG.

use crate::common::Scratch;
use insta::assert_snapshot;
use unicode_width::UnicodeWidthStr;

const TREE: &str =
    r#"t = newick("((Ape:0.1,日本猿:0.2)95:0.05,(Lémur:0.3,Dog:-0.01,Elk:0.1)70/80:0.001,(Fox:0.2,Gnu:0):0.1);")"#;
const TABLE: &str = r#"x = table(["g1", "g2", "g3", "g4"], ["early", "mid", "late"], [[-2, 0, 2], [2, 0.5, -1], [-1.5, 0, 1], [2, 1, -2]])"#;

#[test]
fn trees_print_with_supports_polytomies_and_a_scale() {
    let scratch = Scratch::new();
    assert_snapshot!(
        "trees",
        scratch.text(&format!(r#"{TREE}; t; draw(t, lengths=false); newick("(a,(b,c)inner);"); newick("a;")"#))
    );
    let (ascii, _) = scratch.outputs(&["--ascii", "-e", "random_tree(300); heatmap(dist(random_tree(4)))"], 0);
    assert!(ascii.is_ascii() && ascii.contains("+--"));
}

#[test]
fn tables_alignments_and_heat_maps_line_up() {
    let code = format!(
        r#"{TREE}; {TABLE}; x; heatmap(x, order=upgma(x)); distances(["é", "日本", "c"], [[0.5], [10, 2.25]])
        alignment(["one", "三"], ["0{{12}}1-0101010101", "0111?101010101"]); [t, 1, "a"]"#
    );
    assert_snapshot!("tables", Scratch::new().text(&code));
}

#[test]
fn large_values_are_abridged_within_the_width() {
    let scratch = Scratch::new();
    let long_name = format!(r#"rename(t, t.names[1], "{}")"#, "long".repeat(40));
    for code in [
        "t",
        "dist(t)",
        "simulate(t, sites=500)",
        "1..100000",
        "trace(nj(dist(t)))",
        "t.names + t.names + t.names + t.names + t.names + t.names",
        &format!("dist({long_name})"),
    ] {
        let text = scratch.text(&format!("t = random_tree(500); {code}"));
        assert!(text.lines().count() < 100 && text.contains("`view`"), "{code}:\n{text}");
        assert!(text.lines().all(|line| line.width() <= 80), "{code}:\n{text}");
    }
    let drawn = scratch.text(&format!("t = random_tree(500); draw({long_name})"));
    assert!(drawn.lines().count() > 500 && drawn.contains(&"long".repeat(40)));
}

#[test]
fn names_cannot_act_on_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("evil.nwk", "('a\x1b[2J':1,'b\x07':2,c:3,d:1);");
    let text = scratch.text(r#"t = load("evil.nwk"); d = dist(t); t; d; t.names; heatmap(d, order=t); trace(nj(d)); simulate(t, sites=3); [t]"#);
    assert!(text.contains(r"a\u{1b}[2J") && !text.contains(['\x1b', '\x07']), "{text}");
}

#[test]
fn a_heat_map_needs_an_order_on_its_own_rows() {
    let error = Scratch::new().error(&format!(r#"{TABLE}; heatmap(x, order=newick("(g1,g2,g5);"))"#));
    assert!(error.contains("only the tree has `g5`"), "{error}");
}

#[test]
fn figures_are_saved_as_svg_with_names_escaped() {
    let scratch = Scratch::new();
    let code = format!(
        r#"{TABLE}; save(newick("(('<b>&':1,b:2)95:1,c:1,d:0.5);"), "tree.svg"); save(heatmap(x, order=upgma(x)), "map.svg")"#
    );
    scratch.text(&code);
    assert_snapshot!("tree_svg", scratch.read("tree.svg"));
    let map = scratch.read("map.svg");
    let order: Vec<&str> =
        map.split('>').filter_map(|text| text.strip_suffix("</text")).filter(|text| text.starts_with('g')).collect();
    assert_eq!(serde_json::json!(order), scratch.json(&format!("{TABLE}; upgma(x).names")));
    assert!(scratch.error(r#"save([1], "list.svg")"#).contains("list"));
}
