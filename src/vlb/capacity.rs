//! How much capacity the links of a mesh get.

use super::Mesh;
use super::load::Loads;
use crate::compiled::Compiled;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::FibreId;

/// The rule for capacity.
#[derive(Clone, Debug, PartialEq)]
pub enum Sizing {
    /// Enough for any this many logical links to fail: 0 is no protection, and 1 is Ni et al.'s.
    Tolerate(usize),
    /// On each link, enough for any one fibre to be cut.
    EveryFibreCut,
    /// This much on every link.
    Uniform(f64),
    /// This much on each link, in order.
    PerLink(Vec<f64>),
}

/// The capacity of each link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capacities {
    /// By link.
    pub links: Vec<f64>,
    /// For `EveryFibreCut`: fibres whose cut leaves some pair with no path, whatever the capacity.
    pub unprotected_fibres: Vec<FibreId>,
}

impl Capacities {
    /// Whether every link's load is within its capacity, but for rounding.
    pub fn carry(&self, loads: impl Iterator<Item = f64>) -> bool {
        is_within(loads, &self.links)
    }

    /// The largest of any link.
    pub fn largest(&self) -> f64 {
        self.links.iter().copied().fold(0.0, f64::max)
    }
}

pub(super) fn is_within(loads: impl Iterator<Item = f64>, capacities: &[f64]) -> bool {
    loads.zip(capacities).all(|(load, capacity)| load <= capacity * (1.0 + 1e-12))
}

/// The capacities that a rule gives.
pub fn size(mesh: &Mesh, sizing: &Sizing, control: &Control) -> Result<Capacities> {
    let (nodes, count) = (mesh.nodes(), mesh.network().links().len());
    let links = match sizing {
        Sizing::Tolerate(failures) if *failures > nodes - 2 => {
            let message = format!(
                "a mesh of {nodes} nodes can tolerate at most {} failures: one more can isolate a node",
                nodes - 2
            );
            return Err(Error::infeasible("tolerate", message));
        }
        Sizing::Tolerate(failures) => vec![worst_load(nodes, *failures); count],
        Sizing::EveryFibreCut => return for_every_fibre_cut(mesh, control),
        Sizing::Uniform(capacity) => vec![*capacity; count],
        Sizing::PerLink(capacities) => capacities.clone(),
    };
    if links.len() != count {
        return Err(Error::invalid("sizing", format!("there are {count} links but {} capacities", links.len())));
    }
    match links.iter().find(|capacity| !(capacity.is_finite() && **capacity >= 0.0)) {
        Some(wrong) => Err(Error::invalid("sizing", format!("{wrong} is not a capacity of 0 or more"))),
        None => Ok(Capacities { links, unprotected_fibres: Vec::new() }),
    }
}

/// The worst load on a link (i, j) over all ways that up to `failures` links can fail.
///
/// Either the pair itself loses its relays one by one, or the link relays both i to k and k' to j.
/// Those two pairs lose 2 paths with their direct link, 1 each with k–k', and 1 with a link to any
/// other node. (If k is k', they lose paths no faster than the pair itself.)
fn worst_load(nodes: usize, failures: usize) -> f64 {
    let share = |lost: usize| 1.0 / (nodes - lost) as f64;
    let mut worst = 2.0 * share(failures);
    for pattern in (0..8_usize).filter(|pattern| nodes >= 4 && pattern.count_ones() as usize <= failures) {
        let (first, second, between) = (pattern & 1, pattern >> 1 & 1, pattern >> 2);
        let rest = failures - first - second - between;
        for others in 0..=rest.min(nodes - 4) {
            worst = worst.max(
                share(2 * first + between + others) + share(2 * second + between + (rest - others).min(nodes - 4)),
            );
        }
    }
    worst
}

fn for_every_fibre_cut(mesh: &Mesh, control: &Control) -> Result<Capacities> {
    let (network, mut loads) = (mesh.network(), Loads::new(mesh));
    let mut capacities =
        Capacities { links: vec![worst_load(mesh.nodes(), 0); network.links().len()], unprotected_fibres: Vec::new() };
    let carried = Compiled::fibres(network).links_lost_to_each_risk()?;
    for (fibre, links) in carried.iter().enumerate().filter(|(_, links)| !links.is_empty()) {
        control.check()?;
        links.iter().for_each(|&link| loads.set(link, false));
        if loads.count_paths() {
            capacities.links.iter_mut().zip(loads.all()).for_each(|(capacity, load)| *capacity = capacity.max(load));
        } else {
            capacities.unprotected_fibres.push(FibreId(fibre));
        }
        links.iter().for_each(|&link| loads.set(link, true));
    }
    Ok(capacities)
}
