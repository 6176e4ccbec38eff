//! Taking strings apart, putting them together, and regular expressions.

use std::path::Path;

use regex::Regex;

use crate::context::{Context, memory};
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Family, Kind, Param, Type, Value, require_text_room, template};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("split", Family::Basics, "Cuts a string into a list of strings.", split)
            .param(Param::new("s", Type::Text, "the string"))
            .param(Param::new("sep", Type::Text, "what stands between the pieces; \"\" gives the characters"))
            .example(r#"split("A/Ohio/3/2019", "/")"#),
        Command::new("join", Family::Basics, "Makes one string of the items of a list.", join)
            .param(Param::new("xs", Type::OneOf(&[Kind::List]), "strings, numbers, or trees"))
            .param(Param::new("sep", Type::Text, "what to put between them"))
            .example(r#"join(["Human", "Chimp"], " and ")"#),
        Command::new("replace", Family::Basics, "Replaces each match of a regular expression in a string.", |call| {
            let replacement = Replacement::new(regex(&call.get::<String>("pattern")?)?, call.get("to")?)?;
            Ok(replacement.apply(&call.get::<String>("s")?, &call.cx)?.into())
        })
        .param(Param::new("s", Type::Text, "the string"))
        .param(Param::new("pattern", Type::Text, "a regular expression, in which '\\.' is a dot and '.' any character"))
        .param(Param::new("to", Type::Text, "what replaces each match, where $1 is its first group"))
        .example(r#"replace("Homo_sapiens_COI", '_([a-z]+)_.*', ' $1')"#),
        Command::new("stem", Family::Basics, "Gives the name of a file without its folder and its ending.", stem)
            .param(Param::new("path", Type::Path, "the path; a further ending such as .gz is left out too"))
            .example(r#"stem("genes/cox1.fasta.gz")"#),
    ]
}

fn split(call: &Call) -> Result<Value> {
    let text: String = call.get("s")?;
    let separator: String = call.get("sep")?;
    let count = text.matches(&separator).count();
    memory::require(count as u128 * 3 * size_of::<Value>() as u128, format_args!("a list of {count} strings"))?;
    Ok(Value::list(text.split(&separator).filter(|piece| !(separator.is_empty() && piece.is_empty()))))
}

fn join(call: &Call) -> Result<Value> {
    let separator: Value = call.get("sep")?;
    let items: Vec<Value> = call.get("xs")?;
    let parts: Vec<Value> = items.into_iter().flat_map(|item| [separator.clone(), item]).skip(1).collect();
    template(&parts, &call.cx)
}

fn stem(call: &Call) -> Result<Value> {
    let path: String = call.get("path")?;
    let unpacked = [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|ending| path.strip_suffix(ending));
    Ok(Path::new(unpacked.unwrap_or(&path)).file_stem().unwrap_or_default().to_string_lossy().into_owned().into())
}

pub(in crate::commands) fn regex(text: &str) -> Result<Regex> {
    Regex::new(text).map_err(|error| {
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        Error::invalid(format!("`{text}` is no regular expression: {cause}"))
    })
}

/// What becomes of each match of a pattern.
pub(in crate::commands) struct Replacement {
    pattern: Regex,
    to: String,
    /// How many groups `to` may copy.
    copies: usize,
}

impl Replacement {
    /// Fails on a group that the pattern lacks, which would otherwise count as empty.
    pub(in crate::commands) fn new(pattern: Regex, to: String) -> Result<Self> {
        for reference in regex(r"\$\$|\$([0-9A-Za-z_]+)|\$\{([^}]+)\}")?.captures_iter(&to) {
            let Some(group) = reference.get(1).or(reference.get(2)).map(|group| group.as_str()) else { continue };
            let is_numbered = group.parse::<usize>().is_ok_and(|number| number < pattern.captures_len());
            if !is_numbered && !pattern.capture_names().any(|name| name == Some(group)) {
                bail!(
                    "`{pattern}` has no group `{group}`; write '${{1}}_a' for group 1 before `_a`, and '$$' for a `$`"
                );
            }
        }
        Ok(Self { pattern, copies: to.matches('$').count(), to })
    }

    /// As [`Self::new`], but a group that the pattern lacks counts as empty, with a warning.
    pub(in crate::commands) fn lenient(pattern: Regex, to: String, cx: &Context) -> Self {
        Self::new(pattern.clone(), to.clone()).unwrap_or_else(|error| {
            cx.warn(error.to_string());
            Self { pattern, copies: to.matches('$').count(), to }
        })
    }

    pub(in crate::commands) fn apply(&self, text: &str, cx: &Context) -> Result<String> {
        let mut replaced = String::new();
        let mut end = 0;
        for groups in self.pattern.captures_iter(text) {
            cx.check()?;
            let whole = groups.get_match();
            let most = (whole.start() - end + self.to.len()).saturating_add(self.copies.saturating_mul(whole.len()));
            require_text_room(&mut replaced, most)?;
            replaced.push_str(&text[end..whole.start()]);
            groups.expand(&self.to, &mut replaced);
            end = whole.end();
        }
        require_text_room(&mut replaced, text.len() - end)?;
        Ok(replaced + &text[end..])
    }
}
