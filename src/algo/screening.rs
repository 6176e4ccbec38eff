//! What is wrong with an alignment although a method can run on it. It is said before the work starts.

use crate::context::Context;
use crate::data::Alignment;
use crate::words::{counted, listed};

/// Fewer sites are an exercise, where nobody expects a constant one.
const FEWEST_EXPECTED_TO_HAVE_CONSTANT: usize = 10;

/// Such a row fits everywhere, so its place in a tree means nothing.
pub(super) fn warn_of_empty_rows(alignment: &Alignment, cx: &Context) {
    let empty = alignment.blank_rows();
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
    if alignment.stored_differences().is_some() {
        return alignment.shared_states().into_iter().any(|states| states != 0 && states != coding.any_state());
    }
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
    let repeats = alignment.first_equal_rows().into_iter().enumerate().filter(|(row, first)| row != first);
    let mut repeats: Vec<(usize, usize)> = repeats.collect();
    repeats.sort_by_key(|&(_, first)| first);
    let copies = repeats.len();
    let taxa = alignment.taxa();
    let pairs = repeats.into_iter().map(|(row, first)| format!("`{}` = `{}`", taxa.name(row), taxa.name(first)));
    if copies > 0 {
        cx.note(format!("{} an earlier one: {}", counted(copies, "row repeats", "rows repeat"), listed(pairs)));
    }
}
