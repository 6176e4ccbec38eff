//! Which joins have their vectors at hand, where there is room for only some.
//!
//! A vector's worth is the number of leaves that making it again would take, on top of the worth of the last one
//! that was given up (Young's GreedyDual). So small subtrees go first, but a large one does not stay for ever.

pub(super) struct Slots {
    of_node: Vec<Option<u32>>,
    /// By slot.
    holders: Vec<usize>,
    worths: Vec<u64>,
    /// The last one is used first, since it is still in the cache.
    free: Vec<u32>,
    last_given_up: u64,
    /// The nodes that must keep their slots.
    pub(super) pinned: Vec<usize>,
}

impl Slots {
    pub(super) fn new(nodes: usize, count: usize) -> Self {
        Self {
            of_node: vec![None; nodes],
            holders: vec![0; count],
            worths: vec![0; count],
            free: (0..count as u32).rev().collect(),
            last_given_up: 0,
            pinned: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.holders.len()
    }

    pub(super) fn of(&self, node: usize) -> Option<usize> {
        self.of_node[node].map(|slot| slot as usize)
    }

    pub(super) fn release(&mut self, node: usize) {
        self.free.extend(self.of_node[node].take());
    }

    /// Gives a node a slot unless it has one, and renews its worth. Fewer nodes than there are slots may be pinned.
    pub(super) fn claim(&mut self, node: usize, leaves: u32) -> usize {
        let slot = self.of(node).or_else(|| Some(self.free.pop()? as usize)).unwrap_or_else(|| self.give_up_one());
        self.of_node[node] = Some(slot as u32);
        self.holders[slot] = node;
        self.worths[slot] = self.last_given_up + u64::from(leaves);
        slot
    }

    fn give_up_one(&mut self) -> usize {
        let mut least = (u64::MAX, 0);
        for (slot, &worth) in self.worths.iter().enumerate() {
            if worth < least.0 && !self.pinned.contains(&self.holders[slot]) {
                least = (worth, slot);
            }
        }
        let (worth, slot) = least;
        self.last_given_up = worth;
        self.of_node[self.holders[slot]] = None;
        slot
    }
}
