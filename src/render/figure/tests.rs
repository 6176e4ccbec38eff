use std::fmt::Write as _;

use super::{of, picture, text};
use crate::render::picture::{Picture, Space, text_width};
use crate::render::{Colors, Look};
use crate::session::{Figure, Session};
use crate::testing::context;

/// A tree with many very short branches and two supports on each, its metadata, and data to stand beside it.
fn study(leaves: usize) -> Session {
    let mut clades: Vec<String> = (0..leaves)
        .map(|leaf| format!("{}_sample{leaf}_{}", ["Peru", "Chad", "Laos"][leaf * 7 % 11 % 3], 2000 + leaf % 20))
        .collect();
    for step in 0..leaves - 3 {
        let at = step * step % (clades.len() - 1);
        let length = |salt: usize| [0.0, 1e-4, 0.002, 0.03, 0.1][(step * 3 + salt) % 5];
        let second = clades.remove(at + 1);
        let first = &mut clades[at];
        *first = format!("({first}:{},{second}:{})", length(0), length(step / 5));
        _ = write!(first, "9{}.{}/{}", step % 10, 1 + step % 9, 50 + step % 51);
    }
    let mut session = Session::new();
    let code = format!(
        r#"t = newick("({}:0.01);") |> extract('(?<country>[A-Z]\w+)_sample\d+_(?<date>\d+)')
        a = simulate(t, sites=30); x = table(t.names, ["one", "two", "three"], [[i, 0 - i, i * i] for i in 1..{leaves}])
        timed = date(t, rate=0.01, sites=1000); other = resolve(t) |> midpoint |> ladderize"#,
        clades.join(":0.01,")
    );
    session.run(&code).unwrap();
    session
}

fn figure(session: &mut Session, code: &str) -> Figure {
    of(&session.run(code).unwrap()[0]).unwrap()
}

fn words(picture: &Picture) -> Vec<&str> {
    picture.labels().map(|label| label.text.as_str()).collect()
}

const KINDS: [&str; 12] = [
    "t",
    r#"draw(t, color="country", strips=["country", "date"], beside=x, fold=12)"#,
    r#"draw(timed, color="date", label="country", beside=a)"#,
    r#"draw(t, color="country", strips="date", layout=circular)"#,
    r#"draw(timed, beside=x, layout=circular, fold="country")"#,
    r#"draw(t, color="country", layout=unrooted)"#,
    "draw(t, layout=unrooted, fold=10, lengths=false)",
    r#"tanglegram(t, other, color="country", lengths=true)"#,
    r#"heatmap(annotate(x, t.metadata), order=t, columns=upgma(transpose(x)), strips="country")"#,
    "heatmap(x, order=kmeans(x, 3), columns=kmeans(transpose(x), 2))",
    r#"plot(clock(t), color="country")"#,
    "plot(kmeans(x, 5))",
];

#[test]
fn no_text_touches_a_line_a_symbol_or_other_text() {
    for leaves in [8, 20, 70] {
        let mut session = study(leaves);
        for code in KINDS {
            let picture = picture(&figure(&mut session, code), &context()).unwrap();
            assert!(words(&picture).len() > 3, "{code}");
            assert_eq!(Space::overlapping(&picture), [""; 0], "{code} on {leaves} leaves");
        }
    }
}

#[test]
fn every_kind_keeps_to_the_width_and_to_ascii() {
    let mut session = study(20);
    for code in &KINDS[1..] {
        let figure = figure(&mut session, code);
        for width in [0, 1, 7, 20, 80] {
            let lines = text(&figure, &Look { width, height: None, ascii: true, colors: Colors::None });
            assert!(lines.iter().all(|line| line.to_string().is_ascii()), "{code}");
            assert!(width < 80 || lines.len() > 8 && lines.iter().all(|line| line.width() <= width), "{code}");
        }
    }
}

#[test]
fn a_rectangular_tree_finds_room_for_every_support() {
    let mut session = study(70);
    let mut supports = |code: &str| {
        let picture = picture(&figure(&mut session, code), &context()).unwrap();
        words(&picture)
            .into_iter()
            .filter_map(|word| word.split_once('/'))
            .map(|(_, last)| last.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let all = supports("t");
    assert_eq!(all.len(), 67);
    assert_eq!(supports("draw(t, supports=80)").len(), all.iter().filter(|&&support| support >= 80.0).count());
    assert!(supports("draw(t, supports=[100, 0])").is_empty() && supports("draw(t, supports=false)").is_empty());
}

#[test]
fn a_large_tree_loses_its_names_and_says_so_unless_they_are_asked_for() {
    let mut session = Session::new();
    let plain = picture(&figure(&mut session, "t = random_tree(600); draw(t, lengths=false)"), &context()).unwrap();
    assert_eq!(words(&plain), ["The names of the 600 leaves are left out."]);
    let named = picture(&figure(&mut session, "draw(t, lengths=false, names=true)"), &context()).unwrap();
    assert_eq!(words(&named).len(), 600);
}

#[test]
fn the_smallest_figures_have_finite_pages() {
    let mut session = Session::new();
    let trees = ["a;", "(a);", "(a:0,b:0);", "((a:-1,b:1e-300)0.5:0,c:1e99);"];
    let layouts = ["rectangular", "circular", "unrooted"];
    let drawn = trees
        .iter()
        .flat_map(|tree| layouts.map(|layout| format!(r#"draw(newick("{tree}"), layout={layout}, fold=1)"#)));
    let others =
        ["plot([5])", "plot([1e-300, 2e-300], [1e99, 1e99])", r#"tanglegram(newick("(a,b);"), newick("(b,a,c);"))"#];
    for code in drawn.chain(others.map(String::from)) {
        let figure = figure(&mut session, &code);
        let size = picture(&figure, &context()).unwrap().page().size();
        assert!((24.0..1000.0).contains(&size.x) && (24.0..1000.0).contains(&size.y), "{code}: {size:?}");
        assert!(!text(&figure, &Look::PLAIN).is_empty());
    }
}

#[test]
fn long_names_do_not_dwarf_a_round_tree() {
    let mut session = Session::new();
    let name = "x".repeat(70);
    session.run(&format!(r#"t = newick("((a{name}:1,b{name}:1):1,(c{name}:1,d{name}:1):1);")"#)).unwrap();
    for layout in ["circular", "unrooted"] {
        let picture = picture(&figure(&mut session, &format!("draw(t, layout={layout})")), &context()).unwrap();
        let names: Vec<_> = picture.labels().filter(|label| label.text.len() > 70).collect();
        let length = text_width(&names[0].text, names[0].size);
        assert!(picture.page().size().length() > 3.5 * length && names.len() == 4, "{layout}");
    }
}

#[test]
fn a_calendar_of_fifty_years_marks_the_decades() {
    let code = r#"t = newick("((a_1970:0.05,b_1990:0.25):0.02,c_2013:0.5);") |> extract('(?<date>\d+)')
        date(t, rate=0.01, sites=1000, root=keep)"#;
    let picture = picture(&figure(&mut Session::new(), code), &context()).unwrap();
    assert!(["1970", "1980", "1990", "2000", "2010"].iter().all(|year| words(&picture).contains(year)));
}

#[test]
fn a_tree_folded_to_some_rows_is_hung_from_its_centre() {
    let ladder = (2..40).fold("t0,t1".to_owned(), |below, leaf| format!("t{leaf},({below})"));
    let code = format!(r#"draw(newick("(u,{ladder});"), fold=4)"#);
    let picture = picture(&figure(&mut Session::new(), &code), &context()).unwrap();
    let sizes = words(&picture).into_iter().filter_map(|word| word.split_once(" leaves")?.0.parse::<usize>().ok());
    assert!(sizes.max().is_some_and(|largest| largest <= 20));
}
