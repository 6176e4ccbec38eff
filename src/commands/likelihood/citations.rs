//! The papers behind the parts of a model.

use crate::commands::papers;
use crate::session::{Command, Paper};

const PAPERS: [(&[&str], &Paper); 14] = [
    (&["JC", "JC69"], &papers::JUKES_CANTOR_1969),
    (&["K80", "K2P"], &papers::KIMURA_1980),
    (&["F84"], &papers::KISHINO_HASEGAWA_1989),
    (&["HKY", "HKY85"], &papers::HASEGAWA_1985),
    (&["TN", "TN93", "TrN"], &papers::TAMURA_NEI_1993),
    (&["SYM"], &papers::ZHARKIKH_1994),
    (&["GTR"], &papers::TAVARE_1986),
    (&["Dayhoff", "PAM"], &papers::DAYHOFF_1978),
    (&["JTT"], &papers::JONES_1992),
    (&["WAG"], &papers::WHELAN_GOLDMAN_2001),
    (&["LG"], &papers::LE_GASCUEL_2008),
    (&["CF", "JC2"], &papers::CAVENDER_1978),
    (&["MK"], &papers::LEWIS_2001),
    (&["G", "G4", "G5", "G6", "G8", "G10", "G16"], &papers::YANG_1994),
];

/// Adds pruning's paper, and those that apply to the parts of the argument `model`.
pub(super) fn with_models(command: Command) -> Command {
    with_matrices(with_pruning(command))
}

pub(super) fn with_matrices(command: Command) -> Command {
    PAPERS.iter().fold(command, |command, &(parts, paper)| command.cite_for("model", parts, paper))
}

pub(super) fn with_pruning(command: Command) -> Command {
    command.cite(&papers::FELSENSTEIN_1981)
}
