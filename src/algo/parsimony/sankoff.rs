//! Sankoff's algorithm: S(node, s) is the sum over the children of min over t of cost(s, t) + S(child, t).

use super::observed::{Changes, Labelling, ObservedTree};
use super::sets::members;
use super::steps::{StepCosts, StepKind};
use super::trace::SiteTracer;
use crate::context::{Cell, Grid, Part};
use crate::data::{NodeId, StateSet, Tree};
use crate::words::rounded;

/// Costs that differ by a smaller share than this are equal but for rounding.
const ROUNDING: f64 = 1e-13;

/// For each node, state and site, the least cost of the subtree.
pub(super) struct Vectors<'a> {
    costs: &'a StepCosts,
    states: usize,
    sites: usize,
    least: Vec<f64>,
}

impl<'a> Vectors<'a> {
    /// The pass from the leaves up, at some sites of one type.
    pub(super) fn new(observed: &ObservedTree<'a>, chosen: &[usize]) -> Self {
        let tree = observed.tree;
        let characters = observed.characters;
        let costs = characters.costs_at(chosen[0]);
        let states = characters.states();
        let sites = chosen.len();
        let size = states * sites;
        let mut least = vec![0.0; tree.nodes().len() * size];
        let mut cheapest = vec![0.0; sites];
        for node in tree.nodes().rev() {
            let (before, own) = least.split_at_mut(node * size);
            if let Some(cells) = observed.cells(node) {
                for (state, costs) in own[..size].chunks_mut(sites).enumerate() {
                    for (cost, &site) in costs.iter_mut().zip(chosen) {
                        let is_allowed = characters.set_at(site, cells[site]) >> state & 1 == 1;
                        *cost = if is_allowed { *cost } else { f64::INFINITY };
                    }
                }
            }
            let Some(parent) = tree.parent(node) else { break };
            for (from, sums) in before[parent * size..][..size].chunks_mut(sites).enumerate() {
                cheapest.fill(f64::INFINITY);
                for (to, below) in own[..size].chunks(sites).enumerate() {
                    let change = costs.cost(from, to);
                    for (cheapest, below) in cheapest.iter_mut().zip(below) {
                        *cheapest = if change + below < *cheapest { change + below } else { *cheapest };
                    }
                }
                sums.iter_mut().zip(&cheapest).for_each(|(sum, cheapest)| *sum += cheapest);
            }
        }
        Self { costs, states, sites, least }
    }

    fn get(&self, node: NodeId, state: usize, site: usize) -> f64 {
        self.least[(node * self.states + state) * self.sites + site]
    }

    /// The states of a node that are best below a state of its parent, or for the root best of all.
    pub(super) fn best_states(&self, node: NodeId, above: Option<usize>, site: usize) -> StateSet {
        let total = |state| above.map_or(0.0, |above| self.costs.cost(above, state)) + self.get(node, state, site);
        let least = members(self.costs.named).map(total).fold(f64::INFINITY, f64::min);
        let best = members(self.costs.named).filter(|&state| total(state) * (1.0 - ROUNDING) <= least);
        best.fold(0, |set, state| set | 1 << state)
    }

    /// The pass from the root down. A tie goes to the parent's state, and else to the first; or for late changes,
    /// to the nearest.
    pub(super) fn labelling(&self, tree: &Tree, changes: Changes) -> Labelling {
        let sites = self.sites;
        let mut states = vec![0; tree.nodes().len() * sites];
        for node in tree.nodes() {
            for site in 0..sites {
                let above = tree.parent(node).map(|parent| usize::from(states[parent * sites + site]));
                let best = self.best_states(node, above, site);
                // Of the root's equal choices, one that spares the inner branches.
                let inner_changes = |&state: &usize| {
                    let inner = tree.children(node).filter(|&child| !tree.is_leaf(child));
                    inner.filter(|&child| self.best_states(child, Some(state), site) >> state & 1 == 0).count()
                };
                let state = match (above, changes) {
                    (Some(above), _) if best >> above & 1 == 1 => Some(above),
                    (_, Changes::Early) => members(best).next(),
                    (None, Changes::Late) => members(best).min_by_key(inner_changes),
                    (Some(above), Changes::Late) => {
                        members(best).min_by(|&a, &b| self.costs.cost(above, a).total_cmp(&self.costs.cost(above, b)))
                    }
                };
                states[node * sites + site] = state.unwrap_or(0) as u8;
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
        let order = if self.costs.kind == StepKind::Ordered { ", which are ordered" } else { "" };
        let start =
            format!("a cost for each of {}{order}: 0 if it may have that state, and else infinity", symbols.join(" "));
        tracer.start(tree.nodes().map(text).collect(), &start);
        let costs: std::sync::Arc<[f64]> =
            (0..states * states).map(|at| self.costs.cost(at / states, at % states)).collect();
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
