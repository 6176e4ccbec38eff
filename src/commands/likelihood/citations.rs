//! The papers behind the parts of a model.

use crate::session::Command;

const PAPERS: [(&[&str], &str, &str); 14] = [
    (
        &["JC", "JC69"],
        "Jukes and Cantor 1969",
        "Jukes TH, Cantor CR (1969). Evolution of protein molecules. In Munro HN (ed.), Mammalian Protein Metabolism, vol. 3, 21-132. Academic Press.",
    ),
    (
        &["K80", "K2P"],
        "Kimura 1980",
        "Kimura M (1980). A simple method for estimating evolutionary rates of base substitutions through comparative studies of nucleotide sequences. Journal of Molecular Evolution 16:111-120.",
    ),
    (
        &["F84"],
        "Kishino and Hasegawa 1989",
        "Kishino H, Hasegawa M (1989). Evaluation of the maximum likelihood estimate of the evolutionary tree topologies from DNA sequence data, and the branching order in Hominoidea. Journal of Molecular Evolution 29:170-179.",
    ),
    (
        &["HKY", "HKY85"],
        "Hasegawa et al. 1985",
        "Hasegawa M, Kishino H, Yano T (1985). Dating of the human-ape splitting by a molecular clock of mitochondrial DNA. Journal of Molecular Evolution 22:160-174.",
    ),
    (
        &["TN", "TN93", "TrN"],
        "Tamura and Nei 1993",
        "Tamura K, Nei M (1993). Estimation of the number of nucleotide substitutions in the control region of mitochondrial DNA in humans and chimpanzees. Molecular Biology and Evolution 10:512-526.",
    ),
    (
        &["SYM"],
        "Zharkikh 1994",
        "Zharkikh A (1994). Estimation of evolutionary distances between nucleotide sequences. Journal of Molecular Evolution 39:315-329.",
    ),
    (
        &["GTR"],
        "Tavaré 1986",
        "Tavaré S (1986). Some probabilistic and statistical problems in the analysis of DNA sequences. Lectures on Mathematics in the Life Sciences 17:57-86.",
    ),
    (
        &["Dayhoff", "PAM"],
        "Dayhoff et al. 1978",
        "Dayhoff MO, Schwartz RM, Orcutt BC (1978). A model of evolutionary change in proteins. Atlas of Protein Sequence and Structure 5(3):345-352.",
    ),
    (
        &["JTT"],
        "Jones et al. 1992",
        "Jones DT, Taylor WR, Thornton JM (1992). The rapid generation of mutation data matrices from protein sequences. Computer Applications in the Biosciences 8:275-282.",
    ),
    (
        &["WAG"],
        "Whelan and Goldman 2001",
        "Whelan S, Goldman N (2001). A general empirical model of protein evolution derived from multiple protein families using a maximum-likelihood approach. Molecular Biology and Evolution 18:691-699.",
    ),
    (
        &["LG"],
        "Le and Gascuel 2008",
        "Le SQ, Gascuel O (2008). An improved general amino acid replacement matrix. Molecular Biology and Evolution 25:1307-1320.",
    ),
    (
        &["CF", "JC2"],
        "Cavender 1978",
        "Cavender JA (1978). Taxonomy with confidence. Mathematical Biosciences 40:271-280.",
    ),
    (
        &["MK"],
        "Lewis 2001",
        "Lewis PO (2001). A likelihood approach to estimating phylogeny from discrete morphological character data. Systematic Biology 50:913-925.",
    ),
    (
        &["G", "G4", "G5", "G6", "G8", "G10", "G16"],
        "Yang 1994",
        "Yang Z (1994). Maximum likelihood phylogenetic estimation from DNA sequences with variable rates over sites: approximate methods. Journal of Molecular Evolution 39:306-314.",
    ),
];

/// Adds pruning's paper, and those that apply to the parts of the argument `model`.
pub(super) fn with_models(command: Command) -> Command {
    PAPERS
        .iter()
        .fold(with_pruning(command), |command, &(parts, short, full)| command.cite_for("model", parts, short, full))
}

pub(super) fn with_pruning(command: Command) -> Command {
    command.cite(
        "Felsenstein 1981",
        "Felsenstein J (1981). Evolutionary trees from DNA sequences: a maximum likelihood approach. Journal of Molecular Evolution 17:368-376.",
    )
}
