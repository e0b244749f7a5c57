//! The polynomial one size at a time, each by enumeration or by sampling.
//!
//! Sections and theorems are those of Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link Failures".
//!
//! Every size gets an equal share of δ, so all bounds hold at once (Corollary 1). A bound on the
//! next size that rests on this size's lower bound costs no more δ, for the same reason.

use num_bigint::BigUint;

use super::density::{SHADOW_SAMPLES, least_shadow, shadow_density, superset_density};
use super::one_size::OneSize;
use super::partial::Partial;
use super::value::totals;
use super::{Coefficient, Guarantee, Polynomial, PolynomialMethod, Structure};
use crate::engine::binomial::{ratio, rough};
use crate::engine::confidence::{Interval, trials_needed};
use crate::engine::cut_search::{CutSearch, min_cut_size};
use crate::engine::random::stream;
use crate::engine::sampling::Goal;
use crate::engine::subsets::{AllSubsets, RandomSubsets};
use crate::engine::{Control, System, Task, supersets};
use crate::error::{Error, Result, in_time, or_if_too_large, unless_stopped, unless_too_large};
use crate::reliability::Accuracy;
use crate::reliability::small_cuts::SmallCuts;

/// The nanoseconds of one core past which a method is refused.
const MAX_COST: f64 = 6e11;
/// The nanoseconds that finding small cuts may take, before a refusal can be given.
const SEARCH_EFFORT: f64 = 5e8;
/// The minimal cuts whose supersets `MixedSample` samples.
const SHADOW_CUTS: usize = 500;

pub(super) struct Run<'a> {
    pub system: &'a System,
    pub totals: Vec<BigUint>,
    /// With one coefficient's share of δ.
    pub goal: Goal,
    pub control: &'a Control,
    /// Those found so far, from the first.
    pub coefficients: Vec<Coefficient>,
    pub states: u64,
}

/// Out of time, it gives a partial polynomial.
pub(super) fn run(
    structure: &Structure,
    method: PolynomialMethod,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Polynomial> {
    let (system, asked) = (&structure.system, accuracy.goal());
    let is_adaptive = method == PolynomialMethod::Adaptive;
    if structure.sites > 0 && method != PolynomialMethod::Absolute && !is_adaptive {
        return Err(Error::TooLarge("the mixed methods count fibres alone: use method `auto` or `absolute`".into()));
    }
    let totals = totals(structure.fibres, structure.sites);
    let goal = accuracy.shared_by(totals.len() as f64).goal();
    let mut run = Run { system, totals, goal, control, coefficients: Vec::new(), states: 0 };
    let mut first_column = None;
    if structure.sites > 0 && is_adaptive {
        // It has one coefficient in every row, and that share of δ.
        let accuracy = accuracy.shared_by((structure.sites + 1) as f64);
        let column = structure.without_sites().as_far_as_reached(PolynomialMethod::Auto, &accuracy, control)?;
        run.states = column.states_visited;
        first_column = Some(column);
    }
    let result = match &first_column {
        Some(column) if column.is_partial() => Err(Error::OutOfTime),
        Some(column) => run.with_sites(column),
        None => run.by(method, structure),
    };
    // A caller who set a time budget wants what there is, even if the work limit comes first.
    let is_whole = if control.time_left().is_some() { unless_stopped(result)?.is_some() } else { in_time(result)? };
    if !is_whole {
        let states = run.states;
        return run.into_partial(structure, first_column).polynomial(method, asked, states);
    }
    let Goal { epsilon, delta, seed } = asked;
    let guarantee = match method {
        PolynomialMethod::Absolute => Guarantee::Absolute { epsilon, delta },
        _ => Guarantee::Relative { epsilon, delta },
    };
    let mut polynomial = structure.assemble(run.coefficients, method, guarantee, run.states)?;
    polynomial.seed = seed;
    Ok(polynomial)
}

pub(super) fn refuse_past_limit(cost: f64, instead: &str) -> Result<()> {
    if cost > MAX_COST {
        let (minutes, most) = (cost / 6e10, MAX_COST / 6e10);
        let why = format!("this method would take about {minutes:.1e} minutes of one core, and the limit is {most}");
        return Err(Error::TooLarge(format!("{why}: use {instead}")));
    }
    Ok(())
}

impl Run<'_> {
    fn by(&mut self, method: PolynomialMethod, structure: &Structure) -> Result<()> {
        let fibres_alone = structure.without_sites().system;
        match (method, min_cut_size(&fibres_alone, 4.0 * SEARCH_EFFORT, self.control)?) {
            (PolynomialMethod::Absolute, min_cut) => self.absolute(structure, &fibres_alone, min_cut)?,
            (_, None) => self.coefficients = vec![Coefficient::exact(BigUint::ZERO); self.totals.len()],
            (_, Some(0)) => self.coefficients = self.totals.iter().cloned().map(Coefficient::exact).collect(),
            (PolynomialMethod::Adaptive, Some(min_cut)) => self.adaptive(min_cut)?,
            (_, Some(min_cut)) => self.mixed(method, min_cut)?,
        }
        Ok(())
    }

    /// What a run that was stopped has found, with the cuts of one fibre, which cost nothing.
    fn into_partial(self, structure: &Structure, first_column: Option<Polynomial>) -> Partial<'_> {
        let (mut partial, columns) = (Partial::new(structure), structure.sites + 1);
        let singles = SmallCuts::new(&structure.without_sites().system, self.control).counts;
        for (size, count) in singles.into_iter().enumerate().take(structure.fibres + 1) {
            partial.set(size * columns, Coefficient::exact(count));
        }
        for (size, count) in first_column.iter().flat_map(Polynomial::coefficients).enumerate() {
            partial.set(size * columns, count.clone());
        }
        self.coefficients.into_iter().enumerate().for_each(|(at, count)| partial.set(at, count));
        partial
    }

    /// Whether the time budget will stop the run within the work limit. Then only a single size can be too much.
    fn ends_in_time(&self) -> bool {
        self.control.time_left().is_some_and(|left| left.as_nanos() as f64 <= MAX_COST)
    }

    /// The Estimator Theorem's number of samples for relative error ε at this density.
    fn samples_for(&self, density: f64, delta: f64) -> f64 {
        (4.0 / (self.goal.epsilon * self.goal.epsilon * density) * (2.0 / delta).ln()).ceil()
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
        let cuts = AllSubsets::new(system, size).run(&self.control.quiet())?[0];
        self.states += rough(system.risks, size).round() as u64;
        Ok(Coefficient::exact(cuts.into()))
    }

    /// The sets that the next coefficient counts among.
    pub fn next_size<'s>(&'s self, classes: &'s [(usize, usize)]) -> OneSize<'s> {
        OneSize { system: self.system, classes, at: self.coefficients.len(), goal: self.goal, control: self.control }
    }

    /// The cuts among `samples` of them.
    fn sample(&mut self, classes: &[(usize, usize)], samples: u64) -> Result<u64> {
        let hits = self.next_size(classes).sample(samples, 0)?;
        self.states += samples;
        Ok(hits)
    }

    pub fn push(&mut self, coefficient: Coefficient) {
        self.coefficients.push(coefficient);
        self.control.report("estimating coefficients", self.coefficients.len() as f64 / self.totals.len() as f64);
    }

    fn minimal_cuts_up_to(&self, size: usize) -> Result<Vec<Vec<usize>>> {
        CutSearch::new(self.system, &vec![1.0; self.system.risks], SEARCH_EFFORT, self.control).up_to(size as f64)
    }

    /// Section VII. Hoeffding's inequality puts the interval well inside ±ε.
    fn absolute(&mut self, structure: &Structure, fibres_alone: &System, min_cut: Option<usize>) -> Result<()> {
        let (m, n, samples) = (structure.fibres, structure.sites, self.samples_for(1.0, self.goal.delta));
        let each = samples * RandomSubsets::sample_cost(self.system);
        let sampled = (0..=m).filter(|&i| n > 0 || rough(m, i) > samples).count() * (n + 1);
        let enumerated: f64 =
            (0..=m).filter(|&i| rough(m, i) <= samples).map(|i| AllSubsets::cost_of(fibres_alone, i)).sum();
        let cost = if self.ends_in_time() { each } else { sampled as f64 * each + enumerated };
        refuse_past_limit(cost, "a larger epsilon, or method `auto`")?;
        for (i, j) in (0..=m).flat_map(|i| (0..=n).map(move |j| (i, j))) {
            let coefficient = if j == 0 && min_cut.is_none_or(|min_cut| i < min_cut) {
                Coefficient::exact(BigUint::ZERO)
            } else if j == 0 && rough(m, i) <= samples {
                self.enumerate(fibres_alone, i)?
            } else {
                let hits = self.sample(&[(m, i), (n, j)], samples as u64)?;
                let density = Interval::from_hits(hits, samples as u64, self.goal.delta, 1.0);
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
        let delta = if method == PolynomialMethod::MixedSample { 0.9 * self.goal.delta } else { self.goal.delta };
        let smallest = or_if_too_large(self.minimal_cuts_up_to(min_cut), || Ok(Vec::new()))?;
        let known = if is_basic { 1.0 } else { smallest.len().max(1) as f64 };
        let foreseen = |size| self.samples_for((superset_density(m, size, min_cut) * known.sqrt()).min(1.0), delta);
        let instead = if is_basic { "method `auto`, `mixed-kk` or `absolute`" } else { "method `auto` or `absolute`" };
        let ends_in_time = self.ends_in_time();
        if !ends_in_time {
            refuse_past_limit((min_cut..=m).map(|size| self.cost_of(size, foreseen(size))).sum(), instead)?;
        }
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
                let mut random = stream(self.goal.seed, u64::MAX - size as u64);
                density =
                    density.max(shadow_density(m, size, &family, self.goal.delta - delta, &mut random, self.control)?);
                self.states += SHADOW_SAMPLES;
            }
            let samples = self.samples_for(density, delta);
            if ends_in_time {
                refuse_past_limit(self.cost_of(size, samples), instead)?;
            }
            let coefficient = if rough(m, size) <= samples {
                self.enumerate(self.system, size)?
            } else {
                let value = self.sample(&[(m, size)], samples as u64)? as f64 / samples;
                let (lower, upper) = (value / (1.0 + self.goal.epsilon), (value / (1.0 - self.goal.epsilon)).min(1.0));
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
            self.control.check()?;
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
        let likely = trials_needed((5.0 * floor).min(0.99), self.goal.epsilon, self.goal.delta) * each;
        refuse_past_limit(enumeration.min(likely), "a time budget or the p that matter, or method `absolute`")?;
        let sampled = self.next_size(&[(self.system.risks, size)]).narrow_down(floor, enumeration)?;
        self.states += sampled.samples;
        if sampled.is_narrow {
            Ok(Coefficient::sampled(sampled.interval, &self.totals[size]))
        } else {
            self.enumerate(self.system, size)
        }
    }
}
