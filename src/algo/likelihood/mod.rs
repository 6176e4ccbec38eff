//! Substitution models, likelihood, searches and simulation.
