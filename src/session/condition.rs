//! The conditions of `where=`: expressions of the language whose variables are columns.
//!
//! A missing cell makes a comparison neither true nor false, and so does a date that is too vague to decide it.

use super::declaration::{Action, Call, Registry};
use super::provenance::Operation;
use super::value::{Data, Value, operators};
use crate::context::Context;
use crate::data::{Column, Entry, Metadata, Period, has_dates, period_of};
use crate::error::{Error, Result, bail};
use crate::lang::ast::{Argument, BinaryOp, Expr, ExprKind, Statement, StatementKind};
use crate::words::{exact, nearest};

/// A value for each row, or one for all. Nothing stands for what is unknown.
type Values = Vec<Value>;

/// How a condition spells a column: by its heading if that is a name, and else with `_` for all other characters.
pub(crate) fn column_word(heading: &str) -> String {
    let word = heading.replace(|c: char| !c.is_alphanumeric(), "_");
    if crate::lang::is_name(&word) { word } else { format!("column({})", crate::lang::quoted(heading)) }
}

/// Whether the condition holds, for each row.
pub(crate) fn rows_where(
    condition: &str,
    sheet: &Metadata,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Vec<bool>> {
    let holds = || {
        let statements = crate::lang::parse(condition).map_err(|syntax| syntax.error)?;
        let expression = match &statements[..] {
            [Statement { kind: StatementKind::Show(expression), .. }] => expression,
            [Statement { kind: StatementKind::Bind(..), .. }] => bail!("write `==` to compare, not `=`"),
            _ => bail!("expected one condition, such as `country == \"Peru\"`"),
        };
        let values = Rows { sheet, registry, cx }.evaluate(expression)?;
        values.iter().cycle().take(sheet.taxa().len()).map(|value| Ok(truth(value)? == Some(true))).collect()
    };
    holds().map_err(|error: Error| error.at("in `where`"))
}

fn is_unknown(value: &Value) -> bool {
    matches!(value.data(), Data::Nothing)
}

fn truth(value: &Value) -> Result<Option<bool>> {
    (!is_unknown(value)).then(|| operators::truth(value)).transpose()
}

fn verdict(truth: Option<bool>) -> Value {
    truth.map_or(Value::NOTHING, Value::from)
}

struct Rows<'a> {
    sheet: &'a Metadata,
    registry: &'static Registry,
    cx: &'a Context,
}

impl Rows<'_> {
    /// The column that an expression names, if it names one.
    fn column(&self, expression: &Expr) -> Option<Result<Column>> {
        match &expression.kind {
            ExprKind::Variable(word) => {
                let mut headings = self.sheet.columns().chain([self.sheet.key()]);
                let heading = self.sheet.position(word).map(|_| word.as_str());
                let heading = heading.or_else(|| headings.find(|heading| column_word(heading) == *word));
                let is_cell = || {
                    (0..self.sheet.columns().len())
                        .any(|column| self.sheet.entries(column).any(|entry| entry.text().as_deref() == Some(word)))
                };
                let with_hint = |error: Error| {
                    if is_cell() { error.with_hint(format!("text goes in quotes: \"{word}\"")) } else { error }
                };
                Some(self.sheet.named(heading.unwrap_or(word)).map_err(with_hint))
            }
            ExprKind::Call(name, arguments) if name.text == "column" => Some(match &arguments[..] {
                [Argument { value: Expr { kind: ExprKind::Text(heading), .. }, .. }] => self.sheet.named(heading),
                _ => Err(Error::invalid("`column` takes a heading in quotes here")),
            }),
            _ => None,
        }
    }

    fn evaluate(&self, expression: &Expr) -> Result<Values> {
        if let Some(column) = self.column(expression) {
            return Ok(column?.entries.iter().map(Value::from).collect());
        }
        let operands = expression.kind.operands();
        let operation = match &expression.kind {
            ExprKind::Number(number) => return Ok(vec![(*number).into()]),
            ExprKind::Bool(truth) => return Ok(vec![(*truth).into()]),
            ExprKind::Text(text) => return Ok(vec![text.as_str().into()]),
            ExprKind::Call(name, arguments) => return self.call(&name.text, arguments),
            ExprKind::Binary(operator, sides) => return self.binary(*operator, sides),
            ExprKind::Unary(operator, _) => Operation::Unary(*operator),
            ExprKind::List(_) => Operation::List,
            ExprKind::Index(_) => Operation::Index,
            ExprKind::Template(_) => Operation::Template,
            _ => bail!("a condition may hold columns, numbers, strings, lists, operators and simple commands"),
        };
        self.where_known(&self.all(operands)?, |inputs| operation.apply(inputs, self.cx))
    }

    fn all<'e>(&self, expressions: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Values>> {
        expressions.into_iter().map(|expression| self.evaluate(expression)).collect()
    }

    fn each_row(&self, operands: &[Values], mut work: impl FnMut(&[Value]) -> Result<Value>) -> Result<Values> {
        let rows = operands.iter().map(Vec::len).max().unwrap_or(1);
        let one = |row: usize| {
            self.cx.check()?;
            let inputs: Vec<Value> = operands.iter().map(|values| values[row % values.len()].clone()).collect();
            let place = |error: Error| error.at(format_args!("for `{}`", self.sheet.taxa().name(row)));
            work(&inputs).map_err(|error| if rows > 1 { place(error) } else { error })
        };
        (0..rows).map(one).collect()
    }

    fn where_known(&self, operands: &[Values], mut work: impl FnMut(&[Value]) -> Result<Value>) -> Result<Values> {
        self.each_row(operands, |inputs| if inputs.iter().any(is_unknown) { Ok(Value::NOTHING) } else { work(inputs) })
    }

    fn call(&self, name: &str, arguments: &[Argument]) -> Result<Values> {
        let operands = || self.all(arguments.iter().map(|argument| &argument.value));
        if name == "missing" && arguments.len() == 1 {
            return self.each_row(&operands()?, |inputs| Ok(is_unknown(&inputs[0]).into()));
        }
        let Some((command, Action::Pure(run))) = self.registry.get(name).map(|command| (command, command.action))
        else {
            return Err(Error::invalid(format!("`{name}` cannot be used in a condition"))
                .with_hint("`missing`, `column` and the commands of `help basics` can")
                .suggesting(name, self.registry.names().chain(["missing", "column"])));
        };
        let names: Vec<Option<&str>> = arguments.iter().map(|argument| Some(&*argument.name.as_ref()?.text)).collect();
        let params = command.assign(&names).map_err(|(_, error)| error)?;
        self.where_known(&operands()?, |inputs| {
            let given = params
                .iter()
                .zip(inputs)
                .map(|(param, input)| param.check(name, input).map(|()| (param.name, input.clone())));
            run(&Call::new(command.name, &command.params, given.collect::<Result<_>>()?, self.cx))
        })
    }

    fn binary(&self, operator: BinaryOp, sides: &[Expr; 2]) -> Result<Values> {
        use BinaryOp::*;
        if is_unquoted_date(operator, sides) {
            bail!("a date goes in quotes, as in `date >= \"2020-03-01\"`; without them it is arithmetic");
        }
        let operands = self.all(sides)?;
        match operator {
            And | Or => self.each_row(&operands, |inputs| {
                let (decisive, both) = (Some(operator == Or), [truth(&inputs[0])?, truth(&inputs[1])?]);
                Ok(verdict(if both.contains(&decisive) { decisive } else { both[0].and(both[1]) }))
            }),
            Equal | NotEqual | Less | AtMost | Greater | AtLeast | In => self.compare(operator, sides, &operands),
            _ => self.where_known(&operands, |inputs| operators::binary(operator, &inputs[0], &inputs[1], self.cx)),
        }
    }

    fn dates(&self, column: &Column) -> Result<Vec<Option<Period>>> {
        self.sheet.periods(column)
    }

    /// The comparison of a column with a constant, if it is one of dates.
    fn compare_with_dates(&self, operator: BinaryOp, column: &Column, constant: &Value) -> Result<Option<Values>> {
        let (operator, constants) = match (operator, constant.as_list()) {
            (BinaryOp::In, Some(items)) => (BinaryOp::Equal, items),
            _ => (operator, std::slice::from_ref(constant)),
        };
        let wanted =
            constants.iter().map(|constant| date_to_compare(column, constant)).collect::<Option<Result<Vec<_>>>>();
        let Some(wanted) = wanted.filter(|_| operator != BinaryOp::In && !constants.is_empty()).transpose()? else {
            return Ok(None);
        };
        let compare = |date: Period| {
            let truths: Vec<Option<bool>> =
                wanted.iter().map(|&period| compare_dates(operator, date, period)).collect();
            if truths.contains(&Some(true)) { Some(true) } else { (!truths.contains(&None)).then_some(false) }
        };
        Ok(Some(self.dates(column)?.into_iter().map(|date| verdict(date.and_then(compare))).collect()))
    }

    fn compare(&self, operator: BinaryOp, sides: &[Expr; 2], operands: &[Values]) -> Result<Values> {
        let is_constant = |side: usize| operands[side].len() == 1;
        let columns = [self.column(&sides[0]).transpose()?, self.column(&sides[1]).transpose()?];
        let with_constant = match &columns {
            [Some(a), Some(b)] if operator != BinaryOp::In && (has_dates(a) || has_dates(b)) => {
                let compare = |(a, b): (Period, Period)| {
                    let is_decided = b.is_exact() || a.latest < b.earliest || b.latest < a.earliest;
                    compare_dates(operator, a, b).filter(|_| is_decided)
                };
                let pairs = self.dates(a)?.into_iter().zip(self.dates(b)?);
                return Ok(pairs.map(|(a, b)| verdict(a.zip(b).and_then(compare))).collect());
            }
            [Some(column), None] if is_constant(1) => Some((operator, column, &operands[1][0])),
            [None, Some(column)] if is_constant(0) && operator != BinaryOp::In => {
                Some((mirrored(operator), column, &operands[0][0]))
            }
            _ => None,
        };
        if let Some((operator, column, constant)) = with_constant {
            if let Some(values) = self.compare_with_dates(operator, column, constant)? {
                return Ok(values);
            }
            if matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::In) {
                self.warn_of_absent_values(column, constant, operator);
            }
        }
        let mut stray = None;
        let values = self.where_known(operands, |inputs| {
            if let (BinaryOp::In, Some(items)) = (operator, inputs[1].as_list()) {
                let is_equal = |item| alike(&inputs[0], item).is_some_and(|[a, b]| operators::equal(&a, &b));
                return Ok(items.iter().any(is_equal).into());
            }
            match alike(&inputs[0], &inputs[1]) {
                Some([a, b]) => operators::binary(operator, &a, &b, self.cx),
                None => {
                    stray = inputs
                        .iter()
                        .find_map(Value::as_str)
                        .map(str::to_owned)
                        .filter(|_| stray.is_none())
                        .or(stray.take());
                    Ok(Value::NOTHING)
                }
            }
        })?;
        match stray {
            Some(text) if values.iter().all(is_unknown) => {
                bail!("`{text}` is no number, so it cannot be compared with one")
            }
            Some(text) => self.cx.warn(format!("cells that are no number, such as `{text}`, were taken as missing")),
            None => {}
        }
        Ok(values)
    }

    /// A misspelt value would otherwise just match nothing.
    fn warn_of_absent_values(&self, column: &Column, constant: &Value, operator: BinaryOp) {
        let cells = || {
            column.entries.iter().filter_map(|entry| if let Entry::Text(text) = entry { Some(&**text) } else { None })
        };
        let single = if operator == BinaryOp::In { &[] } else { std::slice::from_ref(constant) };
        for text in constant.as_list().unwrap_or(single).iter().filter_map(Value::as_str) {
            if cells().next().is_some() && !cells().any(|cell| cell == text) {
                let near = nearest(text, cells()).map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                self.cx.warn(format!("no taxon has `{text}` in the column `{}`{near}", column.name));
            }
        }
    }
}

/// Such as `2020-03` or `03/01/2020`, typed without spaces.
fn is_unquoted_date(operator: BinaryOp, [left, right]: &[Expr; 2]) -> bool {
    let is_number = |expression: &Expr| matches!(expression.kind, ExprKind::Number(_));
    let has_its_form = match (&left.kind, &right.kind) {
        (ExprKind::Number(1000.0..3000.0), ExprKind::Number(..13.0)) => true,
        (ExprKind::Binary(first, parts), ExprKind::Number(_)) => *first == operator && parts.iter().all(is_number),
        _ => false,
    };
    has_its_form && matches!(operator, BinaryOp::Subtract | BinaryOp::Divide) && left.span.end + 1 == right.span.start
}

/// Text that is compared with a number counts as the number that it spells, if it spells one.
fn alike(a: &Value, b: &Value) -> Option<[Value; 2]> {
    let number = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::from);
    Some(match (a.data(), b.data()) {
        (Data::Text(text), Data::Number(_)) => [number(text)?, b.clone()],
        (Data::Number(_), Data::Text(text)) => [a.clone(), number(text)?],
        _ => [a.clone(), b.clone()],
    })
}

/// The constant as a period, where it or the column shows that dates are compared.
fn date_to_compare(column: &Column, constant: &Value) -> Option<Result<Period>> {
    let text = constant.as_str().map(str::to_owned).or_else(|| constant.as_number().map(exact))?;
    let has_numbers = column.entries.iter().any(|entry| matches!(entry, Entry::Number(_)));
    let is_spelt_date = has_numbers && text.parse::<f64>().is_err() && period_of(&text).is_ok();
    (is_spelt_date || has_dates(column)).then(|| period_of(&text))
}

fn mirrored(operator: BinaryOp) -> BinaryOp {
    match operator {
        BinaryOp::Less => BinaryOp::Greater,
        BinaryOp::AtMost => BinaryOp::AtLeast,
        BinaryOp::Greater => BinaryOp::Less,
        BinaryOp::AtLeast => BinaryOp::AtMost,
        same => same,
    }
}

/// A date equals a period that it lies within.
fn compare_dates(operator: BinaryOp, date: Period, period: Period) -> Option<bool> {
    let decided = |surely: bool, surely_not: bool| (surely || surely_not).then_some(surely);
    let before = decided(date.latest < period.earliest, date.earliest >= period.earliest);
    let after = decided(date.earliest > period.latest, date.latest <= period.latest);
    let within = decided([before, after] == [Some(false); 2], before == Some(true) || after == Some(true));
    match operator {
        BinaryOp::Less => before,
        BinaryOp::AtLeast => before.map(|truth| !truth),
        BinaryOp::Greater => after,
        BinaryOp::AtMost => after.map(|truth| !truth),
        BinaryOp::Equal => within,
        _ => within.map(|truth| !truth),
    }
}
