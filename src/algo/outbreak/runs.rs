//! A cell for each column, held as the runs that differ from the default.

use std::ops::Range;

/// Neighbouring columns with one cell. The runs of a list ascend and do not overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Run<C> {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) cell: C,
}

impl<C> Run<C> {
    pub(super) fn columns(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Visits, in order, each stretch that some list has a run on and within which no list changes.
#[inline(always)]
pub(super) fn align<C: Default, const N: usize>(mut lists: [&[Run<C>]; N], mut visit: impl FnMut(Run<[&C; N]>)) {
    let default = C::default();
    let mut done = 0;
    loop {
        let mut start = u32::MAX;
        for list in &lists {
            start = list.first().map_or(start, |run| start.min(run.start));
        }
        if start == u32::MAX {
            return;
        }
        let mut stretch = Run { start: start.max(done), end: u32::MAX, cell: [&default; N] };
        for nth in 0..N {
            match lists[nth].first() {
                Some(run) if run.start <= stretch.start => {
                    stretch.cell[nth] = &run.cell;
                    stretch.end = stretch.end.min(run.end);
                }
                Some(run) => stretch.end = stretch.end.min(run.start),
                None => {}
            }
        }
        done = stretch.end;
        for list in &mut lists {
            if let [run, rest @ ..] = list
                && run.end == done
            {
                *list = rest;
            }
        }
        visit(stretch);
    }
}

/// Adds a run at the end of a list, unless its cell is the default. It joins the last one if `may_span` allows.
#[inline]
pub(super) fn append<C: Default + PartialEq>(list: &mut Vec<Run<C>>, run: Run<C>, may_span: impl Fn(&C) -> bool) {
    match list.last_mut() {
        _ if run.cell == C::default() => {}
        Some(last) if last.end == run.start && last.cell == run.cell && may_span(&run.cell) => last.end = run.end,
        _ => list.push(run),
    }
}
