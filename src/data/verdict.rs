/// Whether a property holds, and if not, what breaks it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the property holds.
    pub holds: bool,
    /// What breaks it.
    pub witness: Witness,
    /// One sentence, with the numbers behind the verdict.
    pub reason: String,
}

/// The part of the data that breaks a property.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Witness {
    /// Nothing does.
    None,
    /// These taxa.
    Taxa(Vec<String>),
    /// These sites, counted from 1.
    Sites(Vec<usize>),
}

impl Verdict {
    pub(crate) fn yes(reason: impl Into<String>) -> Self {
        Self { holds: true, witness: Witness::None, reason: reason.into() }
    }

    pub(crate) fn no(witness: Witness, reason: impl Into<String>) -> Self {
        Self { holds: false, witness, reason: reason.into() }
    }
}
