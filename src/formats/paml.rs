//! A protein model as PAML writes it: 190 exchange rates as a lower triangle, 20 frequencies, and then any remarks.

use super::input::Input;
use super::text::{at_line, excerpt, filled_lines, in_file};
use super::{decode, expand_path};
use crate::context::Context;
use crate::error::{Result, bail};

const RATES: usize = 190;
const FREQUENCIES: usize = 20;

/// The rates, and the frequencies.
pub(crate) fn read_paml_matrix(path: &str, cx: &Context) -> Result<(Vec<f64>, Vec<f64>)> {
    let path = expand_path(path);
    let read = || parse(&decode::decode(Input::open(&path, cx)?.rest_after(Vec::new())?, cx)?);
    read().map_err(|error| in_file(error, &path))
}

fn parse(text: &str) -> Result<(Vec<f64>, Vec<f64>)> {
    let lines = filled_lines(text).filter(|line| !line.text.trim_start().starts_with('#'));
    let words = lines.flat_map(|line| line.text.split_whitespace().map(move |word| (line.number, word)));
    let number = |(line, word): (usize, &str)| match word.trim_end_matches([',', ';']).parse::<f64>() {
        Ok(number) if (0.0..f64::INFINITY).contains(&number) => Ok(number),
        _ => Err(at_line(line, format!("`{}` is no rate or frequency", excerpt(word)))
            .with_hint("a PAML matrix has 190 rates as a lower triangle, and then 20 frequencies")),
    };
    let mut rates: Vec<f64> = words.take(RATES + FREQUENCIES).map(number).collect::<Result<_>>()?;
    if rates.len() < RATES + FREQUENCIES {
        bail!("a PAML matrix has 190 rates and then 20 frequencies, but the file has only {} numbers", rates.len());
    }
    let frequencies = rates.split_off(RATES);
    let total: f64 = frequencies.iter().sum();
    if (total - 1.0).abs() > 0.011 {
        bail!("the 20 numbers after the first 190 should be frequencies, but sum to {}", crate::words::rounded(total));
    }
    Ok((rates, frequencies))
}
