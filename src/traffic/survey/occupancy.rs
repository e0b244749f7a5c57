//! A survey for admission: the room that the traffic leaves on each arc in each state.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::batch::KeptBatch;
use super::crossing::{DemandIndex, FurtherDemands};
use super::downtime::{Downtime, Harmed};
use super::room::Room;
use super::routed::{Survey, Surveyed, class_bytes};
use super::selection::{Selection, Tally};
use super::terms::{Queue, Terms};
use crate::engine::Control;
use crate::error::Result;
use crate::model::Demand;
use crate::traffic::kernel::Graph;
use crate::traffic::lanes::{Lanes, Mask};
use crate::traffic::model::Model;

/// The lists by demand grow by one part in this many. Doubling them would make [`Occupancy::bytes`] far too low.
const SPARE_PARTS: usize = 16;

/// Its traffic is the survey's own, and any that has been added since.
#[derive(Clone)]
pub struct Occupancy {
    pub survey: Arc<Survey>,
    pub downtime: Downtime,
    /// By router: its destination in the survey.
    pub(super) destinations: Vec<usize>,
    pub(super) index: DemandIndex,
    /// One for each priority of its traffic, the lowest first. There is at least one.
    classes: Vec<Class>,
    /// The rooms with no traffic at all, once a connection above every class has called for them.
    empty_rooms: OnceLock<Rooms>,
    /// Whether any of its demands has a loss that has to be measured.
    pub(super) has_loss_limits: bool,
}

/// By batch, and in that by arc.
type Rooms = Vec<Vec<Room>>;

#[derive(Clone)]
struct Class {
    priority: u32,
    /// What it and the higher ones leave.
    rooms: Rooms,
}

/// Some connections, and all that they change in an occupancy.
pub struct Change {
    pub connections: Vec<Demand>,
    pub(super) filed: FurtherDemands,
    /// The downtime from now on of the connections, and of each demand that they harm.
    pub tallies: BTreeMap<usize, Tally>,
    pub(super) batches: Vec<BatchChange>,
}

pub(super) struct BatchChange {
    /// By connection: the lanes in which it is unserved at any rate.
    pub unserved: Vec<Mask>,
    pub harmed: Vec<Harmed>,
    /// What is left in each queue that they load.
    pub rooms: Vec<(Queue, Room)>,
}

impl Occupancy {
    /// The model has every router as a destination. Once it is made, its [`Self::bytes`] are the caller's to account for.
    pub fn take(model: Model, selection: Selection, control: &Control) -> Result<Self> {
        let rooms_by_class = |model: &Model, graph: &Graph, batch: &KeptBatch, class_loads: &[&[Lanes<f64>]]| {
            class_loads.iter().map(|loads| Room::of_batch(model, graph, batch, loads)).collect::<Vec<_>>()
        };
        let Surveyed { survey, downtime, kept, .. } = Survey::take_in(model, selection, control, rooms_by_class)?;
        let mut classes: Vec<Class> =
            survey.model.priorities.iter().map(|&priority| Class { priority, rooms: Vec::new() }).collect();
        for of_batch in kept {
            for (class, rooms) in classes.iter_mut().zip(of_batch) {
                class.rooms.push(rooms);
            }
        }

        let mut destinations = vec![0; survey.model.routers];
        for (at, destination) in survey.model.destinations.iter().enumerate() {
            if let [router] = destination.targets[..] {
                destinations[router] = at;
            }
        }
        Ok(Self {
            index: DemandIndex::new(&survey),
            has_loss_limits: survey.model.has_loss_limits,
            survey: Arc::new(survey),
            downtime,
            destinations,
            classes,
            empty_rooms: OnceLock::new(),
        })
    }

    /// Those of its traffic, the lowest first.
    pub(super) fn priorities(&self) -> impl Iterator<Item = u32> {
        self.classes.iter().map(|class| class.priority)
    }

    /// What the traffic of this priority and the higher ones leaves, by batch and in that by arc, if there is any.
    pub(super) fn rooms_if_loaded(&self, priority: u32) -> Option<&[Vec<Room>]> {
        self.classes.iter().find(|class| class.priority >= priority).map(|class| &class.rooms[..])
    }

    /// The same whether there is any or not.
    pub(super) fn rooms(&self, priority: u32) -> &[Vec<Room>] {
        self.rooms_if_loaded(priority).unwrap_or_else(|| {
            self.empty_rooms.get_or_init(|| {
                let Survey { model, graph, batches, .. } = &*self.survey;
                let no_loads = vec![Lanes::default(); graph.arcs.len()];
                batches.iter().map(|batch| Room::of_batch(model, graph, batch, &no_loads)).collect()
            })
        })
    }

    /// What the rooms of one class take.
    pub(super) fn class_bytes(&self) -> usize {
        self.survey.batches.len() * class_bytes(&self.survey.model)
    }

    /// Gives a priority a class of its own, unless it has one.
    fn add_class(&mut self, priority: u32) {
        if let Err(place) = self.classes.binary_search_by_key(&priority, |class| class.priority) {
            let rooms = self.rooms(priority).to_vec();
            self.classes.insert(place, Class { priority, rooms });
            self.empty_rooms = OnceLock::new();
        }
    }

    /// Takes time for what changes, and not for the traffic that it has.
    pub fn apply(&mut self, change: Change) {
        let demands = self.demands() + change.connections.len();
        for connection in &change.connections {
            self.add_class(connection.priority);
            self.has_loss_limits |= Terms::of(connection).needs_measuring();
        }
        self.index.add(&self.survey.graph, change.filed);
        self.downtime.tallies.resize(demands, Tally::default());
        for (demand, tally) in change.tallies {
            self.downtime.tallies[demand] = tally;
        }

        for (position, batch) in change.batches.into_iter().enumerate() {
            let unserved = &mut self.downtime.lanes[position];
            if unserved.capacity() < demands {
                unserved.reserve_exact(batch.unserved.len() + demands / SPARE_PARTS);
            }
            unserved.extend(batch.unserved);
            for Harmed { demand, lanes } in batch.harmed {
                unserved[demand] |= lanes;
            }
            for (queue, room) in batch.rooms {
                self.set_room(position, queue, room);
            }
        }
    }

    /// In the batch at this position. The queue's priority has a class.
    pub(super) fn set_room(&mut self, position: usize, queue: Queue, room: Room) {
        let class = self.classes.partition_point(|class| class.priority < queue.priority);
        self.classes[class].rooms[position][queue.arc] = room;
    }

    /// How many demands its traffic has.
    pub fn demands(&self) -> usize {
        self.downtime.by_demand().len()
    }

    /// About what its states take in memory.
    pub fn bytes(&self) -> usize {
        let added = self.demands() - self.survey.model.rates.len();
        let further_classes =
            self.classes.len() - self.survey.model.classes() + usize::from(self.empty_rooms.get().is_some());
        self.survey.batch_bytes() + self.downtime_bytes(added) + further_classes * self.class_bytes()
    }

    /// What it takes to keep the states in which each of so many demands is unserved.
    pub fn downtime_bytes(&self, demands: usize) -> usize {
        size_of::<Mask>() * demands * self.survey.batches.len()
    }
}
