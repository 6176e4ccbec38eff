//! The cost of each change of state.

use super::steps::StepCosts;
use crate::data::{Alphabet, Coding, Distances, Table};
use crate::error::{Error, Result, bail};
use crate::words::exact;

/// What it costs to change from a parent's state to a child's.
#[derive(Clone, Debug, PartialEq)]
pub struct Costs {
    symbols: Vec<u8>,
    cells: Vec<f64>,
}

impl Costs {
    /// Takes a table whose rows (the parent's state) and columns are named by the same states, in any
    /// order. Fails on a cost that is missing or negative, or is not 0 for keeping a state.
    pub fn from_table(table: &Table) -> Result<Self> {
        let rows = symbols(table.taxa().iter())?;
        let columns = symbols(table.columns().iter().map(String::as_str))?;
        if let Some(&odd) = rows.iter().chain(&columns).find(|state| !rows.contains(state) || !columns.contains(state))
        {
            bail!("the costs need both a row and a column for `{}`", char::from(odd));
        }
        let mut cells = Vec::new();
        for (row, &from) in rows.iter().enumerate() {
            for &to in &rows {
                let place = || format!("the cost from `{}` to `{}`", char::from(from), char::from(to));
                match columns.iter().position(|&column| column == to).and_then(|column| table.get(row, column)) {
                    None => {
                        let hint = "a large cost rules a change out";
                        return Err(Error::invalid(format!("{} is missing", place())).with_hint(hint));
                    }
                    Some(cost) if cost < 0.0 => bail!("{} is {}; it must be at least 0", place(), exact(cost)),
                    Some(cost) if from == to && cost != 0.0 => bail!("{} is {}; it must be 0", place(), exact(cost)),
                    Some(cost) => cells.push(cost),
                }
            }
        }
        Ok(Self { symbols: rows, cells })
    }

    /// Takes symmetric costs from a matrix whose names are states.
    pub fn from_distances(distances: &Distances) -> Result<Self> {
        let symbols = symbols(distances.taxa().iter())?;
        let states = symbols.len();
        Ok(Self { symbols, cells: (0..states * states).map(|at| distances.get(at / states, at % states)).collect() })
    }

    /// The states named, with T for a U among nucleotides.
    pub(super) fn symbols(&self, alphabet: Alphabet) -> Vec<u8> {
        let is_rna = alphabet == Alphabet::Dna && !self.symbols.contains(&b'T');
        self.symbols.iter().map(|&symbol| if is_rna && symbol == b'U' { b'T' } else { symbol }).collect()
    }

    /// The costs among some states, in their order.
    pub(super) fn among(&self, states: &[u8], alphabet: Alphabet) -> Result<StepCosts> {
        let named = self.symbols(alphabet);
        if states.contains(&Coding::GAP) && !named.contains(&Coding::GAP) {
            return Err(Error::invalid("the costs do not name the state `-`")
                .with_hint("with gaps=state they need a row and a column named \"-\""));
        }
        Ok(StepCosts::table(states, &named, &self.cells))
    }
}

fn symbols<'a>(names: impl Iterator<Item = &'a str>) -> Result<Vec<u8>> {
    let mut symbols = Vec::new();
    for name in names {
        match *name.to_ascii_uppercase().as_bytes() {
            [symbol] if symbols.contains(&symbol) => bail!("the costs name the state `{name}` twice"),
            [symbol] if symbol == Coding::GAP || Coding::can_be_state(symbol) => symbols.push(symbol),
            _ => {
                return Err(Error::invalid(format!("the costs name `{name}`, which is no state"))
                    .with_hint(r#"name them by state, as in distances(["0", "1", "2"], [[1], [2, 1]])"#));
            }
        }
    }
    Ok(symbols)
}
