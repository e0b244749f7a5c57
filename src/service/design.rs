//! Topologies under stress.

use super::{CallError, Computation, Context, codec, encode_network};
use crate::api as pb;
use crate::design::{
    self, Brief, Candidate, Criterion, Dependence, Family, Formula, FormulaKind, Goal, Parameters, Requirement, Scope,
    Strength, StressOptions, Target,
};
use crate::error::{Error, Result, both};
use crate::network::{Network, Probability};
use crate::reliability::{Accuracy, Evaluation};

const USUAL_RUNNERS_UP: u32 = 3;
/// The error allowed of an estimate that decides nothing, at a p that nobody asked for.
const ILLUSTRATIVE: f64 = 0.1;

const GOALS: [(pb::DesignGoal, Goal); 6] = [
    (pb::DesignGoal::AllTerminal, Goal::AllTerminal),
    (pb::DesignGoal::WorstPair, Goal::WorstPair),
    (pb::DesignGoal::MinCuts, Goal::Merit(Criterion::MinCuts)),
    (pb::DesignGoal::PairCuts, Goal::Merit(Criterion::PairCuts)),
    (pb::DesignGoal::SpanningTrees, Goal::Merit(Criterion::SpanningTrees)),
    (pb::DesignGoal::Diameter, Goal::Merit(Criterion::Diameter)),
];

fn family(number: i32) -> Result<Family> {
    Ok(match codec::choice("family", number)? {
        pb::TopologyFamily::Unspecified => return Err(Error::invalid("family", "name a family")),
        pb::TopologyFamily::Ring => Family::Ring,
        pb::TopologyFamily::MultiRing => Family::MultiRing,
        pb::TopologyFamily::Ethernet => Family::Ethernet,
        pb::TopologyFamily::Harary => Family::Harary,
        pb::TopologyFamily::Circulant => Family::Circulant,
        pb::TopologyFamily::Complete => Family::Complete,
        pb::TopologyFamily::Moore => Family::Moore,
        pb::TopologyFamily::Petersen => Family::Petersen,
        pb::TopologyFamily::HoffmanSingleton => Family::HoffmanSingleton,
    })
}

fn connectedness(network: &Network, evaluation: &Evaluation, accuracy: Accuracy) -> pb::Connectedness {
    let Evaluation { unreliability, reliability, worst_pair, .. } = *evaluation;
    pb::Connectedness {
        unreliability: Some(unreliability.into()),
        reliability: Some(reliability.into()),
        accuracy_met: unreliability.is_within(accuracy.epsilon()) && reliability.is_within(accuracy.epsilon()),
        worst_pair: codec::pair(network, worst_pair),
    }
}

fn formulas(formulas: Vec<Formula>) -> Vec<pb::PaperFormula> {
    let encode = |formula: Formula| pb::PaperFormula {
        name: formula.name.into(),
        scope: i32::from(match formula.scope {
            Scope::AllTerminal => pb::FormulaScope::AllTerminal,
            Scope::WorstPair => pb::FormulaScope::WorstPair,
            Scope::Links => pb::FormulaScope::Links,
            Scope::AllHosts => pb::FormulaScope::AllHosts,
            Scope::TwoHosts => pb::FormulaScope::TwoHosts,
        }),
        kind: i32::from(match formula.kind {
            FormulaKind::Exact => pb::FormulaKind::Exact,
            FormulaKind::LowerBound => pb::FormulaKind::LowerBound,
            FormulaKind::Approximate => pb::FormulaKind::Approximate,
        }),
        unreliability: formula.unreliability,
        reliability: formula.reliability,
        breakdown: formula.breakdown.unwrap_or_default(),
    };
    formulas.into_iter().map(encode).collect()
}

impl Computation for pb::GenerateTopologyRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let (family, p) =
            both(family(self.family), codec::probability("fibre_unavailability", self.fibre_unavailability))?;
        let parameters = Parameters {
            nodes: self.nodes.map(|nodes| nodes as usize),
            degree: self.degree.map(|degree| degree as usize),
            jumps: self.jumps.iter().map(|&jump| jump as usize).collect(),
        };
        let network = design::generate(family, &parameters, p)?;
        let stored = context.store_if(self.store, &network, &None)?;
        Ok(pb::GenerateTopologyResponse { network: Some(encode_network(&network)), stored })
    }
}

impl Computation for pb::InspectTopologyRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let network = context.network("network", &self.network)?;
        let found = design::inspect(&network, &context.control)?;
        let narrow = |size: Option<usize>| size.map(|size| size as u32);
        Ok(pb::InspectTopologyResponse {
            of_logical_layer: network.is_layered(),
            nodes: network.routers().len() as u32,
            links: network.links().len() as u32,
            min_degree: found.min_degree as u32,
            max_degree: found.max_degree as u32,
            edge_connectivity: found.edge_connectivity as u32,
            node_connectivity: narrow(found.node_connectivity),
            max_lambda: found.max_lambda,
            super_lambda: found.super_lambda,
            min_cut_count: found.min_cut_count,
            spanning_trees: found.spanning_trees.map(|count| count.to_string()).unwrap_or_default(),
            diameter: narrow(found.diameter),
            girth: narrow(found.girth),
            bridges: codec::link_names(&network, &found.bridges),
            moore_bound: narrow(found.moore_bound),
            moore_diameter: narrow(found.moore_diameter),
            moore_graph: found.is_moore_graph,
        })
    }
}

impl Computation for pb::EvaluateStressRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let points = codec::probabilities("probabilities", &self.probabilities, design::MAX_STRESS_POINTS);
        let method = both(codec::engine("engine", self.engine), codec::accuracy(&self.accuracy));
        let decoded = both(both(points, method), context.budget(self.time_budget_seconds));
        let (network, ((probabilities, (engine, accuracy)), control)) = context.network_and(&self.network, decoded)?;
        let options = StressOptions { probabilities, skip_worst_pair: self.skip_worst_pair, engine, accuracy };
        let found = design::stress(&network, &options, &control)?;
        let point = |point: design::StressPoint| pb::StressPoint {
            p: point.p.get(),
            all_terminal: Some(connectedness(&network, &point.all_terminal, accuracy)),
            worst_pair: point.worst_pair.map(|worst| connectedness(&network, &worst, accuracy)),
            formulas: formulas(point.formulas),
        };
        Ok(pb::EvaluateStressResponse {
            of_logical_layer: network.is_layered(),
            points: found.points.into_iter().map(point).collect(),
            warnings: found.warnings,
        })
    }
}

impl pb::DesignTopologyRequest {
    fn brief(&self) -> Result<Brief> {
        use pb::design_topology_request::Requirement as Asked;
        let requirement = match self.requirement {
            Some(Asked::Degree(degree)) => Ok(Requirement::Degree(degree as usize)),
            Some(Asked::TargetAvailability(least)) => {
                Probability::new("target_availability", least).map(Target::Reliability).map(Requirement::Target)
            }
            Some(Asked::MaxUnreliability(most)) => {
                Probability::new("max_unreliability", most).map(Target::Unreliability).map(Requirement::Target)
            }
            None => Err(Error::invalid("requirement", "give a degree, a target_availability or a max_unreliability")),
        };
        let usual =
            if self.fibre_unavailability.is_some() { Goal::AllTerminal } else { Goal::Merit(Criterion::SpanningTrees) };
        let goal = codec::choice("goal", self.goal)
            .map(|chosen: pb::DesignGoal| GOALS.iter().find(|pair| pair.0 == chosen).map_or(usual, |pair| pair.1));
        let mut accuracy = self.accuracy.unwrap_or_default();
        accuracy.epsilon = accuracy.epsilon.or(self.fibre_unavailability.is_none().then_some(ILLUSTRATIVE));
        let numbers = both(
            codec::probability("fibre_unavailability", self.fibre_unavailability),
            codec::accuracy(&Some(accuracy)),
        );
        let ((requirement, goal), (p, accuracy)) = both(both(requirement, goal), numbers)?;
        let runners_up = self.runners_up.unwrap_or(USUAL_RUNNERS_UP) as usize;
        Ok(Brief { nodes: self.nodes as usize, requirement, goal, p, runners_up, accuracy })
    }
}

impl Computation for pb::DesignTopologyRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let (brief, control) = both(self.brief(), context.budget(self.time_budget_seconds))?;
        if self.store {
            context.access.require_write()?;
        }
        let found = design::design(&brief, &control)?;
        let candidate = |Candidate { circulant, evaluation }: &Candidate| pb::CirculantCandidate {
            jumps: circulant.jumps.iter().map(|&jump| jump as u32).collect(),
            spanning_trees: circulant.spanning_trees.to_string(),
            diameter: circulant.diameter as u32,
            min_cut_count: circulant.min_cut_count,
            super_lambda: circulant.super_lambda,
            verified: Some(connectedness(&found.network, evaluation, brief.accuracy)),
        };
        Ok(pb::DesignTopologyResponse {
            network: Some(encode_network(&found.network)),
            stored: context.store_if(self.store, &found.network, &None)?,
            degree: found.degree as u32,
            goal: GOALS.iter().find(|pair| pair.1 == found.goal).map_or(0, |pair| pair.0.into()),
            p: found.p,
            spanning_trees: found.best.circulant.spanning_trees.to_string(),
            best: Some(candidate(&found.best)),
            runners_up: found.runners_up.iter().map(candidate).collect(),
            searched: found.searched,
            exhaustive: found.exhaustive,
            proved_optimal: found.proved_optimal,
            proved_least_degree: found.proved_least_degree,
            least_unreliability: found.least_unreliability,
            most_reliability: found.most_reliability,
        })
    }
}

impl pb::EvaluateDependenceRequest {
    fn dependence(&self) -> Result<Dependence> {
        use pb::evaluate_dependence_request::Strength as Asked;
        let p = self
            .fibre_unavailability
            .ok_or_else(|| Error::invalid("fibre_unavailability", "give the links' unavailability"));
        let strength = match self.strength {
            Some(Asked::Correlation(rho)) => Ok(Strength::Correlation(rho)),
            Some(Asked::FailureFactor(factor)) => Ok(Strength::FailureFactor(factor)),
            Some(Asked::SurvivalFactor(factor)) => Ok(Strength::SurvivalFactor(factor)),
            None => Err(Error::invalid("strength", "give a correlation, a failure_factor or a survival_factor")),
        };
        let plain = both(p.and_then(|p| Probability::new("fibre_unavailability", p)), strength)
            .and_then(|(p, by)| Dependence::new(p, by));
        let parallel = codec::probability("parallel_correlation", self.parallel_correlation);
        let bridge = codec::probability("bridge_unavailability", self.bridge_unavailability);
        let between = codec::probability("failure_between_survivors", self.failure_between_survivors);
        let ((plain, parallel_correlation), (bridge_unavailability, failure_between_survivors)) =
            both(both(plain, parallel), both(bridge, between))?;
        Ok(Dependence { parallel_correlation, bridge_unavailability, failure_between_survivors, ..plain })
    }
}

impl Computation for pb::EvaluateDependenceRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let respond = |dependence: &Dependence, found: Vec<Formula>| pb::EvaluateDependenceResponse {
            correlation: dependence.correlation.get(),
            formulas: formulas(found),
            ..Default::default()
        };
        if let Some(links) = self.links_in_row {
            if self.network.is_some() {
                return Err(Error::invalid("links_in_row", "give a network or links in a row, not both").into());
            }
            if self.options.as_ref().is_some_and(|options| options.worst_pair || !options.terminals.is_empty()) {
                return Err(Error::invalid("options.terminals", "links in a row have no nodes to name").into());
            }
            let dependence = self.dependence()?;
            return Ok(respond(&dependence, design::row_formulas(links as usize, &dependence)?));
        }
        let budget = context.budget(self.options.as_ref().and_then(|options| options.time_budget_seconds));
        let decoded = both(self.dependence(), budget.map_err(|error| error.under("options")));
        let (network, (dependence, control)) = context.network_and(&self.network, decoded)?;
        let options = codec::evaluation_options(&network, &self.options)?;
        let response = respond(&dependence, design::dependent_formulas(&network, &dependence, &context.control)?);

        let consistent = |correlation: Probability, control| -> Result<Option<pb::Connectedness>> {
            let evaluate = || design::correlated(&network, dependence.p, correlation, &options, &control);
            let found = (!self.formulas_only).then(evaluate).transpose()?;
            Ok(found.map(|found| connectedness(&network, &found, options.accuracy)))
        };
        let independent = consistent(Probability::new("correlation", 0.0)?, control.with_share_of_time(0.2))?;
        let correlated = consistent(dependence.correlation, control)?;
        Ok(pb::EvaluateDependenceResponse {
            correlated,
            independent,
            of_logical_layer: network.is_layered(),
            ..response
        })
    }
}
