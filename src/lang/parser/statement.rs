//! Statements and blocks.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, peek, value};
use nom::multi::{many0_count, many1};
use nom::sequence::{delimited, preceded, terminated};

use super::{Grammar, NO_MATCH, Parsed, fail};
use crate::error::Error;
use crate::lang::ast::{Expr, ExprKind, Statement, StatementKind, Word};

impl Grammar {
    /// Statements up to whatever is none, with the separators and space after them.
    pub(super) fn statements(self, mut rest: &str) -> Parsed<'_, Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            let start = self.skip(many0_count(alt((self.symbol("\n"), self.symbol(";")))).parse(rest)?.0);
            let (after, Some(kind)) = opt(|input| self.statement(input)).parse(start)? else {
                return Ok((start, statements));
            };
            if self.end(after).is_err() {
                return Err(self.unexpected_tail(&kind, self.skip(after)));
            }
            statements.push(Statement { kind, span: self.span(start, after) });
            rest = after;
        }
    }

    /// `load "x"` is a likelier slip than two values in a row.
    fn unexpected_tail(self, kind: &StatementKind, tail: &str) -> super::Failure {
        match (kind, self.expression(tail)) {
            (StatementKind::Show(Expr { kind: ExprKind::Variable(name), .. }), Ok((rest, _))) => {
                let error = Error::invalid("expected the end of the statement, found a value");
                fail(
                    self.span(tail, rest),
                    error.with_hint(match name.as_str() {
                        "return" => "the result of a function is the value of its last statement".to_owned(),
                        _ => format!("a command takes brackets: `{name}(...)`"),
                    }),
                )
            }
            _ => self.expected("the end of the statement", tail),
        }
    }

    /// Matches, without consuming it, what may follow a statement.
    fn end(self, input: &str) -> Parsed<'_, ()> {
        match self.skip(input).chars().next() {
            None | Some('\n' | ';' | '}') => Ok((input, ())),
            Some(_) => Err(NO_MATCH),
        }
    }

    fn statement(self, input: &str) -> Parsed<'_, StatementKind> {
        alt((
            |input| self.binding(input),
            |input| self.definition(input),
            |input| self.for_loop(input),
            |input| self.conditional(input),
            |input| self.session_command(input),
            (|input| self.expression(input)).map(shown_or_viewed),
        ))
        .parse(input)
    }

    fn binding(self, input: &str) -> Parsed<'_, StatementKind> {
        let (rest, name) = terminated(|input| self.word(input), self.symbol("=")).parse(input)?;
        let (rest, value) = self.required_expression(rest)?;
        Ok((rest, StatementKind::Bind(bindable(name)?, value)))
    }

    pub(super) fn block(self, input: &str) -> Parsed<'_, Vec<Statement>> {
        let opening = self.across_lines().skip(input);
        let (rest, _) = self.require("`{`", self.symbol("{"), opening)?;
        let inner = self.nested(rest, false)?;
        let (rest, statements) = inner.statements(rest)?;
        Ok((inner.close("}", "a statement or `}`", opening, rest)?.0, statements))
    }

    fn for_loop(self, input: &str) -> Parsed<'_, StatementKind> {
        let (rest, ((variable, items), body)) =
            (|input| self.loop_head(input), |input| self.block(input)).parse(input)?;
        Ok((rest, StatementKind::For { variable, items, body }))
    }

    fn conditional(self, input: &str) -> Parsed<'_, StatementKind> {
        let branch =
            || preceded(self.symbol("if"), (|input| self.required_expression(input), |input| self.block(input)));
        let otherwise = || self.across_lines().symbol("else");
        let further = nom::multi::many0(preceded(otherwise(), branch()));
        let last = opt(preceded(otherwise(), |input| self.block(input)));
        let (rest, (first, further, last)) = (branch(), further, last).parse(input)?;
        let branches = std::iter::once(first).chain(further).collect();
        Ok((rest, StatementKind::If { branches, otherwise: last.unwrap_or_default() }))
    }

    /// What `inner` parses, with or without round brackets, as all that is left of a statement.
    fn operand<'a, T>(self, inner: impl Fn(&'a str) -> Parsed<'a, T> + Copy, input: &'a str) -> Parsed<'a, T> {
        let end = |input| self.end(input);
        alt((terminated(delimited(self.symbol("("), inner, self.symbol(")")), end), terminated(inner, end)))
            .parse(input)
    }

    fn session_command(self, input: &str) -> Parsed<'_, StatementKind> {
        let (rest, word) = self.word(input)?;
        let alone = |kind| value(kind, |input| self.operand(|input| Ok((input, ())), input));
        // `run[1]` and `view.names` are about variables of those names.
        let value =
            |input| preceded(peek(nom::character::complete::none_of("[")), |input| self.expression(input)).parse(input);
        match word.text.as_str() {
            "ls" => alone(StatementKind::List).parse(rest),
            "undo" => alone(StatementKind::Undo).parse(rest),
            "quit" | "exit" => alone(StatementKind::Quit).parse(rest),
            "help" => self
                .operand(|input| opt(|input| self.topic(input)).parse(input), rest)
                .map(|(rest, topic)| (rest, StatementKind::Help(topic))),
            "rm" => {
                let names = |input| many1(terminated(|input| self.name(input), opt(self.symbol(",")))).parse(input);
                self.operand(names, rest).map(|(rest, names)| (rest, StatementKind::Remove(names)))
            }
            "view" => {
                alt((alone(StatementKind::View(None)), value.map(|shown| StatementKind::View(Some(shown))))).parse(rest)
            }
            "run" => value.map(StatementKind::Run).parse(rest),
            _ => Err(NO_MATCH),
        }
    }

    fn topic(self, input: &str) -> Parsed<'_, Word> {
        alt((|input| self.word(input), delimited(self.symbol("\""), |input| self.word(input), self.symbol("\""))))
            .parse(input)
    }
}

pub(super) fn bindable(name: Word) -> Result<Word, super::Failure> {
    if super::is_name(&name.text) {
        return Ok(name);
    }
    Err(fail(name.span, Error::invalid(format!("`{}` is reserved", name.text)).with_hint("choose another name")))
}

/// `x |> view` means `view x`.
fn shown_or_viewed(mut expression: Expr) -> StatementKind {
    match &mut expression.kind {
        ExprKind::Call(command, arguments) if command.text == "view" && arguments.len() == 1 => {
            StatementKind::View(arguments.pop().map(|argument| argument.value))
        }
        _ => StatementKind::Show(expression),
    }
}
