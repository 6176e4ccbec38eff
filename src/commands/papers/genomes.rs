//! Papers on trees of near-identical genomes.

papers! {
    DE_MAIO_2023 = "De Maio et al. 2023":
        "De Maio N, Kalaghatgi P, Turakhia Y, Corbett-Detig R, Minh BQ, Goldman N (2023). Maximum likelihood \
         pandemic-scale phylogenetics. Nature Genetics 55:746-752.";
    TURAKHIA_2021 = "Turakhia et al. 2021":
        "Turakhia Y, Thornlow B, Hinrichs AS, De Maio N, Gozashti L, Lanfear R, Haussler D, Corbett-Detig R (2021). \
         Ultrafast Sample placement on Existing tRees (UShER) enables real-time phylogenetics for the SARS-CoV-2 \
         pandemic. Nature Genetics 53:809-816.";
}
