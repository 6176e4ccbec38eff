//! A value that could have been typed, as code.

use super::{Data, Value};
use crate::lang::quoted;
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
        // Only a command without a result gives nothing that has no recipe.
        _ => "assert(true)".to_owned(),
    }
}

fn is_range(items: &[Value], first: f64) -> bool {
    items.len() > 4
        && first.fract() == 0.0
        && items.iter().zip(0..).all(|(item, offset)| item.as_number() == Some(first + f64::from(offset)))
}
