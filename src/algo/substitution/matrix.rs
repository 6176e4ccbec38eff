//! The named rate matrices.

use super::Eigen;
use super::tables::{self, ProteinTable};
use crate::data::Alphabet;
use crate::named::{Named, named_enum};

named_enum! {
    /// The part of a model that says how readily each pair of states is exchanged.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) enum RateMatrix {
        Jc = "JC",
        K80 = "K80",
        F81 = "F81",
        F84 = "F84",
        Hky = "HKY",
        Tn = "TN",
        Sym = "SYM",
        Gtr = "GTR",
        Dayhoff = "Dayhoff",
        Jtt = "JTT",
        Wag = "WAG",
        Lg = "LG",
        Cf = "CF",
        Mk = "MK",
    }
}

const OTHER_NAMES: [(&str, RateMatrix); 7] = [
    ("JC69", RateMatrix::Jc),
    ("K2P", RateMatrix::K80),
    ("HKY85", RateMatrix::Hky),
    ("TN93", RateMatrix::Tn),
    ("TrN", RateMatrix::Tn),
    ("PAM", RateMatrix::Dayhoff),
    ("JC2", RateMatrix::Cf),
];

impl RateMatrix {
    /// The matrix with this name or a customary other one, such as `pam`, in any letter case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let other = || OTHER_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, matrix)| matrix);
        Self::from_name(word).or_else(other)
    }

    /// The characters that it describes. `Standard` stands for any.
    pub(crate) fn alphabet(self) -> Alphabet {
        match self {
            Self::Dayhoff | Self::Jtt | Self::Wag | Self::Lg => Alphabet::Protein,
            Self::Cf => Alphabet::Binary,
            Self::Mk => Alphabet::Standard,
            _ => Alphabet::Dna,
        }
    }

    /// What the numbers in its braces mean.
    pub(crate) fn rate_names(self) -> &'static [&'static str] {
        match self {
            Self::K80 | Self::F84 | Self::Hky => &["kappa"],
            Self::Tn => &["A-G", "C-T"],
            Self::Sym | Self::Gtr => &["A-C", "A-G", "A-T", "C-G", "C-T"],
            _ => &[],
        }
    }

    /// Whether `+F` is understood without being written.
    pub(super) fn counts_frequencies(self) -> bool {
        matches!(self, Self::F81 | Self::F84 | Self::Hky | Self::Tn | Self::Gtr)
    }

    /// For a DNA matrix that is defined by its equal frequencies, the one that frees them.
    pub(super) fn with_frequencies(self) -> Option<Self> {
        match self {
            Self::Jc => Some(Self::F81),
            Self::K80 => Some(Self::Hky),
            Self::Sym => Some(Self::Gtr),
            _ => None,
        }
    }

    fn table(self) -> Option<&'static ProteinTable> {
        match self {
            Self::Dayhoff => Some(&tables::DAYHOFF),
            Self::Jtt => Some(&tables::JTT),
            Self::Wag => Some(&tables::WAG),
            Self::Lg => Some(&tables::LG),
            _ => None,
        }
    }

    /// The published frequencies of a protein matrix, and equal ones for the others.
    pub(super) fn own_frequencies(self, states: usize) -> Vec<f64> {
        self.table().map_or_else(|| vec![1.0 / states as f64; states], |table| table.frequencies.to_vec())
    }

    /// The rate matrix with these values of [`Self::rate_names`], for frequencies that sum to about 1.
    pub(super) fn eigen(self, rates: &[f64], frequencies: &[f64]) -> Eigen {
        if let Some(table) = self.table() {
            return Eigen::new(frequencies, |i, j| table.exchange[i * (i - 1) / 2 + j]);
        }
        // A lower triangle: A-C, A-G, C-G, A-T, C-T, G-T.
        let transitions = |purine: f64, pyrimidine: f64| [1.0, purine, 1.0, 1.0, pyrimidine, 1.0];
        let within = |a: usize, b: usize| 1.0 + rates[0] / (frequencies[a] + frequencies[b]).max(1e-12);
        let exchange = match self {
            Self::K80 | Self::Hky => transitions(rates[0], rates[0]),
            Self::F84 => transitions(within(0, 2), within(1, 3)),
            Self::Tn => transitions(rates[0], rates[1]),
            Self::Sym | Self::Gtr => [rates[0], rates[1], rates[3], rates[2], rates[4], 1.0],
            _ => return Eigen::new(frequencies, |_, _| 1.0),
        };
        Eigen::new(frequencies, |i, j| exchange[i * (i - 1) / 2 + j])
    }
}
