//! Values as they print, and figures as text, SVG, PDF and PNG.

use crate::common::Scratch;
use insta::assert_snapshot;
use unicode_width::UnicodeWidthStr;

const TREE: &str =
    r#"t = newick("((Ape:0.1,日本猿:0.2)95:0.05,(Lémur:0.3,Dog:-0.01,Elk:0.1)70/80:0.001,(Fox:0.2,Gnu:0):0.1);")"#;
const TABLE: &str = r#"x = table(["g1", "g2", "g3", "g4"], ["early", "mid", "late"], [[-2, 0, 2], [2, 0.5, -1], [-1.5, 0, 1], [2, 1, -2]])"#;

#[test]
fn trees_print_with_supports_polytomies_and_a_scale() {
    let scratch = Scratch::new();
    assert_snapshot!(
        "trees",
        scratch.text(&format!(r#"{TREE}; t; draw(t, lengths=false); newick("(a,(b,c)inner);"); newick("a;")"#))
    );
    let (ascii, _) = scratch.outputs(&["--ascii", "-e", "random_tree(300); heatmap(dist(random_tree(4)))"], 0);
    assert!(ascii.is_ascii() && ascii.contains("+--"));
}

#[test]
fn tables_alignments_and_heat_maps_line_up() {
    let code = format!(
        r#"{TREE}; {TABLE}; x; heatmap(x, order=upgma(x)); distances(["é", "日本", "c"], [[0.5], [10, 2.25]])
        alignment(["one", "三"], ["0{{12}}1-0101010101", "0111?101010101"]); [t, 1, "a"]"#
    );
    assert_snapshot!("tables", Scratch::new().text(&code));
}

#[test]
fn large_values_are_abridged_within_the_width() {
    let scratch = Scratch::new();
    let long_name = format!(r#"rename(t, t.names[1], "{}")"#, "long".repeat(40));
    for code in [
        "t",
        "dist(t)",
        "simulate(t, sites=500)",
        "1..100000",
        "trace(nj(dist(t)))",
        "t.names + t.names + t.names + t.names + t.names + t.names",
        &format!("dist({long_name})"),
    ] {
        let text = scratch.text(&format!("t = random_tree(500); {code}"));
        assert!(text.lines().count() < 100 && text.contains("`view`"), "{code}:\n{text}");
        assert!(text.lines().all(|line| line.width() <= 80), "{code}:\n{text}");
    }
    let drawn = scratch.text(&format!("t = random_tree(500); draw({long_name})"));
    assert!(drawn.lines().count() > 500 && drawn.contains(&"long".repeat(40)));
}

#[test]
fn names_cannot_act_on_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("evil.nwk", "('a\x1b[2J':1,'b\x07':2,c:3,d:1);");
    let text = scratch.text(r#"t = load("evil.nwk"); d = dist(t); t; d; t.names; heatmap(d, order=t); trace(nj(d)); simulate(t, sites=3); [t]"#);
    assert!(text.contains(r"a\u{1b}[2J") && !text.contains(['\x1b', '\x07']), "{text}");
}

#[test]
fn a_heat_map_needs_an_order_on_its_own_rows() {
    let error = Scratch::new().error(&format!(r#"{TABLE}; heatmap(x, order=newick("(g1,g2,g5);"))"#));
    assert!(error.contains("only the tree has `g5`"), "{error}");
}

#[test]
fn figures_are_saved_as_svg_with_names_escaped() {
    let scratch = Scratch::new();
    let code = format!(
        r#"{TABLE}; save(newick("(('<b>&':1,b:2)95:1,c:1,d:0.5);"), "tree.svg"); save(heatmap(x, order=upgma(x)), "map.svg")"#
    );
    scratch.text(&code);
    assert_snapshot!("tree_svg", scratch.read("tree.svg"));
    let map = scratch.read("map.svg");
    let order: Vec<&str> =
        map.split('>').filter_map(|text| text.strip_suffix("</text")).filter(|text| text.starts_with('g')).collect();
    assert_eq!(serde_json::json!(order), scratch.json(&format!("{TABLE}; upgma(x).names")));
    assert!(scratch.error(r#"save([1], "list.svg")"#).contains("list"));
}

const SAMPLES: &str = r#"t = newick("(((Peru_a_2001:1,Peru_b_2002:2)95:1,Chad_c_2003:4)60:1,(Laos_d_2002:2,Laos_e_2004:4)99:1);") |> extract('(?<country>\w+)_(?<patient>\w)_(?<date>\d+)')"#;

#[test]
fn without_colour_symbols_say_the_same() {
    let code = format!(
        r#"{SAMPLES}; draw(t, color="country", label="patient", strips="date", supports=70, width=50)
        draw(t, color="country", fold="country", width=50)
        draw(t, beside=alignment(["Peru_a_2001", "Laos_e_2004"], ["ACGT", "AC-A"]), width=50)
        draw(date(t, root=keep, rate=1, sites=100), supports=false, width=60)
        tanglegram(t, newick("((Peru_a_2001,Laos_e_2004),(Chad_c_2003,(Peru_b_2002,Laos_d_2002)));"))
        plot([1, 2, 3], y=[2, 4, 9], xlabel="dose", ylabel="response")"#
    );
    assert_snapshot!("figures", Scratch::new().text(&code));
}

#[test]
fn a_branch_has_the_colour_that_its_leaves_share_or_its_own_state() {
    let scratch = Scratch::new();
    let strokes = |tree: &str, color: &str| {
        scratch.text(&format!(r#"{SAMPLES}; save(draw({tree}, color="country", lengths=false), "t.svg")"#));
        let svg = scratch.read("t.svg");
        svg.lines()
            .filter(|line| line.contains(&format!("stroke=\"{color}\"")))
            .map(|line| line.matches('M').count())
            .sum::<usize>()
    };
    // A leaf is one stroke and an inner node two. Chad, Laos and Peru get the first three colours.
    assert_eq!(["#0072b2", "#e69f00", "#009e73", "#555555"].map(|color| strokes("t", color)), [1, 4, 4, 4]);
    assert_eq!(strokes(r#"traits(t, "country")"#, "#555555"), 0);
}

#[test]
fn a_png_has_the_pixels_of_the_figure_at_300_an_inch() {
    let scratch = Scratch::new();
    scratch.text(r#"m = heatmap(table(["a"], ["low", "high"], [[0, 1]])); save(m, "m.png"); save(m, "m.svg")"#);
    let file = std::io::Cursor::new(std::fs::read(scratch.path("m.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width;
    let points: f64 =
        scratch.read("m.svg").split("width=\"").nth(1).unwrap().split("pt").next().unwrap().parse().unwrap();
    assert_eq!((width, reader.info().pixel_dims.unwrap().xppu), ((points * 300.0 / 72.0).round() as u32, 11811));
    let count = |color: [u8; 3]| pixels.chunks(3).filter(|pixel| *pixel == color).count();
    // A cell is 20 by 14 points, and black is only in the text.
    assert!((4700..5300).contains(&count([0x60, 0x05, 0x28])) && count([0, 0, 0]) > 300);
}

#[test]
fn a_pdf_carries_its_font_and_maps_its_glyphs_to_text() {
    let scratch = Scratch::new();
    let said = scratch.messages(r#"save(newick("(Ω:1,é:1,猿:1);"), "t.pdf")"#);
    assert!(said.contains("font lacks 猿,"), "{said}");
    let pdf = String::from_utf8_lossy(&std::fs::read(scratch.path("t.pdf")).unwrap()).into_owned();
    assert!(pdf.starts_with("%PDF-") && pdf.contains("/FontFile2") && pdf.len() < 30_000);
    assert!(pdf.contains("<0001> <03A9>") && pdf.contains("<0002> <00E9>"), "{pdf}");
}

#[test]
fn a_tanglegram_counts_what_cannot_be_untangled_and_names_what_it_drops() {
    let scratch = Scratch::new();
    let code = r#"tanglegram(newick("((a,b),(c,d));"), newick("((a,c),(b,(d,e)));")).crossings"#;
    assert_eq!(scratch.json(code), 1);
    assert!(scratch.messages(code).contains("1 taxon is only in the second tree, and left out: e"));
}

#[test]
fn wrong_arguments_of_figures_are_named() {
    let scratch = Scratch::new();
    for (code, cause) in [
        (r#"draw(t, color="county")"#, "`country`"),
        (r#"draw(newick("(a,b);"), label="x")"#, "no metadata"),
        (r#"draw(t, strips="date", layout=unrooted)"#, "circular"),
        ("draw(t, beside=x)", "no row of the table"),
        (r#"draw(t, fold=[["Peru_a_2001", "yak"]])"#, "`yak`"),
        ("draw(t, fold=0.5)", "whole number"),
        ("heatmap(x, columns=upgma(x))", "transpose"),
        ("plot([1, 2], y=[1])", "`x` has 2 numbers and `y` has 1"),
        (r#"plot([1, "a"])"#, "item 2"),
        ("plot([])", "no point"),
        ("plot(record(a=1))", "`clock`"),
        (r#"tanglegram(t, newick("(a,b);"))"#, "share 0"),
    ] {
        let error = scratch.error(&format!("{SAMPLES}; {TABLE}; {code}"));
        assert!(error.contains(cause), "{code}: {error}");
    }
}

#[test]
fn every_kind_of_figure_comes_back_from_a_session_file() {
    let scratch = Scratch::new();
    let figures = format!(
        r#"{SAMPLES}; {TABLE}; y = extract(x, '(?<gene>\d)')
        all = [draw(t, color="country", strips="date", beside=simulate(t, sites=5), fold=[t.names[1..2]], supports=[70]),
        draw(t, layout=circular, supports=false), heatmap(y, order=upgma(x), columns=upgma(transpose(x)), strips="gene"),
        tanglegram(t, midpoint(t), color="country"), plot(clock(t), color="country"), plot(kmeans(x, 2), ylabel="level")]"#
    );
    let before = scratch.json(&format!(r#"{figures}; save_session("s.physh"); all"#));
    assert_eq!(scratch.json(r#"open_session("s.physh"); all"#), before);
    assert!(before[0].as_str().unwrap().contains("2 leaves") && before[5].as_str().unwrap().contains("level"));
}

#[test]
fn the_manual_page_runs_from_top_to_bottom() {
    let page = std::fs::read_to_string(crate::common::project("docs/figures.md")).unwrap();
    let code: String = page.split("```physh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let scratch = Scratch::new();
    assert!(scratch.text(&code).contains("24h") && scratch.path("round.png").exists());
}
