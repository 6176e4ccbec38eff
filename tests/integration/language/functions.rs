//! Users' functions, comprehensions and `map`.

use serde_json::json;

use crate::common::Scratch;

const TREE: &str = "fn tree(a, m=k80) { d = dist(a, model=m); nj(d) }";

#[test]
fn functions_and_comprehensions_have_their_values() {
    let scratch = Scratch::new();
    for (code, wanted) in [
        ("fn = 3; by = 2; record = 1; fn * by * record", json!(6)),
        ("[x * x for x in 1..9 by 2 if x != 5]", json!([1, 9, 49, 81])),
        ("[[x * y for y in 1..x] for x in 1..3]", json!([[1], [2, 4], [3, 6, 9]])),
        ("fn f(a, b=a + 1) { a * b }; [f(2), f(2, 5), f(b=1, a=7), 3 |> f]", json!([6, 10, 7, 12])),
        ("fn fact(n) { if n < 2 { 1 } else { n * fact(n - 1) } }; fact(10)", json!(3_628_800)),
        ("x = 1; fn f() { x = x + 1; x }; [f(), [x for x in [5]], x]", json!([2, [5], 1])),
        ("fn double(x) { 2 * x }; [map(1..3, double), map([[1], [2, 3]], len)]", json!([[2, 4, 6], [1, 2]])),
        ("fn nj(x) { 1 }; a = nj(0); rm nj; [a, len(nj(example(\"textbook\")))]", json!([1, 4])),
        (
            "fn g(a, m) { dist(a, model=m).model }; fn f(m=p) { g(example(), m) }; p = 1; [f(), f(k80)]",
            json!(["p", "k80"]),
        ),
        ("fn inverse(x) { 1 / x }; map([2, 0, 4], inverse, failed=skip)", json!([0.5, 0.25])),
    ] {
        assert_eq!(scratch.json(code), wanted, "{code}");
    }
}

#[test]
fn recipes_see_through_functions_and_maps() {
    let scratch = Scratch::new();
    for made in ["tree(a)", "map([a], tree)[1]", "[tree(x) for x in [a]][1]"] {
        let code = format!(
            "{TREE}; a = example(); t = {made}; u = nj(dist(a, model=k80))
            [bootstrap(t, 20).newick == bootstrap(u, 20).newick, cite(t) == cite(u), trace(t).steps == trace(u).steps]"
        );
        assert_eq!(scratch.json(&code), json!([true, true, true]), "{made}");
        let script = scratch.json(&format!("{TREE}; a = example(); script({made})"));
        assert_eq!(scratch.json(script.as_str().unwrap()), scratch.json("nj(dist(example(), model=k80))"));
    }
}

#[test]
fn a_function_is_kept_in_a_session_file() {
    let scratch = Scratch::new();
    scratch.text(&format!("{TREE}; r = [record(n=len(tree(a))) for a in [example()]]; save_session(\"s.physh\")"));
    assert_eq!(scratch.json("open_session(\"s.physh\"); [r[1].n, len(tree(example(), m=p))]"), json!([8, 8]));
}

#[test]
fn an_error_names_the_item_and_the_call() {
    let scratch = Scratch::new();
    scratch.write("g1.fa", ">a\nAC\n>b\nAA\n").write("g2.fa", ">a\nAC\n>b\nA\n").write("g3.fa", ">a\nA\n>b\nAC\n");
    for code in ["[tree(load(f)) for f in files(\"g*.fa\")]", "map(map(files(\"g*.fa\"), load), tree)"] {
        let error = scratch.error(&format!("{TREE}; {code}"));
        assert!(
            ["item 2 of 3", "`g2.fa`", "call of `tree`", "not aligned"].iter().all(|part| error.contains(part)),
            "{error}"
        );
    }
    assert!(scratch.error("fn f(x) { len(x) }; f(table)").contains("`table` is not defined"));
    assert!(scratch.error("files(\"none*\")").contains("no file matches `none*`"));
}

#[test]
fn recursion_without_end_is_refused_on_any_thread() {
    let scratch = Scratch::new();
    let nested = format!("{}f(x){}", "[1 + ".repeat(25), "][1]".repeat(25));
    for body in ["f(x + 1)", "[f(y) for y in [x, x]]", "map([x, x], f)", &nested] {
        assert!(scratch.error(&format!("fn f(x) {{ {body} }}; map(1..4, f)")).contains("deep"), "{body}");
    }
}

#[test]
fn the_number_of_threads_changes_no_result_and_no_order() {
    let code = "fn draw_one(n) { print(n); random_tree(n) |> simulate(sites=50) |> ml(search=fast) }
        ts = map(4..12, draw_one); [ts, random_tree(4), [random_tree(5) == random_tree(5) for i in 1..3]]";
    let scratch = Scratch::new();
    let [one, five] = ["1", "5"].map(|threads| scratch.outputs(&["--json", "--threads", threads, "-e", code], 0));
    assert_eq!(one, five);
    assert!(one.0.starts_with("4\n5\n6\n") && one.0.ends_with("[false,false,false]]\n"), "{}", one.0);
}

#[test]
fn check_looks_into_functions() {
    let code = "fn f(a) { nj(a, negativ=zero) + later + unknown }\nlater = 1\nf(1, 2)\nmap([1], missing)";
    let (_, errors) = Scratch::new().outputs(&["--check", "-e", code], 1);
    let causes = ["no argument `negativ`", "`unknown` is not defined", "too many for f", "no command `missing`"];
    assert!(causes.iter().all(|cause| errors.contains(cause)) && !errors.contains("`later` is not"), "{errors}");
}
