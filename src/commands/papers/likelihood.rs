//! Papers on substitution models and likelihood.

papers! {
    ABASCAL_2007 = "Abascal et al. 2007":
        "Abascal F, Posada D, Zardoya R (2007). MtArt: a new model of amino acid replacement for Arthropoda. \
         Molecular Biology and Evolution 24:1-5.";
    ADACHI_2000 = "Adachi et al. 2000":
        "Adachi J, Waddell PJ, Martin W, Hasegawa M (2000). Plastid genome phylogeny and a model of amino acid \
         substitution for proteins encoded by chloroplast DNA. Journal of Molecular Evolution 50:348-358.";
    ADACHI_HASEGAWA_1996 = "Adachi and Hasegawa 1996":
        "Adachi J, Hasegawa M (1996). Model of amino acid substitution in proteins encoded by mitochondrial DNA. \
         Journal of Molecular Evolution 42:459-468.";
    CAVENDER_1978 = "Cavender 1978":
        "Cavender JA (1978). Taxonomy with confidence. Mathematical Biosciences 40:271-280.";
    DANG_2010 = "Dang et al. 2010":
        "Dang CC, Le QS, Gascuel O, Le VS (2010). FLU, an amino acid substitution model for influenza proteins. BMC \
         Evolutionary Biology 10:99.";
    DAYHOFF_1978 = "Dayhoff et al. 1978":
        "Dayhoff MO, Schwartz RM, Orcutt BC (1978). A model of evolutionary change in proteins. Atlas of Protein \
         Sequence and Structure 5(3):345-352.";
    DIMMIC_2002 = "Dimmic et al. 2002":
        "Dimmic MW, Rest JS, Mindell DP, Goldstein RA (2002). rtREV: an amino acid substitution matrix for \
         inference of retrovirus and reverse transcriptase phylogeny. Journal of Molecular Evolution 55:65-73.";
    FELSENSTEIN_1981 = "Felsenstein 1981":
        "Felsenstein J (1981). Evolutionary trees from DNA sequences: a maximum likelihood approach. Journal of \
         Molecular Evolution 17:368-376.";
    GUINDON_2010 = "Guindon et al. 2010":
        "Guindon S, Dufayard JF, Lefort V, Anisimova M, Hordijk W, Gascuel O (2010). New algorithms and methods to \
         estimate maximum-likelihood phylogenies: assessing the performance of PhyML 3.0. Systematic Biology \
         59:307-321.";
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
    KIMURA_1981 = "Kimura 1981":
        "Kimura M (1981). Estimation of evolutionary distances between homologous nucleotide sequences. Proceedings \
         of the National Academy of Sciences 78:454-458.";
    KISHINO_HASEGAWA_1989 = "Kishino and Hasegawa 1989":
        "Kishino H, Hasegawa M (1989). Evaluation of the maximum likelihood estimate of the evolutionary tree \
         topologies from DNA sequence data, and the branching order in Hominoidea. Journal of Molecular Evolution \
         29:170-179.";
    KOSIOL_GOLDMAN_2005 = "Kosiol and Goldman 2005":
        "Kosiol C, Goldman N (2005). Different versions of the Dayhoff rate matrix. Molecular Biology and Evolution \
         22:193-199.";
    LANFEAR_2012 = "Lanfear et al. 2012":
        "Lanfear R, Calcott B, Ho SYW, Guindon S (2012). PartitionFinder: combined selection of partitioning \
         schemes and substitution models for phylogenetic analyses. Molecular Biology and Evolution 29:1695-1701.";
    LEWIS_2001 = "Lewis 2001":
        "Lewis PO (2001). A likelihood approach to estimating phylogeny from discrete morphological character data. \
         Systematic Biology 50:913-925.";
    LE_2017 = "Le et al. 2017":
        "Le VS, Dang CC, Le QS (2017). Improved mitochondrial amino acid substitution models for metazoan \
         evolutionary studies. BMC Evolutionary Biology 17:136.";
    LE_GASCUEL_2008 = "Le and Gascuel 2008":
        "Le SQ, Gascuel O (2008). An improved general amino acid replacement matrix. Molecular Biology and Evolution \
         25:1307-1320.";
    LE_VINH_2020 = "Le and Vinh 2020":
        "Le TK, Vinh LS (2020). FLAVI: an amino acid substitution model for flaviviruses. Journal of Molecular \
         Evolution 88:445-452.";
    MINH_2013 = "Minh et al. 2013":
        "Minh BQ, Nguyen MAT, von Haeseler A (2013). Ultrafast approximation for phylogenetic bootstrap. Molecular \
         Biology and Evolution 30:1188-1195.";
    MINH_2021 = "Minh et al. 2021":
        "Minh BQ, Dang CC, Vinh LS, Lanfear R (2021). QMaker: fast and accurate method to estimate empirical models \
         of protein evolution. Systematic Biology 70:1046-1060.";
    MUELLER_VINGRON_2000 = "Müller and Vingron 2000":
        "Müller T, Vingron M (2000). Modeling amino acid replacement. Journal of Computational Biology 7:761-776.";
    NICKLE_2007 = "Nickle et al. 2007":
        "Nickle DC, Heath L, Jensen MA, Gilbert PB, Mullins JI, Kosakovsky Pond SL (2007). HIV-specific \
         probabilistic models of protein evolution. PLoS ONE 2:e503.";
    POSADA_2008 = "Posada 2008":
        "Posada D (2008). jModelTest: phylogenetic model averaging. Molecular Biology and Evolution 25:1253-1256.";
    PUPKO_2000 = "Pupko et al. 2000":
        "Pupko T, Pe'er I, Shamir R, Graur D (2000). A fast algorithm for joint reconstruction of ancestral amino \
         acid sequences. Molecular Biology and Evolution 17:890-896.";
    ROTA_STABELLI_2009 = "Rota-Stabelli et al. 2009":
        "Rota-Stabelli O, Yang Z, Telford MJ (2009). MtZoa: a general mitochondrial amino acid substitutions model \
         for animal evolutionary studies. Molecular Phylogenetics and Evolution 52:268-272.";
    SCHWARZ_1978 = "Schwarz 1978":
        "Schwarz G (1978). Estimating the dimension of a model. Annals of Statistics 6:461-464.";
    SHIMODAIRA_2002 = "Shimodaira 2002":
        "Shimodaira H (2002). An approximately unbiased test of phylogenetic tree selection. Systematic Biology \
         51:492-508.";
    SHIMODAIRA_HASEGAWA_1999 = "Shimodaira and Hasegawa 1999":
        "Shimodaira H, Hasegawa M (1999). Multiple comparisons of log-likelihoods with applications to phylogenetic \
         inference. Molecular Biology and Evolution 16:1114-1116.";
    TAMURA_NEI_1993 = "Tamura and Nei 1993":
        "Tamura K, Nei M (1993). Estimation of the number of nucleotide substitutions in the control region of \
         mitochondrial DNA in humans and chimpanzees. Molecular Biology and Evolution 10:512-526.";
    TAVARE_1986 = "Tavaré 1986":
        "Tavaré S (1986). Some probabilistic and statistical problems in the analysis of DNA sequences. Lectures on \
         Mathematics in the Life Sciences 17:57-86.";
    VEERASSAMY_2003 = "Veerassamy et al. 2003":
        "Veerassamy S, Smith A, Tillier ERM (2003). A transition probability model for amino acid substitutions \
         from blocks. Journal of Computational Biology 10:997-1010.";
    WHELAN_GOLDMAN_2001 = "Whelan and Goldman 2001":
        "Whelan S, Goldman N (2001). A general empirical model of protein evolution derived from multiple protein \
         families using a maximum-likelihood approach. Molecular Biology and Evolution 18:691-699.";
    YANG_1994 = "Yang 1994":
        "Yang Z (1994). Maximum likelihood phylogenetic estimation from DNA sequences with variable rates over \
         sites: approximate methods. Journal of Molecular Evolution 39:306-314.";
    YANG_1995 = "Yang et al. 1995":
        "Yang Z, Kumar S, Nei M (1995). A new method of inference of ancestral nucleotide and amino acid sequences. \
         Genetics 141:1641-1650.";
    YANG_1995_RATES = "Yang 1995":
        "Yang Z (1995). A space-time process model for the evolution of DNA sequences. Genetics 139:993-1005.";
    YANG_1998 = "Yang et al. 1998":
        "Yang Z, Nielsen R, Hasegawa M (1998). Models of amino acid substitution and applications to mitochondrial \
         protein evolution. Molecular Biology and Evolution 15:1600-1611.";
    ZHARKIKH_1994 = "Zharkikh 1994":
        "Zharkikh A (1994). Estimation of evolutionary distances between nucleotide sequences. Journal of Molecular \
         Evolution 39:315-329.";
}
