//! The syntax tree. `a |> f(b)` is already `f(a, b)` here.

use std::sync::Arc;

use super::Span;
use crate::named::named_enum;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StatementKind {
    Bind(Word, Expr),
    Show(Expr),
    For { variable: Word, items: Expr, body: Vec<Statement> },
    If { branches: Vec<(Expr, Vec<Statement>)>, otherwise: Vec<Statement> },
    Define(Arc<Definition>),
    Help(Option<Word>),
    List,
    Remove(Vec<Word>),
    Undo,
    View(Option<Expr>),
    Run(Expr),
    Quit,
}

/// `fn name(params) { body }`
#[derive(Debug, PartialEq)]
pub(crate) struct Definition {
    pub(crate) name: Word,
    pub(crate) params: Vec<FunctionParam>,
    /// Only bindings, expressions, loops and choices.
    pub(crate) body: Vec<Statement>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct FunctionParam {
    pub(crate) name: Word,
    pub(crate) default: Option<Expr>,
}

/// `[item for variable in items if condition]`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comprehension {
    pub(crate) item: Expr,
    pub(crate) variable: Word,
    pub(crate) items: Expr,
    pub(crate) condition: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
    /// The longest path down to a leaf, which bounds the recursion of every walk.
    pub(crate) depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind {
    Number(f64),
    Bool(bool),
    Text(String),
    /// A string with `${...}` in it, as the parts to join.
    Template(Vec<Expr>),
    Variable(String),
    List(Vec<Expr>),
    Comprehension(Box<Comprehension>),
    Record(Vec<(Word, Expr)>),
    /// The first number, the last, and the step.
    SteppedRange(Box<[Expr; 3]>),
    Call(Word, Vec<Argument>),
    Field(Box<Expr>, Word),
    /// The value, then its indices.
    Index(Vec<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// The condition, then the value for true and for false.
    Choose(Box<[Expr; 3]>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Argument {
    pub(crate) name: Option<Word>,
    pub(crate) value: Expr,
}

impl StatementKind {
    /// The expressions of the statement itself, and its blocks.
    pub(crate) fn parts(&self) -> (Vec<&Expr>, Vec<&[Statement]>) {
        match self {
            Self::Bind(_, value) | Self::Show(value) | Self::View(Some(value)) | Self::Run(value) => {
                (vec![value], Vec::new())
            }
            Self::For { items, body, .. } => (vec![items], vec![body]),
            Self::If { branches, otherwise } => (
                branches.iter().map(|(condition, _)| condition).collect(),
                branches.iter().map(|(_, body)| body).chain([otherwise]).map(Vec::as_slice).collect(),
            ),
            _ => (Vec::new(), Vec::new()),
        }
    }
}

impl ExprKind {
    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Number(_) | Self::Bool(_) | Self::Text(_) | Self::Variable(_) => Vec::new(),
            Self::Template(items) | Self::List(items) | Self::Index(items) => items.iter().collect(),
            Self::Call(_, arguments) => arguments.iter().map(|argument| &argument.value).collect(),
            Self::Field(operand, _) | Self::Unary(_, operand) => vec![operand],
            Self::Binary(_, operands) => operands.iter().collect(),
            Self::Choose(operands) | Self::SteppedRange(operands) => operands.iter().collect(),
            Self::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            Self::Comprehension(parts) => [&parts.items, &parts.item].into_iter().chain(&parts.condition).collect(),
        }
    }
}

named_enum! {
    pub(crate) enum UnaryOp {
        Negate = "-",
        Not = "not",
    }
}

named_enum! {
    pub(crate) enum BinaryOp {
        Or = "or",
        And = "and",
        Equal = "==",
        NotEqual = "!=",
        AtMost = "<=",
        AtLeast = ">=",
        Less = "<",
        Greater = ">",
        In = "in",
        Range = "..",
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Power = "^",
    }
}
