//! The length of the longest common subsequence, bit-parallel, for several patterns side by side against one text.

use crate::kernels::dispatched;

/// How many patterns are compared at once.
pub(crate) const PATTERNS: usize = 16;
/// The top bit of a word is kept free for the carry.
const WORD_BITS: usize = 31;
const WORD: u32 = (1 << WORD_BITS) - 1;

/// A word of each pattern.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Words([u32; PATTERNS]);

/// For each stretch of two words, and in it for each symbol, where the patterns have that symbol.
pub(crate) struct Patterns {
    matches: Vec<[Words; 2]>,
    symbols: usize,
}

impl Patterns {
    /// For up to [`PATTERNS`] rows, whose symbols are numbered from 0.
    pub(crate) fn new(rows: &[&[u8]], symbols: usize) -> Self {
        let longest = rows.iter().map(|row| row.len()).max().unwrap_or_default();
        let mut matches = vec![[Words::default(); 2]; longest.div_ceil(2 * WORD_BITS) * symbols];
        for (lane, row) in rows.iter().enumerate() {
            for (position, &symbol) in row.iter().enumerate() {
                let word = position / WORD_BITS;
                matches[word / 2 * symbols + usize::from(symbol)][word % 2].0[lane] |= 1 << (position % WORD_BITS);
            }
        }
        Self { matches, symbols }
    }
}

/// Moves a word of a column on by one symbol. A bit of `level` is cleared where the column rises.
#[inline(always)]
fn advance(level: &mut Words, matches: &Words, carry: &mut Words) {
    for lane in 0..PATTERNS {
        let matched = level.0[lane] & matches.0[lane];
        let sum = level.0[lane].wrapping_add(carry.0[lane]).wrapping_add(matched);
        carry.0[lane] = sum >> WORD_BITS;
        level.0[lane] = sum & WORD | level.0[lane] ^ matched;
    }
}

/// What two words pass on to the next two, for each symbol of a text. Between two texts all are 0.
#[derive(Default)]
pub(crate) struct Carries(Vec<Words>);

dispatched! {
    counting bits;
    /// For each pattern, the length of its longest common subsequence with a text.
    pub(crate) fn common_lengths(patterns: &Patterns, text: &[u8], carries: &mut Carries) -> [u32; PATTERNS] {
        let mut lengths = [0; PATTERNS];
        if carries.0.len() < text.len() {
            carries.0.resize(text.len(), Words::default());
        }
        let mut stretches = patterns.matches.chunks_exact(patterns.symbols);
        while let Some(matches) = stretches.next() {
            let mut levels = [Words([WORD; PATTERNS]); 2];
            if stretches.len() == 0 {
                advance_stretch::<true>(ISA, &mut levels, matches, text, &mut carries.0);
            } else {
                advance_stretch::<false>(ISA, &mut levels, matches, text, &mut carries.0);
            }
            for level in &levels {
                for lane in 0..PATTERNS {
                    lengths[lane] += (level.0[lane] ^ WORD).count_ones();
                }
            }
        }
        lengths
    }
}

dispatched! {
    /// Takes two words through a text.
    fn advance_stretch<const IS_LAST: bool>(
        levels: &mut [Words; 2],
        matches: &[[Words; 2]],
        text: &[u8],
        carries: &mut [Words],
    ) {
        let [mut low, mut high] = *levels;
        for (&symbol, carried) in text.iter().zip(carries) {
            let matches = &matches[usize::from(symbol)];
            let mut carry = *carried;
            advance(&mut low, &matches[0], &mut carry);
            advance(&mut high, &matches[1], &mut carry);
            *carried = if IS_LAST { Words::default() } else { carry };
        }
        *levels = [low, high];
    }
}
