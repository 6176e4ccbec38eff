//! Papers on parsimony and compatibility.

papers! {
    BREMER_1994 = "Bremer 1994": "Bremer K (1994). Branch support and tree stability. Cladistics 10: 295-304.";
    BRON_KERBOSCH_1973 = "Bron and Kerbosch 1973":
        "Bron C, Kerbosch J (1973). Algorithm 457: finding all cliques of an undirected graph. Communications of the \
         ACM 16: 575-577.";
    CODDINGTON_SCHARFF_1994 = "Coddington and Scharff 1994":
        "Coddington J, Scharff N (1994). Problems with zero-length branches. Cladistics 10: 415-423.";
    ESTABROOK_1976 = "Estabrook et al. 1976":
        "Estabrook GF, Johnson CS, McMorris FR (1976). A mathematical foundation for the analysis of cladistic \
         character compatibility. Mathematical Biosciences 29: 181-187.";
    FARRIS_1969 = "Farris 1969":
        "Farris JS (1969). A successive approximations approach to character weighting. Systematic Zoology 18: \
         374-385.";
    FARRIS_1970 = "Farris 1970":
        "Farris JS (1970). Methods for computing Wagner trees. Systematic Zoology 19: 83-92.";
    FARRIS_1989 = "Farris 1989":
        "Farris JS (1989). The retention index and the rescaled consistency index. Cladistics 5: 417-419.";
    FITCH_1971 = "Fitch 1971":
        "Fitch WM (1971). Toward defining the course of evolution: minimum change for a specific tree topology. \
         Systematic Zoology 20: 406-416.";
    GOLOBOFF_1993 = "Goloboff 1993":
        "Goloboff PA (1993). Estimating character weights during tree search. Cladistics 9: 83-91.";
    GOLOBOFF_1999 = "Goloboff 1999":
        "Goloboff PA (1999). Analyzing large data sets in reasonable times: solutions for composite optima. \
         Cladistics 15: 415-428.";
    GUSFIELD_1991 = "Gusfield 1991":
        "Gusfield D (1991). Efficient algorithms for inferring evolutionary trees. Networks 21: 19-28.";
    HARTIGAN_1973 = "Hartigan 1973":
        "Hartigan JA (1973). Minimum mutation fits to a given tree. Biometrics 29: 53-65.";
    HENDY_PENNY_1982 = "Hendy and Penny 1982":
        "Hendy MD, Penny D (1982). Branch and bound algorithms to determine minimal evolutionary trees. Mathematical \
         Biosciences 59: 277-290.";
    KANNAN_WARNOW_1997 = "Kannan and Warnow 1997":
        "Kannan S, Warnow T (1997). A fast algorithm for the computation and enumeration of perfect phylogenies. \
         SIAM Journal on Computing 26: 1749-1763.";
    KIRKPATRICK_1983 = "Kirkpatrick et al. 1983":
        "Kirkpatrick S, Gelatt CD, Vecchi MP (1983). Optimization by simulated annealing. Science 220: 671-680.";
    LE_QUESNE_1969 = "Le Quesne 1969":
        "Le Quesne WJ (1969). A method of selection of characters in numerical taxonomy. Systematic Zoology 18: \
         201-205.";
    NIXON_1999 = "Nixon 1999":
        "Nixon KC (1999). The parsimony ratchet, a new method for rapid parsimony analysis. Cladistics 15: 407-414.";
    PRIM_1957 = "Prim 1957":
        "Prim RC (1957). Shortest connection networks and some generalizations. Bell System Technical Journal 36: \
         1389-1401.";
    SANKOFF_1975 = "Sankoff 1975":
        "Sankoff D (1975). Minimal mutation trees of sequences. SIAM Journal on Applied Mathematics 28: 35-42.";
    SWOFFORD_MADDISON_1987 = "Swofford and Maddison 1987":
        "Swofford DL, Maddison WP (1987). Reconstructing ancestral character states under Wagner parsimony. \
         Mathematical Biosciences 87: 199-229.";
}
