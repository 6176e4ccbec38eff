//! A command, and the builder that declares it.

use super::assignment::{Mismatch, assign};
use super::call::Call;
use super::citation::{Citation, Paper};
use super::family::Family;
use super::param::{Abilities, Param, SEED, Type};
use super::shell::Shell;
use crate::error::Result;
use crate::session::value::{Kind, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    /// A function of its arguments and seed alone, so that a recipe can run it again.
    Pure(fn(&Call) -> Result<Value>),
    /// Touches files or the session. A recipe keeps what it gave instead of running it again.
    Effect(fn(&Call, &mut dyn Shell) -> Result<Value>),
}

/// Where a command's `seed=` comes from when it is not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seeding {
    /// It makes no random choice.
    None,
    /// The session's seed, so that a search gives the same answer each time.
    Steady,
    /// A new one from the session's each time, so that a loop draws different samples.
    Fresh,
}

/// What a command changes about a tree whose topology it keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retouch {
    /// Supports, the order of children, or which weak branches are shown.
    Presentation,
    /// Its lengths or its set of taxa, on which a later root may depend.
    Substance,
    Root,
}

/// How a command stands in where another one is given the wrong kind of value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    /// The kinds that go to its first parameter.
    pub(crate) from: &'static [Kind],
    pub(crate) to: Type,
    /// Words for the result, such as "jc69 distances", for the note that tells the user.
    pub(crate) describe: fn(&Value) -> String,
}

#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub(crate) name: &'static str,
    /// Other names that call it.
    pub(crate) aliases: Vec<&'static str>,
    pub(crate) family: Family,
    /// One short sentence.
    pub(crate) summary: &'static str,
    /// The rest of the help: fields of the result, rules for ties, limits.
    pub(crate) details: &'static str,
    pub(crate) params: Vec<Param>,
    /// Code that runs with no file at hand; a test runs it.
    pub(crate) example: &'static str,
    /// A sentence for a methods paragraph, without its full stop. `{name}` stands for an argument,
    /// or for a field of the result.
    pub(crate) method: Option<&'static str>,
    /// A parameter, and the sentence for the calls that give it.
    pub(crate) other_methods: Vec<(&'static str, &'static str)>,
    pub(crate) citations: Vec<Citation>,
    pub(crate) seeding: Seeding,
    /// Whether it records steps for `trace`.
    pub(crate) is_traced: bool,
    /// Whether its result is a table with the best rows first, so that a terminal shows those.
    pub(crate) is_ranking: bool,
    /// Whether it keeps its state, so that a run that was killed can go on.
    pub(crate) is_checkpointed: bool,
    /// Present if the result has the topology of the first argument, so that `bootstrap` can pass it by.
    pub(crate) retouch: Option<Retouch>,
    /// The length that its trees have for a branch that nothing supports, if that is not 0.
    pub(crate) shortest_branch: Option<f64>,
    /// Whether it writes a file.
    pub(crate) writes: bool,
    /// Whether it can bind names, which only running it tells.
    pub(crate) binds_names: bool,
    /// Whether no recipe mentions it: its result is a literal, or has the recipe of what it called.
    pub(crate) is_transparent: bool,
    pub(crate) conversion: Option<Conversion>,
    /// For an effect that reads a file: gives the same result again, or fails if that cannot be had.
    pub(crate) reread: Option<fn(&Call) -> Result<Value>>,
    pub(crate) action: Action,
}

impl Command {
    pub(crate) fn new(
        name: &'static str,
        family: Family,
        summary: &'static str,
        run: fn(&Call) -> Result<Value>,
    ) -> Self {
        Self::with_action(name, family, summary, Action::Pure(run))
    }

    pub(crate) fn effect(
        name: &'static str,
        family: Family,
        summary: &'static str,
        run: fn(&Call, &mut dyn Shell) -> Result<Value>,
    ) -> Self {
        Self::with_action(name, family, summary, Action::Effect(run))
    }

    fn with_action(name: &'static str, family: Family, summary: &'static str, action: Action) -> Self {
        Self {
            name,
            aliases: Vec::new(),
            family,
            summary,
            details: "",
            params: Vec::new(),
            example: "",
            method: None,
            other_methods: Vec::new(),
            citations: Vec::new(),
            seeding: Seeding::None,
            is_traced: false,
            is_ranking: false,
            is_checkpointed: false,
            retouch: None,
            shortest_branch: None,
            writes: false,
            binds_names: false,
            is_transparent: false,
            conversion: None,
            reread: None,
            action,
        }
    }

    #[must_use]
    pub(crate) fn param(mut self, mut param: Param) -> Self {
        if matches!(self.family, Family::Data | Family::Output | Family::Basics) {
            param.abilities = Abilities::ALL;
        }
        self.params.push(param);
        self
    }

    #[must_use]
    pub(crate) fn details(self, details: &'static str) -> Self {
        Self { details, ..self }
    }

    #[must_use]
    pub(crate) fn example(self, example: &'static str) -> Self {
        Self { example, ..self }
    }

    #[must_use]
    pub(crate) fn method(self, sentence: &'static str) -> Self {
        Self { method: Some(sentence), ..self }
    }

    #[must_use]
    pub(crate) fn method_with(mut self, param: &'static str, sentence: &'static str) -> Self {
        self.other_methods.push((param, sentence));
        self
    }

    #[must_use]
    pub(crate) fn cite(mut self, paper: &'static Paper) -> Self {
        self.citations.push(Citation { paper, only_for: None, only_if_sparse: None });
        self
    }

    /// A paper behind some choices of a parameter. For a string, a choice matches any part between `+`.
    #[must_use]
    pub(crate) fn cite_for(
        mut self,
        param: &'static str,
        choices: &'static [&'static str],
        paper: &'static Paper,
    ) -> Self {
        self.citations.push(Citation { paper, only_for: Some((param, choices)), only_if_sparse: None });
        self
    }

    /// Limits the paper that was cited last to the calls that use the engine for near-identical genomes, or to the others.
    #[must_use]
    pub(crate) fn if_sparse(mut self, is_sparse: bool) -> Self {
        self.citations.last_mut().into_iter().for_each(|citation| citation.only_if_sparse = Some(is_sparse));
        self
    }

    /// Adds `seed=`, which reaches the command as its context's seed. Declare it after the other released parameters.
    #[must_use]
    pub(crate) fn seeded(self, seeding: Seeding) -> Self {
        let summary = if seeding == Seeding::Fresh {
            "drawn anew from the session's seed unless given"
        } else {
            "the session's seed unless given"
        };
        Self { seeding, ..self }.param(Param::new(SEED, Type::Count(0), summary).optional())
    }

    #[must_use]
    pub(crate) fn traced(self) -> Self {
        Self { is_traced: true, ..self }
    }

    #[must_use]
    pub(crate) fn ranking(self) -> Self {
        Self { is_ranking: true, ..self }
    }

    #[must_use]
    pub(crate) fn checkpointed(self) -> Self {
        Self { is_checkpointed: true, ..self }
    }

    #[must_use]
    pub(crate) fn keeps_topology(self, retouch: Retouch) -> Self {
        Self { retouch: Some(retouch), ..self }
    }

    #[must_use]
    pub(crate) fn alias(mut self, alias: &'static str) -> Self {
        self.aliases.push(alias);
        self
    }

    #[must_use]
    pub(crate) fn shortest_branch(self, length: f64) -> Self {
        Self { shortest_branch: Some(length), ..self }
    }

    #[must_use]
    pub(crate) fn writes(self) -> Self {
        Self { writes: true, ..self }
    }

    #[must_use]
    pub(crate) fn binds_names(self) -> Self {
        Self { binds_names: true, ..self }
    }

    #[must_use]
    pub(crate) fn transparent(self) -> Self {
        Self { is_transparent: true, ..self }
    }

    #[must_use]
    pub(crate) fn converts(self, conversion: Conversion) -> Self {
        Self { conversion: Some(conversion), ..self }
    }

    #[must_use]
    pub(crate) fn rereads(self, reread: fn(&Call) -> Result<Value>) -> Self {
        Self { reread: Some(reread), ..self }
    }

    pub(crate) fn signature(&self) -> String {
        format!("{}({})", self.name, self.params.iter().map(Param::usage).collect::<Vec<_>>().join(", "))
    }

    /// The short form of each paper, once.
    pub(crate) fn papers(&self) -> Vec<&'static str> {
        self.citations
            .iter()
            .map(|citation| citation.paper.short)
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()
    }

    pub(crate) fn find_param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| param.name == name)
    }

    /// The parameter for each argument, given the arguments' names.
    pub(crate) fn assign(&self, names: &[Option<&str>]) -> Result<Vec<&Param>, Mismatch> {
        assign(self.name, &self.params, names, || self.signature())
    }
}
