//! Exact answers for graphs that are too dense to sweep: complete graphs, and any graph of few nodes.
//!
//! Both find the chances of each part that a node can end up in. Every term is positive, so the
//! reliability and the unreliability both keep their digits, for p strictly between 0 and 1.

use crate::design::formula::{Scope, ln_power};
use crate::design::graph::{Graph, any_up};
use crate::engine::reduce::Chance;
use crate::engine::{Block, Control, Lease};
use crate::error::Result;

/// The chances for a complete graph with `multiplicity` links between any two of its `nodes`.
///
/// Nodes are explored one at a time from a root, and each finds a binomial number of new ones.
pub(in crate::design) fn complete(
    nodes: usize,
    multiplicity: usize,
    scope: Scope,
    p: f64,
    control: &Control,
) -> Result<Chance> {
    let (down, up) = (ln_power(p, multiplicity).exp(), any_up(p, multiplicity));
    // `stays[u][v]`: the chance that exploring one node leaves v of u nodes unfound.
    let mut stays = vec![vec![1.0]];
    for unfound in 1..nodes {
        let fewer = &stays[unfound - 1];
        let (found, missed) = (fewer.iter().chain(&[0.0]), [0.0].iter().chain(fewer));
        stays.push(found.zip(missed).map(|(found, missed)| found * up + missed * down).collect());
    }
    let mut by_unfound = vec![0.0; nodes];
    by_unfound[nodes - 1] = 1.0;
    let mut total = Chance { down: 0.0, up: 0.0 };
    for _ in 0..nodes {
        control.check()?;
        let mut next = vec![0.0; by_unfound.len()];
        for (chance, stays) in by_unfound.iter().zip(&stays) {
            next.iter_mut().zip(stays).for_each(|(next, stay)| *next += chance * stay);
        }
        // Where all found nodes are now explored, the root's part is complete.
        let (ended, outside) = (next.pop().unwrap_or(0.0), next.len());
        let (parted, others) = if scope == Scope::AllTerminal { (outside.min(1), 1) } else { (outside, nodes - 1) };
        total.down += ended * parted as f64 / others as f64;
        total.up += ended * (others - parted) as f64 / others as f64;
        by_unfound = next;
    }
    Ok(total)
}

/// For every set of nodes, the chance that it is exactly one part of what survives.
pub(super) struct Parts {
    chances: Vec<f64>,
    _lease: Lease,
}

impl Parts {
    /// The steps that [`Self::new`] takes.
    pub fn steps(nodes: usize) -> f64 {
        3_f64.powf(nodes as f64) / 4.0
    }

    /// A set is connected if, without its highest node, it falls into connected pieces that each
    /// keep a link to that node. Peeling off the piece of its lowest node gives the recurrence.
    pub fn new(graph: &Graph, p: f64, control: &Control) -> Result<Self> {
        let sets = 1_usize << graph.nodes;
        let lease = control.memory().lease(20 * sets)?;
        let all_down: Vec<f64> = (0..=graph.ends.len()).map(|links| ln_power(p, links).exp()).collect();
        let (mut inside, mut connected) = (vec![0_u32; sets], vec![1.0; sets]);
        let mut attached = vec![0.0; sets / 2];
        for highest in 0..graph.nodes {
            let top = 1 << highest;
            let to_highest: Vec<usize> = (0..highest).map(|node| graph.links_between(node, highest)).collect();
            for set in 1..top {
                if set % 64 == 1 {
                    control.check()?;
                }
                let links: usize = Block::ones(set as u64).map(|node| to_highest[node]).sum();
                inside[top | set] = inside[set] + links as u32;
                attached[set] = connected[set] * any_up(p, links);
                let others = set & (set - 1);
                let (mut rest, mut sum) = (others, attached[set]);
                while rest != 0 {
                    let piece = set ^ rest;
                    let between = inside[set] - inside[piece] - inside[rest];
                    sum += attached[piece] * all_down[between as usize] * connected[top | rest];
                    rest = (rest - 1) & others;
                }
                connected[top | set] = sum;
            }
        }
        for (set, chance) in connected.iter_mut().enumerate() {
            *chance *= all_down[(inside[sets - 1] - inside[set] - inside[(sets - 1) ^ set]) as usize];
        }
        Ok(Self { chances: connected, _lease: lease })
    }

    /// The chances that `terminals`, of which there is at least one, are parted and that they are not.
    pub fn chance(&self, terminals: &[usize]) -> Chance {
        let all: usize = terminals.iter().map(|terminal| 1 << terminal).sum();
        let mut total = Chance { down: 0.0, up: 0.0 };
        for (set, chance) in self.chances.iter().enumerate().filter(|(set, _)| set >> terminals[0] & 1 == 1) {
            *(if set & all == all { &mut total.up } else { &mut total.down }) += chance;
        }
        total
    }
}
