//! All commands, by name and by what they are for.

use indexmap::IndexMap;

use super::command::{Command, Conversion};
use super::param::{Need, Param, Purpose, Type};
use crate::error::{Error, ErrorKind, Result};
use crate::lang::SESSION_WORDS;
use crate::session::value::Kind;

#[derive(Debug)]
pub(crate) struct Registry {
    commands: Vec<Command>,
    /// The position of the command for each name and alias.
    positions: IndexMap<&'static str, usize>,
}

impl Registry {
    pub(crate) fn new(commands: impl IntoIterator<Item = Command>) -> Self {
        let commands: Vec<Command> = commands.into_iter().collect();
        let mut positions = IndexMap::new();
        for (position, command) in commands.iter().enumerate() {
            for &name in std::iter::once(&command.name).chain(&command.aliases) {
                let earlier = positions.insert(name, position);
                debug_assert!(earlier.is_none(), "`{name}` is declared twice");
            }
        }
        Self { commands, positions }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Command> + Clone {
        self.commands.iter()
    }

    /// The names and the aliases.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.positions.keys().copied()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Command> {
        self.positions.get(name).map(|&position| &self.commands[position])
    }

    pub(crate) fn find(&self, name: &str) -> Result<&Command> {
        self.get(name).ok_or_else(|| {
            let error = Error::invalid(format!("there is no command `{name}`"));
            if name == "log" {
                return error.with_hint("`ln` is the natural logarithm, and there are `log2` and `log10`");
            }
            if SESSION_WORDS.contains(&name) {
                return error.with_hint(format!("`{name}` stands at the start of a statement; see `help {name}`"));
            }
            error.with_hint("`help` lists the commands").suggesting(name, self.names().chain(SESSION_WORDS))
        })
    }

    /// The command that turns a value of one kind into what a parameter wants, if one does.
    pub(in crate::session) fn converter(&self, from: Kind, to: Type) -> Option<(&Command, Conversion)> {
        let suits = |conversion: &Conversion| conversion.to == to.main_form() && conversion.from.contains(&from);
        self.iter().find_map(|command| Some((command, command.conversion.filter(suits)?)))
    }

    pub(in crate::session) fn serving(&self, purpose: Purpose) -> Result<(&Command, &Param)> {
        let serving = self.iter().find_map(|command| {
            command.params.iter().find(|param| param.purpose == Some(purpose)).map(|param| (command, param))
        });
        serving.ok_or_else(|| Error::new(ErrorKind::Bug, format!("nothing serves {purpose:?}")))
    }

    /// The code of a call that gives `argument` to the parameter with this purpose, after the `leading` arguments.
    pub(crate) fn code_for(&self, purpose: Purpose, leading: &[&str], argument: &str) -> Result<String> {
        let (command, param) = self.serving(purpose)?;
        let label = if matches!(param.need, Need::Required) { String::new() } else { format!("{}=", param.name) };
        let leading: String = leading.iter().map(|code| format!("{code}, ")).collect();
        Ok(format!("{}({leading}{label}{argument})", command.name))
    }
}
