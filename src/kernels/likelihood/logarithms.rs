//! Products of very many messages, as at a large polytomy.
//!
//! All states of a partial vector share one scale, which is safe while branches keep mixing them. Within a
//! polytomy none does: one half of its children can rule a state out that the other half brings back. There
//! a vector holds the binary logarithm of each entry instead.

use super::{Layout, Line, Side};

/// How the entries of a partial vector are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Scaled,
    /// Such a vector is only ever passed along a branch of no length, to [`Layout::combine_in`].
    Logarithmic,
}

impl Layout {
    /// As [`Self::combine`], for a product and two sides of any form.
    pub(crate) fn combine_in(self, form: Form, partial: &mut [Line], sides: [Side; 2], forms: [Form; 2]) {
        if form == Form::Scaled && forms == [Form::Scaled; 2] {
            return self.combine(partial, sides);
        }
        let precision = self.precision;
        let lanes = precision.lanes();
        let scale_at = self.width * lanes;
        let cell_size = scale_at + lanes;
        let [first, second] = [0, 1].map(|side| self.logarithms(sides[side], forms[side], partial.len()));
        for cell in (0..first.len()).step_by(cell_size) {
            for lane in cell..cell + lanes {
                let entries = (lane..cell + scale_at).step_by(lanes);
                let sum = |entry: usize| first[entry] + second[entry];
                let scale = entries.clone().map(sum).fold(f64::MIN, f64::max).floor();
                for entry in entries {
                    let value = if form == Form::Scaled { (sum(entry) - scale).exp2() } else { sum(entry) };
                    precision.set(partial, entry, value);
                }
                precision.set(partial, lane + scale_at, if form == Form::Scaled { scale } else { 0.0 });
            }
        }
    }

    /// The logarithms of a side's message, laid out like a partial vector of so many lines.
    fn logarithms(self, side: Side, form: Form, lines: usize) -> Vec<f64> {
        let precision = self.precision;
        let lanes = precision.lanes();
        let scale_at = self.width * lanes;
        let cell_size = scale_at + lanes;
        if let (Side::Inner { partial, .. }, Form::Logarithmic) = (side, form) {
            return (0..lines * lanes).map(|entry| precision.get(partial, entry)).collect();
        }
        let ones = precision.pack(lines * lanes, |entry| f64::from(entry % cell_size < scale_at));
        let mut message = vec![Line::default(); lines];
        self.combine(&mut message, [side, Side::Ready { partial: &ones }]);
        let scale = |entry: usize| precision.get(&message, entry / cell_size * cell_size + scale_at + entry % lanes);
        (0..lines * lanes).map(|entry| precision.get(&message, entry).log2() + scale(entry)).collect()
    }
}
