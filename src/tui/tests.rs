//! The workbench without a terminal: keys go in, and frames come out.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;
use rand::Rng as _;
use rand::seq::IndexedRandom;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::worker::{self, Snapshot};
use super::{Opening, on_screen};
use crate::lang::Source;
use crate::render::{Colors, Look};
use crate::session::{Script, Session};

const TREE: &str =
    r#"t = newick("((Ape:0.1,日本猿:0.2)95:0.05,(Lémur:0.3,Dog:0.05,Elk:0.1)70:0.1,(Fox:0.2,Gnu:0.1):0.1);")"#;
const MATRIX: &str = r#"d = distances(["A", "B", "C", "D", "E"], [[5], [9, 10], [9, 10, 8], [8, 9, 7, 3]])"#;

struct Bench {
    session: Session,
    app: App,
    area: Rect,
}

impl Bench {
    fn opening(session: Session, opening: Opening, ascii: bool) -> Self {
        let look =
            Look { width: 80, height: Some(24), ascii, colors: if ascii { Colors::None } else { Colors::Indexed } };
        let app = App::new(opening, Snapshot::of(&session), session.monitor(), Vec::new(), look);
        Self { session, app, area: Rect::new(0, 0, 80, 24) }
    }

    /// As `view` opens after the code.
    fn after(code: &str) -> Self {
        let mut session = Session::new();
        session.run(code).unwrap();
        let last = session.get("_").cloned();
        Self::opening(session, Opening::View(last), false)
    }

    /// The screen once all work is done.
    fn screen(&mut self) -> String {
        while let Some(job) = self.app.next_job() {
            let mut replies = Vec::new();
            worker::run(&mut self.session, &job, &mut |reply| {
                replies.push(reply);
                Ok(())
            });
            replies.into_iter().for_each(|reply| self.app.receive(reply));
        }
        let mut buffer = Buffer::empty(self.area);
        self.app.draw(&mut buffer);
        if self.app.is_moving() && !rows(&buffer).contains("playing") && rows(&buffer).contains("working") {
            return self.screen();
        }
        rows(&buffer)
    }

    /// Presses a key for each character, with a frame before each. `↑` is the arrow.
    fn press(&mut self, keys: &str) -> String {
        for key in keys.chars() {
            self.screen();
            self.app.handle(Event::Key(match key {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x1b' => KeyCode::Esc.into(),
                '↑' => KeyCode::Up.into(),
                '\x01'..='\x1a' => KeyEvent::new(KeyCode::Char((key as u8 + 96).into()), KeyModifiers::CONTROL),
                _ => KeyCode::Char(key).into(),
            }));
        }
        self.screen()
    }

    #[track_caller]
    fn expect(&mut self, keys: &str, text: &str) {
        let screen = self.press(keys);
        assert!(screen.contains(text), "no `{text}` after {keys:?}:\n{screen}");
    }

    fn click(&mut self, column: u16, row: u16) -> String {
        self.screen();
        let kind = MouseEventKind::Down(MouseButton::Left);
        self.app.handle(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
        self.screen()
    }
}

fn rows(buffer: &Buffer) -> String {
    let row = |y: u16| {
        let mut text = String::new();
        for x in 0..buffer.area.width {
            // The cell after a wide character is hidden by it.
            if text.width() <= usize::from(x) {
                text += buffer[(x, y)].symbol();
            }
        }
        text.trim_end().to_owned() + "\n"
    };
    (0..buffer.area.height).map(row).collect()
}

#[test]
fn a_tree_is_walked_and_folded() {
    let mut bench = Bench::after(&format!("{MATRIX}; {TREE}"));
    assert_snapshot!("tree", bench.press("j"));
    assert_snapshot!("tree_folded_cladogram", bench.press("/dog\nzcd"));
    bench.expect("/elk\n", "Elk  length 0.1  depth 0.2");
    bench.expect("/yak\n", "`yak` is not found");
}

#[test]
fn a_big_tree_opens_folded_and_a_search_opens_the_way() {
    let mut bench = Bench::after("t = random_tree(3000)");
    assert!(bench.screen().matches(" leaves (").count() > 5);
    let name = bench.session.get("t").unwrap().taxa().unwrap().name(1717).to_owned();
    bench.expect("#1718\n", &format!("{name}  length"));
    bench.expect("aG", "row 3000/3000");
}

#[test]
fn rerooting_and_extracting_replay() {
    let mut bench = Bench::after(&format!("[{}, random_tree(40)]", &TREE[4..]));
    bench.expect("/fox\nhr", r#"list = _; list_rooted = root(list[1], outgroup=["Fox", "Gnu"])"#);
    bench.expect("/dog\nhx", "rooted tree, 3 leaves");
    bench.expect("\tg\n]0lr", "root(list[2], ");
    let mut replayed = Session::new();
    let typed = bench.session.run("history()").unwrap();
    replayed.run(typed[0].as_str().unwrap()).unwrap();
    for name in ["list_rooted", "list_rooted_clade", "list_rooted2"] {
        assert_eq!(replayed.get(name).unwrap().as_tree().unwrap(), bench.session.get(name).unwrap().as_tree().unwrap());
    }
}

/// A ladder on the leaves t1 to t20, which hangs from its first leaf.
fn ladder() -> String {
    let below = (3..20).rev().fold("t20:1".to_owned(), |below, leaf| format!("(t{leaf}:1,{below}):1"));
    format!(r#"t = newick("(t1:1,t2:1,{below});")"#)
}

#[test]
fn every_clade_of_a_balanced_view_is_bound_as_it_is_shown() {
    let mut bench = Bench::after(&ladder());
    bench.expect("/t1\n0", "top of 20 leaves");
    let mut sizes = Vec::new();
    for leaf in ["t3", "t8", "t13", "t18"] {
        let screen = bench.press(&format!(":view t\n/{leaf}\nh"));
        let shown: usize = screen.split("clade of ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        bench.press("x");
        let (_, bound) = bench.session.bindings().last().unwrap();
        assert!(bound.taxa().unwrap().len() == shown && bound.taxa().unwrap().position(leaf).is_some(), "{screen}");
        sizes.push(shown);
    }
    assert_eq!(sizes, [3, 8, 8, 3]);
}

#[test]
fn long_names_leave_the_branches_half_of_the_pane() {
    let name = "long".repeat(20);
    let screen = Bench::after(&format!(r#"newick("(a{name}:1,b{name}:1,c{name}:0.5);")"#)).press("b");
    let row = screen.lines().find(|row| row.contains("blong")).unwrap();
    assert!(row.matches('─').count() >= 39, "{screen}");
}

#[test]
fn a_matrix_keeps_its_headers_and_takes_a_trees_order() {
    let mut bench = Bench::after(&format!(r#"t = newick("((E,C),(A,(D,B)));"); {MATRIX}"#));
    assert_snapshot!("matrix_ordered", bench.press("jllo"));
    let mut bench = Bench::after("d = dist(random_tree(300))");
    let last = bench.session.get("d").unwrap().taxa().unwrap().name(299).to_owned();
    let screen = bench.press("G$");
    assert!(screen.lines().nth(1).unwrap().ends_with(&last) && screen.contains("row 300/300, col 300/300"), "{screen}");
}

#[test]
fn an_alignment_has_a_ruler_and_finds_motifs() {
    let mut bench =
        Bench::after(r#"a = alignment(["one", "двa", "三"], ["ACGTACGTACGTAC", "ACGTACGTTTGTAC", "AC-TACGTACGTAN"])"#);
    assert_snapshot!("alignment", bench.press("/ttg\nd"));
    bench.expect("0v", "site 9/14");
}

#[test]
fn a_trace_steps_and_opens_its_parts() {
    let mut bench = Bench::after(&format!("{MATRIX}; t = nj(d)"));
    bench.expect("t", "step 1 of 3");
    bench.expect("nnn", "step 3 of 3");
    bench.expect("p", "step 2 of 3");
    bench.expect("#1\n3", "-16.66666667");
    bench.expect("\x1b#9\n", "there is no step `9`");
    bench.expect("a", "playing");
    bench.expect("\x1b", "unrooted tree, 5 leaves");
}

#[test]
fn the_command_line_completes_recalls_and_goes_on_over_lines() {
    let mut bench = Bench::after(MATRIX);
    bench.expect(":t = upg\t", "t = upgma(");
    bench.expect("\nd)\n", "rooted tree, 5 leaves");
    bench.expect(":t.height\n", "4.");
    bench.expect(":upg\x12", "t = upgma(");
    bench.expect("\x1b:↑", "physh> t.height");
    bench.expect("\x15nj(e)\n", "error");
    bench.expect(":help language\n", "a loop");
    bench.expect("q:rm t\n", " d  distances");
}

#[test]
fn a_lesson_shows_each_statement_with_its_comment() {
    let text = format!(
        "# Joining\n\n# Five taxa.\n{MATRIX}\n\n# The tree.\nt = nj(d)\nassert(false)\nt.length\n# That is all.\n"
    );
    let scripts = vec![Script::parse(Source::new("lesson.phy", text)).unwrap()];
    let mut bench = Bench::opening(Session::new(), Opening::Home(scripts), false);
    bench.expect("", "Joining");
    assert!(bench.session.get("d").is_none());
    assert_snapshot!("lesson", bench.press("  "));
    bench.expect("R", "the assertion failed");
    bench.expect(" ", "17");
    bench.expect(" ", "That is all.");
}

#[test]
fn the_mouse_chooses_bindings_and_cells() {
    let mut bench = Bench::after(&format!("{MATRIX}; {TREE}"));
    assert!(bench.click(2, 1).starts_with(" d  distances"));
    assert!(bench.click(27, 4).contains("C, B: 10"));
}

/// Any keys, at any size, on every kind of value.
#[test]
fn nothing_panics_and_ascii_stays_ascii() {
    let code = format!(
        r#"{MATRIX}; t = random_tree(150); one = newick("a;"); knee = newick("((a:0):0,b:-1);"); a = simulate(random_tree(5), sites=90)
        s = sequences(["x", "y"], ["AC", "ACGT"]); g = example("genes"); steps = trace(nj(dist(t))); few = trace(upgma(d)); empty = []
        records = few.steps; trees = [t, one]; map = heatmap(g, order=upgma(g)); drawn = draw(t); text = "two\nlines"; n = 1; r = compare(t, t)
        m = extract(t, '(?<last>.)$'); pair = tanglegram(t, random_tree(150)); curves = plot(kmeans(g, 3)); dots = plot([1, 5, 2])
        round = draw(m, color="last", layout=circular); ruled = draw(m, strips="last", fold=9); both = heatmap(g, columns=upgma(transpose(g)))
        c = cut(upgma(g), k=3); h = graph(d, 8); v = is_clique_graph(h)"#
    );
    let keys: Vec<char> = "hjklhjklHJKLgG0$npN[]azocdsvVwifuCTD|+-.123b?m\n\n\x1b\x1b".chars().collect();
    let mut session = Session::new();
    let mut random = crate::testing::context().random(0);
    session.run(&code).unwrap();
    let mut bench = Bench::opening(session, Opening::View(None), true);
    for binding in bench.app.snapshot.bindings.clone() {
        for _ in 0..25 {
            bench.app.focus = super::app::Focus::Pane;
            bench.app.pages.show(&binding.value);
            let (width, height) = if random.random() { (30, 10) } else { (140, 40) };
            bench.area = Rect::new(0, 0, random.random_range(0..width), random.random_range(0..height));
            bench.click(random.random_range(0..width), random.random_range(0..height));
            let mut typed: String = keys.choose_multiple(&mut random, 5).collect();
            typed += ["", "/1\n", "#2\n", ":d\t\t\x1b", "\tk"].choose(&mut random).unwrap();
            let screen = bench.press(&typed);
            assert!(screen.is_ascii() || screen.contains("error"), "{}, {typed:?}:\n{screen}", binding.name);
        }
    }
}

const PANIC_ON_SCREEN: &str = "PHYSH_TEST_PANIC_ON_SCREEN";

/// The test starts itself again in a pseudo-terminal, and there it panics while it has the screen.
#[test]
fn a_panic_restores_the_terminal() {
    if std::env::var_os(PANIC_ON_SCREEN).is_some() {
        let error = on_screen(Look::PLAIN, |_| -> std::io::Result<()> { panic!("on purpose") }).unwrap_err();
        assert!(!crossterm::terminal::is_raw_mode_enabled().unwrap());
        return println!("reported: {error}");
    }
    let pair = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["--exact", "tui::tests::a_panic_restores_the_terminal", "--nocapture"]);
    command.env(PANIC_ON_SCREEN, "1");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let mut output = Vec::new();
    let mut parser = vt100::Parser::default();
    _ = pair.master.try_clone_reader().unwrap().read_to_end(&mut output);
    parser.process(&output);
    assert!(child.wait().unwrap().success() && String::from_utf8_lossy(&output).contains("\x1b[?1049h"));
    let screen = parser.screen();
    assert!(
        !screen.alternate_screen() && !screen.hide_cursor() && screen.contents().contains("reported: a bug in physh")
    );
}
