//! Papers on comparing, supporting and dating trees.

papers! {
    ESTABROOK_1985 = "Estabrook et al. 1985":
        "Estabrook GF, McMorris FR, Meacham CA (1985). Comparison of undirected phylogenetic trees based on subtrees \
         of four evolutionary units. Systematic Zoology 34:193-200.";
    FARRIS_1972 = "Farris 1972":
        "Farris JS (1972). Estimating phylogenetic trees from distance matrices. The American Naturalist \
         106:645-668.";
    FARRIS_1996 = "Farris et al. 1996":
        "Farris JS, Albert VA, Källersjö M, Lipscomb D, Kluge AG (1996). Parsimony jackknifing outperforms \
         neighbor-joining. Cladistics 12:99-124.";
    FELSENSTEIN_1978 = "Felsenstein 1978":
        "Felsenstein J (1978). The number of evolutionary trees. Systematic Zoology 27:27-33.";
    FELSENSTEIN_1985 = "Felsenstein 1985":
        "Felsenstein J (1985). Confidence limits on phylogenies: an approach using the bootstrap. Evolution \
         39:783-791.";
    GOLOBOFF_2003 = "Goloboff et al. 2003":
        "Goloboff PA, Farris JS, Källersjö M, Oxelman B, Ramírez MJ, Szumik CA (2003). Improvements to resampling \
         measures of group support. Cladistics 19:324-332.";
    KUHNER_FELSENSTEIN_1994 = "Kuhner and Felsenstein 1994":
        "Kuhner MK, Felsenstein J (1994). A simulation comparison of phylogeny algorithms under equal and unequal \
         evolutionary rates. Molecular Biology and Evolution 11:459-468.";
    LEMOINE_2018 = "Lemoine et al. 2018":
        "Lemoine F, Domelevo Entfellner J-B, Wilkinson E, Correia D, Dávila Felipe M, De Oliveira T, Gascuel O \
         (2018). Renewing Felsenstein's phylogenetic bootstrap in the era of big data. Nature 556:452-456.";
    MARGUSH_MCMORRIS_1981 = "Margush and McMorris 1981":
        "Margush T, McMorris FR (1981). Consensus n-trees. Bulletin of Mathematical Biology 43:239-244.";
    MINH_2020 = "Minh et al. 2020":
        "Minh BQ, Hahn MW, Lanfear R (2020). New methods to calculate concordance factors for phylogenomic datasets. \
         Molecular Biology and Evolution 37:2727-2733.";
    MIRARAB_2014 = "Mirarab et al. 2014":
        "Mirarab S, Reaz R, Bayzid MS, Zimmermann T, Swenson MS, Warnow T (2014). ASTRAL: genome-scale \
         coalescent-based species tree estimation. Bioinformatics 30:i541-i548.";
    RAMBAUT_2016 = "Rambaut et al. 2016":
        "Rambaut A, Lam TT, Carvalho LM, Pybus OG (2016). Exploring the temporal structure of heterochronous \
         sequences using TempEst (formerly Path-O-Gen). Virus Evolution 2:vew007.";
    ROBINSON_FOULDS_1981 = "Robinson and Foulds 1981":
        "Robinson DF, Foulds LR (1981). Comparison of phylogenetic trees. Mathematical Biosciences 53:131-147.";
    SAYYARI_MIRARAB_2016 = "Sayyari and Mirarab 2016":
        "Sayyari E, Mirarab S (2016). Fast coalescent-based computation of local branch support from quartet \
         frequencies. Molecular Biology and Evolution 33:1654-1668.";
    SOKAL_ROHLF_1981 = "Sokal and Rohlf 1981":
        "Sokal RR, Rohlf FJ (1981). Taxonomic congruence in the Leptopodomorpha re-examined. Systematic Zoology \
         30:309-325.";
    TO_2016 = "To et al. 2016":
        "To TH, Jung M, Lycett S, Gascuel O (2016). Fast dating using least-squares criteria and algorithms. \
         Systematic Biology 65:82-97.";
    YULE_1925 = "Yule 1925":
        "Yule GU (1925). A mathematical theory of evolution, based on the conclusions of Dr. J. C. Willis, F.R.S. \
         Philosophical Transactions of the Royal Society of London B 213:21-87.";
}
