//! Where further connections run in the states of a batch, read from the survey's shortest paths.
//!
//! Few failures touch one connection, so most lanes route it alike. Each group of such lanes is followed once.

use super::batch::KeptBatch;
use super::crossing::{Crosser, Way};
use super::entrant::Entrant;
use super::occupancy::Occupancy;
use super::room::Room;
use super::routed::Survey;
use super::terms::Terms;
use crate::model::Demand;
use crate::traffic::kernel::{HopStates, Length, judge_pinned};
use crate::traffic::lanes::{Lanes, Mask, has_lane, lanes_of, lowest_lane};
use crate::traffic::model::Pinned;
use crate::traffic::served::{self, DelayLimit, PathLimits, Paths, Unserved};

/// How a connection is routed.
pub(super) enum Forwarding {
    /// By the IGP, to this destination of the survey.
    Igp(usize),
    Pinned(Pinned),
    Switching(Entrant),
}

impl Forwarding {
    /// For a connection that has one target, and gets this position.
    pub fn new(base: &Occupancy, demand: &Demand, position: usize) -> Self {
        let destination = base.destinations[demand.target.0];
        let pinned = (!demand.paths.is_empty()).then(|| Pinned::new(position, demand, &base.survey.model));
        match pinned {
            None if demand.other_sources.is_empty() => Self::Igp(destination),
            Some(pinned) if !demand.fallback => Self::Pinned(pinned),
            pinned => {
                let sources = demand.sources().map(|source| source.0).collect();
                Self::Switching(Entrant { demand: position, destination, sources, pinned })
            }
        }
    }
}

/// Where the connections' loads have to be found.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    /// On the arcs on which all traffic leaves less room than this.
    pub margin: f64,
    /// Whether that includes those that are overloaded already.
    pub where_overloaded: bool,
}

/// A load that one connection puts on an arc in some lanes.
#[derive(Clone, Copy)]
struct PartialLoad {
    arc: usize,
    lanes: Mask,
    load: f64,
    priority: u32,
}

/// An arc that a connection crosses in some lanes.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub arc: usize,
    pub lanes: Mask,
}

#[derive(Default)]
pub(super) struct Footprint {
    /// Sorted by arc. Those that were not [`Wanted`] may be left out.
    loads: Vec<PartialLoad>,
    /// By connection.
    pub fates: Vec<Fate>,
}

/// How a connection fares at any rate. If it may lose some traffic, congestion is no part of that.
pub(super) struct Fate {
    pub unserved: Unserved,
    /// The arcs that it crosses while they are overloaded already.
    pub overloaded: Vec<Crossing>,
}

/// What the connections put on one arc.
pub(super) struct ArcLoads<'a> {
    pub arc: usize,
    parts: &'a [PartialLoad],
}

impl Footprint {
    pub fn by_arc(&self) -> impl Iterator<Item = ArcLoads<'_>> {
        self.loads.chunk_by(|one, other| one.arc == other.arc).map(|parts| ArcLoads { arc: parts[0].arc, parts })
    }

    pub fn on_arc(&self, arc: usize) -> ArcLoads<'_> {
        let start = self.loads.partition_point(|part| part.arc < arc);
        let end = self.loads.partition_point(|part| part.arc <= arc);
        ArcLoads { arc, parts: &self.loads[start..end] }
    }
}

impl ArcLoads<'_> {
    /// Those of this priority and the higher ones.
    fn at_least(&self, priority: u32) -> impl Iterator<Item = &PartialLoad> {
        self.parts.iter().filter(move |part| part.priority >= priority)
    }

    /// The lanes in which any connection of this priority or a higher one crosses it.
    pub fn lanes(&self, priority: u32) -> Mask {
        self.at_least(priority).fold(0, |lanes, part| lanes | part.lanes)
    }

    /// Their load in one lane.
    pub fn in_lane(&self, priority: u32, lane: usize) -> f64 {
        self.at_least(priority).filter(|part| has_lane(part.lanes, lane)).map(|part| part.load).sum()
    }

    /// The same in every lane.
    pub fn by_lane(&self, priority: u32) -> Lanes<f64> {
        let mut loads = Lanes::default();
        for part in self.at_least(priority) {
            for lane in lanes_of(part.lanes) {
                loads[lane] += part.load;
            }
        }
        loads
    }
}

/// The buffers for following connections.
pub(super) struct Follower<'a> {
    survey: &'a Survey,
    /// By router: the lanes in which the connection at hand reaches it.
    reached: Vec<Mask>,
    /// By router, in one lane: what has arrived there.
    arrivals: Vec<Arrival>,
    waiting: Vec<usize>,
    /// Of the way at hand: its arcs, and if it has path limits, its longest path in each group of lanes.
    crossed: Vec<Crossing>,
    longest: Vec<Length>,
    footprint: Footprint,
}

#[derive(Clone, Copy, Default)]
struct Arrival {
    /// The arcs that it still waits for.
    awaited: u32,
    load: f64,
    /// Of the longest path so far.
    km: f64,
}

/// A connection in one batch.
#[derive(Clone, Copy)]
struct Connection<'a> {
    demand: &'a Demand,
    batch: &'a KeptBatch,
    /// By arc: what is left for its class, and what all traffic leaves.
    own_rooms: &'a [Room],
    least_rooms: &'a [Room],
    wanted: Wanted,
}

impl Connection<'_> {
    /// The lanes in which crossing an arc leaves it unserved at any rate.
    fn congested_on(&self, arc: usize) -> Mask {
        if Terms::of(self.demand).allows_loss() { 0 } else { self.own_rooms[arc].overloaded }
    }
}

/// A connection that follows the IGP from one source, in some lanes of a batch.
#[derive(Clone, Copy)]
struct IgpConnection<'a> {
    demand: &'a Demand,
    source: usize,
    lanes: Mask,
    limits: PathLimits,
    batch: &'a KeptBatch,
    /// By arc: the lanes in which it is on a shortest path to the connection's target.
    on_path: &'a [Mask],
}

/// What was measured of its paths.
struct IgpPaths<'a> {
    exist: Mask,
    overloaded: Mask,
    longest: &'a [Length],
}

impl Paths for IgpPaths<'_> {
    fn exist(&self) -> Mask {
        self.exist
    }

    fn cross_an_overload(&self) -> Mask {
        self.overloaded
    }

    fn exceed(&self, limit: DelayLimit) -> Mask {
        self.longest.iter().filter(|length| limit.is_exceeded_by(length.km)).fold(0, |all, length| all | length.lanes)
    }
}

impl<'a> Follower<'a> {
    pub fn new(survey: &'a Survey) -> Self {
        Self {
            survey,
            reached: vec![0; survey.graph.routers()],
            arrivals: vec![Arrival::default(); survey.graph.routers()],
            waiting: Vec::new(),
            crossed: Vec::new(),
            longest: Vec::new(),
            footprint: Footprint::default(),
        }
    }

    /// In the batch at this position.
    pub fn follow(
        &mut self,
        base: &Occupancy,
        position: usize,
        connections: &[Demand],
        forwardings: &[Forwarding],
        wanted: Wanted,
    ) -> &Footprint {
        let batch = &base.survey.batches[position];
        let least_rooms = &base.rooms(0)[position];
        self.footprint.loads.clear();
        self.footprint.fates.clear();
        for (demand, forwarding) in connections.iter().zip(forwardings) {
            let own_rooms = &base.rooms(demand.priority)[position];
            let connection = Connection { demand, batch, own_rooms, least_rooms, wanted };
            let mut fate = Fate { unserved: Unserved::default(), overloaded: Vec::new() };
            match forwarding {
                Forwarding::Igp(destination) => {
                    self.follow_igp(connection, *destination, demand.source.0, batch.used, &mut fate);
                }
                Forwarding::Pinned(pinned) => self.follow_pinned(connection, pinned, batch.used, &mut fate),
                Forwarding::Switching(entrant) => self.follow_switching(connection, entrant, &mut fate),
            }
            fate.unserved = batch.sparing_own_ends(demand, fate.unserved);
            self.footprint.fates.push(fate);
        }
        self.footprint.loads.sort_by_key(|part| part.arc);
        &self.footprint
    }

    /// Those of a crosser's lanes in which it is unserved as the traffic stands, but for a limit on loss above 0.
    pub fn unserved(&mut self, base: &Occupancy, position: usize, demand: &Demand, crosser: Crosser<'_>) -> Mask {
        let connection = Connection {
            demand,
            batch: &base.survey.batches[position],
            own_rooms: &base.rooms(demand.priority)[position],
            least_rooms: &base.rooms(0)[position],
            wanted: Wanted { margin: 0.0, where_overloaded: false },
        };
        let mut fate = Fate { unserved: Unserved::default(), overloaded: Vec::new() };
        self.footprint.loads.clear();
        match crosser.way {
            Way::Igp { destination, source } => {
                self.follow_igp(connection, destination, source, crosser.lanes, &mut fate);
            }
            Way::Pinned(pinned) => self.follow_pinned(connection, pinned, crosser.lanes, &mut fate),
        }
        fate.unserved.lanes()
    }

    fn follow_switching(&mut self, connection: Connection<'_>, entrant: &Entrant, fate: &mut Fate) {
        let survey = self.survey;
        let batch = connection.batch;
        let on_igp = entrant.on_igp(&batch.up) & batch.used;
        if let Some(pinned) = &entrant.pinned {
            self.follow_pinned(connection, pinned, batch.used & !on_igp, fate);
        }

        let mut without_path = on_igp;
        for (source, lanes) in entrant.entries(&survey.graph, survey.on_path(batch, entrant.destination), on_igp) {
            without_path &= !lanes;
            self.follow_igp(connection, entrant.destination, source, lanes, fate);
        }
        // Where no source has a path, it is judged from the first.
        self.follow_igp(connection, entrant.destination, connection.demand.source.0, without_path, fate);
    }

    fn follow_pinned(&mut self, connection: Connection<'_>, pinned: &Pinned, lanes: Mask, fate: &mut Fate) {
        let survey = self.survey;
        let Demand { rate, priority, .. } = *connection.demand;
        let unserved = judge_pinned(pinned, &survey.graph, &survey.hops_in(connection.batch), lanes, |arc, lanes| {
            self.footprint.loads.push(PartialLoad { arc, lanes, load: rate, priority });
            let congested = lanes & connection.congested_on(arc);
            if congested != 0 {
                fate.overloaded.push(Crossing { arc, lanes: congested });
            }
            congested
        });
        fate.unserved = fate.unserved.and(unserved);
    }

    /// In the `lanes` in which it enters at `source`.
    fn follow_igp(
        &mut self,
        connection: Connection<'_>,
        destination: usize,
        source: usize,
        lanes: Mask,
        fate: &mut Fate,
    ) {
        let Connection { demand, batch, .. } = connection;
        let limits = PathLimits::of(demand);
        let on_igp =
            IgpConnection { demand, source, lanes, limits, batch, on_path: self.survey.on_path(batch, destination) };
        let exist = self.find_crossed(on_igp);
        let mut overloaded = 0;
        for &Crossing { arc, lanes } in &self.crossed {
            let congested = lanes & connection.congested_on(arc);
            if congested != 0 {
                overloaded |= congested;
                fate.overloaded.push(Crossing { arc, lanes: congested });
            }
        }

        // Splitting the rate is the slow part. It is needed only to measure the paths, or where room is short.
        let mut to_split = if limits.are_set() { exist } else { self.short_of_room(connection) };
        self.longest.clear();
        while to_split != 0 {
            let alike = self.start_group(on_igp, to_split);
            self.split(on_igp, alike);
            to_split &= !alike;
        }
        let paths = IgpPaths { exist, overloaded, longest: &self.longest };
        fate.unserved = fate.unserved.and(served::judge(&paths, limits, lanes));
    }

    /// Lists the arcs on a connection's shortest paths, and returns the lanes in which it has any.
    fn find_crossed(&mut self, IgpConnection { demand, source, lanes, on_path, .. }: IgpConnection<'_>) -> Mask {
        let graph = &*self.survey.graph;
        self.crossed.clear();
        self.reached[source] = lanes;
        self.waiting.push(source);
        graph.spread(&mut self.reached, &mut self.waiting, |arc| on_path[arc]);
        let has_path = demand.targets().fold(0, |lanes, target| lanes | self.reached[target.0]);
        for router in self.waiting.drain(..) {
            let lanes = std::mem::take(&mut self.reached[router]);
            let leaving = graph.leaving(router).map(|arc| Crossing { arc, lanes: on_path[arc] & lanes });
            self.crossed.extend(leaving.filter(|crossing| crossing.lanes != 0));
        }
        has_path
    }

    /// The lanes in which it crosses an arc on which its load is wanted.
    fn short_of_room(&self, Connection { least_rooms, wanted, .. }: Connection<'_>) -> Mask {
        let mut short = 0;
        for &Crossing { arc, lanes } in &self.crossed {
            let room = &least_rooms[arc];
            let passed_over = if wanted.where_overloaded { 0 } else { room.overloaded };
            short |= lanes & room.too_small_for(wanted.margin) & !passed_over;
        }
        short
    }

    /// Those of `lanes` that route the connection as the lowest does. It counts the arcs that each router waits for there.
    fn start_group(&mut self, connection: IgpConnection<'_>, lanes: Mask) -> Mask {
        let hops = self.survey.hops_in(connection.batch);
        let lane = lowest_lane(lanes);
        let mut alike = lanes;
        for crossing in &self.crossed {
            if !has_lane(crossing.lanes, lane) {
                alike &= !crossing.lanes;
                continue;
            }
            alike &= crossing.lanes;
            if connection.limits.are_set() {
                alike &= hops.length(crossing.arc, lane).lanes;
            }
            self.arrivals[self.survey.graph.head(crossing.arc)].awaited += 1;
        }
        alike
    }

    /// Splits the connection's rate over its arcs in a group of lanes. A router sends on once all its traffic has arrived.
    fn split(&mut self, IgpConnection { demand, source, limits, batch, on_path, .. }: IgpConnection<'_>, alike: Mask) {
        let graph = &*self.survey.graph;
        let hops = self.survey.hops_in(batch);
        let lane = lowest_lane(alike);
        let mut longest_km: f64 = 0.0;
        self.arrivals[source].load = demand.rate;
        self.waiting.push(source);
        while let Some(router) = self.waiting.pop() {
            let here = std::mem::take(&mut self.arrivals[router]);
            longest_km = longest_km.max(here.km);
            let next_hops = || graph.leaving(router).filter(|&arc| has_lane(on_path[arc], lane));
            let share = here.load / next_hops().count().max(1) as f64;
            for arc in next_hops() {
                self.footprint.loads.push(PartialLoad { arc, lanes: alike, load: share, priority: demand.priority });
                let km = if limits.are_set() { hops.length(arc, lane).km } else { 0.0 };
                let there = &mut self.arrivals[graph.head(arc)];
                there.awaited -= 1;
                there.load += share;
                there.km = there.km.max(here.km + km);
                if there.awaited == 0 {
                    self.waiting.push(graph.head(arc));
                }
            }
        }
        if limits.are_set() {
            self.longest.push(Length { km: longest_km, lanes: alike });
        }
    }
}
