//! The failure model that a network keeps, and how a request's overrides it.

use super::failure::is_amount;
use super::{FailureData, FailureModel, Network, Probability, Router, check_repair_sigma};
use crate::error::{Faults, Result};

/// A whole failure model, by its fields as they were given. Callers build [`FailureModel`] in full, so that cannot gain
/// the fields about routers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SavedModel {
    pub fibre_unavailability: Option<f64>,
    pub node_unavailability: Option<f64>,
    pub cuts_per_km_year: Option<f64>,
    pub mttr_hours: Option<f64>,
    pub default_length_km: Option<f64>,
    pub routers: RouterModel,
    /// That of lognormal repair times.
    pub repair_sigma: Option<f64>,
}

/// What a failure model says of routers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RouterModel {
    /// Replaces every router's own.
    pub unavailability: Option<f64>,
    /// The repair time of one that has none of its own.
    pub mttr_hours: Option<f64>,
}

impl SavedModel {
    /// Each field under its key in a file.
    pub fn fields_mut(&mut self) -> [(&'static str, &mut Option<f64>); 8] {
        let Self {
            fibre_unavailability,
            node_unavailability,
            cuts_per_km_year,
            mttr_hours,
            default_length_km,
            routers,
            repair_sigma,
        } = self;
        let RouterModel { unavailability: router_unavailability, mttr_hours: router_mttr_hours } = routers;
        [
            ("fibre_unavailability", fibre_unavailability),
            ("node_unavailability", node_unavailability),
            ("cuts_per_km_year", cuts_per_km_year),
            ("mttr_hours", mttr_hours),
            ("default_length_km", default_length_km),
            ("router_unavailability", router_unavailability),
            ("router_mttr_hours", router_mttr_hours),
            ("repair_sigma", repair_sigma),
        ]
    }

    /// Takes each field that `chosen` has in place of its own.
    pub fn put(&mut self, mut chosen: Self) {
        for ((_, own), (_, chosen)) in self.fields_mut().into_iter().zip(chosen.fields_mut()) {
            *own = chosen.or(*own);
        }
    }

    /// The fields that it has, likewise.
    pub fn given(mut self) -> Vec<(&'static str, f64)> {
        self.fields_mut().into_iter().filter_map(|(key, value)| Some((key, (*value)?))).collect()
    }

    /// The faults are placed in the field `failure_model`.
    pub fn check(&self) -> Result<()> {
        let Self {
            fibre_unavailability,
            node_unavailability,
            cuts_per_km_year,
            mttr_hours,
            default_length_km,
            routers,
            repair_sigma,
        } = *self;
        let mut faults = Faults::default();
        for (field, value) in [
            ("fibre_unavailability", fibre_unavailability),
            ("node_unavailability", node_unavailability),
            ("router_unavailability", routers.unavailability),
        ] {
            if let Some(value) = value {
                faults.gather(Probability::new(&format!("failure_model.{field}"), value));
            }
        }
        faults.gather(
            FailureModel { cuts_per_km_year, mttr_hours, default_length_km, ..FailureModel::default() }.check(),
        );
        if let Some(hours) = routers.mttr_hours.filter(|hours| !is_amount(*hours)) {
            faults.add("failure_model.router_mttr_hours", format!("{hours} is not a number of 0 or more"));
        }
        if let Some(Err(problem)) = repair_sigma.map(check_repair_sigma) {
            faults.add("failure_model.repair_sigma", problem);
        }
        faults.finish()
    }

    /// All but its fields about routers. It must have been checked.
    pub fn without_routers(&self) -> FailureModel {
        let probability = |value: Option<f64>| Probability::new("", value?).ok();
        FailureModel {
            fibre_unavailability: probability(self.fibre_unavailability),
            node_unavailability: probability(self.node_unavailability),
            cuts_per_km_year: self.cuts_per_km_year,
            mttr_hours: self.mttr_hours,
            default_length_km: self.default_length_km,
        }
    }
}

impl Network {
    /// The failure model that a question with `asked` is answered under: each field from that, or else from the one that
    /// this network keeps.
    pub fn failure_model(&self, asked: &FailureModel) -> FailureModel {
        let saved = self.saved_model.without_routers();
        FailureModel {
            fibre_unavailability: asked.fibre_unavailability.or(saved.fibre_unavailability),
            node_unavailability: asked.node_unavailability.or(saved.node_unavailability),
            cuts_per_km_year: asked.cuts_per_km_year.or(saved.cuts_per_km_year),
            mttr_hours: asked.mttr_hours.or(saved.mttr_hours),
            default_length_km: asked.default_length_km.or(saved.default_length_km),
        }
    }

    /// The same for routers.
    pub(crate) fn router_model(&self) -> RouterModel {
        RouterModel {
            unavailability: self.asked_of_routers.unavailability.or(self.saved_model.routers.unavailability),
            mttr_hours: self.asked_of_routers.mttr_hours.or(self.saved_model.routers.mttr_hours),
        }
    }

    /// The same network with what the failure model says of routers written into each, so that it holds for no other.
    pub(crate) fn with_router_model_written_in(&self) -> Self {
        let model = self.router_model();
        let written_in = |router: &Router| {
            let failure = match model.unavailability {
                Some(unavailability) => FailureData::unavailable(unavailability),
                None if router.failure.takes_default_repair_time() => {
                    FailureData { mttr_hours: model.mttr_hours, ..router.failure }
                }
                None => router.failure,
            };
            Router { failure, ..router.clone() }
        };
        Self {
            routers: self.routers.iter().map(written_in).collect(),
            saved_model: SavedModel { routers: RouterModel::default(), ..self.saved_model },
            asked_of_routers: RouterModel::default(),
            ..self.clone()
        }
    }

    /// The same network for one question, with what that says of routers. It is not written or stored with the network.
    pub(crate) fn asking_of_routers(&self, asked: RouterModel) -> Self {
        Self { asked_of_routers: asked, ..self.clone() }
    }
}
