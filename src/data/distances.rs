use std::sync::Arc;

use rayon::prelude::*;

use super::{LARGEST_NUMBER, Taxa};
use crate::error::{Result, bail};
use crate::words::exact;

/// A symmetric matrix with a zero diagonal, stored as its lower triangle.
///
/// ```
/// use physh::data::{Distances, Taxa};
/// let distances = Distances::new(Taxa::new(["a", "b", "c"])?, vec![17.0, 21.0, 12.0])?;
/// assert_eq!(distances.get(1, 2), 12.0);
/// # Ok::<(), physh::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Distances {
    taxa: Taxa,
    triangle: Arc<Vec<f64>>,
    /// Only arithmetic leaves negative cells, on the way to a result. No method takes them.
    has_negative: bool,
}

impl Distances {
    /// Takes the lower triangle row by row: (1,0), (2,0), (2,1), (3,0) and so on.
    /// Fails on a wrong count, and on a distance that is negative or no number.
    pub fn new(taxa: Taxa, triangle: Vec<f64>) -> Result<Self> {
        let wanted = Self::pairs(taxa.len());
        if taxa.is_empty() {
            bail!("there are no taxa");
        }
        if triangle.len() != wanted {
            bail!("{} taxa need {wanted} distances, not {}", taxa.len(), triangle.len());
        }
        let distances = Self::from_triangle(taxa, triangle);
        for i in 0..distances.len() {
            if let Some(j) = distances.row(i).iter().position(|&distance| !Self::is_valid(distance)) {
                let (first, second) = (distances.taxa.name(j), distances.taxa.name(i));
                let value = exact(distances.get(i, j));
                bail!("the distance between `{first}` and `{second}` is {value}; it must be from 0 to 1e100");
            }
        }
        Ok(distances)
    }

    pub(crate) fn is_valid(distance: f64) -> bool {
        (0.0..=LARGEST_NUMBER).contains(&distance)
    }

    /// For values that are known to be finite.
    pub(crate) fn from_triangle(taxa: Taxa, triangle: Vec<f64>) -> Self {
        debug_assert_eq!(triangle.len(), Self::pairs(taxa.len()));
        Self { taxa, triangle: Arc::new(triangle), has_negative: false }
    }

    /// For finite values of either sign.
    pub(crate) fn from_signed_triangle(taxa: Taxa, triangle: Vec<f64>) -> Self {
        let has_negative =
            triangle.par_chunks(1 << 16).any(|run| run.iter().fold(false, |any, &cell| any | (cell < 0.0)));
        Self { has_negative, ..Self::from_triangle(taxa, triangle) }
    }

    /// The first pair whose cell is negative, the earlier taxon first.
    pub(crate) fn first_negative(&self) -> Option<[usize; 2]> {
        self.has_negative.then(|| self.triangle.iter().position(|&cell| cell < 0.0))?.map(Self::pair_at)
    }

    /// The pair at a place of the triangle, the earlier taxon first.
    pub(crate) fn pair_at(index: usize) -> [usize; 2] {
        let later = (1 + 8 * index).isqrt().div_ceil(2);
        [index - Self::pairs(later), later]
    }

    /// Calls `distance(i, j)` for each `j < i`.
    pub(crate) fn from_fn(taxa: Taxa, mut distance: impl FnMut(usize, usize) -> f64) -> Self {
        let mut triangle = Vec::with_capacity(Self::pairs(taxa.len()));
        for i in 0..taxa.len() {
            triangle.extend((0..i).map(|j| distance(i, j)));
        }
        Self::from_triangle(taxa, triangle)
    }

    /// The number of pairs among `count` taxa, which is also where row `count` starts.
    #[inline]
    pub(crate) fn pairs(count: usize) -> usize {
        count * count.saturating_sub(1) / 2
    }

    /// Where the pair of distinct taxa lies in the triangle.
    #[inline]
    pub(crate) fn index(i: usize, j: usize) -> usize {
        Self::pairs(i.max(j)) + i.min(j)
    }

    /// Splits a triangle under construction into its `count` rows, the empty first one included.
    pub(crate) fn split_rows<T>(mut triangle: &mut [T], count: usize) -> Vec<&mut [T]> {
        (0..count).map(|i| triangle.split_off_mut(..i).unwrap_or_default()).collect()
    }

    /// The names of the rows and columns.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    pub(crate) fn len(&self) -> usize {
        self.taxa.len()
    }

    /// The distance between two taxa counted from 0. Panics past the end.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        if i == j { 0.0 } else { self.triangle[Self::index(i, j)] }
    }

    /// The distances from `i` to the taxa before it.
    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.triangle[Self::pairs(i)..][..i]
    }

    pub(crate) fn triangle(&self) -> &[f64] {
        &self.triangle
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let chosen = Self::from_fn(self.taxa.select(positions), |i, j| self.get(positions[i], positions[j]));
        Self { has_negative: self.has_negative && chosen.triangle.iter().any(|&cell| cell < 0.0), ..chosen }
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        debug_assert_eq!(taxa.len(), self.len());
        Self { taxa, ..self.clone() }
    }
}
