//! Papers on clustering.

papers! {
    ARTHUR_VASSILVITSKII_2007 = "Arthur and Vassilvitskii 2007":
        "Arthur D, Vassilvitskii S (2007). k-means++: the advantages of careful seeding. Proceedings of the 18th \
         ACM-SIAM Symposium on Discrete Algorithms, 1027-1035.";
    BEN_DOR_1999 = "Ben-Dor et al. 1999":
        "Ben-Dor A, Shamir R, Yakhini Z (1999). Clustering gene expression patterns. Journal of Computational \
         Biology 6:281-297.";
    GONZALEZ_1985 = "Gonzalez 1985":
        "Gonzalez TF (1985). Clustering to minimize the maximum intercluster distance. Theoretical Computer Science \
         38:293-306.";
    HARTIGAN_1975 = "Hartigan 1975":
        "Hartigan JA (1975). Clustering Algorithms. Wiley, New York.";
    LANCE_WILLIAMS_1967 = "Lance and Williams 1967":
        "Lance GN, Williams WT (1967). A general theory of classificatory sorting strategies. 1. Hierarchical \
         systems. The Computer Journal 9:373-380.";
    LLOYD_1982 = "Lloyd 1982":
        "Lloyd SP (1982). Least squares quantization in PCM. IEEE Transactions on Information Theory 28:129-137.";
    ROUSSEEUW_1987 = "Rousseeuw 1987":
        "Rousseeuw PJ (1987). Silhouettes: a graphical aid to the interpretation and validation of cluster analysis. \
         Journal of Computational and Applied Mathematics 20:53-65.";
    SCHUBERT_ROUSSEEUW_2021 = "Schubert and Rousseeuw 2021":
        "Schubert E, Rousseeuw PJ (2021). Fast and eager k-medoids clustering: O(k) runtime improvement of the PAM, \
         CLARA, and CLARANS algorithms. Information Systems 101:101804.";
    SNEATH_1957 = "Sneath 1957":
        "Sneath PHA (1957). The application of computers to taxonomy. Journal of General Microbiology 17:201-226.";
    SOKAL_MICHENER_1958 = "Sokal and Michener 1958":
        "Sokal RR, Michener CD (1958). A statistical method for evaluating systematic relationships. University of \
         Kansas Science Bulletin 38:1409-1438.";
    WARD_1963 = "Ward 1963":
        "Ward JH (1963). Hierarchical grouping to optimize an objective function. Journal of the American \
         Statistical Association 58:236-244.";
}
