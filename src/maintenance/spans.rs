//! The spans of time in which the same windows are open.

use std::collections::BTreeSet;

use super::Window;
use crate::budget::checkpoint;
use crate::engine::Control;
use crate::error::{RequestLimit, Result};
use crate::model::Risk;

/// The most risks in all spans together, each counted once for each window that has it. They take 160 MB.
const MAX_RISKS_IN_SPANS: usize = 10_000_000;

pub(super) struct Span {
    pub start: i64,
    pub end: i64,
    /// The positions of its windows, in rising order.
    pub open: Vec<usize>,
}

/// Those with two windows or more, in the order of time.
pub(super) fn overlaps(windows: &[Window], control: &Control) -> Result<Vec<Span>> {
    let mut changes: Vec<(i64, usize)> =
        windows.iter().enumerate().flat_map(|(at, window)| [(window.start, at), (window.end, at)]).collect();
    changes.sort_unstable();

    let mut spans = Vec::new();
    let mut open = BTreeSet::new();
    let mut risk_count = 0;
    for pair in changes.windows(2) {
        let (start, window) = pair[0];
        let (end, _) = pair[1];
        if !open.insert(window) {
            open.remove(&window);
        }
        if start == end || open.len() < 2 {
            continue;
        }
        control.check()?;
        risk_count +=
            open.iter().map(|&at| 1.max(windows[at].down.len() + windows[at].unprotected.len())).sum::<usize>();
        if risk_count > MAX_RISKS_IN_SPANS {
            return Err(RequestLimit::Overlaps.into());
        }
        spans.push(Span { start, end, open: open.iter().copied().collect() });
    }
    Ok(spans)
}

/// What is down while the windows at these positions are open, in rising order.
pub(super) fn risks_down(windows: &[Window], open: &[usize]) -> Vec<Risk> {
    checkpoint();
    let mut down = Vec::new();
    let mut unprotected = BTreeSet::<Risk>::new();
    for window in open.iter().map(|&at| &windows[at]) {
        down.extend(&window.down);
        down.extend(window.unprotected.iter().filter(|&risk| unprotected.contains(risk)));
        unprotected.extend(&window.unprotected);
    }
    down.sort_unstable();
    down.dedup();
    down
}
