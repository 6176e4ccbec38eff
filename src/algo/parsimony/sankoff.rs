//! Sankoff's algorithm: S(node, s) is the sum over the children of min over t of cost(s, t) + S(child, t).

use std::ops::Range;

use super::observed::{Labelling, ObservedTree};
use super::trace::SiteTracer;
use crate::context::{Cell, Grid, Part};
use crate::data::NodeId;
use crate::words::rounded;

/// For each node, state and site, the least cost of the subtree.
pub(super) struct Vectors {
    states: usize,
    sites: usize,
    least: Vec<f64>,
}

impl Vectors {
    /// The pass from the leaves up.
    pub(super) fn new(observed: &ObservedTree, range: Range<usize>) -> Self {
        let (tree, characters) = (observed.tree, observed.characters);
        let states = characters.states();
        let sites = range.len();
        let size = states * sites;
        let mut least = vec![0.0; tree.nodes().len() * size];
        let mut cheapest = vec![0.0; sites];
        for node in tree.nodes().rev() {
            let (before, own) = least.split_at_mut(node * size);
            if let Some(cells) = observed.cells(node) {
                for (state, costs) in own[..size].chunks_mut(sites).enumerate() {
                    for (cost, &cell) in costs.iter_mut().zip(&cells[range.clone()]) {
                        *cost = if characters.set(cell) >> state & 1 == 1 { *cost } else { f64::INFINITY };
                    }
                }
            }
            let Some(parent) = tree.parent(node) else { break };
            for (from, sums) in before[parent * size..][..size].chunks_mut(sites).enumerate() {
                cheapest.fill(f64::INFINITY);
                for (to, below) in own[..size].chunks(sites).enumerate() {
                    let change = characters.cost(from, to);
                    for (cheapest, below) in cheapest.iter_mut().zip(below) {
                        *cheapest = if change + below < *cheapest { change + below } else { *cheapest };
                    }
                }
                sums.iter_mut().zip(&cheapest).for_each(|(sum, cheapest)| *sum += cheapest);
            }
        }
        Self { states, sites, least }
    }

    fn get(&self, node: NodeId, state: usize, site: usize) -> f64 {
        self.least[(node * self.states + state) * self.sites + site]
    }

    /// The pass from the root down. A tie goes to the parent's state, and else to the first.
    pub(super) fn labelling(&self, observed: &ObservedTree) -> Labelling {
        const ROUNDING: f64 = 1e-13;
        let tree = observed.tree;
        let sites = self.sites;
        let mut states = vec![0; tree.nodes().len() * sites];
        for node in tree.nodes() {
            for site in 0..sites {
                let above = tree.parent(node).map(|parent| usize::from(states[parent * sites + site]));
                let total = |state| {
                    above.map_or(0.0, |above| observed.characters.cost(above, state)) + self.get(node, state, site)
                };
                let better = |best, state| if total(state) < total(best) * (1.0 - ROUNDING) { state } else { best };
                states[node * sites + site] = (0..self.states).fold(above.unwrap_or(0), better) as u8;
            }
        }
        let scores = (0..sites).map(|site| self.get(0, states[site].into(), site)).collect();
        Labelling { states, scores }
    }

    /// Records the two passes at the only site of these vectors.
    pub(super) fn record(&self, observed: &ObservedTree, chosen: &[u8], tracer: &mut SiteTracer) {
        let tree = observed.tree;
        let characters = observed.characters;
        let states = self.states;
        let text = |node: NodeId| {
            format!("[{}]", (0..states).map(|state| shown(self.get(node, state, 0))).collect::<Vec<_>>().join(" "))
        };
        let symbols: Vec<String> = (0..states).map(|state| characters.symbol(state).to_string()).collect();
        let start = format!("a cost for each of {}: 0 if it may have that state, and else infinity", symbols.join(" "));
        tracer.start(tree.nodes().map(text).collect(), &start);
        let costs: std::sync::Arc<[f64]> =
            (0..states * states).map(|at| characters.cost(at / states, at % states)).collect();
        let vector = |node: NodeId| self.least[node * states..][..states].to_vec();
        for node in tracer.upward() {
            let own = vector(node);
            let costs = costs.clone();
            let symbols = symbols.clone();
            let children: Vec<Vec<f64>> = tree.children(node).map(vector).collect();
            let least = own.iter().copied().fold(f64::INFINITY, f64::min);
            let states_allowed = if observed.cells(node).is_some() { "state that its own row allows" } else { "state" };
            let rule = format!(
                "for each {states_allowed}, the cheapest change to each child plus that child's cost add up to {}",
                text(node)
            );
            tracer.up(node, &rule, &[("least", least)], move || {
                let line = |from: usize| {
                    let terms = children.iter().map(|child| {
                        let ways = (0..states).filter(|&to| child[to].is_finite());
                        let ways: Vec<String> = ways
                            .map(|to| format!("{}+{}", rounded(costs[from * states + to]), rounded(child[to])))
                            .collect();
                        if ways.len() == 1 { format!("({})", ways[0]) } else { format!("min({})", ways.join(", ")) }
                    });
                    format!("{}: {} = {}", symbols[from], terms.collect::<Vec<_>>().join(" + "), rounded(own[from]))
                };
                vec![Part::Text {
                    title: "Change + cost below, for each child".to_owned(),
                    lines: (0..states).filter(|&from| own[from].is_finite()).map(line).collect(),
                }]
            });
        }
        for node in tracer.downward() {
            let state = usize::from(chosen[node]);
            let own = &symbols[state];
            let below = rounded(self.get(node, state, 0));
            let Some(above) = tree.parent(node).map(|parent| usize::from(chosen[parent])) else {
                tracer.down(node, &format!("{own} costs least in {}, namely {below}", text(node)), Vec::new);
                continue;
            };
            let change = rounded(costs[above * states + state]);
            let verb = if above == state { "keeping" } else { "changing to" };
            let rule =
                format!("from its parent's {}, {verb} {own} is cheapest: {change} + {below} below", symbols[above]);
            let below = vector(node);
            let costs = costs.clone();
            let symbols = symbols.clone();
            tracer.down(node, &rule, move || {
                let (below, costs) = (below.clone(), costs.clone());
                let cell = move |row: usize, to: usize| {
                    let change = costs[above * states + to];
                    let number = [change, below[to], change + below[to]][row];
                    if number.is_finite() { Cell::Number(number) } else { Cell::Text(shown(number)) }
                };
                let rows = vec![format!("change from {}", symbols[above]), "cost below".to_owned(), "sum".to_owned()];
                vec![Part::Table(Grid::new("The choice", rows, symbols.clone(), cell).marking([(2, state)]))]
            });
        }
    }
}

fn shown(cost: f64) -> String {
    if cost.is_finite() { rounded(cost) } else { "inf".to_owned() }
}
