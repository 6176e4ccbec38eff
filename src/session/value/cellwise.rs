//! Arithmetic on each number of a list, a table or a matrix. Missing cells stay missing, and a diagonal stays 0.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{Data, Value};
use crate::context::{Context, memory};
use crate::data::{Distances, LARGEST_NUMBER, Table};
use crate::error::{Error, Result, bail};
use crate::os::memory::zeroed;
use crate::words::rounded;

/// Writes an operation on two cells for a message, as in "ln(0)".
pub(crate) type Spelling<'a> = &'a dyn Fn(f64, f64) -> String;

/// Fills a run of results, and says whether all are usable.
type Kernel<'a> = &'a (dyn Fn(&[f64], &[f64], &mut [f64]) -> bool + Sync);

fn is_usable(a: f64, b: f64, result: f64) -> bool {
    (result.abs() <= LARGEST_NUMBER) | a.is_nan() | b.is_nan()
}

fn kernel(operation: impl Fn(f64, f64) -> f64) -> impl Fn(&[f64], &[f64], &mut [f64]) -> bool {
    // A fold, since it has no early exit and so becomes vector code.
    move |left, right, results| {
        results.iter_mut().zip(left).zip(right).fold(true, |are_usable, ((cell, &a), &b)| {
            *cell = if a.is_nan() | b.is_nan() { f64::NAN } else { operation(a, b) + 0.0 };
            are_usable & is_usable(a, b, *cell)
        })
    }
}

/// The error for an operation whose result cannot be kept.
pub(super) fn unusable(operation: String, result: f64) -> Error {
    if result.is_finite() {
        Error::limit(format!("{operation} is {}, and a cell holds at most {LARGEST_NUMBER:e}", rounded(result)))
    } else {
        Error::invalid(format!("{operation} is no finite number"))
    }
}

/// A function of a number, or of each number in a value.
pub(crate) fn apply(
    value: &Value,
    function: impl Fn(f64) -> f64 + Sync + Copy,
    spell: &dyn Fn(f64) -> String,
    cx: &Context,
) -> Result<Value> {
    match value.data() {
        Data::Nothing => Ok(Value::NOTHING),
        &Data::Number(number) => match function(number) {
            result if result.is_finite() => Ok((result + 0.0).into()),
            result => Err(unusable(spell(number), result)),
        },
        Data::List(items) => {
            cx.check()?;
            let each = items.iter().zip(1..).map(|(item, number): (_, usize)| {
                apply(item, function, spell, cx).map_err(|error| error.at(format_args!("item {number}")))
            });
            each.collect::<Result<Vec<_>>>().map(Value::list)
        }
        _ => in_cells(value, value, &kernel(move |cell, _| function(cell)), &|cell, _| spell(cell), cx),
    }
}

/// An operation between a number and a table or a matrix, or between two with the same names.
pub(super) fn combine(
    left: &Value,
    right: &Value,
    operation: impl Fn(f64, f64) -> f64 + Sync + Copy,
    spell: Spelling,
    cx: &Context,
) -> Result<Value> {
    match (left.as_number(), right.as_number()) {
        (Some(a), _) => in_cells(right, right, &kernel(move |b, _| operation(a, b)), &|b, _| spell(a, b), cx),
        (_, Some(b)) => in_cells(left, left, &kernel(move |a, _| operation(a, b)), &|a, _| spell(a, b), cx),
        _ => in_cells(left, right, &kernel(operation), spell, cx),
    }
}

fn in_cells(left: &Value, right: &Value, kernel: Kernel, spell: Spelling, cx: &Context) -> Result<Value> {
    match (left.data(), right.data()) {
        (Data::Table(left), Data::Table(right)) => {
            let (taxa, columns) = (left.taxa(), left.columns());
            let place = |at: usize| {
                format!("row `{}`, column `{}`", taxa.name(at / columns.len()), columns[at % columns.len()])
            };
            let cells = results(left.cells(), in_order_of(left, right, cx)?.cells(), kernel, spell, &place, cx)?;
            Ok(Table::from_cells(taxa.clone(), columns.to_vec(), cells).into())
        }
        (Data::Distances(left), Data::Distances(right)) => {
            let taxa = left.taxa();
            let order = cx.pair_taxa((taxa, "the first matrix"), (right.taxa(), "the second"))?;
            let right = if order.is_sorted() { (**right).clone() } else { right.select_taxa(&order) };
            let place = |at| {
                let [a, b] = Distances::pair_at(at).map(|taxon| taxa.name(taxon));
                format!("between `{a}` and `{b}`")
            };
            let cells = results(left.triangle(), right.triangle(), kernel, spell, &place, cx)?;
            Ok(Distances::from_signed_triangle(taxa.clone(), cells).into())
        }
        _ => bail!("expected a number, a list, a table or a matrix, found {}", left.kind().phrase()),
    }
}

/// The second table with its rows and columns in the order of the first.
fn in_order_of<'a>(first: &Table, second: &'a Table, cx: &Context) -> Result<Cow<'a, Table>> {
    let rows = cx.pair_taxa((first.taxa(), "the first table"), (second.taxa(), "the second"))?;
    let mut ordered = Cow::Borrowed(second);
    if first.columns() != second.columns() {
        let mut left: Vec<Option<&String>> = second.columns().iter().map(Some).collect();
        let lone = |column: &str, owner| Error::invalid(format!("only the {owner} table has the column `{column}`"));
        let mut take = |column: &String| {
            let position = left.iter().position(|other| *other == Some(column)).ok_or_else(|| lone(column, "first"))?;
            left[position] = None;
            Ok(position)
        };
        let columns: Vec<usize> = first.columns().iter().map(&mut take).collect::<Result<_>>()?;
        left.into_iter().flatten().try_for_each(|column| Err(lone(column, "second")))?;
        ordered = Cow::Owned(ordered.select_columns(&columns));
    }
    Ok(if rows.is_sorted() { ordered } else { Cow::Owned(ordered.select_taxa(&rows)) })
}

fn results(
    left: &[f64],
    right: &[f64],
    kernel: Kernel,
    spell: Spelling,
    place: &dyn Fn(usize) -> String,
    cx: &Context,
) -> Result<Vec<f64>> {
    /// One huge page, so that no two threads wait for the same one.
    const RUN: usize = 1 << 18;
    memory::require(size_of_val(left) as u128, "the result")?;
    let mut cells = zeroed(left.len());
    let runs = cells.par_chunks_mut(RUN).zip(left.par_chunks(RUN)).zip(right.par_chunks(RUN));
    let faulty = runs.position_first(|((cells, left), right)| cx.is_cancelled() || !kernel(left, right, cells));
    cx.check()?;
    match faulty.and_then(|run| (run * RUN..cells.len()).find(|&at| !is_usable(left[at], right[at], cells[at]))) {
        Some(at) => Err(unusable(spell(left[at], right[at]), cells[at]).at(place(at))),
        None => Ok(cells),
    }
}
