//! The kinds of risk, and how each is read from the network's records.

use std::ops::Deref;

use crate::model::{
    FailureData, FailureModel, FibreId, GroupId, Id, LinkId, Network, Probability, RouterId, RouterModel, SiteId,
};

/// Something that fails independently of everything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Risk {
    /// A fibre.
    Fibre(FibreId),
    /// A site.
    Site(SiteId),
    /// A risk group. Past the network's own groups, a router or a logical link: see [`Risk::of_router`] and [`Risk::of_link`].
    Group(GroupId),
}

/// What sort of thing a risk is. Callers match [`Risk`] in full, so a further kind gets a variant here alone, and is
/// numbered as a `Risk::Group` past the network's own groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RiskKind {
    Fibre,
    Site,
    Group,
    Router,
    /// A logical link's own ports and optics.
    Link,
}

/// What a network says of one risk.
pub(crate) struct RiskRecord<'a> {
    pub kind: RiskKind,
    /// Among those of its kind.
    pub position: usize,
    pub id: &'a str,
    pub failure: &'a FailureData,
    /// The fibres and sites that it takes down. Routers and links know their own groups.
    pub fibres: Members<'a, FibreId>,
    pub sites: Members<'a, SiteId>,
    length_km: Option<f64>,
    /// What the network's failure model says of it, if it is a router.
    router_model: RouterModel,
}

/// A list of the network's, or just the risk itself.
pub(crate) enum Members<'a, T> {
    Listed(&'a [T]),
    Itself(T),
}

impl<T> Deref for Members<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Listed(members) => members,
            Self::Itself(only) => std::slice::from_ref(only),
        }
    }
}

impl RiskKind {
    /// What a message calls one.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Fibre => "fibre",
            Self::Site => "node",
            Self::Group => "risk group",
            Self::Router => "router",
            Self::Link => "logical link",
        }
    }

    /// Where a network file lists them.
    pub(crate) fn path(self) -> &'static str {
        match self {
            Self::Fibre => "physical.links",
            Self::Site => "physical.nodes",
            Self::Group => "risk_groups",
            Self::Router => "logical.nodes",
            Self::Link => "logical.links",
        }
    }

    /// Whether it is part of the logical layer.
    pub(crate) fn is_equipment(self) -> bool {
        matches!(self, Self::Router | Self::Link)
    }
}

impl Risk {
    /// Every risk of a network, whether it can fail or not: its fibres, then its sites, then the rest.
    pub(crate) fn every(network: &Network) -> impl Iterator<Item = Self> + use<> {
        let fibres = (0..network.fibres.len()).map(|at| Self::Fibre(FibreId(at)));
        let sites = (0..network.sites.len()).map(|at| Self::Site(SiteId(at)));
        // With one layer, each link is its fibre.
        let links = if network.is_layered() { network.links.len() } else { 0 };
        let rest = (0..network.groups.len() + network.routers.len() + links).map(|at| Self::Group(GroupId(at)));
        fibres.chain(sites).chain(rest)
    }

    /// The failure of a router by itself. It holds only for `network`, and for others with as many groups.
    pub fn of_router(network: &Network, router: RouterId) -> Self {
        Self::Group(GroupId(network.groups.len().saturating_add(router.0)))
    }

    /// The same for a logical link's own ports and optics.
    pub fn of_link(network: &Network, link: LinkId) -> Self {
        Self::Group(GroupId((network.groups.len() + network.routers.len()).saturating_add(link.0)))
    }

    /// The router that it is, if it is one.
    pub fn as_router(self, network: &Network) -> Option<RouterId> {
        self.position_as(RiskKind::Router, network).map(RouterId)
    }

    /// The logical link that it is, if it is one.
    pub fn as_link(self, network: &Network) -> Option<LinkId> {
        self.position_as(RiskKind::Link, network).map(LinkId)
    }

    /// The risk group that it is, if it is really one.
    pub(crate) fn as_group(self, network: &Network) -> Option<GroupId> {
        self.position_as(RiskKind::Group, network).map(GroupId)
    }

    fn position_as(self, kind: RiskKind, network: &Network) -> Option<usize> {
        self.record(network).filter(|record| record.kind == kind).map(|record| record.position)
    }

    /// What `network` says of it, if it has it.
    pub(crate) fn record<'a>(self, network: &'a Network) -> Option<RiskRecord<'a>> {
        let bare = |kind, position, id: &'a String, failure| RiskRecord {
            kind,
            position,
            id,
            failure,
            fibres: Members::Listed(&[]),
            sites: Members::Listed(&[]),
            length_km: None,
            router_model: RouterModel::default(),
        };
        Some(match self {
            Self::Fibre(id) => {
                let fibre = network.fibres.get(id.0)?;
                let record = bare(RiskKind::Fibre, id.0, &fibre.id, &fibre.failure);
                RiskRecord { fibres: Members::Itself(id), length_km: fibre.length_km, ..record }
            }
            Self::Site(id) => {
                let site = network.sites.get(id.0)?;
                RiskRecord { sites: Members::Itself(id), ..bare(RiskKind::Site, id.0, &site.id, &site.failure) }
            }
            Self::Group(id) if id.0 >= network.groups.len() + network.routers.len() => {
                let position = id.0 - network.groups.len() - network.routers.len();
                let link = network.links.get(position)?;
                bare(RiskKind::Link, position, &link.id, &link.failure)
            }
            Self::Group(id) if id.0 >= network.groups.len() => {
                let position = id.0 - network.groups.len();
                let router = &network.routers[position];
                RiskRecord {
                    router_model: network.router_model(),
                    ..bare(RiskKind::Router, position, &router.id, &router.failure)
                }
            }
            Self::Group(id) => {
                let group = &network.groups[id];
                let record = bare(RiskKind::Group, id.0, &group.id, &group.failure);
                RiskRecord { fibres: Members::Listed(&group.fibres), sites: Members::Listed(&group.sites), ..record }
            }
        })
    }

    /// Its id in `network`; empty if that has no such risk.
    pub fn name(self, network: &Network) -> &str {
        self.record(network).map_or("", |record| record.id)
    }

    /// Its repair time, if known.
    pub fn repair_hours(self, network: &Network, model: &FailureModel) -> Option<f64> {
        self.record(network)?.repair_hours(&network.failure_model(model))
    }
}

impl Id for Risk {
    fn is_in(self, network: &Network) -> bool {
        self.record(network).is_some()
    }
}

impl RiskRecord<'_> {
    /// Whether it counts under `model`. A site, a router or a link needs failure data to. Any other risk that has none is a fault.
    pub(crate) fn can_fail(&self, model: &FailureModel) -> bool {
        match self.kind {
            RiskKind::Site | RiskKind::Router | RiskKind::Link => self.failure.is_given() || self.is_replaced(model),
            RiskKind::Fibre | RiskKind::Group => true,
        }
    }

    pub(super) fn is_replaced(&self, model: &FailureModel) -> bool {
        self.replacement(model).is_some()
    }

    /// The unavailability that the model gives all of its kind, in place of their own.
    fn replacement(&self, model: &FailureModel) -> Option<f64> {
        match self.kind {
            RiskKind::Fibre => model.fibre_unavailability.map(Probability::get),
            RiskKind::Site => model.node_unavailability.map(Probability::get),
            RiskKind::Router => self.router_model.unavailability,
            RiskKind::Group | RiskKind::Link => None,
        }
    }

    pub(crate) fn repair_hours(&self, model: &FailureModel) -> Option<f64> {
        self.failure.repair_hours(self.default_repair_hours(model))
    }

    fn default_repair_hours(&self, model: &FailureModel) -> Option<f64> {
        self.router_model.mttr_hours.or(model.mttr_hours)
    }

    /// The share of the time that it is down, if there is enough to tell.
    pub(crate) fn unavailability(&self, model: &FailureModel) -> Option<f64> {
        if self.kind == RiskKind::Fibre {
            return model.of_fibre(self.failure, self.length_km);
        }
        self.replacement(model).or_else(|| self.failure.resolve(self.default_repair_hours(model)))
    }

    /// How often the model's cut rate alone makes it fail in a year.
    pub(super) fn cuts_per_year(&self, model: &FailureModel) -> Option<f64> {
        if self.kind != RiskKind::Fibre {
            return None;
        }
        Some(model.cuts_per_km_year? * self.length_km.or(model.default_length_km)?)
    }
}
