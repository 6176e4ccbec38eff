//! What each event of a running statement looks like.

use ratatui::style::Stylize;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Lines, Look, help, message, show, summary};
use crate::session::{Event, Value};
use crate::words::printable;

pub(crate) fn event(event: &Event, look: &Look) -> Lines {
    match event {
        Event::Shown(value) | Event::View(Some(value)) => show(value, look),
        Event::Printed(values) => printed(values, look),
        Event::Written(bytes) => {
            let cells = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
            String::from_utf8_lossy(bytes).lines().map(|line| cells(line).into()).collect()
        }
        Event::Bound(name, value) => vec![binding(name, 0, value)],
        Event::Confirmed(text) => vec![printable(text).into_owned().into()],
        Event::Listed { bindings, functions } if bindings.is_empty() && functions.is_empty() => {
            vec!["no names are bound".dim().into()]
        }
        Event::Listed { bindings, functions } => {
            let widest = bindings.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
            let functions = functions.iter().map(|signature| format!("fn {}", printable(signature)).into());
            bindings.iter().map(|(name, value)| binding(name, widest - name.width(), value)).chain(functions).collect()
        }
        Event::Help(topic) => help::topic(*topic, look),
        Event::View(None) => vec!["the workbench needs a terminal".dim().into()],
        Event::Message(said) => message(said, look),
    }
}

fn binding(name: &str, padding: usize, value: &Value) -> Line<'static> {
    Line::from(vec![printable(name).into_owned().bold(), format!(": {:padding$}{}", "", summary(value)).into()])
}

/// Values of one line each share a line.
fn printed(values: &[Value], look: &Look) -> Lines {
    let mut lines = Lines::new();
    let mut is_open = false;
    for value in values {
        let mut shown = show(value, look);
        let is_small = shown.len() == 1;
        match lines.last_mut() {
            Some(line) if is_open && is_small => {
                line.spans.extend([" ".into()].into_iter().chain(shown.remove(0).spans))
            }
            _ => lines.append(&mut shown),
        }
        is_open = is_small;
    }
    if lines.is_empty() { vec![Line::default()] } else { lines }
}
