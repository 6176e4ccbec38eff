//! Papers on aligning sequences.

papers! {
    DO_2005 = "Do et al. 2005":
        "Do CB, Mahabhashyam MSP, Brudno M, Batzoglou S (2005). ProbCons: probabilistic consistency-based multiple \
         sequence alignment. Genome Research 15:330-340.";
    FENG_DOOLITTLE_1987 = "Feng and Doolittle 1987":
        "Feng DF, Doolittle RF (1987). Progressive sequence alignment as a prerequisite to correct phylogenetic \
         trees. Journal of Molecular Evolution 25:351-360.";
    KATOH_STANDLEY_2013 = "Katoh and Standley 2013":
        "Katoh K, Standley DM (2013). MAFFT multiple sequence alignment software version 7: improvements in \
         performance and usability. Molecular Biology and Evolution 30:772-780.";
    KEUL_2017 = "Keul et al. 2017":
        "Keul F, Hess M, Goesele M, Hamacher K (2017). PFASUM: a substitution matrix from Pfam structural alignments. \
         BMC Bioinformatics 18:293.";
}
