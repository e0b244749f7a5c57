//! The answer to a planning call: the changes in order, and what each gains.

use num_bigint::BigUint;
use rayon::prelude::*;

use super::{Objective, Options};
use crate::engine::cut_search::min_cut_size;
use crate::engine::subsets::AllSubsets;
use crate::engine::{Control, System};
use crate::error::{Result, or_if_too_large};
use crate::network::{Link, LinkId, Network, Route, RouterId};
use crate::reliability::{self, Effort, Estimate, evaluate_system, pose};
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

/// One link moved, routed or added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The link, in the plan's network.
    pub link: LinkId,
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
    /// The fibres in all routes together.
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
    let ends: Vec<_> = layout.links.iter().map(|link| (link.a, link.b)).collect();
    let mut logical = System::single_layer(layout.network.routers().len(), &ends);
    // A link within one site has no fibre to lose.
    logical
        .edges
        .iter_mut()
        .enumerate()
        .filter(|(link, _)| layout.ends(*link).0 == layout.ends(*link).1)
        .for_each(|(_, edge)| edge.risks.clear());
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
    let (_, system, probabilities) = pose(network, &model, terminals)?;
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
        let routes =
            || network.links().iter().map(|link| &link.route).filter(|_| network.is_layered() || terminals.is_empty());
        Ok(Standing {
            min_cut: if counted.is_some() { counted } else { reliability::min_cut(network, terminals, self.control)? },
            counts,
            unreliability: unreliability(network, terminals, self.options, effort, self.control)?,
            hops: routes().map(Vec::len).sum(),
            km: routes().try_fold(0.0, |sum, route| Some(sum + network.length_km(route)?)),
        })
    }
}

impl Plan {
    /// The plan that ends in `layout` by way of `moves`, each a link and the route that it takes.
    pub(super) fn new(
        layout: &Layout,
        moves: Vec<(usize, Route)>,
        options: &Options,
        control: &Control,
    ) -> Result<Self> {
        let patient = control.without_time_budget();
        patient.report("assessing the plan", 0.0);
        let (network, quiet) = (layout.to_network(), patient.quiet());
        let min_cut = reliability::min_cut(&network, &[], &quiet)?.unwrap_or(0).min(reliability::MAX_CUT_SIZE - 1);
        let one_more = AllSubsets::cost_of(&layout.system(), min_cut + 1) <= EXTRA_SIZE_COST;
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

        // Links that are new or unrouted are absent until their step.
        let routes_after = |done: usize| {
            let mut routes: Vec<Option<&Route>> = layout.links.iter().map(|link| link.original.as_ref()).collect();
            moves[..done].iter().for_each(|(link, route)| routes[*link] = Some(route));
            routes
        };
        let step = |(at, (link, route)): (usize, &(usize, Route))| {
            patient.report("assessing the plan", at as f64 / moves.len() as f64);
            let present = |(link, route): (&Link, Option<&Route>)| Some(Link { route: route?.clone(), ..link.clone() });
            let now =
                || network.with_links(network.links().iter().zip(routes_after(at + 1)).filter_map(present).collect());
            let after =
                if at + 1 == moves.len() { after.clone() } else { assessor.standing(&now(), &[], Effort::BRIEF)? };
            Ok(Step {
                link: LinkId(*link),
                old_route: routes_after(at)[*link].cloned(),
                new_route: route.clone(),
                after,
            })
        };
        let steps = moves.par_iter().enumerate().map(step).collect::<Result<_>>()?;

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
