//! For branch and bound: the order of the taxa, and what those not yet added must cost at least.

use crate::algo::parsimony::search::matrix::CharacterMatrix;
use crate::algo::parsimony::search::moves::MoveObserver;
use crate::algo::parsimony::search::scored::Scored;
use crate::algo::parsimony::search::topology::{Branch, Node, Topology};
use crate::algo::parsimony::sets::all_of;
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::parsimony::{Kernel, Line};

pub(in crate::algo::parsimony::search) struct LowerBounds {
    pub(in crate::algo::parsimony::search) order: Vec<Node>,
    /// With this many taxa placed, what the others add on any tree by bringing new states.
    pub(in crate::algo::parsimony::search) certain: Vec<u64>,
    /// With this many taxa placed, a view for each of the others that keeps a share of its sites and hides
    /// the rest. No site is in two shares, so the least prices of the shares add up to a lower bound.
    pub(in crate::algo::parsimony::search) shares: Vec<Vec<Line>>,
    /// Where each taxon after the third went when the order was chosen.
    places: Vec<Branch>,
}

impl LowerBounds {
    /// The taxa as they come, with nothing foreseen.
    pub(in crate::algo::parsimony::search) fn plain<K: Kernel>(matrix: &CharacterMatrix<K>) -> Self {
        let mut order: Vec<Node> = (0..matrix.leaves).collect();
        order.rotate_right(usize::from(matrix.is_rooted));
        Self { order, certain: vec![0; matrix.leaves + 1], shares: Vec::new(), places: Vec::new() }
    }

    /// Starts with three distant taxa, and goes on with the one whose best place costs most, so that
    /// partial trees reach the bound early.
    pub(in crate::algo::parsimony::search) fn new<K: Kernel>(
        matrix: &CharacterMatrix<K>,
        observer: &impl MoveObserver,
    ) -> Result<Self> {
        let kernel = &matrix.kernel;
        let leaves = matrix.leaves;
        let mut first = (0, [leaves - 1, 1, 0]);
        for a in if matrix.is_rooted { leaves - 1..leaves } else { 2..leaves } {
            for b in 1..a {
                observer.check()?;
                let stars = (0..b).map(|c| (kernel.meet(&matrix.tips, [a, b, c]), [a, b, c]));
                first = stars.fold(first, |best, star| if star.0 > best.0 { star } else { best });
            }
        }
        let mut order = first.1.to_vec();
        let mut places = Vec::new();
        let mut branches = Vec::new();
        let mut left: Vec<Node> = (0..leaves).filter(|leaf| !order.contains(leaf)).collect();
        let mut tree = Scored::new(matrix, Topology::star(leaves, first.1));
        while !left.is_empty() {
            tree.prepare_all(tree.first_spare(), &mut branches);
            let mut dearest = (0, 0, 0);
            for (at, &leaf) in left.iter().enumerate().rev() {
                observer.check()?;
                let prices =
                    branches.iter().map(|branch| (kernel.attach(&tree.views, branch.view, leaf, u64::MAX), branch.far));
                let (price, far) = prices.min().unwrap_or_default();
                dearest = if price >= dearest.0 { (price, far, at) } else { dearest };
            }
            let leaf = left.remove(dearest.2);
            let place = tree.branch_above(dearest.1);
            tree.insert(leaf, place);
            order.push(leaf);
            places.push(place);
        }
        let certain = new_states(matrix, &order, observer)?;
        Ok(Self { order, certain, shares: Vec::new(), places })
    }

    /// Deals out the sites at each level, so that the shares bound the trees like the one that gave the
    /// order as tightly as they can. That takes a while, and works for Fitch's sets only.
    pub(in crate::algo::parsimony::search) fn deal_shares<K: Kernel>(
        &mut self,
        matrix: &CharacterMatrix<K>,
        observer: &impl MoveObserver,
    ) -> Result<()> {
        const MOST_LEAVES: usize = 64;
        if K::HAS_VECTORS || self.places.is_empty() || matrix.leaves > MOST_LEAVES {
            return Ok(());
        }
        let sites = &matrix.sites;
        let width = matrix.kernel.width();
        let order = &self.order;
        let mut tree = Scored::new(matrix, Topology::star(matrix.leaves, [order[0], order[1], order[2]]));
        let mut shares = vec![Vec::new(); 3];
        let mut branches = Vec::new();
        for (placed, &place) in (3..).zip(&self.places) {
            tree.prepare_all(tree.first_spare(), &mut branches);
            let sets: Vec<Vec<StateSet>> =
                branches.iter().map(|branch| sites.unpack(&tree.views[branch.view * width..])).collect();
            // For each site and waiting taxon, the branches where it adds a change; none if that is counted as certain.
            let misses = sites.patterns.iter().enumerate().map(|(site, pattern)| {
                let any = all_of(pattern.states);
                let sets = &sets;
                let known = order[..placed].iter().map(|&leaf| pattern.set(leaf)).filter(|&set| set != any);
                let seen = known.fold(0, |seen, set| seen | set);
                let misses = order[placed..].iter().map(|&leaf| pattern.set(leaf)).map(move |set| {
                    let missed = (0..sets.len()).filter(|&branch| sets[branch][site] & set == 0);
                    (set & !seen == 0).then(|| missed.fold(0u128, |all, branch| all | 1 << branch))
                });
                misses.collect()
            });
            let strengths: Vec<f64> = matrix.weights.iter().map(|&weight| f64::from(weight) / matrix.grain).collect();
            let owners = deal(&misses.collect::<Vec<_>>(), &strengths, branches.len(), observer)?;
            let mut views = vec![Line::ONES; (matrix.leaves - placed) * width];
            for (waiting, view) in views.chunks_mut(width.max(1)).enumerate() {
                let leaf = order[placed + waiting];
                sites.pack(view, |site, pattern| if owners[site] == Some(waiting) { pattern.set(leaf) } else { !0 });
            }
            shares.push(views);
            tree.insert(order[placed], place);
        }
        self.shares = shares;
        Ok(())
    }
}

/// For each number of placed taxa, the weight of the later cells that share no state with an earlier one.
fn new_states<K>(matrix: &CharacterMatrix<K>, order: &[Node], observer: &impl MoveObserver) -> Result<Vec<u64>> {
    let mut certain = vec![0; order.len() + 1];
    for (pattern, &weight) in matrix.sites.patterns.iter().zip(matrix.weights.iter()) {
        observer.check()?;
        let mut seen = 0;
        for (at, set) in order.iter().map(|&leaf| pattern.set(leaf)).enumerate() {
            if set != all_of(pattern.states) {
                certain[at] += if seen != 0 && seen & set == 0 { u64::from(weight) } else { 0 };
                seen |= set;
            }
        }
    }
    (0..order.len()).rev().for_each(|at| certain[at] += certain[at + 1]);
    Ok(certain)
}

/// Gives each site to the taxon whose cheapest branches it makes dearer. A branch's stake shrinks with
/// each change dealt to it, so the stakes single out the cheapest ones.
fn deal(
    misses: &[Vec<Option<u128>>],
    strengths: &[f64],
    branches: usize,
    observer: &impl MoveObserver,
) -> Result<Vec<Option<usize>>> {
    const PASSES: usize = 3;
    const SHARPNESS: f64 = 0.25;
    let takers = misses.first().map_or(0, Vec::len);
    let mut stakes = vec![vec![1.0 / branches as f64; branches]; takers];
    let hit = |missed: u128| (0..branches).filter(move |branch| missed >> branch & 1 == 1);
    let scale = |stakes: &mut [f64], missed: Option<u128>, factor: f64| {
        hit(missed.unwrap_or(0)).for_each(|branch| stakes[branch] *= factor);
        let total: f64 = stakes.iter().sum();
        stakes.iter_mut().for_each(|stake| *stake = (*stake / total).max(1e-100));
    };
    let mut owners: Vec<Option<usize>> = vec![None; misses.len()];
    for site in (0..PASSES).flat_map(|_| 0..misses.len()) {
        observer.check()?;
        let factor = 1.0 + SHARPNESS * strengths[site];
        if let Some(owner) = owners[site] {
            scale(&mut stakes[owner], misses[site][owner], factor);
        }
        let gain =
            |taker: usize| Some((hit(misses[site][taker]?).map(|branch| stakes[taker][branch]).sum::<f64>(), taker));
        owners[site] = (0..takers).rev().filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, taker)| taker);
        if let Some(owner) = owners[site] {
            scale(&mut stakes[owner], misses[site][owner], 1.0 / factor);
        }
    }
    Ok(owners)
}
