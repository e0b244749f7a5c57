//! The polynomial one size at a time, each by enumeration or by sampling.
//!
//! Sections and theorems are those of Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link Failures".
//!
//! Every size gets an equal share of δ, so all bounds hold at once (Corollary 1). A bound on the
//! next size that rests on this size's lower bound costs no more δ, for the same reason.

use num_bigint::BigUint;

use super::density::{SHADOW_SAMPLES, least_shadow, shadow_density, superset_density};
use super::value::totals;
use super::{Coefficient, Guarantee, Polynomial, PolynomialMethod, Structure};
use crate::engine::binomial::{ratio, rough};
use crate::engine::confidence::{Interval, delta_for_look, trials_needed};
use crate::engine::cut_search::{CutSearch, min_cut_size};
use crate::engine::random::{stream, subseed};
use crate::engine::sampling::{Look, Sampled, Sampler, sample_until_narrow};
use crate::engine::subsets::{AllSubsets, RandomSubsets};
use crate::engine::{Control, System, Task, supersets};
use crate::error::{Error, Result, or_if_too_large, unless_too_large};
use crate::reliability::Accuracy;

/// The nanoseconds of one core past which a method is refused.
const MAX_COST: f64 = 6e11;
/// The nanoseconds that finding small cuts may take, before a refusal can be given.
const SEARCH_EFFORT: f64 = 5e8;
/// The minimal cuts whose supersets `MixedSample` samples.
const SHADOW_CUTS: usize = 500;
/// Two blocks.
const FIRST_TRIALS: f64 = 1024.0;
/// This many hits give a rate to about 7%, which is enough to size the next look. With fewer, it grows by a factor.
const TELLING_HITS: u64 = 200;
const BLIND_GROWTH: f64 = 16.0;
/// An enumeration of no more nanoseconds than this is never worth sampling.
const FREE_COST: f64 = 1e5;

struct Run<'a> {
    system: &'a System,
    totals: Vec<BigUint>,
    epsilon: f64,
    /// One coefficient's share.
    delta: f64,
    seed: u64,
    control: &'a Control,
    coefficients: Vec<Coefficient>,
    states: u64,
}

pub(super) fn run(
    structure: &Structure,
    method: PolynomialMethod,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Polynomial> {
    let (system, goal) = (&structure.system, accuracy.goal());
    if structure.sites > 0 && method != PolynomialMethod::Absolute {
        let message =
            "the polynomial in fibres and nodes is found exactly or to an absolute error: use method `absolute`";
        return Err(Error::TooLarge(message.into()));
    }
    let totals = totals(structure.fibres, structure.sites);
    let (epsilon, delta) = (goal.epsilon, goal.delta / totals.len() as f64);
    let mut run = Run { system, totals, epsilon, delta, seed: goal.seed, control, coefficients: Vec::new(), states: 0 };
    let fibres_alone = system.keeping(&(0..structure.fibres).collect::<Vec<_>>());
    let min_cut = min_cut_size(&fibres_alone, 4.0 * SEARCH_EFFORT, control)?;
    match (method, min_cut) {
        (PolynomialMethod::Absolute, _) => run.absolute(structure, &fibres_alone, min_cut)?,
        (_, None) => run.coefficients = vec![Coefficient::exact(BigUint::ZERO); run.totals.len()],
        (_, Some(0)) => run.coefficients = run.totals.iter().cloned().map(Coefficient::exact).collect(),
        (PolynomialMethod::Adaptive, Some(min_cut)) => run.adaptive(min_cut)?,
        (_, Some(min_cut)) => run.mixed(method, min_cut)?,
    }
    let delta = goal.delta;
    let guarantee = match method {
        PolynomialMethod::Absolute => Guarantee::Absolute { epsilon, delta },
        _ => Guarantee::Relative { epsilon, delta },
    };
    let mut polynomial = structure.assemble(run.coefficients, method, guarantee, run.states)?;
    polynomial.seed = goal.seed;
    Ok(polynomial)
}

fn refuse_past_limit(cost: f64, instead: &str) -> Result<()> {
    if cost > MAX_COST {
        let (minutes, most) = (cost / 6e10, MAX_COST / 6e10);
        let why = format!("this method would take about {minutes:.1e} minutes of one core, and the limit is {most}");
        return Err(Error::TooLarge(format!("{why}: use {instead}")));
    }
    Ok(())
}

impl Run<'_> {
    /// The Estimator Theorem's number of samples for relative error ε at this density.
    fn samples_for(&self, density: f64, delta: f64) -> f64 {
        (4.0 / (self.epsilon * self.epsilon * density) * (2.0 / delta).ln()).ceil()
    }

    fn cost_of(&self, size: usize, samples: f64) -> f64 {
        let enumerated = rough(self.system.risks, size) <= samples;
        if enumerated {
            AllSubsets::cost_of(self.system, size)
        } else {
            samples * RandomSubsets::sample_cost(self.system)
        }
    }

    fn enumerate(&mut self, system: &System, size: usize) -> Result<Coefficient> {
        self.states += rough(system.risks, size).round() as u64;
        Ok(Coefficient::exact(AllSubsets::new(system, size).run(&self.control.quiet())?[0].into()))
    }

    /// The cuts among `samples` sets for the next coefficient.
    fn sample(&mut self, classes: &[(usize, usize)], samples: u64, look: u64) -> Result<u64> {
        self.states += samples;
        let seed = subseed(self.seed, (self.coefficients.len() as u64) << 8 | look);
        Ok(RandomSubsets::new(self.system, classes, samples, seed).run(&self.control.quiet())?[0])
    }

    fn push(&mut self, coefficient: Coefficient) {
        self.coefficients.push(coefficient);
        self.control.report("estimating coefficients", self.coefficients.len() as f64 / self.totals.len() as f64);
    }

    fn minimal_cuts_up_to(&self, size: usize) -> Result<Vec<Vec<usize>>> {
        CutSearch::new(self.system, &vec![1.0; self.system.risks], SEARCH_EFFORT, self.control).up_to(size as f64)
    }

    /// Section VII. Hoeffding's inequality puts the interval well inside ±ε.
    fn absolute(&mut self, structure: &Structure, fibres_alone: &System, min_cut: Option<usize>) -> Result<()> {
        let (m, n, samples) = (structure.fibres, structure.sites, self.samples_for(1.0, self.delta));
        let each = samples * RandomSubsets::sample_cost(self.system);
        let sampled = (0..=m).filter(|&i| n > 0 || rough(m, i) > samples).count() * (n + 1);
        let enumerated: f64 =
            (0..=m).filter(|&i| rough(m, i) <= samples).map(|i| AllSubsets::cost_of(fibres_alone, i)).sum();
        refuse_past_limit(sampled as f64 * each + enumerated, "a larger epsilon, or method `auto`")?;
        for (i, j) in (0..=m).flat_map(|i| (0..=n).map(move |j| (i, j))) {
            let coefficient = if j == 0 && min_cut.is_none_or(|min_cut| i < min_cut) {
                Coefficient::exact(BigUint::ZERO)
            } else if j == 0 && rough(m, i) <= samples {
                self.enumerate(fibres_alone, i)?
            } else {
                let hits = self.sample(&[(m, i), (n, j)], samples as u64, 0)?;
                let density = Interval::from_hits(hits, samples as u64, self.delta, 1.0);
                Coefficient::sampled(density, &self.totals[self.coefficients.len()])
            };
            self.push(coefficient);
        }
        Ok(())
    }

    /// Sections IV-C and V: each size by whichever of the two looks at fewer sets.
    fn mixed(&mut self, method: PolynomialMethod, min_cut: usize) -> Result<()> {
        let m = self.system.risks;
        let is_basic = method == PolynomialMethod::Mixed;
        let delta = if method == PolynomialMethod::MixedSample { 0.9 * self.delta } else { self.delta };
        let smallest = or_if_too_large(self.minimal_cuts_up_to(min_cut), || Ok(Vec::new()))?;
        let known = if is_basic { 1.0 } else { smallest.len().max(1) as f64 };
        let foreseen = |size| self.samples_for((superset_density(m, size, min_cut) * known.sqrt()).min(1.0), delta);
        let instead = if is_basic { "method `auto`, `mixed-kk` or `absolute`" } else { "method `auto` or `absolute`" };
        refuse_past_limit((min_cut..=m).map(|size| self.cost_of(size, foreseen(size))).sum(), instead)?;
        let mut family = Vec::new();
        if method == PolynomialMethod::MixedSample {
            let found = CutSearch::new(self.system, &vec![1.0; m], SEARCH_EFFORT, self.control).lightest(SHADOW_CUTS);
            family = or_if_too_large(found, || Ok(smallest.into_iter().take(SHADOW_CUTS).collect()))?;
        }

        self.coefficients = vec![Coefficient::exact(BigUint::ZERO); min_cut];
        let mut at_least = BigUint::from(1_u8);
        for size in min_cut..=m {
            let total = self.totals[size].clone();
            let mut density = if is_basic { superset_density(m, size, min_cut) } else { ratio(&at_least, &total) };
            if !family.is_empty() && density < 0.9 && rough(m, size) > self.samples_for(1.0, delta) {
                let mut random = stream(self.seed, u64::MAX - size as u64);
                density = density.max(shadow_density(m, size, &family, self.delta - delta, &mut random, self.control)?);
                self.states += SHADOW_SAMPLES;
            }
            let samples = self.samples_for(density, delta);
            let coefficient = if rough(m, size) <= samples {
                self.enumerate(self.system, size)?
            } else {
                let value = self.sample(&[(m, size)], samples as u64, 0)? as f64 / samples;
                let (lower, upper) = (value / (1.0 + self.epsilon), (value / (1.0 - self.epsilon)).min(1.0));
                Coefficient::sampled(Interval { value, lower, upper }, &total)
            };
            if !is_basic {
                at_least = least_shadow(m, size, (&coefficient.lower).max(&at_least));
            }
            self.push(coefficient);
        }
        Ok(())
    }

    fn adaptive(&mut self, min_cut: usize) -> Result<()> {
        let m = self.system.risks;
        self.coefficients = vec![Coefficient::exact(BigUint::ZERO); min_cut];
        for size in (min_cut..=m).take(3) {
            let counts = self
                .minimal_cuts_up_to(size)
                .and_then(|cuts| supersets::count(&cuts, m, size, SEARCH_EFFORT, self.control));
            let Some(counts) = unless_too_large(counts)? else { break };
            self.coefficients = counts.into_iter().map(Coefficient::exact).collect();
        }
        for size in self.coefficients.len()..=m {
            let total = self.totals[size].clone();
            let at_least = least_shadow(m, size - 1, &self.coefficients[size - 1].lower).max(1_u8.into());
            let coefficient = if at_least == total && self.coefficients[size - 1].is_exact() {
                Coefficient::exact(total)
            } else {
                self.narrow_down(size, ratio(&at_least, &total) * (1.0 - 1e-12))?
            };
            self.push(coefficient);
        }
        Ok(())
    }

    /// Samples until the density, known to be `floor` or more, is within ε; or enumerates, if that
    /// turns out cheaper.
    fn narrow_down(&mut self, size: usize, floor: f64) -> Result<Coefficient> {
        let (enumeration, each) = (AllSubsets::cost_of(self.system, size), RandomSubsets::sample_cost(self.system));
        // The floor is a worst case: real densities are several times higher.
        let likely = trials_needed((5.0 * floor).min(0.99), self.epsilon, self.delta) * each;
        refuse_past_limit(enumeration.min(likely), "method `absolute`, or `analyze` for one p")?;
        let mut sampler = DensitySampler { run: self, size, enumeration_cost: enumeration, trial_cost: each };
        let sampled = sample_until_narrow(&mut sampler, Interval { value: floor, lower: floor, upper: 1.0 })?;
        if sampled.is_narrow {
            Ok(Coefficient::sampled(sampled.interval, &self.totals[size]))
        } else {
            self.enumerate(self.system, size)
        }
    }
}

/// Samples the share of the sets of one size that are cuts, for as long as that is cheaper than trying them all.
struct DensitySampler<'r, 'a> {
    run: &'r mut Run<'a>,
    size: usize,
    enumeration_cost: f64,
    trial_cost: f64,
}

impl DensitySampler<'_, '_> {
    /// The trials of the next look, unless enumeration is cheaper.
    fn next_trials(&self, so_far: &Sampled) -> Option<u64> {
        let (hits, trials) = (so_far.last.0, so_far.last.1 as f64);
        let next = if so_far.looks == 0 {
            FIRST_TRIALS
        } else if hits < TELLING_HITS {
            BLIND_GROWTH * trials
        } else {
            let delta = delta_for_look(self.run.delta, so_far.looks);
            trials_needed(so_far.interval.value.min(0.9999), self.run.epsilon, delta).max(trials).ceil()
        };
        (self.enumeration_cost > (next * self.trial_cost).max(FREE_COST)).then_some(next as u64)
    }
}

impl Sampler for DensitySampler<'_, '_> {
    fn tolerance(&self, so_far: &Sampled) -> Option<f64> {
        (so_far.looks > 0 && self.next_trials(so_far).is_some()).then_some(self.run.epsilon)
    }

    fn next_look(&mut self, so_far: &mut Sampled) -> Result<Option<Look>> {
        let delta = delta_for_look(self.run.delta, so_far.looks);
        Ok(self.next_trials(so_far).map(|trials| Look { trials, delta, scale: 1.0 }))
    }

    fn hits(&mut self, look: Look, number: u64) -> Result<u64> {
        self.run.sample(&[(self.run.system.risks, self.size)], look.trials, number)
    }
}
