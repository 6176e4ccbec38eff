//! The rules for the distance from a merged cluster to any other.

use crate::named::named_enum;
use crate::words::rounded;

named_enum! {
    /// How far a merged cluster A+B is from another cluster C.
    #[derive(Default)]
    pub enum Linkage {
        /// The mean distance between their members: UPGMA.
        #[default]
        Average = "average",
        /// The least distance between their members.
        Single = "single",
        /// The greatest distance between their members.
        Complete = "complete",
        /// (d(A,C) + d(B,C)) / 2, whatever the sizes: WPGMA.
        Weighted = "weighted",
        /// The square root of twice the rise in the sum of squares that merging them would bring.
        Ward = "ward",
        /// (d(A,C) + d(B,C) − d(A,B)) / 2, which can be less than d(A,B).
        Separation = "separation",
    }
}

/// The two clusters that are merged.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parents {
    pub(super) sizes: [f64; 2],
    pub(super) distance: f64,
}

impl Linkage {
    /// Whether a merged cluster is never nearer to another than the nearer of its parents was.
    pub(super) fn is_reducible(self) -> bool {
        self != Self::Separation
    }

    /// The new distance to a cluster of `size` members that was `a` and `b` from the parents.
    #[inline(always)]
    pub(super) fn update(self, parents: Parents, a: f64, b: f64, size: f64) -> f64 {
        let Parents { sizes: [size_a, size_b], distance } = parents;
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        // The bounds hold in exact arithmetic; enforcing them keeps rounding from breaking ties.
        match self {
            Self::Average => {
                lesser(greater((size_a * a + size_b * b) / (size_a + size_b), lesser(a, b)), greater(a, b))
            }
            Self::Single => lesser(a, b),
            Self::Complete => greater(a, b),
            Self::Weighted => (a + b) / 2.0,
            Self::Ward => {
                let squares = (size_a + size) * a * a + (size_b + size) * b * b - size * distance * distance;
                greater((squares / (size_a + size_b + size)).sqrt(), lesser(a, b))
            }
            Self::Separation => (a + b - distance) / 2.0,
        }
    }

    /// Turns the first parent's row into the merged cluster's.
    pub(super) fn update_row(self, parents: Parents, first: &mut [f64], second: &[f64], sizes: &[f64]) {
        macro_rules! one_loop_each {
            ($($linkage:ident),+) => {
                match self {
                    $(Self::$linkage => for ((a, &b), &size) in first.iter_mut().zip(second).zip(sizes) {
                        *a = Self::$linkage.update(parents, *a, b, size);
                    }),+
                }
            };
        }
        one_loop_each!(Average, Single, Complete, Weighted, Ward, Separation);
    }

    /// The right side of [`Self::update`] with the numbers put in.
    pub(super) fn arithmetic(self, parents: Parents, a: f64, b: f64, size: f64) -> String {
        let Parents { sizes: [size_a, size_b], distance } = parents;
        let [a, b, distance] = [a, b, distance].map(rounded);
        match self {
            Self::Average => format!("({size_a} * {a} + {size_b} * {b}) / {}", size_a + size_b),
            Self::Single => format!("min({a}, {b})"),
            Self::Complete => format!("max({a}, {b})"),
            Self::Weighted => format!("({a} + {b}) / 2"),
            Self::Ward => format!(
                "sqrt(({} * {a}^2 + {} * {b}^2 - {size} * {distance}^2) / {})",
                size_a + size,
                size_b + size,
                size_a + size_b + size
            ),
            Self::Separation => format!("({a} + {b} - {distance}) / 2"),
        }
    }
}
