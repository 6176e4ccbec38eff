//! Lists, strings, records, and lists of gene trees.

use serde_json::json;

use crate::common::Scratch;

const GENES: &str = r#"ts = [newick("((a,b)90,(c,o1)20,o2);"), newick("((a,c),b,o2);"), newick("((a,b),c,d);")]"#;

#[test]
fn lists_and_strings_have_their_values() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        (r#"join(sort(unique(split("b,a,b,B", ","))), "+")"#, json!("B+a+b")),
        (
            r#"[split("é,,x", ","), split("éx", ""), reverse("abc"), reverse(1..3)]"#,
            json!([["é", "", "x"], ["é", "x"], "cba", [3, 2, 1]]),
        ),
        (r#"sort(["x", "y", "z"], by=[[2, 1], [1, 5], [2, 1]])"#, json!(["y", "x", "z"])),
        (r#"sort(table(["g"], ["a", "b", "c"], [["NA", 3, -1]])["g"])"#, json!([-1, 3, null])),
        (r#"unique([1, "1", [1], 1, [1], 0, -0])"#, json!([1, "1", [1], 0])),
        (
            r#"[replace("a_12_b", '_(\d+)_', '-$1-'), stem("x/y.v2.fasta.gz"), stem("z")]"#,
            json!(["a-12-b", "y.v2", "z"]),
        ),
    ] {
        assert_eq!(scratch.json(code), wanted, "{code}");
    }
    assert!(scratch.error(r#"sort([1, "a"])"#).contains("have no order"));
    assert!(scratch.error(r#"replace("ab", "(a)", '$1_x')"#).contains("no group `1_x`"));
}

#[test]
fn records_print_and_save_as_a_table() {
    let scratch = Scratch::new();
    let text = scratch.text(r#"rows = [record(gene="g${i}", sites=10 * i) for i in 1..2]; save(rows, "r.csv"); rows"#);
    assert_eq!(scratch.read("r.csv"), "gene,sites\ng1,10\ng2,20\n");
    assert!(text.lines().any(|line| line.split_whitespace().collect::<Vec<_>>().ends_with(&["g2", "20"])), "{text}");
}

#[test]
fn each_tree_of_a_list_is_asked_for_the_names_that_it_has() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        (r#"map(drop(ts, "o1"), len)"#, json!([4, 4, 4])),
        (r#"map(keep(ts, ["o1", "o2"]), len)"#, json!([2, 1])),
        (r#"["x" in t for t in rename(ts, "o2", "x")]"#, json!([true, true, false])),
        (r#"[t.rooted for t in root(ts[2..3], ["o1", "o2"][2])]"#, json!([true, false])),
        (r#"root(ts[1..2], ["c", "o1"])[2].newick"#, json!("(c,((b,o2),a));")),
        (r#"[t.rooted for t in root(ts[2..3], ["a", "b"])]"#, json!([false, true])),
        (r#"[v.type for v in is_monophyletic(ts, ["o1", "o2"])]"#, json!(["verdict", "verdict", "nothing"])),
        ("collapse([ts[1], newick(\"(a,b,c);\")], support=50)[1].newick", json!("((a,b)90,c,o1,o2);")),
        (r#"[v.holds for v in is_monophyletic(ts, ["a", "b"])]"#, json!([true, false, true])),
        (
            r#"[t.score for t in fitch(ts[2..3], alignment(["a", "b", "c", "d", "o2"], ["A", "A", "C", "C", "C"]))]"#,
            json!([2, 1]),
        ),
    ] {
        assert_eq!(scratch.json(&format!("{GENES}; {code}")), wanted, "{code}");
    }
    for code in [r#"drop(ts, "o3")"#, r#"root(ts, "o3")"#] {
        assert!(scratch.error(&format!("{GENES}; {code}")).contains("has a taxon `o3`"), "{code}");
    }
    assert!(
        scratch
            .messages(&format!(r#"{GENES}; x = keep(ts, "o1")"#))
            .contains("left out 2 items with no taxon left: 2, 3")
    );
}

#[test]
fn resolving_keeps_the_paths_and_monophyly_names_the_intruders() {
    let scratch = Scratch::new();
    let code = r#"t = newick("((a:1,b:2,c:3,d:4,e:5)70:1,f:1,g:1,h:1);"); r = resolve(t)
        [summary(r).polytomies, max(abs(dist(r) - dist(t))), len(neighbors(r)), collapse(r, length=0) == t]"#;
    assert_eq!(scratch.json(code), json!([0, 0, 10, true]));
    let witness =
        |tree: &str, names: &str| scratch.json(&format!("is_monophyletic(newick(\"{tree}\"), {names}).witness"));
    assert_eq!(witness("(((a,b),c),d);", r#"["c", "d"]"#), json!(["a", "b"]));
    assert_eq!(witness("((a,b),c,d);", r#"["c", "d"]"#), json!([]));
}

#[test]
fn strict_phylip_gives_each_name_ten_characters() {
    let scratch = Scratch::new();
    let save = |names: &str| format!(r#"save(alignment({names}, ["ACGT", "ACGA"]), "a.phy", format=phylip_strict)"#);
    assert!(scratch.messages(&save(r#"["Homo sapiens", "Pan"]"#)).contains("`Homo sapiens` to `Homo sapie`"));
    assert_eq!(scratch.read("a.phy"), "2 4\nHomo sapie ACGT\nPan        ACGA\n");
    assert_eq!(scratch.json(r#"load("a.phy").names"#), json!(["Homo sapie", "Pan"]));
    assert!(scratch.error(&save(r#"["Drosophila a", "Drosophila b"]"#)).contains("have the same"));
}
