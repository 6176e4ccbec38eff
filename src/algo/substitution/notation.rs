//! Models as users write them: `HKY{4}+F+I+G4{0.5}`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::shorthand::Shorthand;
use super::{Category, RateMatrix};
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

/// How a model's rates vary among sites. `None` is to be estimated.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Variation {
    /// `+G`, with the number of categories and the shape.
    Gamma(usize, Option<f64>),
    /// `+R`, with the number of categories and their values.
    Free(usize, Option<Vec<Category>>),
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
    pub(crate) variation: Option<Variation>,
    /// `+ASC`: constant sites could not have been in the data.
    pub(crate) is_ascertained: bool,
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
        let plain = RateMatrix::named(name).map(|matrix| Shorthand { matrix, parts: Vec::new() });
        let Shorthand { matrix, parts: implied } =
            plain.or_else(|| Shorthand::read(name)).ok_or_else(|| unknown_matrix(name))?;
        let mut spec = Self {
            matrix,
            rates: values.map(|values| read_rates(matrix, values)).transpose()?,
            frequencies: if matrix.counts_frequencies() { Frequencies::Counted } else { Frequencies::Own },
            ignores_frequencies: false,
            invariant: None,
            variation: None,
            is_ascertained: false,
        };
        for name in implied {
            spec.add(name, None)?;
        }
        let mut given = Vec::new();
        for (name, values) in parts {
            let kind = spec.add(name, values)?;
            if given.contains(&kind) {
                bail!("{kind} is given twice");
            }
            given.push(kind);
        }
        if matrix == RateMatrix::Gtr20 && spec.rates.is_none() {
            return Err(
                Error::invalid("GTR20 needs its 190 rates").with_hint("the path of a PAML file can stand for it")
            );
        }
        if spec.is_ascertained && spec.invariant.is_some() {
            bail!("+ASC says that no site is constant, so it does not go with +I");
        }
        Ok(spec)
    }

    /// Takes in what follows one `+`, and says of what kind it is.
    fn add(&mut self, name: &str, values: Option<Vec<f64>>) -> Result<&'static str> {
        let upper = name.to_ascii_uppercase();
        let frequencies = match (upper.as_str(), values) {
            ("F" | "FU", Some(values)) => read_frequencies(values)?,
            ("F" | "FC", None) => Frequencies::Counted,
            ("FO", None) => Frequencies::Optimized,
            ("FQ" | "FE", None) => Frequencies::Equal,
            ("FO" | "FQ" | "FC" | "FE", Some(_)) => bail!("+{upper} takes no values; +F{{...}} fixes the frequencies"),
            ("I" | "IO" | "IU", values) => {
                self.invariant = Some(single("+I", values, 0.0..=0.999_999)?);
                return Ok("+I");
            }
            ("ASC" | "ASC_LEWIS", None) => {
                self.is_ascertained = true;
                return Ok("+ASC");
            }
            (_, values) => {
                self.variation = Some(read_variation(name, values)?);
                return Ok("+R or +G");
            }
        };
        if frequencies != Frequencies::Equal && self.matrix.with_frequencies().is_some() {
            self.ignores_frequencies = true;
        } else {
            self.frequencies = frequencies;
        }
        Ok("+F")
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

fn unknown_matrix(name: &str) -> Error {
    let cause = if name.is_empty() { "it names no matrix".to_owned() } else { format!("`{name}` is unknown") };
    let error = Error::invalid(cause);
    if name.to_ascii_uppercase().contains("CAT") {
        return error.with_hint("RAxML's CAT is a shortcut for +G4, so write GAMMA in its place");
    }
    if ["MF", "MFP", "TEST", "TESTNEW", "TESTONLY", "AUTO"].iter().any(|it| it.eq_ignore_ascii_case(name)) {
        return error.with_hint("`best_model` chooses a model, as in `ml(aln, model=best_model(aln).model)`");
    }
    if name.contains('/') || name.ends_with(".dat") || name.ends_with(".paml") || name.ends_with(".txt") {
        return error.with_hint("a matrix in PAML's format is given by its path, but there is no such file");
    }
    error
        .with_hint("a model starts with a matrix such as JC, HKY, GTR, LG or MK; `help likelihood` lists them all")
        .suggesting(name, RateMatrix::NAMES.iter().copied())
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
    let count = matrix.rate_count();
    if count == 0 {
        bail!("{matrix} takes no values");
    }
    // Other programs also report the rate that the others are measured by, or leave it out.
    match rates[..] {
        [.., last] if count == 5 && rates.len() == 6 && last > 0.0 => {
            rates = rates[..5].iter().map(|rate| rate / last).collect();
        }
        _ if matrix == RateMatrix::Gtr20 && rates.len() + 1 == count => rates.push(1.0),
        _ => {}
    }
    if rates.len() != count {
        let meaning = if names.is_empty() { "a lower triangle".to_owned() } else { names.join(", ") };
        bail!("{matrix} takes {} ({meaning}), not {}", counted(count, "value", "values"), rates.len());
    }
    let name =
        |nth: usize| names.get(nth).map_or_else(|| format!("rate {}", nth + 1), |name| format!("the rate {name}"));
    rates.into_iter().enumerate().map(|(nth, rate)| require_within(&name(nth), rate, RATES)).collect()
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

fn read_variation(part: &str, values: Option<Vec<f64>>) -> Result<Variation> {
    let upper = part.to_ascii_uppercase();
    let (letter, digits) = upper.split_at_checked(1).unwrap_or_default();
    // RAxML-NG marks the means of the slices, which are what we take, with an m.
    let digits = if letter == "G" { digits.trim_end_matches('M') } else { digits };
    let count = if digits.is_empty() { Ok(DEFAULT_CATEGORIES) } else { digits.parse() };
    match (letter, count) {
        ("G" | "R", Ok(count)) if !CATEGORIES.contains(&count) => {
            bail!("+{letter} takes {} to {} categories, not {count}", CATEGORIES.start(), CATEGORIES.end())
        }
        ("G", Ok(count)) => Ok(Variation::Gamma(count, single("+G", values, SHAPES)?)),
        ("R", Ok(count)) => {
            Ok(Variation::Free(count, values.map(|values| read_categories(count, &values)).transpose()?))
        }
        _ => Err(Error::invalid(format!("`+{part}` is unknown"))
            .with_hint("a matrix can be followed by +F, +FO or +FQ, by +I, by +G4 or +R4, and by +ASC")),
    }
}

fn read_categories(count: usize, values: &[f64]) -> Result<Vec<Category>> {
    if values.len() != 2 * count {
        bail!("+R{count} takes {} values, a weight and a rate for each category, not {}", 2 * count, values.len());
    }
    let category = |pair: &[f64]| {
        let chance = require_within("a weight of +R", pair[0], 1e-12..=1.0)?;
        Ok(Category { chance, rate: require_within("a rate of +R", pair[1], RATES)? })
    };
    let categories: Vec<Category> = values.chunks(2).map(category).collect::<Result<_>>()?;
    if categories.iter().all(|category| category.rate < 1e-12) {
        bail!("some rate of +R must be above 0");
    }
    Ok(categories)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_come_in_any_order_and_case() {
        let spec: Spec = "hky85{4e+0} + g8 + I{0.2}".parse().unwrap();
        assert_eq!((spec.matrix, spec.rates), (RateMatrix::Hky, Some(vec![4.0])));
        assert_eq!((spec.frequencies, spec.invariant), (Frequencies::Counted, Some(Some(0.2))));
        assert_eq!(spec.variation, Some(Variation::Gamma(8, None)));
        assert_eq!("GTR{2,4,6,8,10,2}".parse::<Spec>().unwrap().rates, Some(vec![1.0, 2.0, 3.0, 4.0, 5.0]));
    }

    #[test]
    fn the_names_of_other_programs_mean_our_models() {
        for (theirs, ours) in [
            ("GTRGAMMA", "GTR+F+G4"),
            ("GTRGAMMAIX", "GTR+FO+I+G4"),
            ("ASC_GTRGAMMA", "GTR+G4+ASC"),
            ("PROTGAMMAIWAGF", "WAG+F+I+G4"),
            ("PROTGAMMAJTT", "JTT+G4"),
            ("GTR+FC+IO+G4m", "GTR+F+I+G4"),
            ("GTR2+FO", "CF+FO"),
            ("k81uf+ASC_LEWIS", "K3Pu+F+ASC"),
        ] {
            assert_eq!(theirs.parse::<Spec>().unwrap(), ours.parse().unwrap(), "{theirs}");
        }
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
            ("JC+H4", "`+H4` is unknown"),
            ("JC+R2{0.5,1}", "+R2 takes 4 values"),
            ("JC+R1{1,0}", "must be above 0"),
            ("JC+G+R", "+R or +G is given twice"),
            ("MK+I+ASC", "does not go with +I"),
            ("GTR20", "needs its 190 rates"),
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
