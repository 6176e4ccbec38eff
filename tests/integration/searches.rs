//! The one rule by which every search stops.

use serde_json::Value;

use crate::common::Scratch;

/// With 200 sites, large enough for the set-up of each search to be cut short.
const LARGE: usize = 310;

const SEARCHES: [&str; 5] = [
    "parsimony(a, ",
    r#"ml(a, model="JC", "#,
    "least_squares(dist(a, model=p), ",
    "least_squares(dist(a, model=p), clock=true, ",
    "min_evolution(dist(a, model=p), ",
];

/// The tree of a search with these limits, and what was said. The tree's script must give the same tree.
fn searched(taxa: usize, search: &str, limits: &str) -> (Value, String) {
    let scratch = Scratch::new();
    let code =
        format!(r#"a = simulate(random_tree({taxa}), sites=200); t = {search}{limits}); save(script(t), "t.phy"); t"#);
    let (printed, messages) = scratch.outputs(&["--json", "-e", &code], 0);
    let tree: Value = serde_json::from_str(&printed).unwrap();
    let replayed: Value = serde_json::from_str(&scratch.outputs(&["--json", "t.phy"], 0).0).unwrap();
    assert_eq!((&replayed["newick"], &replayed["rounds"]), (&tree["newick"], &tree["rounds"]), "{code}");
    assert!(tree["newick"].is_string(), "{tree}");
    (tree, messages)
}

#[test]
fn without_time_every_search_gives_a_tree_and_says_so_in_the_same_words() {
    let note = "the search stopped at its time limit of 0 s, after 0 rounds; this is the best tree so far";
    for search in SEARCHES {
        for taxa in [12, LARGE] {
            let (tree, messages) = searched(taxa, search, "seconds=0");
            assert!(tree["rounds"] == 0 && messages.contains(note), "{search} on {taxa}: {messages}");
            let is_cut_short = taxa == LARGE && (search.starts_with("ml") || search.starts_with("least"));
            assert_eq!(messages.contains("are rough"), is_cut_short, "{search} on {taxa}: {messages}");
        }
    }
}

#[test]
fn wherever_the_time_ends_a_search_its_script_gives_the_same_tree() {
    for search in SEARCHES {
        for seconds in [0.01, 0.15] {
            searched(LARGE, search, &format!("seconds={seconds}"));
        }
    }
}

#[test]
fn a_limit_on_rounds_is_kept_and_needs_no_note() {
    for search in SEARCHES {
        let (tree, messages) = searched(50, search, "rounds=1");
        assert!(tree["rounds"] == 1 && !messages.contains("time limit"), "{search}: {tree}\n{messages}");
    }
}

#[test]
fn least_squares_fits_its_last_tree_exactly_after_any_number_of_rounds() {
    let code = format!(
        "d = dist(simulate(random_tree({LARGE}), sites=200), model=p); t = least_squares(d, rounds=1)
         abs(t.ssq / fit(t, d, power=2).ssq - 1)"
    );
    assert!(Scratch::new().json(&code).as_f64().unwrap() < 1e-12);
}
