//! A network as its author wrote it: by name, and not yet checked.

use std::mem::take;

use super::{
    Bundle, DemandSpec, Equipment, FailureData, Fibre, Link, Network, RiskGroup, Router, SavedModel, Site, Timeline,
    Traffic,
};
use crate::budget::checkpoint;
use crate::error::Result;

pub(crate) type NamedFibre = Fibre<String>;
pub(crate) type NamedGroup = RiskGroup<String, String, Equipment>;
pub(crate) type NamedRouter = Router<String>;
pub(crate) type NamedLink = Link<String, String>;

/// What a file or a request says. [`Network::checked`] takes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NamedNetwork {
    /// A label for people.
    pub name: String,
    pub sites: Vec<Site>,
    pub fibres: Vec<NamedFibre>,
    pub risk_groups: Vec<NamedGroup>,
    /// Without one, each fibre is its own logical link.
    pub logical: Option<NamedLayer>,
    pub demands: Vec<DemandSpec>,
    pub timeline: Option<Timeline>,
    pub failure_model: SavedModel,
}

/// The upper layer.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NamedLayer {
    /// One that a link names but this list lacks stands at the site of the same name.
    pub routers: Vec<NamedRouter>,
    pub links: Vec<NamedLink>,
    pub bundles: Vec<Bundle<String>>,
}

/// A physical link by name, with what can be said of it before it is built.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FibreSpec {
    /// Unique among fibres.
    pub id: String,
    /// The site at one end.
    pub a: String,
    /// The site at the other end.
    pub b: String,
    /// Its length.
    pub length_km: Option<f64>,
    /// How it fails.
    pub failure: FailureData,
}

impl NamedNetwork {
    /// Takes out its ratings and demands.
    pub fn take_traffic(&mut self) -> Traffic {
        let links = self.logical.iter_mut().flat_map(|layer| &mut layer.links);
        Traffic {
            fibres: self.fibres.iter_mut().map(|fibre| take(&mut fibre.rating)).collect(),
            links: links.map(|link| take(&mut link.rating)).collect(),
            demands: take(&mut self.demands),
            timeline: self.timeline.take(),
        }
    }
}

impl FibreSpec {
    /// A fibre with ends and nothing else.
    pub fn between(id: impl Into<String>, a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { id: id.into(), a: a.into(), b: b.into(), ..Self::default() }
    }

    pub(crate) fn to_record(&self) -> NamedFibre {
        let Self { id, a, b, length_km, failure } = self;
        NamedFibre { length_km: *length_km, failure: *failure, ..NamedFibre::between(id, a, b) }
    }
}

impl Network {
    /// The whole network by name.
    pub(crate) fn by_name(&self) -> NamedNetwork {
        let groups = self.groups.iter().zip(self.equipment_by_group());
        NamedNetwork {
            failure_model: self.saved_model,
            name: self.name.clone(),
            sites: self.sites.to_vec(),
            fibres: self.fibres.iter().map(|fibre| self.fibre_by_name(fibre)).collect(),
            risk_groups: groups.map(|(group, equipment)| self.group_by_name(group, equipment)).collect(),
            logical: self.layered.then(|| self.layer_by_name()),
            demands: self.demands.iter().map(|demand| self.demand_by_name(demand)).collect(),
            timeline: self.stated_timeline(),
        }
    }

    /// The same network, checked again once `change` has added to it. Its demands are kept as they are, so the change must
    /// leave its routers and links in their places.
    pub(crate) fn extended(&self, change: impl FnOnce(&mut NamedNetwork)) -> Result<Self> {
        let mut named = self.with_trusted_demands([]).by_name();
        change(&mut named);
        Ok(Self::checked(named)?.with_demands_of(self).asking_of_routers(self.asked_of_routers))
    }

    fn fibre_by_name(&self, fibre: &Fibre) -> NamedFibre {
        checkpoint();
        fibre.clone().ending_at(self.sites[fibre.a].id.clone(), self.sites[fibre.b].id.clone())
    }

    fn group_by_name(&self, group: &RiskGroup, equipment: Equipment) -> NamedGroup {
        group.holding(self.fibre_names(&group.fibres), self.site_names(&group.sites), equipment)
    }

    fn layer_by_name(&self) -> NamedLayer {
        let router =
            |router: &Router| Router { groups: Vec::new(), ..router.standing_at(self.sites[router.site].id.clone()) };
        let link = |link: &Link| {
            let ends = [link.a, link.b].map(|end| self.routers[end].id.clone());
            let recovery = link.recovery.map(|route| self.fibre_names(route));
            Link { groups: Vec::new(), ..link.rerouted(ends, self.fibre_names(&link.route), recovery) }
        };
        let bundle = |Bundle { id, links, min_links }: &Bundle| {
            Bundle::new(id, links.iter().map(|&link| self.links[link].id.clone()).collect(), *min_links)
        };
        NamedLayer {
            routers: self.routers.iter().map(router).collect(),
            links: self.links.iter().map(link).collect(),
            bundles: self.bundles.iter().map(bundle).collect(),
        }
    }
}
