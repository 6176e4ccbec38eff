//! A function that a user has defined.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::declaration::{Mismatch, Param, Parameter, Registry, Type, assign};
use crate::lang::ast::{Argument, Definition, Expr, ExprKind, FunctionParam, Statement, StatementKind};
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

    /// The parameter of a command that takes bare words, if the function passes its own `param` on to one.
    pub(crate) fn word_param<'a>(
        &self,
        param: &str,
        registry: &'static Registry,
        functions: &dyn Fn(&str) -> Option<&'a Self>,
    ) -> Option<&'static Param> {
        let mut pending = IndexSet::from([(self.name(), param)]);
        let mut next = 0;
        while let Some(&(name, param)) = pending.get_index(next) {
            let function = if next == 0 { self } else { functions(name)? };
            for kind in expressions_in(&function.definition.body, Vec::new()) {
                let ExprKind::Call(callee, arguments) = kind else { continue };
                let is_param =
                    |argument: &Argument| matches!(&argument.value.kind, ExprKind::Variable(word) if word == param);
                let Some(position) = arguments.iter().position(is_param) else { continue };
                let names: Vec<Option<&str>> =
                    arguments.iter().map(|argument| Some(argument.name.as_ref()?.text.as_str())).collect();
                if let Some(inner) = functions(&callee.text) {
                    pending.extend(
                        inner.assign(&names).ok().map(|params| (inner.name(), params[position].name.text.as_str())),
                    );
                } else if let Some(Ok(params)) = registry.get(&callee.text).map(|command| command.assign(&names))
                    && matches!(params[position].accepts, Type::Choice(_) | Type::Callable)
                {
                    return Some(params[position]);
                }
            }
            next += 1;
        }
        None
    }

    /// All words in it that could name a variable or another function.
    pub(super) fn words(&self) -> BTreeSet<&str> {
        words_in(&self.definition.body, self.definition.params.iter().flat_map(|param| &param.default).collect())
    }
}

/// All words in some statements and expressions that could name a variable, a function or a command.
pub(super) fn words_in<'a>(statements: &'a [Statement], expressions: Vec<&'a Expr>) -> BTreeSet<&'a str> {
    let word = |kind: &'a ExprKind| match kind {
        ExprKind::Variable(word) | ExprKind::Text(word) => Some(word.as_str()),
        ExprKind::Call(name, _) => Some(name.text.as_str()),
        _ => None,
    };
    expressions_in(statements, expressions).filter_map(word).collect()
}

/// Those in the statements, the `pending` ones, and all their parts.
fn expressions_in<'a>(statements: &'a [Statement], mut pending: Vec<&'a Expr>) -> impl Iterator<Item = &'a ExprKind> {
    let mut blocks = vec![statements];
    while let Some(block) = blocks.pop() {
        for (own, inner) in block.iter().map(|statement| statement.kind.parts()) {
            pending.extend(own);
            blocks.extend(inner);
        }
    }
    std::iter::from_fn(move || {
        let kind = &pending.pop()?.kind;
        pending.extend(kind.operands());
        Some(kind)
    })
}

impl Parameter for FunctionParam {
    fn name(&self) -> &str {
        &self.name.text
    }

    fn is_required(&self) -> bool {
        self.default.is_none()
    }
}
