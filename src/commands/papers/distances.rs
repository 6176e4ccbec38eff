//! Papers on distances and the trees built from them.

papers! {
    AGARWALA_1999 = "Agarwala et al. 1999":
        "Agarwala R, Bafna V, Farach M, Paterson M, Thorup M (1999). On the approximability of numerical taxonomy \
         (fitting distances by tree metrics). SIAM Journal on Computing 28:1073-1085.";
    BRAY_CURTIS_1957 = "Bray and Curtis 1957":
        "Bray JR, Curtis JT (1957). An ordination of the upland forest communities of southern Wisconsin. Ecological \
         Monographs 27:325-349.";
    BUNEMAN_1971 = "Buneman 1971":
        "Buneman P (1971). The recovery of trees from measures of dissimilarity. In: Mathematics in the \
         Archaeological and Historical Sciences, Edinburgh University Press, 387-395.";
    DESPER_GASCUEL_2002 = "Desper and Gascuel 2002":
        "Desper R, Gascuel O (2002). Fast and accurate phylogeny reconstruction algorithms based on the \
         minimum-evolution principle. Journal of Computational Biology 9:687-705.";
    FELSENSTEIN_CHURCHILL_1996 = "Felsenstein and Churchill 1996":
        "Felsenstein J, Churchill GA (1996). A hidden Markov model approach to variation among sites in rate of \
         evolution. Molecular Biology and Evolution 13:93-104.";
    FITCH_MARGOLIASH_1967 = "Fitch and Margoliash 1967":
        "Fitch WM, Margoliash E (1967). Construction of phylogenetic trees. Science 155:279-284.";
    GASCUEL_1997 = "Gascuel 1997":
        "Gascuel O (1997). BIONJ: an improved version of the NJ algorithm based on a simple model of sequence data. \
         Molecular Biology and Evolution 14:685-695.";
    GOTOH_1982 = "Gotoh 1982":
        "Gotoh O (1982). An improved algorithm for matching biological sequences. Journal of Molecular Biology \
         162:705-708.";
    JACCARD_1912 = "Jaccard 1912":
        "Jaccard P (1912). The distribution of the flora in the alpine zone. New Phytologist 11:37-50.";
    MYERS_1999 = "Myers 1999":
        "Myers G (1999). A fast bit-vector algorithm for approximate string matching based on dynamic programming. \
         Journal of the ACM 46:395-415.";
    PAUPLIN_2000 = "Pauplin 2000":
        "Pauplin Y (2000). Direct calculation of a tree length using a distance matrix. Journal of Molecular \
         Evolution 51:41-47.";
    SAITOU_NEI_1987 = "Saitou and Nei 1987":
        "Saitou N, Nei M (1987). The neighbor-joining method: a new method for reconstructing phylogenetic trees. \
         Molecular Biology and Evolution 4:406-425.";
    STUDIER_KEPPLER_1988 = "Studier and Keppler 1988":
        "Studier JA, Keppler KJ (1988). A note on the neighbor-joining algorithm of Saitou and Nei. Molecular \
         Biology and Evolution 5:729-731.";
    WATERMAN_1977 = "Waterman et al. 1977":
        "Waterman MS, Smith TF, Singh M, Beyer WA (1977). Additive evolutionary trees. Journal of Theoretical \
         Biology 64:199-213.";
}
