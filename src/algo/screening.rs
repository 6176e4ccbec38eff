//! What is wrong with an alignment although a method can run on it. It is said before the work starts.

use indexmap::IndexMap;

use crate::context::Context;
use crate::data::Alignment;
use crate::words::{counted, listed};

/// Fewer sites are an exercise, where nobody expects a constant one.
const FEWEST_EXPECTED_TO_HAVE_CONSTANT: usize = 10;

/// Such a row fits everywhere, so its place in a tree means nothing.
pub(super) fn warn_of_empty_rows(alignment: &Alignment, cx: &Context) {
    let is_empty = |&row: &usize| alignment.row(row).iter().all(|&cell| alignment.coding().is_unknown(cell));
    let empty: Vec<usize> = (0..alignment.taxa().len()).filter(is_empty).collect();
    if !empty.is_empty() && alignment.sites() > 0 {
        let names = listed(empty.iter().map(|&row| format!("`{}`", alignment.taxa().name(row))));
        let rows = counted(empty.len(), "row has", "rows have");
        cx.warn(format!(
            "{rows} only gaps and unknown cells, and will be placed at random: {names}; `drop` leaves rows out"
        ));
    }
}

/// Lengths are changes per site, and are far too long if the constant sites were taken out.
pub(super) fn warn_if_no_site_is_constant(alignment: &Alignment, cx: &Context) {
    if alignment.sites() >= FEWEST_EXPECTED_TO_HAVE_CONSTANT && !has_constant_site(alignment) {
        cx.warn(
            "the alignment has no constant site; if they were left out, as in an alignment of SNPs, all lengths will \
             be far too long",
        );
    }
}

/// Whether all rows allow one state at some site where at least one row is known.
fn has_constant_site(alignment: &Alignment) -> bool {
    const SITES_AT_ONCE: usize = 64;
    let coding = alignment.coding();
    (0..alignment.sites()).step_by(SITES_AT_ONCE).any(|first| {
        let mut shared = vec![coding.any_state(); SITES_AT_ONCE.min(alignment.sites() - first)];
        for row in alignment.rows() {
            shared.iter_mut().zip(&row[first..]).for_each(|(shared, &cell)| *shared &= coding.set(cell));
            if shared.iter().all(|&states| states == 0) {
                break;
            }
        }
        shared.iter().any(|&states| states != 0 && (states != coding.any_state() || coding.states().len() == 1))
    })
}

/// The data cannot order such rows, so the branches among them are arbitrary.
pub(super) fn note_identical_rows(alignment: &Alignment, cx: &Context) {
    let mut by_row = IndexMap::<&[u8], Vec<&str>>::new();
    for (row, name) in alignment.rows().iter().zip(alignment.taxa().iter()) {
        by_row.entry(row).or_default().push(name);
    }
    let copies = alignment.taxa().len() - by_row.len();
    let pairs = by_row.values().flat_map(|names| names[1..].iter().map(|name| format!("`{name}` = `{}`", names[0])));
    if copies > 0 {
        cx.note(format!("{} an earlier one: {}", counted(copies, "row repeats", "rows repeat"), listed(pairs)));
    }
}
