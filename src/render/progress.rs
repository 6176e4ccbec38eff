use std::time::Duration;

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::Look;
use crate::context::ProgressReport;
use crate::words::{duration, printable};

/// One line, narrower than the terminal, for work that has run for `elapsed`.
pub(crate) fn progress(report: Option<&ProgressReport>, elapsed: Duration, look: &Look) -> Line<'static> {
    let label = report.map_or("working", |report| &report.label);
    let fraction = report.and_then(|report| report.fraction);
    let mut status = fraction.map(|done| format!(" {:.0}%", (100.0 * done).floor())).unwrap_or_default();
    status += &match report.and_then(|report| report.time_left) {
        Some(left) => format!(", {} left", duration(left + Duration::from_secs(1))),
        None => format!(" for {}", duration(elapsed)),
    };
    if let Some(report) = report.filter(|report| !report.detail.is_empty()) {
        status += &format!("; {}", report.detail);
    }
    let room = look.width.saturating_sub(1);
    let label: String = printable(label).chars().take(room / 2).collect();
    let status: String = printable(&status).chars().take(room - label.chars().count()).collect();
    let cells = (room - label.chars().count() - status.chars().count()).saturating_sub(1).min(20);
    let Some(done) = fraction.filter(|_| cells >= 5) else { return Line::from(label + &status) };
    let full = (done * cells as f64) as usize;
    let (ink, blank) = if look.ascii { ("#", "-") } else { ("█", "░") };
    Line::from(vec![(label + " ").into(), ink.repeat(full).cyan(), blank.repeat(cells - full).dim(), status.into()])
}
