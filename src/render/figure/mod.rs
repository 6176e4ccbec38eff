//! Figures as text.

use super::{Lines, Look, heatmap, tree};
use crate::session::Data;
use crate::session::figure::Figure;

pub(super) fn text(figure: &Figure, look: &Look) -> Lines {
    match figure {
        Figure::Tree { tree, lengths, width } => match tree.data() {
            Data::Tree(drawn) => tree::draw(drawn, *lengths, &Look { width: width.unwrap_or(look.width), ..*look }),
            _ => Lines::new(),
        },
        Figure::Heatmap { cells, order } => heatmap::draw(cells, order.as_ref(), look),
    }
}
