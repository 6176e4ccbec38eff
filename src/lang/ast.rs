//! The syntax tree. `a |> f(b)` is already `f(a, b)` here.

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
    Help(Option<Word>),
    List,
    Remove(Vec<Word>),
    Undo,
    View(Option<Expr>),
    Run(Expr),
    Quit,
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

impl ExprKind {
    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Number(_) | Self::Bool(_) | Self::Text(_) | Self::Variable(_) => Vec::new(),
            Self::Template(items) | Self::List(items) | Self::Index(items) => items.iter().collect(),
            Self::Call(_, arguments) => arguments.iter().map(|argument| &argument.value).collect(),
            Self::Field(operand, _) | Self::Unary(_, operand) => vec![operand],
            Self::Binary(_, operands) => operands.iter().collect(),
            Self::Choose(operands) => operands.iter().collect(),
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
        Range = "..",
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
    }
}
