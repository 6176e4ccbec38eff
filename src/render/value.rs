//! A value as a bare expression prints it.

use ratatui::style::{Color, Stylize};
use ratatui::text::Line;

use super::sheet::Sheet;
use super::summary::{DIGITS, FORMAT, heading, literal, summary};
use super::text::{clipped_line, columns, left_aligned, number, paragraph, remark};
use super::{Lines, Look, groups, list, residues, trace, tree};
use crate::data::{Verdict, Witness};
use crate::session::{Data, Kind, Recipe, Value};
use crate::words::{listed, printable};

/// The value within the width, abridged if it is large.
pub(crate) fn show(value: &Value, look: &Look) -> Lines {
    let body = match value.data() {
        Data::Nothing | Data::Bool(_) => return vec![heading(value).into()],
        Data::Number(value) => return vec![number(*value, DIGITS).into()],
        Data::Text(text) => return string(text),
        Data::List(items) => return [list::show(value, items, look), fields(value, look)].concat(),
        Data::Figure(figure) => return super::figure::text(figure, look),
        Data::Record => return record(value, look),
        Data::Verdict(verdict) => return self::verdict(value, verdict, look),
        Data::Alignment(alignment) => residues::show(residues::Rows::Aligned(alignment), look),
        Data::Sequences(sequences) => residues::show(residues::Rows::Unaligned(sequences), look),
        Data::Distances(distances) => Sheet::of_distances(distances, None).show(look),
        Data::Table(table) if Recipe::of(value).command().is_some_and(|command| command.is_ranking) => {
            Sheet::of_table(table, None).show_top(look)
        }
        Data::Table(table) => Sheet::of_table(table, None).show(look),
        Data::Metadata(metadata) => Sheet::of_metadata(metadata, None).show(look),
        Data::Profiles(profiles) => Sheet::of_profiles(profiles).show(look),
        Data::Tree(drawn) => tree::show(drawn, look),
        Data::Graph(graph) => groups::graph(graph, look),
        Data::Clustering(clustering) => groups::clustering(clustering, look),
        Data::Trace(steps) => trace::show(steps, look),
    };
    let mut lines = remark(&heading(value), look);
    lines.extend(body);
    lines.extend(fields(value, look));
    lines
}

fn string(text: &str) -> Lines {
    let line = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t").into();
    if text.is_empty() { vec![Line::from("")] } else { text.lines().map(line).collect() }
}

/// A field's value in full, if it is small.
fn small(field: &Value, room: usize) -> Option<String> {
    const LONGEST_STRING: usize = 600;
    match field.data() {
        Data::Number(value) => Some(number(*value, 7)),
        Data::Text(text) => {
            (text.len() <= LONGEST_STRING && !text.contains('\n')).then(|| printable(text).into_owned())
        }
        _ => literal(field, room),
    }
}

/// The small fields with their values, as many to a line as fit, then the large ones by name.
pub(crate) fn fields(value: &Value, look: &Look) -> Lines {
    let mut lines = Lines::new();
    let further_keys = value.keys().skip(value.kind().keys().len());
    let mut large: Vec<String> = further_keys.map(|key| format!(".{key}")).collect();
    for (name, field) in value.attached().iter().filter(|(name, _)| *name != FORMAT) {
        let name = printable(name);
        let Some(text) = small(field, look.width / 2) else {
            large.push(format!(".{name}"));
            continue;
        };
        let entry = Line::from(vec![format!("{name} ").cyan(), text.into()]);
        match lines.last_mut().filter(|line| line.width() + 3 + entry.width() <= look.width) {
            Some(line) => line.spans.extend(["   ".into()].into_iter().chain(entry.spans)),
            None => lines.push(entry),
        }
    }
    if !large.is_empty() {
        lines.extend(remark(&format!("also {}", large.join(", ")), look));
    }
    lines
}

/// A field on each line. The first that is a table, such as a ranking, follows in full.
fn record(value: &Value, look: &Look) -> Lines {
    let fields = value.attached();
    let widest = fields.keys().map(|name| columns(name)).max().unwrap_or(0);
    let mut lines = Lines::new();
    for (name, field) in fields {
        let name = left_aligned(&printable(name), widest + 2).cyan();
        lines.push(match small(field, look.width.saturating_sub(widest + 2)) {
            Some(text) => Line::from(vec![name, text.into()]),
            None => clipped_line(Line::from(vec![name, summary(field).dim()]), look.width, look),
        });
    }
    let table = |field: &Value| match field.data() {
        Data::Table(table) => Some(Sheet::of_table(table, None)),
        _ => Sheet::of_records(field),
    };
    if let Some(table) = fields.values().find_map(table) {
        lines.push(Line::default());
        lines.extend(table.show(look));
    }
    if lines.is_empty() { vec![heading(value).into()] } else { lines }
}

fn verdict(value: &Value, verdict: &Verdict, look: &Look) -> Lines {
    let (word, color) = if verdict.holds { ("yes", Color::Green) } else { ("no", Color::Red) };
    let mut lines = paragraph(&format!("{word}: {}", verdict.reason), look);
    if let Some(first) = lines.first_mut() {
        let rest = first.to_string().split_off(word.len());
        *first = Line::from(vec![word.fg(color).bold(), rest.into()]);
    }
    let witness = match &verdict.witness {
        Witness::None => None,
        Witness::Taxa(taxa) => Some(listed(taxa)),
        Witness::Sites(sites) => Some(format!("{} {}", if sites.len() == 1 { "site" } else { "sites" }, listed(sites))),
    };
    lines.extend(witness.into_iter().flat_map(|witness| paragraph(&format!("witness: {witness}"), look)));
    let proof = value.attached().values().find(|field| field.kind() == Kind::Tree);
    lines.extend(proof.into_iter().flat_map(|tree| show(tree, look)));
    lines.extend(fields(value, look));
    lines
}
