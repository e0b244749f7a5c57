//! A lower bound on the cost, by Lagrangian relaxation.
//!
//! Each demand's limit is given a price. Every hop can then choose its own cheapest level, and what they pay together,
//! less the limits' worth, is a bound whatever the prices. They are improved by subgradient steps, as in Fisher, "The
//! Lagrangian relaxation method for solving integer programming problems", Management Science 27 (1981), 1-18.
//!
//! A demand that several hops congest in one state is down only once, so they share that state's probability. Only listed
//! states count, which leaves no sample to fit.

use std::collections::BTreeMap;

use super::ladders::Ladders;
use crate::engine::Control;
use crate::error::{Result, in_time};

/// Only the limits of the tightest demands get a price.
pub const MOST_PRICED: usize = 200;
/// The steps end after this many, or when they have looked at this many terms.
const MAX_STEPS: usize = 300;
const MAX_TERMS: usize = 10_000_000;
/// The stride is halved after this many steps that bring no better bound.
const PATIENCE: usize = 8;

/// What one step down a ladder saves, and what it uses of each priced demand's slack.
struct Terms {
    saved: f64,
    used: Vec<(usize, f64)>,
}

/// `slacks` has demands, each with the most that congestion may add to its downtime. `cost` is that of a solution.
pub fn lower_bound(
    ladders: &Ladders,
    prices: &[f64],
    slacks: &[(usize, f64)],
    cost: f64,
    control: &Control,
) -> Result<f64> {
    let at_feet: f64 = ladders.ladders.iter().zip(prices).map(|(ladder, price)| ladder.least() * price).sum();
    if slacks.is_empty() || at_feet >= cost {
        return Ok(at_feet);
    }
    let terms = terms(ladders, prices, slacks);
    let count: usize = terms.iter().flatten().map(|step| 1 + step.used.len()).sum();
    let (mut worths, mut best) = (vec![0.0; slacks.len()], at_feet);
    let (mut stride, mut idle) = (1.0, 0);
    for _ in 0..MAX_STEPS.min(MAX_TERMS / count.max(1)) {
        if !in_time(control.check())? {
            break;
        }
        let (mut bound, mut excess) = (-worths.iter().sum::<f64>(), vec![-1.0; slacks.len()]);
        for ((ladder, steps), price) in ladders.ladders.iter().zip(&terms).zip(prices) {
            let mut paid = ladder.levels[0] * price;
            let mut cheapest = (paid, 0);
            for (step, taken) in steps.iter().zip(1..) {
                paid += step.used.iter().map(|&(at, share)| worths[at] * share).sum::<f64>() - step.saved;
                if paid < cheapest.0 {
                    cheapest = (paid, taken);
                }
            }
            // Below a ladder that was cut short, nothing is known.
            if ladder.is_cut_short {
                let to_nothing = paid - ladder.levels[steps.len()] * price;
                cheapest = if to_nothing < cheapest.0 { (to_nothing, steps.len()) } else { cheapest };
            }
            bound += cheapest.0;
            steps[..cheapest.1].iter().flat_map(|step| &step.used).for_each(|&(at, share)| excess[at] += share);
        }
        idle = if bound > best { 0 } else { idle + 1 };
        best = best.max(bound);
        if idle == PATIENCE {
            (stride, idle) = (stride / 2.0, 0);
        }
        let moving = excess.iter().zip(&worths).filter(|&(&excess, &worth)| excess > 0.0 || worth > 0.0);
        let length: f64 = moving.map(|(excess, _)| excess * excess).sum();
        if length == 0.0 {
            break;
        }
        for (worth, excess) in worths.iter_mut().zip(excess) {
            *worth = (*worth + stride * (cost - bound) / length * excess).max(0.0);
        }
    }
    // Rounding must not lift it over a whole number.
    let best = (best * (1.0 - 1e-9)).max(at_feet);
    Ok(if prices.iter().all(|price| price.fract() == 0.0) { best.ceil() } else { best })
}

/// By hop, and in that by step. A state is shared among its hops in proportion to what it costs each to serve it.
fn terms(ladders: &Ladders, prices: &[f64], slacks: &[(usize, f64)]) -> Vec<Vec<Terms>> {
    let mut places = vec![None; slacks.iter().map(|slack| slack.0 + 1).max().unwrap_or(0)];
    slacks.iter().enumerate().for_each(|(at, slack)| places[slack.0] = Some(at));
    // Each listed state in which a step congests a priced demand: its place, its cell and its probability.
    let victims = |hop: usize, step: usize| {
        let (ladder, places) = (&ladders.ladders[hop], &places);
        let listed = ladder.steps[step].overloads.iter().filter(|overload| overload.tally.seen > 0.0);
        listed.flat_map(move |overload| {
            ladder.victims[overload.victims.clone()].iter().filter_map(move |victim| {
                Some(((*places.get(victim.demand as usize)?)?, victim.cell as usize, overload.tally.seen))
            })
        })
    };
    let stake =
        |hop: usize, step: usize| prices[hop] * (ladders.ladders[hop].levels[step] - ladders.ladders[hop].least());
    let steps = |hop: usize| 0..ladders.ladders[hop].steps.len();
    let mut stakes = vec![0.0; ladders.cells];
    for (hop, step) in (0..prices.len()).flat_map(|hop| steps(hop).map(move |step| (hop, step))) {
        victims(hop, step).for_each(|(_, cell, _)| stakes[cell] += stake(hop, step));
    }
    let of_step = |hop: usize, step: usize| {
        let (levels, mut used) = (&ladders.ladders[hop].levels, BTreeMap::new());
        for (at, cell, probability) in victims(hop, step).filter(|victim| stakes[victim.1] > 0.0) {
            *used.entry(at).or_insert(0.0) += probability * stake(hop, step) / stakes[cell] / slacks[at].1;
        }
        Terms { saved: prices[hop] * (levels[step] - levels[step + 1]), used: used.into_iter().collect() }
    };
    (0..prices.len()).map(|hop| steps(hop).map(|step| of_step(hop, step)).collect()).collect()
}
