//! Numbers, lists and printing.

use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Shell, Type, Value, finite};

pub(super) fn commands() -> Vec<Command> {
    let numbers = || Param::new("numbers", Type::Any, "numbers, or lists of them; missing cells are left out").rest();
    vec![
        Command::new("len", Family::Basics, "Counts the items of a list, or the taxa of a value.", len)
            .details("Of a string it counts the characters, and of a trace the steps.")
            .param(Param::new("x", Type::Any, "what to count"))
            .example("len([4, 5, 6])"),
        Command::new("abs", Family::Basics, "Gives a number without its sign.", |call| {
            Ok(call.get::<f64>("x")?.abs().into())
        })
        .param(Param::new("x", Type::Number, "the number"))
        .example("abs(-2)"),
        Command::new("round", Family::Basics, "Rounds a number, halves away from zero.", round)
            .param(Param::new("x", Type::Number, "the number"))
            .param(Param::new("digits", Type::Count(0), "how many decimals to keep").or(0_usize))
            .example("round(2 / 3, digits=2)"),
        Command::new("min", Family::Basics, "Gives the least of some numbers.", |call| extreme(call, f64::min))
            .param(numbers())
            .example("min([4, 5], 2)"),
        Command::new("max", Family::Basics, "Gives the greatest of some numbers.", |call| extreme(call, f64::max))
            .param(numbers())
            .example("max([4, 5], 2)"),
        Command::new("sum", Family::Basics, "Adds numbers up.", |call| finite(total(&gathered(call)?)))
            .param(numbers())
            .example("sum(1..100)"),
        Command::new("mean", Family::Basics, "Gives the arithmetic mean of some numbers.", mean)
            .param(numbers())
            .example("mean([1, 2, 6])"),
        Command::effect("print", Family::Basics, "Prints values, small ones on one line.", print)
            .details("With --json, each value gets a line of its own.")
            .param(Param::new("x", Type::Any, "what to print").rest())
            .example("print(\"trees on 5 taxa:\", 3 * 5)"),
        Command::new("assert", Family::Basics, "Stops with an error unless a condition holds.", assert)
            .param(Param::new("condition", Type::OneOf(&[Kind::Bool, Kind::Verdict]), "what must hold"))
            .param(Param::new("message", Type::Text, "what to say if it does not").optional())
            .example("assert(1 + 1 == 2, \"arithmetic is broken\")"),
    ]
}

fn len(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    Ok(match (x.data(), x.taxa()) {
        (_, Some(taxa)) => taxa.len(),
        (Data::List(items), _) => items.len(),
        (Data::Text(text), _) => text.chars().count(),
        (Data::Trace(trace), _) => trace.steps.len(),
        (Data::Record, _) => x.attached().len(),
        _ => bail!("{} has no length", x.kind().phrase()),
    }
    .into())
}

fn round(call: &Call) -> Result<Value> {
    let x = call.get::<f64>("x")?;
    let scale = 10f64.powi(call.get::<usize>("digits")?.min(300) as i32);
    Ok(Some((x * scale).round() / scale).filter(|rounded| rounded.is_finite()).unwrap_or(x).into())
}

fn gathered(call: &Call) -> Result<Vec<f64>> {
    fn gather(value: &Value, numbers: &mut Vec<f64>) -> Result<()> {
        match value.data() {
            Data::Number(number) => numbers.push(*number),
            Data::List(items) => items.iter().try_for_each(|item| gather(item, numbers))?,
            Data::Nothing => {}
            _ => bail!("expected numbers, found {}", value.kind().phrase()),
        }
        Ok(())
    }
    let mut numbers = Vec::new();
    call.all("numbers").try_for_each(|value| gather(value, &mut numbers))?;
    Ok(numbers)
}

fn total(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |sum, number| sum + number)
}

fn no_numbers() -> Error {
    Error::invalid("at least one number is needed")
}

fn extreme(call: &Call, pick: fn(f64, f64) -> f64) -> Result<Value> {
    gathered(call)?.into_iter().reduce(pick).map(Value::from).ok_or_else(no_numbers)
}

fn mean(call: &Call) -> Result<Value> {
    let numbers = gathered(call)?;
    if numbers.is_empty() { Err(no_numbers()) } else { finite(total(&numbers) / numbers.len() as f64) }
}

fn print(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    shell.print(call.all("x").cloned().collect())?;
    Ok(Value::NOTHING)
}

fn assert(call: &Call) -> Result<Value> {
    let reason = match call.get::<Value>("condition")?.data() {
        Data::Bool(false) => None,
        Data::Verdict(verdict) if !verdict.holds => Some(verdict.reason.clone()),
        _ => return Ok(Value::NOTHING),
    };
    let said: Vec<String> =
        [Some("the assertion failed".to_owned()), call.optional("message")?, reason].into_iter().flatten().collect();
    Err(Error::invalid(said.join(": ")))
}
