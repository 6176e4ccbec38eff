//! The fields that an alignment has only where its sites have sets, parts, assumptions or labels.

use super::{Key, Value};
use crate::data::{Alignment, CharacterType, Part};
use crate::formats::Partitions;

pub(super) fn keys(alignment: &Alignment) -> impl Iterator<Item = Key> {
    let facts = alignment.facts();
    let assumptions = alignment.assumptions();
    [
        (Key::Partitions, facts.parts.is_some()),
        (Key::Sets, !facts.sets.is_empty()),
        (Key::Schemes, !facts.schemes.is_empty()),
        (Key::Ordered, assumptions.typed().any(|(_, kind)| *kind == CharacterType::Ordered)),
        (Key::Weights, assumptions.weighted().next().is_some()),
        (Key::Excluded, assumptions.excluded().next().is_some()),
        (Key::Characters, !facts.labels.is_empty()),
        (Key::Positions, facts.genome.as_ref().is_some_and(|genome| !genome.places.is_empty())),
    ]
    .into_iter()
    .filter_map(|(key, is_there)| is_there.then_some(key))
}

fn positions(sites: impl IntoIterator<Item = usize>) -> Value {
    Value::list(sites.into_iter().map(|site| site + 1))
}

fn part_record(name: &str, sites: Value, model: Option<&str>) -> Value {
    let record = Value::record().with("name", name).with("sites", sites);
    model.into_iter().fold(record, |record, model| record.with("model", model))
}

pub(super) fn field(alignment: &Alignment, key: Key) -> Value {
    let facts = alignment.facts();
    let assumptions = alignment.assumptions();
    let members = |part: &Part| positions(part.sites.iter().copied());
    match key {
        Key::Partitions => {
            let parts = facts.parts.iter().flatten();
            Value::list(parts.map(|part| part_record(&part.name, members(part), part.model.as_deref())))
        }
        Key::Sets => facts.sets.iter().fold(Value::record(), |sets, set| sets.with(&set.name, members(set))),
        Key::Schemes => Value::list(facts.schemes.iter().map(|scheme| scheme.name.as_str())),
        Key::Ordered => {
            positions(assumptions.typed().filter(|(_, kind)| **kind == CharacterType::Ordered).map(|(site, _)| site))
        }
        Key::Weights => Value::list((0..alignment.sites()).map(|site| assumptions.weight(site))),
        Key::Excluded => positions(assumptions.excluded()),
        Key::Positions => Value::list(facts.genome.iter().flat_map(|genome| {
            (0..alignment.sites()).map(|site| match genome.locate(site) {
                (_, position) if genome.contigs.len() == 1 => Value::from(position),
                (contig, position) => format!("{}:{position}", contig.name).into(),
            })
        })),
        _ => Value::list((0..alignment.sites()).map(|site| {
            let states = facts.labels.of(site).into_iter().flat_map(|label| &label.states);
            let states = states.map(|(symbol, name)| format!("{} {name}", char::from(*symbol)));
            let name = facts.labels.character(site).map_or(Value::NOTHING, Value::from);
            Value::record().with("site", site + 1).with("name", name).with("states", Value::list(states))
        })),
    }
}

/// A list of records whose sites stay ranges, since the last site may be known only from an alignment.
impl From<&Partitions> for Value {
    fn from(partitions: &Partitions) -> Self {
        let parts = partitions.0.iter();
        Self::list(parts.map(|part| part_record(&part.name, part.ranges.to_string().into(), part.model.as_deref())))
    }
}
