//! PhyloXML, NeXML and Auspice JSON.

use super::{assert_refused, assert_said, fixture, read};

#[test]
fn each_format_gives_the_tree_with_its_annotations() {
    for (name, format, inner) in [
        ("tree.phyloxml", "PhyloXML", "95:0.5"),
        ("tree.nexml", "NeXML", "95:0.5"),
        ("tree.json", "Auspice JSON", "NODE_1:0.5"),
    ] {
        let read = read(fixture(name));
        let expected = format!("(('Heron & co':1[&&NHX:country=Peru],Ibis:2){inner},Spoonbill:3);");
        assert_eq!((read.format.as_str(), read.shown()), (format, expected));
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    let changed = |name: &str, old: &str, new: &str| String::from_utf8(fixture(name)).unwrap().replace(old, new);
    assert_refused(&[
        (&changed("tree.phyloxml", ">2<", ">two<"), "line 13: `two` is no branch length"),
        (&changed("tree.phyloxml", "</phyloxml>", ""), "cut short"),
        (&changed("tree.phyloxml", "Ibis", "Spoonbill"), "two leaves are named `Spoonbill`"),
        (&changed("tree.nexml", "target=\"n4\"", "target=\"n3\""), "second parent"),
        (&changed("tree.nexml", "target=\"n4\"", "target=\"n9\""), "no node has the id `n9`"),
        (&changed("tree.json", "\"div\": 3}", "\"div\": 3"), "the JSON is damaged"),
    ]);
    assert_said(&[(&changed("tree.json", "\"div\": 3", "\"year\": 3"), "no lengths")]);
}

#[test]
fn a_ladder_needs_no_stack() {
    const LEAVES: usize = 20_000;
    let nested = |open: &dyn Fn(usize) -> String, close: &str| (1..LEAVES).map(open).collect::<String>() + close;
    let xml = nested(&|leaf| format!("<clade><clade><name>t{leaf}</name></clade>"), "<clade><name>t0</name></clade>");
    let xml = format!("<phyloxml><phylogeny>{xml}{}</phylogeny></phyloxml>", "</clade>".repeat(LEAVES - 1));
    let json = nested(&|leaf| format!(r#"{{"children":[{{"name":"t{leaf}"}},"#), r#"{"name":"t0"}"#);
    let json = format!(r#"{{"tree":{json}{}}}"#, "]}".repeat(LEAVES - 1));
    assert_eq!([xml, json].map(|text| read(text).trees()[0].taxa().len()), [LEAVES; 2]);
}
