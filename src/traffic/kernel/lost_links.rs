//! Which demands have a link on their paths that goes down in a change from one state to another.

use super::Kernel;
use super::routing::Loads;
use crate::error::Result;
use crate::traffic::lanes::{ALL, Mask, first_lanes};
use crate::traffic::model::Pinned;
use crate::traffic::served::OwnEnds;

/// What is up in a batch.
pub struct WhatIsUp {
    /// By link: the lanes in which it is up.
    links: Vec<Mask>,
    /// By router: the lanes in which it is down. It is empty if none ever is.
    routers_down: Vec<Mask>,
}

impl WhatIsUp {
    /// The lanes in which a demand with these ends counts as served whatever its paths.
    fn excused(&self, ends: [&[usize]; 2], own_ends: OwnEnds) -> Mask {
        if own_ends != OwnEnds::LeftOut {
            return 0;
        }
        let [sources, targets] =
            ends.map(|routers| routers.iter().fold(ALL, |lanes, &at| lanes & self.routers_down[at]));
        sources | targets
    }
}

impl Kernel<'_> {
    /// For a batch that has been told what is down. It routes nothing.
    pub fn what_is_up(&mut self) -> WhatIsUp {
        self.hops.decide(self.model, &self.graph);
        WhatIsUp { links: self.hops.link_up.clone(), routers_down: self.hops.routers_down(self.model).to_vec() }
    }

    /// Routes the first `states` lanes. It hands `take` each demand that crosses a link that is down `after` them, with
    /// the lanes in which it does.
    pub fn find_demands_losing_links(
        &mut self,
        after: &WhatIsUp,
        states: usize,
        mut take: impl FnMut(usize, Mask),
    ) -> Result<()> {
        self.route_and_judge(0, Loads::Precise)?;
        let model = self.model;
        let graph = &*self.graph;
        let mut lost = vec![0; model.hops.len()];
        for (at, link) in model.links.iter().enumerate() {
            lost[link.hop] |= self.hops.link_up[at] & !after.links[at] & first_lanes(states);
        }
        let lost_arcs: Vec<usize> = (0..graph.arcs.len()).filter(|&arc| lost[graph.hop_of(arc)] != 0).collect();

        let mut note = |demand: usize, lanes: Mask, ends: [&[usize]; 2]| {
            let lanes = lanes & !after.excused(ends, model.own_ends);
            if lanes != 0 {
                take(demand, lanes);
            }
        };
        let on_own_path = |pinned: &Pinned| {
            let mut lanes = 0;
            for (path, in_use) in pinned.paths_in_use(&self.hops.up) {
                lanes |= path.iter().fold(0, |any, &(hop, _)| any | lost[hop]) & in_use;
            }
            lanes
        };
        for pinned in model.pinned.iter().filter(|pinned| !pinned.falls_back) {
            note(pinned.demand, on_own_path(pinned), [&pinned.sources, &pinned.targets]);
        }

        // By router: the lanes in which its traffic for the destination at hand crosses a lost link.
        let mut upstream = vec![0; graph.routers()];
        let mut reached = Vec::new();
        for (at, destination) in model.destinations.iter().enumerate() {
            self.control.check()?;
            let on_path = self.routing.on_path(at);
            for &arc in &lost_arcs {
                upstream[graph.tail(arc)] |= on_path[arc] & lost[graph.hop_of(arc)];
                reached.push(graph.tail(arc));
            }
            graph.spread(&mut upstream, &mut reached, |arc| on_path[graph.reverse(arc)]);

            for flow in &destination.flows {
                note(flow.demand, upstream[flow.source], [&[flow.source], &destination.targets]);
            }
            for demand in &destination.switching {
                let mut lanes = demand.pinned.map_or(0, |pinned| on_own_path(&model.pinned[pinned]));
                let on_igp = demand.on_igp(model, &self.hops.up);
                for (source, entering) in demand.entries(on_igp, |source| graph.has_next_hop(source, on_path)) {
                    lanes |= entering & upstream[source];
                }
                note(demand.demand, lanes, [&demand.sources, &destination.targets]);
            }
            for router in reached.drain(..) {
                upstream[router] = 0;
            }
        }
        Ok(())
    }
}
