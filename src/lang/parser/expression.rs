//! Expressions, from the loosest operator to the tightest.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::separated_list0;
use nom::sequence::terminated;

use super::{Failure, Grammar, MOST_DEPTH, NO_MATCH, Parsed, fail};
use crate::error::Error;
use crate::lang::Span;
use crate::lang::ast::{Argument, BinaryOp, Expr, ExprKind, UnaryOp};
use crate::named::Named;

const COMPARISONS: [BinaryOp; 6] =
    [BinaryOp::Equal, BinaryOp::NotEqual, BinaryOp::AtMost, BinaryOp::AtLeast, BinaryOp::Less, BinaryOp::Greater];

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
        self.prefixed(
            UnaryOp::Not,
            Self::negation,
            |grammar, input| grammar.chain(&COMPARISONS, Self::pipeline, input),
            input,
        )
    }

    fn pipeline(self, input: &str) -> Parsed<'_, Expr> {
        let (mut rest, mut piped) = self.chain(&[BinaryOp::Range], Self::sum, input)?;
        let open = self.across_lines();
        while let Ok((after, _)) = open.symbol("|>")(rest) {
            let (after, command) = open.require("a command", |input| open.name(input), after)?;
            let (after, arguments) = opt(|input| self.arguments(input)).parse(after)?;
            let span = piped.span.to(self.span(after, after));
            let arguments = std::iter::once(Argument { name: None, value: piped }).chain(arguments.unwrap_or_default());
            (rest, piped) = self.suffixes(self.node(ExprKind::Call(command, arguments.collect()), span)?, after)?;
        }
        Ok((rest, piped))
    }

    fn sum(self, input: &str) -> Parsed<'_, Expr> {
        let product: Rule =
            |grammar, input| grammar.chain(&[BinaryOp::Multiply, BinaryOp::Divide], Self::signed, input);
        self.chain(&[BinaryOp::Add, BinaryOp::Subtract], product, input)
    }

    fn signed(self, input: &str) -> Parsed<'_, Expr> {
        let postfix: Rule = |grammar, input| grammar.atom(input).and_then(|(rest, atom)| grammar.suffixes(atom, rest));
        self.prefixed(UnaryOp::Negate, Self::signed, postfix, input)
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
    fn bracketed<'a, T>(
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
            (|input| self.bracketed(("[", "]"), Self::expression, input)).map(ExprKind::List),
            (|input| self.enclosed(("(", ")"), input)).map(|inner| inner.kind),
            |input| self.choice(input),
            |input| self.variable_or_call(input),
        ))
        .parse(input)?;
        Ok((rest, self.node(kind, self.span(input, rest))?))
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
                Some(arguments) => ExprKind::Call(name, arguments),
                None => ExprKind::Variable(name.text),
            },
        ))
    }
}
