//! Alignments and sequences: coloured residues under a ruler.

use std::borrow::Cow;
use std::ops::Range;

use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use super::text::{columns, left_aligned, remark, shares, shortened};
use super::{Lines, Look};
use crate::data::{Alignment, Alphabet, Coding, Sequences, Taxa};

/// Stands for a set of states such as `{01}`, so that every site takes one column.
const STATE_SET: char = '+';

pub(crate) fn symbol(cell: u8) -> char {
    if Coding::is_stand_in(cell) { STATE_SET } else { char::from(cell) }
}

/// Bases by themselves, amino acids by their chemistry; what is missing or ambiguous is dim.
pub(crate) fn style(coding: &Coding, cell: u8) -> Style {
    const STATES: [Color; 6] = [Color::Green, Color::LightBlue, Color::Yellow, Color::Red, Color::Magenta, Color::Cyan];
    let Some(state) = coding.state(cell) else { return Style::new().dim() };
    Style::new().fg(match (coding.alphabet(), cell) {
        (Alphabet::Protein, b'K' | b'R') => Color::Red,
        (Alphabet::Protein, b'D' | b'E') => Color::Magenta,
        (Alphabet::Protein, b'N' | b'Q' | b'S' | b'T') => Color::Green,
        (Alphabet::Protein, b'G' | b'P') => Color::Yellow,
        (Alphabet::Protein, b'H' | b'Y') => Color::Cyan,
        (Alphabet::Protein, _) => Color::LightBlue,
        (Alphabet::Mixed, _) => {
            STATES[b"ACGT".iter().position(|&base| base == cell).unwrap_or(usize::from(cell) % STATES.len())]
        }
        _ => STATES[state % STATES.len()],
    })
}

/// The numbers of the first site and of every tenth, each ending over its site.
pub(crate) fn ruler(sites: Range<usize>) -> String {
    let mut ruler = (sites.start + 1).to_string();
    for site in (sites.start + 1..=sites.end).filter(|site| site % 10 == 0) {
        let label = site.to_string();
        let room = (site - sites.start).saturating_sub(ruler.len());
        if room > label.len() {
            ruler += &format!("{label:>room$}");
        }
    }
    ruler
}

/// Rows to show, of which only the cells that are asked for are spelt out.
#[derive(Clone, Copy)]
pub(crate) enum Rows<'a> {
    Aligned(&'a Alignment),
    Unaligned(&'a Sequences),
}

impl<'a> Rows<'a> {
    pub(crate) fn taxa(self) -> &'a Taxa {
        match self {
            Self::Aligned(alignment) => alignment.taxa(),
            Self::Unaligned(sequences) => sequences.taxa(),
        }
    }

    pub(crate) fn coding(self) -> &'a Coding {
        match self {
            Self::Aligned(alignment) => alignment.coding(),
            Self::Unaligned(sequences) => sequences.coding(),
        }
    }

    /// As many of these sites as the row has.
    pub(crate) fn cells(self, taxon: usize, sites: Range<usize>) -> Cow<'a, [u8]> {
        let within = |length: usize| sites.start.min(length)..sites.end.min(length);
        match self {
            Self::Aligned(alignment) => alignment.cells(taxon, within(alignment.sites())),
            Self::Unaligned(sequences) => sequences.row(taxon)[within(sequences.row(taxon).len())].into(),
        }
    }
}

/// The columns that the names get.
pub(crate) fn name_width(sequences: Rows, width: usize) -> usize {
    sequences.taxa().iter().map(columns).max().unwrap_or(0).min(width / 3)
}

pub(crate) fn longest(sequences: Rows) -> usize {
    match sequences {
        Rows::Aligned(alignment) => alignment.sites(),
        Rows::Unaligned(sequences) => sequences.rows().iter().map(Vec::len).max().unwrap_or(0),
    }
}

/// Blocks of sites one under another, as many as fit on a screen.
pub(super) fn show(sequences: Rows, look: &Look) -> Lines {
    let taxa = sequences.taxa().len();
    let sites = longest(sequences);
    let names = name_width(sequences, look.width);
    let room = look.width.saturating_sub(names + 2).max(1);
    let across = if room < 10 || sites <= room { room } else { room / 10 * 10 };
    let rows = look.rows_for(taxa);
    let all_blocks = sites.div_ceil(across).max(1);
    let blocks = (look.rows_for(all_blocks * (taxa + 2)) / (taxa + 2)).max(1);
    let mut lines = Lines::new();
    for block in 0..blocks {
        let shown = block * across..sites.min((block + 1) * across);
        lines.extend((block > 0).then(Line::default));
        lines.extend((sites > 0).then(|| format!("{:names$}  {}", "", ruler(shown.clone())).dim().into()));
        for taxon in 0..rows {
            let name = left_aligned(&shortened(sequences.taxa().name(taxon), names, look), names + 2);
            let cells = sequences.cells(taxon, shown.clone());
            let cells =
                cells.iter().map(|&cell| Span::styled(symbol(cell).to_string(), style(sequences.coding(), cell)));
            lines.push(std::iter::once(name.into()).chain(cells).collect());
        }
    }
    if let Some(cut) = shares([(rows, taxa, "taxa"), (blocks * across, sites, "sites")]) {
        lines.extend(remark(&format!("{cut}; `view` shows all"), look));
    }
    lines
}
