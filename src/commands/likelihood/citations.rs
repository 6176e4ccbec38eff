//! The papers behind the parts of a model.

use crate::commands::papers;
use crate::session::{Command, Paper};

const PAPERS: &[(&[&str], &Paper)] = &[
    (&["JC", "JC69"], &papers::JUKES_CANTOR_1969),
    (&["K80", "K2P"], &papers::KIMURA_1980),
    (&["F84"], &papers::KISHINO_HASEGAWA_1989),
    (&["HKY", "HKY85"], &papers::HASEGAWA_1985),
    (&["TN", "TN93", "TrN", "TNe"], &papers::TAMURA_NEI_1993),
    (&["SYM"], &papers::ZHARKIKH_1994),
    (&["GTR", "GTRGAMMA", "GTRGAMMAI"], &papers::TAVARE_1986),
    (&["Dayhoff", "PAM"], &papers::DAYHOFF_1978),
    (&["JTT"], &papers::JONES_1992),
    (&["WAG"], &papers::WHELAN_GOLDMAN_2001),
    (&["LG"], &papers::LE_GASCUEL_2008),
    (&["CF", "JC2"], &papers::CAVENDER_1978),
    (&["MK", "ASC"], &papers::LEWIS_2001),
    (&["G", "G4", "G5", "G6", "G8", "G10", "G16", "GTRGAMMA", "GTRGAMMAI"], &papers::YANG_1994),
    (&["mtART"], &papers::ABASCAL_2007),
    (&["cpREV"], &papers::ADACHI_2000),
    (&["mtREV"], &papers::ADACHI_HASEGAWA_1996),
    (&["FLU"], &papers::DANG_2010),
    (&["rtREV"], &papers::DIMMIC_2002),
    (&["K3P", "K3Pu", "K81", "K81u", "K81uf"], &papers::KIMURA_1981),
    (&["DCMut", "JTTDCMut"], &papers::KOSIOL_GOLDMAN_2005),
    (&["mtMet", "mtVer", "mtInv"], &papers::LE_2017),
    (&["FLAVI"], &papers::LE_VINH_2020),
    (&["Q.pfam", "Q.bird", "Q.insect", "Q.mammal", "Q.plant", "Q.yeast"], &papers::MINH_2021),
    (&["VT"], &papers::MUELLER_VINGRON_2000),
    (&["HIVb", "HIVw"], &papers::NICKLE_2007),
    (
        &["TPM2", "TPM2u", "TPM3", "TPM3u", "TIM", "TIMe", "TIM2", "TIM2e", "TIM3", "TIM3e", "TVM", "TVMe"],
        &papers::POSADA_2008,
    ),
    (&["mtZOA"], &papers::ROTA_STABELLI_2009),
    (&["PMB"], &papers::VEERASSAMY_2003),
    (&["R", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10"], &papers::YANG_1995_RATES),
    (&["mtMAM"], &papers::YANG_1998),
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
