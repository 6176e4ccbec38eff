//! Arithmetic, comparisons, lists and strings.

use super::{Data, Kind, Value};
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

pub(in crate::session) fn unary(operator: UnaryOp, operand: &Value) -> Result<Value> {
    match (operator, operand.as_number()) {
        (UnaryOp::Not, _) => Ok((!truth(operand)?).into()),
        (UnaryOp::Negate, Some(number)) => Ok((0.0 - number).into()),
        (UnaryOp::Negate, None) => bail!("`-` needs a number, not {}", operand.kind().phrase()),
    }
}

pub(in crate::session) fn binary(operator: BinaryOp, left: &Value, right: &Value) -> Result<Value> {
    use BinaryOp::{Add, And, AtLeast, AtMost, Divide, Equal, Greater, Less, Multiply, NotEqual, Or, Range, Subtract};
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
        (Add, Data::Text(_), Data::Text(_)) => template(&[left.clone(), right.clone()])?,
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
            let joins_text = operator == Add && [left.kind(), right.kind()].contains(&Kind::Text);
            return Err(if joins_text { error.with_hint("\"text ${x}\" puts a value into a string") } else { error });
        }
    })
}

pub(crate) fn finite(number: f64) -> Result<Value> {
    if number.is_finite() { Ok(number.into()) } else { Err(Error::limit("the result is too large for a number")) }
}

fn require_items(count: f64) -> Result<()> {
    if count > MOST_ITEMS as f64 {
        return Err(Error::limit(format!("this list would have {} items; the limit is {MOST_ITEMS}", rounded(count))));
    }
    Ok(())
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

pub(in crate::session) fn list(items: &[Value]) -> Result<Value> {
    /// The items at all depths, or `None` past a limit. Lists that share lists can be vast.
    fn count(items: &[Value], depth: usize, mut total: usize) -> Option<usize> {
        total += items.len();
        if depth > MOST_LIST_DEPTH || total > 10 * MOST_ITEMS {
            return None;
        }
        items.iter().filter_map(Value::as_list).try_fold(total, |total, inner| count(inner, depth + 1, total))
    }
    match count(items, 1, 0) {
        Some(_) => Ok(Value::list(items.iter().cloned())),
        None => Err(Error::limit(format!(
            "lists may nest {MOST_LIST_DEPTH} deep, and hold {} items in all",
            10 * MOST_ITEMS
        ))),
    }
}

pub(in crate::session) fn template(parts: &[Value]) -> Result<Value> {
    let mut text = String::new();
    for part in parts {
        append(part, &mut text)?;
    }
    Ok(text.into())
}

fn append(value: &Value, text: &mut String) -> Result<()> {
    match value.data() {
        Data::Nothing => text.push_str("NA"),
        Data::Bool(truth) => text.push_str(&truth.to_string()),
        Data::Number(number) => text.push_str(&crate::words::significant(*number, 12)),
        Data::Text(inner) => text.push_str(inner),
        Data::Tree(tree) => text.push_str(&newick::write(tree)),
        Data::List(items) => {
            text.push('[');
            for (position, item) in items.iter().enumerate() {
                text.push_str(if position > 0 { ", " } else { "" });
                append(item, text)?;
            }
            text.push(']');
        }
        _ => {
            let error = Error::invalid(format!("{} cannot be put into a string", value.kind().phrase()));
            return Err(error.with_hint("put in one of its fields, such as `${x.names}`"));
        }
    }
    if text.len() > LONGEST_TEXT {
        return Err(Error::limit("this string would be longer than the limit of 1 GiB"));
    }
    Ok(())
}

/// Comparing unlike kinds is a slip, except with a cell that may be missing.
fn comparable(a: Kind, b: Kind) -> bool {
    let has_equality = |kind| !matches!(kind, Kind::Trace | Kind::Figure);
    a == b && has_equality(a) || a == Kind::Nothing || b == Kind::Nothing
}

pub(in crate::session) fn equal(left: &Value, right: &Value) -> bool {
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
