//! A score from step to step, as a small chart.

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::heat::Heat;
use super::text::{number, right_aligned};
use super::{Lines, Look};

/// A chart of `height` rows above its axis. Where steps share a column, it shows their range.
pub(crate) fn curve(scores: &[f64], height: usize, look: &Look) -> Lines {
    let range = |scores: &[f64]| {
        let finite = scores.iter().copied().filter(|score| score.is_finite());
        finite.map(|score| (score, score)).reduce(|(low, high), (score, _)| (low.min(score), high.max(score)))
    };
    let Some((low, high)) = range(scores) else { return Lines::new() };
    let height = if high > low { height.max(2) } else { 1 };
    let row_of = |score: f64| {
        if high > low { ((high - score) / (high - low) * (height - 1) as f64).round() as usize } else { 0 }
    };
    let (top, bottom) = (number(high, 6), number(low, 6));
    let margin = top.len().max(bottom.len());
    let room = look.width.saturating_sub(margin + 2).max(1);
    let across = scores.len().min(room);
    let stride = (room / scores.len()).clamp(1, 7);
    let spans: Vec<_> =
        (0..across).map(|at| range(&scores[at * scores.len() / across..(at + 1) * scores.len() / across])).collect();
    let row = |row: usize| {
        let label = [(0, &top), (height - 1, &bottom)].into_iter().find(|&(at, _)| at == row).map(|(_, label)| label);
        let axis = if label.is_some() { look.glyph("┤", "+") } else { look.glyph("│", "|") };
        let mut dots: Vec<String> = spans
            .iter()
            .map(|span| span.is_some_and(|(low, high)| (row_of(high)..=row_of(low)).contains(&row)))
            .map(|is_hit| format!("{:>stride$}", if is_hit { look.glyph("•", "*") } else { "" }))
            .collect();
        let latest = dots.pop().filter(|dot| !dot.trim().is_empty());
        let earlier = if latest.is_some() { dots.concat() } else { dots.concat().trim_end().to_owned() };
        let label = right_aligned(label.map_or("", String::as_str), margin);
        Line::from(vec![format!("{label} {axis}").dim(), earlier.cyan(), latest.unwrap_or_default().yellow().bold()])
    };
    let axis = format!("{:margin$} {}{}", "", look.glyph("└", "+"), look.glyph("─", "-").repeat(across * stride));
    (0..height).map(row).chain([axis.dim().into()]).collect()
}

/// Numbers as bars of one line and at most `width` columns, on a scale that several lines may share.
pub(crate) fn sparkline(values: &[f64], (low, high): (f64, f64), width: usize, look: &Look) -> String {
    let bars: Vec<char> = look.glyph("▁▂▃▄▅▆▇█", "_.-=*#").chars().collect();
    let across = values.len().min(width);
    let bar = |at: usize| {
        let known = || {
            values[at * values.len() / across..(at + 1) * values.len() / across].iter().filter(|value| !value.is_nan())
        };
        let mean = known().sum::<f64>() / known().count() as f64;
        if mean.is_nan() { ' ' } else { bars[Heat { low, high }.level(mean, bars.len())] }
    };
    (0..across).map(bar).collect()
}
