//! Trees of near-identical genomes, as a user gets them.

use serde_json::json;

use crate::common::Scratch;

/// 220 genomes with a few mutations between neighbours.
pub(crate) const OUTBREAK: &str = "close = random_tree(220, height=0.002, seed=2) |> simulate(sites=4000, seed=2)";

fn with_outbreak(code: &str) -> String {
    format!("{OUTBREAK}; {code}")
}

#[test]
fn close_rows_are_searched_by_their_mutations_and_keep_the_usual_fields() {
    let scratch = Scratch::new();
    let code = with_outbreak(
        r#"t = ml(close, "HKY+G4", search=fast); p = parsimony(close, rounds=1)
           exact = likelihood(t, close, t.model, lengths=fixed).loglik
           [t.engine, p.engine, abs(t.loglik - sum(t.site_logliks)) < 1e-6, abs(t.loglik - exact) < 1, t.bic > t.aic,
            p.score == fitch(p, close).score, p.score == mutations(p, close).count, len(p.trees)]"#,
    );
    assert_eq!(scratch.json(&code), json!(["sparse", "sparse", true, true, true, true, true, 1]));
    assert!(scratch.messages(&code).contains("the rows are nearly identical"));
}

#[test]
fn only_the_sparse_search_cites_its_paper() {
    let scratch = Scratch::new();
    scratch.text(&with_outbreak(r#"t = ml(close, "JC", rounds=0) |> midpoint; save_session("s.physh")"#));
    assert!(scratch.text(r#"open_session("s.physh"); cite(t)"#).contains("De Maio"));
    assert!(!scratch.text(r#"open_session("s.physh"); script(t)"#).contains("engine"));
    let parsimony = scratch.text(&with_outbreak("cite(parsimony(close, rounds=0))"));
    assert!(parsimony.contains("Turakhia") && !parsimony.contains("Hendy"));
    assert!(!scratch.text("cite(ml(example(\"apes\"), \"JC\"))").contains("De Maio"));
}

#[test]
fn the_bootstrap_counts_a_mutation_among_millions_of_sites() {
    // One mutation is then shorter than the least length of the usual engine.
    let code = r#"a = alignment(["a", "b", "c", "d", "e"], ["AAAAAA", "AAAAAA", "CCCCCC", "CCCCCC", "CCCCCC"])
        t = ml(a, "JC", search=fast, constant=[5e6, 5e6, 5e6, 5e6]) |> bootstrap(10)
        [t.engine, [s for s in column(nodes(t), "support") if s == 100]]"#;
    assert_eq!(Scratch::new().json(code), json!(["sparse", [100]]));
}

#[test]
fn a_study_runs_from_a_vcf_to_a_figure_and_a_session() {
    let scratch = Scratch::new();
    scratch.text(&with_outbreak(r#"save(close, "all.vcf"); save(close, "all.maple")"#));
    let code = r#"a = load("all.maple"); old = drop(a, a.names[1..5])
        t = ml(old, "K80", search=fast) |> alrt |> place(a)
        m = mutations(midpoint(t), a); save(draw(m), "m.svg"); save(m, "m.nex"); save_session("s.physh")
        [len(t.names), [p.name for p in t.placements] == a.names[1..5], m.count > 0]"#;
    assert_eq!(scratch.json(code), json!([220, true, true]));
    let same = r#"open_session("s.physh"); column(nodes(load("m.nex")), "mutations") == column(nodes(m), "mutations")"#;
    assert_eq!(scratch.json(same), json!(true));
}

#[test]
fn a_row_is_placed_beside_its_twin() {
    let scratch = Scratch::new();
    let data = r#"t = newick("((a:1,b:1)90:2,c:1,d:1);")
        rows = alignment(["a", "b", "c", "d", "x"], ["TTCAAA", "TTACAA", "AAAACA", "AAAAAC", "TTACAG"])"#;
    let placed = scratch
        .json(&format!("{data}; p = place(t, rows); r = p.placements[1]; [r.name, r.changes, r.nearest, p.length]"));
    assert_eq!(placed, json!(["x", 1, "b", 7]));
    assert!(scratch.error(&format!("{data}; place(t, drop(rows, \"a\"))")).contains("`a`"));
    assert!(scratch.messages(&format!("{data}; place(t, drop(rows, \"x\"))")).contains("nothing was placed"));
}

#[test]
fn distance_searches_end_by_themselves_among_ties() {
    let scratch = Scratch::new();
    let data = "d = random_tree(400, height=0.004, seed=2) |> simulate(sites=2000, seed=2) |> dist";
    for search in ["min_evolution", "least_squares"] {
        assert!(scratch.messages(&format!("{data}; t = {search}(d)")).contains("nearly identical"), "{search}");
    }
    assert!(!scratch.messages(&format!("{data}; t = min_evolution(d, rounds=21)")).contains("nearly identical"));
}

#[test]
fn mutations_have_the_positions_of_the_genome_and_warn_when_stale() {
    let scratch = Scratch::new();
    let header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\n";
    let first = "one\t70\t.\tC\tT\t.\t.\t.\tGT\t1\t0\t0\n";
    scratch.write("one.vcf", format!("{header}{first}"));
    scratch.write("two.vcf", format!("{header}{first}two\t3\t.\tG\tA\t.\t.\t.\tGT\t1\t0\t0\n"));
    let marked = |file: &str| format!(r#"m = mutations(newick("((a:1,b:1):1,c:1);"), load("{file}"))"#);
    let of_a = |file: &str| scratch.json(&format!(r#"{}; nodes(m)["a", "mutations"]"#, marked(file)));
    assert_eq!([of_a("one.vcf"), of_a("two.vcf")], [json!("C70T"), json!("one:C70T two:G3A")]);
    let warns = |edit: &str| scratch.messages(&format!("{}; {edit}", marked("one.vcf"))).contains("may be wrong");
    assert_eq!(["drop(m, \"b\")", "root(m, \"a\")", "ladderize(m)"].map(warns), [true, true, false]);
}
