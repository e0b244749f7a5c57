//! Judges a slice on one choice of paths.

use super::footprint::{Course, Follower, Footprint, Piece, loads_of};
use super::{Admitter, Binding, Decision};
use crate::engine::{Control, Lease};
use crate::error::Result;
use crate::network::Demand;
use crate::traffic::answer::allowed;
use crate::traffic::kernel::{Mask, lanes_of, lanes_where};
use crate::traffic::model::{Pinned, TOLERANCE};
use crate::traffic::survey::{Harm, Overload, Riders, Tally};
use crate::traffic::{Cause, Verdict};

/// A slice on its paths. Its connections are numbered on from the traffic's demands.
pub struct Trial<'a> {
    base: &'a Admitter,
    pub connections: Vec<Demand>,
    pub riders: Riders,
    /// By sheet.
    pub footprints: Vec<Footprint>,
    /// By sheet, and in that by connection: the lanes in which it is unserved at any rate.
    pub lost_anyway: Vec<Vec<Mask>>,
    /// By connection: the tally of those.
    floors: Vec<Tally>,
    /// The arcs that it overloads, each with its sheet and lanes.
    overloads: Vec<(usize, usize, Mask)>,
    /// What those add to the downtime: by sheet and demand, and by demand.
    pub harmed_lanes: Vec<Vec<Mask>>,
    pub harms: Vec<Tally>,
    _lease: Lease,
}

impl<'a> Trial<'a> {
    pub fn new(base: &'a Admitter, connections: Vec<Demand>, control: &Control) -> Result<Self> {
        let (survey, first) = (&*base.survey, base.network.demands().len());
        let course = |(at, demand): (usize, &Demand)| match demand.paths.is_empty() {
            true => Course::Routed(base.destinations[demand.target.0]),
            false => Course::Pinned(Pinned::new(first + at, demand, &survey.model.hops, &survey.model.links)),
        };
        let courses: Vec<Course> = connections.iter().enumerate().map(course).collect();
        let (mut routed, mut pinned) = (Vec::new(), Vec::new());
        for (at, course) in courses.iter().enumerate() {
            match course {
                Course::Routed(destination) => routed.push((*destination, connections[at].source.0, first + at)),
                Course::Pinned(own) => pinned.push(own.clone()),
            }
        }
        let mut bytes = 8 * survey.sheets.len() * (first + 4 * connections.len());
        let mut lease = control.memory().lease(bytes)?;
        let (mut follower, mut footprints) = (Follower::new(survey), Vec::new());
        let (mut lost_anyway, mut overloads, mut floors) =
            (Vec::new(), Vec::new(), vec![Tally::default(); connections.len()]);
        let whole_rate: f64 = connections.iter().map(|demand| demand.rate).sum();
        for (at, (sheet, rooms)) in survey.sheets.iter().zip(&base.rooms).enumerate() {
            control.check()?;
            let footprint = follower.follow(sheet, &connections, &courses);
            bytes += size_of::<Piece>() * footprint.pieces.capacity();
            lease.resize(bytes)?;
            let mut lost: Vec<Mask> =
                footprint.no_path.iter().zip(&footprint.slow).map(|(one, other)| one | other).collect();
            for pieces in footprint.pieces.chunk_by(|one, other| one.arc == other.arc) {
                let (arc, room) = (pieces[0].arc, &rooms[pieces[0].arc]);
                pieces.iter().for_each(|piece| lost[piece.connection] |= piece.lanes & room.overloaded);
                if whole_rate > room.least {
                    let loads = loads_of(pieces);
                    let lanes = lanes_where(|lane| loads[lane] > room.left[lane]) & !room.overloaded;
                    if lanes != 0 {
                        overloads.push((at, arc, lanes));
                    }
                }
            }
            floors.iter_mut().zip(&lost).for_each(|(floor, &lanes)| *floor += sheet.tally(lanes));
            lost_anyway.push(lost);
            footprints.push(footprint);
        }
        let riders = base.riders.with(&survey.graph, routed.into_iter(), pinned.into_iter());
        let (harmed_lanes, harms) = (Vec::new(), Vec::new());
        let mut trial = Self {
            base,
            connections,
            riders,
            footprints,
            lost_anyway,
            floors,
            overloads,
            harmed_lanes,
            harms,
            _lease: lease,
        };
        (trial.harmed_lanes, trial.harms) = trial.harm_at_full_rate(control)?;
        Ok(trial)
    }

    /// The position of its first connection.
    pub fn first(&self) -> usize {
        self.base.network.demands().len()
    }

    pub fn demand(&self, position: usize) -> &Demand {
        self.base.network.demands().get(position).unwrap_or_else(|| &self.connections[position - self.first()])
    }

    /// A demand's downtime, but for the overloads that the slice brings about.
    pub fn unharmed(&self, demand: usize) -> Tally {
        demand.checked_sub(self.first()).map_or_else(|| self.base.downtime.tallies[demand], |own| self.floors[own])
    }

    fn unharmed_lanes(&self, sheet: usize, demand: usize) -> Mask {
        match demand.checked_sub(self.first()) {
            Some(own) => self.lost_anyway[sheet][own],
            None => self.base.downtime.lanes[sheet][demand],
        }
    }

    fn no_harm_yet(&self) -> Harm<'_, impl Fn(usize, usize) -> Mask> {
        let demands = self.first() + self.connections.len();
        Harm::new(&self.base.survey, &self.riders, demands, |sheet, demand| self.unharmed_lanes(sheet, demand))
    }

    fn harm_at_full_rate(&self, control: &Control) -> Result<(Vec<Vec<Mask>>, Vec<Tally>)> {
        let mut harm = self.no_harm_yet();
        for &(sheet, arc, lanes) in &self.overloads {
            control.check()?;
            harm.add(sheet, arc, lanes, |_, _| {});
        }
        Ok((harm.lanes, harm.tallies))
    }

    /// How a demand stands with this harm, which `is_in_normal_state` too or not.
    fn standing(&self, demand: usize, harm: Tally, is_in_normal_state: bool) -> Verdict {
        let (selection, before, is_new) = (&self.base.survey.selection, self.unharmed(demand), demand >= self.first());
        if !is_new && harm == Tally::default() {
            return Verdict::Meets;
        }
        match self.demand(demand).availability.map(allowed) {
            None if is_in_normal_state || is_new && self.unharmed_lanes(0, demand) & 1 == 1 => Verdict::Misses,
            None => Verdict::Meets,
            Some(most) if !is_new && selection.verdict(before, most) == Verdict::Misses => {
                let is_slight = selection.value(harm) <= self.base.options.accuracy.epsilon() * selection.value(before);
                if is_slight { Verdict::Meets } else { Verdict::Misses }
            }
            Some(most) => selection.verdict(before + harm, most),
        }
    }

    /// How a demand stands at the slice's full rate.
    pub fn verdict(&self, demand: usize) -> Verdict {
        self.standing(demand, self.harms[demand], self.harmed_lanes[0].get(demand).is_some_and(|lanes| lanes & 1 == 1))
    }

    pub fn decision(&self) -> Decision {
        match (0..self.harms.len()).map(|demand| self.verdict(demand)).min() {
            Some(Verdict::Misses) => Decision::Refuse,
            Some(Verdict::Undecided) => Decision::Undecided,
            _ => Decision::Admit,
        }
    }

    /// The highest factor on its rates at which it is admitted, if any is, and what gives way beyond that.
    pub fn highest_rate(&self, control: &Control) -> Result<(Option<f64>, Option<Binding>)> {
        let own = self.first()..self.harms.len();
        if let Some(demand) =
            own.into_iter().find(|&demand| self.standing(demand, Tally::default(), false) != Verdict::Meets)
        {
            return Ok((None, self.blame(demand - self.first())));
        }
        let (model, mut all) = (&self.base.survey.model, Vec::new());
        let _lease = control.memory().lease(
            2 * size_of::<Overload>() * self.overloads.iter().map(|it| it.2.count_ones() as usize).sum::<usize>(),
        )?;
        for &(sheet, arc, lanes) in &self.overloads {
            let pieces = &self.footprints[sheet].pieces;
            let own = &pieces[pieces.partition_point(|it| it.arc < arc)..pieces.partition_point(|it| it.arc <= arc)];
            let (loads, left, first) =
                (loads_of(own), &self.base.rooms[sheet][arc].left, self.base.survey.sheets[sheet].first);
            // What is left of a full link is only its tolerance, which is not for sale.
            let links = &model.hops[self.base.survey.graph.arcs[arc].hop as usize].links;
            let crumbs = 2.0 * TOLERANCE * links.iter().map(|&link| model.links[link].capacity).sum::<f64>();
            let factor = |lane: usize| if left[lane] > crumbs { left[lane] / loads[lane] } else { 0.0 };
            all.extend(lanes_of(lanes).map(|lane| Overload::new(factor(lane), first + lane, arc)));
        }
        let mut harm = self.no_harm_yet();
        for overload in Overload::in_order(all) {
            control.check()?;
            let mut broken = None;
            harm.add_one(overload, |demand, harm| {
                if broken.is_none() && self.standing(demand, harm, overload.state() == 0) != Verdict::Meets {
                    broken = Some(demand);
                }
            });
            if let Some(demand) = broken {
                let binding = self.binding(demand, Cause::Congestion, Some(overload.arc()), overload.state());
                return Ok((Some(overload.factor()), Some(binding)));
            }
        }
        Ok((Some(1.0), None))
    }

    /// The likeliest state in which a connection is unserved at any rate. With none, the states are too few for its target.
    fn blame(&self, connection: usize) -> Option<Binding> {
        let survey = &*self.base.survey;
        let lost = survey.sheets.iter().zip(&self.lost_anyway).enumerate();
        let states = lost
            .flat_map(|(at, (sheet, lost))| lanes_of(lost[connection]).map(move |lane| (at, lane, sheet.first + lane)));
        let weight = |state: usize| survey.selection.tally(state).seen;
        let (sheet, lane, state) = states.min_by(|one, other| weight(other.2).total_cmp(&weight(one.2)))?;
        let (footprint, bit) = (&self.footprints[sheet], 1 << lane);
        let mut own = footprint.pieces.iter().filter(|piece| piece.connection == connection);
        let full = own.find(|piece| piece.lanes & self.base.rooms[sheet][piece.arc].overloaded & bit != 0);
        let cause = match full {
            _ if footprint.no_path[connection] & bit != 0 => Cause::NoPath,
            Some(_) => Cause::Congestion,
            None => Cause::Delay,
        };
        Some(self.binding(self.first() + connection, cause, full.map(|piece| piece.arc), state))
    }

    fn binding(&self, demand: usize, cause: Cause, arc: Option<usize>, state: usize) -> Binding {
        let (survey, demand) = (&self.base.survey, self.demand(demand).id.clone());
        Binding { demand, cause, link: arc.map(|arc| survey.link_of(arc)), down: survey.risks_down(state) }
    }
}
