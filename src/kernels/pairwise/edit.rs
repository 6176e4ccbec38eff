//! Myers's bit-parallel edit distance, for several patterns side by side against one text.

use crate::kernels::dispatched;

/// How many patterns are compared at once.
pub(crate) const PATTERNS: usize = 8;

/// One bit for each of 64 positions, in each pattern.
pub(crate) type Bits = [u64; PATTERNS];

/// Where a column of the table rises and falls from one cell to the next, for 64 positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slopes {
    pub(crate) rises: Bits,
    pub(crate) falls: Bits,
}

impl Slopes {
    /// Before the text's first symbol, each cell is one more than the last.
    pub(crate) const FIRST: Self = Self { rises: [u64::MAX; PATTERNS], falls: [0; PATTERNS] };
}

dispatched! {
    /// Moves the column on by some symbols. `matches` has, for each symbol, where the patterns have it.
    pub(crate) fn advance(column: &mut [Slopes], matches: &[Bits], text: &[u8]) {
        let words = column.len();
        for &symbol in text {
            let (mut rise_in, mut fall_in) = ([1; PATTERNS], [0; PATTERNS]);
            for (slopes, matches) in column.iter_mut().zip(&matches[usize::from(symbol) * words..]) {
                let Slopes { mut rises, mut falls } = *slopes;
                for lane in 0..PATTERNS {
                    let rise = rises[lane];
                    let fall = falls[lane];
                    let equal = matches[lane] | fall_in[lane];
                    let level_down = matches[lane] | fall;
                    let level_across = ((equal & rise).wrapping_add(rise) ^ rise) | equal;
                    let rise_across = fall | !(level_across | rise);
                    let fall_across = rise & level_across;
                    let rise_above = rise_across << 1 | rise_in[lane];
                    let fall_above = fall_across << 1 | fall_in[lane];
                    (rise_in[lane], fall_in[lane]) = (rise_across >> 63, fall_across >> 63);
                    (rises[lane], falls[lane]) = (fall_above | !(level_down | rise_above), rise_above & level_down);
                }
                *slopes = Slopes { rises, falls };
            }
        }
    }
}
