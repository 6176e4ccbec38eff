//! A value in one line.

use super::Look;
use super::text::{clipped, columns, number};
use crate::data::{Alignment, Alphabet, CharacterType};
use crate::lang::quoted;
use crate::session::{Data, Kind, Value};
use crate::words::{counted, printable};

/// The field in which `load` says what it took a file for.
pub(super) const FORMAT: &str = "format";
/// The significant digits of a number that is printed by itself.
pub(super) const DIGITS: usize = 10;
const LONGEST_LITERAL: usize = 60;

/// One printable line, such as "alignment, DNA, 12 taxa x 898 sites (367 informative)".
pub(crate) fn summary(value: &Value) -> String {
    const MOST_FIELDS: usize = 3;
    let fields = value.attached().iter().filter(|(name, _)| *name != FORMAT);
    let fields = fields.filter_map(|(name, field)| Some(format!("{} {}", printable(name), brief(field)?)));
    let mut fields: Vec<String> = fields.take(MOST_FIELDS + 2).collect();
    if fields.len() > MOST_FIELDS + 1 {
        // A record is nothing but its fields, so none may go missing unnoticed.
        fields.splice(MOST_FIELDS.., (value.kind() == Kind::Record).then(|| "...".to_owned()));
    }
    std::iter::once(heading(value)).chain(fields).collect::<Vec<_>>().join(", ")
}

/// A field that is small enough for a summary. A model goes without its values in braces.
fn brief(field: &Value) -> Option<String> {
    match field.data() {
        Data::Bool(truth) => Some(truth.to_string()),
        Data::Number(value) => Some(number(*value, 6)),
        Data::Text(text) => {
            let outside: String = text.split('{').map(|part| part.rsplit('}').next().unwrap_or(part)).collect();
            (1..=24).contains(&columns(&outside)).then(|| printable(&outside).into_owned())
        }
        _ => None,
    }
}

/// The summary without the value's fields.
pub(crate) fn heading(value: &Value) -> String {
    let described = described(value);
    match value.attached().get(FORMAT).and_then(Value::as_str) {
        Some(format) => format!("{described}, from {}", printable(format)),
        None => described,
    }
}

fn described(value: &Value) -> String {
    let taxa = value.taxa().map_or(0, |taxa| taxa.len());
    match value.data() {
        Data::Text(text) if text.trim_end().contains('\n') => {
            format!("string, {}", counted(text.lines().count(), "line", "lines"))
        }
        Data::Text(text) => clipped(&quoted(text), LONGEST_LITERAL, &Look { ascii: true, ..Look::PLAIN }),
        Data::Nothing | Data::Bool(_) | Data::Number(_) => literal(value, usize::MAX).unwrap_or_default(),
        Data::List(items) => literal(value, LONGEST_LITERAL).unwrap_or_else(|| list(items)),
        Data::Alignment(alignment) => format!(
            "alignment, {}, {} x {} ({} informative){}",
            alphabet(alignment.alphabet()),
            counted(taxa, "taxon", "taxa"),
            counted(alignment.sites(), "site", "sites"),
            alignment.informative_sites(),
            site_facts(alignment)
        ),
        Data::Sequences(sequences) => {
            let lengths = || sequences.rows().iter().map(Vec::len);
            let (least, most) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
            let lengths = if least == most { format!("length {most}") } else { format!("lengths {least} to {most}") };
            format!("sequences, {}, {}, {lengths}", alphabet(sequences.alphabet()), counted(taxa, "taxon", "taxa"))
        }
        Data::Distances(_) => format!("distances, {}", counted(taxa, "taxon", "taxa")),
        Data::Table(table) => {
            let columns = counted(table.columns().len(), "column", "columns");
            format!("table, {} x {columns}", counted(taxa, "row", "rows"))
        }
        Data::Metadata(metadata) => {
            format!(
                "metadata, {} x {}",
                counted(taxa, "row", "rows"),
                counted(metadata.columns().len(), "column", "columns")
            )
        }
        Data::Profiles(profiles) => {
            format!(
                "profiles, {} x {}",
                counted(taxa, "sample", "samples"),
                counted(profiles.loci().len(), "locus", "loci")
            )
        }
        Data::Tree(tree) => {
            format!(
                "{} tree, {}",
                if tree.is_rooted() { "rooted" } else { "unrooted" },
                counted(taxa, "leaf", "leaves")
            )
        }
        Data::Graph(graph) => {
            format!("graph, {}, {}", counted(taxa, "vertex", "vertices"), counted(graph.edge_count(), "edge", "edges"))
        }
        Data::Clustering(clustering) => {
            let clusters = counted(clustering.clusters().len(), "cluster", "clusters");
            format!("clustering, {} in {clusters}", counted(taxa, "item", "items"))
        }
        Data::Verdict(verdict) => format!("verdict, {}", if verdict.holds { "holds" } else { "does not hold" }),
        Data::Trace(trace) => {
            let steps = counted(trace.steps.len() + trace.omitted, "step", "steps");
            format!("trace of {}, {steps}", printable(&trace.command))
        }
        Data::Figure(figure) => figure.caption(described),
        Data::Record => "record".to_owned(),
    }
}

fn alphabet(alphabet: Alphabet) -> String {
    if alphabet == Alphabet::Dna { "DNA".to_owned() } else { alphabet.to_string() }
}

/// Such as ", 8 parts, 12 ordered".
fn site_facts(alignment: &Alignment) -> String {
    let assumptions = alignment.assumptions();
    let ordered = assumptions.typed().filter(|(_, kind)| **kind == CharacterType::Ordered).count();
    let counts = [
        (ordered, "ordered"),
        (assumptions.typed().count() - ordered, "with step matrices"),
        (assumptions.weighted().count(), "weighted"),
        (assumptions.excluded().count(), "excluded"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| format!("{count} {what}"));
    let parts = alignment.parts().map(|parts| counted(parts.len(), "part", "parts"));
    parts.into_iter().chain(counts).flat_map(|fact| [", ".to_owned(), fact]).collect()
}

/// "list of 15 trees".
pub(super) fn list(items: &[Value]) -> String {
    let kind = items.first().map(Value::kind).filter(|&kind| items.iter().all(|item| item.kind() == kind));
    let (one, many) = match kind {
        None | Some(Kind::Nothing | Kind::Sequences | Kind::Metadata | Kind::Profiles) => {
            ("item".to_owned(), "items".to_owned())
        }
        Some(Kind::Distances) => ("matrix".to_owned(), "matrices".to_owned()),
        Some(kind) => (kind.to_string(), format!("{kind}s")),
    };
    format!("list of {}", counted(items.len(), &one, &many))
}

/// A number, a string or a list of such, as it would be typed, if that fits.
pub(crate) fn literal(value: &Value, room: usize) -> Option<String> {
    let text = match value.data() {
        Data::Nothing => "nothing".to_owned(),
        Data::Bool(truth) => truth.to_string(),
        Data::Number(value) => number(*value, DIGITS),
        Data::Text(text) if text.len() / 4 <= room => printable(&quoted(text)).into_owned(),
        Data::List(items) => {
            let mut texts = Vec::new();
            let mut left = room.checked_sub(2)?;
            for item in items.iter() {
                let text = literal(item, left)?;
                left = left.saturating_sub(columns(&text) + 2);
                texts.push(text);
            }
            format!("[{}]", texts.join(", "))
        }
        _ => return None,
    };
    (columns(&text) <= room).then_some(text)
}
