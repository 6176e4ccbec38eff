//! Sheets of samples: reading them, choosing taxa by them, and keeping their columns.

use serde_json::json;

use crate::common::Scratch;

const SHEET: &str = "id,country,date,patient,age\na,Peru,2020-01-03,007,31\nb,Chad,2020-02-XX,1E5,\nc,Peru,2021,12,45\nd,,2019.5,13,60\n";
const ANNOTATED: &str = r#"t = annotate(newick("((a:1,b:1):1,(c:2,d:0.5):1);"), load("m.csv"))"#;

fn with_sheet() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.csv", SHEET);
    scratch
}

#[test]
fn a_sheet_gives_the_same_cells_however_it_was_saved() {
    let cells = json!([
        ["Peru", "2020-01-03", "007", 31],
        ["Chad", "2020-02-XX", "1E5", null],
        ["Peru", "2021", "12", 45],
        [null, "2019.5", "13", 60]
    ]);
    let reorder = |line: &str| {
        let mut cells: Vec<&str> = line.split(',').collect();
        cells.swap(0, 1);
        cells.join(",") + "\n"
    };
    let code = format!(r#"{ANNOTATED}; sites(t.metadata, ["country", "date", "patient", "age"]).values"#);
    for text in [
        SHEET.to_owned(),
        format!("\u{feff}#{}", SHEET.replace(',', "\t").replace('\n', "\r\n")),
        format!("Samples of the study;;;;\n;;;;\n{}", SHEET.replace(',', ";")),
        SHEET.replace(',', " , ").replace("Peru", "\"Peru\""),
        SHEET.lines().map(reorder).collect(),
        format!("{SHEET}a,Peru,2020-01-03,007,31\nz,Laos,2020,1,2\n"),
    ] {
        assert_eq!(Scratch::new().write("m.csv", &text).json(&code), cells, "{text}");
    }
    let twice = "strain,accession,date,length\nA1,A1,2020-01,9\nB2,B2,2020-02,8\nx,C3,2020-03,9\nD4,D4,2020-04,7\n";
    assert_eq!(Scratch::new().write("m.csv", twice).json(r#"load("m.csv").metadata["x", "accession"]"#), "C3");
    let scratch = Scratch::new();
    scratch.write("m.csv", b"id,city\na,\xcc\xee\xf1\xea\xe2\xe0\nb,Lima\n");
    assert_eq!(scratch.json(r#"load("m.csv", encoding="windows-1251")["a", "city"]"#), "Москва");
    assert!(scratch.error(r#"load("m.csv", encoding="utf-8")"#).contains("line 2"));
    let wards = "name,place\na,Ward 3\nb,Ward 4\nc,Ward 5\n";
    assert_eq!(Scratch::new().write("m.csv", wards).json(r#"load("m.csv")["b", "place"]"#), "Ward 4");
}

#[test]
fn a_table_with_a_slip_is_still_refused_and_its_codes_stay_text() {
    let scratch = Scratch::new();
    scratch.write("x.csv", "gene,s1,s2\ng1,1.5,2\ng2,1O.5,3\ng3,4,5\n");
    assert!(scratch.error(r#"load("x.csv")"#).contains("`1O.5`"));
    scratch.write("x.csv", "id,ward,age\na,007,31.5\nb,012,45\n");
    let code = r#"x = load("x.csv"); [x.type, column(annotate(newick("(a,b);"), x), "ward")]"#;
    assert_eq!(scratch.json(code), json!(["table", ["007", "012"]]));
}

#[test]
fn repeated_and_unmatched_keys_are_named() {
    let scratch = Scratch::new();
    scratch.write("m.csv", format!("{SHEET}b,Laos,2020,1,2\n"));
    assert!(scratch.error(ANNOTATED).contains("several rows that differ: `b`"));
    scratch.write("m.csv", SHEET.replace("\nc,", "\ne,"));
    let said = scratch.messages(ANNOTATED);
    assert!(said.contains("no row: `c`") && said.contains("no taxon: `e`"), "{said}");
    scratch.write("m.csv", "old,new\na,b\nb,a\nxx,yy\n");
    assert!(scratch.error(ANNOTATED).contains("equally many"));
}

#[test]
fn a_condition_holds_only_where_the_cells_decide_it() {
    let scratch = with_sheet();
    for (condition, kept) in [
        (r#"country != "Peru""#, json!(["b"])),
        (r#"not (country == "Chad")"#, json!(["a", "c"])),
        (r#"country == "Chad" or age > 50"#, json!(["b", "d"])),
        ("missing(age) or missing(country)", json!(["b", "d"])),
        (r#"date >= "2020-02-15""#, json!(["c"])),
        (r#""2020-02-15" > date"#, json!(["a", "d"])),
        ("date == 2020", json!(["a", "b"])),
        (r#"date in ["2020-01", 2019]"#, json!(["a", "d"])),
        (r#"patient in ["007", 12] and abs(age - 40) < 6"#, json!(["c"])),
    ] {
        assert_eq!(scratch.json(&format!("{ANNOTATED}; keep(t, where='{condition}').names")), kept, "{condition}");
    }
    assert_eq!(scratch.json(&format!("{ANNOTATED}; drop(t, where='age > 40').names")), json!(["a", "b"]));
    for (condition, said) in [
        ("contry == 1", "`country`"),
        ("country == Peru", "goes in quotes"),
        ("date >= 2020-03-01", "goes in quotes"),
        ("date > 03/01/2020", "goes in quotes"),
        (r#"country == "Pery""#, "did you mean `Peru`"),
        (r#"country = "Peru""#, "`==`"),
        ("country > 3", "`Peru` is no number"),
    ] {
        assert!(scratch.error(&format!("{ANNOTATED}; keep(t, where='{condition}')")).contains(said), "{condition}");
    }
}

#[test]
fn columns_follow_their_taxa_through_methods_replicates_and_sessions() {
    let scratch = Scratch::new();
    let start = r#"a = extract(example("apes"), '^(?<initial>.)(?<rest>.*)')"#;
    for made in [
        "bootstrap(nj(keep(dist(a) * 2, where='initial != \"H\"')), 5).trees[2]",
        "bootstrap(nj(subsample(dist(a), 7, by=\"initial\")), 5)",
        "consensus(parsimony(concat(sites(a, 1..50), sites(a, 90..200))).trees)",
        "root([nj(a), upgma(a)], outgroup=\"Gorilla\")[2]",
        "cut(upgma(a), k=2)",
    ] {
        let code =
            format!(r#"{start}; x = {made}; save_session("s.physh"); column(x, "initial") == [n[1] for n in x.names]"#);
        assert_eq!(scratch.json(&code), true, "{made}");
        assert_eq!(
            scratch.json(r#"s = open_session("s.physh"); column(x, "initial") == [n[1] for n in x.names]"#),
            true
        );
    }
    let renamed = format!(r#"{start}; bootstrap(rename(nj(a), column="rest"), 5).metadata["orilla", "initial"]"#);
    assert_eq!(scratch.json(&renamed), "G");
}

#[test]
fn subsample_takes_from_each_group_in_turn() {
    let scratch = Scratch::new();
    let start = r#"t = extract(newick("(a1,a2,a3,a4,a5,a6,b1,b2,b3,b4,c1);"), '(?<group>.)')"#;
    for seed in 1..5 {
        let groups = scratch.json(&format!(r#"{start}; column(subsample(t, 7, by="group", seed={seed}), "group")"#));
        assert_eq!(groups, json!(["a", "a", "a", "b", "b", "b", "c"]));
    }
    assert_eq!(with_sheet().json(&format!(r#"{ANNOTATED}; "c" in subsample(t, 3, by="year")"#)), true);
}

#[test]
fn cells_stay_text_on_the_way_out() {
    let scratch = Scratch::new();
    scratch.write("m.csv", "id,note,where\na,=1+1,\"Lima, Peru\"\nb,\u{1b}[2Jx,Chad\n");
    assert!(!scratch.text(r#"load("m.csv")"#).contains('\u{1b}'));
    assert_eq!(scratch.json(r#"m = load("m.csv"); save(m, "n.csv"); load("n.csv")["a"] == m["a"]"#), true);
    assert!(!scratch.read("n.csv").contains('\u{1b}'));
    assert!(scratch.read("n.csv").contains("a,'=1+1,\"Lima, Peru\""));
    let said = scratch.messages(r#"save(annotate(newick("(a,b);"), load("m.csv")), "t.nex")"#);
    assert!(said.contains("`where`") && scratch.read("t.nex").contains(r#"[&note="=1+1",where="Lima; Peru"]"#));
}

#[test]
fn an_ambiguous_order_of_day_and_month_is_asked_for() {
    let scratch = Scratch::new();
    scratch.write("m.csv", "id,date\na,03/01/2020\nb,04/02/2020\nc,05/09/2020\nd,02/01/2020\n");
    assert!(scratch.error(&format!("{ANNOTATED}; clock(t)")).contains("date_order=dmy"));
    assert_eq!(scratch.json(r#"load("m.csv", date_order=mdy)["c", "date"]"#), "2020-05-09");
    assert_eq!(
        scratch.json(&format!("{ANNOTATED}; round(clock(t, date_order=dmy).leaves[\"c\", \"date\"], 2)")),
        2020.68
    );
}

#[test]
fn a_time_tree_reads_back_from_both_its_formats() {
    let scratch = with_sheet();
    scratch.messages(&format!(
        r#"{ANNOTATED}; x = date(t, rate=1, sites=100); save(x, "x.nex"); save(traits(x, "country", method=parsimony), "x.auspice.json"); save(nodes(x), "n.csv")"#
    ));
    let dates = scratch.json(r#"column(load("n.csv", as=metadata), "date")"#);
    assert_eq!(scratch.json(r#"column(nodes(load("x.nex")), "date")"#), dates);
    assert_eq!(scratch.json(r#"column(nodes(load("x.auspice.json")), "num_date")"#), dates);
    let cells = r#"n = nodes(load("x.auspice.json")); [n["a", "patient"], n["d", "country"], n["b", "date_given"]]"#;
    assert_eq!(scratch.json(cells), json!(["007", "Peru", "2020-02-XX"]));
}

#[test]
fn names_and_sets_of_sites_come_from_files() {
    let scratch = Scratch::new();
    scratch.write("names.txt", "strain\nHomo sapiens\n\n\"A/Ohio/3/2019\"\n007\nb\n");
    assert_eq!(scratch.json(r#"load("names.txt")"#), json!(["Homo sapiens", "A/Ohio/3/2019", "007", "b"]));
    scratch.write("names.txt", "Homo sapiens\nPan sp. nov.\nPanthera leo L.\n");
    assert_eq!(scratch.json(r#"len(load("names.txt"))"#), 3);
    scratch.write(
        "a.nex",
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=7; format datatype=dna; matrix a ACGTTCA b ACGTTCG; end;\nbegin \
         sets; charset third = 3 - .\\3; charset both = third 1; charset far = 5-9; end;",
    );
    assert_eq!(scratch.json(r#"sites(keep(load("a.nex"), "a"), "both").rows"#), json!(["AGC"]));
    assert!(scratch.messages(r#"load("a.nex")"#).contains("there is no site 9"));
}

#[test]
fn the_workbench_sorts_and_searches_a_sheet() {
    let scratch = with_sheet();
    let mut terminal = scratch.terminal(&[]);
    terminal.wait_for_prompt().enter(r#"view load("m.csv")"#).wait_for("a, country: Peru");
    terminal.send("ls").wait_for("rows by date").send("h").wait_for("d, country:");
    terminal.enter("/1E5").wait_for("b, patient: 1E5");
}

#[test]
fn columns_of_dates_are_compared_as_times_and_none_is_picked_by_chance() {
    let scratch = Scratch::new();
    let rows = ["a,28/01/2020,13/02/2020", "b,15/03/2020,14/03/2020", "c,20/12/2019,13/01/2020"];
    scratch.write("m.csv", format!("name,collection_date,sample_received_date\n{}", rows.join("\n")));
    assert_eq!(
        scratch.json(r#"keep(load("m.csv"), where="collection_date > sample_received_date").names"#),
        json!(["b"])
    );
    assert!(scratch.error(&format!("{ANNOTATED}; date(t, rate=1)")).contains("several columns"));
}

#[test]
fn labels_stay_apart_and_a_table_says_what_it_does_not_save() {
    let scratch = Scratch::new();
    scratch.write("m.csv", "id,lineage,ct,place\na,1.10,20.5,Lima\nb,1.1,31,Cusco\n");
    assert_eq!(
        scratch.json(r#"m = load("m.csv"); [column(m, "lineage"), m["b", "place"]]"#),
        json!([["1.10", "1.1"], "Cusco"])
    );
    assert!(scratch.messages(r#"save(load("m.csv"), "n.csv")"#).contains("only the numbers"));
    scratch.write("m.csv", "a,Peru\nb,Chad\nc,Peru\n");
    assert_eq!(scratch.json(r#"load("m.csv").names"#), json!(["a", "b", "c"]));
}

#[test]
fn prose_is_neither_a_sheet_nor_names() {
    for (name, text) in [
        ("x.fasta", "Access Denied\n"),
        ("x.txt", "404 Not Found\nnginx\n"),
        ("x.txt", "Dear all,  here is the data\nas you asked, it has all samples\nwith best wishes, the lab\n"),
    ] {
        assert!(Scratch::new().write(name, text).error(&format!("load(\"{name}\")")).contains(name), "{text}");
    }
}

#[test]
fn a_loaded_tree_has_its_annotations_as_columns_and_a_new_root_ends_its_dates() {
    let scratch = with_sheet();
    let code = format!(r#"{ANNOTATED}; save(t, "t.nex"); keep(load("t.nex"), where='country == "Peru"').names"#);
    assert_eq!(scratch.json(&code), json!(["a", "c"]));
    assert_eq!(scratch.json(&format!(r#"{ANNOTATED}; "date" in nodes(root(date(t, rate=1), "c")).columns"#)), false);
}

#[test]
fn individuals_become_species_through_a_column() {
    let genes = r#"[newick("((a1,b1),(a2,(c1,(d1,d2))));"), newick("((a2,b1),(c1,d2));")] |> extract("(?<kind>.)")"#;
    let code =
        format!(r#"s = species_tree({genes}, species="kind"); [sort(s.names), is_monophyletic(s, ["c", "d"]).holds]"#);
    assert_eq!(Scratch::new().json(&code), json!([["a", "b", "c", "d"], true]));
    // Only the second gene keeps all of a and b apart from c and d.
    let mixed = r#"[newick("((a1,b1),(c1,(a2,d1)));"), newick("((a1,(a2,b1)),(c1,d2));")] |> extract("(?<kind>.)")"#;
    let code = format!(r#"concordance(newick("(a,b,(c,d));"), {mixed}, species="kind").newick"#);
    assert!(Scratch::new().json(&code).as_str().unwrap().contains("(c,d)50"));
    let spelt = r#"[newick("(a_b,c,(d,e));"), newick("('a b',c,(d,e));")]"#;
    assert_eq!(Scratch::new().json(&format!(r#"root(species_tree({spelt}), "e").quartets"#)), 2);
    assert_eq!(Scratch::new().json(&format!("len(species_tree({spelt}))")), 4);
    let counts =
        r#"g = [newick("(a,b,(c,(d,e)));"), newick("(a,c,(d,e));")]; n = nodes(root(concordance(g[1], g), "e"))"#;
    assert_eq!(Scratch::new().json(&format!(r#"{counts}; column(keep(n, where="leaves == 2"), "gN")"#)), json!([1]));
    assert!(Scratch::new().error(&format!("consensus({genes})")).contains("`species_tree`"));
}
