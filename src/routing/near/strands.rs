//! Merges the risks that no route can tell apart.
//!
//! Fibres in series, through sites with no router and no third fibre, form a *chain*: a route takes all of it or none.
//! A *strand* stands for all the risks that take down the same chains. Real maps have about half as many strands as fibres.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use crate::engine::reduce::Chance;
use crate::error::Result;
use crate::network::{FailureModel, FibreId, Risk, Risks};
use crate::routing::{Hazards, Layout, Weight};

/// When cuts are counted, every fibre is given this chance: one cut then outweighs a million that are a fibre larger.
pub(super) const COUNTING_CHANCE: f64 = 1.0 / (1 << 20) as f64;
/// A risk that is nearly always down still takes this much of an allowance, so that sets stay small.
const LEAST_SURPRISE: f64 = 0.1;
/// This many of the likeliest risk groups are priced once for a route, which takes a bit each in every step of a search. The
/// others are priced chain by chain, as sites are.
const MOST_GROUPS: usize = 64;

/// Numbered from the least surprising.
pub(super) struct Strands {
    /// By strand: the first fibre of each chain that it takes down.
    pub chains: Vec<Vec<u32>>,
    pub chances: Vec<f64>,
    /// By strand: what it takes of an allowance. That is 1 when cuts are counted, and otherwise minus the log of its chance.
    pub surprises: Vec<f64>,
    /// By fibre: the first fibre of its chain.
    pub chain_of: Vec<u32>,
    /// By the first fibre of a chain: the strands that take the chain down.
    on_chain: Vec<Vec<u32>>,
    /// By strand: what it adds to the exposure of each of its chains.
    shares: Vec<f64>,
    /// By the first fibre of a chain: about what the chain adds to the chance that a route is down.
    exposure: Arc<[f64]>,
    /// The strands that are not in that, since a route may meet them on any number of its chains.
    groups: Vec<u32>,
}

struct Strand {
    chains: Vec<u32>,
    chance: f64,
    surprise: f64,
    share: f64,
    /// Whether it holds a risk group over several chains, and spares the routers.
    is_group: bool,
}

impl Strands {
    /// The fibres alone, all alike.
    pub fn for_counting(layout: &Layout) -> Self {
        let chain_of = chains(layout);
        let mut sizes = BTreeMap::<u32, f64>::new();
        chain_of.iter().for_each(|&chain| *sizes.entry(chain).or_default() += 1.0);
        let strand = |(chain, size): (u32, f64)| {
            let chance = size * COUNTING_CHANCE;
            Strand { chains: vec![chain], chance, surprise: 1.0, share: chance, is_group: false }
        };
        Self::new(chain_of, sizes.into_iter().map(strand).collect())
    }

    /// Everything that can fail under `model`.
    pub fn under(layout: &Layout, model: &FailureModel) -> Result<Self> {
        let (chain_of, risks) = (chains(layout), Risks::all(layout.network, model)?);
        let mut is_fatal = vec![false; risks.list().len()];
        layout
            .network
            .routers()
            .iter()
            .flat_map(|router| risks.on_site(router.site))
            .for_each(|&risk| is_fatal[risk] = true);
        let (mut alike, probabilities) =
            (BTreeMap::<_, Vec<usize>>::new(), risks.probabilities(layout.network, model)?);
        for (risk, fibres) in risks.fibres_by_risk().into_iter().enumerate() {
            if probabilities[risk] > 0.0 && !fibres.is_empty() {
                let chains = sorted(fibres.iter().map(|fibre| chain_of[fibre.0]));
                alike.entry((chains, is_fatal[risk])).or_default().push(risk);
            }
        }
        let strand = |((chains, is_fatal), own): ((Vec<u32>, bool), Vec<usize>)| {
            let chance = Chance::of_any(own.iter().map(|&risk| probabilities[risk])).down;
            let is_group =
                !is_fatal && chains.len() > 1 && own.iter().any(|&risk| matches!(risks.list()[risk], Risk::Group(_)));
            // What takes a router down cuts the network whatever the routes. A route that meets another site, or an area,
            // mostly does so on two chains: one in, and one out.
            let share = if is_fatal { 0.0 } else { chance / chains.len().min(2) as f64 };
            Strand { chains, chance, surprise: (-chance.ln()).max(LEAST_SURPRISE), share, is_group }
        };
        let mut strands: Vec<Strand> = alike.into_iter().map(strand).collect();
        strands.sort_by(|a, b| a.surprise.total_cmp(&b.surprise));
        Ok(Self::new(chain_of, strands))
    }

    fn new(chain_of: Vec<u32>, mut strands: Vec<Strand>) -> Self {
        let groups: Vec<u32> =
            (0..strands.len() as u32).filter(|&at| strands[at as usize].is_group).take(MOST_GROUPS).collect();
        groups.iter().for_each(|&at| strands[at as usize].share = 0.0);
        let (mut on_chain, mut exposure) = (vec![Vec::new(); chain_of.len()], vec![0.0; chain_of.len()]);
        for (at, strand) in strands.iter().enumerate() {
            for &chain in &strand.chains {
                on_chain[chain as usize].push(at as u32);
                exposure[chain as usize] += strand.share;
            }
        }
        Self {
            chances: strands.iter().map(|strand| strand.chance).collect(),
            surprises: strands.iter().map(|strand| strand.surprise).collect(),
            shares: strands.iter().map(|strand| strand.share).collect(),
            chains: strands.into_iter().map(|strand| strand.chains).collect(),
            chain_of,
            on_chain,
            exposure: exposure.into(),
            groups,
        }
    }

    pub fn len(&self) -> usize {
        self.chains.len()
    }

    /// The strands that take down a route, in rising order.
    pub fn on_route(&self, route: impl IntoIterator<Item = FibreId>) -> Vec<u32> {
        sorted(route.into_iter().flat_map(|fibre| &self.on_chain[fibre.0]).copied())
    }

    /// The first fibre of each chain that some strands take down.
    pub fn chains_of(&self, strands: &[u32]) -> Vec<u32> {
        strands.iter().flat_map(|&strand| &self.chains[strand as usize]).copied().collect()
    }

    /// Minimal sets of strands, each with its weight, as hazards to routes. `excused` has the strands that would
    /// make a cut with some of those sets on any route, each with the weight of such a set.
    pub fn hazards<'s>(&self, sets: impl Iterator<Item = (Weight, &'s [u32])>, excused: &[(u32, Weight)]) -> Hazards {
        let (mut fibres, mut places) = (Vec::new(), Vec::new());
        let mut add = |weight: Weight, strands: &[u32]| {
            let start = fibres.len();
            fibres.extend(strands.iter().flat_map(|&strand| &self.chains[strand as usize]));
            places.push((weight, start..fibres.len()));
        };
        sets.for_each(|(weight, strands)| add(weight, strands));
        self.groups.iter().for_each(|&group| add(0, &[group]));
        let sets = places.iter().map(|(weight, place)| (*weight, &fibres[place.clone()]));
        let hazards = Hazards::new(self.chain_of.len(), places.len(), sets);
        let (mut exposure, total) = (self.exposure.clone(), hazards.total() as f64);
        let mut groups: Vec<f64> = self.groups.iter().map(|&group| self.chances[group as usize]).collect();
        for &(strand, weight) in excused {
            if let Ok(at) = self.groups.binary_search(&strand) {
                groups[at] = (groups[at] - self.chances[strand as usize] * weight as f64 / total).max(0.0);
            }
            for &chain in &self.chains[strand as usize] {
                let own = &mut Arc::make_mut(&mut exposure)[chain as usize];
                *own = (*own - self.shares[strand as usize] * weight as f64 / total).max(0.0);
            }
        }
        hazards.with_exposure(exposure, groups)
    }

    /// The chance that all of some strands are down.
    pub fn chance_of(&self, strands: &[u32]) -> f64 {
        strands.iter().map(|&strand| self.chances[strand as usize]).product()
    }
}

/// Each number once, in rising order.
pub(super) fn sorted(numbers: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.into_iter().collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

fn chains(layout: &Layout) -> Vec<u32> {
    let (fibres, router_sites) = (layout.fabric.ends.len(), layout.router_sites());
    let mut joined = UnionFind::<usize>::new(fibres);
    for (site, neighbours) in layout.fabric.adjacency.iter().enumerate() {
        if let ([(_, one), (_, other)], Err(_)) = (neighbours, router_sites.binary_search(&site)) {
            joined.union(*one, *other);
        }
    }
    let mut first = vec![None; fibres];
    (0..fibres).map(|fibre| *first[joined.find_mut(fibre)].get_or_insert(fibre as u32)).collect()
}
