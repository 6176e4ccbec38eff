//! The original papers behind a command, for `help` and `cite`.

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Paper {
    /// Such as "Saitou and Nei 1987".
    pub(crate) short: &'static str,
    /// Authors, year, title, journal, volume and pages.
    pub(crate) full: &'static str,
}

#[derive(Clone, Debug)]
pub(crate) struct Citation {
    pub(crate) paper: &'static Paper,
    /// The parameter and the choices that it applies to; all calls if absent.
    pub(crate) only_for: Option<(&'static str, &'static [&'static str])>,
    /// Whether it applies only with the engine for near-identical genomes, or only without.
    pub(crate) only_if_sparse: Option<bool>,
}
