//! Papers on aligning sequences.

papers! {
    FENG_DOOLITTLE_1987 = "Feng and Doolittle 1987":
        "Feng DF, Doolittle RF (1987). Progressive sequence alignment as a prerequisite to correct phylogenetic \
         trees. Journal of Molecular Evolution 25:351-360.";
    KATOH_STANDLEY_2013 = "Katoh and Standley 2013":
        "Katoh K, Standley DM (2013). MAFFT multiple sequence alignment software version 7: improvements in \
         performance and usability. Molecular Biology and Evolution 30:772-780.";
}
