//! Where fibres run, and the stretches that they share.

use std::sync::Arc;

use super::model::Physical;
use super::validate::at_most;
use super::{FailureData, FailureModel, Fibre, FibreId, GroupId, Network, NetworkSpec, RiskGroupSpec, Site, SiteId};
use crate::error::{Error, Faults, Result, quoted};
use crate::geometry::{Position, Surface};

/// The most points in the geometry of all fibres together. So many fit into a request of the usual 32 MiB.
pub const MAX_POINTS: usize = 1_500_000;

/// The places that a fibre passes, in order. Clones share them.
pub type Geometry = Arc<[Position]>;

/// The part of a risk group's first fibre along which its members run together, in km from that fibre's end `a`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// Where it starts.
    pub from_km: f64,
    /// Where it ends.
    pub to_km: f64,
}

/// What a network says of places, beyond the coordinates of its sites.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Geography {
    /// By fibre, in the order of the spec; empty for one that runs straight. It may stop short.
    pub geometries: Vec<Geometry>,
    /// By risk group, likewise: the stretch that it stands for, if it is a corridor.
    pub stretches: Vec<Option<Stretch>>,
}

impl Stretch {
    /// The stretch between these distances.
    pub fn new(from_km: f64, to_km: f64) -> Self {
        Self { from_km, to_km }
    }

    /// Its length.
    pub fn km(self) -> f64 {
        self.to_km - self.from_km
    }
}

impl Site {
    /// Where it is, if it has both coordinates.
    pub fn position(&self) -> Option<Position> {
        Some(Position::new(self.longitude?, self.latitude?))
    }
}

impl Geography {
    /// That of the fibre at this position.
    pub fn geometry(&self, fibre: usize) -> &[Position] {
        self.geometries.get(fibre).map_or(&[], |geometry| geometry)
    }

    /// That of the risk group at this position.
    pub fn stretch(&self, group: usize) -> Option<Stretch> {
        self.stretches.get(group).copied().flatten()
    }

    /// The points of all fibres.
    pub fn points(&self) -> usize {
        self.geometries.iter().map(|geometry| geometry.len()).sum()
    }

    /// The same with no empty entries at the ends of its lists, so that equal networks are equal.
    pub(super) fn trimmed(&self) -> Self {
        let fibres = self.geometries.iter().rposition(|geometry| !geometry.is_empty()).map_or(0, |last| last + 1);
        let groups = self.stretches.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        Self { geometries: self.geometries[..fibres].into(), stretches: self.stretches[..groups].into() }
    }

    pub(super) fn check(&self, spec: &NetworkSpec, faults: &mut Faults) -> Result<()> {
        at_most("points in the geometry of its fibres", self.points(), MAX_POINTS)?;
        if self.geometries.len() > spec.fibres.len() || self.stretches.len() > spec.risk_groups.len() {
            faults.add("physical", "there are geometries or stretches for more fibres or risk groups than it has");
        }
        for (at, (fibre, geometry)) in spec.fibres.iter().zip(&self.geometries).enumerate() {
            if let Some(point) = geometry.iter().position(|at| !(at.longitude.is_finite() && at.latitude.is_finite())) {
                let message =
                    format!("fibre {} has a point that lacks a finite longitude or latitude", quoted(&fibre.id));
                faults.add(format!("physical.links[{at}].geometry[{point}]"), message);
            }
        }
        for (at, (group, stretch)) in spec.risk_groups.iter().zip(&self.stretches).enumerate() {
            let Some(Stretch { from_km, to_km }) = *stretch else { continue };
            if group.fibres.is_empty() || !(0.0 <= from_km && from_km <= to_km && to_km.is_finite()) {
                let message = format!(
                    "the stretch of risk group {} needs a fibre to lie along, and km that rise from 0 or more",
                    quoted(&group.id)
                );
                faults.add(format!("risk_groups[{at}].stretch"), message);
            }
        }
        Ok(())
    }
}

impl Physical {
    /// The fibre's geometry, turned to run from `a` to `b`, and drawn on to those sites if they have coordinates.
    fn course(&self, fibre: usize) -> Vec<Position> {
        let Fibre { a, b, .. } = self.fibres[fibre];
        let (a, b) = (self.sites[a.0].position(), self.sites[b.0].position());
        let mut geometry = self.geography.geometry(fibre).to_vec();
        if let [first, .., last] = geometry[..] {
            let is_on_globe = [Some(first), Some(last), a, b].into_iter().flatten().all(|at| Surface::Globe.holds(at));
            let surface = if is_on_globe { Surface::Globe } else { Surface::Plane };
            let gap = |site: Option<Position>, end| site.map_or(0.0, |site| surface.distance_km(site, end));
            if gap(a, last) + gap(b, first) < gap(a, first) + gap(b, last) {
                geometry.reverse();
            }
        }
        if geometry.len() < 2 && (a.is_none() || b.is_none()) {
            return Vec::new();
        }
        let mut course: Vec<Position> = a.into_iter().chain(geometry).chain(b).collect();
        course.dedup();
        course
    }

    /// Gives each fibre that has a geometry and no length that of its course, if that is on the globe.
    pub(super) fn measure_courses(&mut self) {
        for at in 0..self.geography.geometries.len() {
            if self.fibres[at].length_km.is_none() && !self.geography.geometry(at).is_empty() {
                let course = self.course(at);
                if !course.is_empty() && course.iter().all(|&position| Surface::Globe.holds(position)) {
                    self.fibres[at].length_km = Some(Surface::Globe.length_km(&course));
                }
            }
        }
    }
}

impl Network {
    /// The geometry of its fibres as it was given, and the stretches that they share.
    pub fn geography(&self) -> &Geography {
        &self.physical.geography
    }

    /// The places that a fibre runs through, from `a` to `b`. Empty if that is not known, or the id is out of range.
    pub fn course(&self, fibre: FibreId) -> Vec<Position> {
        if fibre.0 < self.fibres().len() { self.physical.course(fibre.0) } else { Vec::new() }
    }

    /// By site: its coordinates, or else the end of a fibre's geometry there.
    pub(crate) fn site_positions(&self) -> Vec<Option<Position>> {
        let mut positions: Vec<Option<Position>> = self.sites().iter().map(Site::position).collect();
        for (at, fibre) in self.fibres().iter().enumerate() {
            let is_unplaced = |site: SiteId| positions[site.0].is_none();
            if is_unplaced(fibre.a) || is_unplaced(fibre.b) {
                let course = self.course(FibreId(at));
                positions[fibre.a.0] = positions[fibre.a.0].or(course.first().copied());
                positions[fibre.b.0] = positions[fibre.b.0].or(course.last().copied());
            }
        }
        positions
    }

    /// The risk groups that stand for shared stretches.
    pub fn corridors(&self) -> impl Iterator<Item = (GroupId, Stretch)> {
        self.geography().stretches.iter().enumerate().filter_map(|(at, stretch)| Some((GroupId(at), (*stretch)?)))
    }

    /// Refuses a cut rate or a repair time above that which a corridor was priced with. It would raise every risk but the worst.
    pub(super) fn require_corridors_priced_for(&self, model: &FailureModel) -> Result<()> {
        for (group, _) in self.corridors() {
            let corridor = &self[group];
            if let Some((priced, asked)) = corridor.failure.mttr_hours.zip(model.mttr_hours)
                && priced < asked
                && corridor.fibres.iter().any(|&fibre| self[fibre].failure.takes_default_repair_time())
            {
                let message = format!(
                    "{} was priced at a shorter repair time than {asked} hours: find the corridors again, from the map",
                    quoted(&corridor.id)
                );
                return Err(Error::invalid("failure_model.mttr_hours", message));
            }
        }
        let Some(rate) = model.cuts_per_km_year else { return Ok(()) };
        for (group, stretch) in self.corridors() {
            let failure = &self[group].failure;
            let own_repair =
                FailureData { mttr_hours: failure.repair_hours(model.mttr_hours), ..FailureData::default() };
            let by_rate =
                FailureModel { fibre_unavailability: None, ..*model }.of_fibre(&own_repair, Some(stretch.km()));
            // A hundredth allows for a file whose figures were rounded.
            if failure.resolve(model.mttr_hours).zip(by_rate).is_some_and(|(priced, by_rate)| priced < 0.99 * by_rate) {
                let name = quoted(&self[group].id);
                let message =
                    format!("{name} was priced at a lower rate than {rate}: find the corridors again, from the map");
                return Err(Error::invalid("failure_model.cuts_per_km_year", message));
            }
        }
        Ok(())
    }

    /// The same network with more risk groups, and with other failure data for some fibres.
    pub(crate) fn with_more_groups(
        &self,
        groups: Vec<(RiskGroupSpec, Option<Stretch>)>,
        fibres: &[(FibreId, FailureData)],
    ) -> Result<Self> {
        let (mut spec, mut details) = self.describe();
        details.geography.stretches.resize(spec.risk_groups.len(), None);
        for (group, stretch) in groups {
            spec.risk_groups.push(group);
            details.geography.stretches.push(stretch);
        }
        fibres.iter().for_each(|&(fibre, failure)| spec.fibres[fibre.0].failure = failure);
        Self::with_details(&spec, &details)
    }
}
