//! A model with a number for every value.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Eigen, Frequencies, RateMatrix, Spec, frequencies, gamma};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Coding};
use crate::error::{Error, Result, bail};
use crate::words::{counted, exact};

/// A model with every value filled in. It prints in the notation that [`Spec`] reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Model {
    pub(crate) matrix: RateMatrix,
    pub(crate) rates: Vec<f64>,
    pub(crate) frequencies: Vec<f64>,
    /// The share of invariable sites.
    pub(crate) invariant: Option<f64>,
    /// The number of categories and the shape.
    pub(crate) gamma: Option<(usize, f64)>,
}

impl Spec {
    /// The model for characters of this coding, with typical values where none are written.
    pub(crate) fn typical(&self, coding: &Coding) -> Result<Model> {
        let matrix = self.matrix;
        let alphabet = coding.alphabet();
        let states = coding.states().len();
        let suits = match matrix {
            RateMatrix::Mk => true,
            RateMatrix::Cf => states == 2,
            _ => matrix.alphabet() == alphabet,
        };
        if !suits {
            let cause = format!("{matrix} is a model for {} characters, but these are {alphabet}", matrix.alphabet());
            return Err(Error::invalid(cause).with_hint(format!("try model=\"{}\"", Self::default_for(alphabet))));
        }
        let frequencies = match &self.frequencies {
            Frequencies::Fixed(shares) if shares.len() != states => {
                let symbols = coding.symbols(coding.any_state()).collect::<String>();
                bail!("+F needs {} ({symbols}), not {}", counted(states, "frequency", "frequencies"), shares.len());
            }
            Frequencies::Fixed(shares) => shares.clone(),
            Frequencies::Equal => RateMatrix::Mk.own_frequencies(states),
            Frequencies::Counted | Frequencies::Optimized if alphabet == Alphabet::Dna => vec![0.3, 0.2, 0.2, 0.3],
            _ => matrix.own_frequencies(states),
        };
        let typical_rate = |&name: &&str| match (matrix, name) {
            (RateMatrix::F84, _) => 1.5,
            (_, "kappa" | "A-G" | "C-T") => 4.0,
            _ => 1.0,
        };
        Ok(Model {
            matrix,
            rates: self.rates.clone().unwrap_or_else(|| matrix.rate_names().iter().map(typical_rate).collect()),
            frequencies,
            invariant: self.invariant.map(|share| share.unwrap_or(0.2)),
            gamma: self.gamma.map(|(categories, shape)| (categories, shape.unwrap_or(0.5))),
        })
    }

    /// As [`Self::typical`], for a model that has no data: the user is told what was filled in.
    pub(super) fn filled_in(&self, coding: &Coding, cx: &Context) -> Result<Model> {
        let model = self.typical(coding)?;
        self.warn_of_ignored_parts(cx);
        if self.free_values(coding.states().len()) > 0 {
            cx.note(format!("took typical values for those not given: {model}"));
        }
        Ok(model)
    }

    /// As [`Self::typical`], with `+F` counted from the alignment.
    pub(crate) fn for_alignment(&self, alignment: &Alignment) -> Result<Model> {
        let mut model = self.typical(alignment.coding())?;
        if self.takes_frequencies_from_data() {
            model.frequencies = frequencies::counted(alignment);
        }
        Ok(model)
    }

    pub(crate) fn takes_frequencies_from_data(&self) -> bool {
        matches!(self.frequencies, Frequencies::Counted | Frequencies::Optimized)
    }

    /// How many values come from the data, for characters with this many states.
    pub(crate) fn free_values(&self, states: usize) -> usize {
        usize::from(self.rates.is_none()) * self.matrix.rate_names().len()
            + usize::from(self.takes_frequencies_from_data()) * (states - 1)
            + usize::from(self.invariant == Some(None))
            + usize::from(matches!(self.gamma, Some((2.., None))))
    }
}

impl Model {
    pub(crate) fn eigen(&self) -> Eigen {
        self.matrix.eigen(&self.rates, &self.frequencies)
    }

    pub(crate) fn invariant_share(&self) -> f64 {
        self.invariant.unwrap_or(0.0)
    }

    /// The equally likely rates of the sites that can vary. Over all sites the mean is 1.
    pub(crate) fn category_rates(&self) -> Vec<f64> {
        let rates = self.gamma.map_or_else(|| vec![1.0], |(categories, shape)| gamma::mean_rates(shape, categories));
        rates.iter().map(|rate| rate / (1.0 - self.invariant_share())).collect()
    }
}

impl RateMatrix {
    /// The rate matrix of Dayhoff, JTT, WAG or LG with its published frequencies.
    pub(crate) fn protein_eigen(self) -> Eigen {
        debug_assert_eq!(self.alphabet(), Alphabet::Protein);
        self.eigen(&[], &self.own_frequencies(20))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |values: &[f64]| values.iter().map(|&value| exact(value)).collect::<Vec<_>>().join(",");
        write!(formatter, "{}", self.matrix)?;
        if !self.rates.is_empty() {
            write!(formatter, "{{{}}}", joined(&self.rates))?;
        }
        if self.matrix.counts_frequencies() || self.frequencies != self.matrix.own_frequencies(self.frequencies.len()) {
            write!(formatter, "+F{{{}}}", joined(&self.frequencies))?;
        }
        if let Some(share) = self.invariant {
            write!(formatter, "+I{{{}}}", exact(share))?;
        }
        if let Some((categories, shape)) = self.gamma {
            write!(formatter, "+G{categories}{{{}}}", exact(shape))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::alignment;

    fn dna(text: &str) -> Model {
        text.parse::<Spec>().unwrap().typical(&Coding::dna()).unwrap()
    }

    #[test]
    fn a_printed_model_reads_back_with_nothing_left_to_estimate() {
        for text in ["JC", "K80+I", "F84+G", "TN+FQ", "JC+F", "GTR+FO+I+G8"] {
            let model = dna(text);
            let printed = dna(text).to_string();
            assert_eq!((dna(&printed), printed.parse::<Spec>().unwrap().free_values(4)), (model, 0), "{printed}");
        }
    }

    #[test]
    fn simpler_models_are_cases_of_gtr() {
        let shares = "+F{0.1,0.2,0.3,0.4}";
        for (simple, general) in [("HKY{3}", "1,3,1,1,3"), ("TN{2,5}", "1,2,1,1,5"), ("F84{1.2}", "1,4,1,1,3")] {
            let chances = |matrix: &str| dna(&format!("{matrix}{shares}")).eigen().transitions(0.4);
            let pairs = chances(simple).into_iter().zip(chances(&format!("GTR{{{general}}}")));
            assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-14), "{simple}");
        }
    }

    #[test]
    fn counting_divides_ambiguous_cells_and_leaves_out_absent_states() {
        let model = "F81".parse::<Spec>().unwrap().for_alignment(&alignment(&["AAAG", "CCRR"])).unwrap();
        for (found, expected) in model.frequencies.iter().zip([4.5 / 8.0, 0.25, 1.5 / 8.0, 0.0]) {
            assert!((found - expected).abs() < 1e-4, "{found}");
        }
    }

    #[test]
    fn a_model_must_suit_the_characters() {
        let error = "LG".parse::<Spec>().unwrap().typical(&Coding::dna()).unwrap_err();
        assert_eq!(error.to_string(), "LG is a model for protein characters, but these are dna");
    }
}
