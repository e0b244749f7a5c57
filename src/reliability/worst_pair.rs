//! The pair of terminals that is likeliest to be parted.
//!
//! If s and t are parted, one of them is parted from any third node. So one evaluation from a hub
//! to each node bounds every pair, and most pairs need no evaluation of their own.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::{Effort, Estimate, Evaluation, Options, Terminals, evaluate_system};
use crate::engine::cover::Cover;
use crate::engine::graph::Ordered;
use crate::engine::{Control, System};
use crate::error::{Error, Result};
use crate::network::RouterId;

const MAX_TERMINALS: usize = 2_000;
/// Pairs are evaluated this many at a time, on any number of threads.
const BATCH: usize = 8;

pub(super) fn find(system: &System, probabilities: &[f64], options: &Options, control: &Control) -> Result<Evaluation> {
    let count = system.terminals.len();
    if count < 2 {
        return Err(Error::invalid("worst_pair", "there is no pair: the network has one logical node"));
    }
    if count > MAX_TERMINALS {
        return Err(Error::TooLarge(format!("the worst pair is sought among at most {MAX_TERMINALS} logical nodes")));
    }
    let accuracy = options.accuracy.shared_by((count * (count - 1) / 2) as f64);
    let each = Options { terminals: Terminals::All, engine: options.engine, accuracy };
    let quiet = control.quiet();
    let effort = Effort((20.0 * Effort::AUTO.0 / (count * count) as f64).clamp(1e5, Effort::AUTO.0));
    let evaluate = |a: usize, b: usize| -> Result<Evaluation> {
        let found = evaluate_system(&system.with_terminals(&[a, b]), probabilities, &each, effort, &quiet)?;
        Ok(Evaluation { worst_pair: Some((RouterId(a.min(b)), RouterId(a.max(b)))), ..found })
    };

    let adjacency = system.adjacency();
    let hub = system.terminals.iter().copied().max_by_key(|&node| adjacency[node].len()).unwrap_or(0);
    let others: Vec<usize> = system.terminals.iter().copied().filter(|&node| node != hub).collect();
    let spokes = others.par_iter().map(|&node| evaluate(hub, node)).collect::<Result<Vec<_>>>()?;
    let mut by_risk: Vec<(f64, usize)> = spokes.iter().map(|spoke| spoke.unreliability.upper).zip(others).collect();
    by_risk.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut worst = spokes.iter().skip(1).fold(spokes[0].clone(), Evaluation::or_worse);

    // For each node, the likeliest partner that it has not been tried with.
    let pair = |i: usize, j: usize| (j < by_risk.len()).then(|| (Ordered(by_risk[i].0 + by_risk[j].0), i, j));
    let mut pairs: BinaryHeap<_> = (0..by_risk.len()).filter_map(|i| pair(i, i + 1)).collect();
    while let Some(&(Ordered(bound), ..)) = pairs.peek().filter(|top| unsettled(top.0.0, &worst)) {
        if let Err(stopped) = control.check() {
            let upper = worst.unreliability.upper.max(bound.min(1.0));
            worst.unreliability = Estimate { upper, exact: false, ..worst.unreliability };
            let lower = worst.unreliability.complement().lower.min(worst.reliability.lower);
            worst.reliability = Estimate { lower, exact: false, ..worst.reliability };
            if stopped != Error::OutOfTime {
                return Err(stopped);
            }
            break;
        }
        control.report("comparing pairs", worst.unreliability.lower / bound);
        let mut batch = Vec::new();
        while let Some((_, i, j)) = pairs.pop() {
            pairs.extend(pair(i, j + 1));
            batch.push((by_risk[i].1, by_risk[j].1));
            if batch.len() == BATCH {
                break;
            }
        }
        let evaluate_unless_better = |&(a, b): &(usize, usize)| {
            let pair = system.with_terminals(&[a, b]);
            let bound = Cover::new(&pair, probabilities, &quiet.without_time_budget())
                .and_then(|mut cover| cover.refine(1e5, &quiet.without_time_budget()).map(|_| cover.mass()))?;
            unsettled(bound, &worst).then(|| evaluate(a, b)).transpose()
        };
        let found = batch.par_iter().map(evaluate_unless_better).collect::<Result<Vec<_>>>()?;
        worst = found.iter().flatten().fold(worst, Evaluation::or_worse);
    }
    if worst.unreliability.confidence < 1.0 {
        worst = worst.holding_with(1.0 - options.accuracy.delta());
    }
    Ok(worst)
}

/// Whether a pair that is parted with a probability of at most `bound` could be worse than `worst`.
fn unsettled(bound: f64, worst: &Evaluation) -> bool {
    // Near 1, an unreliability has lost the digits that tell pairs apart, and only the reliability has them.
    let surely_left = 1.0 - bound * (1.0 + 1e-12);
    let is_ruled_out = bound <= worst.unreliability.lower && (bound < 0.5 || surely_left >= worst.reliability.upper);
    !is_ruled_out && worst.reliability.upper > 0.0
}
