//! Rows in the order of a bound tree or clustering.

use super::Response;
use crate::data::Taxa;
use crate::render::figure::heatmap::order_of;
use crate::render::sheet::Order;
use crate::session::{Kind, Value};
use crate::tui::worker::Binding;

#[derive(Default)]
pub(super) struct Ordering(Option<(Binding, Order)>);

impl Ordering {
    pub(super) fn order(&self) -> Option<Order> {
        self.0.as_ref().map(|(_, order)| order.clone())
    }

    /// The tree or clustering.
    pub(super) fn source(&self) -> Option<&Value> {
        self.0.as_ref().map(|(binding, _)| &binding.value)
    }

    /// The name that it is bound to.
    pub(super) fn name(&self) -> Option<&str> {
        self.0.as_ref().map(|(binding, _)| binding.name.as_str())
    }

    /// The position in the data of a row as shown.
    pub(super) fn original(&self, row: usize) -> usize {
        self.0.as_ref().map_or(row, |(_, order)| order[row])
    }

    /// Where a row of the data is shown.
    pub(super) fn shown(&self, original: usize) -> usize {
        self.0.as_ref().and_then(|(_, order)| order.iter().position(|&row| row == original)).unwrap_or(original)
    }

    /// Takes the next binding that has these names, newest first, and after the last the data's own order.
    pub(super) fn advance(&mut self, rows: &Taxa, bindings: &[Binding]) -> Response {
        let current = self.0.take().map(|(binding, _)| binding.name);
        let end = bindings.iter().position(|binding| Some(&binding.name) == current.as_ref()).unwrap_or(bindings.len());
        let mut candidates = bindings[..end]
            .iter()
            .rev()
            .filter(|binding| matches!(binding.value.kind(), Kind::Tree | Kind::Clustering));
        self.0 = candidates.find_map(|binding| Some((binding.clone(), order_of(rows, &binding.value)?)));
        Response::Say(match (&self.0, current) {
            (Some((binding, _)), _) => format!("rows in the order of {}", binding.name),
            (None, Some(_)) => "rows in their own order".to_owned(),
            (None, None) => "no tree or clustering with these names is bound; `t = upgma(x)` makes one".to_owned(),
        })
    }
}
