//! A tree to walk, fold, zoom, colour, search and cut up.

mod code;
mod menu;
mod node;
mod search;
mod window;

use std::sync::Arc;

use menu::{Menu, Topic};
use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;
use search::{MOST_SEARCHED_AT_ONCE, Search};
use window::Window;

use super::background::Background;
use super::{Direction, Drawing, Response, View};
use crate::context::{Context, Sketch};
use crate::data::{NodeId, Tree};
use crate::error::Result;
use crate::render::coloring::BranchColors;
use crate::render::figure::tree::{Hung, Scene};
use crate::render::tree::{Aliases, Outline};
use crate::render::{self, Lines, Look};
use crate::session::figure::{Fold, TreeFigure, TreeStyle};
use crate::session::{Figure, Kind, Purpose};
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;

const MOST_LEGEND_ROWS: usize = 3;

pub(super) struct TreeView {
    hung: Hung,
    /// What it opened as. A step's tree is no value, and has none.
    opened: Option<TreeFigure>,
    window: Window,
    menu: Option<Menu>,
    /// A million leaves take longer to colour than a frame may.
    pending: Option<Background<Result<Dressing>>>,
    search: Option<Search>,
    failure: Lines,
}

/// A column, made ready to be shown.
enum Dressing {
    Colors(BranchColors),
    Labels(Aliases),
}

impl TreeView {
    fn new(hung: Hung, outline: Outline, opened: Option<TreeFigure>) -> Self {
        Self {
            window: Window::new(hung.tree.clone(), outline),
            hung,
            opened,
            menu: None,
            pending: None,
            search: None,
            failure: Lines::new(),
        }
    }

    pub(super) fn of_figure(figure: TreeFigure) -> Option<Self> {
        let Scene { hung, outline, .. } = Scene::new(&figure, &Context::new(0)).ok()?;
        Some(Self::new(hung, outline, Some(figure)))
    }

    pub(super) fn of_sketch(sketch: &Sketch) -> Self {
        Self::new(Hung::as_given(sketch.tree.clone()), Outline::of_sketch(sketch), None)
    }

    fn color_heading(&self) -> Option<&String> {
        self.window.outline.colors.as_ref().map(|colors| &colors.coloring.title)
    }

    fn label_heading(&self) -> Option<&String> {
        self.window.outline.aliases.as_ref().map(|aliases| &aliases.column.name)
    }

    fn depth(&self) -> Option<f64> {
        self.window.outline.measures.depth(&self.hung.tree, self.window.cursor)
    }

    /// The selected nodes, or else the one under the cursor.
    fn chosen(&self) -> Vec<NodeId> {
        let marks = &self.window.outline.marks;
        if marks.is_clear() { vec![self.window.cursor] } else { marks.ones().collect() }
    }

    fn offer_columns(&mut self, topic: Topic) -> Response {
        let headings = self.hung.headings();
        if headings.is_empty() {
            return Response::Say(
                "this tree has no metadata; `annotate(t, load(path))` gives it a sheet's columns".into(),
            );
        }
        let choices = headings.into_iter().map(|heading| Some(heading.to_owned())).chain([None]).collect();
        let current = if matches!(topic, Topic::Color) { self.color_heading() } else { self.label_heading() };
        self.menu = Some(Menu::new(topic, choices, current));
        Response::Done
    }

    fn offer_trees(&mut self, bindings: &[Binding]) -> Response {
        let is_own = |binding: &Binding| self.opened.as_ref().is_some_and(|figure| figure.tree.is(&binding.value));
        let others = bindings.iter().rev().filter(|binding| binding.value.kind() == Kind::Tree && !is_own(binding));
        let choices: Vec<Option<String>> = others.map(|binding| Some(binding.name.clone())).collect();
        if choices.is_empty() {
            return Response::Say("no other tree is bound to a name".into());
        }
        self.menu = Some(Menu::new(Topic::OtherTree, choices, None));
        Response::Done
    }

    fn choose(&mut self) -> Response {
        let Some(Menu { topic, mut choices, scroll }) = self.menu.take() else { return Response::Done };
        let hung = self.hung.clone();
        self.pending = None;
        match (topic, choices.swap_remove(scroll.cursor)) {
            (Topic::OtherTree, name) => return code::face(name.unwrap_or_default()),
            (Topic::Color, None) => self.window.reshape(|outline, _| outline.colors = None),
            (Topic::Label, None) => self.window.reshape(|outline, _| outline.aliases = None),
            (_, Some(heading)) => {
                self.pending = Some(Background::start(move || {
                    let column = hung.column(&heading)?;
                    Ok(match topic {
                        Topic::Color => Dressing::Colors(BranchColors::new(&hung.tree, &column)),
                        _ => Dressing::Labels(Aliases::new(column)),
                    })
                }));
            }
        }
        Response::Done
    }

    fn key_in_menu(&mut self, key: Key) -> Response {
        match (key, &mut self.menu) {
            (Key::Down(motion), Some(menu)) => menu.scroll.shift(motion, menu.choices.len()),
            (Key::Enter, _) => return self.choose(),
            (Key::Back | Key::Char('q'), _) => self.menu = None,
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn take_dressing(&mut self, look: &Look) {
        match Background::finish(&mut self.pending).map(Result::flatten) {
            Some(Ok(Dressing::Colors(colors))) => {
                self.window.reshape(|outline, _| outline.colors = Some(Arc::new(colors)))
            }
            Some(Ok(Dressing::Labels(aliases))) => {
                self.window.reshape(|outline, _| outline.aliases = Some(Arc::new(aliases)))
            }
            Some(Err(error)) => self.failure = render::error(&error, look),
            None => {}
        }
    }

    fn take_match(&mut self, look: &Look) {
        let Some(found) = self.search.as_mut().and_then(Search::outcome) else { return };
        self.search = None;
        match found {
            Ok(Some(node)) => self.window.reveal(node),
            Ok(None) => self.failure = vec!["the search found nothing".into()],
            Err(error) => self.failure = render::error(&error, look),
        }
    }
}

impl View for TreeView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        self.take_dressing(look);
        self.take_match(look);
        if let Some(menu) = &mut self.menu {
            return menu.lines(height, look);
        }
        let mut below = self.failure.clone();
        below.extend(self.pending.is_some().then(|| "working...".dim().into()));
        below.extend(self.search.is_some().then(|| "searching; a key stops it".dim().into()));
        below.extend(self.window.outline.colors.iter().flat_map(|colors| colors.coloring.legend(look)));
        below.truncate(MOST_LEGEND_ROWS.max(height / 4).min(height / 2));
        [self.window.lines(height - below.len(), look), below].concat()
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        if let Some(menu) = &self.menu {
            return (Line::default(), menu.scroll.place("choice", menu.choices.len()));
        }
        let selected = self.window.outline.marks.count_ones(..);
        let mut place = self.window.place();
        place.extend((selected > 0 && self.opened.is_some()).then(|| format!("{selected} selected")));
        (
            node::line(&self.hung, self.window.cursor, self.depth(), self.color_heading().map(String::as_str), look),
            place.join(", "),
        )
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            note("h l", "go to the parent; to the first child"),
            hint("Enter", "fold", "fold or unfold the clade; so does z"),
            note("a o", "unfold all; fold to an overview"),
            hint("/", "search", "search the names, then the metadata and annotations; country=Peru, only that column"),
            hint("C", "colour", "colour by a column of the metadata"),
            hint("i", "details", "all about the node: its branch, mutations, sample and leaves"),
            hint("r", "reroot", "root the tree on this branch, under a new name"),
            hint("T", "label", "write a column in place of the names"),
            hint("v", "select", "select this clade, or no longer; V, none"),
            hint("x", "extract", "bind this clade, or the selected ones, to a new name"),
            note("X", "bind one tree of all selected leaves"),
            hint("|", "compare", "show another tree beside this one, with the splits that differ marked"),
            hint("+ -", "zoom", "stretch or shrink the branches; H and L pan"),
            note("f u", "fill the pane with this clade; go back up to the whole tree"),
            hint("c", "cladogram", "cladogram or phylogram"),
            note("s d", "supports on or off; lengths as numbers on or off"),
            note("w", "wide or close rows"),
        ];
        if self.menu.is_some() { menu::KEYS } else { KEYS }
    }

    fn key(&mut self, key: Key, bindings: &[Binding]) -> Response {
        self.failure.clear();
        if self.search.take().is_some() && matches!(key, Key::Back) {
            return Response::Done;
        }
        if self.menu.is_some() {
            return self.key_in_menu(key);
        }
        let tree = &*self.hung.tree;
        let window = &mut self.window;
        let node = window.cursor;
        match key {
            Key::Down(motion) => window.down(motion),
            Key::Across(motion) => window.across(motion),
            Key::Enter | Key::Char('z' | ' ') => window.toggle_fold(),
            Key::Char('a') => window.reshape(|outline, _| outline.folded.clear()),
            Key::Char('o') => window.overview(),
            Key::Char('+' | '=') => window.set_zoom(window.zoom + 1),
            Key::Char('-') => window.set_zoom(window.zoom.saturating_sub(1)),
            Key::Char('f') => window.focus(tree.parent(node).filter(|_| tree.is_leaf(node)).unwrap_or(node)),
            Key::Char('u') | Key::Back if window.outline.top != Tree::ROOT => window.focus(Tree::ROOT),
            Key::Char('c') if !window.outline.measures.can_be_to_scale() => {
                return Response::Say("no branch has a length, so this stays a cladogram".into());
            }
            Key::Char('c') => window.reshape(|outline, _| outline.is_to_scale ^= true),
            Key::Char('s') => window.reshape(|outline, _| outline.shows_supports ^= true),
            Key::Char('d') => window.reshape(|outline, _| outline.shows_lengths ^= true),
            Key::Char('w') => window.reshape(|outline, _| outline.is_airy ^= true),
            Key::Char('v') => window.reshape(|outline, _| outline.marks.toggle(node)),
            Key::Char('V') => window.reshape(|outline, _| outline.marks.clear()),
            Key::Char('C') => return self.offer_columns(Topic::Color),
            Key::Char('T') => return self.offer_columns(Topic::Label),
            Key::Char('|') => return self.offer_trees(bindings),
            Key::Char('i') => return node::details(&self.hung, node, self.depth()),
            Key::Char('r') => return code::reroot(&self.hung, node),
            Key::Char('x') => return code::extract(&self.hung, self.chosen()),
            Key::Char('X') => return code::keep(&self.hung, self.chosen()),
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, column: usize, row: usize) -> Response {
        match self.menu.as_mut().map(|menu| row > 0 && menu.scroll.point(row - 1, menu.choices.len())) {
            Some(true) => return self.choose(),
            Some(false) => {}
            None => self.window.click(column, row),
        }
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        if let Some(Menu { choices, scroll, .. }) = &mut self.menu {
            let matches = |at: usize| choices[at].as_ref().is_some_and(|choice| pattern.is_match(choice));
            return direction.seek(scroll.cursor, choices.len(), matches).map(|at| scroll.jump(at)).is_some();
        }
        self.failure.clear();
        if self.hung.tree.nodes().len() > MOST_SEARCHED_AT_ONCE {
            self.search = Some(Search::start(&self.hung, self.window.cursor, pattern, direction));
            return true;
        }
        let found = search::seek(&self.hung, self.window.cursor, pattern, direction, || false);
        found.map(|node| self.window.reveal(node)).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("leaf", self.hung.tree.taxa().len())
    }

    fn go_to(&mut self, taxon: usize) {
        self.window.reveal(self.hung.tree.leaf(taxon));
    }

    fn is_moving(&self) -> bool {
        self.pending.is_some() || self.search.is_some()
    }

    fn drawing(&self) -> Option<Drawing> {
        let opened = self.opened.as_ref()?;
        let (tree, outline) = (&*self.hung.tree, &self.window.outline);
        let folds: Vec<Vec<String>> = outline.folds(tree).map(|fold| code::ends(tree, fold)).collect();
        let least = opened.style.least_supports.iter().copied().filter(|least| least.is_finite());
        let style = TreeStyle {
            color: self.color_heading().cloned(),
            label: self.label_heading().cloned(),
            least_supports: if outline.shows_supports { least.collect() } else { vec![f64::INFINITY] },
            center: self.hung.is_centered(),
            focus: if outline.top == Tree::ROOT { Vec::new() } else { code::ends(tree, outline.top) },
            fold: (!folds.is_empty()).then_some(Fold::Clades(folds)),
            ..opened.style.clone()
        };
        let figure =
            TreeFigure { lengths: outline.is_to_scale || !outline.measures.can_be_to_scale(), style, ..opened.clone() };
        Some(Drawing {
            purpose: Purpose::TreeToDraw,
            arguments: code::arguments(&figure),
            figure: Figure::Tree(figure),
        })
    }
}
