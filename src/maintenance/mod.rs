//! Which planned works are dangerous: by themselves, or only because they overlap.
//!
//! Time is cut wherever a window opens or closes. Each span is judged with all its works down, and what none of them
//! does alone is a clash.

mod harm;
mod spans;

use std::collections::HashSet;
use std::rc::Rc;

pub use harm::Harm;

use self::harm::Judge;
use self::spans::{Span, overlaps, risks_down};
use crate::engine::Control;
use crate::error::{Error, Result, quoted};
use crate::model::{Network, Risk, RouterId};
use crate::traffic;

/// Of a clash with more windows than this, all are blamed, since finding the few takes a pass for each.
const MOST_WINDOWS_SIFTED: usize = 64;

/// One work, on one night.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Window {
    /// When it opens, in seconds since 1970.
    pub start: i64,
    /// When it closes. It does not overlap one that opens then.
    pub end: i64,
    /// Who does the work. It may be empty.
    pub provider: String,
    /// What they call it.
    pub id: String,
    /// What it takes down.
    pub down: Vec<Risk>,
    /// What it leaves without its provider's own protection. Two such works at once may take both sides of that, and so
    /// count as taking it down.
    pub unprotected: Vec<Risk>,
}

impl Window {
    /// Its id, after its provider if it has one.
    pub fn name(&self) -> String {
        if self.provider.is_empty() { self.id.clone() } else { format!("{} {}", self.provider, self.id) }
    }
}

/// How to judge works.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How the network's demands are judged, if it has any. Its `failed` are down throughout, with demands or not.
    pub traffic: traffic::Options,
    /// The routers that must stay joined. With none, all must that are not under works themselves.
    pub terminals: Vec<RouterId>,
}

/// What a calendar of works does to a network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Review {
    /// What is wrong with no work under way. No other harm repeats it.
    pub already: Harm,
    /// By window: what it does by itself.
    pub alone: Vec<Harm>,
    /// In the order of time.
    pub clashes: Vec<Clash>,
}

/// A span of time in which works together do what none of them does alone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clash {
    /// In seconds since 1970.
    pub start: i64,
    /// Likewise.
    pub end: i64,
    /// The positions of windows that are enough to do all this harm, in rising order.
    pub windows: Vec<usize>,
    /// Those of the others that are open at some time in it. One may do the same as one of the first.
    pub others: Vec<usize>,
    /// What none of its windows does alone.
    pub harm: Harm,
}

/// Judges each window alone, and each span of time in which several are open.
pub fn review(network: &Network, windows: &[Window], options: &Options, control: &Control) -> Result<Review> {
    if let Some(window) = windows.iter().find(|window| window.end <= window.start) {
        return Err(Error::invalid("windows", format!("{} does not end after it starts", quoted(&window.name()))));
    }
    let mut judge = Judge::new(network, windows, options, control)?;
    let already = judge.harms(vec![Vec::new()])?.remove(0);
    let alone = judge.harms((0..windows.len()).map(|at| risks_down(windows, &[at])).collect())?;

    let spans = overlaps(windows, control)?;
    let together = judge.harms(spans.iter().map(|span| risks_down(windows, &span.open)).collect())?;
    let mut clashes = Vec::new();
    for (Span { start, end, open }, harm) in spans.into_iter().zip(together) {
        control.check()?;
        let known = open.iter().map(|&at| &*alone[at]).chain([&*already]);
        let harm = harm.without(known);
        if !harm.is_none() {
            clashes.push(Clash { start, end, windows: open, others: Vec::new(), harm });
        }
    }
    sift(&mut clashes, windows, &mut judge)?;

    let alone = alone.iter().map(|harm| harm.without([&*already].into_iter())).collect();
    Ok(Review { already: Rc::unwrap_or_clone(already), alone, clashes: joined(clashes) })
}

/// Moves each window that a clash's harm does not need to its others. All clashes try their last windows at once, then
/// their last but one, and so on.
fn sift(clashes: &mut [Clash], windows: &[Window], judge: &mut Judge) -> Result<()> {
    for place in (0..MOST_WINDOWS_SIFTED).rev() {
        let can_spare = |clash: &&mut Clash| (3.max(place + 1)..=MOST_WINDOWS_SIFTED).contains(&clash.windows.len());
        let tried: Vec<&mut Clash> = clashes.iter_mut().filter(can_spare).collect();
        let without =
            |clash: &&mut Clash| risks_down(windows, &[&clash.windows[..place], &clash.windows[place + 1..]].concat());
        let harms = judge.harms(tried.iter().map(without).collect())?;
        for (clash, harm) in tried.into_iter().zip(harms) {
            if clash.harm.without([&*harm].into_iter()).is_none() {
                clash.others.insert(0, clash.windows.remove(place));
            }
        }
    }
    Ok(())
}

/// Joins the clashes that only the opening or closing of some other window sets apart.
fn joined(clashes: Vec<Clash>) -> Vec<Clash> {
    let mut joined: Vec<Clash> = Vec::new();
    for clash in clashes {
        match joined.last_mut() {
            Some(last) if last.end == clash.start && last.windows == clash.windows && last.harm == clash.harm => {
                last.end = clash.end;
                last.others.extend(clash.others);
            }
            _ => joined.push(clash),
        }
    }
    for clash in &mut joined {
        let mut seen = HashSet::new();
        clash.others.retain(|&window| seen.insert(window));
    }
    joined
}
