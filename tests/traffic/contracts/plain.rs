//! One long history, event by event, with a clock for each risk. It shares no code with the library.

use std::collections::HashMap;
use std::rc::Rc;

use rand::RngExt;

use crate::equipment::oracle::{Plain, State};
use crate::support::networks::{Random, random};

/// All in hours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    pub period: f64,
    pub sigma: Option<f64>,
    pub min_outage: f64,
    pub restore: f64,
    pub converge: f64,
    /// The length of a slot, if there is a series.
    pub slot: Option<f64>,
}

/// The periods that are left out at each end, so that the rest are of the long run.
const MARGIN: usize = 20;

pub struct History {
    /// By demand, and in that by period.
    pub hours: Vec<Vec<f64>>,
    pub outages: Vec<Vec<f64>>,
}

fn exponential(random: &mut Random) -> f64 {
    -(1.0 - random.random::<f64>()).ln()
}

/// By the method of Box and Muller.
fn normal(random: &mut Random) -> f64 {
    (2.0 * exponential(random)).sqrt() * (std::f64::consts::TAU * random.random::<f64>()).cos()
}

/// Each risk has a stream of its own, so the others do the same when the one `without` never fails.
pub fn simulate(by_slot: &[Plain<'_>], rules: Rules, periods: usize, seed: u64, without: Option<usize>) -> History {
    let plain = &by_slot[0];
    let end = (periods + 2 * MARGIN) as f64 * rules.period;
    let mut events: Vec<(f64, usize)> = Vec::new();
    for (at, risk) in plain.risks.iter().enumerate().filter(|&(at, _)| Some(at) != without) {
        let random = &mut random(seed + 1000 * at as u64);
        let [share, repair] = ["unavailability", "mttr_hours"].map(|key| risk[key].as_f64().unwrap());
        let mut time = 0.0;
        while time < end {
            time += exponential(random) * repair * (1.0 - share) / share;
            events.push((time, at));
            time += repair
                * match rules.sigma {
                    Some(sigma) => (sigma * normal(random) - sigma * sigma / 2.0).exp(),
                    None => exponential(random),
                };
            events.push((time, at));
        }
    }
    events.sort_by(|one, other| other.0.total_cmp(&one.0));

    let mut states: HashMap<(usize, [Vec<usize>; 2]), Rc<State>> = HashMap::new();
    let mut state_of = |slot: usize, failed: &[usize], restoring: &[(usize, f64)]| {
        let key = [failed.to_vec(), restoring.iter().map(|&(link, _)| link).collect()];
        states
            .entry((slot % by_slot.len(), key))
            .or_insert_with_key(|(slot, [failed, links])| by_slot[*slot].state_while_restoring(failed, links).into())
            .clone()
    };
    let mut lost: HashMap<(Vec<usize>, usize), Vec<usize>> = HashMap::new();

    // By demand: the times for which it is unserved, in the order of their starts.
    let mut spells: Vec<Vec<[f64; 2]>> = vec![Vec::new(); plain.demands().len()];
    let mut failed: Vec<usize> = Vec::new();
    let mut restoring: Vec<(usize, f64)> = Vec::new();
    let mut now = 0.0;
    let mut slot = 0;
    let mut state = state_of(slot, &failed, &restoring);
    while now < end {
        let next_event = events.last().map_or(end, |&(time, _)| time);
        let next_slot = rules.slot.map_or(f64::INFINITY, |hours| (slot + 1) as f64 * hours);
        let next = restoring.iter().map(|&(_, until)| until).fold(next_event.min(next_slot), f64::min);
        for (spells, _) in spells.iter_mut().zip(&state.unserved).filter(|(_, cause)| cause.is_some()) {
            spells.push([now, next]);
        }
        now = next;
        slot += usize::from(now == next_slot);
        restoring.retain(|&(_, until)| until > now);
        if let Some((_, risk)) = events.pop_if(|&mut (time, _)| time == now) {
            match failed.binary_search(&risk) {
                Ok(place) => drop(failed.remove(place)),
                Err(place) => {
                    if rules.restore > 0.0 {
                        let links = lost.entry((failed.clone(), risk));
                        let links = links.or_insert_with(|| plain.links_losing_routes(&failed, risk));
                        restoring.extend(links.iter().map(|&link| (link, now + rules.restore)));
                    }
                    failed.insert(place, risk);
                }
            }
        }

        let after = state_of(slot, &failed, &restoring);
        for (demand, spells) in spells.iter_mut().enumerate().filter(|_| rules.converge > 0.0) {
            if state.links_used[demand].iter().any(|&link| !after.is_link_up[link]) && !after.is_excused[demand] {
                spells.push([now, now + rules.converge]);
            }
        }
        state = after;
    }

    let mut history = History { hours: Vec::new(), outages: Vec::new() };
    for spells in spells {
        let mut joined: Vec<[f64; 2]> = Vec::new();
        for [start, end] in spells {
            match joined.last_mut() {
                Some([_, last_end]) if start <= *last_end => *last_end = end.max(*last_end),
                _ => joined.push([start, end]),
            }
        }
        let mut hours = vec![0.0; periods + 2 * MARGIN];
        let mut outages = hours.clone();
        for [start, end] in joined.into_iter().filter(|[start, end]| end - start >= rules.min_outage) {
            let first = (start / rules.period) as usize;
            for (period, hours) in hours.iter_mut().enumerate().take((end / rules.period) as usize + 1).skip(first) {
                let [from, to] = [period, period + 1].map(|count| count as f64 * rules.period);
                *hours += end.min(to) - start.max(from);
            }
            if let Some(count) = outages.get_mut(first) {
                *count += 1.0;
            }
        }
        history.hours.push(hours[MARGIN..][..periods].to_vec());
        history.outages.push(outages[MARGIN..][..periods].to_vec());
    }
    history
}

/// The mean of a figure over the periods, and five standard errors by the means of 50 long batches, with ten hits of
/// `one_hit` more for a figure that is seldom above 0.
pub fn mean_and_error(by_period: impl Iterator<Item = f64>, one_hit: f64) -> [f64; 2] {
    let figures: Vec<f64> = by_period.collect();
    let mean_of = |figures: &[f64]| figures.iter().sum::<f64>() / figures.len() as f64;
    let mean = mean_of(&figures);
    let squares: Vec<f64> = figures.chunks(figures.len() / 50).map(|batch| (mean_of(batch) - mean).powi(2)).collect();
    [mean, 5.0 * (mean_of(&squares) / 49.0).sqrt() + 10.0 * one_hit / figures.len() as f64]
}
