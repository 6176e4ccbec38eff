//! Trees with metadata, two trees side by side, and saving what is on view.

use super::{STATUS, viewing};
use crate::common::Scratch;

const TREE: &str =
    r#"t = newick("(((a1:1,a2:2)95:1,b1:3)60:1,(c1:2,(c2:1,c3:1):1)99:1);") |> annotate(load("samples.csv"))"#;

fn study() -> Scratch {
    let scratch = Scratch::new();
    let rows = "a1,Peru,Ana\na2,Peru,Ben\nb1,Chad,Peru\nc1,Laos,Dov\nc2,Laos,Eli\nc3,Laos,Fay\n";
    scratch.write("samples.csv", format!("name,country,patient\n{rows}"));
    scratch
}

#[test]
fn menus_colour_and_label_and_the_saved_view_replays() {
    let scratch = study();
    let mut terminal = viewing(&scratch, &format!("{TREE}; view t"), &[]);
    terminal.send("C").wait_for("Colour by").enter("").wait_for("country:  ● Chad  ■ Laos  ▲ Peru");
    let row = terminal.text().lines().position(|row| row.contains("● b1")).unwrap();
    let column = terminal.text().lines().nth(row).unwrap().chars().position(|glyph| glyph == '●').unwrap();
    assert_eq!(terminal.screen().cell(row as u16, column as u16).unwrap().fgcolor(), vt100::Color::Idx(32));
    terminal.send("T").wait_for("Label by").enter("j").wait_for("▲ Ben");
    terminal
        .enter("/c2")
        .send("z")
        .wait_for("2 leaves (Eli")
        .send("S")
        .wait_for("save as")
        .enter("view.svg")
        .wait_for("saved");
    let command = r#"save(draw(t, color="country", label="patient", fold=[["c2", "c3"]]), "view.svg")"#;
    terminal.enter(r#":save(history(), "history.txt")"#).wait_for("to history.txt");
    assert!(scratch.read("history.txt").contains(command), "{}", scratch.read("history.txt"));
    let first = scratch.read("view.svg");
    std::fs::remove_file(scratch.path("view.svg")).unwrap();
    scratch.text(&format!("{TREE}; {command}"));
    assert!(first == scratch.read("view.svg") && first.contains(">Ben<") && !first.contains(">Fay<"));
}

#[test]
fn a_search_finds_cells_and_the_details_wrap_mutations() {
    let scratch = study();
    let mutations: Vec<String> = (1..=30).map(|site| format!("C{site}00T")).collect();
    scratch.write("t.nwk", format!("((a1:1,a2:1):1,b1[&mutations=\"{}\"]:1,c1:1);", mutations.join(", ")));
    let mut terminal = viewing(&scratch, r#"view load("t.nwk") |> annotate(load("samples.csv"))"#, &[]);
    terminal.enter("/laos").wait_for("c1  length").enter("/country=peru").wait_for("a1  length");
    terminal.enter("/patient=peru").wait_for("b1  length").send("i").wait_for("patient  Peru");
    assert!(mutations.iter().all(|mutation| terminal.text().contains(mutation)), "{}", terminal.text());
}

#[test]
fn selected_clades_are_bound_as_a_list_or_as_one_tree() {
    let scratch = study();
    let mut terminal = viewing(&scratch, &format!("{TREE}; view t"), &[]);
    terminal.enter("/a1").send("hv").enter("/c2").send("hv").wait_for("2 selected");
    terminal.send("x").wait_for(r#"t_clades = [clade(t, ["a1", "a2"]), clade(t, ["c2", "c3"])]"#).wait_for("1 of 2");
    terminal.enter(":view t").wait_for("2 selected").send("X").wait_for("t_selected  rooted tree, 4 leaves");
}

#[test]
fn two_trees_stand_side_by_side_with_their_differences_marked() {
    let scratch = study();
    let code = format!(r#"u = newick("(((a1,a2),b1),(c2,(c1,c3)));"); {TREE}; view t"#);
    let mut terminal = viewing(&scratch, &code, &[]);
    terminal.send("|").wait_for("Show beside").enter("").wait_for("1 split only on the left, 1 only on the right");
    terminal.wait_for("view tanglegram(t, u)");
    assert_eq!(
        terminal.text().lines().take(7).map(|row| row.matches('╳').count()).sum::<usize>(),
        2,
        "{}",
        terminal.text()
    );
    terminal.send("d").wait_for("leaf 2/6").send("S").enter("pair.pdf").wait_for("saved a figure to pair.pdf");
}

#[test]
fn an_unrooted_ladder_opens_from_its_middle() {
    let below = (3..12).rev().fold("t12".to_owned(), |below, leaf| format!("(t{leaf},{below})"));
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, &format!(r#"view newick("(t1,t2,{below});")"#), &[]);
    terminal.enter("/t2").send("hhhh").wait_for("clade of 5 leaves").send("h").wait_for("top of 12 leaves");
}

#[test]
fn round_trees_plots_and_heat_maps_open_and_a_heat_map_saves_with_its_order() {
    let scratch = study();
    let mut terminal = viewing(&scratch, &format!(r#"{TREE}; view draw(t, layout=unrooted, color="country")"#), &[]);
    terminal.wait_for("drawing of").enter("/a sketch").wait_for("a sketch");
    terminal.enter(r#":plot([1, 4, 9], ylabel="square")"#).wait_for("position");
    terminal.enter(":d = dist(t)").wait_for("distances, 6").send("ov").wait_for("heat map").send("S").enter("d.svg");
    terminal.wait_for("saved").send("m").wait_for(r#"save(heatmap(d, order=t), "d.svg")"#).send("m").wait_for(STATUS);
}

#[test]
fn an_alignment_shows_and_finds_the_labels_of_its_characters() {
    let scratch = Scratch::new();
    scratch.write(
        "m.nex",
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=2; format datatype=standard symbols=\"01\";\n\
         charstatelabels 1 tail / absent present, 2 wings / short long;\nmatrix\na 01\nb 10\n;\nend;\n",
    );
    let mut terminal = viewing(&scratch, r#"view load("m.nex")"#, &[]);
    terminal.wait_for("tail: 0 absent; 1 present").enter("/long").wait_for("wings: 0 short; 1 long");
}

#[test]
fn a_search_of_a_large_tree_ends_behind_the_frames() {
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, "view random_tree(60000)", &[]);
    terminal.enter("/t59999").wait_for("t59999  length");
    terminal.enter("/nowhere").wait_for("found");
    assert!(terminal.text().contains("t59999  length") && !terminal.text().contains("searching"));
}
