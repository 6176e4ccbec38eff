//! Residues under a ruler, beside frozen names.

use std::cmp::Reverse;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use regex::Regex;

use super::ordering::Ordering;
use super::scroll::Scroll;
use super::{Direction, Response, View};
use crate::data::Alignment;
use crate::render::help::wrapped;
use crate::render::residues::Rows;
use crate::render::text::{clipped, left_aligned, shortened};
use crate::render::{Lines, Look, residues};
use crate::session::{Data, Value};
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;
use crate::words::printable;

pub(super) struct AlignmentView {
    /// An alignment or sequences.
    value: Value,
    longest: usize,
    /// Whether the file names any character or state, which then gets a line.
    has_labels: bool,
    widest_name: usize,
    ordering: Ordering,
    is_colored: bool,
    /// Whether a residue like that of the first row is a dot.
    is_dotted: bool,
    rows: Scroll,
    sites: Scroll,
    margin: usize,
}

fn sequences(value: &Value) -> Rows<'_> {
    match value.data() {
        Data::Alignment(alignment) => Rows::Aligned(alignment),
        Data::Sequences(sequences) => Rows::Unaligned(sequences),
        _ => unreachable!("only alignments and sequences get this view"),
    }
}

fn aligned(value: &Value) -> Option<&Alignment> {
    if let Data::Alignment(alignment) = value.data() { Some(alignment) } else { None }
}

/// The name of a character, and then each state that has a name.
fn labels(alignment: &Alignment, site: usize) -> (Option<&str>, impl Iterator<Item = (u8, &str)>) {
    let named = move |&state: &u8| Some((state, alignment.labels().state(site, state)?));
    (alignment.labels().character(site), alignment.coding().states().iter().filter_map(named))
}

fn is_labelled(alignment: &Alignment, site: usize) -> bool {
    let (character, mut states) = labels(alignment, site);
    character.is_some() || states.next().is_some()
}

impl AlignmentView {
    pub(super) fn new(value: Value) -> Self {
        let is_labelled = |alignment: &Alignment| (0..alignment.sites()).any(|site| is_labelled(alignment, site));
        Self {
            has_labels: aligned(&value).is_some_and(is_labelled),
            longest: residues::longest(sequences(&value)),
            widest_name: residues::name_width(sequences(&value), usize::MAX),
            value,
            ordering: Ordering::default(),
            is_colored: true,
            is_dotted: false,
            rows: Scroll::default(),
            sites: Scroll::default(),
            margin: 0,
        }
    }

    fn taxa(&self) -> usize {
        sequences(&self.value).taxa().len()
    }

    fn name(&self, row: usize) -> &str {
        sequences(&self.value).taxa().name(self.ordering.original(row))
    }

    fn cell(&self, row: usize, site: usize) -> Option<u8> {
        sequences(&self.value).cells(self.ordering.original(row), site..site + 1).first().copied()
    }

    fn column(&self, site: usize) -> impl Iterator<Item = u8> {
        (0..self.taxa()).filter_map(move |row| self.cell(row, site))
    }

    /// What the file calls the character under the cursor, and its states.
    fn label_lines(&self, count: usize, look: &Look) -> Lines {
        let Some(alignment) = aligned(&self.value) else { return Lines::new() };
        let (character, states) = labels(alignment, self.sites.cursor);
        let states = states.map(|(state, name)| format!("{} {name}", char::from(state))).collect::<Vec<_>>().join("; ");
        let text: Vec<&str> = character.into_iter().chain(Some(&*states).filter(|states| !states.is_empty())).collect();
        let mut rows = wrapped(&printable(&text.join(": ")), look.width);
        if count > 0 && rows.len() > count {
            let rest = rows.split_off(count - 1).join(" ");
            rows.push(clipped(&rest, look.width, look));
        }
        rows.resize(count, String::new());
        rows.into_iter().map(|row| row.cyan().into()).collect()
    }

    /// The next site whose character or one of whose states has a matching name.
    fn find_label(&self, pattern: &Regex, direction: Direction) -> Option<(usize, usize)> {
        let alignment = aligned(&self.value).filter(|_| self.has_labels)?;
        let matches = |site: usize| {
            let (character, states) = labels(alignment, site);
            character.into_iter().chain(states.map(|(_, name)| name)).any(|name| pattern.is_match(name))
        };
        Some((self.rows.cursor, direction.seek(self.sites.cursor, self.longest, matches)?))
    }

    fn go_to_variable_site(&mut self, direction: Direction) -> Response {
        let coding = sequences(&self.value).coding();
        let differences = match sequences(&self.value) {
            Rows::Aligned(alignment) => alignment.stored_differences().map(|differences| differences.base_counts()),
            Rows::Unaligned(_) => None,
        };
        let varies = |site: usize| {
            if differences.as_ref().is_some_and(|with_other_base| !with_other_base.contains_key(&site)) {
                return false;
            }
            let mut states = self.column(site).filter_map(|cell| coding.state(cell));
            states.next().is_some_and(|first| states.any(|state| state != first))
        };
        match direction.seek(self.sites.cursor, self.longest, varies) {
            Some(site) => self.sites.jump(site),
            None => return Response::Say("no site varies".into()),
        }
        Response::Done
    }

    /// The next place where the residues match, from the cursor on, row by row.
    fn find_motif(&self, pattern: &Regex, direction: Direction) -> Option<(usize, usize)> {
        let starts = |row: usize| {
            let cells = sequences(&self.value).cells(self.ordering.original(row), 0..self.longest);
            let text: String = cells.iter().map(|&cell| residues::symbol(cell)).collect();
            let mut starts: Vec<usize> = pattern.find_iter(&text).map(|found| found.start()).collect();
            if direction == Direction::Backward {
                starts.reverse();
            }
            starts
        };
        let (row, site) = (self.rows.cursor, self.sites.cursor);
        let is_ahead = |&start: &usize| if direction == Direction::Forward { start > site } else { start < site };
        starts(row).into_iter().find(is_ahead).map(|start| (row, start)).or_else(|| {
            let row = direction.seek(row, self.taxa(), |row| !starts(row).is_empty())?;
            Some((row, starts(row)[0]))
        })
    }
}

impl View for AlignmentView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let names = self.widest_name.min(look.width / 3);
        self.margin = names + 2;
        let labels = self.label_lines(if self.has_labels { (height / 5).min(3) } else { 0 }, look);
        let rows = self.rows.window(self.taxa(), height.saturating_sub(1 + labels.len()));
        let sites = self.sites.window(self.longest, look.width.saturating_sub(self.margin));
        let coding = sequences(&self.value).coding();
        let plain = Style::new();
        let residue = |row: usize, site: usize, cell: u8| {
            let is_dot = self.is_dotted && row > 0 && self.cell(0, site) == Some(cell);
            let style = match (row == self.rows.cursor, site == self.sites.cursor) {
                (true, true) => plain.reversed().bold(),
                _ if is_dot => plain.dim(),
                _ if self.is_colored => residues::style(coding, cell),
                _ => plain,
            };
            let style = if site == self.sites.cursor { style.bold().underlined() } else { style };
            Span::styled(if is_dot { '.' } else { residues::symbol(cell) }.to_string(), style)
        };
        let line = |row: usize| {
            let name = left_aligned(&shortened(self.name(row), names, look), self.margin);
            let name = if row == self.rows.cursor { name.cyan().bold() } else { name.into() };
            let cells = sites.clone().map_while(|site| Some(residue(row, site, self.cell(row, site)?)));
            std::iter::once(name).chain(cells).collect()
        };
        let ruler = format!("{}{}", " ".repeat(self.margin), residues::ruler(sites.clone()));
        std::iter::once(ruler.dim().into()).chain(rows.map(line)).chain(labels).collect()
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let coding = sequences(&self.value).coding();
        let site = self.sites.cursor;
        let cell = self.cell(self.rows.cursor, site).map(|cell| coding.text(&[cell])).unwrap_or_default();
        let mut counts = [0_usize; 256];
        self.column(site).for_each(|cell| counts[usize::from(cell)] += 1);
        let mut counts: Vec<(u8, usize)> = (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0).collect();
        counts.sort_by_key(|&(_, count)| Reverse(count));
        let mut line = Line::from(vec![
            format!("{}: ", shortened(self.name(self.rows.cursor), look.width / 3, look)).into(),
            cell.bold(),
            "  ".into(),
        ]);
        for (cell, count) in counts {
            line.extend([
                Span::styled(format!(" {}", coding.text(&[cell])), residues::style(coding, cell)),
                format!(":{count}").dim(),
            ]);
        }
        (line, format!("{}, {}", self.rows.place("row", self.taxa()), self.sites.place("site", self.longest)))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("/", "search", "search the names, then the labels of characters, then the residues"),
            hint("#", "site", "go to a site"),
            hint("v", "varying", "go to the next site that varies; V, to the one before"),
            hint("d", "dots", "dots for residues like the first row's, on or off"),
            hint("o", "order", "order the rows by each bound tree or clustering in turn"),
            note("c", "colours on or off"),
        ];
        KEYS
    }

    fn key(&mut self, key: Key, bindings: &[Binding]) -> Response {
        match key {
            Key::Down(motion) => self.rows.shift(motion, self.taxa()),
            Key::Across(motion) => self.sites.shift(motion, self.longest),
            Key::Char('c') => self.is_colored ^= true,
            Key::Char('d') => self.is_dotted ^= true,
            Key::Char('v') => return self.go_to_variable_site(Direction::Forward),
            Key::Char('V') => return self.go_to_variable_site(Direction::Backward),
            Key::Char('o') => {
                let taxon = self.ordering.original(self.rows.cursor);
                let said = self.ordering.advance(sequences(&self.value).taxa(), bindings);
                self.rows.jump(self.ordering.shown(taxon));
                return said;
            }
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, column: usize, row: usize) -> Response {
        if let Some(row) = row.checked_sub(1) {
            self.rows.point(row, self.taxa());
        }
        if let Some(offset) = column.checked_sub(self.margin) {
            self.sites.point(offset, self.longest);
        }
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let named = direction.seek(self.rows.cursor, self.taxa(), |row| pattern.is_match(self.name(row)));
        let found = named
            .map(|row| (row, self.sites.cursor))
            .or_else(|| self.find_label(pattern, direction))
            .or_else(|| self.find_motif(pattern, direction));
        found.map(|(row, site)| (self.rows.jump(row), self.sites.jump(site))).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("site", self.longest)
    }

    fn go_to(&mut self, site: usize) {
        self.sites.jump(site);
    }
}
