//! A command's typed parameters.

mod types;

pub(crate) use types::Type;

use super::assignment::Parameter;
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::value::{Data, Kind, Value, literal};
use crate::words::exact;

/// The parameter of every command that makes random choices.
pub(in crate::session) const SEED: &str = "seed";

#[derive(Clone, Debug)]
pub(crate) enum Need {
    Required,
    Optional,
    Default(Value),
    /// Any number of arguments without a name.
    Rest,
}

/// What `bootstrap` does with an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is the same in every replicate, though it may be a table.
    Fixed,
    /// An alignment or a table here is resampled. Any other value is made again from its own resampled input.
    Resampled,
    /// One number for each site, resampled with the sites.
    PerSite,
}

/// What a parameter is looked up by, where other code must write or recognise a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    FileToLoad,
    FileToSave,
    ValueToTrace,
    TreeToDraw,
    /// The second of two trees that are drawn side by side.
    TreeToFace,
    /// The numbers of a heat map.
    CellsToShade,
    /// All the taxa on one side of the new root.
    Outgroup,
    /// Some taxa whose smallest clade is the outgroup.
    OutgroupClade,
    /// Some taxa whose smallest clade is cut out.
    CladeToExtract,
    /// The cost of each change of state.
    StepCosts,
    TaxaToKeep,
    /// The headings of columns of metadata.
    Column,
    /// An expression over such columns.
    Condition,
}

/// What a command can do with an alignment besides the usual.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Abilities {
    pub(super) keeps_excluded: bool,
    pub(super) takes_mixed: bool,
    pub(super) takes_differences: bool,
}

impl Abilities {
    /// Those of a command that edits or shows an alignment, and so takes it as it is.
    pub(super) const ALL: Self = Self { keeps_excluded: true, takes_mixed: true, takes_differences: true };
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub(crate) name: &'static str,
    /// What the second form of its command calls it.
    pub(crate) alias: Option<&'static str>,
    pub(crate) accepts: Type,
    pub(crate) need: Need,
    pub(crate) role: Role,
    pub(crate) purpose: Option<Purpose>,
    pub(super) abilities: Abilities,
    /// A phrase in lower case, without a full stop.
    pub(crate) summary: &'static str,
}

impl Param {
    /// A required parameter.
    pub(crate) fn new(name: &'static str, accepts: Type, summary: &'static str) -> Self {
        Self {
            name,
            alias: None,
            accepts,
            need: Need::Required,
            role: Role::Fixed,
            purpose: None,
            abilities: Abilities::default(),
            summary,
        }
    }

    /// A choice among the variants of an enum, with its default.
    pub(crate) fn choice<E: Named>(name: &'static str, default: E, summary: &'static str) -> Self {
        Self::new(name, Type::Choice(E::NAMES), summary).or(default.name())
    }

    /// The value when no argument is given.
    #[must_use]
    pub(crate) fn or(self, default: impl Into<Value>) -> Self {
        Self { need: Need::Default(default.into()), ..self }
    }

    #[must_use]
    pub(crate) fn optional(self) -> Self {
        Self { need: Need::Optional, ..self }
    }

    #[must_use]
    pub(crate) fn rest(self) -> Self {
        Self { need: Need::Rest, ..self }
    }

    /// See [`Role::Resampled`].
    #[must_use]
    pub(crate) fn resampled(self) -> Self {
        Self { role: Role::Resampled, ..self }
    }

    /// See [`Role::PerSite`].
    #[must_use]
    pub(crate) fn per_site(self) -> Self {
        Self { role: Role::PerSite, ..self }
    }

    /// The command deals with excluded sites itself. Any other is given the alignment without them.
    #[must_use]
    pub(crate) fn keeping_excluded(mut self) -> Self {
        self.abilities.keeps_excluded = true;
        self
    }

    /// The command takes an alignment whose sites differ in alphabet.
    #[must_use]
    pub(crate) fn taking_mixed(mut self) -> Self {
        self.abilities.takes_mixed = true;
        self
    }

    /// The command works on differences from a reference, or else asks for the memory to expand them itself.
    #[must_use]
    pub(crate) fn taking_differences(mut self) -> Self {
        self.abilities.takes_differences = true;
        self
    }

    #[must_use]
    pub(crate) fn serving(self, purpose: Purpose) -> Self {
        Self { purpose: Some(purpose), ..self }
    }

    #[must_use]
    pub(crate) fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    /// Whether a list of trees here makes the command run once for each.
    pub(crate) fn takes_one_tree(&self) -> bool {
        let takes_tree = match self.accepts {
            Type::OneOf(kinds) => kinds.contains(&Kind::Tree) && !kinds.contains(&Kind::List),
            other => other == Type::Tree,
        };
        takes_tree && self.is_required()
    }

    pub(in crate::session) fn default(&self) -> Option<&Value> {
        if let Need::Default(default) = &self.need { Some(default) } else { None }
    }

    /// The parameter as a signature shows it: `d`, `gamma=`, `power=2` or `negative=keep|zero`.
    pub(crate) fn usage(&self) -> String {
        let default = match &self.need {
            Need::Required => return self.name.to_owned(),
            Need::Rest => return format!("{}...", self.name),
            Need::Optional => return format!("{}=", self.name),
            Need::Default(default) => default,
        };
        match (self.accepts, default.as_str()) {
            (Type::Choice(words), Some(first)) => {
                let others = words.iter().copied().filter(|&word| word != first);
                format!("{}={}", self.name, std::iter::once(first).chain(others).collect::<Vec<_>>().join("|"))
            }
            _ => format!("{}={}", self.name, literal(default)),
        }
    }

    /// Fails unless the value is of this parameter's type.
    pub(crate) fn check(&self, command: &str, value: &Value) -> Result<()> {
        if let (Type::Distances, Data::Distances(matrix)) = (self.accepts.main_form(), value.data())
            && let Some([i, j]) = matrix.first_negative()
        {
            let [a, b] = [i, j].map(|taxon| matrix.taxa().name(taxon));
            let cell = crate::words::rounded(matrix.get(i, j));
            bail!("{command} takes no negative distance, but that between `{a}` and `{b}` is {cell}");
        }
        if self.accepts.accepts(value) {
            return Ok(());
        }
        let wants_alignment = match self.accepts {
            Type::OneOf(kinds) => kinds.contains(&Kind::Alignment),
            other => other == Type::Alignment,
        };
        let found = match (self.accepts, value.data()) {
            (Type::Choice(_), Data::Text(word)) => return Err(self.unknown_choice(word)),
            (_, Data::Sequences(sequences)) if wants_alignment && sequences.first_uneven_row().is_some() => {
                return sequences.unaligned_error().map_or(Ok(()), Err);
            }
            (_, Data::Number(number)) => exact(*number),
            (Type::Numbers | Type::Names | Type::Trees, Data::List(items)) => {
                let stranger = items.iter().find(|item| item.kind() == Kind::List || !self.accepts.accepts(item));
                format!("a list with {} in it", stranger.map_or(Kind::Nothing, Value::kind).phrase())
            }
            _ => value.kind().phrase(),
        };
        let error =
            Error::invalid(format!("`{}` of {command} must be {}, not {found}", self.name, self.accepts.phrase()));
        Err(error.with_hint(match (self.accepts, value.kind()) {
            (Type::Tree, Kind::List) => "`list[1]` is the first of a list".to_owned(),
            (Type::Tree, Kind::Text) => "`load(path)` reads a file, and `newick(text)` a tree in a string".to_owned(),
            (Type::Alignment | Type::Distances | Type::Table, Kind::Text) => "`load(path)` reads a file".to_owned(),
            (Type::Distances, Kind::Tree) => "`dist(t)` gives a tree's path lengths".to_owned(),
            (Type::Names, _) => "names go in quotes, and `x.names` lists those of a value".to_owned(),
            _ => format!("see `help {command}`"),
        }))
    }

    pub(crate) fn unknown_choice(&self, word: &str) -> Error {
        let Type::Choice(words) = self.accepts else { return Error::invalid(format!("`{word}` is not defined")) };
        let near = crate::words::nearest(word, words.iter().copied()).map(|near| format!("did you mean `{near}`? "));
        let hint = format!("{}`{}` is {}", near.unwrap_or_default(), self.name, self.accepts.phrase());
        Error::invalid(format!("`{word}` is no choice for `{}`", self.name)).with_hint(hint)
    }
}

impl Parameter for Param {
    fn name(&self) -> &str {
        self.name
    }

    fn answers_to(&self, word: &str) -> bool {
        word == self.name || Some(word) == self.alias
    }

    fn takes_the_rest(&self) -> bool {
        matches!(self.need, Need::Rest)
    }

    fn is_required(&self) -> bool {
        matches!(self.need, Need::Required)
    }

    fn described(&self) -> String {
        format!("`{}`, {}", self.name, self.accepts.phrase())
    }
}
