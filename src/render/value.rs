use super::{Lines, Look};
use crate::session::Value;
use crate::words::printable;

/// One printable line, such as "alignment, DNA, 12 taxa x 898 sites (367 informative)".
pub(crate) fn summary(value: &Value) -> String {
    value.kind().to_string()
}

/// The value as a bare expression prints it.
pub(crate) fn show(value: &Value, _look: &Look) -> Lines {
    vec![printable(&value.to_json().unwrap_or_default()).into_owned().into()]
}
