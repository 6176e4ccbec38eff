//! Expressions, from the loosest operator to the tightest.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::separated_list0;
use nom::sequence::{preceded, terminated};

use super::{Failure, Grammar, MOST_DEPTH, NO_MATCH, Parsed, RECORD, fail};
use crate::error::Error;
use crate::lang::Span;
use crate::lang::ast::{Argument, BinaryOp, Comprehension, Expr, ExprKind, UnaryOp, Word};
use crate::named::Named;

const COMPARISONS: [BinaryOp; 7] = [
    BinaryOp::Equal,
    BinaryOp::NotEqual,
    BinaryOp::AtMost,
    BinaryOp::AtLeast,
    BinaryOp::Less,
    BinaryOp::Greater,
    BinaryOp::In,
];

type Rule = for<'a> fn(Grammar, &'a str) -> Parsed<'a, Expr>;

impl Grammar {
    pub(super) fn node(self, kind: ExprKind, span: Span) -> Result<Expr, Failure> {
        let depth = 1 + kind.operands().iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > MOST_DEPTH {
            let error = Error::limit(format!("this expression chains more than {MOST_DEPTH} operations"));
            return Err(fail(span, error.with_hint("bind a part of it to a name first")));
        }
        Ok(Expr { kind, span, depth })
    }

    pub(super) fn expression(self, input: &str) -> Parsed<'_, Expr> {
        self.chain(&[BinaryOp::Or], |grammar, input| grammar.chain(&[BinaryOp::And], Self::negation, input), input)
    }

    pub(super) fn required_expression(self, input: &str) -> Parsed<'_, Expr> {
        self.require("a value", |input| self.expression(input), input)
    }

    fn operator<'a>(self, operators: &[BinaryOp], input: &'a str) -> Option<(&'a str, BinaryOp)> {
        operators.iter().find_map(|&operator| value(operator, self.symbol(operator.name())).parse(input).ok())
    }

    /// Operands with operators between them, grouped from the left.
    fn chain<'a>(self, operators: &[BinaryOp], operand: Rule, input: &'a str) -> Parsed<'a, Expr> {
        let (mut rest, mut left) = operand(self, input)?;
        let mut joined = false;
        while let Some((after, operator)) = self.operator(operators, rest) {
            if joined && (COMPARISONS.contains(&operator) || operator == BinaryOp::Range) {
                let error = Error::invalid(format!("`{operator}` cannot be chained"));
                return Err(fail(self.span(self.skip(rest), after), error.with_hint("use brackets, or `and`")));
            }
            let (after, right) = self.require("a value", |input| operand(self, input), after)?;
            let span = left.span.to(right.span);
            (rest, left, joined) = (after, self.node(ExprKind::Binary(operator, Box::new([left, right])), span)?, true);
        }
        Ok((rest, left))
    }

    /// `operator` before what `same` parses, or else what `tighter` parses.
    fn prefixed(self, operator: UnaryOp, same: Rule, tighter: Rule, input: &str) -> Parsed<'_, Expr> {
        let Ok((after, _)) = self.symbol(operator.name())(input) else { return tighter(self, input) };
        let inner = self.nested(after, self.in_brackets)?;
        let (rest, operand) = self.require("a value", |input| same(inner, input), after)?;
        Ok((rest, self.node(ExprKind::Unary(operator, Box::new(operand)), self.span(self.skip(input), rest))?))
    }

    fn negation(self, input: &str) -> Parsed<'_, Expr> {
        self.prefixed(UnaryOp::Not, Self::negation, Self::comparison, input)
    }

    fn comparison(self, input: &str) -> Parsed<'_, Expr> {
        let (rest, left) = self.chain(&COMPARISONS, Self::pipeline, input)?;
        let Ok((after, _)) = (self.symbol("not"), self.symbol("in")).parse(rest) else { return Ok((rest, left)) };
        let (rest, right) = self.require("a value", |input| self.pipeline(input), after)?;
        let span = left.span.to(right.span);
        let membership = self.node(ExprKind::Binary(BinaryOp::In, Box::new([left, right])), span)?;
        Ok((rest, self.node(ExprKind::Unary(UnaryOp::Not, Box::new(membership)), span)?))
    }

    fn range(self, input: &str) -> Parsed<'_, Expr> {
        let (rest, range) = self.chain(&[BinaryOp::Range], Self::sum, input)?;
        let (ExprKind::Binary(BinaryOp::Range, ends), Ok((after, _))) = (&range.kind, self.symbol("by")(rest)) else {
            return Ok((rest, range));
        };
        let (rest, step) = self.require("a step", |input| self.sum(input), after)?;
        let [first, last] = (**ends).clone();
        let span = range.span.to(step.span);
        Ok((rest, self.node(ExprKind::SteppedRange(Box::new([first, last, step])), span)?))
    }

    fn pipeline(self, input: &str) -> Parsed<'_, Expr> {
        let (mut rest, mut piped) = self.range(input)?;
        let open = self.across_lines();
        while let Ok((after, _)) = open.symbol("|>")(rest) {
            let (after, command) = open.require("a command", |input| open.name(input), after)?;
            let (after, arguments) = opt(|input| self.arguments(input)).parse(after)?;
            let span = piped.span.to(self.span(after, after));
            let arguments = std::iter::once(Argument { name: None, value: piped }).chain(arguments.unwrap_or_default());
            (rest, piped) = self.suffixes(self.node(call(command, arguments.collect())?, span)?, after)?;
        }
        Ok((rest, piped))
    }

    fn sum(self, input: &str) -> Parsed<'_, Expr> {
        let product: Rule =
            |grammar, input| grammar.chain(&[BinaryOp::Multiply, BinaryOp::Divide], Self::signed, input);
        self.chain(&[BinaryOp::Add, BinaryOp::Subtract], product, input)
    }

    fn signed(self, input: &str) -> Parsed<'_, Expr> {
        self.prefixed(UnaryOp::Negate, Self::signed, Self::power, input)
    }

    fn power(self, input: &str) -> Parsed<'_, Expr> {
        let (rest, base) = self.atom(input).and_then(|(rest, atom)| self.suffixes(atom, rest))?;
        let Ok((after, _)) = self.symbol("^")(rest) else { return Ok((rest, base)) };
        let inner = self.nested(after, self.in_brackets)?;
        let (rest, exponent) = self.require("a value", |input| inner.signed(input), after)?;
        let span = base.span.to(exponent.span);
        Ok((rest, self.node(ExprKind::Binary(BinaryOp::Power, Box::new([base, exponent])), span)?))
    }

    /// The fields and indices that follow a value.
    fn suffixes(self, mut value: Expr, mut rest: &str) -> Parsed<'_, Expr> {
        loop {
            let start = value.span;
            let (after, kind) = if let Ok((after, _)) = self.symbol(".")(rest) {
                let (after, field) = self.require("a field's name", |input| self.word(input), after)?;
                (after, ExprKind::Field(Box::new(value), field))
            } else if let (after, Some(indices)) =
                opt(|input| self.bracketed(("[", "]"), Self::expression, input)).parse(rest)?
            {
                if indices.is_empty() {
                    return Err(fail(
                        self.span(self.skip(rest), after),
                        Error::invalid("these brackets need a position or a name"),
                    ));
                }
                (after, ExprKind::Index(std::iter::once(value).chain(indices).collect()))
            } else {
                return Ok((rest, value));
            };
            (rest, value) = (after, self.node(kind, start.to(self.span(after, after)))?);
        }
    }

    /// Items between brackets, with commas between them and perhaps one after.
    pub(super) fn bracketed<'a, T>(
        self,
        (open, close): (&'static str, &'static str),
        item: fn(Self, &'a str) -> Parsed<'a, T>,
        input: &'a str,
    ) -> Parsed<'a, Vec<T>> {
        let (rest, _) = self.symbol(open)(input)?;
        let inner = self.nested(rest, true)?;
        let (rest, items) = separated_list0(inner.symbol(","), |input| item(inner, input)).parse(rest)?;
        let (rest, comma) = if items.is_empty() { (rest, None) } else { opt(inner.symbol(",")).parse(rest)? };
        let wanted = if items.is_empty() || comma.is_some() { "a value" } else { "`,`" };
        let (rest, _) = inner.close(close, &format!("{wanted} or `{close}`"), self.skip(input), rest)?;
        Ok((rest, items))
    }

    fn arguments(self, input: &str) -> Parsed<'_, Vec<Argument>> {
        self.bracketed(("(", ")"), Self::argument, input)
    }

    fn argument(self, input: &str) -> Parsed<'_, Argument> {
        let (rest, name) = opt(terminated(|input| self.word(input), self.symbol("="))).parse(input)?;
        let (rest, value) = if name.is_some() { self.required_expression(rest)? } else { self.expression(rest)? };
        Ok((rest, Argument { name, value }))
    }

    fn atom(self, input: &str) -> Parsed<'_, Expr> {
        let input = self.skip(input);
        let (rest, kind) = alt((
            (|input| self.number(input)).map(ExprKind::Number),
            |input| self.string(input),
            |input| self.raw_string(input),
            value(ExprKind::Bool(true), self.symbol("true")),
            value(ExprKind::Bool(false), self.symbol("false")),
            |input| self.list(input),
            (|input| self.enclosed(("(", ")"), input)).map(|inner| inner.kind),
            |input| self.choice(input),
            |input| self.variable_or_call(input),
        ))
        .parse(input)?;
        Ok((rest, self.node(kind, self.span(input, rest))?))
    }

    /// Items between square brackets, or one comprehension.
    fn list(self, input: &str) -> Parsed<'_, ExprKind> {
        let (rest, mut entries) = self.bracketed(("[", "]"), Self::list_entry, input)?;
        match entries.iter().find(|(_, is_whole_list)| *is_whole_list) {
            None => Ok((rest, ExprKind::List(entries.into_iter().map(|(item, _)| item).collect()))),
            Some(_) if entries.len() == 1 => Ok((rest, entries.remove(0).0.kind)),
            Some((comprehension, _)) => {
                let error = Error::invalid("a comprehension needs square brackets of its own");
                Err(fail(comprehension.span, error.with_hint("`+` joins lists")))
            }
        }
    }

    /// An item, and whether `for` makes a whole list of it.
    fn list_entry(self, input: &str) -> Parsed<'_, (Expr, bool)> {
        let (rest, item) = self.expression(input)?;
        let (rest, Some((variable, items))) = opt(|input| self.loop_head(input)).parse(rest)? else {
            return Ok((rest, (item, false)));
        };
        let (rest, condition) =
            opt(preceded(self.symbol("if"), |input| self.required_expression(input))).parse(rest)?;
        let span = item.span.to(self.span(rest, rest));
        let kind = ExprKind::Comprehension(Box::new(Comprehension { item, variable, items, condition }));
        Ok((rest, (self.node(kind, span)?, true)))
    }

    /// `for x in xs`
    pub(super) fn loop_head(self, input: &str) -> Parsed<'_, (Word, Expr)> {
        let (rest, _) = self.symbol("for")(input)?;
        let (rest, variable) = self.require("a name, as in `for x in list`", |input| self.name(input), rest)?;
        let (rest, _) = self.require("`in`", self.symbol("in"), rest)?;
        let (rest, items) = self.required_expression(rest)?;
        Ok((rest, (variable, items)))
    }

    fn enclosed<'a>(self, (open, close): (&'static str, &'static str), input: &'a str) -> Parsed<'a, Expr> {
        let (rest, _) = self.symbol(open)(input)?;
        let inner = self.nested(rest, true)?;
        let (rest, expression) = inner.required_expression(rest)?;
        Ok((inner.close(close, &format!("`{close}`"), self.skip(input), rest)?.0, expression))
    }

    /// `if c { a } else { b }` as a value.
    fn choice(self, input: &str) -> Parsed<'_, ExprKind> {
        let (rest, _) = self.symbol("if")(input)?;
        let inner = self.nested(rest, self.in_brackets)?;
        let (rest, condition) = inner.required_expression(rest)?;
        let (rest, chosen) = inner.require("`{`", |input| inner.enclosed(("{", "}"), input), rest)?;
        let (rest, _) = inner.require("`else`", inner.across_lines().symbol("else"), rest)?;
        let further = |input| if inner.symbol("if")(input).is_ok() { inner.atom(input) } else { Err(NO_MATCH) };
        let (rest, other) = inner.require("`{`", alt((further, |input| inner.enclosed(("{", "}"), input))), rest)?;
        Ok((rest, ExprKind::Choose(Box::new([condition, chosen, other]))))
    }

    fn variable_or_call(self, input: &str) -> Parsed<'_, ExprKind> {
        let (rest, (name, arguments)) = (|input| self.name(input), opt(|input| self.arguments(input))).parse(input)?;
        Ok((
            rest,
            match arguments {
                Some(arguments) => call(name, arguments)?,
                None => ExprKind::Variable(name.text),
            },
        ))
    }
}

fn call(name: Word, arguments: Vec<Argument>) -> Result<ExprKind, Failure> {
    if name.text != RECORD {
        return Ok(ExprKind::Call(name, arguments));
    }
    let mut fields = Vec::<(Word, Expr)>::new();
    for Argument { name, value } in arguments {
        let unnamed = || Error::invalid("each field of a record needs a name").with_hint(r#"as in record(a=1, b="x")"#);
        let name = name.ok_or_else(|| fail(value.span, unnamed()))?;
        if name.text == "type" {
            return Err(fail(name.span, Error::invalid("every value has a `type` already").with_hint("try `kind`")));
        }
        if fields.iter().any(|(earlier, _)| earlier.text == name.text) {
            return Err(fail(name.span, Error::invalid(format!("`{}` is given twice", name.text))));
        }
        fields.push((name, value));
    }
    Ok(ExprKind::Record(fields))
}
