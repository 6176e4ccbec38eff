//! What is made from recipes: scripts, citations and the bootstrap.

use crate::common::Scratch;
use serde_json::json;

#[test]
fn a_script_holds_what_is_needed_and_nothing_else() {
    let code = r#"junk = 1; a = example("apes"); n = 20; t = a |> dist(model=K80) |> nj; t = bootstrap(t, replicates=n); script(t)"#;
    let wanted = "a = example(name=apes)\nt = nj(dist(a, model=k80))\nt_2 = bootstrap(t, replicates=20, seed=1)\nt_2\n";
    assert_eq!(Scratch::new().json(code), format!("# Made with physh {}.\n{wanted}", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_script_rebuilds_its_value_under_any_seed() {
    let scratch = Scratch::new();
    for code in [
        "random_tree(3); x = simulate(random_tree(6), sites=50) |> nj",
        "x = []\nfor t in [random_tree(4), random_tree(5)] { x = x + [-t.length * 2, \"${t.names[1]} \\${}\"] }",
        "x = random_tree(5)\nfor i in 1..3000 { x = ladderize(x) }",
        "ls = keep(example(), example().names[2..7]) |> sites(5..40); x = ls",
        "x = not (len(example()) > 3 or false)",
    ] {
        let original = scratch.json(&format!("{code}\nsave(script(x), \"x.phy\"); x"));
        let replayed = scratch.outputs(&["--json", "--seed", "99", "x.phy"], 0).0;
        assert_eq!(serde_json::from_str::<serde_json::Value>(&replayed).unwrap(), original, "{code}");
    }
}

#[test]
fn a_replay_warns_of_a_changed_input() {
    let scratch = Scratch::new();
    scratch.write("t.nwk", "(a,b,c);").text(r#"save(script(load("t.nwk")), "again.phy")"#);
    assert_eq!(scratch.outputs(&["again.phy"], 0).1, "");
    assert!(scratch.write("t.nwk", "(a,b,d);").outputs(&["again.phy"], 0).1.contains("warning"));
}

#[test]
fn the_history_is_what_succeeded() {
    assert_eq!(
        Scratch::new().outputs(&["--json", "--set", "n=2", "-e", "x = n + 1  # three\nls; history()"], 0).0,
        "\"n = 2\\nx = n + 1\\n\"\n"
    );
}

#[test]
fn a_citation_names_just_the_methods_used() {
    let text = Scratch::new()
        .json("example() |> dist(model=k80, gamma=0.5) |> nj |> bootstrap(replicates=5) |> cite")
        .to_string();
    for wanted in [
        "k80 distances (gamma 0.5; Kimura 1980).",
        "Saitou N, Nei M (1987)",
        "from 5 nonparametric",
        "Evolution 39:783",
    ] {
        assert!(text.contains(wanted), "{wanted} is not in {text}");
    }
    assert!(!text.contains("Jukes") && !text.contains("Lemoine"));
}

/// One site in twenty groups a with b, so a replicate has that split with chance 1 - 0.95²⁰.
#[test]
fn support_is_the_chance_of_drawing_the_evidence() {
    let rows = ["G", "G", "A", "A"].map(|first| format!("{first}{}", "C".repeat(19)));
    let code = format!(
        r#"t = alignment(["a","b","c","d"], {rows:?}) |> dist(model=p) |> nj; summary(bootstrap(t, replicates=3000)).max_support"#
    );
    assert!((Scratch::new().json(&code).as_f64().unwrap() - 64.15).abs() < 3.0);
}

#[test]
fn identical_sequences_get_no_support() {
    let setup =
        r#"a = alignment(["a","b","c","d","e"], ["ACGTACGTAC","ACGTACGTAC","ACGTACGTAC","ACGTACGTAC","ACGTACGTTT"])"#;
    for method in [
        "nj(dist(a, model=p))",
        "bionj(dist(a, model=p))",
        "upgma(dist(a, model=p))",
        "parsimony(a)",
        "ml(a, model=\"JC\")",
    ] {
        assert_eq!(
            Scratch::new()
                .json(&format!("{setup}; summary(bootstrap({method}, replicates=20, rooted=false)).max_support")),
            0,
            "{method}"
        );
    }
}

#[test]
fn rooting_pruning_and_renaming_may_follow_the_method() {
    let setup = "t = example() |> sites(1..40) |> dist(model=p) |> nj; plain = bootstrap(t, replicates=30)";
    for later in ["midpoint", "root(outgroup=t.names[1..2]) |> ladderize", "drop(\"Gibbon\")", "clade(t.names[3..5])"] {
        let code = format!(
            "{setup}; r = t |> {later}; bootstrap(r, replicates=30).newick == support(r, keep(plain.trees, \
             r.names)).newick"
        );
        assert_eq!(Scratch::new().json(&code), true, "{later}");
    }
    let renamed = format!(
        r#"{setup}; bootstrap(t |> midpoint |> rename("Human", "Us"), replicates=3).trees[1] |> keep("Us") |> len"#
    );
    assert_eq!(Scratch::new().json(&renamed), 1);
}

#[test]
fn weights_are_resampled_with_their_sites() {
    // The heavy site says ab|cd and the rest ac|bd, so the split holds just when the heavy one is drawn: 1 - 0.8⁵.
    let code = r#"a = alignment(["a","b","c","d"], ["AAAAA","ACCCC","CAAAA","CCCCC"])
        summary(bootstrap(parsimony(a, weights=[50, 1, 1, 1, 1]), replicates=600)).max_support"#;
    assert!((Scratch::new().json(code).as_f64().unwrap() - 67.2).abs() < 6.0);
}

#[test]
fn the_alignment_that_the_method_saw_is_resampled() {
    let trees = |made: &str| Scratch::new().json(&format!("a = {made}; bootstrap(nj(dist(a)), replicates=3).trees"));
    let made = "concat(trim(align(example(\"unaligned\")), gaps=0), sites(example(), 1..9))";
    assert_eq!(trees(made), trees(&format!("alignment({made}.names, {made}.rows)")));
    assert_eq!(Scratch::new().json("len(bootstrap(hclust(dist(example(\"genes\"))), replicates=4).trees)"), json!(4));
}

#[test]
fn undefined_distances_in_replicates_make_one_warning() {
    let code = r#"t = nj(dist(alignment(["a","b","c","d"], ["AAAAAAAA","AAAAAAAC","AAAGGTTT","AAAGGTTA"]))); t = bootstrap(t)"#;
    let messages = Scratch::new().messages(code);
    assert!(
        messages.matches("warning:").count() == 1
            && messages.contains("of 100 replicates")
            && messages.contains("undefined"),
        "{messages}"
    );
}

#[test]
fn a_score_that_depends_on_the_root_does_not_survive_rerooting() {
    let rerooted = |costs: &str| {
        let scored = format!(r#"sankoff(newick("((a,b),c);"), alignment(["a","b","c"], ["0","0","1"]), {costs})"#);
        Scratch::new().json(&format!(r#"root({scored}, outgroup="a")"#))["score"].clone()
    };
    assert_eq!(rerooted(r#"distances(["0","1"], [[2]])"#), 2);
    assert_eq!(rerooted(r#"table(["0","1"], ["0","1"], [[0, 1], [5, 0]])"#), json!(null));
}

#[test]
fn a_paper_behind_two_steps_is_listed_once() {
    let text = Scratch::new().json(r#"a = example(); cite(likelihood(nj(dist(a, model=jc69)), a, model="JC"))"#);
    assert_eq!(text.as_str().unwrap().matches("Jukes TH").count(), 1, "{text}");
}

#[test]
fn an_alias_is_recorded_as_the_command_that_it_stands_for() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json("script(neighbor_joining(dist(example())))"), scratch.json("script(nj(dist(example())))"));
    assert_eq!(scratch.text("help neighbor_joining"), scratch.text("help nj"));
}

#[test]
fn the_bootstrap_follows_the_input_that_each_command_declares() {
    let scratch = Scratch::new();
    let selected = r#"best_model(sites(example(), 1..80), models=["JC", "K80"]).tree"#;
    assert_eq!(scratch.json(&format!("len(bootstrap({selected}, replicates=2).trees)")), 2);
    // Typed-in numbers have no sites, even if they once came from an alignment.
    let retyped = "e = dist(example()); bootstrap(nj(distances(e.names, e.values)))";
    assert!(scratch.error(retyped).contains("resample"));
}

#[test]
fn no_text_becomes_code_in_a_script() {
    let scratch = Scratch::new();
    let code = r#"a = "$"; b = "{print(7)}"; x = "${len(example())}${a}${b}"; save(script(x), "x.phy"); x"#;
    let original = scratch.json(code);
    assert_eq!(scratch.outputs(&["--json", "x.phy"], 0).0, format!("{original}\n"));
}

/// The first site makes a the outlier and the second c, so a replicate has either root.
#[test]
fn a_rooted_method_counts_clades() {
    let tree = r#"t = alignment(["a","b","c"], ["CCAAAA","AAAAAA","AACAAA"]) |> dist(model=p) |> upgma"#;
    let code = format!(
        r#"{tree}; b = bootstrap(t, replicates=200)
        held = 0; for r in b.trees {{ if compare(t, r, rooted=true).rf == 0 {{ held = held + 1 }} }}
        [summary(b).max_support, held / 2]"#
    );
    let found = Scratch::new().json(&code);
    assert!(found[0].as_f64() == found[1].as_f64() && (40.0..90.0).contains(&found[0].as_f64().unwrap()), "{found}");
}

#[test]
fn rows_and_sites_that_spoil_a_result_are_named_before_the_run() {
    let said = |rows: &str, method: &str| {
        Scratch::new().messages(&format!(r#"a = alignment(["a","b","c","d"], {rows}); t = {method}"#))
    };
    let empty = r#"["ACGTACGTAC", "ACGTACGTAA", "NNNN--NN??", "ACGTACGGAA"]"#;
    let variable = r#"["AAAAAAAAAA", "CCCCCAAAAA", "AAAAACCCCC", "AACCAAAAAA"]"#;
    for method in [r#"ml(a, model="JC")"#, "parsimony(a)"] {
        assert!(said(empty, method).contains("placed at random: `c`"), "{method}");
    }
    assert!(said(variable, r#"ml(a, model="JC")"#).contains("no constant site"));
    assert!(!said(empty, r#"ml(a, model="JC")"#).contains("constant"));
    assert_eq!(Scratch::new().json(r#"dist(alignment(["a","b"], ["AC-T", "ACGA"]), gaps=complete).sites"#), 3);
}
