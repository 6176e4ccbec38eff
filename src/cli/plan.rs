//! What the command line asks to be run.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use super::arguments::Arguments;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formats;
use crate::lang::{SESSION_WORDS, Source, is_name, quoted};
use crate::session::{Purpose, Registry};

pub(super) struct Plan {
    /// A `load` for each data file.
    pub(super) loading: Arc<Source>,
    pub(super) scripts: Vec<Arc<Source>>,
    /// Whether a prompt or the workbench follows.
    pub(super) is_interactive: bool,
}

impl Plan {
    pub(super) fn of(arguments: &Arguments, registry: &Registry, cx: &Context) -> Result<Self> {
        let mut loading = String::new();
        let mut scripts = Vec::new();
        let mut taken: HashSet<String> = arguments.set.iter().map(|(name, _)| name.clone()).collect();
        let script = |path: &str| {
            formats::read_script(path, cx).map(|text| Source::new(if path == "-" { "<stdin>" } else { path }, text))
        };
        for path in &arguments.files {
            if arguments.resume == Some(None) && path.parse::<u16>().is_ok() && !Path::new(path).exists() {
                return Err(Error::invalid(format!("there is no file `{path}`"))
                    .with_hint(format!("`--resume={path}` brings back that session")));
            }
            // A pipe cannot be looked into twice, so it is a script unless other code is given.
            let is_stream =
                path == "-" || Path::new(path).metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
            if if is_stream { arguments.code.is_empty() && scripts.is_empty() } else { formats::is_script(path, cx)? } {
                scripts.push(script(path)?);
            } else {
                let call = registry.code_for(Purpose::FileToLoad, &[], &quoted(path))?;
                loading += &format!("{} = {call}\n", name_for(path, &mut taken));
            }
        }
        scripts.extend(arguments.code.iter().map(|code| Source::new("<-e>", code.as_str())));
        let is_interactive = arguments.interactive
            || arguments.tui
            || scripts.is_empty() && io::stdin().is_terminal() && !arguments.check;
        if scripts.is_empty() && !is_interactive {
            scripts.push(script("-")?);
        }
        Ok(Self { loading: Source::new("<arguments>", loading), scripts, is_interactive })
    }
}

/// A free variable name made from a file's stem, and from its ending if the stem is taken.
fn name_for(path: &str, taken: &mut HashSet<String>) -> String {
    let file = Path::new(path.strip_suffix(".gz").unwrap_or(path));
    let word = |part: Option<&std::ffi::OsStr>| {
        part.unwrap_or_default().to_string_lossy().replace(|character: char| !character.is_alphanumeric(), "_")
    };
    let stem = match word(file.file_stem()) {
        _ if path == "-" => "stdin".to_owned(),
        stem if is_name(&stem) && !SESSION_WORDS.contains(&stem.as_str()) => stem,
        stem => format!("data_{stem}"),
    };
    let with_ending = file.extension().map(|ending| format!("{stem}_{}", word(Some(ending))));
    let mut names =
        std::iter::once(stem.clone()).chain(with_ending).chain((2..).map(|number: u32| format!("{stem}_{number}")));
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_gets_a_name_of_its_own() {
        let mut taken = HashSet::new();
        let names = ["a/my data.fasta.gz", "my-data.nwk", "b/my-data.nwk", "16S.fa", "if.nwk"]
            .map(|path| name_for(path, &mut taken));
        assert_eq!(names, ["my_data", "my_data_nwk", "my_data_2", "data_16S", "data_if"]);
    }
}
