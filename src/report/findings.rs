//! The answers that a page is made from.

use super::geography_inquiry::{CorridorSearch, Disks};
use super::traffic_inquiry::Services;
use crate::formats::Notice;
use crate::maps::Disk;
use crate::model::{FailureModel, FibreId, LinkId, Network, Risk, RouterId};
use crate::planning::Plan;
use crate::reliability::{Estimate, Evaluation, LikelyCut, Ranking, RiskImportance, RouterShare};
use crate::traffic::Contracts;

/// A part of the page, or why it is left out.
pub(super) type Part<T> = Result<T, String>;

/// All that was found out about a network.
pub(super) struct Findings {
    pub title: String,
    /// Every link has its route.
    pub network: Network,
    /// What the readers dropped, merged or assumed.
    pub notices: Vec<Notice>,
    /// As it was given, over the one that the network keeps.
    pub model: FailureModel,
    /// The fibres that had failure data of their own, before any corridors gave them some.
    pub fibres_with_data: Vec<bool>,
    /// The links that came without a route, and were given a shortest one, in rising order.
    pub assumed_routes: Vec<LinkId>,
    pub evaluation: Evaluation,
    /// If a router can be down.
    pub router_share: Option<RouterShare>,
    pub is_accuracy_met: bool,
    /// The routers that are cut off already.
    pub cut_off: Vec<RouterId>,
    pub ranking: Part<Ranking>,
    pub cuts: Part<Cuts>,
    pub plan: Part<Plan>,
    pub curves: Vec<Series>,
    /// If the network has demands.
    pub traffic: Option<Part<Services>>,
    /// If any demand has a target.
    pub contracts: Option<Part<Contracts>>,
    /// If shared stretches were looked for.
    pub corridor_search: Option<CorridorSearch>,
    /// If a radius was given, or the network is mapped.
    pub disks: Option<Part<Disks>>,
}

pub(super) struct Cuts {
    pub likeliest: Vec<LikelyCut>,
    pub min_cut: Option<usize>,
    /// That of the fibres between the routers' sites.
    pub physical_min_cut: Option<usize>,
}

/// Unreliability against p, where only fibres fail.
pub(super) struct Series {
    pub subject: Subject,
    /// In rising order of p.
    pub points: Part<Vec<CurvePoint>>,
}

pub(super) struct CurvePoint {
    /// The unavailability of every fibre.
    pub p: f64,
    pub unreliability: Estimate,
}

/// The network that a curve is of.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Present,
    Rerouted,
    /// The fibres between the routers' sites, which no routing betters.
    Bound,
}

impl Findings {
    /// The plan, if it moves anything.
    pub fn moves(&self) -> Option<&Plan> {
        self.plan.as_ref().ok().filter(|plan| !plan.steps.is_empty())
    }

    /// The fibres among the ranked risks.
    pub fn ranked_fibres(&self) -> impl Iterator<Item = (FibreId, &RiskImportance)> {
        let all = self.ranking.iter().flat_map(|ranking| &ranking.risks);
        all.filter_map(|ranked| if let Risk::Fibre(fibre) = ranked.risk { Some((fibre, ranked)) } else { None })
    }

    pub fn worst_disks(&self) -> &[Disk] {
        match &self.disks {
            Some(Ok(disks)) => &disks.worst,
            _ => &[],
        }
    }

    pub fn link_names(&self, links: &[LinkId]) -> Vec<String> {
        links.iter().map(|&link| self.network.links[link].id.clone()).collect()
    }

    pub fn router_names(&self, routers: &[RouterId]) -> Vec<String> {
        routers.iter().map(|&router| self.network.routers[router].id.clone()).collect()
    }
}
