//! Compares the traffic that two sets of metrics lose, in the same states.

use std::sync::Arc;

use crate::engine::Control;
use crate::engine::confidence::{Interval, mean_bounds};
use crate::engine::sampling::Goal;
use crate::error::Result;
use crate::network::{Demand, Network};
use crate::reliability::{Estimate, Method};
use crate::traffic::answer::allowed;
use crate::traffic::kernel::{Graph, Kernel, lanes_of};
use crate::traffic::model::Model;
use crate::traffic::survey::{Selection, Tally};
use crate::traffic::walking::Kernels;
use crate::traffic::{Options, Verdict};

pub struct Comparison {
    pub before: Estimate,
    pub after: Estimate,
    pub saving: Estimate,
    /// Whether a demand that surely met its target no longer does, or one that may have surely misses it.
    pub breaks_a_promise: bool,
}

/// On a selection of this goal and resolution, and of at most so many states.
pub fn compare(
    networks: [&Network; 2],
    (goal, resolution, most): (Goal, f64, usize),
    options: &Options,
    control: &Control,
) -> Result<Comparison> {
    let model = Model::new(networks[0], options)?.0;
    let selection = Selection::new(&model, goal, resolution, most, control)?;
    let (before, downtimes_before) = losses(&model, &selection, control)?;
    let (after, downtimes_after) = losses(&Model::new(networks[1], options)?.0, &selection, control)?;

    // The mean of a figure from 0 to 1, as one of `parts` that must hold at once.
    let mean = |figure: &dyn Fn(usize) -> f64, parts: f64| {
        let seen: f64 = (0..selection.listed()).map(|state| selection.tally(state).seen * figure(state)).sum();
        if selection.draws() == 0 {
            return Interval::point(seen);
        }
        let drawn = (selection.listed()..selection.len()).map(figure).sum::<f64>() / selection.draws() as f64;
        let (lower, upper) = mean_bounds(drawn, selection.draws() as u64, goal.delta / parts);
        let [value, lower, upper] = [drawn, lower, upper].map(|mean| seen + selection.likely.unseen() * mean);
        Interval { value, lower, upper }
    };
    let gained = mean(&|state| (before[state] - after[state]).max(0.0), 2.0);
    let lost = mean(&|state| (after[state] - before[state]).max(0.0), 2.0);
    let saving = Interval {
        value: gained.value - lost.value,
        lower: gained.lower - lost.upper,
        upper: gained.upper - lost.lower,
    };
    let is_broken = |(at, demand): (usize, &Demand)| {
        let verdict =
            |tally: Tally| demand.availability.map_or(Verdict::Meets, |it| selection.verdict(tally, allowed(it)));
        verdict(downtimes_after[at]) < verdict(downtimes_before[at])
    };
    let estimate = |interval| selection.estimate(interval, 1.0 - options.accuracy.delta());
    Ok(Comparison {
        before: estimate(mean(&|state| before[state], 1.0)),
        after: estimate(mean(&|state| after[state], 1.0)),
        saving: if networks[0].ratings() == networks[1].ratings() {
            Estimate::exact(0.0, Method::ClosedForm)
        } else {
            estimate(saving)
        },
        breaks_a_promise: networks[0].demands().iter().enumerate().any(is_broken),
    })
}

/// By state, the share of all traffic that is lost; and by demand, its downtime.
fn losses(model: &Model, selection: &Selection, control: &Control) -> Result<(Vec<f64>, Vec<Tally>)> {
    let judge = |kernel: &mut Kernel<'_>, states: &[usize]| {
        control.check()?;
        selection.load(kernel, model, states);
        kernel.judge(states.len())
    };
    let (mut shares, mut downtimes) = (Vec::new(), vec![Tally::default(); model.rates.len()]);
    let (states, graph): (Vec<usize>, _) = ((0..selection.len()).collect(), Arc::new(Graph::new(model, control)?));
    Kernels::new(model, &graph, control)?.run(&states, judge, |states, batch| {
        shares.extend(&batch.losses(model).1[..states.len()]);
        let tallies: Vec<Tally> = states.iter().map(|&state| selection.tally(state)).collect();
        for unserved in &batch.unserved {
            lanes_of(unserved.lanes()).for_each(|lane| downtimes[unserved.demand] += tallies[lane]);
        }
        control.report("comparing on fresh samples", states[0] as f64 / selection.len() as f64);
    })?;
    Ok((shares, downtimes))
}
