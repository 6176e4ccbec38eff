//! Every paper that a command cites, once, in the order of their first authors.

use crate::session::Paper;

macro_rules! papers {
    ($($name:ident = $short:literal: $full:literal;)+) => {
        $(pub(super) const $name: Paper = Paper { short: $short, full: $full };)+

        #[cfg(test)]
        pub(super) const ALL: &[Paper] = &[$($name),+];
    };
}

papers! {
    AGARWALA_1999 = "Agarwala et al. 1999":
        "Agarwala R, Bafna V, Farach M, Paterson M, Thorup M (1999). On the approximability of numerical taxonomy \
         (fitting distances by tree metrics). SIAM Journal on Computing 28:1073-1085.";
    ARTHUR_VASSILVITSKII_2007 = "Arthur and Vassilvitskii 2007":
        "Arthur D, Vassilvitskii S (2007). k-means++: the advantages of careful seeding. Proceedings of the 18th \
         ACM-SIAM Symposium on Discrete Algorithms, 1027-1035.";
    BEN_DOR_1999 = "Ben-Dor et al. 1999":
        "Ben-Dor A, Shamir R, Yakhini Z (1999). Clustering gene expression patterns. Journal of Computational \
         Biology 6:281-297.";
    BRAY_CURTIS_1957 = "Bray and Curtis 1957":
        "Bray JR, Curtis JT (1957). An ordination of the upland forest communities of southern Wisconsin. Ecological \
         Monographs 27:325-349.";
    BRON_KERBOSCH_1973 = "Bron and Kerbosch 1973":
        "Bron C, Kerbosch J (1973). Algorithm 457: finding all cliques of an undirected graph. Communications of the \
         ACM 16: 575-577.";
    BUNEMAN_1971 = "Buneman 1971":
        "Buneman P (1971). The recovery of trees from measures of dissimilarity. In: Mathematics in the \
         Archaeological and Historical Sciences, Edinburgh University Press, 387-395.";
    CAVENDER_1978 = "Cavender 1978":
        "Cavender JA (1978). Taxonomy with confidence. Mathematical Biosciences 40:271-280.";
    DAYHOFF_1978 = "Dayhoff et al. 1978":
        "Dayhoff MO, Schwartz RM, Orcutt BC (1978). A model of evolutionary change in proteins. Atlas of Protein \
         Sequence and Structure 5(3):345-352.";
    DESPER_GASCUEL_2002 = "Desper and Gascuel 2002":
        "Desper R, Gascuel O (2002). Fast and accurate phylogeny reconstruction algorithms based on the \
         minimum-evolution principle. Journal of Computational Biology 9:687-705.";
    ESTABROOK_1976 = "Estabrook et al. 1976":
        "Estabrook GF, Johnson CS, McMorris FR (1976). A mathematical foundation for the analysis of cladistic \
         character compatibility. Mathematical Biosciences 29: 181-187.";
    ESTABROOK_1985 = "Estabrook et al. 1985":
        "Estabrook GF, McMorris FR, Meacham CA (1985). Comparison of undirected phylogenetic trees based on subtrees \
         of four evolutionary units. Systematic Zoology 34:193-200.";
    FARRIS_1969 = "Farris 1969":
        "Farris JS (1969). A successive approximations approach to character weighting. Systematic Zoology 18: \
         374-385.";
    FARRIS_1972 = "Farris 1972":
        "Farris JS (1972). Estimating phylogenetic trees from distance matrices. The American Naturalist \
         106:645-668.";
    FARRIS_1989 = "Farris 1989":
        "Farris JS (1989). The retention index and the rescaled consistency index. Cladistics 5: 417-419.";
    FELSENSTEIN_1978 = "Felsenstein 1978":
        "Felsenstein J (1978). The number of evolutionary trees. Systematic Zoology 27:27-33.";
    FELSENSTEIN_1981 = "Felsenstein 1981":
        "Felsenstein J (1981). Evolutionary trees from DNA sequences: a maximum likelihood approach. Journal of \
         Molecular Evolution 17:368-376.";
    FELSENSTEIN_1985 = "Felsenstein 1985":
        "Felsenstein J (1985). Confidence limits on phylogenies: an approach using the bootstrap. Evolution \
         39:783-791.";
    FELSENSTEIN_CHURCHILL_1996 = "Felsenstein and Churchill 1996":
        "Felsenstein J, Churchill GA (1996). A hidden Markov model approach to variation among sites in rate of \
         evolution. Molecular Biology and Evolution 13:93-104.";
    FENG_DOOLITTLE_1987 = "Feng and Doolittle 1987":
        "Feng DF, Doolittle RF (1987). Progressive sequence alignment as a prerequisite to correct phylogenetic \
         trees. Journal of Molecular Evolution 25:351-360.";
    FITCH_1971 = "Fitch 1971":
        "Fitch WM (1971). Toward defining the course of evolution: minimum change for a specific tree topology. \
         Systematic Zoology 20: 406-416.";
    FITCH_MARGOLIASH_1967 = "Fitch and Margoliash 1967":
        "Fitch WM, Margoliash E (1967). Construction of phylogenetic trees. Science 155:279-284.";
    GASCUEL_1997 = "Gascuel 1997":
        "Gascuel O (1997). BIONJ: an improved version of the NJ algorithm based on a simple model of sequence data. \
         Molecular Biology and Evolution 14:685-695.";
    GOLOBOFF_1999 = "Goloboff 1999":
        "Goloboff PA (1999). Analyzing large data sets in reasonable times: solutions for composite optima. \
         Cladistics 15: 415-428.";
    GONZALEZ_1985 = "Gonzalez 1985":
        "Gonzalez TF (1985). Clustering to minimize the maximum intercluster distance. Theoretical Computer Science \
         38:293-306.";
    GOTOH_1982 = "Gotoh 1982":
        "Gotoh O (1982). An improved algorithm for matching biological sequences. Journal of Molecular Biology \
         162:705-708.";
    GUSFIELD_1991 = "Gusfield 1991":
        "Gusfield D (1991). Efficient algorithms for inferring evolutionary trees. Networks 21: 19-28.";
    HARTIGAN_1973 = "Hartigan 1973":
        "Hartigan JA (1973). Minimum mutation fits to a given tree. Biometrics 29: 53-65.";
    HARTIGAN_1975 = "Hartigan 1975":
        "Hartigan JA (1975). Clustering Algorithms. Wiley, New York.";
    HASEGAWA_1985 = "Hasegawa et al. 1985":
        "Hasegawa M, Kishino H, Yano T (1985). Dating of the human-ape splitting by a molecular clock of \
         mitochondrial DNA. Journal of Molecular Evolution 22:160-174.";
    HENDY_PENNY_1982 = "Hendy and Penny 1982":
        "Hendy MD, Penny D (1982). Branch and bound algorithms to determine minimal evolutionary trees. Mathematical \
         Biosciences 59: 277-290.";
    JACCARD_1912 = "Jaccard 1912":
        "Jaccard P (1912). The distribution of the flora in the alpine zone. New Phytologist 11:37-50.";
    JONES_1992 = "Jones et al. 1992":
        "Jones DT, Taylor WR, Thornton JM (1992). The rapid generation of mutation data matrices from protein \
         sequences. Computer Applications in the Biosciences 8:275-282.";
    JUKES_CANTOR_1969 = "Jukes and Cantor 1969":
        "Jukes TH, Cantor CR (1969). Evolution of protein molecules. In Munro HN (ed.), Mammalian Protein \
         Metabolism, vol. 3, 21-132. Academic Press.";
    KANNAN_WARNOW_1997 = "Kannan and Warnow 1997":
        "Kannan S, Warnow T (1997). A fast algorithm for the computation and enumeration of perfect phylogenies. \
         SIAM Journal on Computing 26: 1749-1763.";
    KATOH_STANDLEY_2013 = "Katoh and Standley 2013":
        "Katoh K, Standley DM (2013). MAFFT multiple sequence alignment software version 7: improvements in \
         performance and usability. Molecular Biology and Evolution 30:772-780.";
    KIMURA_1980 = "Kimura 1980":
        "Kimura M (1980). A simple method for estimating evolutionary rates of base substitutions through \
         comparative studies of nucleotide sequences. Journal of Molecular Evolution 16:111-120.";
    KIRKPATRICK_1983 = "Kirkpatrick et al. 1983":
        "Kirkpatrick S, Gelatt CD, Vecchi MP (1983). Optimization by simulated annealing. Science 220: 671-680.";
    KISHINO_HASEGAWA_1989 = "Kishino and Hasegawa 1989":
        "Kishino H, Hasegawa M (1989). Evaluation of the maximum likelihood estimate of the evolutionary tree \
         topologies from DNA sequence data, and the branching order in Hominoidea. Journal of Molecular Evolution \
         29:170-179.";
    KUHNER_FELSENSTEIN_1994 = "Kuhner and Felsenstein 1994":
        "Kuhner MK, Felsenstein J (1994). A simulation comparison of phylogeny algorithms under equal and unequal \
         evolutionary rates. Molecular Biology and Evolution 11:459-468.";
    LANCE_WILLIAMS_1967 = "Lance and Williams 1967":
        "Lance GN, Williams WT (1967). A general theory of classificatory sorting strategies. 1. Hierarchical \
         systems. The Computer Journal 9:373-380.";
    LEMOINE_2018 = "Lemoine et al. 2018":
        "Lemoine F, Domelevo Entfellner J-B, Wilkinson E, Correia D, Dávila Felipe M, De Oliveira T, Gascuel O \
         (2018). Renewing Felsenstein's phylogenetic bootstrap in the era of big data. Nature 556:452-456.";
    LEWIS_2001 = "Lewis 2001":
        "Lewis PO (2001). A likelihood approach to estimating phylogeny from discrete morphological character data. \
         Systematic Biology 50:913-925.";
    LE_GASCUEL_2008 = "Le and Gascuel 2008":
        "Le SQ, Gascuel O (2008). An improved general amino acid replacement matrix. Molecular Biology and Evolution \
         25:1307-1320.";
    LE_QUESNE_1969 = "Le Quesne 1969":
        "Le Quesne WJ (1969). A method of selection of characters in numerical taxonomy. Systematic Zoology 18: \
         201-205.";
    LLOYD_1982 = "Lloyd 1982":
        "Lloyd SP (1982). Least squares quantization in PCM. IEEE Transactions on Information Theory 28:129-137.";
    MARGUSH_MCMORRIS_1981 = "Margush and McMorris 1981":
        "Margush T, McMorris FR (1981). Consensus n-trees. Bulletin of Mathematical Biology 43:239-244.";
    MINH_2020 = "Minh et al. 2020":
        "Minh BQ, Hahn MW, Lanfear R (2020). New methods to calculate concordance factors for phylogenomic datasets. \
         Molecular Biology and Evolution 37:2727-2733.";
    MIRARAB_2014 = "Mirarab et al. 2014":
        "Mirarab S, Reaz R, Bayzid MS, Zimmermann T, Swenson MS, Warnow T (2014). ASTRAL: genome-scale \
         coalescent-based species tree estimation. Bioinformatics 30:i541-i548.";
    MYERS_1999 = "Myers 1999":
        "Myers G (1999). A fast bit-vector algorithm for approximate string matching based on dynamic programming. \
         Journal of the ACM 46:395-415.";
    NIXON_1999 = "Nixon 1999":
        "Nixon KC (1999). The parsimony ratchet, a new method for rapid parsimony analysis. Cladistics 15: 407-414.";
    PAUPLIN_2000 = "Pauplin 2000":
        "Pauplin Y (2000). Direct calculation of a tree length using a distance matrix. Journal of Molecular \
         Evolution 51:41-47.";
    PRIM_1957 = "Prim 1957":
        "Prim RC (1957). Shortest connection networks and some generalizations. Bell System Technical Journal 36: \
         1389-1401.";
    PUPKO_2000 = "Pupko et al. 2000":
        "Pupko T, Pe'er I, Shamir R, Graur D (2000). A fast algorithm for joint reconstruction of ancestral amino \
         acid sequences. Molecular Biology and Evolution 17:890-896.";
    RAMBAUT_2016 = "Rambaut et al. 2016":
        "Rambaut A, Lam TT, Carvalho LM, Pybus OG (2016). Exploring the temporal structure of heterochronous \
         sequences using TempEst (formerly Path-O-Gen). Virus Evolution 2:vew007.";
    ROBINSON_FOULDS_1981 = "Robinson and Foulds 1981":
        "Robinson DF, Foulds LR (1981). Comparison of phylogenetic trees. Mathematical Biosciences 53:131-147.";
    ROUSSEEUW_1987 = "Rousseeuw 1987":
        "Rousseeuw PJ (1987). Silhouettes: a graphical aid to the interpretation and validation of cluster analysis. \
         Journal of Computational and Applied Mathematics 20:53-65.";
    SAITOU_NEI_1987 = "Saitou and Nei 1987":
        "Saitou N, Nei M (1987). The neighbor-joining method: a new method for reconstructing phylogenetic trees. \
         Molecular Biology and Evolution 4:406-425.";
    SANKOFF_1975 = "Sankoff 1975":
        "Sankoff D (1975). Minimal mutation trees of sequences. SIAM Journal on Applied Mathematics 28: 35-42.";
    SAYYARI_MIRARAB_2016 = "Sayyari and Mirarab 2016":
        "Sayyari E, Mirarab S (2016). Fast coalescent-based computation of local branch support from quartet \
         frequencies. Molecular Biology and Evolution 33:1654-1668.";
    SCHUBERT_ROUSSEEUW_2021 = "Schubert and Rousseeuw 2021":
        "Schubert E, Rousseeuw PJ (2021). Fast and eager k-medoids clustering: O(k) runtime improvement of the PAM, \
         CLARA, and CLARANS algorithms. Information Systems 101:101804.";
    SCHWARZ_1978 = "Schwarz 1978":
        "Schwarz G (1978). Estimating the dimension of a model. Annals of Statistics 6:461-464.";
    SNEATH_1957 = "Sneath 1957":
        "Sneath PHA (1957). The application of computers to taxonomy. Journal of General Microbiology 17:201-226.";
    SOKAL_MICHENER_1958 = "Sokal and Michener 1958":
        "Sokal RR, Michener CD (1958). A statistical method for evaluating systematic relationships. University of \
         Kansas Science Bulletin 38:1409-1438.";
    SOKAL_ROHLF_1981 = "Sokal and Rohlf 1981":
        "Sokal RR, Rohlf FJ (1981). Taxonomic congruence in the Leptopodomorpha re-examined. Systematic Zoology \
         30:309-325.";
    STUDIER_KEPPLER_1988 = "Studier and Keppler 1988":
        "Studier JA, Keppler KJ (1988). A note on the neighbor-joining algorithm of Saitou and Nei. Molecular \
         Biology and Evolution 5:729-731.";
    TAMURA_NEI_1993 = "Tamura and Nei 1993":
        "Tamura K, Nei M (1993). Estimation of the number of nucleotide substitutions in the control region of \
         mitochondrial DNA in humans and chimpanzees. Molecular Biology and Evolution 10:512-526.";
    TAVARE_1986 = "Tavaré 1986":
        "Tavaré S (1986). Some probabilistic and statistical problems in the analysis of DNA sequences. Lectures on \
         Mathematics in the Life Sciences 17:57-86.";
    TO_2016 = "To et al. 2016":
        "To TH, Jung M, Lycett S, Gascuel O (2016). Fast dating using least-squares criteria and algorithms. \
         Systematic Biology 65:82-97.";
    WARD_1963 = "Ward 1963":
        "Ward JH (1963). Hierarchical grouping to optimize an objective function. Journal of the American \
         Statistical Association 58:236-244.";
    WATERMAN_1977 = "Waterman et al. 1977":
        "Waterman MS, Smith TF, Singh M, Beyer WA (1977). Additive evolutionary trees. Journal of Theoretical \
         Biology 64:199-213.";
    WHELAN_GOLDMAN_2001 = "Whelan and Goldman 2001":
        "Whelan S, Goldman N (2001). A general empirical model of protein evolution derived from multiple protein \
         families using a maximum-likelihood approach. Molecular Biology and Evolution 18:691-699.";
    YANG_1994 = "Yang 1994":
        "Yang Z (1994). Maximum likelihood phylogenetic estimation from DNA sequences with variable rates over \
         sites: approximate methods. Journal of Molecular Evolution 39:306-314.";
    YANG_1995 = "Yang et al. 1995":
        "Yang Z, Kumar S, Nei M (1995). A new method of inference of ancestral nucleotide and amino acid sequences. \
         Genetics 141:1641-1650.";
    YULE_1925 = "Yule 1925":
        "Yule GU (1925). A mathematical theory of evolution, based on the conclusions of Dr. J. C. Willis, F.R.S. \
         Philosophical Transactions of the Royal Society of London B 213:21-87.";
    ZHARKIKH_1994 = "Zharkikh 1994":
        "Zharkikh A (1994). Estimation of evolutionary distances between nucleotide sequences. Journal of Molecular \
         Evolution 39:315-329.";
}
