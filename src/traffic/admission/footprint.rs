//! Where a slice's connections run in the states of a sheet, read from the survey's shortest paths.
//!
//! Few failures touch one connection, so most lanes route it alike. Each group of such lanes is followed once.

use super::room::Room;
use crate::network::Demand;
use crate::traffic::kernel::{Lanes, Mask, lanes_of};
use crate::traffic::model::{Pinned, max_km};
use crate::traffic::survey::{Sheet, Survey};

/// How a connection is routed.
pub enum Course {
    /// By the IGP, to this destination of the survey.
    Routed(usize),
    Pinned(Pinned),
}

/// A load that one connection puts on an arc in some lanes.
#[derive(Clone, Copy)]
pub struct Piece {
    pub arc: usize,
    pub lanes: Mask,
    pub load: f64,
}

#[derive(Default)]
pub struct Footprint {
    /// Sorted by arc. Where an arc has room for the whole slice, or none at all, they may be left out.
    pub pieces: Vec<Piece>,
    /// By connection.
    pub losses: Vec<Losses>,
}

/// The lanes in which a connection is unserved at any rate.
#[derive(Default)]
pub struct Losses {
    pub no_path: Mask,
    pub slow: Mask,
    /// The arcs that it crosses while they are overloaded already.
    pub congested: Vec<(usize, Mask)>,
}

impl Losses {
    pub fn lanes(&self) -> Mask {
        self.congested.iter().fold(self.no_path | self.slow, |all, (_, lanes)| all | lanes)
    }
}

/// The loads of some pieces of one arc, by lane.
pub fn loads_of(pieces: &[Piece]) -> Lanes<f64> {
    let mut loads = Lanes::default();
    pieces.iter().for_each(|piece| lanes_of(piece.lanes).for_each(|lane| loads[lane] += piece.load));
    loads
}

/// The buffers for following connections.
pub struct Follower<'a> {
    survey: &'a Survey,
    /// By router: the lanes in which the connection reaches it.
    reached: Vec<Mask>,
    /// By router, in one lane: what has arrived there.
    arrivals: Vec<Arrival>,
    routers: Vec<usize>,
    /// The arcs that the connection crosses, with their lanes.
    crossed: Vec<(usize, Mask)>,
    footprint: Footprint,
}

#[derive(Clone, Copy, Default)]
struct Arrival {
    /// The arcs that it still waits for.
    awaited: u32,
    load: f64,
    km: f64,
}

impl<'a> Follower<'a> {
    pub fn new(survey: &'a Survey) -> Self {
        let routers = survey.graph.routers();
        let (reached, arrivals) = (vec![0; routers], vec![Arrival::default(); routers]);
        Self { survey, reached, arrivals, routers: Vec::new(), crossed: Vec::new(), footprint: Footprint::default() }
    }

    /// The loads are sure to be found only where less than `margin` is left of an arc's room.
    pub fn follow(
        &mut self,
        sheet: &Sheet,
        rooms: &[Room],
        connections: &[Demand],
        courses: &[Course],
        margin: f64,
    ) -> &Footprint {
        self.footprint.pieces.clear();
        self.footprint.losses.clear();
        for (demand, course) in connections.iter().zip(courses) {
            self.crossed.clear();
            let [no_path, slow] = match course {
                Course::Routed(destination) => {
                    let joined = self.find_crossed(sheet, demand, *destination);
                    let tight = |&(arc, lanes): &(usize, Mask)| {
                        lanes & rooms[arc].too_small_for(margin) & !rooms[arc].overloaded
                    };
                    let wanted = if demand.max_delay_ms.is_some() {
                        joined
                    } else {
                        self.crossed.iter().map(tight).fold(0, |all, lanes| all | lanes)
                    };
                    [sheet.used & !joined, self.split(sheet, demand, *destination, wanted)]
                }
                Course::Pinned(pinned) => follow_pinned(self.survey, sheet, pinned, |arc, lanes| {
                    self.crossed.push((arc, lanes));
                    self.footprint.pieces.push(Piece { arc, lanes, load: demand.rate });
                }),
            };
            let congested =
                self.crossed.iter().map(|&(arc, lanes)| (arc, lanes & rooms[arc].overloaded)).filter(|it| it.1 != 0);
            self.footprint.losses.push(Losses { no_path, slow, congested: congested.collect() });
        }
        self.footprint.pieces.sort_by_key(|piece| piece.arc);
        &self.footprint
    }

    /// Lists the arcs on a connection's shortest paths, and returns the lanes in which it has any.
    fn find_crossed(&mut self, sheet: &Sheet, demand: &Demand, destination: usize) -> Mask {
        let (graph, on_path) = (&*self.survey.graph, self.survey.on_path(sheet, destination));
        self.reached[demand.source.0] = sheet.used;
        self.routers.push(demand.source.0);
        graph.spread(&mut self.reached, &mut self.routers, |arc| on_path[arc]);
        let joined = self.reached[demand.target.0];
        for router in self.routers.drain(..) {
            let lanes = std::mem::take(&mut self.reached[router]);
            self.crossed.extend(graph.leaving(router).map(|arc| (arc, on_path[arc] & lanes)).filter(|it| it.1 != 0));
        }
        joined
    }

    /// Splits a connection over those arcs in the lanes `wanted`, and returns those in which it is too slow.
    fn split(&mut self, sheet: &Sheet, demand: &Demand, destination: usize, wanted: Mask) -> Mask {
        let (survey, source, most_km) = (self.survey, demand.source.0, max_km(demand));
        let (graph, on_path) = (&*survey.graph, survey.on_path(sheet, destination));
        let (mut left, mut slow) = (wanted, 0);
        while left != 0 {
            let (lane, mut alike) = (left.trailing_zeros() as usize, left);
            for &(arc, lanes) in &self.crossed {
                if lanes >> lane & 1 == 0 {
                    alike &= !lanes;
                    continue;
                }
                alike &= if most_km.is_some() { lanes & survey.km(sheet, arc, lane).1 } else { lanes };
                self.arrivals[graph.arcs[arc].to as usize].awaited += 1;
            }
            // A router sends its traffic on once all of it has arrived.
            self.arrivals[source].load = demand.rate;
            self.routers.push(source);
            while let Some(router) = self.routers.pop() {
                let here = std::mem::take(&mut self.arrivals[router]);
                let next_hops = || graph.leaving(router).filter(|&arc| on_path[arc] >> lane & 1 == 1);
                let share = here.load / next_hops().count().max(1) as f64;
                for arc in next_hops() {
                    self.footprint.pieces.push(Piece { arc, lanes: alike, load: share });
                    let (next, km) =
                        (graph.arcs[arc].to as usize, most_km.map_or(0.0, |_| survey.km(sheet, arc, lane).0));
                    let there = &mut self.arrivals[next];
                    *there = Arrival {
                        awaited: there.awaited - 1,
                        load: there.load + share,
                        km: there.km.max(here.km + km),
                    };
                    if there.awaited == 0 {
                        self.routers.push(next);
                    }
                }
                if most_km.is_some_and(|most| here.km > most) {
                    slow |= alike;
                }
            }
            left &= !alike;
        }
        slow
    }
}

/// Tells `put` of each arc that is crossed, and in which lanes. Returns those with no path, and those that are too slow.
pub fn follow_pinned(survey: &Survey, sheet: &Sheet, pinned: &Pinned, mut put: impl FnMut(usize, Mask)) -> [Mask; 2] {
    let (mut no_path, mut slow) = (sheet.used, 0);
    for (path, lanes) in pinned.paths_in_use(&sheet.up).filter(|(_, lanes)| lanes & sheet.used != 0) {
        let arcs = || path.iter().map(|&(hop, direction)| survey.graph.arcs_of_hop[hop][direction]);
        let mut left = lanes & sheet.used;
        arcs().for_each(|arc| put(arc, left));
        no_path &= !left;
        while let Some(most) = pinned.max_km.filter(|_| left != 0) {
            let kms = arcs().map(|arc| survey.km(sheet, arc, left.trailing_zeros() as usize));
            let (km, alike) = kms.fold((0.0, left), |(sum, alike), (km, same)| (sum + km, alike & same));
            slow |= if km > most { alike } else { 0 };
            left &= !alike;
        }
    }
    [no_path, slow]
}
