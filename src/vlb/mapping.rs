//! The routes, and perhaps the sites, that make a mesh most available: Ni et al.'s second open problem.
//!
//! Each step takes some links off their routes and puts them back by shortest paths, at prices that
//! favour fibres which are already fatal or still harmless. Steps are accepted by annealing.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::availability::under;
use super::exposure::Exposure;
use super::{Mesh, Sizing, unavailability};
use crate::engine::Control;
use crate::engine::graph::PathFinder;
use crate::engine::random::{Stream, stream};
use crate::error::{Error, Result};
use crate::network::{FailureModel, FibreId, Link, Risks, Router, RouterId, SiteId};
use crate::reliability::{self, Accuracy, Estimate, Terminals};
use crate::routing::{Constraints, Fabric};

/// Independent searches: a fixed number, so that the result is the same on any threads.
const CHAINS: u64 = 4;
/// The nanoseconds of counted work in each.
const EFFORT: f64 = 3e8;
/// The shares of steps that move a router, and that reroute all links on one fibre. The rest reroute a few at random, so
/// that each kind has about a third.
const MOVE_A_ROUTER: f64 = 0.3;
const CLEAR_A_FIBRE: f64 = 0.35;

/// What a mapping search may change.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MappingOptions {
    /// Sites that routers may move to, one to a site; empty to keep them where they are.
    pub candidate_sites: Vec<SiteId>,
    /// The seed of the search, and what is asked of an unavailability that has to be sampled.
    pub accuracy: Accuracy,
}

/// The result of a mapping search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The best mesh found: never worse than the one given.
    pub mesh: Mesh,
    /// The unavailability of the mesh given.
    pub before: Estimate,
    /// Its own.
    pub after: Estimate,
    /// The probability that the fibres part its sites: no routing between them does better.
    pub bound: Estimate,
    /// Whether it meets that bound, with no other sites to choose.
    pub proved_optimal: bool,
}

/// Searches for a better mapping. When the time budget runs out, it gives the best so far. Backup routes stay as they are.
pub fn map(
    mesh: &Mesh,
    model: &FailureModel,
    sizing: &Sizing,
    options: &MappingOptions,
    control: &Control,
) -> Result<Mapping> {
    mesh.network().require_ids("candidate_sites", options.candidate_sites.iter().copied())?;
    if !options.candidate_sites.is_empty() {
        mesh.network().refuse_recovery("moving routers to other sites")?;
    }
    let (network, patient) = (mesh.network(), control.without_time_budget().quiet());
    let before = unavailability(mesh, model, sizing, &options.accuracy, &patient)?;
    let risks = Risks::all(network, model)?;
    let probabilities = risks.probabilities(network, model)?;
    let prices: Vec<f64> = (0..network.fibres().len())
        .map(|f| risks.on_fibre(FibreId(f)).iter().map(|&risk| probabilities[risk]).sum())
        .collect();
    let finder = Fabric::new(network, &Constraints::default())?.finder();
    let anneal = |chain: u64| {
        let random = stream(options.accuracy.seed().unwrap_or(0), chain);
        Annealer { model, sizing, options, prices: &prices, finder: finder.clone(), random, control }.run(mesh)
    };
    let found = (0..CHAINS).into_par_iter().map(anneal).collect::<Result<Vec<_>>>()?;
    let best = found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| mesh.clone(), |best| best.1);
    let after = unavailability(&best, model, sizing, &options.accuracy, &patient)?;
    let (mesh, after) = if after.upper < before.lower { (best, after) } else { (mesh.clone(), before) };
    let bound = match reliability::physical_bound(mesh.network(), &[]) {
        None => Estimate::exact(0.0, reliability::Method::ClosedForm),
        Some((physical, sites)) => {
            let options = reliability::Options {
                terminals: Terminals::Among(sites),
                accuracy: options.accuracy,
                ..Default::default()
            };
            reliability::evaluate(&physical, model, &options, &patient)?.unreliability
        }
    };
    let proved_optimal = after.meets(&bound) && options.candidate_sites.is_empty();
    Ok(Mapping { mesh, before, after, bound, proved_optimal })
}

struct Annealer<'a> {
    model: &'a FailureModel,
    sizing: &'a Sizing,
    options: &'a MappingOptions,
    /// By fibre: the probability of the risks on it.
    prices: &'a [f64],
    finder: PathFinder,
    random: Stream,
    control: &'a Control,
}

impl Annealer<'_> {
    fn judge(&self, mesh: &Mesh) -> Result<f64> {
        Ok(under(
            &Exposure::new(mesh, self.model)?,
            mesh,
            self.sizing,
            None,
            &self.control.without_time_budget().quiet(),
        )?
        .upper)
    }

    fn run(mut self, start: &Mesh) -> Result<(f64, Mesh)> {
        let (links, fibres) = (start.network().links().len(), self.prices.len());
        let patterns = if matches!(self.sizing, Sizing::Tolerate(0 | 1)) && !start.network().has_recovery() {
            0
        } else {
            500 * (200 + 30 * links)
        };
        let steps = (EFFORT / (400 * links + 300 * fibres + links * fibres * 3 + patterns) as f64).clamp(20.0, 20_000.0)
            as usize;
        let mut best = (self.judge(start)?, start.clone());
        let mut current = best.clone();
        for step in 0..steps {
            match self.control.check() {
                Err(Error::OutOfTime) => break,
                other => other?,
            }
            let progress = step as f64 / steps as f64;
            self.control.report("searching", progress);
            let Some(mesh) = self.neighbour(&current.1) else { continue };
            let value = self.judge(&mesh)?;
            if value <= current.0 * (1.0 - 0.03 * (1.0 - progress).powi(2) * self.random.random::<f64>().ln()) {
                current = (value, mesh);
            }
            if current.0 < best.0 {
                best = current.clone();
                self.control.report_with(|progress| {
                    progress.objective = Some(progress.objective.map_or(best.0, |known| known.min(best.0)))
                });
            }
        }
        Ok(best)
    }

    fn neighbour(&mut self, mesh: &Mesh) -> Option<Mesh> {
        let network = mesh.network();
        let (mut routers, mut links): (Vec<Router>, Vec<Link>) = (network.routers().to_vec(), network.links().to_vec());
        let (mut shunned, draw) = (None, self.random.random::<f64>());
        let vacant = self
            .options
            .candidate_sites
            .choose(&mut self.random)
            .filter(|&&site| routers.iter().all(|router| router.site != site));
        let mut taken: Vec<usize> = if let (Some(&site), true) = (vacant, draw < MOVE_A_ROUTER) {
            let moved = RouterId(self.random.random_range(0..routers.len()));
            routers[moved.0].site = site;
            (0..links.len()).filter(|&link| links[link].a == moved || links[link].b == moved).collect()
        } else if draw < MOVE_A_ROUTER + CLEAR_A_FIBRE {
            let fibre = *links.choose(&mut self.random)?.route.choose(&mut self.random)?;
            shunned = self.random.random_bool(0.7).then_some(fibre.0);
            (0..links.len()).filter(|&link| links[link].route.contains(&fibre)).collect()
        } else {
            (0..self.random.random_range(1..5)).map(|_| self.random.random_range(0..links.len())).collect()
        };
        taken.sort_unstable();
        taken.dedup();
        taken.shuffle(&mut self.random);
        taken.iter().for_each(|&link| links[link].route.clear());
        let mut load = vec![0; self.prices.len()];
        links.iter().flat_map(|link| &link.route).for_each(|fibre| load[fibre.0] += 1);

        let noise: Vec<f64> =
            self.prices.iter().map(|price| (price + 1e-300) * (0.5 + self.random.random::<f64>())).collect();
        let toll = 10_f64.powf(-3.0 * self.random.random::<f64>());
        let tolerated = if let Sizing::Tolerate(count) = *self.sizing { Some(count) } else { None };
        for link in taken {
            // The link that takes a fibre past what is tolerated pays for it. With no such number, load is spread.
            let share = |load: usize| {
                tolerated.map_or((1 + load * load) as f64, |count| if load == count { 1.0 } else { toll })
            };
            let price = |fibre: usize| (Some(fibre) != shunned).then(|| noise[fibre] * share(load[fibre]));
            let path = self.finder.path(routers[links[link].a.0].site.0, routers[links[link].b.0].site.0, price)?;
            path.iter().for_each(|&fibre| load[fibre] += 1);
            links[link].route = path.into_iter().map(FibreId).collect();
        }
        Some(Mesh::trusted(network.remapped(routers, links)))
    }
}
