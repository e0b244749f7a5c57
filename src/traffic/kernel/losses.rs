//! What the overloaded arcs drop: of each class, of each demand, and in all.

use super::graph::Graph;
use super::routing::Routing;
use super::setting::Setting;
use crate::traffic::lanes::{LANES, Lanes, Mask, has_lane, lanes_of, lanes_where};
use crate::traffic::model::{Drops, Model, Pinned};
use crate::traffic::served::Grade;

/// The share of all traffic that congestion drops, by lane.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dropped {
    pub shares: Lanes<f64>,
    /// By how much rounding may have made those wrong.
    pub errors: Lanes<f64>,
}

pub struct Losses {
    /// By class, and in that by arc that is overloaded for it: the share of the class that the arc drops. There are none
    /// unless the model needs them.
    pub by_class: Vec<Vec<Lanes<f64>>>,
    pub dropped: Dropped,
}

impl Losses {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        let are_needed = model.has_capacities && (model.has_loss_limits || model.drops != Drops::Uncounted);
        let classes = if are_needed { model.classes() } else { 0 };
        Self { by_class: vec![vec![Lanes::default(); graph.arcs.len()]; classes], dropped: Dropped::default() }
    }

    pub fn are_measured(&self) -> bool {
        !self.by_class.is_empty()
    }

    /// Starts a batch that has been routed.
    pub fn find_by_arc(&mut self, Setting { model, graph, hops, .. }: Setting<'_>, routing: &Routing) {
        self.dropped = Dropped::default();
        let limit = model.load_limit();
        for (class, losses) in self.by_class.iter_mut().enumerate() {
            let overloads = &routing.overloads[class];
            for &arc in &overloads.arcs {
                let capacities = &hops.capacities[graph.side_of(arc)];
                let loads = &routing.precise[class].loads[arc];
                losses[arc] = Lanes::default();
                for lane in lanes_of(overloads.lanes[arc]) {
                    let higher = routing.precise.get(class + 1).map_or(0.0, |higher| higher.loads[arc][lane]);
                    losses[arc][lane] = limit.loss(loads[lane], higher, capacities[lane]);
                    if class == 0 {
                        self.dropped.errors[lane] += routing.rounding * model.share_of_rate(loads[lane]);
                    }
                }
            }
        }
    }

    /// Counts what is dropped of a demand in `lanes`, where it crosses an arc that is overloaded for its class. Gives
    /// those in which that is too much.
    #[inline(always)]
    pub fn count(
        &mut self,
        setting: Setting<'_>,
        demand: usize,
        grade: Grade,
        losses: &Lanes<f64>,
        lanes: Mask,
    ) -> Mask {
        let shares = setting.model.shares_in(demand, setting.sending);
        for lane in 0..LANES {
            self.dropped.shares[lane] += if has_lane(lanes, lane) { shares[lane] * losses[lane] } else { 0.0 };
        }
        if grade.allows_loss() { lanes & lanes_where(|lane| grade.is_exceeded_by(losses[lane])) } else { lanes }
    }

    /// The same for a pinned demand, on its own paths.
    pub fn count_pinned(&mut self, setting: Setting<'_>, routing: &Routing, pinned: &Pinned) -> Mask {
        let class = pinned.grade.class;
        let mut losses = Lanes::<f64>::default();
        let mut congested = 0;
        for (path, in_use) in pinned.paths_in_use(&setting.hops.up) {
            for arc in path.iter().map(|&step| setting.graph.arc_of(step)) {
                let lanes = in_use & routing.overloads[class].lanes[arc];
                congested |= lanes;
                for lane in lanes_of(lanes) {
                    losses[lane] += (1.0 - losses[lane]) * self.by_class[class][arc][lane];
                }
            }
        }
        if congested == 0 {
            return 0;
        }
        self.count(setting, pinned.demand, pinned.grade, &losses, congested)
    }
}
