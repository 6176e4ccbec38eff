//! The conditional likelihoods of one site, node by node.

use std::f64::consts::{LN_10, LOG10_2};
use std::sync::Arc;

use super::node_name;
use crate::algo::likelihood::embedding::Embedding;
use crate::algo::likelihood::packed::Packed;
use crate::algo::likelihood::pass::Pass;
use crate::algo::likelihood::process::Process;
use crate::algo::likelihood::scheme::position_of;
use crate::algo::likelihood::subset::Subset;
use crate::algo::likelihood::topology::node_of;
use crate::algo::substitution::{Category, Eigen, Model};
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{Alignment, NodeId, Tree};
use crate::error::Result;
use crate::kernels::likelihood::{Line, Precision};
use crate::words::{rounded, significant};

/// The most states for which every entry is written on the tree, and every product worked out.
const FEW_STATES: usize = 4;

/// What pruning computed for one site.
struct Site {
    tree: Arc<Tree>,
    symbols: Vec<String>,
    /// Each leaf's character.
    cells: Vec<String>,
    lengths: Vec<f64>,
    eigen: Eigen,
    rates: Vec<Category>,
    /// The inner nodes as they were computed.
    order: Vec<NodeId>,
    /// By node, category and state. They are decimal logarithms, which no tree is too large for.
    logarithms: Vec<Vec<Vec<f64>>>,
}

/// Records the pruning of the site that the user chose, or else of the first that varies.
pub(in crate::algo::likelihood) fn record_site(
    alignment: &Alignment,
    subsets: &[Subset],
    tree: &Tree,
    rows: &[usize],
    models: &[Model],
    cx: &Context,
) -> Result<()> {
    let sites = || {
        subsets.iter().enumerate().flat_map(|(nth, subset)| {
            let sites = subset.sites.positions.iter().zip(&subset.sites.patterns.of_site);
            sites.map(move |(&position, &pattern)| (position, nth, pattern as usize))
        })
    };
    let varying = || sites().filter(|&(_, nth, pattern)| subsets[nth].sites.patterns.shared[pattern] == 0).min();
    let chosen =
        cx.traced_site().and_then(|site| position_of(alignment, site)).or_else(|| Some(varying()?.0)).unwrap_or(0);
    let Some((position, nth, pattern)) = sites().find(|&(position, ..)| position == chosen) else { return Ok(()) };
    let (subset, model) = (&subsets[nth], &models[nth]);
    let number = alignment.original_site(position) + 1;
    if subsets.len() > 1 {
        let parts = subset.sites.parts.join(" + ");
        cx.record(|| {
            Step::new(format!(
                "Site {number} is in {parts}, which has {} at {} times the lengths.",
                model.matrix,
                rounded(model.speed)
            ))
        });
    }
    let data = &*Packed::whole(&subset.sites.patterns, Precision::Double, cx)?;
    let column = alignment.part(&crate::data::Part::new("", vec![position]));
    let coding = &data.patterns.coding;
    let lanes = data.precision.lanes();
    let Embedding { topology, half_edges } = Embedding::fixed(tree, rows);
    let process = Process::new(model, data);
    let states = 0..coding.states().len();
    let categories = 0..process.layout.categories;
    let mut nodes = vec![None; topology.nodes()];
    half_edges.iter().enumerate().for_each(|(node, &half_edge)| nodes[node_of(half_edge)] = Some(node));
    let mut logarithms = vec![Vec::new(); half_edges.len()];
    let mut order = Vec::new();
    let mut each = [Line::default()];
    for (taxon, &row) in rows.iter().enumerate() {
        let allowed = states.clone().map(|state| f64::from(data.patterns.set(row, pattern) >> state & 1).log10());
        logarithms[tree.leaf(taxon)] = vec![allowed.collect(); categories.len()];
    }
    Pass::of_all_nodes(&topology, &process, data, cx)?.run(pattern / lanes, &mut each, cx, &mut |join, partial| {
        let logarithm =
            |category: usize, state: usize| match process.layout.entry(partial, pattern % lanes, category, state) {
                _ if process.eigen.frequencies[state] == 0.0 => f64::NEG_INFINITY,
                (entry, scale) => entry.log10() + scale * LOG10_2,
            };
        if let Some(node) = nodes[join] {
            logarithms[node] =
                categories.clone().map(|c| states.clone().map(|state| logarithm(c, state)).collect()).collect();
            order.push(node);
        }
    })?;
    let site = Arc::new(Site {
        tree: Arc::new(tree.clone()),
        symbols: coding.symbols(coding.any_state()).map(String::from).collect(),
        cells: rows.iter().map(|&row| column.sequences().row_text(row)).collect(),
        lengths: half_edges.iter().map(|&half_edge| topology.length(half_edge)).collect(),
        eigen: process.eigen.clone(),
        rates: process.categories.clone(),
        order,
        logarithms,
    });
    let loglik = data.precision.get(&each, pattern % lanes);
    site.record(number, loglik, process.invariant_chance(pattern), cx);
    if model.is_ascertained {
        let corrected = subset.logliks(&topology, model, cx)?[pattern];
        let varying = rounded((loglik - corrected).exp());
        let text = format!(
            "+ASC divides that by {varying}, the chance that a site varies, so its ln L is {}.",
            rounded(corrected)
        );
        cx.record(|| Step::new(text).number("site", number as f64).number("loglik", corrected));
    }
    Ok(())
}

/// The number whose decimal logarithm this is.
fn power(logarithm: f64, digits: usize) -> String {
    if logarithm > -300.0 || logarithm.is_infinite() {
        return significant(10f64.powf(logarithm), digits);
    }
    format!("{}e{}", significant(10f64.powf(logarithm - logarithm.floor()), digits), logarithm.floor())
}

impl Site {
    fn record(self: &Arc<Self>, number: usize, loglik: f64, invariant: f64, cx: &Context) {
        let (site, text) =
            (self.clone(), format!("At site {number}, a leaf has 1 for each state that it allows, and else 0."));
        cx.record(|| Step::new(text).number("site", number as f64).showing(move || vec![site.picture(0)]));
        for (done, &node) in self.order.iter().enumerate() {
            cx.record(|| {
                let site = self.clone();
                let name = node_name(&self.tree, node);
                let mean = if self.rates.len() > 1 { ", averaged over the rates," } else { "" };
                let step =
                    Step::new(format!("The conditional likelihoods of {name}{mean} are {}.", self.listed(node, ", ")));
                let step = (0..self.symbols.len()).fold(step, |step, state| {
                    let symbol = &self.symbols[state];
                    let name =
                        if symbol.starts_with(char::is_alphabetic) { symbol.clone() } else { format!("state{symbol}") };
                    step.number(&name, 10f64.powf(self.mean(node, state)))
                });
                step.showing(move || site.node_parts(node, done + 1))
            });
        }
        let likelihood = power(loglik / LN_10, 6);
        let text = format!(
            "Weighted by the frequencies, site {number} has likelihood {likelihood}, or ln L {}.",
            rounded(loglik)
        );
        let term = |state: usize| {
            format!("{} x {}", rounded(self.eigen.frequencies[state]), power(self.mean(Tree::ROOT, state), 6))
        };
        let mut lines: Vec<String> = (0..self.symbols.len())
            .map(|state| format!("{} {}", if state == 0 { " " } else { "+" }, term(state)))
            .collect();
        let varying = self.varying_share();
        if varying < 1.0 - 1e-12 {
            lines.push(format!("times {} for a site that can vary", rounded(varying)));
            lines.push(format!("+ {} for one that cannot", rounded(invariant)));
        }
        lines.push(format!("= {likelihood}"));
        let site = self.clone();
        cx.record(|| {
            Step::new(text)
                .number("site", number as f64)
                .number("likelihood", loglik.exp())
                .number("loglik", loglik)
                .showing(move || {
                    vec![
                        site.picture(site.order.len()),
                        Part::Text { title: "Arithmetic".into(), lines: lines.clone() },
                    ]
                })
        });
    }

    /// The logarithm of a conditional likelihood's mean over the categories.
    fn mean(&self, node: NodeId, state: usize) -> f64 {
        let each = || self.logarithms[node].iter().map(|category| category[state]);
        let top = each().fold(f64::MIN, f64::max);
        let weighted =
            each().zip(&self.rates).map(|(logarithm, category)| category.chance * 10f64.powf(logarithm - top));
        top + (weighted.sum::<f64>() / self.varying_share()).log10()
    }

    fn varying_share(&self) -> f64 {
        self.rates.iter().map(|category| category.chance).sum()
    }

    /// A node's entries with their states, or the largest of many.
    fn listed(&self, node: NodeId, separator: &str) -> String {
        let mut states = Vec::from_iter(0..self.symbols.len());
        let is_cut = self.symbols.len() > FEW_STATES;
        if is_cut {
            states.sort_by(|&a, &b| self.mean(node, b).total_cmp(&self.mean(node, a)));
            states.truncate(2);
        }
        let entries =
            states.iter().map(|&state| format!("{}:{}", self.symbols[state], power(self.mean(node, state), 3)));
        entries.chain(is_cut.then(|| "...".to_owned())).collect::<Vec<_>>().join(separator)
    }

    /// The tree once so many inner nodes are done.
    fn picture(&self, done: usize) -> Part {
        let leaves = self.cells.iter().enumerate().map(|(taxon, cell)| (self.tree.leaf(taxon), cell.clone()));
        let labels = leaves.chain(self.order[..done].iter().map(|&node| (node, self.listed(node, " ")))).collect();
        let marks = Vec::from_iter(self.order[..done].last().copied());
        Part::Trees {
            title: "Conditional likelihoods".into(),
            trees: vec![Sketch { tree: self.tree.clone(), labels, marks }],
        }
    }

    fn node_parts(self: &Arc<Self>, node: NodeId, done: usize) -> Vec<Part> {
        const MOST_CHILDREN: usize = 4;
        let mut parts = vec![self.picture(done)];
        if self.rates.len() > 1 || self.symbols.len() > FEW_STATES {
            let site = self.clone();
            let rates = self.rates.iter().map(|category| format!("rate {}", significant(category.rate, 4)));
            let cell =
                move |state: usize, category: usize| Cell::Text(power(site.logarithms[node][category][state], 6));
            parts.push(Part::Table(Grid::new("By state and rate", self.symbols.clone(), rates.collect(), cell)));
        } else if self.tree.children(node).count() <= MOST_CHILDREN {
            parts.extend(self.arithmetic(node));
        }
        parts
    }

    /// For a model with one rate: the chances of change on each branch below a node, and the products.
    fn arithmetic(&self, node: NodeId) -> Vec<Part> {
        let states = self.symbols.len();
        let mut parts = Vec::new();
        let mut factors = vec![Vec::new(); states];
        for child in self.tree.children(node) {
            let chances = self.eigen.transitions(self.lengths[child] * self.rates[0].rate);
            for (state, factors) in factors.iter_mut().enumerate() {
                let possible = (0..states).filter(|&end| self.mean(child, end).is_finite());
                let terms = possible.map(|end| match self.tree.is_leaf(child) {
                    true => significant(chances[state * states + end], 4),
                    false => format!(
                        "{} x {}",
                        significant(chances[state * states + end], 4),
                        power(self.mean(child, end), 4)
                    ),
                });
                factors.push(format!("({})", terms.collect::<Vec<_>>().join(" + ")));
            }
            let title = format!(
                "P(row to column) above {}, t = {}",
                node_name(&self.tree, child),
                rounded(self.lengths[child])
            );
            let cell = move |from: usize, to: usize| Cell::Number(chances[from * states + to]);
            parts.push(Part::Table(Grid::new(title, self.symbols.clone(), self.symbols.clone(), cell)));
        }
        let line = |(state, factors): (usize, &Vec<String>)| {
            format!("{}: {} = {}", self.symbols[state], factors.join(" x "), power(self.mean(node, state), 4))
        };
        parts.insert(
            0,
            Part::Text { title: "Arithmetic".into(), lines: factors.iter().enumerate().map(line).collect() },
        );
        parts
    }
}
