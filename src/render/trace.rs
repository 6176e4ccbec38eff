//! The steps of a trace and their parts, as text.

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::curve::curve;
use super::help::wrapped;
use super::sheet::Sheet;
use super::text::{clipped, clipped_line, remark};
use super::{Lines, Look, tree};
use crate::context::{Part, Trace};
use crate::words::counted;

/// Each step with its parts while they are few and small; after that, the sentences alone.
pub(super) fn show(trace: &Trace, look: &Look) -> Lines {
    const MOST_LINES: usize = 600;
    const MOST_DETAILED: usize = 40;
    const PART_ROWS: usize = 30;
    const INDENT: usize = 3;
    let count = trace.steps.len();
    let shown = look.rows_for(count);
    let inner = Look { width: look.width.saturating_sub(INDENT).max(1), ..*look };
    let mut lines = Lines::new();
    let mut detailed = 0;
    for (at, step) in trace.steps[..shown].iter().enumerate() {
        let is_detailed = lines.len() < MOST_LINES && (count <= MOST_DETAILED || at == 0 && shown == count);
        let parts = if is_detailed { trace.parts(at) } else { Vec::new() };
        detailed += usize::from(is_detailed);
        let number = format!("{}. ", at + 1);
        for (row, text) in
            wrapped(&look.prose(&step.text), look.width.saturating_sub(number.len())).into_iter().enumerate()
        {
            let lead = if row == 0 { number.clone() } else { " ".repeat(number.len()) };
            lines.push(Line::from(vec![lead.bold(), if parts.is_empty() { text.into() } else { text.bold() }]));
        }
        for mut line in
            parts.iter().flat_map(|shown| std::iter::once(Line::default()).chain(part(shown, PART_ROWS, &inner)))
        {
            if line.width() > 0 {
                line.spans.insert(0, " ".repeat(INDENT).into());
            }
            lines.push(line);
        }
        lines.extend((!parts.is_empty() && at + 1 < shown).then(Line::default));
    }
    if shown < count {
        lines.extend(remark(&format!("{shown} of {count} steps; `view` steps through all, with their details"), look));
    } else if detailed < count {
        lines.extend(remark(&format!("`view` shows the details of the steps after step {detailed}"), look));
    }
    if trace.omitted > 0 {
        lines.extend(remark(
            &format!("{} not recorded", counted(trace.omitted, "later step was", "later steps were")),
            look,
        ));
    }
    lines
}

pub(crate) fn title(part: &Part) -> &str {
    match part {
        Part::Text { title, .. } | Part::Trees { title, .. } | Part::Curve { title, .. } => title,
        Part::Table(grid) => &grid.title,
    }
}

/// About how many rows a part has when it is whole.
pub(crate) fn rows(part: &Part) -> usize {
    match part {
        Part::Text { lines, .. } => lines.len(),
        Part::Table(grid) => grid.rows.len(),
        Part::Trees { trees, .. } => trees.iter().map(|sketch| sketch.tree.taxa().len()).sum(),
        Part::Curve { .. } => usize::MAX,
    }
}

/// A part under its title.
fn part(part: &Part, height: usize, look: &Look) -> Lines {
    let title = wrapped(&look.prose(title(part)), look.width).into_iter().filter(|row| !row.is_empty());
    title.map(|row| row.cyan().into()).chain(body(part, height, look)).collect()
}

/// A part within the width, and abridged to about `height` rows.
pub(crate) fn body(part: &Part, height: usize, look: &Look) -> Lines {
    const CHART_ROWS: usize = 6;
    let lines = match part {
        Part::Text { lines, .. } => {
            let rows = lines.iter().take(height).flat_map(|line| folded(&look.prose(line), look));
            let rest = lines.len().saturating_sub(height);
            rows.chain((rest > 0).then(|| format!("and {rest} more").dim().into())).collect()
        }
        Part::Table(grid) => Sheet::new(grid.clone()).excerpt(height, look),
        Part::Trees { trees, .. } => tree::forest(trees, height, look),
        Part::Curve { scores, .. } => curve(scores, height.min(CHART_ROWS), look),
    };
    lines.into_iter().map(|line| clipped_line(line, look.width, look)).collect()
}

/// A line of arithmetic, which goes on indented if it is too long.
fn folded(line: &str, look: &Look) -> Lines {
    let options = textwrap::Options::new(look.width.max(8)).subsequent_indent("    ");
    let rows = textwrap::wrap(line, options.word_splitter(textwrap::WordSplitter::NoHyphenation));
    rows.iter().map(|row| clipped(row, look.width, look).into()).collect()
}
