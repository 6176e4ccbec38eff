//! The tools for working with trees.

mod comparing;
mod making;
mod shaping;
mod species;

use crate::session::{Command, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    [shaping::commands(), making::commands(), comparing::commands(), species::commands()]
        .into_iter()
        .flatten()
        .collect()
}

fn tree_param() -> Param {
    Param::new("t", Type::Tree, "a tree").resampled()
}

/// The fields that say where a tree came from, and so outlast any change to its branches.
pub(super) const SAMPLE_FIELDS: &[&str] = &["trees", "consensus"];

/// `result` with those of the named fields that `source` has.
pub(super) fn keeping(result: impl Into<Value>, source: &Value, names: &[&str]) -> Value {
    let kept = source.attached().iter().filter(|(name, _)| names.contains(&name.as_str()));
    kept.fold(result.into(), |result, (name, field)| result.with(name, field.clone()))
}

/// A number where one holds the count exactly, and else a string of its digits.
fn exact_count(digits: String) -> Value {
    match digits.parse::<u64>() {
        Ok(count) if count <= 1 << f64::MANTISSA_DIGITS => (count as f64).into(),
        _ => digits.into(),
    }
}
