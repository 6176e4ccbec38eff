//! Likelihood and simulation as users meet them.

use crate::common::Scratch;

const DNA: &str = r#"names = ["a", "b", "c", "d", "e"]
t = newick("((a:0.05,b:0.1):0.08,c:0.03,(d:0.02,e:0.07):0.15);")
aln = alignment(names, ["ACGTACGTTAGCRTTA-CGATCGGATCCAAGTNNAC", "ACGTACATTAGCGTTAACGATTGGATCCAGGTCAAC",
  "ACCTACGTCAGCATTG-CGACCGGYTCCAAGTCAAT", "GCCTATGTCAGTATTGACG---GGTTCTAAGTCGAT", "GCCTATGTCAATATTGACGACCGGTTCTAAGACGAT"])
protein = alignment(names, ["MKVLAAGIXWBEDSTRC-PQ", "MKILSAGLVWNEESTKCHPQ", "MRVLAAGIVFDDDATRCYPZ",
  "MRVMTAGVVFDQDATRSYAE", "LRVMTSGVIFDQNATHSYAE"])
"#;

fn number(code: &str) -> f64 {
    Scratch::new().json(&format!("{DNA}{code}")).as_f64().unwrap()
}

fn texts(code: &str) -> Vec<String> {
    let trace = Scratch::new().json(&format!("{DNA}{code}"));
    trace["steps"].as_array().unwrap().iter().map(|step| step["text"].as_str().unwrap().to_owned()).collect()
}

/// The figures are those of `iqtree2 -te TREE -m MODEL -blfix`, version 2.0.7.
#[test]
fn fixed_models_score_as_in_iqtree() {
    for (data, model, loglik, bic) in [
        ("aln", "JC", -123.5375, 247.0749),
        ("aln", "F81+F", -123.2993, 257.3492),
        ("aln", "K80{2}+F", -118.8355, 237.6710),
        ("aln", "HKY{3}+F+I{0.3}", -118.5744, 247.8993),
        ("aln", "TN{2,5}+FQ+G8{0.4}", -123.4866, 246.9731),
        ("aln", "SYM{2,8,1.5,0.5,12}+G4{1.5}", -116.8562, 233.7124),
        ("aln", "GTR{2,8,1.5,0.5,12}+F{0.3,0.28,0.12,0.3}+I{0.2}+G4{0.8}", -122.2617, 244.5235),
        ("protein", "Dayhoff", -156.0548, 312.1096),
        ("protein", "JTT+I{0.2}", -156.8404, 313.6808),
        ("protein", "WAG+G4{0.9}", -159.3980, 318.7960),
        ("protein", "LG+F+G4{0.5}", -158.5696, 374.0581),
    ] {
        let fit = Scratch::new().json(&format!("{DNA}likelihood(t, {data}, model=\"{model}\", lengths=fixed)"));
        let is_near = |field: &str, expected: f64| (fit[field].as_f64().unwrap() - expected).abs() < 2e-4;
        assert!(is_near("loglik", loglik) && is_near("bic", bic), "{model}: {fit}");
    }
}

#[test]
fn a_result_scores_the_same_under_its_own_model() {
    for code in
        [r#"likelihood(midpoint(t), aln, model="GTR+FO+I+G4")"#, "ml(protein, search=fast)", "ml(aln, rounds=1)"]
    {
        let data = if code.contains("protein") { "protein" } else { "aln" };
        let again = format!("r = {code}; likelihood(r, {data}, model=r.model, lengths=fixed).loglik - r.loglik");
        assert_eq!(number(&again), 0.0, "{code}");
    }
}

#[test]
fn zero_and_negative_lengths_count_as_the_shortest() {
    let score = |length: &str| {
        format!(
            r#"likelihood(newick("((a:{length},b:{length}):0.1,c:0.1,d:0.1,e:0.1);"), aln, model="JC", lengths=fixed).loglik"#
        )
    };
    assert_eq!([number(&score("0")), number(&score("-0.2"))], [number(&score("1e-6")); 2]);
    assert!(Scratch::new().messages(&format!("{DNA}{}", score("-0.2"))).contains("took 2 negative lengths as 1e-6"));
}

#[test]
fn mistakes_are_named() {
    for (code, cause) in [
        (r#"ml(aln, model="GTR+H4")"#, "`+H4` is unknown"),
        (r#"ml(protein, model="HKY")"#, "HKY is a model for dna characters, but these are protein"),
        (r#"ml(aln, model="F81+F{0.5,0.5}")"#, "+F needs 4 frequencies (ACGT), not 2"),
        (r#"ml(aln, model="F81+F{0.5,0.5,0,0}")"#, "gives `G` a frequency of 0"),
        (r#"ml(aln, start=drop(t, "e"))"#, "only the alignment has `e`"),
        ("ml(aln, search=fast, patience=3)", "`patience` is for search=thorough"),
        (r#"likelihood(newick("(a,b,c,(d,e));"), aln, lengths=fixed)"#, "the tree has none on 6 branches"),
        ("trace(likelihood(t, aln), site=37)", "there is no site 37"),
        (r#"ancestors(keep(t, "a"), keep(aln, "a"))"#, "no ancestors"),
        (r#"best_model(aln, models=["JC", "LG"])"#, "LG is a model for protein"),
        (r#"simulate(newick("(a,b:1,c);"))"#, "lacks the length of 2 branches"),
        ("simulate(t, sites=1e15)", "of memory"),
        ("simulate(t, states=3)", "`states` is for the model MK"),
    ] {
        let error = Scratch::new().error(&format!("{DNA}{code}"));
        assert!(error.contains(cause), "{code}: {error}");
    }
}

#[test]
fn frequencies_that_a_matrix_ignores_are_warned_of() {
    assert!(Scratch::new().messages(&format!(r#"{DNA}x = likelihood(t, aln, model="K80+F")"#)).contains("HKY"));
}

#[test]
fn a_traced_site_ends_at_its_own_likelihood() {
    let code = r#"r = likelihood(t, aln, model="HKY+I+G4"); steps = trace(r, site=13).steps
        steps[len(steps)].loglik - r.site_logliks[13]"#;
    assert_eq!(number(code), 0.0);
    let shown = Scratch::new().text(&format!(r#"{DNA}trace(likelihood(t, aln, model="JC", lengths=fixed), site=1)"#));
    // (0.25 + 0.75 exp(-0.05 · 4/3)) (0.25 + 0.75 exp(-0.1 · 4/3))
    assert!(shown.contains("A: (0.9516) x (0.9064) = 0.8625") && shown.contains("A:0.863 C:"), "{shown}");
}

#[test]
fn traces_tell_of_sweeps_insertions_and_moves() {
    let count = |texts: &[String], part: &str| texts.iter().filter(|text| text.contains(part)).count();
    let fitting = texts(r#"trace(likelihood(t, aln, model="JC"))"#);
    assert!(count(&fitting, "Newton-Raphson") == 7 && count(&fitting, "Sweep") > 1, "{fitting:?}");
    let adding = texts(r#"trace(ml(aln, model="JC", search=dnaml))"#);
    assert!(count(&adding, "Of 3 branches, d") == 1 && count(&adding, "Of 5 branches, e") == 1, "{adding:?}");
    let climbing = texts(r#"trace(ml(aln, model="JC", search=fast, start=newick("((a,d),c,(b,e));")))"#);
    assert!(count(&climbing, "NNI of") + count(&climbing, "SPR of") > 0, "{climbing:?}");
}

#[test]
fn dnaml_leaves_no_interchange_that_gains() {
    let code = r#"few = alignment(names, ["CAGGTA", "CAGACA", "CGGGTA", "TGCACT", "TGCGTA"])
        r = ml(few, model="JC", search=dnaml); best = r.loglik
        for other in neighbors(r) { best = max(best, likelihood(other, few, model="JC").loglik) }
        best - r.loglik"#;
    assert!(number(code) < 0.01);
}

#[test]
fn a_search_that_runs_out_of_time_replays() {
    let scratch = Scratch::new();
    let code = r#"aln = simulate(random_tree(25, seed=1), sites=300, seed=1)
        r = ml(aln, model="K80", seconds=0.05, patience=100000); [r.newick, script(r)]"#;
    let found = scratch.json(code);
    let script = found[1].as_str().unwrap();
    assert!(script.contains("rounds=") && !script.contains("seconds="), "{script}");
    assert_eq!(scratch.json(script)["newick"], found[0]);
}

#[test]
fn every_model_simulates_data_that_it_can_fit() {
    let code = r#"alphabets = []
        for model in ["JC", "K80+I", "F81", "F84", "HKY+G4", "TN", "SYM", "GTR+F+I+G4", "Dayhoff", "JTT+F", "WAG", "LG+G4", "CF", "MK"] {
          data = simulate(t, sites=300, model=model)
          assert(likelihood(t, data, model=model).loglik >= likelihood(t, data, model=data.model, lengths=fixed).loglik - 15, model)
          alphabets = alphabets + [data.alphabet]
        }
        alphabets[8..14]"#;
    let expected = ["dna", "protein", "protein", "protein", "protein", "binary", "standard"];
    assert_eq!(Scratch::new().json(&format!("{DNA}{code}")), serde_json::json!(expected));
}

#[test]
fn ancestors_have_names_states_and_posteriors() {
    let code = r#"r = ancestors(newick("((a,b)ab,c,(d,e));"), aln, model="JC")
        [r.ancestors.names, r.ancestors["node2", 1], r.posteriors["node2", 1] == r.state_posteriors["G"]["node2", 1]]"#;
    assert_eq!(Scratch::new().json(&format!("{DNA}{code}")), serde_json::json!([["node1", "ab", "node2"], "G", true]));
}
