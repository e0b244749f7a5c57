//! Routing, rerouting and augmenting.

use super::{CallError, Computation, Context, codec, encode_network};
use crate::api as pb;
use crate::engine::Control;
use crate::error::{Result, both, quoted};
use crate::network::{Network, Probability};
use crate::planning::{self, Constraints, MoveMethod, Objective, Options, Plan, RouteMethod, Standing, Until};
use crate::reliability::unjoined_routers;

/// Decodes what the three calls share, makes the plan, and encodes it.
fn plan(
    context: &Context,
    reference: &Option<pb::NetworkRef>,
    given: &Option<pb::PlanningOptions>,
    make: impl FnOnce(&Network, &Options, &Control) -> Result<Plan>,
) -> Result<Option<pb::Plan>, CallError> {
    let (network, given) = (context.network("network", reference)?, given.clone().unwrap_or_default());
    let decoded = both(decode_options(&network, &given), context.budget(given.time_budget_seconds));
    let (options, control) = decoded.map_err(|error| error.under("options"))?;
    if given.store {
        context.access.require_write()?;
    }
    let mut plan = make(&network, &options, &control)?;
    if let (None, Some(names)) = (plan.after.unreliability, codec::risks_besides_fibres(&network)) {
        plan.warnings.push(format!("the fibres have no failure data, so these risks were not weighed either: {names}"));
    }
    let unjoined = codec::router_names(&plan.network, &unjoined_routers(&plan.network));
    if let Some(first) = unjoined.first() {
        let others = if unjoined.len() > 1 { format!(" and {} more", unjoined.len() - 1) } else { String::new() };
        plan.warnings.push(format!("whatever the routes, no links join {}{others} to the rest", quoted(first)));
    }
    Ok(Some(pb::Plan { stored: context.store_if(given.store, &plan.network, reference)?, ..encode_plan(&plan) }))
}

fn decode_options(network: &Network, given: &pb::PlanningOptions) -> Result<Options> {
    let choices = both(codec::choice("objective", given.objective), codec::solver(given.solver));
    let numbers = both(codec::failure_model(&given.failure_model), codec::accuracy(&given.accuracy));
    let constraints = decode_constraints(network, &given.constraints.clone().unwrap_or_default());
    let (((objective, solver), (model, accuracy)), constraints) =
        both(both(choices, numbers), constraints.map_err(|error| error.under("constraints")))?;
    Ok(Options {
        objective: match objective {
            pb::Objective::Unspecified => Objective::CutVector,
            pb::Objective::Unreliability => Objective::Unreliability,
        },
        model: codec::model_if_any(network, &model).copied(),
        constraints,
        accuracy,
        kicks: given.kicks.map(|kicks| kicks as usize),
        solver,
    })
}

pub(super) fn decode_constraints(network: &Network, given: &pb::Constraints) -> Result<Constraints> {
    let ends = |end: fn(&pb::NodePair) -> &String| {
        network.routers_named("allowed_pairs", &given.allowed_pairs.iter().map(end).cloned().collect::<Vec<_>>())
    };
    let named = both(
        network.links_named("pinned_links", &given.pinned_links),
        network.fibres_named("forbidden_fibres", &given.forbidden_fibres),
    );
    let ((pinned_links, forbidden_fibres), (a, b)) = both(named, both(ends(|pair| &pair.a), ends(|pair| &pair.b)))?;
    let count = |count: Option<u32>| count.map(|count| count as usize);
    Ok(Constraints {
        max_moves: count(given.max_moves),
        pinned_links,
        max_route_km: given.max_route_km,
        max_route_hops: count(given.max_route_hops),
        max_links_per_fibre: count(given.max_links_per_fibre),
        forbidden_fibres,
        allowed_pairs: a.into_iter().zip(b).collect(),
    })
}

fn decode_moves(moves: &Option<pb::Moves>) -> Result<MoveMethod> {
    let moves = moves.unwrap_or_default();
    Ok(match codec::choice("moves.method", moves.method)? {
        pb::MoveMethod::Unspecified => MoveMethod::Auto,
        pb::MoveMethod::ShortestPaths => MoveMethod::ShortestPaths { k: moves.paths.unwrap_or(100) as usize },
        pb::MoveMethod::Programme => MoveMethod::Programme { extra_sizes: moves.extra_sizes as usize },
    })
}

fn encode_plan(plan: &Plan) -> pb::Plan {
    let standing = |standing: &Standing| pb::Standing {
        min_cut: standing.min_cut.map(|size| size as u32),
        counts: codec::decimals(&standing.counts),
        unreliability: standing.unreliability.map(Into::into),
        route_hops: standing.hops as u32,
        route_km: standing.km,
    };
    let step = |step: &planning::Step| pb::Step {
        link: Some(codec::link(&plan.network, step.link, &step.new_route)),
        added: step.old_route.is_none(),
        old_route: plan.network.fibre_names(step.old_route.as_deref().unwrap_or_default()),
        after: Some(standing(&step.after)),
        backup: step.backup.map(|number| number as u32),
    };
    let (after, bound) = (&plan.after, &plan.bound);
    let size = after.counts.iter().zip(&bound.counts).position(|(own, least)| own > least);
    let ratio = after.unreliability.zip(bound.unreliability).map(|(own, least)| own.value / least.value);
    pb::Plan {
        steps: plan.steps.iter().map(step).collect(),
        before: plan.before.as_ref().map(standing),
        after: Some(standing(after)),
        bound: Some(standing(bound)),
        gap: Some(pb::Gap {
            min_cut_ceiling: plan.min_cut_ceiling.map(|size| size as u32),
            size: size.map(|size| size as u32),
            excess_cuts: size.map_or("0".into(), |size| (&after.counts[size] - &bound.counts[size]).to_string()),
            unreliability_ratio: ratio.filter(|ratio| ratio.is_finite()),
        }),
        proved_optimal: plan.meets_bound,
        programme: plan.programme.map(|p| pb::Programme {
            objective: p.objective,
            bound: p.bound,
            proved_optimal: p.proved_optimal,
        }),
        finished: plan.finished,
        warnings: plan.warnings.clone(),
        network: Some(encode_network(&plan.network)),
        stored: None,
    }
}

impl Computation for pb::RouteRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let method = match codec::choice("method", self.method)? {
            pb::RouteMethod::Unspecified => RouteMethod::Auto,
            pb::RouteMethod::Shortest => RouteMethod::FewestHops,
            pb::RouteMethod::ShortestKm => RouteMethod::ShortestKm,
            pb::RouteMethod::Survive => RouteMethod::Survive,
            pb::RouteMethod::McfMincut => RouteMethod::McfMinCut,
            pb::RouteMethod::McfLf => RouteMethod::McfLoadFactor,
            pb::RouteMethod::Mclst => RouteMethod::Mclst,
        };
        let route = |network: &Network, options: &Options, control: &Control| {
            planning::route(network, method, options, control)
        };
        Ok(pb::RouteResponse { plan: plan(context, &self.network, &self.options, route)?, assumptions: Vec::new() })
    }
}

impl Computation for pb::RerouteRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let method = decode_moves(&self.moves)?;
        let reroute = |network: &Network, options: &Options, control: &Control| {
            planning::reroute(network, method, options, control)
        };
        Ok(pb::RerouteResponse { plan: plan(context, &self.network, &self.options, reroute)?, assumptions: Vec::new() })
    }
}

impl Computation for pb::AugmentRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let method = decode_moves(&self.moves)?;
        let until = match self.target_availability {
            None => Until::Links(self.links.unwrap_or(1) as usize),
            Some(target) => Until::Availability {
                target: Probability::new("target_availability", target)?,
                max_links: self.links.unwrap_or(100) as usize,
            },
        };
        let augment = |network: &Network, options: &Options, control: &Control| {
            planning::augment(network, until, method, options, control)
        };
        Ok(pb::AugmentResponse { plan: plan(context, &self.network, &self.options, augment)?, assumptions: Vec::new() })
    }
}
