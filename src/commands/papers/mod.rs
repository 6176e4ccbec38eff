//! Every paper that a command cites, once. Each file has them in the order of their first authors.

macro_rules! papers {
    ($($name:ident = $short:literal: $full:literal;)+) => {
        use crate::session::Paper;

        $(pub(in crate::commands) const $name: Paper = Paper { short: $short, full: $full };)+

        #[cfg(test)]
        pub(super) const ALL: &[Paper] = &[$($name),+];
    };
}

mod aligning;
mod characters;
mod clustering;
mod distances;
mod genomes;
mod likelihood;
mod trees;

pub(super) use aligning::*;
pub(super) use characters::*;
pub(super) use clustering::*;
pub(super) use distances::*;
pub(super) use genomes::*;
pub(super) use likelihood::*;
pub(super) use trees::*;

#[cfg(test)]
pub(super) fn all() -> Vec<&'static crate::session::Paper> {
    [aligning::ALL, characters::ALL, clustering::ALL, distances::ALL, genomes::ALL, likelihood::ALL, trees::ALL]
        .into_iter()
        .flatten()
        .collect()
}
