//! Ranks the fibres that could be built, by the downtime that each would save once links are rerouted over it.
//!
//! The network is first rerouted as it is, so that a fibre gets no credit for what moves alone would gain. Each candidate
//! is then added on its own, the links near it are rerouted, and the engines compare the best results with that baseline.

mod candidates;
mod screen;

use rayon::prelude::*;

use candidates::Usual;
pub use candidates::{Candidates, FibreCandidate, MAX_CANDIDATES};

use super::assess::unreliability;
use super::near_optimiser::{NearOptimiser, Sight};
use super::optimiser::Optimise;
use super::order::in_any_order;
use super::real_risk::is_surely_no_worse;
use super::timetable::Timetable;
use super::{Limits, Objective, Options};
use crate::engine::Control;
use crate::engine::random::stream;
use crate::error::{Error, Result, in_time};
use crate::network::{FailureModel, FibreId, LinkId, Network, Route, SiteId};
use crate::reliability::{Accuracy, Effort, Estimate, difference};
use crate::routing::{Fabric, Layout, Reach, Scoring, Search, Weight};

/// The most fibres in a ranking.
pub const MAX_RANKED_FIBRES: usize = 200;
/// This many candidates are rerouted over at least, and otherwise so many for each place in the ranking.
const FEWEST_TRIED: usize = 60;
const TRIED_FOR_A_PLACE: usize = 3;
/// The links that pass within this many sites of a new fibre may move, and get so many kicks.
const SITES_AROUND: usize = 30;
const KICKS: usize = 20;
/// The nanoseconds of kicks for one fibre, and for the baseline. That gets far more, or else a fibre's kicks would find gains
/// that have nothing to do with it.
const TRIAL_EFFORT: f64 = 1e7;
const BASELINE_EFFORT: f64 = 1e9;
/// A saving is a small difference between two larger figures, so it is sampled this many times more coarsely than those.
const COARSER: f64 = 5.0;

/// The fibres that would save most, each on its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FibreRanking {
    /// The unreliability as given; `None` if a link has no route.
    pub before: Option<Estimate>,
    /// The same after rerouting with no new fibre, which savings are measured from.
    pub baseline: Estimate,
    /// The largest saving first. Those that save nothing are left out.
    pub fibres: Vec<NewFibre>,
    /// How many candidates there were.
    pub candidates: usize,
    /// How many were rerouted over: all, or those that bridge the likeliest physical cuts.
    pub tried: usize,
    /// Whether it ended by itself, and not for want of time.
    pub finished: bool,
}

/// One fibre, and what it would give.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewFibre {
    /// The candidate, with the id, length and failure data that were taken for it.
    pub candidate: FibreCandidate,
    /// How much lower the unreliability is than the baseline's. The bounds hold for all fibres at once.
    pub saving: Estimate,
    /// The unreliability with it.
    pub after: Estimate,
    /// The routes that move from the baseline, in an order that can be carried out.
    pub moves: Vec<RouteMove>,
    /// The network with it as the last fibre, and rerouted.
    pub network: Network,
}

/// One route of a link, moved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RouteMove {
    /// The link.
    pub link: LinkId,
    /// Which of its backup routes moves; `None` for the working route.
    pub backup: Option<usize>,
    /// The new route.
    pub route: Route,
}

/// A candidate that has been rerouted over.
struct Tried {
    place: usize,
    /// The sum of the chances of the minimal cuts.
    score: f64,
    moves: Vec<(usize, Route)>,
}

/// What all candidates are tried against.
struct Trials<'t> {
    baseline: &'t Network,
    candidates: &'t [(FibreCandidate, [SiteId; 2])],
    model: &'t FailureModel,
    options: &'t Options,
    limits: &'t Limits,
    sight: Sight,
}

/// The `count` best of `candidates`. The objective is always the unreliability. The limits on moves and km hold for the
/// baseline, and again for each fibre's own moves. When the time budget runs out, it ranks those tried so far.
pub fn rank_new_fibres(
    network: &Network,
    candidates: &Candidates,
    count: usize,
    options: &Options,
    limits: &Limits,
    control: &Control,
) -> Result<FibreRanking> {
    if !(1..=MAX_RANKED_FIBRES).contains(&count) {
        return Err(Error::invalid("max_listed", format!("{count} is not from 1 to {MAX_RANKED_FIBRES}")));
    }
    let model = options.model.unwrap_or_default();
    let options = &Options { objective: Objective::Unreliability, model: Some(model), ..options.clone() };
    let limits = &Limits { allow_unrouted: false, ..*limits };
    // There is no answer without the candidates and a routed baseline, so those may take all the time that there is.
    let closing = Timetable::new(network, control).closing;
    let all = Usual::of(network, &model).complete(candidates, &closing)?;
    let (baseline, finished) = rerouted(network, options, limits, &closing, &control.with_share_of_time(0.3))?;
    let evaluate = |network: &Network| {
        unreliability(network, &[], options, Some(Effort::CAREFUL), &control.with_share_of_time(0.1))?
            .ok_or_else(|| Error::Failed("fibres were ranked without a failure model".into()))
    };
    let before = network.require_routes().ok().map(|()| evaluate(network)).transpose()?;
    let mut ranking = FibreRanking {
        before,
        baseline: evaluate(&baseline)?,
        fibres: Vec::new(),
        candidates: all.len(),
        tried: 0,
        finished,
    };

    let is_ranked = in_time(rank(&mut ranking, (&baseline, &all), count, options, limits, control))?;
    ranking.finished &= finished && is_ranked;
    Ok(ranking)
}

/// The network as rerouting leaves it, and whether that ended by itself.
fn rerouted(
    network: &Network,
    options: &Options,
    limits: &Limits,
    for_repair: &Control,
    control: &Control,
) -> Result<(Network, bool)> {
    let fabric = Fabric::within(network, &options.constraints, limits)?;
    if !network.is_layered() {
        return Ok((network.clone(), true));
    }
    let mut start = Layout::new(network, &fabric, &options.constraints)?;
    start.repair(&fabric.lengths, for_repair)?;
    let for_search = control.with_share_of_time(0.6);
    let mut optimiser = NearOptimiser::new(start.clone(), options, &for_search)?;
    let finished = in_time(optimiser.search_briefly(BASELINE_EFFORT))?;
    let found = &optimiser.search().layout;
    Ok((if is_surely_no_worse(found, &start, options, control)? { found } else { &start }.to_network(), finished))
}

fn rank(
    ranking: &mut FibreRanking,
    (baseline, candidates): (&Network, &[(FibreCandidate, [SiteId; 2])]),
    count: usize,
    options: &Options,
    limits: &Limits,
    control: &Control,
) -> Result<()> {
    let (model, fabric) = (&options.model.unwrap_or_default(), Fabric::new(baseline, &options.constraints)?);
    let layout = Layout::new(baseline, &fabric, &options.constraints)?;
    let (mut cuts, mut sight) = Sight::first(&layout, Some(model), control)?;
    sight.widen(&mut cuts, layout.paths.len(), control)?;
    let (score, trials) = (cuts.survey(control)?.0, Trials { baseline, candidates, model, options, limits, sight });

    let most = FEWEST_TRIED.max(TRIED_FOR_A_PLACE * count);
    let mut places: Vec<usize> = (0..candidates.len()).collect();
    if places.len() > most {
        places = screen::by_promise(baseline, model, candidates, &control.with_share_of_time(0.4))?;
        places.truncate(most);
    }
    let for_trials = &control.with_share_of_time(0.6);
    let try_one = |(at, &place): (usize, &usize)| {
        control.report("rerouting over each fibre", at as f64 / places.len() as f64);
        match trials.reroute_over(place, &for_trials.quiet()) {
            Err(Error::OutOfTime) => Ok(None),
            tried => tried.map(Some),
        }
    };
    let tried: Vec<Option<Tried>> = places.iter().enumerate().par_bridge().map(try_one).collect::<Result<_>>()?;
    let mut tried: Vec<Tried> = tried.into_iter().flatten().collect();
    (ranking.tried, ranking.finished) = (tried.len(), tried.len() == places.len());
    tried.retain(|one| one.score < score);
    tried.sort_by(|a, b| a.score.total_cmp(&b.score).then(a.place.cmp(&b.place)));
    tried.truncate(count);

    let coarser = (options.accuracy.epsilon() * COARSER).min(0.5).max(options.accuracy.epsilon());
    let accuracy = options.accuracy.with_epsilon(coarser).shared_by(count as f64);
    for (at, one) in tried.iter().enumerate() {
        control.check()?;
        control.report("working out the savings", at as f64 / tried.len() as f64);
        let fibre =
            trials.assess(one, &accuracy, &control.with_share_of_time(1.0 / (tried.len() - at) as f64).quiet())?;
        if fibre.saving.upper > 0.0 {
            let place = ranking.fibres.partition_point(|other| other.saving.value >= fibre.saving.value);
            ranking.fibres.insert(place, fibre);
        }
    }
    Ok(())
}

impl Trials<'_> {
    fn with_fibre(&self, place: usize) -> Result<Network> {
        let (candidate, (mut spec, details)) = (&self.candidates[place].0, self.baseline.describe());
        spec.fibres.push(candidate.fibre.clone());
        for group in spec.risk_groups.iter_mut().filter(|group| candidate.risk_groups.contains(&group.id)) {
            group.fibres.push(candidate.fibre.id.clone());
        }
        Network::with_details(&spec, &details).map_err(|error| error.under(&format!("candidates[{place}]")))
    }

    fn reroute_over(&self, place: usize, control: &Control) -> Result<Tried> {
        control.check()?;
        let network = self.with_fibre(place)?;
        let mut fabric = Fabric::within(&network, &self.options.constraints, self.limits)?;
        // The new fibre is a short cut, which must not put routes that were within their stretch over it.
        let new = FibreId(self.baseline.fibres().len());
        fabric.unmeasured = Some(new);
        let mut layout = Layout::new(&network, &fabric, &self.options.constraints)?;
        layout.repair(&fabric.lengths, control)?;
        let (mut scorer, _) = Sight::first(&layout, Some(self.model), control)?;
        self.sight.apply_to(&mut scorer);
        let mut search = Search { layout, scorer, control };
        if network.is_layered() {
            pin_those_far_from(&mut search.layout, self.candidates[place].1);
            search.descend_within(Reach::Nearby)?;
            let costly = search.costly(&search.layout.movable())?;
            let until = *search.scorer.effort() + TRIAL_EFFORT;
            let mut random = stream(self.options.accuracy.seed().unwrap_or(0), place as u64);
            search.kick_among(&costly, Weight::MAX, self.options.kicks.unwrap_or(KICKS), until, &mut random)?;
            search.tidy()?;
            if !search.layout.paths.iter().any(|path| path.route.contains(&new)) {
                search.adopt(&search.layout.rewound());
            }
        }
        Ok(Tried { place, score: search.scorer.survey(control)?.0, moves: in_any_order(&search.layout) })
    }

    fn assess(&self, tried: &Tried, accuracy: &Accuracy, control: &Control) -> Result<NewFibre> {
        let built = self.with_fibre(tried.place)?;
        let fabric = Fabric::new(&built, &Default::default())?;
        let mut layout = Layout::new(&built, &fabric, &Default::default())?;
        tried.moves.iter().for_each(|(path, route)| _ = layout.set(*path, route.clone()));
        let network = if tried.moves.is_empty() { built.clone() } else { layout.to_network() };
        let compared = difference(self.baseline, &network, self.model, &[], accuracy, control)?;
        let route_move = |(path, route): &(usize, Route)| {
            let (link, backup) = layout.place_of(*path);
            RouteMove { link, backup, route: layout.paths[*path].outward(route).to_vec() }
        };
        Ok(NewFibre {
            candidate: self.candidates[tried.place].0.clone(),
            saving: compared.difference,
            after: compared.second,
            moves: tried.moves.iter().map(route_move).collect(),
            network,
        })
    }
}

fn pin_those_far_from(layout: &mut Layout, ends: [SiteId; 2]) {
    let (fabric, (order, _)) = (layout.fabric, layout.fabric.adjacency.hops_from(ends.map(|site| site.0)));
    let near: Vec<usize> =
        order.iter().take(SITES_AROUND).flat_map(|&site| &fabric.adjacency[site]).map(|&(_, fibre)| fibre).collect();
    for path in &mut layout.paths {
        path.is_pinned |= !path.route.iter().any(|fibre| near.contains(&fibre.0));
    }
}
