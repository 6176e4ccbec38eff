//! The named rate matrices.

use super::Eigen;
use super::tables::{self, PROTEIN_PAIRS};
use crate::data::Alphabet;
use crate::named::{Named, named_enum};

named_enum! {
    /// The part of a model that says how readily each pair of states is exchanged.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) enum RateMatrix {
        Jc = "JC",
        F81 = "F81",
        K80 = "K80",
        Hky = "HKY",
        F84 = "F84",
        TnE = "TNe",
        Tn = "TN",
        K3p = "K3P",
        K3pU = "K3Pu",
        Tpm2 = "TPM2",
        Tpm2U = "TPM2u",
        Tpm3 = "TPM3",
        Tpm3U = "TPM3u",
        TimE = "TIMe",
        Tim = "TIM",
        Tim2E = "TIM2e",
        Tim2 = "TIM2",
        Tim3E = "TIM3e",
        Tim3 = "TIM3",
        TvmE = "TVMe",
        Tvm = "TVM",
        Sym = "SYM",
        Gtr = "GTR",
        Dayhoff = "Dayhoff",
        Jtt = "JTT",
        Wag = "WAG",
        Lg = "LG",
        QPfam = "Q.pfam",
        QBird = "Q.bird",
        QInsect = "Q.insect",
        QMammal = "Q.mammal",
        QPlant = "Q.plant",
        QYeast = "Q.yeast",
        DcMut = "DCMut",
        JttDcMut = "JTTDCMut",
        Vt = "VT",
        Pmb = "PMB",
        Blosum62 = "Blosum62",
        MtRev = "mtREV",
        MtArt = "mtART",
        MtZoa = "mtZOA",
        MtMet = "mtMet",
        MtVer = "mtVer",
        MtInv = "mtInv",
        MtMam = "mtMAM",
        CpRev = "cpREV",
        HivB = "HIVb",
        HivW = "HIVw",
        Flu = "FLU",
        Flavi = "FLAVI",
        RtRev = "rtREV",
        Poisson = "Poisson",
        Gtr20 = "GTR20",
        Cf = "CF",
        Mk = "MK",
    }
}

/// Two DNA matrices that differ only in their frequencies.
struct DnaFamily {
    equal: RateMatrix,
    unequal: RateMatrix,
    /// For A-C, A-G, A-T, C-G, C-T and G-T, the number of its value, counted from 1; 0 for a rate of 1.
    classes: [usize; 6],
    rate_names: &'static [&'static str],
}

const DNA_FAMILIES: [DnaFamily; 11] = {
    use RateMatrix as M;
    const fn family(equal: M, unequal: M, classes: [usize; 6], rate_names: &'static [&'static str]) -> DnaFamily {
        DnaFamily { equal, unequal, classes, rate_names }
    }
    [
        family(M::Jc, M::F81, [0; 6], &[]),
        family(M::K80, M::Hky, [0, 1, 0, 0, 1, 0], &["kappa"]),
        family(M::TnE, M::Tn, [0, 1, 0, 0, 2, 0], &["A-G", "C-T"]),
        family(M::K3p, M::K3pU, [0, 1, 2, 2, 1, 0], &["A-G", "A-T"]),
        family(M::Tpm2, M::Tpm2U, [1, 2, 1, 0, 2, 0], &["A-C", "A-G"]),
        family(M::Tpm3, M::Tpm3U, [1, 2, 0, 1, 2, 0], &["A-C", "A-G"]),
        family(M::TimE, M::Tim, [0, 1, 2, 2, 3, 0], &["A-G", "A-T", "C-T"]),
        family(M::Tim2E, M::Tim2, [1, 2, 1, 0, 3, 0], &["A-C", "A-G", "C-T"]),
        family(M::Tim3E, M::Tim3, [1, 2, 0, 1, 3, 0], &["A-C", "A-G", "C-T"]),
        family(M::TvmE, M::Tvm, [1, 2, 3, 4, 2, 0], &["A-C", "A-G", "A-T", "C-G"]),
        family(M::Sym, M::Gtr, [1, 2, 3, 4, 5, 0], &["A-C", "A-G", "A-T", "C-G", "C-T"]),
    ]
};

const OTHER_NAMES: [(RateMatrix, &[&str]); 20] = [
    (RateMatrix::Jc, &["JC69"]),
    (RateMatrix::K80, &["K2P"]),
    (RateMatrix::Hky, &["HKY85"]),
    (RateMatrix::TnE, &["TNef", "TrNe", "TrNef", "TN93ef"]),
    (RateMatrix::Tn, &["TN93", "TrN"]),
    (RateMatrix::K3p, &["K81", "TPM1"]),
    (RateMatrix::K3pU, &["K81u", "K81uf", "K3Puf", "TPM1u", "TPM1uf"]),
    (RateMatrix::Tpm2U, &["TPM2uf"]),
    (RateMatrix::Tpm3U, &["TPM3uf"]),
    (RateMatrix::TimE, &["TIMef", "TIM1e", "TIM1ef"]),
    (RateMatrix::Tim, &["TIM1", "TIM1uf"]),
    (RateMatrix::Tim2E, &["TIM2ef"]),
    (RateMatrix::Tim2, &["TIM2uf"]),
    (RateMatrix::Tim3E, &["TIM3ef"]),
    (RateMatrix::Tim3, &["TIM3uf"]),
    (RateMatrix::TvmE, &["TVMef"]),
    (RateMatrix::Gtr, &["REV"]),
    (RateMatrix::Dayhoff, &["PAM"]),
    (RateMatrix::JttDcMut, &["JTT-DCMut"]),
    (RateMatrix::Cf, &["JC2"]),
];

impl RateMatrix {
    /// The matrix with this name or a customary other one, such as `pam`, in any letter case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let is_called = |(_, names): &&(Self, &[&str])| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        Self::from_name(word).or_else(|| Some(OTHER_NAMES.iter().find(is_called)?.0))
    }

    pub(crate) fn of(alphabet: Alphabet) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |matrix| matrix.alphabet() == alphabet)
    }

    fn family(self) -> Option<&'static DnaFamily> {
        // F84 has the classes of HKY, but its value means something else.
        let member = if self == Self::F84 { Self::Hky } else { self };
        DNA_FAMILIES.iter().find(|family| family.equal == member || family.unequal == member)
    }

    /// The characters that it describes. `Standard` stands for any.
    pub(crate) fn alphabet(self) -> Alphabet {
        match self {
            Self::Cf => Alphabet::Binary,
            Self::Mk => Alphabet::Standard,
            _ if self.family().is_some() => Alphabet::Dna,
            _ => Alphabet::Protein,
        }
    }

    /// What the numbers in the braces of a DNA matrix mean. Of rates that are equal, the first is named.
    pub(crate) fn rate_names(self) -> &'static [&'static str] {
        self.family().map_or(&[], |family| family.rate_names)
    }

    /// How many numbers its braces hold.
    pub(super) fn rate_count(self) -> usize {
        if self == Self::Gtr20 { PROTEIN_PAIRS } else { self.rate_names().len() }
    }

    /// Whether `+F` is understood without being written.
    pub(crate) fn counts_frequencies(self) -> bool {
        self == Self::Gtr20 || self.family().is_some_and(|family| family.equal != self)
    }

    /// For a DNA matrix that is defined by its equal frequencies, the one that frees them.
    pub(super) fn with_frequencies(self) -> Option<Self> {
        self.family().filter(|family| family.equal == self).map(|family| family.unequal)
    }

    /// The published frequencies of a protein matrix, and equal ones for the others.
    pub(super) fn own_frequencies(self, states: usize) -> Vec<f64> {
        let table = (self.alphabet() == Alphabet::Protein).then(|| tables::published(self.name())).flatten();
        table.map_or_else(|| vec![1.0 / states as f64; states], |table| table.frequencies.clone())
    }

    /// The rates of A-C, A-G, A-T, C-G, C-T and G-T, for a DNA matrix with these values.
    pub(super) fn six_rates(self, rates: &[f64], frequencies: &[f64]) -> Option<[f64; 6]> {
        if self == Self::F84 {
            let within = |a: usize, b: usize| 1.0 + rates[0] / (frequencies[a] + frequencies[b]).max(1e-12);
            return Some([1.0, within(0, 2), 1.0, 1.0, within(1, 3), 1.0]);
        }
        Some(self.family()?.classes.map(|class| if class == 0 { 1.0 } else { rates[class - 1] }))
    }

    /// The values that bring a DNA matrix near these six rates: each class keeps its number of changes.
    pub(super) fn rates_near(self, six: [f64; 6], frequencies: &[f64]) -> Vec<f64> {
        const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
        let Some(family) = self.family() else { return Vec::new() };
        let weights = PAIRS.map(|(a, b)| frequencies[a] * frequencies[b] + 1e-9);
        let mean = |class: usize| {
            let members = || (0..6).filter(move |&pair| family.classes[pair] == class);
            members().map(|pair| six[pair] * weights[pair]).sum::<f64>()
                / members().map(|pair| weights[pair]).sum::<f64>()
        };
        let ratios = (1..=family.rate_names.len()).map(|class| mean(class) / mean(0));
        ratios.map(|ratio| if self == Self::F84 { ((ratio - 1.0) / 2.0).max(0.1) } else { ratio }).collect()
    }

    /// The rate matrix with these values in its braces, for frequencies that sum to about 1.
    pub(super) fn eigen(self, rates: &[f64], frequencies: &[f64]) -> Eigen {
        let of_triangle = |exchange: &[f64]| Eigen::new(frequencies, |i, j| exchange[i * (i - 1) / 2 + j]);
        if let Some([ac, ag, at, cg, ct, gt]) = self.six_rates(rates, frequencies) {
            return of_triangle(&[ac, ag, cg, at, ct, gt]);
        }
        match tables::published(self.name()) {
            Some(table) => of_triangle(&table.exchange),
            None if self == Self::Gtr20 => of_triangle(rates),
            None => Eigen::new(frequencies, |_, _| 1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_named_protein_matrix_has_a_whole_table() {
        let is_computed = |matrix: &RateMatrix| matches!(matrix, RateMatrix::Poisson | RateMatrix::Gtr20);
        for matrix in RateMatrix::of(Alphabet::Protein).filter(|matrix| !is_computed(matrix)) {
            let frequencies = &tables::published(matrix.name()).unwrap().frequencies;
            assert!(frequencies.len() == 20 && (frequencies.iter().sum::<f64>() - 1.0).abs() < 2e-3, "{matrix}");
        }
    }
}
