//! Functions of numbers.

use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value, cellwise, finite};
use crate::words::rounded;

pub(super) fn commands() -> Vec<Command> {
    let of_each = |name, summary, run| {
        let kinds = Type::OneOf(&[Kind::Number, Kind::List, Kind::Table, Kind::Distances]);
        Command::new(name, Family::Basics, summary, run)
            .param(Param::new("x", kinds, "a number, or a value whose numbers are each taken alone").resampled())
    };
    let may_fail = |command: Command| {
        command.details(
            "A result that is not finite is an error that names its cell. Missing cells stay missing, and the \
             diagonal of a matrix stays 0.",
        )
    };
    let of_all = |name, summary, run| {
        let meaning = "numbers, lists, tables, or matrices, whose pairs count once; missing cells are left out";
        Command::new(name, Family::Basics, summary, run).param(Param::new("numbers", Type::Any, meaning).rest())
    };
    vec![
        of_each("abs", "Gives a number without its sign.", |call| each(call, "abs", f64::abs)).example("abs(-2)"),
        of_each("round", "Rounds a number, halves away from zero.", round)
            .param(Param::new("digits", Type::Count(0), "how many decimals to keep").or(0_usize))
            .example("round(2 / 3, digits=2)"),
        may_fail(of_each("exp", "Raises e to a power.", |call| each(call, "exp", f64::exp)))
            .example("1 / 4 + 3 / 4 * exp(-4 / 3 * 0.3)"),
        may_fail(of_each("ln", "Gives the natural logarithm.", |call| each(call, "ln", f64::ln)))
            .example("-3 / 4 * ln(1 - 4 / 3 * 0.3)"),
        may_fail(of_each("log2", "Gives the logarithm to base 2.", |call| each(call, "log2", f64::log2)))
            .example(r#"log2(table(["g1"], ["0 h", "1 h"], [[0, 7]]) + 1)"#),
        may_fail(of_each("log10", "Gives the logarithm to base 10.", |call| each(call, "log10", f64::log10)))
            .example("log10([1, 1000])"),
        may_fail(of_each("sqrt", "Gives the square root.", |call| each(call, "sqrt", f64::sqrt)))
            .example(r#"sqrt(example("textbook"))"#),
        of_all("min", "Gives the least of some numbers.", |call| extreme(call, f64::min)).example("min([4, 5], 2)"),
        of_all("max", "Gives the greatest of some numbers.", |call| extreme(call, f64::max)).example("max([4, 5], 2)"),
        of_all("sum", "Adds numbers up.", |call| finite(total(call)?.0)).example("sum(1..100)"),
        of_all("mean", "Gives the arithmetic mean of some numbers.", mean).example("mean([1, 2, 6])"),
    ]
}

fn each(call: &Call, name: &str, function: impl Fn(f64) -> f64 + Sync + Copy) -> Result<Value> {
    cellwise::apply(&call.get("x")?, function, &|number| format!("{name}({})", rounded(number)), &call.cx)
}

fn round(call: &Call) -> Result<Value> {
    let scale = 10f64.powi(call.get::<usize>("digits")?.min(300) as i32);
    each(call, "round", move |x| Some((x * scale).round() / scale).filter(|rounded| rounded.is_finite()).unwrap_or(x))
}

/// Folds all numbers in the arguments.
fn fold<T>(call: &Call, start: T, step: impl Fn(T, f64) -> T + Copy) -> Result<T> {
    fn within<T>(so_far: T, value: &Value, step: impl Fn(T, f64) -> T + Copy) -> Result<T> {
        let cells = match value.data() {
            Data::Number(number) => std::slice::from_ref(number),
            Data::List(items) => return items.iter().try_fold(so_far, |so_far, item| within(so_far, item, step)),
            Data::Table(table) => table.cells(),
            Data::Distances(distances) => distances.triangle(),
            Data::Nothing => &[],
            _ => bail!("expected numbers, found {}", value.kind().phrase()),
        };
        Ok(cells.iter().copied().filter(|cell| !cell.is_nan()).fold(so_far, step))
    }
    call.all("numbers").try_fold(start, |so_far, value| within(so_far, value, step))
}

/// The sum and the count.
fn total(call: &Call) -> Result<(f64, usize)> {
    fold(call, (0.0, 0), |(sum, count), number| (sum + number, count + 1))
}

fn no_numbers() -> Error {
    Error::invalid("at least one number is needed")
}

fn extreme(call: &Call, pick: impl Fn(f64, f64) -> f64 + Copy) -> Result<Value> {
    // Both `min` and `max` pass over a NaN.
    Some(fold(call, f64::NAN, pick)?).filter(|found| !found.is_nan()).map(Value::from).ok_or_else(no_numbers)
}

fn mean(call: &Call) -> Result<Value> {
    match total(call)? {
        (_, 0) => Err(no_numbers()),
        (sum, count) => finite(sum / count as f64),
    }
}
