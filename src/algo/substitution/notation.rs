//! Models as users write them: `HKY{4}+F+I+G4{0.5}`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::RateMatrix;
use crate::context::Context;
use crate::data::Alphabet;
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::words::{counted, exact};

const RATES: RangeInclusive<f64> = 0.0..=1e6;
const SHAPES: RangeInclusive<f64> = 0.001..=10_000.0;
const CATEGORIES: RangeInclusive<usize> = 1..=32;
const DEFAULT_CATEGORIES: usize = 4;

/// Where a model's state frequencies come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Frequencies {
    /// The matrix's published ones, or equal ones.
    Own,
    /// `+FQ`
    Equal,
    /// `+F`
    Counted,
    /// `+FO`
    Optimized,
    /// `+F{...}`
    Fixed(Vec<f64>),
}

/// A model as written. An inner `None` is a value to be estimated.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spec {
    pub(crate) matrix: RateMatrix,
    pub(crate) rates: Option<Vec<f64>>,
    pub(crate) frequencies: Frequencies,
    /// Whether frequencies were written for a matrix that has equal ones by definition.
    ignores_frequencies: bool,
    /// `+I`, with the share of invariable sites.
    pub(crate) invariant: Option<Option<f64>>,
    /// `+G`, with the number of categories and the shape.
    pub(crate) gamma: Option<(usize, Option<f64>)>,
}

impl Spec {
    /// The model that is used where none is named.
    pub(crate) fn default_for(alphabet: Alphabet) -> &'static str {
        match alphabet {
            Alphabet::Dna => "GTR+F+G4",
            Alphabet::Protein => "LG+G4",
            Alphabet::Binary => "CF",
            _ => "MK",
        }
    }

    fn read(text: &str) -> Result<Self> {
        let mut parts = split(text)?.into_iter();
        let (name, values) = parts.next().unwrap_or_default();
        let matrix = RateMatrix::named(name).ok_or_else(|| {
            let cause = if name.is_empty() { "it names no matrix".to_owned() } else { format!("`{name}` is unknown") };
            Error::invalid(cause).with_hint(format!("a model starts with one of {}", RateMatrix::NAMES.join(", ")))
        })?;
        let rates = values.map(|values| read_rates(matrix, values)).transpose()?;
        let (mut frequencies, mut invariant, mut gamma) = (None, None, None);
        for (name, values) in parts {
            let upper = name.to_ascii_uppercase();
            let is_repeated = match (upper.as_str(), values) {
                ("F" | "FU", Some(values)) => frequencies.replace(read_frequencies(values)?).is_some(),
                ("F", None) => frequencies.replace(Frequencies::Counted).is_some(),
                ("FO", None) => frequencies.replace(Frequencies::Optimized).is_some(),
                ("FQ", None) => frequencies.replace(Frequencies::Equal).is_some(),
                ("FO" | "FQ", Some(_)) => bail!("+{upper} takes no values; +F{{...}} fixes the frequencies"),
                ("I", values) => invariant.replace(single("+I", values, 0.0..=0.999_999)?).is_some(),
                (_, values) => gamma.replace((read_categories(name)?, single("+G", values, SHAPES)?)).is_some(),
            };
            if is_repeated {
                bail!("+{} is given twice", &upper[..1]);
            }
        }
        let usual = if matrix.counts_frequencies() { Frequencies::Counted } else { Frequencies::Own };
        let ignored = frequencies.take_if(|given| *given != Frequencies::Equal && matrix.with_frequencies().is_some());
        Ok(Self {
            matrix,
            rates,
            frequencies: frequencies.unwrap_or(usual),
            ignores_frequencies: ignored.is_some(),
            invariant,
            gamma,
        })
    }

    pub(crate) fn warn_of_ignored_parts(&self, cx: &Context) {
        if let Some(other) = self.matrix.with_frequencies().filter(|_| self.ignores_frequencies) {
            cx.warn(format!("{} has equal frequencies, so +F is ignored; {other} is the same with +F", self.matrix));
        }
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text).map_err(|error| error.at(format_args!("the model `{text}`")))
    }
}

/// A name, and the numbers in its braces.
type Part<'a> = (&'a str, Option<Vec<f64>>);

fn split(text: &str) -> Result<Vec<Part<'_>>> {
    let mut parts = Vec::new();
    let mut rest = text;
    loop {
        let (name, after) = rest.split_at(rest.find(['+', '{']).unwrap_or(rest.len()));
        let (values, after) = match after.strip_prefix('{').map(|inside| inside.split_once('}')) {
            Some(Some((inside, after))) => (Some(read_numbers(inside)?), after.trim_start()),
            Some(None) => bail!("the brace after `{name}` is never closed"),
            None => (None, after),
        };
        parts.push((name.trim(), values));
        match after.strip_prefix('+') {
            Some(next) => rest = next,
            None if after.is_empty() => return Ok(parts),
            None => bail!("expected `+` before `{after}`"),
        }
    }
}

fn read_numbers(text: &str) -> Result<Vec<f64>> {
    let number = |word: &str| match word.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if word.trim().is_empty() => bail!("a number is missing in `{{{text}}}`"),
        _ => bail!("`{}` is no number", word.trim()),
    };
    text.split([',', '/']).map(number).collect()
}

fn require_within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if !range.contains(&value) {
        bail!("{what} must be from {} to {}, not {}", exact(*range.start()), exact(*range.end()), exact(value));
    }
    Ok(value)
}

fn single(part: &str, values: Option<Vec<f64>>, range: RangeInclusive<f64>) -> Result<Option<f64>> {
    match values.as_deref() {
        None => Ok(None),
        Some(&[value]) => require_within(&format!("the value of {part}"), value, range).map(Some),
        Some(values) => bail!("{part} takes one value, not {}", values.len()),
    }
}

fn read_rates(matrix: RateMatrix, mut rates: Vec<f64>) -> Result<Vec<f64>> {
    let names = matrix.rate_names();
    // Other programs report all six rates, the last being G-T.
    if let (5, &[.., last], 6) = (names.len(), &rates[..], rates.len())
        && last > 0.0
    {
        rates = rates[..5].iter().map(|rate| rate / last).collect();
    }
    if names.is_empty() {
        bail!("{matrix} takes no values");
    }
    if rates.len() != names.len() {
        bail!("{matrix} takes {} ({}), not {}", counted(names.len(), "value", "values"), names.join(", "), rates.len());
    }
    rates.into_iter().zip(names).map(|(rate, name)| require_within(&format!("the rate {name}"), rate, RATES)).collect()
}

fn read_frequencies(shares: Vec<f64>) -> Result<Frequencies> {
    for &share in shares.iter().filter(|&&share| share != 0.0) {
        require_within("a frequency other than 0", share, 1e-9..=1.0)?;
    }
    let total: f64 = shares.iter().sum();
    if (total - 1.0).abs() > 0.011 {
        bail!("the frequencies sum to {}, not 1", crate::words::rounded(total));
    }
    Ok(Frequencies::Fixed(shares))
}

fn read_categories(part: &str) -> Result<usize> {
    match part.strip_prefix(['G', 'g']).map(|digits| (digits, digits.parse())) {
        Some(("", _)) => Ok(DEFAULT_CATEGORIES),
        Some((_, Ok(count))) if CATEGORIES.contains(&count) => Ok(count),
        Some((_, Ok(count))) => {
            bail!("+G takes {} to {} categories, not {count}", CATEGORIES.start(), CATEGORIES.end())
        }
        _ => Err(Error::invalid(format!("`+{part}` is unknown"))
            .with_hint("a matrix can be followed by +F, +FO or +FQ, by +I, and by +G4")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_come_in_any_order_and_case() {
        let spec: Spec = "hky85{4e+0} + g8 + I{0.2}".parse().unwrap();
        assert_eq!((spec.matrix, spec.rates), (RateMatrix::Hky, Some(vec![4.0])));
        assert_eq!((spec.frequencies, spec.invariant), (Frequencies::Counted, Some(Some(0.2))));
        assert_eq!(spec.gamma, Some((8, None)));
        assert_eq!("GTR{2,4,6,8,10,2}".parse::<Spec>().unwrap().rates, Some(vec![1.0, 2.0, 3.0, 4.0, 5.0]));
    }

    #[test]
    fn each_mistake_is_named() {
        for (text, cause) in [
            ("", "names no matrix"),
            ("GRT", "`GRT` is unknown"),
            ("JC{1}", "JC takes no values"),
            ("TN{1}", "TN takes 2 values (A-G, C-T), not 1"),
            ("K80{-1}", "kappa must be from 0"),
            ("K80{nan}", "`nan` is no number"),
            ("K80{", "never closed"),
            ("K80{2}G", "expected `+` before `G`"),
            ("JC+R4", "`+R4` is unknown"),
            ("JC+é", "`+é` is unknown"),
            ("JC+", "`+` is unknown"),
            ("JC+G0", "1 to 32 categories"),
            ("JC+G+G8", "+G is given twice"),
            ("JC+I{1}", "+I must be from 0"),
            ("F81+F{0.5,0.5,0.5,0.5}", "sum to 2"),
        ] {
            let error = text.parse::<Spec>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
