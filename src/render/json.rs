//! Values as JSON, written as they are walked so that a large matrix is never held twice.

use std::io::{self, Write};

use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};
use serde_json::ser::Formatter;

use super::{Look, show};
use crate::named::Named;
use crate::session::{Data, Key, LARGEST_COUNT, Value};
use crate::words::is_unprintable;

/// Writes the value on one line, without a newline.
pub(crate) fn write(out: &mut impl Write, value: &Value) -> io::Result<()> {
    Json(value).serialize(&mut serde_json::Serializer::with_formatter(out, TerminalSafe)).map_err(io::Error::from)
}

impl Value {
    /// The line that `--json` prints for the value.
    pub fn to_json(&self) -> crate::Result<String> {
        let mut bytes = Vec::new();
        write(&mut bytes, self).map_err(|cause| crate::Error::io("cannot make JSON", &cause))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// JSON allows some characters that a terminal would act on; this escapes those too.
struct TerminalSafe;

impl Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        for piece in fragment.split_inclusive(is_unprintable) {
            match piece.char_indices().next_back().filter(|&(_, last)| is_unprintable(last)) {
                Some((at, last)) => write!(out, "{}\\u{:04x}", &piece[..at], u32::from(last))?,
                None => out.write_all(piece.as_bytes())?,
            }
        }
        Ok(())
    }
}

struct Json<'a>(&'a Value);

/// A list whose items are made as they are written.
struct Lazy<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Lazy<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() <= LARGEST_COUNT {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.data() {
            Data::Nothing => serializer.serialize_none(),
            Data::Bool(truth) => serializer.serialize_bool(*truth),
            Data::Number(number) => Number(*number).serialize(serializer),
            Data::Text(text) => serializer.serialize_str(text),
            Data::List(items) => serializer.collect_seq(items.iter().map(Json)),
            Data::Figure(_) => serializer.collect_str(&ratatui::text::Text::from(show(self.0, &Look::PLAIN))),
            _ => object(self.0, serializer),
        }
    }
}

fn object<S: Serializer>(value: &Value, serializer: S) -> Result<S::Ok, S::Error> {
    let mut object = serializer.serialize_map(None)?;
    object.serialize_entry("type", value.kind().name())?;
    for key in value.keys().filter(|key| !value.attached().contains_key(key.name())) {
        match (value.data(), key) {
            (Data::Distances(distances), Key::Values) => {
                let all = || 0..distances.len();
                object.serialize_entry(
                    key.name(),
                    &Lazy(all().map(|i| Lazy(all().map(move |j| Number(distances.get(i, j)))))),
                )?;
            }
            (Data::Alignment(alignment), Key::Rows) => {
                let rows = (0..alignment.taxa().len()).map(|taxon| alignment.row_text(taxon));
                object.serialize_entry(key.name(), &Lazy(rows))?;
            }
            _ => object.serialize_entry(key.name(), &Json(&value.field(key.name()).map_err(S::Error::custom)?))?,
        }
    }
    value.attached().iter().try_for_each(|(name, field)| object.serialize_entry(name, &Json(field)))?;
    object.end()
}
