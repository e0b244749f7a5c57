//! The answer to a planning call: the changes in order, and what each gains.

use num_bigint::BigUint;
use rayon::prelude::*;

use super::order::Move;
use super::{Objective, Options};
use crate::compiled::Question;
use crate::engine::cut_search::min_cut_size;
use crate::engine::subsets::AllSubsets;
use crate::engine::{Control, System};
use crate::error::{Result, or_if_too_large};
use crate::network::{LinkId, Network, Route, RouterId};
use crate::reliability::{self, Effort, Estimate, evaluate_system};
use crate::routing::Layout;

/// Changes to a network, to be carried out in order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The network after all steps.
    pub network: Network,
    /// The changes. Routing from nothing has none.
    pub steps: Vec<Step>,
    /// The network before the first step, if it had all its routes.
    pub before: Option<Standing>,
    /// The network after the last.
    pub after: Standing,
    /// The physical layer between the routers' sites: no routing does better.
    pub bound: Standing,
    /// No routing of these links has a larger min cut, for want of fibres or of links.
    pub min_cut_ceiling: Option<usize>,
    /// Whether `after` meets `bound`: in its min cut and their number, or in its unreliability.
    pub meets_bound: bool,
    /// How the method's integer programme ended, if it has one.
    pub programme: Option<Programme>,
    /// Whether the method ended by itself, and not for want of time.
    pub finished: bool,
    /// What else the planner should know.
    pub warnings: Vec<String>,
}

/// One route moved, or one link routed or added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The link, in the plan's network.
    pub link: LinkId,
    /// Which of its backup routes this is about, from 0; `None` for its working route.
    pub backup: Option<usize>,
    /// Its route before; `None` if it is new or had none.
    pub old_route: Option<Route>,
    /// Its route after.
    pub new_route: Route,
    /// The network after this step.
    pub after: Standing,
}

/// How good a network is, and what its routes cost.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Standing {
    /// The min cross-layer cut; `None` if no fibres cut it.
    pub min_cut: Option<usize>,
    /// The start of the cut vector, as long in every standing of one plan; empty if too much work.
    pub counts: Vec<BigUint>,
    /// Its unreliability, if there is failure data.
    pub unreliability: Option<Estimate>,
    /// The fibres in all routes together, backups included.
    pub hops: usize,
    /// The length of all routes together, if every fibre in use has one.
    pub km: Option<f64>,
}

/// How an integer programme ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Programme {
    /// The programme's own objective for the result, if it is a single programme.
    pub objective: Option<f64>,
    /// No routing has a smaller one.
    pub bound: Option<f64>,
    /// Whether the result is proved optimal; for a series of moves, whether each was.
    pub proved_optimal: bool,
}

const SEARCH_EFFORT: f64 = 2e10;
/// The nanoseconds that counting one size past the min cut may add to each step.
const EXTRA_SIZE_COST: f64 = 2e6;

pub(super) fn min_cut_ceiling(layout: &Layout, control: &Control) -> Result<Option<usize>> {
    let ends: Vec<_> = layout.paths.iter().map(|link| (link.a, link.b)).collect();
    let mut logical = System::single_layer(layout.network.routers().len(), &ends);
    // No one fibre takes down a link within one site, or a restorable one.
    for (at, (edge, path)) in logical.edges.iter_mut().zip(&layout.paths).enumerate() {
        let (a, b) = layout.ends(at);
        if a == b || path.link().is_some_and(|link| layout.network.recovery(link).restorable) {
            edge.risks.clear();
        }
    }
    let physical = layout.fabric.system().with_terminals(&layout.router_sites());
    Ok([min_cut_size(&logical, SEARCH_EFFORT, control)?, min_cut_size(&physical, SEARCH_EFFORT, control)?]
        .into_iter()
        .flatten()
        .min())
}

/// The unreliability of a network, if the options call for one.
pub(super) fn unreliability(
    network: &Network,
    terminals: &[RouterId],
    options: &Options,
    effort: Effort,
    control: &Control,
) -> Result<Option<Estimate>> {
    let Some(model) = options.model_in_use() else { return Ok(None) };
    let Question { system, probabilities, .. } = Question::new(network, &model, terminals)?;
    let how = reliability::Options { accuracy: options.accuracy, ..Default::default() };
    Ok(Some(
        evaluate_system(&system, &probabilities, &how, effort, &control.without_time_budget().quiet())?.unreliability,
    ))
}

struct Assessor<'a> {
    options: &'a Options,
    max_size: usize,
    control: &'a Control,
}

impl Assessor<'_> {
    fn standing(&self, network: &Network, terminals: &[RouterId], effort: Effort) -> Result<Standing> {
        let counts = or_if_too_large(reliability::count_cuts(network, terminals, self.max_size, self.control), || {
            Ok(Vec::new())
        })?;
        let counted = counts.iter().position(|count| *count != BigUint::ZERO);
        let backups =
            network.recoveries().flat_map(|(_, recovery)| &recovery.backup_routes).map(|backup| &backup.fibres);
        let mut routes: Vec<&Route> = network.links().iter().map(|link| &link.route).chain(backups).collect();
        // The physical bound is no routing.
        if !network.is_layered() && !terminals.is_empty() {
            routes.clear();
        }
        Ok(Standing {
            min_cut: if counted.is_some() { counted } else { reliability::min_cut(network, terminals, self.control)? },
            counts,
            unreliability: unreliability(network, terminals, self.options, effort, self.control)?,
            hops: routes.iter().map(|route| route.len()).sum(),
            km: routes.iter().try_fold(0.0, |sum, route| Some(sum + network.length_km(route)?)),
        })
    }

    /// The steps that lead to `layout`, whose standing is `last`.
    fn steps(&self, layout: &Layout, moves: &[Move], last: &Standing, progress: &Control) -> Result<Vec<Step>> {
        // Links that are new or unrouted are absent until their step.
        let routes_after = |done: usize| {
            let mut routes: Vec<Option<&Route>> = layout.paths.iter().map(|path| path.original.as_ref()).collect();
            moves[..done].iter().for_each(|(path, route)| routes[*path] = Some(route));
            routes
        };
        let step = |(at, (path, route)): (usize, &Move)| {
            progress.report("assessing the plan", at as f64 / moves.len() as f64);
            let after = match at + 1 == moves.len() {
                true => last.clone(),
                false => self.standing(&layout.network_on(&routes_after(at + 1)), &[], Effort::BRIEF)?,
            };
            let (link, backup) = layout.place_of(*path);
            let outward = |fibres: &Route| layout.paths[*path].directions(fibres).fibres;
            Ok(Step { link, backup, old_route: routes_after(at)[*path].map(outward), new_route: outward(route), after })
        };
        moves.par_iter().enumerate().map(step).collect()
    }
}

impl Plan {
    /// The plan that ends in `layout` by way of `moves`, in order.
    pub(super) fn new(layout: &Layout, moves: Vec<Move>, options: &Options, control: &Control) -> Result<Self> {
        let patient = control.without_time_budget();
        patient.report("assessing the plan", 0.0);
        let (network, quiet) = (layout.to_network(), patient.quiet());
        let min_cut = reliability::min_cut(&network, &[], &quiet)?.unwrap_or(0).min(reliability::MAX_CUT_SIZE - 1);
        let one_more = AllSubsets::cost_of(&layout.system()?, min_cut + 1) <= EXTRA_SIZE_COST;
        let assessor = Assessor { options, max_size: min_cut + usize::from(one_more), control: &quiet };

        let (start, bound) = (layout.network, reliability::physical_bound(&network, &[]));
        let (before, (after, bound)) = rayon::join(
            || start.require_routes().ok().map(|()| assessor.standing(start, &[], Effort::CAREFUL)).transpose(),
            || {
                (
                    assessor.standing(&network, &[], Effort::CAREFUL),
                    bound.map(|(physical, sites)| assessor.standing(&physical, &sites, Effort::CAREFUL)),
                )
            },
        );
        let (before, after, bound) = (before?, after?, bound.transpose()?.unwrap_or_default());

        let steps = assessor.steps(layout, &moves, &after, &patient)?;

        let meets_bound = match (options.objective, after.unreliability, bound.unreliability) {
            (Objective::Unreliability, Some(own), Some(least)) => own.meets(&least),
            _ => {
                after.min_cut == bound.min_cut
                    && after
                        .min_cut
                        .is_none_or(|size| after.counts.get(size).is_some_and(|n| bound.counts.get(size) == Some(n)))
            }
        };
        let min_cut_ceiling = min_cut_ceiling(layout, &quiet)?;
        Ok(Self {
            network,
            steps,
            before,
            after,
            bound,
            min_cut_ceiling,
            meets_bound,
            programme: None,
            finished: true,
            warnings: Vec::new(),
        })
    }
}
