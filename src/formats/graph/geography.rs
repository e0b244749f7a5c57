//! Tells degrees from pixels, and measures fibres that have no length.

use std::collections::HashMap;

use crate::formats::log::Log;
use crate::network::{FibreSpec, NetworkSpec, Site};

/// The mean radius of the Earth.
const EARTH_RADIUS_KM: f64 = 6371.0088;

/// What a file says of its coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coordinates {
    /// They are named longitude and latitude.
    #[default]
    Degrees,
    /// The format means them as degrees, but some of its files hold pixels.
    UsuallyDegrees,
    /// They are x and y, which count as degrees only if the file's lengths bear that out.
    Unstated,
    Pixels,
}

/// Drops coordinates that are not places on Earth.
pub(super) fn vet(spec: &mut NetworkSpec, coordinates: Coordinates, log: &mut Log) {
    let points: Vec<_> = spec.sites.iter().filter_map(position).collect();
    let in_range = points.iter().copied().all(is_on_globe);
    let are_degrees = match coordinates {
        _ if points.is_empty() => true,
        Coordinates::Degrees => in_range,
        Coordinates::UsuallyDegrees => in_range && points.iter().any(|(x, y)| x.fract() != 0.0 || y.fract() != 0.0),
        Coordinates::Unstated => in_range && lengths_fit(spec),
        Coordinates::Pixels => false,
    };
    if !are_degrees {
        log.warn("the coordinates are pixels, or cannot be told to be longitude and latitude, and were dropped");
    } else if coordinates != Coordinates::Degrees && !points.is_empty() {
        log.warn("the coordinates were read as longitude and latitude, which the file does not state");
    }
    let zero_is_filler = points.iter().filter(|&&point| point == (0.0, 0.0)).count() > 1;
    for site in spec.sites.iter_mut().filter(|site| site.longitude.is_some() || site.latitude.is_some()) {
        match position(site) {
            _ if !are_degrees => {}
            None => log.warn_of("a longitude or latitude without the other was dropped", &site.id),
            Some((0.0, 0.0)) if zero_is_filler => log.warn_of("coordinates of 0, 0 were read as missing", &site.id),
            Some((0.0, 0.0)) => {
                log.warn_of("coordinates of 0, 0 were kept, though they may stand for missing ones", &site.id);
                continue;
            }
            Some(_) => continue,
        }
        (site.longitude, site.latitude) = (None, None);
    }
}

/// Gives each fibre without a length the distance between its ends, where both have coordinates.
pub fn fill_lengths(spec: &mut NetworkSpec, log: &mut Log) {
    let positions = positions(&spec.sites);
    for fibre in &mut spec.fibres {
        if fibre.length_km.is_none() {
            fibre.length_km = span_km(fibre, &positions);
            if fibre.length_km.is_some() {
                log.warn_of(
                    "great-circle distances, which real fibre exceeds, stand in for missing lengths",
                    &fibre.id,
                );
            }
        }
        match fibre.length_km {
            _ if fibre.failure.is_given() => {}
            None => log.warn_of(
                "fibres have no length, coordinates or failure data, so they need a p or a default length",
                &fibre.id,
            ),
            Some(0.0) => log.warn_of("fibres have a length of 0, so no cut rate makes them fail", &fibre.id),
            Some(_) => {}
        }
    }
}

/// Whether most stated lengths are near the distance between the ends, as that of a real fibre is.
fn lengths_fit(spec: &NetworkSpec) -> bool {
    let positions = positions(&spec.sites);
    let detour = |fibre: &FibreSpec| Some(fibre.length_km? / span_km(fibre, &positions)?);
    let detours: Vec<f64> = spec.fibres.iter().filter_map(detour).collect();
    2 * detours.iter().filter(|detour| (0.8..=2.5).contains(*detour)).count() > detours.len()
}

fn is_on_globe((x, y): (f64, f64)) -> bool {
    x.abs() <= 180.0 && y.abs() <= 90.0
}

fn position(site: &Site) -> Option<(f64, f64)> {
    site.longitude.zip(site.latitude)
}

fn positions(sites: &[Site]) -> HashMap<&str, (f64, f64)> {
    sites.iter().filter_map(|site| Some((site.id.as_str(), position(site)?))).collect()
}

/// The great-circle distance between a fibre's ends, by the haversine formula.
fn span_km(fibre: &FibreSpec, positions: &HashMap<&str, (f64, f64)>) -> Option<f64> {
    let (&(x1, y1), &(x2, y2)) = (positions.get(fibre.a.as_str())?, positions.get(fibre.b.as_str())?);
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let sum = haversine(y2 - y1) + y1.to_radians().cos() * y2.to_radians().cos() * haversine(x2 - x1);
    Some(2.0 * EARTH_RADIUS_KM * sum.clamp(0.0, 1.0).sqrt().asin())
}
