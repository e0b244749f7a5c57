//! The answers that a page is made from.

use crate::api as pb;
use crate::formats::Notice;
use crate::network::Network;

/// A part of the page, or why it is left out.
pub(crate) type Part<T> = Result<T, String>;

/// All that was found out about a network.
pub(crate) struct Findings {
    pub title: String,
    /// Every link has its route.
    pub network: Network,
    /// What the readers dropped, merged or assumed.
    pub notices: Vec<Notice>,
    pub model: pb::FailureModel,
    /// The links that came without a route, and were given a shortest one.
    pub assumed_routes: Vec<String>,
    pub evaluation: pb::EvaluateReliabilityResponse,
    pub ranking: Part<pb::RankRisksResponse>,
    pub cuts: Part<pb::ListCutsResponse>,
    pub plan: Part<pb::Plan>,
    pub curves: Vec<Series>,
}

/// Unreliability against p, where only fibres fail.
pub(crate) struct Series {
    pub subject: Subject,
    /// In rising order of p.
    pub points: Part<Vec<(f64, pb::Estimate)>>,
}

/// The network that a curve is of.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Present,
    Rerouted,
    /// The fibres between the routers' sites, which no routing betters.
    Bound,
}

impl Findings {
    /// The plan, if it moves anything.
    pub fn moves(&self) -> Option<&pb::Plan> {
        self.plan.as_ref().ok().filter(|plan| !plan.steps.is_empty())
    }

    /// The fibres among the ranked risks.
    pub fn ranked_fibres(&self) -> impl Iterator<Item = (&str, &pb::RiskImportance)> {
        self.ranking.iter().flat_map(|ranking| &ranking.risks).filter_map(|ranked| {
            let risk = ranked.risk.as_ref().filter(|risk| risk.kind() == pb::RiskKind::Fibre)?;
            Some((risk.id.as_str(), ranked))
        })
    }
}
