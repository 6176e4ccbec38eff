use proptest::prelude::*;

use super::*;
use crate::session::Session;

fn completer() -> Completer {
    let mut session = Session::new();
    session.run(r#"apes = example("apes"); d = example("textbook"); tree = nj(d); s = summary(apes)"#).unwrap();
    session.run(r#"fn grow(rows, model="k80") { nj(dist(rows, model=model)) }"#).unwrap();
    Completer::new(&session)
}

#[test]
fn columns_and_their_cells_complete() {
    let mut session = Session::new();
    session
        .run(r#"t = extract(newick("(Peru_1,Palau_2,Chad_3);"), '(?<country>.*)_(?<count>.)'); m = t.metadata"#)
        .unwrap();
    let completer = Completer::new(&session);
    for (code, wanted) in [
        ("keep(t, where='count > 1 and cou", &["count", "country"][..]),
        ("t |> drop(where='country in [\"Chad\", \"P", &["Palau\"", "Peru\""]),
        ("subsample(t, 2, by=\"countr", &["country\""]),
        ("m[\"Peru_1\", \"countr", &["country\""]),
        ("m[\"Ch", &["Chad_3\""]),
    ] {
        assert_eq!(completer.complete(code).1, wanted, "{code}");
    }
}

#[test]
fn each_place_has_its_own_candidates() {
    let completer = completer();
    for (code, wanted) in [
        ("bion", &["bionj("][..]),
        ("d |> bion", &["bionj"]),
        ("d |> neighbor_j", &["neighbor_joining"]),
        ("nj(ap", &["apes"]),
        ("nj(d, ", &["apes", "d", "negative=", "s", "tree"]),
        ("d |> nj(neg", &["negative="]),
        ("nj(d, negative=", &["keep", "zero"]),
        ("apes |> dist(gaps=complete, model=k", &["k80"]),
        ("tree.n", &["names", "newick"]),
        ("s.frequencies.", &["A", "C", "G", "T"]),
        ("keep(apes, [\"Human\", \"G", &["Gibbon\"", "Gorilla\""]),
        ("len(apes) + d[\"", &["A\"", "B\"", "C\"", "D\""]),
        ("load(\"gram", &["grammar/"]),
        ("run \"grammar/acc", &["grammar/accepted.txt\""]),
        ("help lang", &["language"]),
        ("apes |> gro", &["grow"]),
        ("map([apes], gro", &["grow"]),
        ("grow(apes, mo", &["model="]),
        ("fn f(alpha) { 2 * alp", &["alpha"]),
        ("rm t", &["tree"]),
        ("und", &["undo"]),
        ("1 # bion", &[]),
    ] {
        assert_eq!(completer.complete(code).1, wanted, "{code}");
    }
}

#[test]
fn the_hint_is_what_is_still_to_be_given() {
    let completer = completer();
    assert_eq!(completer.hint("nj(").unwrap(), "d, negative=keep|zero)");
    assert_eq!(completer.hint("d |> nj(").unwrap(), "negative=keep|zero)");
    assert_eq!(completer.hint("nj(dist(apes), negative=").unwrap(), "keep|zero");
    assert_eq!(completer.hint("grow(").unwrap(), "rows, model=\"k80\")");
    assert_eq!(completer.hint("nj(d)"), None);
}

proptest! {
    #![proptest_config(crate::testing::cases(300))]

    #[test]
    fn half_typed_code_is_coloured_whole_and_completed_in_place(
        code in "(nj|d|é|1|\\.|\\(|\\)|\\[|\"|'|\\|>|=|,|\n|#| |\\\\){0,10}",
    ) {
        let session = Session::new();
        let coloured: String =
            highlight(&code, session.registry()).into_iter().map(|(bytes, _)| &code[bytes]).collect();
        prop_assert_eq!(&coloured, &code);
        let (start, candidates) = Completer::new(&session).complete(&code);
        prop_assert!(candidates.iter().all(|candidate| candidate.starts_with(&code[start..])));
    }
}
