//! A model's chances of change along one branch, as a table.

use super::simulate::coding_for;
use super::{Model, Spec};
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::{Table, Taxa};
use crate::error::Result;
use crate::words::{listed, rounded, significant};

/// P(t) with the earlier state in rows, averaged over the rates of the sites; and the model with all its values.
pub(crate) fn transition_table(
    spec: &Spec,
    length: f64,
    states: Option<usize>,
    cx: &Context,
) -> Result<(Table, Model)> {
    let coding = coding_for(spec, states)?;
    let model = spec.filled_in(&coding, cx)?;
    let eigen = model.eigen();
    let count = eigen.states();
    let categories = model.categories();
    let still = model.invariant_share();
    let mut chances: Vec<f64> =
        (0..count * count).map(|cell| still * f64::from(cell / count == cell % count)).collect();
    for category in &categories {
        for (sum, chance) in chances.iter_mut().zip(eigen.transitions(category.rate * length)) {
            *sum += chance * category.chance;
        }
    }
    let symbols: Vec<String> = coding.symbols(coding.any_state()).map(String::from).collect();
    let showing = |title: &'static str, cells: Vec<f64>| {
        let grid =
            Grid::new(title, symbols.clone(), symbols.clone(), move |from, to| Cell::Number(cells[from * count + to]));
        move || vec![Part::Table(grid.clone())]
    };
    cx.record(|| {
        let rate = |cell: usize| {
            (0..count).map(|k| eigen.right(cell / count, k) * eigen.values[k] * eigen.left(k, cell % count)).sum()
        };
        Step::new(format!("The rates Q of {model} are scaled to one substitution for each site in a unit of time."))
            .showing(showing("Q", (0..count * count).map(rate).collect()))
    });
    cx.record(|| {
        let values = listed(eigen.values.iter().map(|&value| significant(value, 4)));
        let decays = listed(eigen.values.iter().map(|value| significant((value * length).exp(), 4)));
        Step::new(format!("Q has the eigenvalues {values}, so exp(Qt) at t = {} has {decays}.", rounded(length)))
            .number("length", length)
    });
    cx.record(|| {
        let same: f64 = (0..count).map(|state| eigen.frequencies[state] * chances[state * (count + 1)]).sum();
        let origin = if categories.len() > 1 || still > 0.0 {
            "the mean of exp(Qt) over the rates of the sites"
        } else {
            "exp(Qt)"
        };
        Step::new(format!("P(t) is {origin}. The two ends differ at a share of {} of the sites.", rounded(1.0 - same)))
            .number("p", 1.0 - same)
            .showing(showing("P(t)", chances.clone()))
    });
    Ok((Table::from_cells(Taxa::new(symbols.clone())?, symbols, chances), model))
}
