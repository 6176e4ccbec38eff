//! Each command's declaration, and a thin call into `algo`.

mod aligning;
mod basics;
mod bootstrap;
mod characters;
mod clustering;
mod distance_trees;
mod distances;
mod drawing;
mod editing;
mod examples;
mod files;
mod joining;
mod likelihood;
#[cfg(test)]
mod manual;
mod metadata;
mod papers;
mod records;
mod search;
mod slurm_params;
mod summary;
#[cfg(test)]
mod tests;
mod trees;
mod typed;

use std::sync::LazyLock;

use crate::session::{Registry, Session};

pub(crate) static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let families = [
        files::commands(),
        typed::commands(),
        examples::commands(),
        editing::commands(),
        summary::commands(),
        aligning::commands(),
        distances::commands(),
        joining::commands(),
        distance_trees::commands(),
        characters::commands(),
        likelihood::commands(),
        trees::commands(),
        metadata::commands(),
        bootstrap::commands(),
        clustering::commands(),
        drawing::commands(),
        records::commands(),
        basics::commands(),
    ];
    Registry::new(families.into_iter().flatten())
});

impl Session {
    /// A session with every command and no bindings.
    pub fn new() -> Self {
        Self::with_registry(&REGISTRY)
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}
