//! A column of metadata as colours, each with a symbol that says the same without colour.

use std::borrow::Cow;

use indexmap::IndexMap;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use rustc_hash::FxBuildHasher;

use super::picture::Rgb;
use super::text::{clipped, clipped_line};
use super::{Colors, Lines, Look};
use crate::data::{Column, Entry, NodeId, Period, Taxa, Tree, calendar_date, has_dates, means_unknown, periods};
use crate::words::{counted, significant};

/// The six of Okabe and Ito that show on white, then six of Paul Tol's. Each has a stand-in among a terminal's 256.
const PALETTE: [(Rgb, u8); 12] = [
    (Rgb::hex(0x0072b2), 32),
    (Rgb::hex(0xe69f00), 214),
    (Rgb::hex(0x009e73), 36),
    (Rgb::hex(0xcc79a7), 175),
    (Rgb::hex(0xd55e00), 166),
    (Rgb::hex(0x56b4e9), 117),
    (Rgb::hex(0x332288), 99),
    (Rgb::hex(0x999933), 142),
    (Rgb::hex(0x882255), 161),
    (Rgb::hex(0x44aa99), 79),
    (Rgb::hex(0xddcc77), 186),
    (Rgb::hex(0x117733), 28),
];
/// Viridis, which grows lighter throughout, without the yellow that would vanish on white.
const RAMP: [Rgb; 5] =
    [Rgb::hex(0x440154), Rgb::hex(0x3b528b), Rgb::hex(0x21918c), Rgb::hex(0x5ec962), Rgb::hex(0xd8e219)];
/// A column with no more whole numbers than this, such as serotypes, holds categories.
const MOST_CODES: usize = 6;

/// What a cell is shown as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// No value, or for a branch several.
    #[default]
    Missing,
    /// A value too rare to have a colour of its own.
    Other,
    /// A place in the palette.
    Category(u8),
    /// A place on the ramp.
    Level(u8),
}

impl Class {
    pub(crate) fn nth(category: usize) -> Self {
        Self::Category((category % PALETTE.len()) as u8)
    }

    pub(crate) fn rgb(self) -> Rgb {
        match self {
            Self::Missing => Rgb::hex(0x555555),
            Self::Other => Rgb::hex(0xaaaaaa),
            Self::Category(place) => PALETTE[usize::from(place)].0,
            Self::Level(level) => Rgb::along(&RAMP, f64::from(level) / 255.0),
        }
    }

    pub(crate) fn style(self, look: &Look) -> Style {
        const NAMED: [Color; 6] =
            [Color::LightBlue, Color::Yellow, Color::Green, Color::Magenta, Color::Red, Color::Cyan];
        const NAMED_LEVELS: [Color; 4] = [Color::Magenta, Color::LightBlue, Color::Green, Color::Yellow];
        const LEVELS: [u8; 8] = [97, 61, 67, 31, 36, 71, 113, 184];
        Style::new().fg(match (self, look.colors) {
            (Self::Missing, _) => return Style::new(),
            (Self::Other, _) => return Style::new().dim(),
            (Self::Category(place), Colors::Indexed) => Color::Indexed(PALETTE[usize::from(place)].1),
            (Self::Category(place), _) => NAMED[usize::from(place) % NAMED.len()],
            (Self::Level(level), Colors::Indexed) => Color::Indexed(LEVELS[usize::from(level / 32)]),
            (Self::Level(level), _) => NAMED_LEVELS[usize::from(level / 64)],
        })
    }

    pub(crate) fn glyph(self, look: &Look) -> char {
        let (glyphs, place) = match self {
            Self::Missing => return ' ',
            Self::Other => (look.glyph("·", "."), 0),
            Self::Category(place) => (look.glyph("●■▲◆▼★○□△◇▽☆", "*#^%v@o=A$Vx"), place),
            Self::Level(level) => (look.glyph("▁▂▃▄▅▆▇█", "12345678"), level / 32),
        };
        glyphs.chars().nth(place.into()).unwrap_or(' ')
    }

    pub(crate) fn symbol(self, look: &Look) -> Span<'static> {
        Span::styled(self.glyph(look).to_string(), self.style(look))
    }
}

#[derive(Debug)]
pub(crate) enum Scale {
    /// Every value, with those of the legend first.
    Categories(IndexMap<String, Class, FxBuildHasher>),
    Ramp {
        low: f64,
        high: f64,
        has_dates: bool,
    },
}

#[derive(Debug)]
pub(crate) struct Coloring {
    pub(crate) title: String,
    pub(crate) scale: Scale,
    /// For each cell of the column.
    pub(crate) classes: Vec<Class>,
}

fn known(entry: &Entry) -> Option<Cow<'_, str>> {
    entry.text().filter(|text| !means_unknown(text))
}

/// The cells as numbers, and whether these are dates, unless they are categories.
fn quantities(column: &Column, taxa: &Taxa) -> Option<(Vec<Option<f64>>, bool)> {
    if has_dates(column) {
        let periods = periods(column, taxa, None).ok()?;
        return Some((periods.into_iter().map(|period| period.and_then(Period::middle)).collect(), true));
    }
    let number = |entry: &Entry| match entry {
        Entry::Number(number) => Some(Some(*number)),
        _ => known(entry).is_none().then_some(None),
    };
    let numbers: Vec<Option<f64>> = column.entries.iter().map(number).collect::<Option<_>>()?;
    let mut codes = Vec::new();
    for &number in numbers.iter().flatten() {
        if !codes.contains(&number) {
            codes.push(number);
        }
        if number.fract() != 0.0 || codes.len() > MOST_CODES {
            return Some((numbers, false));
        }
    }
    None
}

/// The commonest values get colours, from `first_color` on.
fn categories(column: &Column, first_color: usize) -> Scale {
    let mut counts: IndexMap<Cow<str>, (usize, &Entry), FxBuildHasher> = IndexMap::default();
    for entry in &column.entries {
        known(entry).into_iter().for_each(|text| counts.entry(text).or_insert((0, entry)).0 += 1);
    }
    let mut values: Vec<_> = counts.into_iter().collect();
    values.sort_by(|(_, a), (_, b)| b.0.cmp(&a.0).then_with(|| a.1.order(b.1)));
    let colored = values.len().min(PALETTE.len());
    // The first half of the palette is the clearer, and its symbols are filled.
    values[..colored].chunks_mut(PALETTE.len() / 2).for_each(|half| half.sort_by(|(_, a), (_, b)| a.1.order(b.1)));
    let class = |rank: usize| if rank < colored { Class::nth(first_color + rank) } else { Class::Other };
    let mut classed: Vec<_> =
        values.into_iter().enumerate().map(|(rank, (text, (_, entry)))| (text, entry, class(rank))).collect();
    classed[..colored].sort_by(|a, b| a.1.order(b.1));
    Scale::Categories(classed.into_iter().map(|(text, _, class)| (text.into_owned(), class)).collect())
}

impl Scale {
    fn of_number(&self, number: Option<f64>) -> Class {
        let (Self::Ramp { low, high, .. }, Some(number)) = (self, number) else { return Class::Missing };
        Class::Level(if high > low { (255.0 * (number - low) / (high - low)).round() as u8 } else { 128 })
    }

    fn of_text(&self, text: &str) -> Class {
        match self {
            Self::Categories(values) => values.get(text).copied().unwrap_or_default(),
            Self::Ramp { .. } => self.of_number(text.parse().ok().filter(|number: &f64| number.is_finite())),
        }
    }

    /// What the two ends of a ramp stand for.
    pub(crate) fn ends(&self) -> Option<[String; 2]> {
        let &Self::Ramp { low, high, has_dates } = self else { return None };
        let digits = (3..12).find(|&digits| significant(low, digits) != significant(high, digits)).unwrap_or(3);
        Some(
            [low, high].map(|end| calendar_date(end).filter(|_| has_dates).unwrap_or_else(|| significant(end, digits))),
        )
    }

    /// The rows of a legend of categories.
    pub(crate) fn entries(&self) -> Vec<(Class, String)> {
        let Self::Categories(values) = self else { return Vec::new() };
        let own = values.iter().take(PALETTE.len()).map(|(text, &class)| (class, text.clone()));
        let others = values.len().checked_sub(PALETTE.len()).filter(|&others| others > 0);
        own.chain(others.map(|others| (Class::Other, counted(others, "other", "others")))).collect()
    }
}

impl Coloring {
    /// The colourings of one figure start at different places in the palette.
    pub(crate) fn new(column: &Column, taxa: &Taxa, first_color: usize) -> Self {
        let title = column.name.clone();
        let Some((numbers, has_dates)) = quantities(column, taxa) else {
            let scale = categories(column, first_color);
            let class = |entry: &Entry| entry.text().map_or(Class::Missing, |text| scale.of_text(&text));
            return Self { title, classes: column.entries.iter().map(class).collect(), scale };
        };
        let low = numbers.iter().flatten().copied().reduce(f64::min).unwrap_or(0.0);
        let high = numbers.iter().flatten().copied().reduce(f64::max).unwrap_or(0.0);
        let scale = Scale::Ramp { low, high, has_dates };
        Self { title, classes: numbers.into_iter().map(|number| scale.of_number(number)).collect(), scale }
    }

    /// The title and the entries, as many to a line as fit.
    pub(crate) fn legend(&self, look: &Look) -> Lines {
        let mut lines = vec![Line::from(format!("{}:", clipped(&self.title, look.width / 2, look)).bold())];
        let ramp = self.scale.ends().map(|[low, high]| {
            let levels = (0..8).map(|step| Class::Level(32 * step).symbol(look));
            [format!("  {low} ").into()].into_iter().chain(levels).chain([format!(" {high}").into()]).collect()
        });
        let entry = |(class, text): (Class, String)| {
            Line::from(vec!["  ".into(), class.symbol(look), format!(" {}", clipped(&text, 30, look)).into()])
        };
        for entry in self.scale.entries().into_iter().map(entry).chain(ramp) {
            match lines.last_mut().filter(|line| line.width() + entry.width() <= look.width) {
                Some(line) => line.spans.extend(entry.spans),
                None => lines.push(clipped_line(entry, look.width, look)),
            }
        }
        lines
    }
}

/// A colouring of a tree's leaves, carried on to its branches.
#[derive(Debug)]
pub(crate) struct BranchColors {
    pub(crate) coloring: Coloring,
    of_node: Vec<Class>,
    /// Whether the inner nodes have values of their own, as after `traits`.
    pub(crate) is_reconstructed: bool,
}

impl BranchColors {
    /// A branch without a value of its own has the category that all its leaves share, or its children's mean level.
    pub(crate) fn new(tree: &Tree, column: &Column) -> Self {
        let coloring = Coloring::new(column, tree.taxa(), 0);
        let mut of_node = vec![Class::Missing; tree.nodes().len()];
        let mut is_mixed = vec![false; tree.nodes().len()];
        let mut is_reconstructed = false;
        for node in tree.nodes().rev() {
            if let Some(taxon) = tree.taxon(node) {
                of_node[node] = coloring.classes[taxon];
            } else if let Some(own) = tree.annotation(node, &column.name) {
                of_node[node] = coloring.scale.of_text(own);
                is_reconstructed = true;
            } else {
                let below = tree.children(node).map(|child| of_node[child]).filter(|&class| class != Class::Missing);
                let shared = shared(below).filter(|_| !tree.children(node).any(|child| is_mixed[child]));
                is_mixed[node] = shared.is_none();
                of_node[node] = shared.unwrap_or_default();
            }
        }
        Self { coloring, of_node, is_reconstructed }
    }

    pub(crate) fn at(&self, node: NodeId) -> Class {
        self.of_node[node]
    }
}

/// The mean of levels, or the one category; nothing if categories differ.
pub(crate) fn shared(mut classes: impl Iterator<Item = Class>) -> Option<Class> {
    let first = classes.next().unwrap_or_default();
    let Class::Level(level) = first else { return classes.all(|class| class == first).then_some(first) };
    let levels =
        classes.filter_map(|class| if let Class::Level(level) = class { Some(usize::from(level)) } else { None });
    let (sum, count) = levels.fold((usize::from(level), 1), |(sum, count), level| (sum + level, count + 1));
    Some(Class::Level((sum / count) as u8))
}
