//! A function that a user has defined.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::declaration::{Mismatch, Parameter, assign};
use crate::lang::ast::{Definition, Expr, ExprKind, FunctionParam, Statement, StatementKind};
use crate::lang::{self, Source, Span};

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(super) definition: Arc<Definition>,
    pub(super) source: Arc<Source>,
    /// Of the whole definition.
    pub(super) span: Span,
}

impl Function {
    /// From the text of one definition.
    pub(super) fn parse(text: String) -> Option<Self> {
        match &lang::parse(&text).ok()?[..] {
            [Statement { kind: StatementKind::Define(definition), span }] => {
                let source = Source::new(format!("<fn {}>", definition.name.text), text);
                Some(Self { definition: definition.clone(), source, span: *span })
            }
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.definition.name.text
    }

    pub(crate) fn text(&self) -> &str {
        self.source.slice(self.span)
    }

    /// Each parameter's name, and how a signature shows it: `a` or `b=1`.
    pub(crate) fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.definition.params.iter().map(|FunctionParam { name, default }| {
            let default = default.as_ref().map(|default| format!("={}", self.source.slice(default.span)));
            (name.text.as_str(), format!("{}{}", name.text, default.unwrap_or_default()))
        })
    }

    pub(crate) fn signature(&self) -> String {
        format!("{}({})", self.name(), self.params().map(|(_, usage)| usage).collect::<Vec<_>>().join(", "))
    }

    /// The parameter for each argument, given the arguments' names.
    pub(super) fn assign(&self, names: &[Option<&str>]) -> Result<Vec<&FunctionParam>, Mismatch> {
        assign(self.name(), &self.definition.params, names, || self.signature())
    }

    /// All words in it that could name a variable or another function.
    pub(super) fn words(&self) -> BTreeSet<&str> {
        words_in(&self.definition.body, self.definition.params.iter().flat_map(|param| &param.default).collect())
    }
}

/// All words in some statements and expressions that could name a variable, a function or a command.
pub(super) fn words_in<'a>(statements: &'a [Statement], mut expressions: Vec<&'a Expr>) -> BTreeSet<&'a str> {
    let mut blocks = vec![statements];
    while let Some(block) = blocks.pop() {
        for (own, inner) in block.iter().map(|statement| statement.kind.parts()) {
            expressions.extend(own);
            blocks.extend(inner);
        }
    }
    let mut words = BTreeSet::new();
    while let Some(Expr { kind, .. }) = expressions.pop() {
        match kind {
            ExprKind::Variable(word) | ExprKind::Text(word) => _ = words.insert(word.as_str()),
            ExprKind::Call(name, _) => _ = words.insert(&name.text),
            _ => {}
        }
        expressions.extend(kind.operands());
    }
    words
}

impl Parameter for FunctionParam {
    fn name(&self) -> &str {
        &self.name.text
    }

    fn is_required(&self) -> bool {
        self.default.is_none()
    }
}
