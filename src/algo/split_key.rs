//! The hash by which a set of taxa is known in any tree.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

use xxhash_rust::xxh3::xxh3_128;

/// The sum of a random number for each taxon of a set, so that a clade's key is the sum of its children's.
///
/// Two different sets share a key with a chance of 2^-128, so equal keys are taken for equal sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SplitKey(u128);

impl SplitKey {
    #[inline]
    pub(super) fn of_taxon(taxon: usize) -> Self {
        Self(xxh3_128(&(taxon as u64).to_le_bytes()))
    }

    /// A hash of some sets together, such as the splits of one tree, in any order.
    pub(super) fn fingerprint(keys: &[Self]) -> u128 {
        keys.iter().map(|key| xxh3_128(&key.0.to_le_bytes())).fold(0, u128::wrapping_add)
    }
}

/// The union of two sets that share no taxon.
impl Add for SplitKey {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl AddAssign for SplitKey {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A set without a part of it.
impl Sub for SplitKey {
    type Output = Self;

    #[inline]
    fn sub(self, part: Self) -> Self {
        Self(self.0.wrapping_sub(part.0))
    }
}

impl Sum for SplitKey {
    fn sum<I: Iterator<Item = Self>>(keys: I) -> Self {
        keys.fold(Self::default(), Add::add)
    }
}
