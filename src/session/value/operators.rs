//! Arithmetic, comparisons, lists and strings.

use super::{Data, Kind, Value, cellwise};
use crate::context::{Context, memory};
use crate::error::{Error, Result, bail};
use crate::formats::newick;
use crate::lang::ast::{BinaryOp, UnaryOp};
use crate::words::{exact, rounded};

/// The most items of a range, or of two joined lists.
const MOST_ITEMS: usize = 10_000_000;
/// The most bytes of a string that the language builds.
const LONGEST_TEXT: usize = 1 << 30;
/// How deeply lists may hold lists.
const MOST_LIST_DEPTH: usize = 64;

pub(in crate::session) fn truth(value: &Value) -> Result<bool> {
    match value.data() {
        Data::Bool(truth) => Ok(*truth),
        Data::Verdict(verdict) => Ok(verdict.holds),
        _ => bail!("expected true or false, found {}", value.kind().phrase()),
    }
}

pub(in crate::session) fn unary(operator: UnaryOp, operand: &Value, cx: &Context) -> Result<Value> {
    match (operator, operand.as_number()) {
        (UnaryOp::Not, _) => Ok((!truth(operand)?).into()),
        (UnaryOp::Negate, Some(number)) => Ok((0.0 - number).into()),
        (UnaryOp::Negate, None) if has_cells(operand) => cellwise::apply(operand, |cell| -cell, &rounded, cx),
        (UnaryOp::Negate, None) => bail!("`-` needs a number, not {}", operand.kind().phrase()),
    }
}

pub(in crate::session) fn binary(operator: BinaryOp, left: &Value, right: &Value, cx: &Context) -> Result<Value> {
    use BinaryOp::*;
    let spell = |a: f64, b: f64| format!("{} {operator} {}", bracketed(a), bracketed(b));
    let is_cellwise = [(left, right), (right, left)]
        .iter()
        .any(|(one, other)| has_cells(one) && [Kind::Number, one.kind()].contains(&other.kind()));
    let ordered = |order: std::cmp::Ordering| match operator {
        Less => order.is_lt(),
        AtMost => order.is_le(),
        Greater => order.is_gt(),
        _ => order.is_ge(),
    };
    Ok(match (operator, left.data(), right.data()) {
        (Or, ..) => (truth(left)? || truth(right)?).into(),
        (And, ..) => (truth(left)? && truth(right)?).into(),
        (Equal | NotEqual, ..) if comparable(left.kind(), right.kind()) => {
            (equal(left, right) == (operator == Equal)).into()
        }
        (Less | AtMost | Greater | AtLeast, Data::Number(a), Data::Number(b)) => {
            ordered((a + 0.0).total_cmp(&(b + 0.0))).into()
        }
        (Less | AtMost | Greater | AtLeast, Data::Text(a), Data::Text(b)) => ordered(a.cmp(b)).into(),
        (Range, Data::Number(first), Data::Number(last)) => range(*first, *last)?,
        (Divide, Data::Number(_), Data::Number(0.0)) => bail!("division by zero"),
        (Add, Data::Number(a), Data::Number(b)) => finite(a + b)?,
        (Subtract, Data::Number(a), Data::Number(b)) => finite(a - b)?,
        (Multiply, Data::Number(a), Data::Number(b)) => finite(a * b)?,
        (Divide, Data::Number(a), Data::Number(b)) => finite(a / b)?,
        (Power, &Data::Number(a), &Data::Number(b)) => match a.powf(b) {
            power if power.is_finite() => power.into(),
            power => return Err(cellwise::unusable(spell(a, b), power)),
        },
        (Add, ..) if is_cellwise => cellwise::combine(left, right, |a, b| a + b, &spell, cx)?,
        (Subtract, ..) if is_cellwise => cellwise::combine(left, right, |a, b| a - b, &spell, cx)?,
        (Multiply, ..) if is_cellwise => cellwise::combine(left, right, |a, b| a * b, &spell, cx)?,
        (Divide, ..) if is_cellwise => cellwise::combine(left, right, |a, b| a / b, &spell, cx)?,
        (Power, _, Data::Number(2.0)) if is_cellwise => cellwise::combine(left, right, |a, _| a * a, &spell, cx)?,
        (Power, ..) if is_cellwise => cellwise::combine(left, right, f64::powf, &spell, cx)?,
        (In, _, Data::List(items)) => items.iter().any(|item| equal(item, left)).into(),
        (In, Data::Text(part), Data::Text(text)) => text.contains(&**part).into(),
        (In, Data::Text(name), _) if right.taxa().is_some() => {
            right.taxa().and_then(|taxa| taxa.position(name)).is_some().into()
        }
        (Add, Data::Text(_), Data::Text(_)) => template(&[left.clone(), right.clone()], cx)?,
        (Add, Data::List(a), Data::List(b)) => {
            require_items((a.len() + b.len()) as f64)?;
            Value::list(a.iter().chain(b.iter()).cloned())
        }
        _ => {
            let error = Error::invalid(format!(
                "`{operator}` cannot take {} and {}",
                left.kind().phrase(),
                right.kind().phrase()
            ));
            let has = |kind| [left.kind(), right.kind()].contains(&kind);
            return Err(match operator {
                Add if has(Kind::Text) => error.with_hint("\"text ${x}\" puts a value into a string"),
                Add | Subtract | Multiply | Divide | Power if has(Kind::List) && has(Kind::Number) => {
                    let [a, b] = [left, right].map(|side| side.as_number().map_or("x".to_owned(), bracketed));
                    error.with_hint(format!("`[{a} {operator} {b} for x in xs]` works on each item"))
                }
                _ => error,
            });
        }
    })
}

fn has_cells(value: &Value) -> bool {
    matches!(value.kind(), Kind::Table | Kind::Distances)
}

fn bracketed(number: f64) -> String {
    if number < 0.0 { format!("({})", rounded(number)) } else { rounded(number) }
}

pub(crate) fn finite(number: f64) -> Result<Value> {
    if number.is_finite() { Ok(number.into()) } else { Err(Error::limit("the result is too large for a number")) }
}

fn require_items(count: f64) -> Result<()> {
    if count > MOST_ITEMS as f64 {
        return Err(Error::limit(format!("this list would have {} items; the limit is {MOST_ITEMS}", rounded(count))));
    }
    memory::require(count as u128 * size_of::<Value>() as u128, format_args!("a list of {count} items"))
}

/// Both ends are included, and the range is empty when `last` comes before `first`.
fn range(first: f64, last: f64) -> Result<Value> {
    if let Some(end) = [first, last].into_iter().find(|end| end.fract() != 0.0) {
        bail!("the ends of a range are whole numbers, not {}", exact(end));
    }
    let count = (last - first + 1.0).max(0.0);
    require_items(count)?;
    Ok(Value::list((0..count as usize).map(|offset| first + offset as f64)))
}

/// `first..last by step`. The last number is in it if the steps reach it, but for rounding.
pub(in crate::session) fn stepped_range([first, last, step]: [&Value; 3]) -> Result<Value> {
    let number = |value: &Value| {
        value.as_number().ok_or_else(|| Error::invalid(format!("a range takes numbers, not {}", value.kind().phrase())))
    };
    let (first, last, step) = (number(first)?, number(last)?, number(step)?);
    if step == 0.0 {
        bail!("the step of a range cannot be 0");
    }
    let count = (((last - first) / step + 1e-9).floor() + 1.0).max(0.0);
    require_items(count)?;
    // Counting in the last decimal gives 0.3, where three steps of 0.1 are a little more.
    let is_whole_at = |scale: &f64| [first, step].iter().all(|number| (number * scale).round() / scale == *number);
    let scale = (0..12).map(|decimals| 10_f64.powi(decimals)).find(is_whole_at);
    let nth = |offset: usize| match scale {
        Some(scale) => ((first * scale).round() + offset as f64 * (step * scale).round()) / scale,
        None => first + offset as f64 * step,
    };
    Ok(Value::list((0..count as usize).map(nth)))
}

/// Fails unless values may go into one more list or record. Lists that share lists can be vast.
fn require_shallow(items: &[Value]) -> Result<()> {
    fn count<'a>(mut items: impl Iterator<Item = &'a Value>, depth: usize, total: usize) -> Option<usize> {
        (depth <= MOST_LIST_DEPTH).then_some(())?;
        items.try_fold(total, |total, item| match item.data() {
            _ if total >= 10 * MOST_ITEMS => None,
            Data::List(inner) => count(inner.iter(), depth + 1, total + 1),
            Data::Record => count(item.attached().values(), depth + 1, total + 1),
            _ => Some(total + 1),
        })
    }
    count(items.iter(), 1, 0).map(drop).ok_or_else(|| {
        Error::limit(format!("lists may nest {MOST_LIST_DEPTH} deep, and hold {} items in all", 10 * MOST_ITEMS))
    })
}

pub(in crate::session) fn list(items: &[Value]) -> Result<Value> {
    require_shallow(items).map(|()| Value::list(items.iter().cloned()))
}

pub(in crate::session) fn record(names: &[String], fields: &[Value]) -> Result<Value> {
    require_shallow(fields)?;
    Ok(names.iter().zip(fields).fold(Value::record(), |record, (name, field)| record.with(name, field.clone())))
}

pub(crate) fn template(parts: &[Value], cx: &Context) -> Result<Value> {
    let mut text = String::new();
    for part in parts {
        append(part, &mut text, cx)?;
    }
    Ok(text.into())
}

fn append(value: &Value, text: &mut String, cx: &Context) -> Result<()> {
    cx.check()?;
    match value.data() {
        Data::Nothing => text.push_str("NA"),
        Data::Bool(truth) => text.push_str(&truth.to_string()),
        Data::Number(number) => text.push_str(&crate::words::significant(*number, 12)),
        Data::Text(inner) => {
            require_text_room(text, inner.len())?;
            text.push_str(inner);
        }
        Data::Tree(tree) => text.push_str(&newick::write(tree)),
        Data::List(items) => {
            text.push('[');
            for (position, item) in items.iter().enumerate() {
                text.push_str(if position > 0 { ", " } else { "" });
                append(item, text, cx)?;
            }
            text.push(']');
        }
        _ => {
            let error = Error::invalid(format!("{} cannot be put into a string", value.kind().phrase()));
            return Err(error.with_hint("put in one of its fields, such as `${x.names}`"));
        }
    }
    require_text_room(text, 32)
}

/// Makes room for so many more bytes, unless the string would outgrow the limit or the memory.
pub(crate) fn require_text_room(text: &mut String, more: usize) -> Result<()> {
    let length = text.len().saturating_add(more);
    if length > LONGEST_TEXT {
        return Err(Error::limit("this string would be longer than the limit of 1 GiB"));
    }
    if length > text.capacity() {
        // Its buffer may double, and the value is a copy of it.
        memory::require(3 * length as u128, "this string")?;
        text.reserve(more);
    }
    Ok(())
}

/// Comparing unlike kinds is a slip, except with a cell that may be missing.
fn comparable(a: Kind, b: Kind) -> bool {
    let has_equality = |kind| !matches!(kind, Kind::Trace | Kind::Figure);
    a == b && has_equality(a) || a == Kind::Nothing || b == Kind::Nothing
}

pub(crate) fn equal(left: &Value, right: &Value) -> bool {
    match (left.data(), right.data()) {
        (Data::Nothing, Data::Nothing) => true,
        (Data::Bool(a), Data::Bool(b)) => a == b,
        (Data::Number(a), Data::Number(b)) => a == b,
        (Data::Text(a), Data::Text(b)) => a == b,
        (Data::List(a), Data::List(b)) => a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| equal(a, b)),
        (Data::Alignment(a), Data::Alignment(b)) => a == b,
        (Data::Sequences(a), Data::Sequences(b)) => a == b,
        (Data::Distances(a), Data::Distances(b)) => a == b,
        (Data::Table(a), Data::Table(b)) => a == b,
        (Data::Metadata(a), Data::Metadata(b)) => a == b,
        (Data::Profiles(a), Data::Profiles(b)) => a == b,
        (Data::Tree(a), Data::Tree(b)) => a == b,
        (Data::Graph(a), Data::Graph(b)) => a == b,
        (Data::Clustering(a), Data::Clustering(b)) => a == b,
        (Data::Verdict(a), Data::Verdict(b)) => a == b,
        (Data::Record, Data::Record) => {
            let (a, b) = (left.attached(), right.attached());
            a.len() == b.len() && a.iter().all(|(name, a)| b.get(name).is_some_and(|b| equal(a, b)))
        }
        _ => false,
    }
}
