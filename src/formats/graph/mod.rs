//! The steps that all other tools' graphs share: naming, merging directions, coordinates and layers.

mod attributes;
mod draft;
mod geography;
mod layers;
mod naming;
mod pairing;

pub(super) use attributes::Attributes;
pub(super) use draft::{Built, Draft, Edge, Node};
pub(super) use geography::{Coordinates, fill_lengths};
pub(super) use layers::{Layer, Stack, Support};
pub(super) use naming::Names;
