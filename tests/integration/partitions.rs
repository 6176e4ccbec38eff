//! Studies of several genes: a model for each part, fast supports, and tests of trees.

use crate::common::Scratch;

const GENES: &str = r#"truth = random_tree(9, height=0.4, seed=1)
p = simulate(truth, sites=120, seed=1, model=["HKY{4}+G4{0.5}", "HKY{4}+G4{0.5}", "WAG", "MK+ASC"])
dna = simulate(truth, sites=150, seed=2, model="K80{3}")
"#;

fn json(code: &str) -> serde_json::Value {
    Scratch::new().json(&format!("{GENES}{code}"))
}

#[test]
fn a_study_runs_from_its_parts_to_its_supports_and_replays() {
    let scratch = Scratch::new();
    let study = "t = ml(p, model=best_model(p, merge=true).model, search=fast) |> alrt |> bootstrap(method=ultrafast)";
    let saving = r#"save(t, "t.nwk"); save(script(t), "again.phy"); save_session("t.physh"); cite(t)"#;
    let methods = scratch.json(&format!("{GENES}{study}; {saving}"));
    for words in ["1000 ultrafast bootstrap", "Guindon", "Lanfear", "for (part1, part2)", "Lewis 2001"] {
        assert!(methods.as_str().unwrap().contains(words), "{words} in {methods}");
    }
    assert_eq!(scratch.read("t.nwk").matches('/').count(), 6);
    let tree = scratch.json(r#"open_session("t.physh"); t"#);
    assert_eq!(tree["parts"].as_array().unwrap().len(), 3);
    assert_eq!(scratch.json(r#"run "again.phy"; t"#), tree);
    let again = r#"open_session("t.physh"); likelihood(t, p, model=t.model, lengths=fixed).loglik"#;
    assert_eq!(scratch.json(again), tree["loglik"]);
}

#[test]
fn both_supports_come_in_one_order_and_a_second_run_replaces_its_own() {
    let scratch = Scratch::new();
    let written = |steps: &str| {
        scratch.json(&format!("{GENES}ml(dna, model=\"K80\") |> {steps} |> save(\"t.nwk\"); 1"));
        scratch.read("t.nwk")
    };
    let both = written("alrt |> bootstrap(50, method=ultrafast)");
    assert_eq!(both.matches('/').count(), 6);
    assert_eq!(written("bootstrap(50, method=ultrafast) |> alrt"), both);
    assert_eq!(written("alrt(20) |> bootstrap(3) |> alrt |> bootstrap(50, method=ultrafast)"), both);
}

#[test]
fn every_kind_of_replicate_keeps_the_parts() {
    for resample in ["bootstrap", "jackknife", "symmetric"] {
        let code = format!(
            r#"t = ml(p, model=["K80", "K80", "WAG", "MK+ASC"], search=fast); len(bootstrap(t, 2, resample={resample}).trees)"#
        );
        assert_eq!(json(&code), 2);
    }
}

#[test]
fn a_group_that_the_data_contradict_is_rejected() {
    let code = r#"t = newick("((a:0.1,b:0.1):0.1,(c:0.1,d:0.1):0.1,e:0.1);"); a = simulate(t, 500, seed=1)
        forced = ml(a, model="JC", constraint=newick("((a,c),b,d);"))
        r = test_trees([ml(a, model="JC"), forced], a, model="JC")
        [r["tree1", "au"] > 0.9, r["tree2", "au"] < 0.01, r["tree2", "loglik"] < r["tree1", "loglik"] - 10]"#;
    assert_eq!(json(code), serde_json::json!([true, true, true]));
}

#[test]
fn the_best_models_stay_on_the_screen() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&["-e", &format!("{GENES}best_model(dna)")]);
    terminal.wait_for("10 of ").wait_for("also .tree");
}

#[test]
fn the_methods_name_the_model_of_every_part() {
    let code = r#"models = ["JC", "K80", "F81", "HKY", "TN", "SYM", "TVM"]
        cite(likelihood(truth, simulate(truth, 30, models), models))"#;
    assert!(json(code).as_str().unwrap().contains("TN, SYM, TVM"));
}

#[test]
fn one_topology_is_one_tree_whatever_its_root_and_lengths() {
    let code = r#"t = nj(dist(dna)); r = test_trees([t, midpoint(fitch(t, dna)), root(t, "t3")], dna, "GTR+I+R3")
        [[r[tree, test] for test in ["kh", "sh", "au"]] for tree in r.names]"#;
    assert_eq!(json(code), serde_json::json!([[1, 1, 1], [1, 1, 1], [1, 1, 1]]));
}

#[test]
fn a_tested_tree_gets_supports_from_its_own_data() {
    let code = r#"t = nj(dist(dna)); fits = [likelihood(t, sites(dna, 1..20), "K80"), likelihood(t, dna, "K80")]
        tested = test_trees([truth, t], dna, "K80", 1).trees[2]
        [column(nodes(alrt(x)), "support") for x in [tested, fits[2], likelihood(t, dna, "K80")]]"#;
    let supports = json(code);
    assert_eq!([&supports[0], &supports[1]], [&supports[2]; 2]);
}

#[test]
fn a_paml_file_is_a_matrix_that_the_recipe_keeps() {
    let scratch = Scratch::new();
    let triangle: String = (1..20).map(|row| "2.5 ".repeat(row) + "\r\n").collect();
    scratch.write("even+1.dat", format!("\u{feff}{triangle}\r\n{}\r\n\r\nA R N D", "0.05 ".repeat(20)));
    let data = r#"t = random_tree(5, seed=1); a = simulate(t, 40, "LG", seed=1)"#;
    let own = scratch.json(&format!(
        r#"{data}; f = likelihood(t, a, "even+1.dat+G4{{1}}", fixed); save(script(f), "f.phy"); f.loglik"#
    ));
    let poisson = scratch.json(&format!(r#"{data}; likelihood(t, a, "Poisson+G4{{1}}", fixed).loglik"#));
    assert!((own.as_f64().unwrap() - poisson.as_f64().unwrap()).abs() < 1e-8);
    let others = r#"m = best_model(a, t, models=["JTT", "even+1.dat"])
        r = likelihood(t, simulate(t, 9, ["LG"]), [record(model="even+1.dat", parts="part1")])
        chance = transition("even+1.dat", 0.3)["A", "W"] - transition("Poisson", 0.3)["A", "W"]
        gap = m["model 2", "loglik"] - likelihood(t, a, "Poisson").loglik
        save(script([m, chance, r]), "m.phy"); [chance ^ 2 < 1e-20, gap ^ 2 < 1e-6]"#;
    assert_eq!(scratch.json(&format!("{data}; {others}")), serde_json::json!([true, true]));
    assert!(!scratch.read("m.phy").contains("even+1.dat"));
    scratch.write("even+1.dat", "1 2\nx");
    assert_eq!(scratch.json(r#"run "f.phy"; f.loglik"#), own);
    assert!(scratch.error(&format!(r#"{data}; likelihood(t, a, "even+1.dat")"#)).contains("line 2: `x` is no rate"));
}

#[test]
fn each_mistake_is_named() {
    for (code, cause) in [
        (r#"ml(p, model="GTR")"#, "the part `part3`: GTR is a model for dna"),
        (r#"ml(p, model=["JC", "JC"])"#, "lists 2 models, but the alignment has 4 parts"),
        (r#"ml(p, model=[record(model="JC", parts="part1")])"#, "gives no model to `part2`"),
        (r#"ml(p, model=[record(model="JC", parts=["part1", "part1"])])"#, "`part1` twice"),
        (r#"ml(p, model=[record(model="JC", parts=["part1", "part2", "part3", "part4"])])"#, "cannot share a model"),
        ("ml(p, constant=[1, 2, 3, 4])", "needs an alignment without parts"),
        ("ml(dna, constant=[1, 2, 3])", "four counts"),
        ("ml(dna, constant=[1, 2, 3, -4])", "not -4"),
        (r#"ml(dna, model="JC+ASC")"#, "sites are constant: "),
        (r#"ml(dna, constraint=newick("((t1,t2),t3,x);"))"#, "`x`"),
        ("best_model(dna, merge=true)", "no parts to merge"),
        (r#"ml(p, model="MFP")"#, "`best_model` chooses"),
        (r#"ml(dna, model="absent.dat+G4")"#, "no such file"),
        (r#"alrt(rename(likelihood(truth, dna, "JC"), "t1", "x"))"#, "supports before renaming"),
        (r#"bootstrap(likelihood(truth, dna, "JC"), method=ultrafast, on=slurm, tasks=2)"#, "one task"),
        ("alrt(nj(dist(dna)))", "fitted by likelihood"),
        ("bootstrap(truth, method=ultrafast)", "fitted by likelihood"),
        ("test_trees([truth], dna)", "two trees or more"),
    ] {
        let error = Scratch::new().error(&format!("{GENES}{code}"));
        assert!(error.contains(cause), "{code}: {error}");
    }
}
