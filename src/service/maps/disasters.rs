//! `FindDisasters`.

use super::corridors::surface;
use super::costs::{Costs, Modelled};
use crate::api as pb;
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::formats::{self, EventReading};
use crate::maps::{self, CutSearch, Disk, Event, Exposure, MappedNetwork, Shape, Uniform};
use crate::model::{FailureModel, GroupId, Network};
use crate::service::calls::assumptions::of_peak_rates;
use crate::service::networks::codec::{decode_position, encode_position};
use crate::service::{CallError, Computation, Context, codec, decode_fields, encode_network, encode_notices};

impl Computation for pb::FindDisastersRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        decode_fields! {
            let network = context.network("network", &self.network, &self.failure_model);
            let model = codec::failure_model(&self.failure_model);
            let control = context.budget(self.time_budget_seconds);
            let search = self.cut_search();
            let accuracy = codec::accuracy(&self.accuracy);
        }
        context.require_write_if(self.store)?;
        let model = network.failure_model(&model);
        let listed = self.max_listed.map_or(usize::MAX, |most| most as usize);

        let mut response = pb::FindDisastersResponse::default();
        let mut mapped = MappedNetwork::new(&network);
        let exposure = self.expose(&mut mapped, &model, &mut response, &control)?;
        // The map holds memory, and from here on only the questions about disks of a radius need it.
        let mut mapped = self.radius_km.is_some().then_some(mapped);

        if let Some(radius_km) = self.radius_km
            && let Some(mapped) = &mut mapped
        {
            let disks = mapped.worst_disks(search.surface, radius_km, &control)?;
            add_disks(&mut response, &network, &disks, listed, &control)?;
            context.assume(of_peak_rates(&network, "the traffic that a disk cuts off"));
        }
        if let Some(exposure) = &exposure {
            let before = Modelled { network: &network, model: &model };
            let after = Modelled { network: &exposure.network, model: &model };
            add_risk_groups(&mut response, exposure, &Costs::of(before, after, accuracy, &control)?, listed);
            response.stored = context.store_if(self.store, &exposure.network, &self.network)?;
        }
        if let Some(mut mapped) = mapped
            && let Some(smallest) = mapped.smallest_cut(&search, &control)?
        {
            response.smallest_cut = Some(encode_disk(&network, &smallest.disk));
            response.smallest_cut_lower_km = smallest.lower_km;
        }

        let result = exposure.as_ref().map_or(&**network, |exposure| &exposure.network);
        response.network = (!self.omit_network).then(|| encode_network(result));
        Ok(response)
    }
}

/// Counts all the disks, and lists the worst.
fn add_disks(
    response: &mut pb::FindDisastersResponse,
    network: &Network,
    disks: &[Disk],
    listed: usize,
    control: &Control,
) -> Result<()> {
    response.group_count = maps::count_fibre_groups(disks, control)? as u32;
    response.disk_count = disks.len() as u32;
    response.cutting_count = disks.iter().filter(|disk| disk.damage.lost_routers() > 0).count() as u32;
    response.splitting_count = disks.iter().filter(|disk| !disk.damage.cut_off.is_empty()).count() as u32;

    let names: usize = disks.iter().take(listed).map(names_in).sum();
    let _lease = control.memory().lease(names * sizes::messages::NAME)?;
    response.disks = disks.iter().take(listed).map(|disk| encode_disk(network, disk)).collect();
    Ok(())
}

/// Lists the risk groups that the disasters became, the costliest first.
fn add_risk_groups(response: &mut pb::FindDisastersResponse, exposure: &Exposure, costs: &Costs, listed: usize) {
    let mut ranked = exposure.groups.clone();
    ranked.sort_by(|&one, &other| costs.saving(other).total_cmp(&costs.saving(one)));
    response.hazards =
        ranked.into_iter().take(listed).map(|group| encode_group(&exposure.network, group, costs)).collect();
    response.before = Some(costs.before.into());
    response.unreliability = Some(costs.after.into());
    response.added_count = exposure.groups.len() as u32;
    response.warnings = exposure.warnings.clone();
}

impl pb::FindDisastersRequest {
    fn has_events(&self) -> bool {
        !self.events.is_empty() || !self.event_content.is_empty()
    }

    /// Also refuses fields that lack the others which they need.
    fn cut_search(&self) -> Result<CutSearch> {
        if self.radius_km.is_none() && (self.rate_per_km2_year.is_some() || !self.has_events()) {
            return Err(Error::invalid("radius_km", "give the radius of a disaster, or events with their own"));
        }
        if self.store && !self.has_events() && self.rate_per_km2_year.is_none() {
            return Err(Error::invalid(
                "store",
                "only events or a uniform rate give risk groups a probability to store",
            ));
        }
        let usual = CutSearch::default();
        let search = CutSearch {
            surface: surface(self.planar),
            clearance_km: self.clearance_km.unwrap_or(usual.clearance_km),
            lost_routers: self.lost_routers.map_or(usual.lost_routers, |count| count as usize),
        };
        search.check().map(|()| search)
    }

    /// The network with the events and the uniform rate as risk groups, if there are any.
    fn expose(
        &self,
        mapped: &mut MappedNetwork<'_>,
        model: &FailureModel,
        response: &mut pb::FindDisastersResponse,
        control: &Control,
    ) -> Result<Option<Exposure>> {
        let surface = surface(self.planar);
        let repair_hours = self.repair_hours.or(model.mttr_hours);

        // The events, from the request and from its file.
        let mut events: Vec<Event> = self.events.iter().map(|event| decode_event(event, repair_hours)).collect();
        if !self.event_content.is_empty() {
            let reading = formats::read_events(&self.event_content, surface, repair_hours, control);
            let EventReading { events: read, notices } = reading.map_err(|error| error.under("event_content"))?;
            events.extend(read);
            response.event_notices = encode_notices(&notices);
        }
        let known = self.has_events().then(|| mapped.add_events(surface, &events, control)).transpose()?;

        // The uniform rate comes on top of them.
        let Some((rate, radius_km)) = self.rate_per_km2_year.zip(self.radius_km) else { return Ok(known) };
        let hours = repair_hours
            .ok_or_else(|| Error::invalid("repair_hours", "a uniform rate needs the time to repair a disaster"))?;
        let usual = Uniform::new(radius_km, rate, hours);
        let uniform =
            Uniform { surface, max_groups: self.max_groups.map_or(usual.max_groups, |most| most as usize), ..usual };
        let mut all = mapped.add_uniform(known.as_ref(), &uniform, control)?;
        if let Some(known) = known {
            all.groups.extend(known.groups);
            all.warnings.extend(known.warnings);
        }
        response
            .assumptions
            .push("the areas from which a disaster hits each set are as measured on a fine grid".into());
        Ok(Some(all))
    }
}

/// A missing number becomes one that is refused.
fn decode_event(event: &pb::Event, repair_hours: Option<f64>) -> Event {
    let pb::Event { id, circles, polygons, rate_per_year, mttr_hours } = event;
    let circle = |&pb::Circle { centre, radius_km }| {
        Shape::Circle(decode_position(centre.unwrap_or_default()), radius_km.unwrap_or(f64::NAN))
    };
    let ring = |ring: &pb::Ring| ring.points.iter().copied().map(decode_position).collect();
    let polygon = |polygon: &pb::Polygon| Shape::Polygon(polygon.rings.iter().map(ring).collect());
    Event {
        id: id.clone(),
        shapes: circles.iter().map(circle).chain(polygons.iter().map(polygon)).collect(),
        rate_per_year: rate_per_year.unwrap_or(f64::NAN),
        mttr_hours: mttr_hours.or(repair_hours).unwrap_or(f64::NAN),
    }
}

fn names_in(disk: &Disk) -> usize {
    disk.fibres.len() + disk.sites.len() + disk.damage.dropped_links.len() + disk.damage.lost_routers()
}

fn encode_disk(network: &Network, disk: &Disk) -> pb::Disk {
    pb::Disk {
        centre: Some(encode_position(disk.centre)),
        radius_km: disk.radius_km,
        fibres: network.fibre_names(&disk.fibres),
        sites: network.site_names(&disk.sites),
        dropped_links: codec::link_names(network, &disk.damage.dropped_links),
        destroyed_routers: codec::router_names(network, &disk.damage.destroyed),
        cut_off_routers: codec::router_names(network, &disk.damage.cut_off),
        is_cut: disk.damage.lost_routers() > 0,
        lost_rate: disk.lost_rate,
    }
}

fn encode_group(network: &Network, group: GroupId, costs: &Costs) -> pb::Hazard {
    pb::Hazard {
        id: network.groups[group].id.clone(),
        fibres: network.fibre_names(&network.groups[group].fibres),
        sites: network.site_names(&network.groups[group].sites),
        unavailability: network.groups[group].failure.unavailability.unwrap_or_default(),
        saved_minutes_per_year: costs.minutes(group),
    }
}
