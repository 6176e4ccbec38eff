//! `files`: the paths that match a pattern.

use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::formats::expand_path;
use crate::session::{Call, Command, Family, Param, Shell, Type, Value};

pub(super) fn command() -> Command {
    Command::effect("files", Family::Data, "Lists the paths that match a pattern.", files)
        .param(Param::new("pattern", Type::Path, "a path in which * stands for any text and ? for any character"))
        .details(
            "The paths come sorted, and it is an error if there is none. [abc] stands for one of those characters, \
             and ** for any depth of folders. A name that starts with a dot matches only a pattern that does.",
        )
        .example("save(example(\"apes\"), \"gene1.fasta\")\n[load(f) for f in files(\"gene*.fasta\")]")
        .transparent()
}

fn files(call: &Call, _: &mut dyn Shell) -> Result<Value> {
    let given: String = call.get("pattern")?;
    let pattern = match given.strip_prefix("~/") {
        Some(rest) => {
            format!("{}/{rest}", glob::Pattern::escape(expand_path("~").to_string_lossy().trim_end_matches('/')))
        }
        None => given.clone(),
    };
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let malformed =
        |fault: glob::PatternError| Error::invalid(format!("`{given}` is no pattern for paths: {}", fault.msg));
    let _progress = call.cx.progress("listing files", 0);
    let mut paths = Vec::new();
    for entry in glob::glob_with(&pattern, options).map_err(malformed)? {
        call.cx.check()?;
        let path =
            entry.map_err(|fault| Error::io(format_args!("cannot list {}", fault.path().display()), fault.error()))?;
        paths.push(path.to_string_lossy().into_owned());
    }
    if paths.is_empty() {
        let error = Error::new(ErrorKind::Io, format!("no file matches `{given}`"));
        return Err(super::with_working_folder(error, Path::new(&pattern)));
    }
    paths.sort_unstable();
    Ok(Value::list(paths))
}
