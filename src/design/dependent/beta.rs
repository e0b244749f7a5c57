//! A correlation model that is consistent on any network.
//!
//! One failure probability is drawn from a Beta distribution with mean p and α + β = 1/ρ − 1, and
//! every fibre then fails independently with it. Any two fibres have correlation ρ.

use num_bigint::BigUint;

use super::quadrature::Beta;
use crate::compiled::Question;
use crate::design::graph::Graph;
use crate::design::stress::{Evaluator, MAX_STRESS_NODES};
use crate::design::trees;
use crate::engine::confidence::Interval;
use crate::engine::random::subseed;
use crate::engine::rare::TINY;
use crate::engine::reduce::{Chance, Reduced};
use crate::engine::sweep::Sweep;
use crate::engine::{Control, System, binomial};
use crate::error::{Error, Result};
use crate::network::{FailureModel, Network, Probability};
use crate::reliability::{Accuracy, Effort, Engine, Estimate, Evaluation, Method, Options, Terminals, evaluate_system};

/// The most fibres under the correlation model.
pub const MAX_CORRELATED_FIBRES: usize = 2_000;
/// The shares of ε for each point's estimate, and for all the points too light to evaluate.
const POINT_ERROR: f64 = 0.9;
const TAIL_ERROR: f64 = 0.05;
/// A rule whose factors are this near 1 has only rounding for an error.
const ROUNDING: f64 = 1e-9;

/// The probability of a cut when every fibre has unavailability `p`, and any two have `correlation`.
/// Nodes and risk groups with failure data of their own fail independently, as ever.
///
/// With the exact cut vector N it is Σ N_i B(α + i, β + m − i) / B(α, β). Otherwise the network is
/// evaluated at the points of a quadrature rule that is exact for it.
pub fn correlated(
    network: &Network,
    p: Probability,
    correlation: Probability,
    options: &Options,
    control: &Control,
) -> Result<Evaluation> {
    let fibres = network.fibres().len();
    if fibres > MAX_CORRELATED_FIBRES {
        let why = format!("the network has {fibres} fibres; the correlation model takes {MAX_CORRELATED_FIBRES}");
        return Err(Error::TooLarge(why));
    }
    let terminals = match &options.terminals {
        Terminals::All => &[][..],
        Terminals::Among(routers) => routers,
        Terminals::WorstPair => return Err(Error::invalid("worst_pair", "name the pair as terminals")),
    };
    let model = FailureModel::uniform(p);
    let Question { system, mut probabilities, .. } = Question::new(network, &model, terminals)?;
    if system.nodes < 2 {
        return Ok(Evaluation::certain(0.0));
    }
    let (p, rho) = (p.get(), correlation.get());
    let (only_fibres, is_spread) = (system.risks == fibres, p > 0.0 && p < 1.0 && rho > 0.0);
    if only_fibres && is_spread && rho < 1.0 && matches!(options.engine, Engine::Auto | Engine::Exact) {
        match cut_vector(&system, &control.with_share_of_time(0.3)) {
            Err(Error::TooLarge(_) | Error::OutOfTime) => {}
            counts => return Ok(from_cut_vector(&counts?, Beta { p, rho })),
        }
    }
    let (points, factors) = if !is_spread {
        (vec![(p, 1.0)], [1.0; 2])
    } else if rho == 1.0 {
        (vec![(0.0, 1.0 - p), (1.0, p)], [1.0; 2])
    } else {
        let rule = Beta { p, rho }.rule(fibres, &control.without_time_budget())?;
        (rule.points, [rule.least_factor, rule.most_factor])
    };

    let is_plain = only_fibres && !network.is_layered() && terminals.is_empty() && system.nodes <= MAX_STRESS_NODES;
    let graph = is_plain.then(|| Graph::of(network));
    let evaluator = graph.as_ref().map(|graph| Evaluator::new(graph, None, options.engine, Effort::AUTO));
    let mut engine = options.engine;
    let evaluate = |x: f64, accuracy: Accuracy, control: &Control| {
        if let Some(evaluator) = &evaluator {
            return evaluator.all_terminal(x, accuracy, control);
        }
        probabilities[..fibres].fill(x);
        let options = Options { terminals: Terminals::All, engine, accuracy };
        let effort = Effort(Effort::AUTO.0 / (points.len() as f64).sqrt());
        let found = evaluate_system(&system, &probabilities, &options, effort, control)?;
        engine = if found.unreliability.method == Method::Sampling { Engine::Sample } else { engine };
        Ok(found)
    };
    integrate(&points, factors, options.accuracy, evaluate, control)
}

fn cut_vector(system: &System, control: &Control) -> Result<Vec<BigUint>> {
    let reduced = Reduced::new(system, control.instruction_set());
    let effort = Effort(4.0 * Effort::AUTO.0 / Sweep::counting_overhead(system.risks, system.risks));
    Ok(effort.sweep(&reduced, control)?.counts(&vec![1; system.risks], system.risks, control)?.0)
}

fn from_cut_vector(cuts: &[BigUint], beta: Beta) -> Evaluation {
    let fibres = cuts.len() - 1;
    let others: Vec<BigUint> = binomial::row(fibres, fibres).iter().zip(cuts).map(|(all, cuts)| all - cuts).collect();
    let chances = beta.ln_state_chances(fibres);
    let weigh = |counts: &[BigUint]| counts.iter().zip(&chances).map(|(count, ln)| (trees::ln(count) + ln).exp()).sum();
    match [cuts, &others].map(|counts| counts.iter().all(|count| *count == BigUint::ZERO)) {
        [true, _] => Evaluation::certain(0.0),
        [_, true] => Evaluation::certain(1.0),
        _ => Evaluation::of_chance(Chance { down: weigh(cuts), up: weigh(&others) }, Method::Polynomial),
    }
}

/// The weighted sum of evaluations at `points`, heaviest first, with its bounds widened by
/// `factors`. Once sampling is needed, points that weigh too little to matter are only bounded.
fn integrate(
    points: &[(f64, f64)],
    factors: [f64; 2],
    accuracy: Accuracy,
    mut evaluate: impl FnMut(f64, Accuracy, &Control) -> Result<Evaluation>,
    control: &Control,
) -> Result<Evaluation> {
    let goal = accuracy.goal();
    let mut sums = [Interval::point(0.0); 2];
    let (mut exact, mut is_sampled, mut method) = ([true; 2], false, Method::ClosedForm);
    let mut is_possible = [false; 2];
    for (done, &(x, weight)) in points.iter().enumerate() {
        control.report("integrating", done as f64 / points.len() as f64);
        let left: f64 = points[done..].iter().map(|point| point.1).sum();
        let negligible = TAIL_ERROR * goal.epsilon * sums[0].lower.min(sums[1].lower);
        if is_sampled && left <= negligible {
            sums.iter_mut().for_each(|sum| sum.upper += left);
            break;
        }
        let each =
            Accuracy::new((POINT_ERROR * goal.epsilon).max(1e-6), goal.delta, Some(subseed(goal.seed, done as u64)))?;
        let share = control.quiet().with_share_of_time(1.0 / (points.len() - done).min(8) as f64);
        let found = evaluate(x, each.shared_by(points.len() as f64), &share)?;
        for ((sum, exact), part) in sums.iter_mut().zip(&mut exact).zip([found.unreliability, found.reliability]) {
            let Estimate { value, lower, upper, .. } = part.scaled(weight);
            *sum = Interval { value: sum.value + value, lower: sum.lower + lower, upper: sum.upper + upper };
            // A part that has underflowed is exact as far as any sum above `TINY` can tell.
            *exact &= part.exact || part.upper <= TINY;
        }
        is_possible[0] |= found.unreliability.upper > 0.0;
        is_possible[1] |= found.reliability.upper > 0.0;
        is_sampled |= found.unreliability.method == Method::Sampling;
        method = if method == Method::ClosedForm { found.unreliability.method } else { method };
    }
    let is_rule_exact = factors.iter().all(|factor| (factor - 1.0).abs() < ROUNDING);
    let [unreliability, reliability] = [0, 1].map(|side| {
        let Interval { value, lower, upper } = sums[side];
        if exact[side] && is_rule_exact && !is_sampled && upper - lower <= ROUNDING * value {
            let state = if is_possible[side] { Estimate::positive } else { Estimate::exact };
            return state(value.min(1.0), method);
        }
        let (lower, upper) = ((lower * factors[0]).min(1.0), (upper * factors[1]).clamp(TINY, 1.0));
        let interval = Interval { value: value.max(lower).min(upper), lower, upper };
        let interval = interval.within(goal.epsilon).unwrap_or(interval);
        let (confidence, method) =
            if is_sampled { (1.0 - goal.delta, Method::Sampling) } else { (1.0, Method::Bounds) };
        Estimate::bounded(interval, confidence, method)
    });
    Ok(Evaluation::new(unreliability, reliability, 0))
}
