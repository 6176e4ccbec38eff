//! A value that could have been typed, as code.

use super::{Data, Value};
use crate::lang::{RECORD, is_word, quoted};
use crate::words::exact;

/// A literal as code.
pub(crate) fn literal(value: &Value) -> String {
    match value.data() {
        Data::Bool(truth) => truth.to_string(),
        Data::Number(number) => exact(*number),
        Data::Text(text) => quoted(text),
        Data::List(items) => match items.first().and_then(Value::as_number) {
            Some(first) if is_range(items, first) => {
                format!("{}..{}", exact(first), exact(first + (items.len() - 1) as f64))
            }
            _ => format!("[{}]", items.iter().map(literal).collect::<Vec<_>>().join(", ")),
        },
        Data::Record => record_code(value.attached().iter().map(|(name, field)| (name.as_str(), literal(field)))),
        // Only a command without a result gives nothing that has no recipe.
        Data::Nothing => "assert(true)".to_owned(),
        _ => "assert(false, \"the recipe of this value was lost in a damaged journal\")".to_owned(),
    }
}

/// A record as code, given that of its fields.
pub(in crate::session) fn record_code<'a>(fields: impl Iterator<Item = (&'a str, String)>) -> String {
    // Only a damaged session file has other names, and they must not become code.
    let fields: Vec<String> =
        fields.filter(|(name, _)| is_word(name)).map(|(name, code)| format!("{name}={code}")).collect();
    format!("{RECORD}({})", fields.join(", "))
}

fn is_range(items: &[Value], first: f64) -> bool {
    items.len() > 4
        && first.fract() == 0.0
        && items.iter().zip(0..).all(|(item, offset)| item.as_number() == Some(first + f64::from(offset)))
}
