//! Judges routed states in every slot of a series.
//!
//! Routing does not depend on the rates. So a batch is routed once with every demand at its peak, and a state in which
//! that overloads nothing is *calm*: its outcome is the same in all slots. Each other state is then copied into all lanes,
//! and those take a block of slots at a time. Only the arcs that the block's own peaks can overload are looked at.

use super::crossings::Crossings;
use super::routing::overloaded_lanes;
use super::setting::Setting;
use super::{Batch, Kernel, OverloadedLink, UnservedDemand};
use crate::error::Result;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask, first_lanes, has_lane, lanes_of};
use crate::traffic::series::{Sending, Series};
use crate::traffic::served::Unserved;

/// What the lanes of a batch are, while states are judged in every slot.
#[derive(Clone, Copy)]
pub enum Part {
    /// The states themselves. Nothing is listed for those that are not calm.
    Calm,
    /// The slots of one block, in the state that had this lane.
    Block { lane: usize, block: usize },
}

/// A batch as it was routed, while its lanes are used for slots.
struct SetAside {
    down: Vec<Mask>,
    held_down: Vec<Mask>,
    on_path: Vec<Mask>,
}

/// Gathers what happens to each state in any of its slots.
struct InAnySlot {
    batch: Batch,
    /// By demand, and by link: its place in the batch's list.
    demands: Vec<Option<usize>>,
    links: Vec<Option<usize>>,
}

impl InAnySlot {
    fn new(calm: Batch, demands: usize, links: usize) -> Self {
        let mut places = vec![None; demands];
        for (place, unserved) in calm.unserved.iter().enumerate() {
            places[unserved.demand] = Some(place);
        }
        Self { batch: calm, demands: places, links: vec![None; links] }
    }

    /// Adds a block of the state in this lane. A demand's cause is that of the busiest block in which it is unserved.
    fn add(&mut self, block: &Batch, lane: usize) {
        let Batch { unserved, overloaded, .. } = &mut self.batch;
        for found in &block.unserved {
            let place = *self.demands[found.demand].get_or_insert_with(|| {
                unserved.push(UnservedDemand { demand: found.demand, causes: Unserved::default(), end_down: 0 });
                unserved.len() - 1
            });
            let known = &mut unserved[place];
            if !has_lane(known.lanes(), lane) {
                known.causes = known.causes.and(found.causes.first_cause_in(1 << lane));
                known.end_down |= Mask::from(found.end_down != 0) << lane;
            }
        }
        for &OverloadedLink { link, .. } in &block.overloaded {
            let place = *self.links[link].get_or_insert_with(|| {
                overloaded.push(OverloadedLink { link, lanes: 0 });
                overloaded.len() - 1
            });
            overloaded[place].lanes |= 1 << lane;
        }
    }
}

impl Kernel<'_> {
    /// Judges the first `states` lanes in every slot, and hands `take` each part. It gives what happens in any slot.
    pub fn judge_in_every_slot(
        &mut self,
        series: &Series,
        states: usize,
        mut take: impl FnMut(&Batch, Part),
    ) -> Result<Batch> {
        let Self { model, control, .. } = *self;
        let used = first_lanes(states);
        self.sending = Sending::Peak;
        self.hops.decide(model, &self.graph);
        let setting = Setting { model, graph: &self.graph, hops: &self.hops, sending: &self.sending, control };
        self.routing.route_at_peak(setting, used)?;
        let suspects = self.routing.overloads[0].clone();
        let busy = suspects.arcs.iter().fold(0, |lanes, &arc| lanes | suspects.lanes[arc]);

        self.routing.clear_overloads();
        let calm = self.measure(used & !busy)?;
        take(&calm, Part::Calm);
        if busy == 0 {
            return Ok(calm);
        }

        let mut in_any_slot = InAnySlot::new(calm, model.rates.len(), model.links.len());
        let routed = self.set_aside();
        for lane in lanes_of(busy) {
            self.repeat_lane(&routed, lane);
            let arcs: Vec<usize> =
                suspects.arcs.iter().copied().filter(|&arc| has_lane(suspects.lanes[arc], lane)).collect();
            let crossings = self.crossings_if_worthwhile(series, &arcs)?;
            for first in (0..series.blocks()).step_by(LANES) {
                let peaks = self.loads_on(&arcs, Sending::BlockPeaks(first), &crossings)?;
                let setting = Setting { model, graph: &self.graph, hops: &self.hops, sending: &self.sending, control };
                let blocks: Vec<Mask> =
                    arcs.iter().zip(&peaks).map(|(&arc, peaks)| overloaded_lanes(setting, arc, peaks)).collect();

                for block in first..series.blocks().min(first + LANES) {
                    control.check()?;
                    let may_overload = arcs.iter().zip(&blocks).filter(|&(_, &blocks)| has_lane(blocks, block - first));
                    self.routing.suspect(may_overload.map(|(&arc, _)| arc));
                    in_any_slot.batch.blocks_routed += usize::from(!self.routing.overloads[0].arcs.is_empty());
                    self.sending = Sending::Block(block);
                    self.find_suspects_loads(self.sending, &crossings)?;
                    let setting =
                        Setting { model, graph: &self.graph, hops: &self.hops, sending: &self.sending, control };
                    self.routing.confirm_overloads(setting, series.lanes_of_block(block))?;
                    let batch = self.measure(series.lanes_of_block(block))?;
                    take(&batch, Part::Block { lane, block });
                    in_any_slot.add(&batch, lane);
                }
                in_any_slot.batch.blocks_routed += 1;
            }
        }
        self.put_back(routed);
        in_any_slot.batch.overloaded.sort_unstable_by_key(|overloaded| overloaded.link);
        Ok(in_any_slot.batch)
    }

    /// After [`Self::judge_with_loads`] with every demand at its peak: makes each load that of its arc's own busiest slot, in
    /// the lanes in which that is `wanted`, by arc. The other loads become 0.
    pub fn keep_busiest_loads(&mut self, series: &Series, wanted: &[Mask]) -> Result<()> {
        let mut busiest = vec![Lanes::default(); wanted.len()];
        let routed = self.set_aside();
        for lane in lanes_of(wanted.iter().fold(0, |any, lanes| any | lanes)) {
            self.repeat_lane(&routed, lane);
            let arcs: Vec<usize> = (0..wanted.len()).filter(|&arc| has_lane(wanted[arc], lane)).collect();
            let crossings = self.crossings_if_worthwhile(series, &arcs)?;
            for first in (0..series.blocks()).step_by(LANES) {
                let peaks = self.loads_on(&arcs, Sending::BlockPeaks(first), &crossings)?;
                for block in first..series.blocks().min(first + LANES) {
                    self.control.check()?;
                    let may_be_higher =
                        arcs.iter().zip(&peaks).filter(|&(&arc, peaks)| peaks[block - first] > busiest[arc][lane]);
                    let open: Vec<usize> = may_be_higher.map(|(&arc, _)| arc).collect();
                    for (&arc, loads) in open.iter().zip(self.loads_on(&open, Sending::Block(block), &crossings)?) {
                        busiest[arc][lane] = loads.iter().copied().fold(busiest[arc][lane], f64::max);
                    }
                }
            }
        }
        self.put_back(routed);
        self.routing.precise[0].loads = busiest;
        Ok(())
    }

    /// Finding them takes about as long as finding one block's loads without them.
    fn crossings_if_worthwhile(&mut self, series: &Series, arcs: &[usize]) -> Result<Option<Crossings>> {
        if series.blocks() == 1 {
            return Ok(None);
        }
        let Self { model, control, .. } = *self;
        let setting = Setting { model, graph: &self.graph, hops: &self.hops, sending: &self.sending, control };
        self.routing.find_crossings(setting, arcs)
    }

    /// Those of all classes, on paths that are known.
    fn loads_on(&mut self, arcs: &[usize], sending: Sending, crossings: &Option<Crossings>) -> Result<Vec<Lanes<f64>>> {
        self.routing.suspect(arcs.iter().copied());
        self.find_suspects_loads(sending, crossings)?;
        Ok(arcs.iter().map(|&arc| self.routing.precise[0].loads[arc]).collect())
    }

    fn find_suspects_loads(&mut self, sending: Sending, crossings: &Option<Crossings>) -> Result<()> {
        let Self { model, control, .. } = *self;
        let setting = Setting { model, graph: &self.graph, hops: &self.hops, sending: &sending, control };
        let Some(crossings) = crossings else { return self.routing.find_loads_on(setting, 0, 0) };
        for &arc in &self.routing.overloads[0].arcs {
            self.routing.precise[0].loads[arc] = crossings.loads(setting, arc);
        }
        Ok(())
    }

    fn set_aside(&mut self) -> SetAside {
        let for_slots = vec![0; self.routing.on_path.len()];
        let on_path = std::mem::replace(&mut self.routing.on_path, for_slots);
        SetAside { down: self.hops.down.clone(), held_down: self.hops.held_down.clone(), on_path }
    }

    /// Makes every lane as one of the routed batch was.
    fn repeat_lane(&mut self, routed: &SetAside, lane: usize) {
        for (all, masks) in [
            (&mut self.hops.down, &routed.down),
            (&mut self.hops.held_down, &routed.held_down),
            (&mut self.routing.on_path, &routed.on_path),
        ] {
            for (repeated, &mask) in all.iter_mut().zip(masks) {
                *repeated = if has_lane(mask, lane) { ALL } else { 0 };
            }
        }
        self.hops.decide(self.model, &self.graph);
    }

    fn put_back(&mut self, SetAside { down, held_down, on_path }: SetAside) {
        self.hops.down = down;
        self.hops.held_down = held_down;
        self.routing.on_path = on_path;
        self.sending = Sending::Peak;
        self.routing.clear_overloads();
        self.hops.decide(self.model, &self.graph);
    }
}
