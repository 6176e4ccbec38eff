//! The language and its everyday commands, through the binary.

mod arithmetic;
mod functions;
mod lists;

use crate::common::Scratch;
use serde_json::json;

const TREE: &str = r#"t = newick("((a:1,b:2)90:1,(c:3,d:4)80:2,e:5);")"#;

#[test]
fn expressions_have_their_usual_values() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        ("[1 + 2 * 3 - -4 / 2, (1 + 2) * 3, 7 - 2 - 1]", json!([9, 9, 4])),
        ("[1..3, 3..1, (1..9)[[2, 4]], [1] + [2]]", json!([[1, 2, 3], [], [2, 4], [1, 2]])),
        (
            "[1 < 2 and not 2 <= 1, false and 1 / 0 == 1, true or x, [1, \"a\"] == [1, \"a\"]]",
            json!([true, false, true, true]),
        ),
        (
            r#"n = 3; ["${n} of ${[n, 0.1 + 0.2]}" + "!", '${n}\n', "\d\t"]"#,
            json!(["3 of [3, 0.3]!", "${n}\\n", "\\d\t"]),
        ),
        ("s = 0\nfor i in 1..5 { if i == 2 { s = s + 10 } else if i > 3 { s = s + i } }\ns", json!(19)),
        ("x = if 1 > 2 { \"a\" } else { \"b\" }; x", json!("b")),
        ("2 + 3; _ * 2", json!(10)),
        ("1..4\n  |> sum == 10", json!(true)),
        (
            "[min(3, [1, 2]), max([[4], [5]]), mean(1..4), abs(-2), round(2 / 3, 2), len(\"größe\")]",
            json!([1, 5, 2.5, 2, 0.67, 5]),
        ),
        ("len = 3; len([len])", json!(1)),
        ("x = 1; x = 2; rm x; undo; undo; x", json!(1)),
        (r#"m = "K80"; [dist(example(), model=m).model, dist(example(), model=P).model]"#, json!(["k80", "p"])),
        (
            r#"x = table(["g"], ["u", "v"], [[1, "NA"]]); [x["g", "u"], x.values, mean(x["g"])]"#,
            json!([1, [[1, null]], 1]),
        ),
    ] {
        assert_eq!(scratch.json(code), wanted, "{code}");
    }
}

#[test]
fn errors_show_the_place_and_a_way_out() {
    let scratch = Scratch::new();
    let scripts = [
        "d <- 1",
        "d = example(\"textbook\")\nupmga(d)",
        "example() |> dist(model=k81)",
        "example() |> dist(modle=k80)",
        "tree = 1\ntre",
        "example(\"textbook\") |> nj |> nj",
        "nj()",
        "nj(example(\"textbook\")).lenght",
        "example(\"textbook\")[\"A\", \"E\"]",
        "[1, 2][0]",
        "1 / (2 - 2)",
        "1..1e9",
        "x = []\nfor i in 1..100 { x = [x] }",
        "\"n\" + 1",
        "distances([\"a\", \"b\"], [[0, 1], [2, 0]])",
        "assert(1 > 2, \"too \u{1b}[31msmall\")",
    ];
    let errors = scripts.map(|script| scratch.write("bad.phy", script).outputs(&["bad.phy"], 1).1);
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_matrix_can_be_typed_in_any_of_its_shapes() {
    for rows in ["[[1], [2, 3]]", "[[], [1], [2, 3]]", "[[0], [1, 0], [2, 3, 0]]", "[[0, 1, 2], [1, 0, 3], [2, 3, 0]]"]
    {
        assert_eq!(
            Scratch::new().json(&format!(r#"distances(["a", "b", "c"], {rows}).values"#)),
            json!([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
        );
    }
}

#[test]
fn taxa_are_kept_dropped_and_renamed_by_name() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        (r#"keep(t, ["d", "a", "e"]).newick"#, json!("(a:2,d:6,e:5);")),
        (r#"drop(t, "e").newick"#, json!("(a:1,b:2,(c:3,d:4)80:3);")),
        (r#"keep([t, t], matching="[ab]")[2].newick"#, json!("(a:1,b:2);")),
        (r#"keep(dist(t), ["a", "d"]).values"#, json!([[0, 8], [8, 0]])),
        (r#"rename(t, ["a", "b"], ["b", "a"]).names"#, json!(["b", "a", "c", "d", "e"])),
        (r#"rename(dist(t), matching="^([ab])$", to="x$1").names"#, json!(["xa", "xb", "c", "d", "e"])),
    ] {
        assert_eq!(scratch.json(&format!("{TREE}; {code}")), wanted, "{code}");
    }
    for (code, cause) in [
        (r#"keep(t, "z")"#, "no taxon `z`"),
        ("drop(t, t.names)", "no taxon would be left"),
        (r#"rename(t, "a", "b")"#, "used twice"),
        (r#"keep(t, matching="(")"#, "unclosed group"),
    ] {
        assert!(scratch.error(&format!("{TREE}; {code}")).contains(cause), "{code}");
    }
}

#[test]
fn sites_are_chosen_trimmed_and_joined() {
    let scratch = Scratch::new();
    let setup = r#"a = alignment(["x", "y", "z"], ["AC-T", "A--T", "ACNG"])"#;
    let rows = |code: &str| scratch.json(&format!("{setup}; {code}.rows"));
    assert_eq!(rows("sites(a, [4, 1, 4])"), json!(["TAT", "TAT", "GAG"]));
    assert_eq!(rows("trim(a)"), json!(["ACT", "A-T", "ACG"]));
    assert_eq!(rows("trim(a, gaps=0)"), json!(["AT", "AT", "AG"]));
    assert_eq!(
        rows(r#"concat(a, alignment(["w", "x"], ["GG", "CC"]))"#),
        json!(["AC-TCC", "A--T--", "ACNG--", "----GG"])
    );
    assert_eq!(rows(r#"concat([alignment("x", "01"), alignment("x", "{23}4")])"#), json!(["01{23}4"]));
    assert!(scratch.error(&format!("{setup}; sites(a, 5)")).contains("from 1 to 4"));
    assert_eq!(scratch.json(&format!("{setup}; s = summary(a); [s.sites, s.variable, s.gaps]")), json!([4, 1, 0.25]));
}

#[test]
fn a_tree_builder_says_which_distances_it_took() {
    assert!(Scratch::new().messages("nj(example())").contains("jc69"));
}

#[test]
fn a_loop_does_not_repeat_its_notes_for_ever() {
    let notes = Scratch::new().messages("for i in 1..50 { t = upgma(example()) }");
    assert!(notes.lines().count() == 6 && notes.ends_with("not shown\n"), "{notes}");
}
