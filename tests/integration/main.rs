//! The tests that use physh from outside, linked as one program.

mod aligning;
mod clustering;
mod common;
mod compatibility;
mod distance_trees;
mod drawing;
mod files;
mod language;
mod layers;
mod likelihood;
mod mafft;
mod manual;
mod parsimony;
mod program;
mod recipes;
mod released;
mod released_api;
mod repl;
mod searches;
mod sessions;
mod slurm;
mod textbook;
mod trees;
mod workbench;
