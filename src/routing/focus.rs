//! One pass over a large universe that serves several links.
//!
//! A set can depend on a link's route only if it is a cut without that link, and so only if it is a cut
//! without a whole group of links. In a well-linked layer few sets are. They are copied to a small
//! universe, which gives exactly the hazards of the large one for as long as only that group moves.

use std::sync::Arc;

use super::{Hazards, Layout, Scorer, Weight};
use crate::network::FibreId;

/// A pass over fewer blocks than this costs too little to be worth sharing.
const MIN_BLOCKS: usize = 128;
/// Smaller groups do not repay the copy.
const MIN_GROUP: usize = 3;
/// No copy holds more than one in this many sets.
pub(super) const MAX_SHARE: usize = 8;
/// Copying a set costs about as much as testing this many.
const COPY_COST: usize = 30;

#[derive(Clone)]
pub(super) struct Focus {
    /// The most links in the next group. It follows what the copies cost.
    group_size: usize,
    current: Option<(Vec<usize>, Box<Scorer>)>,
}

impl Focus {
    pub fn new(layout: &Layout, blocks: usize) -> Self {
        let spare_links = layout.links.len().saturating_sub(layout.network.routers().len());
        Self { group_size: if blocks < MIN_BLOCKS { 0 } else { spare_links / 8 }, current: None }
    }

    /// The first few of `links`, but no more than half of any router's: a router with few left is cut off by
    /// too many sets.
    fn group(&self, layout: &Layout, links: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut room = vec![0; layout.network.routers().len()];
        layout.links.iter().flat_map(|link| [link.a, link.b]).for_each(|router| room[router] += 1);
        let fits = |link: &usize| {
            let ends = [layout.links[*link].a, layout.links[*link].b];
            ends.iter().all(|&end| room[end] >= 2).then(|| ends.map(|end| room[end] -= 2)).is_some()
        };
        links.filter(fits).take(self.group_size).collect()
    }

    fn scorer_for(&mut self, link: usize) -> Option<&mut Scorer> {
        self.current.as_mut().filter(|(group, _)| group.contains(&link)).map(|(_, scorer)| &mut **scorer)
    }

    pub fn set_route(&mut self, link: usize, route: &[FibreId]) {
        match self.scorer_for(link) {
            Some(scorer) => scorer.set_route(link, route),
            None => self.current = None,
        }
    }
}

impl Scorer {
    /// Says which links' hazards will be asked for, the next first. It changes only what they cost.
    pub fn expect(&mut self, layout: &Layout, links: impl Iterator<Item = usize>) {
        let mut links = links.peekable();
        if self.focus.group_size >= MIN_GROUP && links.peek().is_some_and(|&next| self.focus.scorer_for(next).is_none())
        {
            self.focus_on(layout, links);
        }
    }

    /// Makes the hazards of a few of the first `links` cheap, if that pays, and says which.
    pub fn focus_on(&mut self, layout: &Layout, links: impl Iterator<Item = usize>) -> Option<&[usize]> {
        let group = (self.focus.group_size >= MIN_GROUP).then(|| self.focus.group(layout, links));
        let group = group.filter(|group| group.len() >= MIN_GROUP)?;
        let sets = self.cuts_without(&group);
        let (found, all) = (Self::count(&sets), self.universe.len());
        let size = &mut self.focus.group_size;
        if found * COPY_COST > 2 * all {
            *size = *size * 3 / 4;
        } else if 2 * found * COPY_COST < all && group.len() == *size {
            *size += 1;
        }
        self.focus.current = (found * MAX_SHARE <= all).then(|| {
            self.effort += 40.0 * found as f64;
            (group, Box::new(self.on(layout, Arc::new(self.universe.only(Self::numbers(&sets))))))
        });
        self.focus.current.as_ref().map(|(group, _)| &group[..])
    }

    /// The weight of the cuts.
    pub fn score(&mut self) -> Weight {
        if let Some((_, focused)) = &mut self.focus.current {
            return focused.score();
        }
        let cuts = self.cuts();
        self.weigh(&cuts)
    }

    /// The sets that depend on a link's route.
    pub fn hazards_of(&mut self, layout: &Layout, link: usize) -> Hazards {
        if let Some(focused) = self.focus.scorer_for(link) {
            let hazards = focused.hazards_of(layout, link);
            self.effort += std::mem::take(&mut focused.effort);
            return hazards;
        }
        let (routers, all) = ((layout.links[link].a, layout.links[link].b), self.all.clone());
        let sets = self.splitting(routers, Some(link), Some(layout.ends(link)), &all);
        self.hazards(&sets)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::engine::Control;
    use crate::engine::random::stream;
    use crate::network::{FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, Site};
    use crate::routing::{Fabric, Universe};

    /// Nine sites with a fibre and a link between every two.
    fn mesh() -> Network {
        let pairs = || (0..9).flat_map(|a| (0..a).map(move |b| (format!("{a}-{b}"), a.to_string(), b.to_string())));
        let links = pairs().map(|(id, a, b)| LinkSpec::between(id, a, b)).collect();
        Network::new(&NetworkSpec {
            sites: (0..9).map(|site| Site::named(site.to_string())).collect(),
            fibres: pairs().map(|(id, a, b)| FibreSpec::between(id, a, b)).collect(),
            logical: Some(LogicalSpec { routers: Vec::new(), links }),
            ..NetworkSpec::default()
        })
        .unwrap()
    }

    #[test]
    fn a_focused_scorer_gives_the_hazards_and_the_score_of_a_fresh_one_as_links_move() {
        let (network, control, mut random) = (mesh(), Control::default(), stream(1, 0));
        let fabric = Fabric::new(&network, &Default::default()).unwrap();
        let mut layout = Layout::new(&network, &fabric, &Default::default()).unwrap();
        layout.repair(&fabric.lengths, &control).unwrap();
        let universe = Arc::new(Universe::lexicographic(36, 36, 4, &control).unwrap());
        let mut focused = Scorer::new(&layout, universe.clone(), control.instruction_set());
        let mut compared = 0;
        for turn in 0..300 {
            let (link, mut plain) = (turn % 36, Scorer::new(&layout, universe.clone(), control.instruction_set()));
            focused.focus.group_size = 6;
            focused.expect(&layout, (link..36).chain(0..link));
            let hazards = focused.hazards_of(&layout, link);
            assert_eq!(hazards, plain.hazards_of(&layout, link));
            assert_eq!(focused.score(), plain.score());
            compared += usize::from(focused.focus.current.is_some() && !hazards.weights.is_empty());

            let moved = if random.random_bool(0.8) { link } else { random.random_range(0..36) };
            let lengths: Vec<f64> = (0..36).map(|_| random.random::<f64>().powi(2)).collect();
            let route = fabric.shortest(layout.ends(moved), &lengths, &|_| true, &control).unwrap().unwrap();
            focused.set_route(moved, &route);
            layout.set(moved, route);
        }
        assert!(compared > 100, "{compared}");
    }
}
