//! What the bytes of a sequence mean.

use crate::error::{Error, Result, bail};
use crate::named::named_enum;

named_enum! {
    /// The kind of character data.
    pub enum Alphabet {
        /// Nucleotides, with the IUPAC ambiguity codes. U counts as T.
        Dna = "dna",
        /// The twenty amino acids, with B, Z, J and X.
        Protein = "protein",
        /// The states 0 and 1.
        Binary = "binary",
        /// Up to 32 states, such as morphological ones.
        Standard = "standard",
        /// Each site has one of the other alphabets.
        Mixed = "mixed",
    }
}

impl Alphabet {
    pub(crate) fn is_morphological(self) -> bool {
        matches!(self, Self::Binary | Self::Standard)
    }
}

/// One bit for each state that a cell allows, in the order of [`Coding::states`].
pub(crate) type StateSet = u32;

const DNA_STATES: &[u8] = b"ACGT";
/// The order of the published rate tables.
const PROTEIN_STATES: &[u8] = b"ARNDCQEGHILKMFPSTWYV";
const DNA_CODES: &[(u8, &[u8])] = &[
    (b'U', b"T"),
    (b'R', b"AG"),
    (b'Y', b"CT"),
    (b'K', b"GT"),
    (b'M', b"AC"),
    (b'S', b"CG"),
    (b'W', b"AT"),
    (b'B', b"CGT"),
    (b'D', b"AGT"),
    (b'H', b"ACT"),
    (b'V', b"ACG"),
    (b'N', DNA_STATES),
    (b'X', DNA_STATES),
];
const PROTEIN_CODES: &[(u8, &[u8])] = &[
    (b'B', b"ND"),
    (b'Z', b"QE"),
    (b'J', b"IL"),
    (b'X', PROTEIN_STATES),
    (b'*', PROTEIN_STATES),
    (b'U', PROTEIN_STATES),
    (b'O', PROTEIN_STATES),
];

/// The states of an alphabet, and the set of states behind each cell byte.
///
/// A cell is an upper-case ASCII symbol, or from 128 up a stand-in for a set such as `{02}`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Coding {
    alphabet: Alphabet,
    states: Vec<u8>,
    sets: [StateSet; 256],
    /// The symbols behind each stand-in of the mixed alphabet, whose cells mean nothing without their site.
    spellings: Vec<String>,
}

impl Coding {
    pub(crate) const GAP: u8 = b'-';
    pub(crate) const MISSING: u8 = b'?';
    pub(crate) const MOST_STATES: usize = 32;
    const FIRST_STAND_IN: usize = 128;
    const TOO_MANY_SETS: &str = "more than 128 different state sets";

    pub(crate) fn dna() -> Self {
        Self::build(Alphabet::Dna, DNA_STATES, DNA_CODES)
    }

    pub(crate) fn protein() -> Self {
        Self::build(Alphabet::Protein, PROTEIN_STATES, PROTEIN_CODES)
    }

    pub(crate) fn binary() -> Self {
        Self::build(Alphabet::Binary, b"01", &[])
    }

    /// A standard alphabet with these distinct symbols as its states.
    pub(crate) fn standard(states: &[u8]) -> Result<Self> {
        if states.len() > Self::MOST_STATES {
            return Err(Error::limit(format!(
                "the characters have {} states; the limit is {}",
                states.len(),
                Self::MOST_STATES
            )));
        }
        if let Some(&bad) = states.iter().find(|&&symbol| !Self::can_be_state(symbol)) {
            bail!("`{}` cannot be a state", bad.escape_ascii());
        }
        Ok(Self::build(Alphabet::Standard, if states.is_empty() { b"0" } else { states }, &[]))
    }

    /// It takes every symbol, and tells only whether a cell is known.
    fn mixed() -> Self {
        let mut coding = Self::build(Alphabet::Mixed, &[Self::MISSING], &[]);
        (0..=u8::MAX)
            .filter(|&symbol| Self::can_be_state(symbol))
            .for_each(|symbol| coding.sets[usize::from(symbol)] = 1);
        coding
    }

    pub(crate) fn can_be_state(symbol: u8) -> bool {
        symbol.is_ascii_graphic() && !b"-?.{}()[],;'\"".contains(&symbol)
    }

    /// The coding of an alphabet; a standard one takes its states from `counts` of each byte.
    pub(crate) fn of(alphabet: Alphabet, counts: &[u64; 256]) -> Result<Self> {
        match alphabet {
            Alphabet::Dna => Ok(Self::dna()),
            Alphabet::Protein => Ok(Self::protein()),
            Alphabet::Binary => Ok(Self::binary()),
            Alphabet::Mixed => Ok(Self::mixed()),
            Alphabet::Standard => {
                let seen = |&symbol: &u8| counts[usize::from(symbol)] > 0 && Self::can_be_state(symbol);
                Self::standard(&(0..=u8::MAX).filter(seen).collect::<Vec<_>>())
            }
        }
    }

    /// The alphabet that best explains how often each upper-case byte occurs.
    pub(crate) fn guess_alphabet(counts: &[u64; 256]) -> Alphabet {
        let total = |symbols: &[u8]| symbols.iter().map(|&symbol| counts[usize::from(symbol)]).sum::<u64>();
        let (digits, letters) = (total(b"0123456789"), total(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ"));
        // A stray digit among letters is a typing error, to be reported as one.
        if digits > 0 && digits * 20 >= letters {
            return if digits == total(b"01") && letters == 0 { Alphabet::Binary } else { Alphabet::Standard };
        }
        let (bases, ambiguous, unknown) = (total(b"ACGTU"), total(b"RYKMSWBDHV"), total(b"NX"));
        let foreign = letters - bases - ambiguous - unknown;
        // Likewise a stray letter among bases: no protein is nine tenths A, C, G and T.
        // And a protein of any length has one of the letters that no code of DNA uses.
        let is_dna = if foreign == 0 {
            bases * 3 >= ambiguous || bases + ambiguous >= 20
        } else {
            bases * 10 > (letters - unknown) * 9
        };
        if is_dna { Alphabet::Dna } else { Alphabet::Protein }
    }

    fn build(alphabet: Alphabet, states: &[u8], codes: &[(u8, &[u8])]) -> Self {
        let mut coding = Self { alphabet, states: states.to_vec(), sets: [0; 256], spellings: Vec::new() };
        for (state, &symbol) in states.iter().enumerate() {
            coding.sets[usize::from(symbol)] = 1 << state;
        }
        for &(code, members) in codes {
            coding.sets[usize::from(code)] = members.iter().fold(0, |set, &member| set | coding.set(member));
        }
        coding.sets[usize::from(Self::GAP)] = coding.any_state();
        coding.sets[usize::from(Self::MISSING)] = coding.any_state();
        coding
    }

    pub(crate) fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The symbol of each state.
    pub(crate) fn states(&self) -> &[u8] {
        &self.states
    }

    pub(crate) fn any_state(&self) -> StateSet {
        StateSet::MAX >> (StateSet::BITS as usize - self.states.len())
    }

    /// The states that a cell allows: all for a gap, none for a byte outside the alphabet.
    #[inline]
    pub(crate) fn set(&self, cell: u8) -> StateSet {
        self.sets[usize::from(cell)]
    }

    /// The one state of a cell that is neither missing nor ambiguous.
    #[inline]
    pub(crate) fn state(&self, cell: u8) -> Option<usize> {
        let set = self.set(cell);
        (set.is_power_of_two() && cell != Self::GAP && cell != Self::MISSING).then(|| set.trailing_zeros() as usize)
    }

    /// Whether a cell says nothing of the state: a gap, `?`, or N in DNA.
    pub(crate) fn is_unknown(&self, cell: u8) -> bool {
        self.set(cell) == self.any_state() && self.state(cell).is_none()
    }

    /// The cell for a non-empty set of states. A set that has no symbol gets a stand-in.
    pub(crate) fn cell_for(&mut self, set: StateSet) -> Result<u8> {
        if set.is_power_of_two() {
            return Ok(self.states[set.trailing_zeros() as usize]);
        }
        if set == self.any_state() {
            return Ok(Self::MISSING);
        }
        let known = self.sets.iter().position(|&other| other == set);
        let free = || (Self::FIRST_STAND_IN..self.sets.len()).find(|&cell| self.sets[cell] == 0);
        let cell = known.or_else(free).ok_or_else(|| Error::limit(Self::TOO_MANY_SETS))?;
        self.sets[cell] = set;
        Ok(cell as u8)
    }

    /// The cell for the valid symbols between two brackets.
    pub(super) fn cell_for_symbols(&mut self, symbols: &[u8]) -> Result<u8> {
        if self.alphabet != Alphabet::Mixed {
            return self.cell_for(symbols.iter().fold(0, |set, &symbol| set | self.set(symbol)));
        }
        let spelling = String::from_utf8_lossy(symbols);
        let position = self.spellings.iter().position(|known| *known == spelling).unwrap_or(self.spellings.len());
        let cell = u8::try_from(Self::FIRST_STAND_IN + position).map_err(|_| Error::limit(Self::TOO_MANY_SETS))?;
        if position == self.spellings.len() {
            self.spellings.push(spelling.into_owned());
        }
        self.sets[usize::from(cell)] = 1;
        Ok(cell)
    }

    /// The symbol of a cell, or the symbols of the set that it stands in for.
    pub(crate) fn spelling(&self, cell: u8) -> String {
        match usize::from(cell).checked_sub(Self::FIRST_STAND_IN) {
            None => char::from(cell).into(),
            Some(position) => {
                self.spellings.get(position).cloned().unwrap_or_else(|| self.symbols(self.set(cell)).collect())
            }
        }
    }

    pub(crate) fn is_stand_in(cell: u8) -> bool {
        usize::from(cell) >= Self::FIRST_STAND_IN
    }

    /// The symbols of the states in a set.
    pub(crate) fn symbols(&self, set: StateSet) -> impl Iterator<Item = char> {
        let members = self.states.iter().enumerate().filter(move |(state, _)| set >> state & 1 == 1);
        members.map(|(_, &symbol)| char::from(symbol))
    }

    /// Cells as text, with state sets in braces.
    pub(crate) fn text(&self, cells: &[u8]) -> String {
        if cells.is_ascii() {
            return String::from_utf8_lossy(cells).into_owned();
        }
        let mut text = String::with_capacity(cells.len());
        for &cell in cells {
            if Self::is_stand_in(cell) {
                text.push('{');
                text += &self.spelling(cell);
                text.push('}');
            } else {
                text.push(char::from(cell));
            }
        }
        text
    }
}
