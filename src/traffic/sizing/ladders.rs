//! For each hop, what goes wrong as its capacity is lowered from all that any state needs.
//!
//! ```text
//! level 9   every state fits
//!    step   state 412 overloads it, for demands 3 and 17
//! level 7
//!    step   states 88 and 1,503 do too, ...
//! level 6   the foot: any lower, and some demand misses its target by this hop alone
//! ```

use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;

use super::modules::Modules;
use crate::engine::graph::Ordered;
use crate::engine::{Control, Lease};
use crate::error::{Result, in_time};
use crate::traffic::kernel::{LANES, Lanes, lanes_of, lanes_where};
use crate::traffic::survey::{Riders, Surveyed, Tally, Tracer, effort};

/// The needs are at first sorted only down to what this share of the sheets reach. Most ladders end sooner.
const FIRST_SHEETS_SHARE: f64 = 0.75;
/// A hop may take this many times an equal share of the call's effort, since most take far less.
const HOP_EFFORT: f64 = 2.0;
/// The share of the time left that all of them may take.
const TIME_SHARE: f64 = 0.3;
/// They take at most one part in this many of the memory budget. What one hop leaves of it goes to the later ones.
const MEMORY_PARTS: usize = 4;
/// The hops that the threads share at a time.
const HOPS_AT_ONCE: usize = 8;
/// What a victim takes here, in its step's list, and as a cell of the search and of the bound.
const VICTIM_BYTES: usize = 28;

pub struct Ladder {
    /// From the top. There is one more than there are steps.
    pub levels: Vec<f64>,
    pub steps: Vec<Step>,
    pub victims: Vec<Victim>,
    /// Whether it ends above its foot, for want of time or memory.
    pub is_cut_short: bool,
    bytes: usize,
    _lease: Lease,
}

impl Ladder {
    /// A level below which some demand surely misses its target.
    pub fn least(&self) -> f64 {
        if self.is_cut_short { 0.0 } else { self.levels[self.steps.len()] }
    }
}

/// What going down from one level to the next does.
#[derive(Default)]
pub struct Step {
    pub overloads: Vec<Overloaded>,
    /// Their victims, once each.
    pub demands: Vec<u32>,
}

/// One direction of the hop in one state.
pub struct Overloaded {
    state: usize,
    pub tally: Tally,
    pub victims: Range<usize>,
}

/// A demand that crosses it, and is otherwise served there.
#[derive(Clone, Copy)]
pub struct Victim {
    pub demand: u32,
    /// The same for this demand and state on every ladder.
    pub cell: u32,
}

pub struct Ladders {
    /// By hop.
    pub ladders: Vec<Ladder>,
    pub cells: usize,
}

/// What a ladder is built from.
pub struct Builder<'a, F> {
    pub surveyed: &'a Surveyed<Vec<Lanes<f64>>>,
    pub riders: &'a Riders,
    pub modules: &'a Modules,
    /// Whether a demand surely misses its target if it is congested in this state, and so this often in all.
    pub is_too_much: F,
    pub control: &'a Control,
}

impl<F: Fn(usize, usize, Tally) -> bool + Sync> Builder<'_, F> {
    pub fn build(&self) -> Result<Ladders> {
        let (hops, demands) = (self.surveyed.survey.model.hops.len(), self.surveyed.downtime.tallies.len());
        let _lease = self.control.memory().lease(HOPS_AT_ONCE * demands * size_of::<Congestion>())?;
        let (effort, pace) =
            (HOP_EFFORT * effort(self.control) / hops as f64, self.control.with_share_of_time(TIME_SHARE));
        let mut buffers = vec![vec![Congestion::default(); demands]; HOPS_AT_ONCE];
        let (mut ladders, mut bytes_left) = (Vec::<Ladder>::new(), self.control.memory().limit() / MEMORY_PARTS);
        for first in (0..hops).step_by(HOPS_AT_ONCE) {
            let most = (effort, bytes_left / (hops - first).min(2 * HOPS_AT_ONCE));
            let some = (first..hops.min(first + HOPS_AT_ONCE)).into_par_iter().zip(&mut buffers);
            ladders.extend(
                some.map(|(hop, congested)| self.ladder(hop, congested, most, &pace)).collect::<Result<Vec<_>>>()?,
            );
            bytes_left = bytes_left.saturating_sub(ladders[first..].iter().map(|ladder| ladder.bytes).sum());
        }
        let cells = number_cells(&mut ladders, demands);
        Ok(Ladders { ladders, cells })
    }

    /// A hop's positive needs, each with its state and arc, the highest first.
    fn needs(&self, hop: usize) -> impl Iterator<Item = (f64, usize, usize)> {
        let Surveyed { survey, loads, .. } = self.surveyed;
        let sheets = survey.sheets.iter().zip(loads);
        let parts = sheets.flat_map(move |(sheet, loads)| {
            survey.graph.arcs_of_hop[hop].map(|arc| (sheet, arc, self.modules.needs(hop, &sheet.link_up, &loads[arc])))
        });
        let parts: Vec<_> = parts.collect();
        let mut highest: Vec<f64> = parts.iter().map(|part| part.2.iter().copied().fold(0.0, f64::max)).collect();
        highest.sort_by(f64::total_cmp);
        let split = highest[((1.0 - FIRST_SHEETS_SHARE) * highest.len() as f64) as usize];
        [(split, f64::INFINITY), (0.0, split)].into_iter().flat_map(move |(above, up_to)| {
            let mut band = Vec::new();
            for (sheet, arc, needs) in &parts {
                let lanes = sheet.used & lanes_where(|lane| (needs[lane] > above) & (needs[lane] <= up_to));
                // Of equal needs, the earliest state comes first, since it is mostly the likeliest.
                band.extend(lanes_of(lanes).map(|lane| (Ordered(needs[lane]), !(sheet.first + lane), *arc)));
            }
            let mut heap = BinaryHeap::from(band);
            std::iter::from_fn(move || heap.pop().map(|(need, state, arc)| (need.0, !state, arc)))
        })
    }

    /// Within `most` counted nanoseconds and bytes, and the time of `pace`. It leaves `congested`, which is by demand, as it was.
    fn ladder(&self, hop: usize, congested: &mut [Congestion], most: (f64, usize), pace: &Control) -> Result<Ladder> {
        let Surveyed { survey, downtime, .. } = self.surveyed;
        let (mut tracer, mut lease) = (Tracer::new(survey, self.riders), self.control.memory().lease(0)?);
        let (mut levels, mut steps, mut victims) = (Vec::new(), Vec::<Step>::new(), Vec::<Victim>::new());
        let (mut is_at_foot, mut is_cut_short) = (false, false);
        let bytes = |victims: usize, overloads: usize| VICTIM_BYTES * victims + 4 * size_of::<Overloaded>() * overloads;
        for (count, (need, state, arc)) in self.needs(hop).enumerate() {
            lease.resize(bytes(victims.len(), count))?;
            if levels.last() != Some(&need.ceil()) {
                levels.push(need.ceil());
                steps.push(Step::default());
            }
            is_cut_short = tracer.effort() > most.0 || !in_time(pace.check())?;
            if is_cut_short {
                break;
            }
            let (sheet, tally, first, number) =
                (state / LANES, survey.selection.tally(state), victims.len(), steps.len());
            let step = &mut steps[number - 1];
            tracer.crossing(&survey.sheets[sheet], arc, 1 << (state % LANES), |demand, lane| {
                if downtime.lanes[sheet][demand] & lane == 0 {
                    victims.push(Victim { demand: demand as u32, cell: 0 });
                    congested[demand].tally += tally;
                    is_at_foot |= (self.is_too_much)(demand, state, congested[demand].tally);
                    if std::mem::replace(&mut congested[demand].last_step, number) != number {
                        step.demands.push(demand as u32);
                    }
                }
            });
            step.overloads.push(Overloaded { state, tally, victims: first..victims.len() });
            is_cut_short = !is_at_foot && bytes(victims.len(), count) > most.1;
            if is_at_foot || is_cut_short {
                break;
            }
        }
        victims.iter().for_each(|victim| congested[victim.demand as usize] = Congestion::default());
        if is_at_foot || is_cut_short {
            steps.pop();
        } else {
            levels.push(0.0);
        }
        let overloads = || steps.iter().flat_map(|step| &step.overloads);
        victims.truncate(overloads().last().map_or(0, |last| last.victims.end));
        victims.shrink_to_fit();
        let bytes = bytes(victims.len(), overloads().count());
        lease.resize(bytes)?;
        Ok(Ladder { levels, steps, victims, is_cut_short, bytes, _lease: lease })
    }
}

/// What the ladder at hand has done to a demand so far.
#[derive(Clone, Copy, Default)]
struct Congestion {
    tally: Tally,
    /// From 1.
    last_step: usize,
}

/// Gives each pair of a state and a demand its cell, and says how many there are.
fn number_cells(ladders: &mut [Ladder], demands: usize) -> usize {
    let mut all = Vec::new();
    for (hop, ladder) in ladders.iter().enumerate() {
        all.extend(ladder.steps.iter().flat_map(|step| &step.overloads).map(|it| (it.state, hop, it.victims.clone())));
    }
    all.sort_by_key(|overload| overload.0);
    let (mut latest, mut cells) = (vec![(usize::MAX, 0); demands], 0);
    for (state, hop, victims) in all {
        for victim in &mut ladders[hop].victims[victims] {
            let known = &mut latest[victim.demand as usize];
            if known.0 != state {
                *known = (state, cells);
                cells += 1;
            }
            victim.cell = known.1;
        }
    }
    cells as usize
}
