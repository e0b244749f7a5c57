//! Capacities of low cost under which every demand's upper bound meets its target.
//!
//! One survey gives each hop its candidate levels, and a search chooses among them. The result is then checked on fresh
//! samples. A demand that fails the check gets a stricter limit, and the search runs again.
//!
//! The search allows no demand any loss. Where some may have it, [`super::loss_limits`] trims the result, and the lower
//! bound rests on nothing that the search found.

use super::allowances::Allowances;
use super::bound::{MOST_PRICED, PricedDemand, ROUNDING, lower_bound};
use super::candidates::{Candidates, HopLevels};
use super::check::{Checked, check};
use super::listing::Lister;
use super::loss_limits::{Fit, Limits, Trimmer};
use super::margin::NoiseMargin;
use super::modules::{Modules, Reason};
use super::rules::usual_rules;
use super::search::{Problem, Search};
use super::{Check, FurtherNine, Purchase, Sizing};
use crate::engine::Control;
use crate::error::{Error, Result, in_time};
use crate::model::{Demand, Network, Probability};
use crate::traffic::beyond_help::explain;
use crate::traffic::changes::without_capacities;
use crate::traffic::focus::focused_model;
use crate::traffic::model::Model;
use crate::traffic::survey::{Congestion, Extent, LoadSurvey, Rejudger, Tally, Terms, WithLossLimits, effort};
use crate::traffic::{Options, Verdict};

/// Each side of an interval of the first check has one part in this many of δ.
const FIRST_CHECK_PARTS: f64 = 4.0;
/// The search's ln(1/δ) over the first check's, so that its margin covers the check's and the noise between the two.
const SEARCH_CAUTION: f64 = 2.0;
const MAX_CHECKS: u64 = 4;
/// A demand that fails a check by some downtime gets a limit this many times as much below what the search gave it.
const TIGHTENING: f64 = 2.0;
const FURTHER_NINES: u32 = 3;
/// The share of the downtime that one more nine leaves.
const ONE_NINE: f64 = 0.1;
/// The exchanges may count one congested demand for this many nanoseconds that the survey counted, and at least this many.
const EFFORT_A_COUNT: f64 = 20.0;
const LEAST_WORK: usize = 2_000_000;
/// The share of the time left that the exchanges may take, and the lower bound.
const EXCHANGE_TIME: f64 = 0.2;
/// The share of the effort, or of the time left, for trimming to limits on loss with its bound, and again for the gains.
const LOSS_SHARE: f64 = 0.3;

/// Sizes for each demand's own target, or for `target` where that is higher. A demand with neither only has to be served
/// while nothing fails.
pub fn size_for_targets(
    network: &Network,
    target: Option<Probability>,
    purchase: &Purchase,
    options: &Options,
    control: &Control,
) -> Result<Sizing> {
    let asked = with_targets(network, target)?;
    let model = focused_model(Model::new(&without_capacities(&asked)?, options)?, &asked, control)?;
    let modules = Modules::new(network, &model, purchase)?;
    let surveyed = LoadSurvey::take(model, Extent::for_targets(asked.demands(), options, control), control)?;
    let sizer = Sizer::new(&surveyed, &modules, &asked, options, control)?;
    let Solution { levels, check, lower_bound, is_finished } = sizer.search_and_check()?;

    // The rest explains the result.
    let always_misses = |&demand: &usize| sizer.allowances.at_best(demand) == Verdict::Misses;
    let beyond: Vec<usize> = (0..asked.demands().len()).filter(always_misses).collect();
    let beyond_help = explain(&asked, &beyond, options, control)?;
    let gains = match sizer.trimmer()? {
        Some(mut trimmer) => trimmer.gains(&levels)?,
        None => surveyed.gains(&modules.scale, &levels, control)?,
    };
    let reason = |hop: usize| Reason { gain: gains.as_ref().map(|gains| gains[hop]), needed_for: Vec::new() };
    let sizing = modules.sizing(&asked, &levels, reason)?;
    let further_nines = sizer.further_nines(sizing.cost)?;
    let states = surveyed.survey.selection.len() as u64;
    Ok(Sizing {
        lower_bound: lower_bound.min(sizing.cost),
        check: Some(check),
        further_nines,
        beyond_help,
        is_finished,
        loss_limits: sizer.loss_limits,
        states,
        ..sizing
    })
}

pub fn with_targets(network: &Network, target: Option<Probability>) -> Result<Network> {
    let Some(target) = target.map(Probability::get) else {
        if !network.demands().is_empty() && network.demands().iter().all(|demand| demand.availability.is_none()) {
            return Err(Error::invalid(
                "",
                "no demand has a target: give one for all (--target), or the failures to tolerate (--tolerate)",
            ));
        }
        return Ok(network.clone());
    };
    let raised = |demand: &Demand| Demand {
        availability: Some(target.max(demand.availability.unwrap_or(0.0))),
        ..demand.clone()
    };
    Ok(network.with_trusted_demands(network.demands().iter().map(raised).collect::<Vec<_>>()))
}

struct Sizer<'a> {
    network: &'a Network,
    /// How many of its demands have a loss that has to be measured.
    loss_limits: usize,
    surveyed: &'a LoadSurvey,
    modules: &'a Modules,
    allowances: Allowances<'a>,
    /// By demand: its downtime with no congestion, as far as that counts against its allowance.
    baselines: Vec<Tally>,
    problem: Problem,
    /// The margin for all that the lower bound rests on.
    bound_margin: NoiseMargin,
    options: &'a Options,
    control: &'a Control,
}

struct Solution {
    /// By hop.
    levels: Vec<f64>,
    check: Check,
    /// On the cost.
    lower_bound: f64,
    is_finished: bool,
}

impl<'a> Sizer<'a> {
    fn new(
        surveyed: &'a LoadSurvey,
        modules: &'a Modules,
        network: &'a Network,
        options: &'a Options,
        control: &'a Control,
    ) -> Result<Self> {
        let demands = network.demands();
        let selection = &surveyed.survey.selection;
        let hops = surveyed.survey.model.hops.len();
        let delta = options.accuracy.delta();
        let allowances = Allowances::new(surveyed, demands, options.accuracy.epsilon());
        let baselines = allowances.counted_baselines();

        // The lower bound rests on each hop's least level and each demand's baseline, so they must all hold at once.
        // With limits on loss, each hop has two least levels.
        let loss_limits = demands.iter().filter(|demand| Terms::of(demand).needs_measuring()).count();
        let least_levels = if loss_limits > 0 { 2 * hops } else { hops };
        let claims = (least_levels + 1) * demands.len();
        let bound_margin = NoiseMargin::new(selection, (claims as f64 / delta).ln());
        control.report("choosing capacities", 0.0);
        let problem = Problem {
            candidates: Candidates::new(Vec::new(), 0),
            prices: (0..hops).map(|hop| modules.price(hop)).collect(),
            margin: NoiseMargin::new(selection, SEARCH_CAUTION * (FIRST_CHECK_PARTS / delta).ln()),
        };
        let mut sizer = Self {
            network,
            loss_limits,
            surveyed,
            modules,
            allowances,
            baselines,
            problem,
            bound_margin,
            options,
            control,
        };
        sizer.problem.candidates = sizer.list(WithLossLimits::Congested)?;
        Ok(sizer)
    }

    fn list(&self, loss_limits: WithLossLimits) -> Result<Candidates> {
        let Self { surveyed, modules, control, .. } = self;
        let is_too_much = |demand: usize, state: usize, tally: Tally| {
            self.is_too_much(
                demand,
                Congestion { tally, is_in_normal_state: surveyed.survey.selection.is_normal(state) },
            )
        };
        Lister { surveyed, scale: &modules.scale, is_too_much, loss_limits, control }.list()
    }

    /// Whether a demand surely misses its target with this congestion.
    fn is_too_much(&self, demand: usize, congestion: Congestion) -> bool {
        match self.allowances.allowed[demand] {
            Some(allowed) => self.bound_margin.lower(self.baselines[demand] + congestion.tally) > allowed,
            None => congestion.is_in_normal_state,
        }
    }

    /// There is none unless some demand's loss has to be measured.
    fn trimmer(&self) -> Result<Option<Trimmer<'a>>> {
        if self.loss_limits == 0 {
            return Ok(None);
        }
        let Self { network, surveyed, modules, options, control, .. } = *self;
        let model = focused_model(Model::of_checked(network, options)?, network, control)?;
        let rejudger = Rejudger::new(&surveyed.survey, &surveyed.downtime, model, LOSS_SHARE, control);
        Ok(Some(Trimmer { survey: &surveyed.survey, modules, rejudger }))
    }

    fn search_and_check(&self) -> Result<Solution> {
        let margin = self.problem.margin;
        let mut limits = self.allowances.limits(&self.baselines, margin);
        let mut lower_bound = 0.0;
        let mut look = 0;
        loop {
            let mut search = self.search(&self.problem, &limits)?;
            let is_finished_exactly = search.finish_exactly()?;

            // Later searches have stricter limits than the targets, and so bound nothing.
            if look == 0 && self.loss_limits == 0 {
                lower_bound = self.lower_bound(&self.problem, &search, is_finished_exactly)?;
            }

            let is_finished = self.problem.candidates.are_complete();
            let mut fit = Fit { levels: search.levels(), downtimes: search.downtimes, is_finished };
            if let Some(mut trimmer) = self.trimmer()? {
                let allowed = &self.allowances.allowed;
                fit = trimmer.trim(fit, &Limits { allowed, baselines: &self.baselines, most: &limits, margin })?;
                if look == 0 {
                    lower_bound = self.lower_bound_with_loss_limits(&mut trimmer, &fit.levels, &limits)?;
                }
            }

            let Fit { levels, downtimes, is_finished } = fit;
            let sized = self.modules.network(self.network, &levels)?;
            let checked = check(&sized, &self.surveyed.survey, self.options, look, self.control)?;
            let check = self.with_unproved_demands(checked);
            let is_worth_repeating = self.tighten(&mut limits, &check, &downtimes);
            look += 1;
            if !is_worth_repeating || look == MAX_CHECKS || self.is_too_late_for(look) {
                return Ok(Solution { levels, check, lower_bound, is_finished });
            }
        }
    }

    /// Descends, makes exchanges, and holds the result against the usual rules.
    fn search<'s>(&'s self, problem: &'s Problem, limits: &'s [f64]) -> Result<Search<'s>> {
        let survey = &self.surveyed.survey;
        let work = (survey.selection.len() as f64 * survey.model.state_cost() / EFFORT_A_COUNT) as usize;
        let mut search = Search::new(problem, limits, self.baselines.clone(), self.control);
        search.descend()?;
        search.improve(work.max(LEAST_WORK), &self.control.with_share_of_time(EXCHANGE_TIME))?;
        for levels in usual_rules(self.surveyed, self.modules, search.cost()) {
            search.consider(&levels)?;
        }
        Ok(search)
    }

    /// Lists the demands whose upper bounds are above their allowances.
    fn with_unproved_demands(&self, Checked { mut check, most_congested }: Checked) -> Check {
        for (demand, &allowed) in self.allowances.allowed.iter().enumerate() {
            let upper = check.unavailability[demand].upper;
            if allowed.is_none_or(|allowed| upper <= allowed) {
                continue;
            }
            if self.allowances.at_best(demand) != Verdict::Misses {
                check.unproved.push(demand);
            } else if self.allowances.may_add_too_much(demand, upper, most_congested[demand]) {
                check.congestion_unproved.push(demand);
            }
        }
        check
    }

    /// Lowers the limits of the unproved demands that more capacity would surely help, and says whether there were any.
    /// `downtimes` are those that the search gave them.
    fn tighten(&self, limits: &mut [f64], check: &Check, downtimes: &[Tally]) -> bool {
        let margin = self.problem.margin;
        let mut has_tightened = false;
        for &demand in check.unproved.iter().filter(|&&demand| self.allowances.at_best(demand) == Verdict::Meets) {
            let Some(allowed) = self.allowances.allowed[demand] else { continue };
            let excess = check.unavailability[demand].upper - allowed;
            let stricter = (margin.upper(downtimes[demand]) - TIGHTENING * excess).next_down();
            limits[demand] = stricter.max(margin.upper(self.baselines[demand]));
            has_tightened = true;
        }
        has_tightened
    }

    /// Whether a time budget is too short for the check with this number. Each takes twice as long as the last.
    fn is_too_late_for(&self, look: u64) -> bool {
        let survey = &self.surveyed.survey;
        let states = survey.selection.len() << (look + 1);
        let needed = states as f64 * (survey.model.state_cost() + survey.model.routing_cost());
        self.control.time_left().is_some() && effort(self.control) < needed
    }

    /// The higher of two: what each hop needs by itself, and the bound of the easier problem in which a demand that may
    /// lose some of its traffic may lose it all. `levels` are those of a solution.
    fn lower_bound_with_loss_limits(&self, trimmer: &mut Trimmer<'_>, levels: &[f64], limits: &[f64]) -> Result<f64> {
        let ample: Vec<f64> = self.problem.candidates.by_hop.iter().map(HopLevels::highest).collect();
        let hop_by_hop =
            trimmer.least_cost(levels, &ample, |demand, congestion| self.is_too_much(demand, congestion))?;

        let candidates = self.list(WithLossLimits::Served)?;
        let easier = Problem { candidates, prices: self.problem.prices.clone(), margin: self.problem.margin };
        let mut search = self.search(&easier, limits)?;
        let is_finished_exactly = search.finish_exactly()?;
        Ok(hop_by_hop.max(self.lower_bound(&easier, &search, is_finished_exactly)?))
    }

    /// On the cost of a problem that a search has been through.
    fn lower_bound(&self, problem: &Problem, search: &Search<'_>, is_finished_exactly: bool) -> Result<f64> {
        let is_optimal =
            is_finished_exactly && self.surveyed.survey.selection.is_whole() && problem.candidates.are_complete();
        let relaxed = self.relaxed_bound(problem, search)?;
        debug_assert!(!is_optimal || relaxed <= search.cost() * (1.0 + ROUNDING), "{relaxed} is no lower bound");
        Ok(if is_optimal { search.cost() } else { relaxed })
    }

    /// It prices the demands that use most of their slack at the search's levels.
    fn relaxed_bound(&self, problem: &Problem, search: &Search<'_>) -> Result<f64> {
        let mut priced = Vec::new();
        for (demand, &allowed) in self.allowances.allowed.iter().enumerate() {
            let Some(allowed) = allowed else { continue };
            let slack = allowed - self.bound_margin.lower(self.baselines[demand]);
            if slack > 0.0 {
                priced.push(PricedDemand { demand, slack });
            }
        }
        let share_used = |&PricedDemand { demand, slack }: &PricedDemand| {
            (search.downtimes[demand].seen - self.baselines[demand].seen) / slack
        };
        priced.sort_by(|one, other| share_used(other).total_cmp(&share_used(one)));
        priced.truncate(MOST_PRICED);
        lower_bound(problem, &priced, search.cost(), &self.control.with_share_of_time(EXCHANGE_TIME))
    }

    /// `cost` is that for the targets as they are. It ends early if no demand can get that far, or if time runs out.
    fn further_nines(&self, mut cost: f64) -> Result<Vec<FurtherNine>> {
        let targets = self.allowances.allowed.iter().flatten().count();
        let mut further = Vec::new();
        for nines in 1..=FURTHER_NINES {
            let stricter = self.allowances.scaled(ONE_NINE.powi(nines as i32));
            let count =
                |verdict| (0..stricter.allowed.len()).filter(|&demand| stricter.at_best(demand) == verdict).count();
            let beyond_help = count(Verdict::Misses);
            let undecided = count(Verdict::Undecided);
            if beyond_help + undecided == targets {
                break;
            }

            let baselines = stricter.counted_baselines();
            let limits = stricter.limits(&baselines, self.problem.margin);
            let mut search = Search::new(&self.problem, &limits, baselines, self.control);
            let pace = self.control.with_share_of_time(EXCHANGE_TIME);
            if !in_time(search.descend().and_then(|()| search.improve(LEAST_WORK, &pace)))? {
                break;
            }
            cost = cost.max(search.cost());
            further.push(FurtherNine { nines, cost, beyond_help, undecided });
        }
        Ok(further)
    }
}
