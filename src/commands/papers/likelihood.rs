//! Papers on substitution models and likelihood.

papers! {
    CAVENDER_1978 = "Cavender 1978":
        "Cavender JA (1978). Taxonomy with confidence. Mathematical Biosciences 40:271-280.";
    DAYHOFF_1978 = "Dayhoff et al. 1978":
        "Dayhoff MO, Schwartz RM, Orcutt BC (1978). A model of evolutionary change in proteins. Atlas of Protein \
         Sequence and Structure 5(3):345-352.";
    FELSENSTEIN_1981 = "Felsenstein 1981":
        "Felsenstein J (1981). Evolutionary trees from DNA sequences: a maximum likelihood approach. Journal of \
         Molecular Evolution 17:368-376.";
    HASEGAWA_1985 = "Hasegawa et al. 1985":
        "Hasegawa M, Kishino H, Yano T (1985). Dating of the human-ape splitting by a molecular clock of \
         mitochondrial DNA. Journal of Molecular Evolution 22:160-174.";
    JONES_1992 = "Jones et al. 1992":
        "Jones DT, Taylor WR, Thornton JM (1992). The rapid generation of mutation data matrices from protein \
         sequences. Computer Applications in the Biosciences 8:275-282.";
    JUKES_CANTOR_1969 = "Jukes and Cantor 1969":
        "Jukes TH, Cantor CR (1969). Evolution of protein molecules. In Munro HN (ed.), Mammalian Protein \
         Metabolism, vol. 3, 21-132. Academic Press.";
    KIMURA_1980 = "Kimura 1980":
        "Kimura M (1980). A simple method for estimating evolutionary rates of base substitutions through \
         comparative studies of nucleotide sequences. Journal of Molecular Evolution 16:111-120.";
    KISHINO_HASEGAWA_1989 = "Kishino and Hasegawa 1989":
        "Kishino H, Hasegawa M (1989). Evaluation of the maximum likelihood estimate of the evolutionary tree \
         topologies from DNA sequence data, and the branching order in Hominoidea. Journal of Molecular Evolution \
         29:170-179.";
    LEWIS_2001 = "Lewis 2001":
        "Lewis PO (2001). A likelihood approach to estimating phylogeny from discrete morphological character data. \
         Systematic Biology 50:913-925.";
    LE_GASCUEL_2008 = "Le and Gascuel 2008":
        "Le SQ, Gascuel O (2008). An improved general amino acid replacement matrix. Molecular Biology and Evolution \
         25:1307-1320.";
    PUPKO_2000 = "Pupko et al. 2000":
        "Pupko T, Pe'er I, Shamir R, Graur D (2000). A fast algorithm for joint reconstruction of ancestral amino \
         acid sequences. Molecular Biology and Evolution 17:890-896.";
    SCHWARZ_1978 = "Schwarz 1978":
        "Schwarz G (1978). Estimating the dimension of a model. Annals of Statistics 6:461-464.";
    TAMURA_NEI_1993 = "Tamura and Nei 1993":
        "Tamura K, Nei M (1993). Estimation of the number of nucleotide substitutions in the control region of \
         mitochondrial DNA in humans and chimpanzees. Molecular Biology and Evolution 10:512-526.";
    TAVARE_1986 = "Tavaré 1986":
        "Tavaré S (1986). Some probabilistic and statistical problems in the analysis of DNA sequences. Lectures on \
         Mathematics in the Life Sciences 17:57-86.";
    WHELAN_GOLDMAN_2001 = "Whelan and Goldman 2001":
        "Whelan S, Goldman N (2001). A general empirical model of protein evolution derived from multiple protein \
         families using a maximum-likelihood approach. Molecular Biology and Evolution 18:691-699.";
    YANG_1994 = "Yang 1994":
        "Yang Z (1994). Maximum likelihood phylogenetic estimation from DNA sequences with variable rates over \
         sites: approximate methods. Journal of Molecular Evolution 39:306-314.";
    YANG_1995 = "Yang et al. 1995":
        "Yang Z, Kumar S, Nei M (1995). A new method of inference of ancestral nucleotide and amino acid sequences. \
         Genetics 141:1641-1650.";
    ZHARKIKH_1994 = "Zharkikh 1994":
        "Zharkikh A (1994). Estimation of evolutionary distances between nucleotide sequences. Journal of Molecular \
         Evolution 39:315-329.";
}
