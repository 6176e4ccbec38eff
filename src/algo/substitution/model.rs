//! A model with a number for every value.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Category, Eigen, Frequencies, RateMatrix, SiteRates, Spec, Variation};
use crate::context::Context;
use crate::data::{Alphabet, Coding};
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
    pub(crate) site_rates: SiteRates,
    /// Whether the likelihood is that among variable sites alone.
    pub(crate) is_ascertained: bool,
    /// The factor on all lengths that a part of an alignment has. The notation leaves it out.
    pub(crate) speed: f64,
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
            site_rates: self.site_rates_near(&SiteRates::Uniform),
            is_ascertained: self.is_ascertained,
            speed: 1.0,
        })
    }

    fn site_rates_near(&self, known: &SiteRates) -> SiteRates {
        let known_shape = if let SiteRates::Gamma { shape, .. } = known { *shape } else { 0.5 };
        match self.variation {
            None => SiteRates::Uniform,
            Some(Variation::Gamma(categories, shape)) => {
                SiteRates::Gamma { categories, shape: shape.unwrap_or(known_shape) }
            }
            Some(Variation::Free(_, Some(ref categories))) => SiteRates::Free(categories.clone()),
            Some(Variation::Free(count, None)) => known.freed(count),
        }
    }

    /// `typical` with each open value taken from a related model that has been fitted, as far as that has it.
    pub(crate) fn started_from(&self, typical: &Model, fitted: &Model) -> Model {
        let mut model =
            Model { site_rates: self.site_rates_near(&fitted.site_rates), speed: fitted.speed, ..typical.clone() };
        if let Some(six) = fitted.matrix.six_rates(&fitted.rates, &fitted.frequencies)
            && self.rates.is_none()
            && !fitted.rates.is_empty()
        {
            model.rates = if fitted.matrix == self.matrix {
                fitted.rates.clone()
            } else {
                self.matrix.rates_near(six, &fitted.frequencies)
            };
        }
        if self.invariant == Some(None) {
            model.invariant = fitted.invariant.or(model.invariant);
        }
        model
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

    pub(crate) fn takes_frequencies_from_data(&self) -> bool {
        matches!(self.frequencies, Frequencies::Counted | Frequencies::Optimized)
    }

    /// How many values come from the data, for characters with this many states.
    pub(crate) fn free_values(&self, states: usize) -> usize {
        usize::from(self.rates.is_none()) * self.matrix.rate_names().len()
            + usize::from(self.takes_frequencies_from_data()) * (states - 1)
            + usize::from(self.invariant == Some(None))
            + match self.variation {
                Some(Variation::Gamma(2.., None)) => 1,
                Some(Variation::Free(count, None)) => 2 * (count - 1),
                _ => 0,
            }
    }
}

impl Model {
    pub(crate) fn eigen(&self) -> Eigen {
        self.matrix.eigen(&self.rates, &self.frequencies)
    }

    pub(crate) fn invariant_share(&self) -> f64 {
        self.invariant.unwrap_or(0.0)
    }

    /// Those of the sites that can vary. Over all sites the mean rate is the speed.
    pub(crate) fn categories(&self) -> Vec<Category> {
        let varying = 1.0 - self.invariant_share();
        let scaled = |it: Category| Category { chance: it.chance * varying, rate: it.rate * self.speed / varying };
        self.site_rates.categories().into_iter().map(scaled).collect()
    }

    /// Whether all sites have one rate, and all changes too.
    pub(crate) fn is_symmetric(&self) -> bool {
        matches!(self.matrix, RateMatrix::Cf | RateMatrix::Jc | RateMatrix::Mk)
            && self.frequencies.iter().all(|&share| share == self.frequencies[0])
            && self.site_rates == SiteRates::Uniform
            && self.invariant.is_none()
            && self.speed == 1.0
    }
}

impl RateMatrix {
    /// The rate matrix of Dayhoff, JTT, WAG or LG with its published frequencies.
    pub(crate) fn protein_eigen(self) -> Eigen {
        debug_assert_eq!(self.alphabet(), Alphabet::Protein);
        self.eigen(&[], &self.own_frequencies(20))
    }
}

/// Values as the notation has them.
pub(crate) fn in_braces(values: &[f64]) -> String {
    format!("{{{}}}", values.iter().map(|&value| exact(value)).collect::<Vec<_>>().join(","))
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.matrix)?;
        if !self.rates.is_empty() {
            write!(formatter, "{}", in_braces(&self.rates))?;
        }
        if self.matrix.counts_frequencies() || self.frequencies != self.matrix.own_frequencies(self.frequencies.len()) {
            write!(formatter, "+F{}", in_braces(&self.frequencies))?;
        }
        if let Some(share) = self.invariant {
            write!(formatter, "+I{{{}}}", exact(share))?;
        }
        match &self.site_rates {
            SiteRates::Uniform => {}
            SiteRates::Gamma { categories, shape } => write!(formatter, "+G{categories}{{{}}}", exact(*shape))?,
            SiteRates::Free(categories) => {
                let values: Vec<f64> = categories.iter().flat_map(|it| [it.chance, it.rate]).collect();
                write!(formatter, "+R{}{}", categories.len(), in_braces(&values))?;
            }
        }
        if self.is_ascertained {
            formatter.write_str("+ASC")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dna(text: &str) -> Model {
        text.parse::<Spec>().unwrap().typical(&Coding::dna()).unwrap()
    }

    #[test]
    fn a_printed_model_reads_back_with_nothing_left_to_estimate() {
        for text in ["JC", "K80+I", "F84+G", "TN+FQ", "JC+F", "GTR+FO+I+G8", "TIM3e+I+R3", "TVM+ASC"] {
            let model = dna(text);
            let printed = dna(text).to_string();
            assert_eq!((dna(&printed), printed.parse::<Spec>().unwrap().free_values(4)), (model, 0), "{printed}");
        }
    }

    #[test]
    fn simpler_models_are_cases_of_gtr() {
        let shares = "+F{0.1,0.2,0.3,0.4}";
        for (simple, general) in [
            ("HKY{3}", "1,3,1,1,3"),
            ("TN{2,5}", "1,2,1,1,5"),
            ("F84{1.2}", "1,4,1,1,3"),
            ("K3Pu{2,3}", "1,2,3,3,2"),
            ("TPM2u{2,3}", "2,3,2,1,3"),
            ("TPM3u{2,3}", "2,3,1,2,3"),
            ("TIM{2,3,4}", "1,2,3,3,4"),
            ("TIM2{2,3,4}", "2,3,2,1,4"),
            ("TIM3{2,3,4}", "2,3,1,2,4"),
            ("TVM{2,3,4,5}", "2,3,4,5,3"),
        ] {
            let chances = |matrix: &str| dna(&format!("{matrix}{shares}")).eigen().transitions(0.4);
            let pairs = chances(simple).into_iter().zip(chances(&format!("GTR{{{general}}}")));
            assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-14), "{simple}");
        }
    }

    #[test]
    fn a_model_must_suit_the_characters() {
        let error = "LG".parse::<Spec>().unwrap().typical(&Coding::dna()).unwrap_err();
        assert_eq!(error.to_string(), "LG is a model for protein characters, but these are dna");
    }
}
