//! `report`: asks the questions that the page answers, and writes it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{Failures, Sampling};
use super::input::{Input, inline};
use super::text::Table;
use super::{Result, Session, Stop, output};
use crate::api as pb;
use crate::formats::Notice;
use crate::network::Network;
use crate::report::{self, Findings, Part, Series, Subject};
use crate::service::{Listed, decode_network, encode_network, is_id};
use crate::store::Layer;

/// The curves run from p = 1e-6 to 1e-1.
const DECADES: u32 = 5;
const POINTS_A_DECADE: u32 = 8;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crosscut report examples/nsfnet.json --out report.html\n  crosscut report Geant2012.gml --logical routers.csv -p 0.001 --out report.html"
)]
pub(super) struct Command {
    /// Write the page here
    #[arg(long, value_name = "FILE", default_value = "report.html")]
    out: PathBuf,
    /// The most reroutes to recommend
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    max_moves: u32,
    /// The time for each part of the page
    #[arg(long, value_name = "SECONDS", default_value_t = 4.0, value_parser = seconds)]
    time_budget: f64,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    failures: Failures,
    #[command(flatten)]
    sampling: Sampling,
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds)).ok_or("give a time from 0.001 to 86400")
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        check_destination(&self.out)?;
        session.require_attached()?;
        let inquiry = Inquiry { session, command: &self };
        let findings = inquiry.findings().await?;
        output::write_file(&self.out, report::page(&findings).as_bytes())?;
        session.show(&findings.evaluation, |evaluation| {
            let mut table = Table::default();
            table.unavailability("Unreliability", &evaluation.unreliability);
            if !evaluation.accuracy_met {
                table.fact("Note", "the interval is wider than was asked for: a larger --time-budget narrows it");
            }
            table.fact("Report", self.out.display());
            table.to_string()
        })
    }
}

/// Refuses, before any work is done, a path that cannot be written or that may be a network's.
fn check_destination(path: &Path) -> Result {
    let is_page = path.extension().is_some_and(|end| ["html", "htm"].iter().any(|one| end.eq_ignore_ascii_case(one)));
    let has_folder = path.parent().is_none_or(|folder| folder.as_os_str().is_empty() || folder.is_dir());
    let fault = match (is_page, has_folder) {
        (true, true) => return Ok(()),
        (false, _) => "a report's name ends in .html",
        (_, false) => "its folder does not exist",
    };
    Err(Stop::Failed(format!("cannot write {}: {fault}", path.display())))
}

struct Inquiry<'a> {
    session: &'a Session,
    command: &'a Command,
}

impl Inquiry<'_> {
    async fn findings(&self) -> Result<Findings> {
        let (given, notices) = self.read().await?;
        let (network, assumed_routes) = self.with_routes(given).await?;
        let (message, failure_model) = (encode_network(&network), self.command.failures.model());
        let reference = || inline(message.clone());
        let options = || self.evaluation(self.command.sampling.accuracy(), self.command.time_budget);

        let evaluate = pb::EvaluateReliabilityRequest { network: reference(), failure_model, options: options() };
        let evaluation = self.session.compute(evaluate).await?;
        let ranking = self.part(pb::RankRisksRequest { network: reference(), failure_model, options: options() }).await;
        let ranking = ranking.and_then(unless_rough);
        let list = pb::ListCutsRequest {
            network: reference(),
            failure_model,
            max_size: Some(0),
            skip_smallest_tree: true,
            ..Default::default()
        };
        let cuts = self.part(list).await;
        let plan = match &cuts {
            _ if !network.is_layered() => Err("there is no logical layer to reroute".into()),
            Ok(cuts) if cuts.min_cut == Some(0) => Err("no reroute joins a network that is cut already".into()),
            _ => self.reroute(reference()).await,
        };
        let curves = self.curves(&network, &plan).await;

        let file = self.command.input.file.file_stem().unwrap_or_default().to_string_lossy();
        let title = if network.name().is_empty() { &file } else { network.name() }.to_string();
        let model = failure_model.unwrap_or_default();
        Ok(Findings { title, network, notices, model, assumed_routes, evaluation, ranking, cuts, plan, curves })
    }

    /// The network, and what its readers had to say.
    async fn read(&self) -> Result<(Network, Vec<Notice>)> {
        let input = &self.command.input;
        if [Layer::Routing, Layer::Topology].into_iter().any(|layer| is_id(layer, &input.file.to_string_lossy())) {
            return Ok((decode_network(&self.session.fetch(input.network(self.session)?).await?)?, Vec::new()));
        }
        let reading = input.reading.read(&input.file, self.session)?;
        Ok((reading.network, reading.notices))
    }

    /// The network with a shortest route for each link that has none, and the ids of those links.
    async fn with_routes(&self, network: Network) -> Result<(Network, Vec<String>)> {
        let ids = |routed: bool| -> Vec<String> {
            let links = network.links().iter().filter(|link| network.is_routed(link) == routed);
            links.map(|link| link.id.clone()).collect()
        };
        let unrouted = ids(false);
        if unrouted.is_empty() {
            return Ok((network, unrouted));
        }
        let by_km = network.fibres().iter().all(|fibre| fibre.length_km.is_some());
        let request = pb::RouteRequest {
            network: inline(encode_network(&network)),
            method: if by_km { pb::RouteMethod::ShortestKm } else { pb::RouteMethod::Shortest }.into(),
            options: Some(pb::PlanningOptions {
                failure_model: self.command.failures.model(),
                constraints: Some(pb::Constraints { pinned_links: ids(true), ..Default::default() }),
                // Only the routes are used, so the plan's own figures may be rough.
                accuracy: Some(pb::Accuracy { epsilon: Some(0.5), ..Default::default() }),
                ..Default::default()
            }),
        };
        let routed = self.session.compute(request).await?.plan.and_then(|plan| plan.network).unwrap_or_default();
        output::note("warning", &format!("links without a route were given a shortest one: {}", unrouted.len()));
        Ok((decode_network(&routed)?, unrouted))
    }

    fn evaluation(&self, accuracy: Option<pb::Accuracy>, seconds: f64) -> Option<pb::EvaluationOptions> {
        Some(pb::EvaluationOptions { accuracy, time_budget_seconds: Some(seconds), ..Default::default() })
    }

    /// An answer, or why there is none. Leaving a call stops its work.
    async fn within<C: Listed>(&self, seconds: f64, request: C) -> Part<C::Response> {
        match tokio::time::timeout(Duration::from_secs_f64(seconds), self.session.compute(request)).await {
            Ok(Ok(response)) => Ok(response),
            Ok(Err(Stop::Failed(reason))) => Err(reason),
            Ok(Err(Stop::Detached)) => Err("its job was left running".into()),
            Err(_) => Err("it takes longer than --time-budget allows".into()),
        }
    }

    /// An answer that the page can do without. Writing up an answer is outside a request's budget, so
    /// this waits well beyond it.
    async fn part<C: Listed>(&self, request: C) -> Part<C::Response> {
        let answer = self.within(5.0 * self.command.time_budget, request).await;
        answer.inspect_err(|reason| output::note("warning", &format!("a part of the page is left out: {reason}")))
    }

    async fn reroute(&self, network: Option<pb::NetworkRef>) -> Part<pb::Plan> {
        let options = Some(pb::PlanningOptions {
            objective: pb::Objective::Unreliability.into(),
            failure_model: self.command.failures.model(),
            constraints: Some(pb::Constraints { max_moves: Some(self.command.max_moves), ..Default::default() }),
            accuracy: self.command.sampling.accuracy(),
            time_budget_seconds: Some(self.command.time_budget),
            kicks: Some(20),
            ..Default::default()
        });
        Ok(self.part(pb::RerouteRequest { network, moves: None, options }).await?.plan.unwrap_or_default())
    }

    async fn curves(&self, network: &Network, plan: &Part<pb::Plan>) -> Vec<Series> {
        let mut subjects = vec![(Subject::Present, encode_network(network), Vec::new())];
        let rerouted = plan.iter().filter(|plan| !plan.steps.is_empty()).filter_map(|plan| plan.network.clone());
        subjects.extend(rerouted.map(|network| (Subject::Rerouted, network, Vec::new())));
        if let Some((physical, sites)) =
            crate::reliability::physical_bound(network, &[]).filter(|_| network.is_layered())
        {
            let terminals = sites.iter().map(|&site| physical[site].id.clone()).collect();
            subjects.push((Subject::Bound, encode_network(&physical), terminals));
        }
        let mut curves = Vec::new();
        for (subject, network, terminals) in subjects {
            curves.push(Series { subject, points: self.curve(fibres_alone(network), terminals).await });
        }
        curves
    }

    /// From the exact polynomial if that is quick, and otherwise from an evaluation at each power of ten.
    async fn curve(&self, network: pb::Network, terminals: Vec<String>) -> Part<Vec<(f64, pb::Estimate)>> {
        let (network, budget) = (inline(network), self.command.time_budget);
        let p = |step: u32| 10_f64.powf(f64::from(step) / f64::from(POINTS_A_DECADE) - f64::from(DECADES + 1));
        let polynomial = pb::EstimatePolynomialRequest {
            network: network.clone(),
            method: pb::PolynomialMethod::Sweep.into(),
            probabilities: (0..=DECADES * POINTS_A_DECADE).map(p).collect(),
            terminals: terminals.clone(),
            ..Default::default()
        };
        if let Ok(response) = self.within(budget / 4.0, polynomial).await {
            return Ok(response.values.iter().filter_map(|value| Some((value.p, value.unreliability?))).collect());
        }
        // On log axes, a tenth is about the width of the line.
        let accuracy = self.command.sampling.accuracy().map(|given| pb::Accuracy { epsilon: Some(0.1), ..given });
        let options = self.evaluation(accuracy, budget / f64::from(DECADES + 1));
        let options = options.map(|options| pb::EvaluationOptions { terminals, ..options });
        let mut points = Vec::new();
        for p in (0..=DECADES).map(|decade| p(decade * POINTS_A_DECADE)) {
            let failure_model = Some(pb::FailureModel { fibre_unavailability: Some(p), ..Default::default() });
            let (network, options) = (network.clone(), options.clone());
            let response = self.part(pb::EvaluateReliabilityRequest { network, failure_model, options }).await?;
            points.extend(response.unreliability.map(|estimate| (p, estimate)));
        }
        Ok(points)
    }
}

/// A ranking from a handful of samples would colour the map by chance.
fn unless_rough(ranking: pb::RankRisksResponse) -> Part<pb::RankRisksResponse> {
    let is_rough = ranking.unreliability.is_none_or(|estimate| estimate.upper > 2.0 * estimate.lower);
    if is_rough { Err("the estimates reached within --time-budget are too rough to rank".into()) } else { Ok(ranking) }
}

/// The network as the failure polynomial sees it: no site or risk group fails.
fn fibres_alone(mut network: pb::Network) -> pb::Network {
    network.risk_groups.clear();
    for site in network.physical.iter_mut().flat_map(|layer| &mut layer.nodes) {
        (site.unavailability, site.mtbf_hours, site.mttr_hours) = (None, None, None);
    }
    network
}
