//! The rule for bundles, applied to 512 failure sets at once.

use crate::engine::Block;

/// A bundle that needs more than one of its links.
#[derive(Clone, Debug)]
pub(super) struct Quorum {
    /// For each link, the edges that can each keep it up.
    pub members: Vec<Vec<usize>>,
    pub needed: usize,
}

impl Quorum {
    pub fn holds(&self, edge: usize) -> bool {
        self.members.iter().any(|edges| edges.contains(&edge))
    }

    /// The sets under which enough links are up, if the edge `granted` is taken to be.
    pub fn is_met(&self, up: &[Block], granted: Option<usize>) -> Block {
        let mut at_least = vec![Block::NONE; self.needed + 1];
        at_least[0] = Block::ALL;
        for edges in &self.members {
            let of_edge = |&edge: &usize| if granted == Some(edge) { Block::ALL } else { up[edge] };
            let is_up = edges.iter().map(of_edge).fold(Block::NONE, |any, one| any | one);
            for count in (1..=self.needed).rev() {
                at_least[count] = at_least[count] | (at_least[count - 1] & is_up);
            }
        }
        at_least[self.needed]
    }
}

/// The edges that count as up: those of `up` whose bundles have enough links.
#[inline(always)]
pub(super) fn counted<'a>(quorums: &[Quorum], up: &'a [Block], room: &'a mut Vec<Block>) -> &'a [Block] {
    if quorums.is_empty() {
        return up;
    }
    room.clear();
    room.extend_from_slice(up);
    for quorum in quorums {
        let is_met = quorum.is_met(up, None);
        quorum.members.iter().flatten().for_each(|&edge| room[edge] = up[edge] & is_met);
    }
    room
}
