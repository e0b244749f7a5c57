//! The figures that whole periods give: breaches, credits, and the downtime of a bad period.

use std::sync::Arc;

use super::figure::{Figure, Look};
use super::known::Known;
use super::narrowing::{Narrower, Subject};
use super::poisson;
use super::quantile::{Quantile, Thresholds};
use super::scoring::{FIRST, Periods, Question, STEPS, Slot};
use super::setup::Setup;
use super::stories::Focus;
use super::terms::Contract;
use crate::engine::confidence::Interval;
use crate::error::Result;
use crate::reliability::Method;
use crate::traffic::knowledge::Width;

/// A bad period is one in a hundred.
pub const BAD_PERIODS: f64 = 0.01;
/// The most demands whose periods are drawn for a plot.
pub const MOST_TRACED: usize = 10;
/// The edges of one quantile in a look. They are fewer if all together would be more than a tally of 8 MB.
const MOST_EDGES: usize = 32;
const FEWEST_EDGES: usize = 4;
const EDGES_IN_ALL: usize = 1 << 20;
/// A demand is rare for a look if it is down in no more than one trial in this many.
const RARE: f64 = 16.0;
/// The periods in which switching alone could cause a breach are passed over if their chance is at most this share of the
/// error that is allowed. It is added to the upper bound.
const PASSED_OVER: f64 = 0.02;

/// Which figures are to be found.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// With the availability that could be signed at this risk of a breach.
    Everything { risk: f64 },
    /// Only on which side of this each chance of a breach is.
    Verdicts { max_breach: f64 },
}

pub struct PeriodFigures {
    pub setup: Arc<Setup>,
    wanted: Wanted,
    width: Width,
    pub demands: Vec<DemandFigures>,
    pub total: Option<Total>,
    /// The demands that are down in a larger share of the periods have been given up on, and so has the total.
    most_hits: f64,
    /// The most trials of a look that was about the total.
    pub trials_for_total: u64,
}

pub struct DemandFigures {
    pub breach: Option<Figure>,
    /// As a share of the fee.
    pub credit: Option<Figure>,
    /// Only where the state alone does not say if downtime counts.
    pub unavailability: Option<Figure>,
    /// Of the downtime in hours: a bad period's, and then that at the chosen risk if it is another.
    pub quantiles: Vec<Quantile>,
    /// About the share of the periods in which it is down for longer than switching explains.
    hits: f64,
    /// No less than the chance that switching alone takes it past its allowance or its first tier.
    by_switching: f64,
}

/// The credits of all contracts in one period.
pub struct Total {
    /// As a share of the most that they can be.
    pub expected: Figure,
    pub bad_period: Quantile,
}

impl DemandFigures {
    fn new(contract: &Contract, setup: &Setup, wanted: Wanted) -> Self {
        let period = setup.timing.period;
        let mut figures = Self {
            breach: contract.allowed_hours.map(|hours| Figure::up_to(if hours < period { 1.0 } else { 0.0 })),
            credit: None,
            unavailability: None,
            quantiles: Vec::new(),
            hits: 0.0,
            by_switching: 0.0,
        };
        if let Wanted::Everything { risk } = wanted {
            figures.credit = (!contract.tiers.is_empty()).then(|| Figure::up_to(contract.most_share()));
            figures.unavailability = (!setup.timing.is_plain()).then(|| Figure::up_to(1.0));
            figures.quantiles.push(Quantile::up_to(period, BAD_PERIODS));
            figures.quantiles.extend((risk != BAD_PERIODS).then(|| Quantile::up_to(period, risk)));
        }
        figures
    }

    /// For a demand that is down for the same share of every period: all of it, or none.
    fn set_constant(&mut self, share: f64, contract: &Contract, period: f64) {
        let hours = share * period;
        let breaches = contract.allowed_hours.is_some_and(|allowed| hours > allowed);
        for (figure, value) in [
            (&mut self.breach, f64::from(breaches)),
            (&mut self.credit, contract.share_for(hours)),
            (&mut self.unavailability, share),
        ] {
            *figure = figure.map(|_| Figure::exact(value, Method::Enumeration));
        }
        for quantile in &mut self.quantiles {
            quantile.set_exactly(hours, Method::Enumeration);
        }
    }
}

impl PeriodFigures {
    pub fn new(setup: &Arc<Setup>, wanted: Wanted, width: Width) -> Self {
        let mut demands: Vec<_> =
            setup.contracts.iter().map(|contract| DemandFigures::new(contract, setup, wanted)).collect();
        if setup.timing.switching() > 0.0 {
            set_chances_by_switching(setup, &mut demands);
        }
        let has_total = setup.most_credits > 0.0 && matches!(wanted, Wanted::Everything { .. });
        let total = has_total.then(|| Total {
            expected: Figure::up_to(1.0),
            bad_period: Quantile::up_to(setup.most_credits, BAD_PERIODS),
        });
        Self { setup: setup.clone(), wanted, width, demands, total, most_hits: f64::INFINITY, trials_for_total: 0 }
    }

    /// Whether every figure is as narrow as was asked.
    pub fn is_narrow(&self) -> bool {
        self.focus_on(f64::INFINITY).is_none()
    }

    /// Those of a demand's figures that are chances of more than some downtime, and are still open.
    fn open_chances<'f>(&self, figures: &'f DemandFigures) -> impl Iterator<Item = &'f Figure> {
        let is_undecided = |breach: &&Figure| match self.wanted {
            Wanted::Everything { .. } => true,
            Wanted::Verdicts { max_breach } => {
                breach.interval.lower <= max_breach && max_breach < breach.interval.upper
            }
        };
        let chances = [figures.breach.as_ref().filter(is_undecided), figures.credit.as_ref()];
        chances.into_iter().flatten().filter(|figure| figure.is_open(self.width))
    }

    /// The most need of its other figures, if any is open. Switching bears on these however short it is, and so the rare
    /// demands are not looked at for them if it takes any time.
    fn need_of_the_rest(&self, figures: &DemandFigures, most_hits: f64) -> Option<f64> {
        if most_hits.is_finite() && self.setup.timing.switching() > 0.0 {
            return None;
        }
        let quantiles = figures.quantiles.iter().filter(|quantile| !quantile.is_settled);
        let unavailability = figures.unavailability.filter(|figure| figure.is_open(self.width));
        quantiles
            .map(|quantile| quantile.need(self.width))
            .chain(unavailability.map(|figure| figure.need))
            .reduce(f64::max)
    }

    fn need_of_total(&self, most_hits: f64) -> Option<f64> {
        let total = self.total.as_ref().filter(|_| most_hits.is_infinite())?;
        let expected = total.expected.is_open(self.width).then_some(total.expected.need);
        let bad_period = (!total.bad_period.is_settled).then(|| total.bad_period.need(self.width));
        expected.into_iter().chain(bad_period).reduce(f64::max)
    }

    fn focus_on(&self, most_hits: f64) -> Option<Focus> {
        let has_switching = self.setup.timing.switching() > 0.0;
        let is_total_open = self.need_of_total(most_hits).is_some();
        let mut passes_over_switching = has_switching && !is_total_open;
        let mut wanted = Vec::with_capacity(self.demands.len());
        for (figures, contract) in self.demands.iter().zip(&self.setup.contracts) {
            let is_lost_in_error = |figure: &Figure| figures.by_switching <= PASSED_OVER * self.error_of(figure);
            let is_switching_slight = self.open_chances(figures).all(is_lost_in_error);
            let has_rest = self.need_of_the_rest(figures, most_hits).is_some();
            let is_open = has_rest || self.open_chances(figures).next().is_some();
            let is_kept = most_hits.is_infinite() || (figures.hits <= most_hits && is_switching_slight);
            if is_open && is_kept {
                passes_over_switching &= is_switching_slight && !has_rest;
            }
            wanted.push((is_open && is_kept) || (is_total_open && contract.most_credit() > 0.0));
        }
        if !wanted.contains(&true) {
            return None;
        }

        let mut open: Vec<(usize, &Quantile)> = Vec::new();
        if !passes_over_switching {
            for (demand, figures) in self.demands.iter().enumerate().filter(|&(demand, _)| wanted[demand]) {
                open.extend(figures.quantiles.iter().map(|quantile| (demand, quantile)));
            }
            open.extend(self.total.as_ref().filter(|_| is_total_open).map(|total| (wanted.len(), &total.bad_period)));
            open.retain(|(_, quantile)| !quantile.is_settled);
        }
        let edges = (EDGES_IN_ALL / open.len().max(1)).clamp(FEWEST_EDGES, MOST_EDGES);
        let bins = open.into_iter().map(|(subject, quantile)| quantile.bins(subject, edges)).collect();
        Some(Focus { question: Question::Periods(Periods { passes_over_switching, bins }), wanted })
    }

    /// The error that is allowed of a figure, at most.
    fn error_of(&self, figure: &Figure) -> f64 {
        self.width.around(figure.interval.upper)
    }

    fn take_quantiles(&mut self, periods: &Periods, look: &Look) {
        let demands = self.demands.len();
        let width = self.width;
        let mut thresholds: Vec<(f64, Thresholds)> = Vec::new();
        let mut at = 0;
        for of_subject in periods.bins.chunk_by(|one, other| one.subject == other.subject) {
            let quantiles = match (self.demands.get_mut(of_subject[0].subject), &mut self.total) {
                (Some(figures), _) => &mut figures.quantiles[..],
                (None, Some(total)) => std::slice::from_mut(&mut total.bad_period),
                (None, None) => &mut [],
            };
            // They have bins in the order in which they are open.
            for (quantile, bins) in quantiles.iter_mut().filter(|quantile| !quantile.is_settled).zip(of_subject) {
                let place = thresholds.iter().position(|&(level, _)| level == quantile.level).unwrap_or_else(|| {
                    thresholds.push((quantile.level, Thresholds::new(quantile.level, look, width)));
                    thresholds.len() - 1
                });
                quantile.narrow(bins, &look.tally[periods.place_of(at, demands)..], look, thresholds[place].1, width);
                at += 1;
            }
        }
    }
}

/// Each failure adds at most one switching time to a demand's downtime, so enough of them must come in one period.
fn set_chances_by_switching(setup: &Setup, demands: &mut [DemandFigures]) {
    let failures = setup.failures.rate() * setup.timing.around_period().hours();
    let mut chances = std::collections::HashMap::new();
    for (figures, contract) in demands.iter_mut().zip(&setup.contracts) {
        let thresholds = contract.allowed_hours.into_iter().chain(contract.tiers.first().map(|tier| tier.hours));
        // Rounding up, and not on to the next whole number, allows for a sum that comes out a little too high.
        let enough = (thresholds.fold(f64::INFINITY, f64::min) / setup.timing.switching()).ceil().max(1.0);
        figures.by_switching = *chances.entry(enough.to_bits()).or_insert_with(|| poisson::at_least(failures, enough));
    }
}

impl Subject for PeriodFigures {
    fn learn(&mut self, known: &Known) {
        let has_switching = self.setup.timing.switching() > 0.0 && self.setup.failures.rate() > 0.0;
        if known.unseen() > 0.0 || has_switching {
            return;
        }
        let mut states_unserved = vec![0; self.demands.len()];
        let mut depends_on_slot = vec![false; self.demands.len()];
        for list in (0..known.len()).map(|state| known.unserved.get(state)) {
            for (at, &demand) in list.demands.iter().enumerate() {
                states_unserved[demand as usize] += 1;
                depends_on_slot[demand as usize] |= list.pattern(at).is_some();
            }
        }

        // The credits are known too if all that can pay any are served always, or never.
        let period = self.setup.timing.period;
        let mut credits = Some(0.0);
        for (demand, (figures, contract)) in self.demands.iter_mut().zip(&self.setup.contracts).enumerate() {
            let states = states_unserved[demand];
            if states == 0 || (states == known.len() && !depends_on_slot[demand]) {
                let share = f64::from(states > 0);
                figures.set_constant(share, contract, period);
                credits = credits.map(|sum| sum + contract.share_for(share * period) * contract.fee.unwrap_or(0.0));
            } else if contract.most_credit() > 0.0 {
                credits = None;
            }
        }
        if let (Some(total), Some(credits)) = (&mut self.total, credits) {
            total.expected = Figure::exact(credits / self.setup.most_credits, Method::Enumeration);
            total.bad_period.set_exactly(credits, Method::Enumeration);
        }
    }

    fn focus(&self) -> Option<Focus> {
        self.focus_on(self.most_hits)
    }

    fn need(&self) -> f64 {
        let mut most = self.need_of_total(self.most_hits).unwrap_or(0.0);
        for figures in self.demands.iter().filter(|figures| figures.hits <= self.most_hits) {
            let needs = self.open_chances(figures).map(|figure| figure.need);
            most = needs.chain(self.need_of_the_rest(figures, self.most_hits)).fold(most, f64::max);
        }
        most
    }

    fn take(&mut self, focus: &Focus, look: &Look) {
        let Question::Periods(periods) = &focus.question else { return };
        let width = self.width;
        let was_total_open = self.need_of_total(self.most_hits).is_some();
        for (demand, figures) in self.demands.iter_mut().enumerate().filter(|&(demand, _)| focus.wanted[demand]) {
            let passed_over = if periods.passes_over_switching { figures.by_switching } else { 0.0 };
            let widened = |interval: Interval| Interval { upper: interval.upper + passed_over, ..interval };
            figures.hits = look.scale * look.mean_of(look.tally[Slot::Hit.of(demand)]);
            if let Some(breach) = &mut figures.breach {
                breach.narrow(0.0, widened(look.interval(Slot::Breach.of(demand))), look, width);
                if let Wanted::Verdicts { max_breach } = self.wanted {
                    breach.need = breach.need.min(need_to_tell(breach.interval.value, max_breach));
                }
            }
            if let Some(credit) = &mut figures.credit {
                let of_most = widened(look.interval_by_variance(Slot::Credit.of(demand)));
                credit.narrow(0.0, of_most.scaled(self.setup.contracts[demand].most_share()), look, width);
            }
            if let Some(unavailability) = figures.unavailability.as_mut().filter(|_| !periods.passes_over_switching) {
                unavailability.narrow(0.0, look.interval_by_variance(Slot::Downtime.of(demand)), look, width);
            }
        }
        if let Some(total) = self.total.as_mut().filter(|_| was_total_open) {
            total.expected.narrow(0.0, look.interval_by_variance(FIRST), look, width);
            self.trials_for_total = self.trials_for_total.max(look.trials);
        }
        self.take_quantiles(periods, look);
    }

    fn rarer_focus(&self, scale: f64) -> Option<Focus> {
        self.focus_on(scale / RARE)
    }

    fn keep_only_rarer(&mut self, scale: f64) {
        self.most_hits = scale / RARE;
    }
}

/// The need of a normal interval around `chance` that just leaves out `limit`.
fn need_to_tell(chance: f64, limit: f64) -> f64 {
    2.0 * chance.max(limit) / (chance - limit).powi(2)
}

/// For each of some demands: its hours down in each of up to `count` ordinary periods, the same ones for all.
pub fn trace(narrower: &mut Narrower<'_>, demands: &[usize], count: u64) -> Result<Vec<Vec<f64>>> {
    let setup = narrower.known().setup.clone();
    let mut wanted = vec![false; setup.demands()];
    for &demand in demands {
        wanted[demand] = true;
    }
    let focus = Focus { question: Question::Trace(demands.to_vec()), wanted };
    let Some(look) = narrower.look_once(&focus, count)? else { return Ok(Vec::new()) };
    let hours = |&steps: &u64| steps as f64 / STEPS * setup.timing.period;
    Ok((0..demands.len())
        .map(|at| look.tally[FIRST + at..].iter().step_by(demands.len()).map(hours).collect())
        .collect())
}
