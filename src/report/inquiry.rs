//! Asks the questions that the page answers.

use std::time::Duration;

use super::findings::{CurvePoint, Cuts, Findings, Part, Series, Subject};
use super::geography_inquiry::{self, CorridorSearch, Disks};
use super::options::Options;
use super::traffic_inquiry::{Services, contracts_at_risk};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::formats::Notice;
use crate::maps::{self, CorridorOptions};
use crate::model::{FailureModel, LinkId, Network, Probability, RouterId};
use crate::planning::{self, Constraints, MoveMethod, Objective, Plan};
use crate::reliability::{self, Accuracy, PolynomialMethod, Ranking, ShareQuestion, Structure, Terminals, Variables};
use crate::routing::{Fabric, Layout};
use crate::traffic::Contracts;

/// The curves run from p = 1e-6 to 1e-1.
const DECADES: u32 = 5;
const POINTS_A_DECADE: u32 = 8;
/// On log axes, a tenth is about the width of the line.
const CURVE_ERROR: f64 = 0.1;
const CUTS_SHOWN: usize = 10;
/// The search's perturbations: enough to get past the first local optimum, and few enough to end well within the budget.
const PERTURBATIONS: usize = 20;
/// Writing up an answer is outside its time budget, so a part is given up only after this many budgets.
const CUTOFF_IN_BUDGETS: u32 = 5;
/// The exact polynomial of a curve is given up after the time budget over this, and the curve is then sampled.
const EXACT_CURVE_DIVISOR: u32 = 4;
/// Risks are not ranked if the bounds on the unreliability are further apart than this factor.
const ROUGH: f64 = 2.0;

pub(super) struct Outcome {
    pub findings: Findings,
    /// The failure model of the findings' network.
    pub model: FailureModel,
    /// What the caller should be warned of.
    pub warnings: Vec<String>,
}

pub(super) fn inquire(given: &Network, options: &Options, control: &Control) -> Result<Outcome> {
    let given_model = given.failure_model(&options.model);
    let mut inquiry = Inquiry { options, control, model: given_model, notices: Vec::new(), warnings: Vec::new() };
    let asked = reliability::Options { accuracy: options.accuracy, ..Default::default() };

    // Complete the network that every figure is about.
    let (routed, assumed_routes) = inquiry.with_routes(given)?;
    let (network, corridor_search) = inquiry.with_corridors(routed, &asked)?;
    let model = inquiry.model;

    // Only the evaluation must succeed. The page can do without any other part.
    let disks = inquiry.disks(&network)?;
    let evaluation = reliability::evaluate(&network, &model, &asked, &control.with_time_budget(options.time_budget))?;
    let question = ShareQuestion { network: &network, model: &model, options: &asked, failed: &[], worst_pair: None };
    let router_share = question.split(evaluation.unreliability, &control.with_time_budget(options.time_budget))?;
    let ranking =
        inquiry.part(options.time_budget, |control| reliability::rank_risks(&network, &model, &asked, control))?;
    let cuts = inquiry.part(Duration::MAX, |control| cuts(&network, &model, control))?;
    let plan = inquiry.reroute(&network, &cuts)?;
    let traffic = inquiry.traffic(&network)?;
    let contracts = inquiry.contracts(&network)?;
    let may_be_cut = evaluation.unreliability.upper >= 1.0;
    let cut_off = if may_be_cut { reliability::cut_off_already(&network, &model, &[])? } else { Vec::new() };
    let curves = inquiry.curves(&network, &plan)?;

    let findings = Findings {
        title: if network.name().is_empty() { &options.title } else { network.name() }.into(),
        notices: options.notices.iter().cloned().chain(inquiry.notices).collect(),
        model: given_model,
        fibres_with_data: given.fibres.iter().map(|fibre| fibre.failure.is_given()).collect(),
        corridor_search,
        disks,
        assumed_routes,
        is_accuracy_met: evaluation.unreliability.is_within(options.accuracy.epsilon()),
        cut_off,
        evaluation,
        router_share,
        ranking: ranking.and_then(unless_rough),
        cuts,
        curves,
        plan,
        traffic,
        contracts,
        network,
    };
    Ok(Outcome { findings, model, warnings: inquiry.warnings })
}

struct Inquiry<'a> {
    options: &'a Options,
    control: &'a Control,
    /// That of the options, until corridors have been written into the fibres.
    model: FailureModel,
    /// The warnings that the page has no other place for.
    notices: Vec<Notice>,
    warnings: Vec<String>,
}

impl Inquiry<'_> {
    /// The network with a shortest route for each link that has none, and those links.
    fn with_routes(&mut self, network: &Network) -> Result<(Network, Vec<LinkId>)> {
        let links = (0..network.links.len()).map(LinkId);
        let unrouted: Vec<LinkId> = links.filter(|&link| !network.has_route(&network.links[link])).collect();
        if unrouted.is_empty() {
            return Ok((network.clone(), unrouted));
        }

        let fabric = Fabric::new(network, &Constraints::default())?;
        let mut layout = Layout::new(network, &fabric, &Constraints::default())?;
        layout.repair(&fabric.lengths, self.control)?;
        self.warnings.push(format!("links without a route were given a shortest one: {}", unrouted.len()));
        Ok((layout.to_network(), unrouted))
    }

    /// The network with its shared stretches as risk groups. The headline rests on them, so they are never left out.
    fn with_corridors(
        &mut self,
        network: Network,
        asked: &reliability::Options,
    ) -> Result<(Network, Option<CorridorSearch>)> {
        let Some(search) = self.corridors_to_find(&network) else { return Ok((network, None)) };
        let found = maps::find_corridors(&network, &search, self.control)?;
        let priced = maps::add_corridors(&network, &found.corridors, &self.model)?;

        // What the corridors cost shows against the network without them.
        let mut apart = None;
        if !found.corridors.is_empty() {
            let control = self.control.with_time_budget(self.options.time_budget);
            apart = Some(reliability::evaluate(&network, &self.model, asked, &control)?.unreliability);
        }

        for message in found.warnings(&network).into_iter().chain(priced.warnings) {
            self.warn(message);
        }
        self.model = priced.model;
        Ok((priced.network, Some(CorridorSearch { options: search, apart })))
    }

    /// What was asked for; or by default, the usual search of a mapped network that has no corridors yet.
    fn corridors_to_find(&mut self, network: &Network) -> Option<CorridorOptions> {
        if self.options.skip_corridors {
            return None;
        }
        if self.options.corridors.is_some() {
            return self.options.corridors.clone();
        }
        if network.corridors().next().is_some() {
            self.warn(
                "the network has corridors already, so no others were looked for, and none was priced again".into(),
            );
            return None;
        }
        geography_inquiry::is_mapped(network).then(CorridorOptions::default)
    }

    /// Tells both the caller and the page's readers.
    fn warn(&mut self, message: String) {
        self.warnings.push(message.clone());
        self.notices.push(Notice { code: String::new(), message, can_change_answer: true, file: String::new() });
    }

    /// An answer within `limit`, or why there is none. Only what stops the whole report is an error.
    fn within<T>(&self, limit: Duration, ask: impl FnOnce(&Control) -> Result<T>) -> Result<Part<T>> {
        let answer = ask(&self.control.with_cutoff(limit));
        self.control.without_time_budget().check()?;
        match answer {
            Ok(answer) => Ok(Ok(answer)),
            Err(Error::Cancelled) => Ok(Err("it takes longer than --time-budget allows".into())),
            Err(Error::MemoryBusy) => Err(Error::MemoryBusy),
            Err(error) => Ok(Err(error.to_string())),
        }
    }

    /// An answer that the page can do without, which is asked for with a time `budget`.
    fn part<T>(&mut self, budget: Duration, ask: impl FnOnce(&Control) -> Result<T>) -> Result<Part<T>> {
        let limit = self.options.time_budget.saturating_mul(CUTOFF_IN_BUDGETS);
        let answer = self.within(limit, |control| ask(&control.with_time_budget(budget)))?;
        if let Err(reason) = &answer {
            self.warnings.push(format!("a part of the page is left out: {reason}"));
        }
        Ok(answer)
    }

    fn disks(&mut self, network: &Network) -> Result<Option<Part<Disks>>> {
        let Some(radius_km) = geography_inquiry::radius_km(network, self.options) else { return Ok(None) };
        self.part(Duration::MAX, |control| Disks::find(network, radius_km, control)).map(Some)
    }

    fn traffic(&mut self, network: &Network) -> Result<Option<Part<Services>>> {
        if network.demands().is_empty() {
            return Ok(None);
        }
        let asked =
            crate::traffic::Options { model: self.model, accuracy: self.options.accuracy, ..Default::default() };
        self.part(self.options.time_budget, |control| Services::find(network, &asked, control)).map(Some)
    }

    fn contracts(&mut self, network: &Network) -> Result<Option<Part<Contracts>>> {
        if network.demands().iter().all(|demand| demand.availability.is_none()) {
            return Ok(None);
        }
        let asked =
            crate::traffic::Options { model: self.model, accuracy: self.options.accuracy, ..Default::default() };
        // Many networks have no repair times, which is no cause for a warning. The first that is missing says what to do.
        let ask = |control: &Control| match contracts_at_risk(network, asked, control) {
            Err(Error::Invalid(faults)) => {
                Ok(Err(faults.listed().first().map_or(String::new(), |fault| fault.message.clone())))
            }
            answer => answer.map(Ok),
        };
        Ok(Some(self.part(self.options.time_budget, ask)?.flatten()))
    }

    fn reroute(&mut self, network: &Network, cuts: &Part<Cuts>) -> Result<Part<Plan>> {
        if !network.is_layered() {
            return Ok(Err("there is no logical layer to reroute".into()));
        }
        if let Ok(Cuts { min_cut: Some(0), .. }) = cuts {
            return Ok(Err("no reroute joins a network that is cut already".into()));
        }
        let options = planning::Options {
            objective: Objective::Unreliability,
            model: Some(self.model),
            constraints: Constraints { max_moves: Some(self.options.max_moves), ..Default::default() },
            accuracy: self.options.accuracy,
            kicks: Some(PERTURBATIONS),
            ..Default::default()
        };
        self.part(self.options.time_budget, |control| {
            planning::reroute_within(network, MoveMethod::Auto, &options, &Default::default(), control)
        })
    }

    fn curves(&mut self, network: &Network, plan: &Part<Plan>) -> Result<Vec<Series>> {
        let mut curves = vec![self.series(Subject::Present, network, Vec::new())?];
        if let Ok(plan) = plan
            && !plan.steps.is_empty()
        {
            curves.push(self.series(Subject::Rerouted, &plan.network, Vec::new())?);
        }
        if network.is_layered()
            && let Some((physical, sites)) = reliability::physical_bound(network, &[])
        {
            curves.push(self.series(Subject::Bound, &physical, sites)?);
        }
        Ok(curves)
    }

    /// From the exact polynomial if that is quick, and otherwise from an evaluation at each power of ten.
    fn series(&mut self, subject: Subject, network: &Network, terminals: Vec<RouterId>) -> Result<Series> {
        let fibres_alone = network.with_fibres_alone_failing();
        let limit = self.options.time_budget / EXACT_CURVE_DIVISOR;
        let accuracy = self.options.accuracy;
        let mut points = self.within(limit, |control| exact_curve(&fibres_alone, &terminals, &accuracy, control))?;
        if points.is_err() {
            points = self.evaluated_curve(&fibres_alone, terminals)?;
        }
        Ok(Series { subject, points })
    }

    fn evaluated_curve(&mut self, network: &Network, terminals: Vec<RouterId>) -> Result<Part<Vec<CurvePoint>>> {
        let given = self.options.accuracy;
        let options = reliability::Options {
            terminals: if terminals.is_empty() { Terminals::All } else { Terminals::Among(terminals) },
            accuracy: Accuracy::new(CURVE_ERROR, given.delta(), given.seed())?,
            ..Default::default()
        };

        let budget_of_point = self.options.time_budget / (DECADES + 1);
        let mut points = Vec::new();
        for decade in 0..=DECADES {
            let p = p_at(decade * POINTS_A_DECADE)?;
            let evaluate =
                |control: &Control| reliability::evaluate(network, &FailureModel::uniform(p), &options, control);
            match self.part(budget_of_point, evaluate)? {
                Ok(evaluation) => points.push(CurvePoint { p: p.get(), unreliability: evaluation.unreliability }),
                Err(reason) => return Ok(Err(reason)),
            }
        }
        Ok(Ok(points))
    }
}

fn exact_curve(
    network: &Network,
    terminals: &[RouterId],
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Vec<CurvePoint>> {
    let polynomial = Structure::new(network, terminals, Variables::Fibres)?.polynomial(
        PolynomialMethod::Sweep,
        accuracy,
        control,
    )?;
    let mut points = Vec::new();
    for step in 0..=DECADES * POINTS_A_DECADE {
        let p = p_at(step)?;
        points.push(CurvePoint { p: p.get(), unreliability: polynomial.evaluate(p, p).unreliability });
    }
    Ok(points)
}

/// The unavailability so many points along a curve.
fn p_at(step: u32) -> Result<Probability> {
    let power = f64::from(step) / f64::from(POINTS_A_DECADE) - f64::from(DECADES + 1);
    Probability::new("p", 10_f64.powf(power))
}

fn cuts(network: &Network, model: &FailureModel, control: &Control) -> Result<Cuts> {
    let likeliest = reliability::likeliest_cuts(network, Some(model), &[], CUTS_SHOWN, control)?;
    let min_cut = reliability::min_cut(network, &[], control)?;
    let physical_min_cut = match reliability::physical_bound(network, &[]) {
        _ if !network.is_layered() => min_cut,
        Some((physical, sites)) => reliability::min_cut(&physical, &sites, control)?,
        None => None,
    };
    Ok(Cuts { likeliest, min_cut, physical_min_cut })
}

/// A ranking from a handful of samples would colour the map by chance.
fn unless_rough(ranking: Ranking) -> Part<Ranking> {
    let is_rough = ranking.unreliability.upper > ROUGH * ranking.unreliability.lower;
    if is_rough { Err("the estimates reached within --time-budget are too rough to rank".into()) } else { Ok(ranking) }
}
