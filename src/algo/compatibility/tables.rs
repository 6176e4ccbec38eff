//! The matrices M and L of Gusfield's test, as a trace shows them.
//!
//! The test itself keeps only each taxon's latest entry of L, and skips the sites that any tree fits.

use std::cmp::Reverse;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::Column;
use crate::algo::tracing::set_name;
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::{Alignment, Taxa};

/// The taxa with the rarer state of a site.
struct Set {
    taxa: FixedBitSet,
    site: usize,
    symbol: char,
}

struct Tables {
    taxa: Taxa,
    /// A set for each site, from the largest.
    sets: Vec<Set>,
}

/// For columns with at most two states and no doubt.
pub(super) fn record(columns: &[Column], alignment: &Alignment, cx: &Context) {
    let taxa = alignment.taxa();
    let mut sets = Vec::new();
    for column in columns.iter().filter(|column| column.states.len() == 2) {
        for &site in &column.sites {
            let with_symbol = |members: &FixedBitSet| {
                let symbol = char::from(alignment.row(members.minimum().unwrap_or(0))[site]);
                Set { taxa: members.clone(), site, symbol }
            };
            // Of two states that are equally common, a 1 stays a 1.
            sets.extend(
                column.states.iter().map(with_symbol).min_by_key(|set| (set.taxa.count_ones(..), Reverse(set.symbol))),
            );
        }
    }
    if sets.is_empty() {
        return;
    }
    sets.sort_by_cached_key(|set| (Reverse(set.taxa.count_ones(..)), set.site));
    let tables = Arc::new(Tables { taxa: taxa.clone(), sets });
    let clash = tables.first_clash();
    let shared = tables.clone();
    cx.record(|| {
        Step::new(
            "The matrix M has a 1 for the rarer state of each site that varies. O(i) is the set of the taxa with a 1 \
             in column i, and the columns are sorted from the largest set to the smallest.",
        )
        .number("columns", tables.sets.len() as f64)
        .showing(move || {
            vec![
                shared.grid("M", |tables, taxon, column| isize::from(tables.sets[column].taxa.contains(taxon)), &[]),
                shared.listing(),
            ]
        })
    });
    cx.record(|| {
        let verdict = match clash {
            None => {
                "No column has two different entries other than 0, so any two sets are disjoint or nested".to_owned()
            }
            Some([(a, column), (b, _)]) => format!(
                "Column {} has {} for {} but {} for {}, so its set cuts across an earlier one",
                column + 1,
                tables.link(a, column),
                taxa.name(a),
                tables.link(b, column),
                taxa.name(b)
            ),
        };
        let marks = clash.map(Vec::from).unwrap_or_default();
        Step::new(format!(
            "Where M has a 1, L has the last earlier column with a 1 in that row, or else -1. {verdict}."
        ))
        .showing(move || vec![tables.grid("L", Tables::link, &marks)])
    });
}

impl Tables {
    /// An entry of L, in which columns count from 1.
    fn link(&self, taxon: usize, column: usize) -> isize {
        let has = |set: &Set| set.taxa.contains(taxon);
        if has(&self.sets[column]) {
            self.sets[..column].iter().rposition(has).map_or(-1, |earlier| earlier as isize + 1)
        } else {
            0
        }
    }

    /// Two cells of one column of L that differ, though neither is 0.
    fn first_clash(&self) -> Option<[(usize, usize); 2]> {
        self.sets.iter().enumerate().find_map(|(column, set)| {
            let first = set.taxa.minimum()?;
            let link = self.link(first, column);
            set.taxa
                .ones()
                .find(|&taxon| self.link(taxon, column) != link)
                .map(|taxon| [(first, column), (taxon, column)])
        })
    }

    fn grid(self: &Arc<Self>, title: &str, entry: fn(&Self, usize, usize) -> isize, marks: &[(usize, usize)]) -> Part {
        let rows = self.taxa.iter().map(str::to_owned).collect();
        let columns = (1..=self.sets.len()).map(|column| column.to_string()).collect();
        let tables = self.clone();
        let cell = move |taxon, column| Cell::Number(entry(&tables, taxon, column) as f64);
        Part::Table(Grid::new(title, rows, columns, cell).marking(marks.iter().copied()))
    }

    fn listing(&self) -> Part {
        let line = |(set, number): (&Set, usize)| {
            let names: Vec<&str> = set.taxa.ones().map(|taxon| self.taxa.name(taxon)).collect();
            format!(
                "O({number}) = {}, of size {}, has the state {} at site {}",
                set_name(names.iter().copied()),
                names.len(),
                set.symbol,
                set.site + 1
            )
        };
        Part::Text { title: "The sets".to_owned(), lines: self.sets.iter().zip(1..).map(line).collect() }
    }
}
