//! What 0.2.0 added to a network, in lists beside its spec, and the way from both to the model and back.

use super::equipment::EquipmentDetails;
use super::{LogicalSpec, NetworkSpec};
use crate::error::{Faults, Result, both};
use crate::geometry::Position;
use crate::model::{Bundle, Geometry, NamedLayer, Network, Recovery, Stretch, Traffic};

/// What a network says, by name, beyond its [`NetworkSpec`].
///
/// ```
/// use crosscut::network::{BackupRoute, Details, FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, Site};
///
/// let link = LinkSpec { route: vec!["north".into()], ..LinkSpec::between("l1", "A", "B") };
/// let spec = NetworkSpec {
///     sites: ["A", "B"].map(Site::named).into(),
///     fibres: ["north", "south"].map(|id| FibreSpec::between(id, "A", "B")).into(),
///     logical: Some(LogicalSpec { routers: Vec::new(), links: vec![link] }),
///     ..NetworkSpec::default()
/// };
/// let mut details = Details::default();
/// details.link_mut(0).backup_routes.push(BackupRoute::over(vec!["south".into()]));
/// let network = Network::with_details(&spec, &details)?;
/// assert_eq!(crosscut::reliability::min_cut(&network, &[], &Default::default())?, Some(2));
/// # Ok::<(), crosscut::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Details {
    /// By logical link, in the order of the spec. It may stop short.
    pub links: Vec<Recovery<String>>,
    /// The bundles.
    pub bundles: Vec<Bundle<String>>,
    /// Capacities, metrics and demands.
    pub traffic: Traffic,
    /// Where fibres run.
    pub geography: Geography,
    /// Only [`Network::describe`] fills it in.
    equipment: EquipmentDetails,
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

impl Details {
    /// The recovery of the logical link at this position.
    pub fn link(&self, position: usize) -> &Recovery<String> {
        self.links.get(position).unwrap_or(const { &Recovery::NONE })
    }

    /// The same, to be changed. The list grows to hold it.
    ///
    /// # Panics
    ///
    /// As a `Vec` does, if no list can be that long.
    pub fn link_mut(&mut self, position: usize) -> &mut Recovery<String> {
        if self.links.len() <= position {
            self.links.resize_with(position + 1, Recovery::default);
        }
        &mut self.links[position]
    }

    /// The layer, with its recovery and bundles from here.
    fn complete(&self, logical: &LogicalSpec, faults: &mut Faults) -> NamedLayer {
        let mut layer = logical.to_records();
        if self.links.len() > layer.links.len() {
            let counts = format!("{} links, but only {} links", self.links.len(), layer.links.len());
            faults.add("logical.links", format!("there are details of {counts}"));
        }
        for (link, recovery) in layer.links.iter_mut().zip(&self.links) {
            link.recovery = recovery.clone();
        }
        layer.bundles.clone_from(&self.bundles);
        self.equipment.complete_layer(&mut layer);
        layer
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

    pub(super) fn of(network: &Network) -> Self {
        Self {
            geometries: trimmed(network.fibres.iter().map(|fibre| fibre.geometry.clone())),
            stretches: trimmed(network.groups.iter().map(|group| group.stretch)),
        }
    }

    fn says_more_than(&self, spec: &NetworkSpec) -> bool {
        self.geometries.iter().skip(spec.fibres.len()).any(|geometry| !geometry.is_empty())
            || self.stretches.iter().skip(spec.risk_groups.len()).any(Option::is_some)
    }
}

/// A list that ends at the last item that says anything.
fn trimmed<T: Default + PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    while items.last() == Some(&T::default()) {
        items.pop();
    }
    items
}

impl Network {
    /// Checks a network. The error lists every fault, each with its field path.
    pub fn new(spec: &NetworkSpec) -> Result<Self> {
        Self::with_details(spec, &Details::default())
    }

    /// Checks a network that has backup routes, restoration, bundles, traffic or geometry.
    pub fn with_details(spec: &NetworkSpec, details: &Details) -> Result<Self> {
        let mut faults = Faults::default();
        let mut named = spec.physical_records();
        details.equipment.complete(&mut named);
        if details.geography.says_more_than(spec) {
            faults.add("physical", "there are geometries or stretches for more fibres or risk groups than it has");
        }
        for (fibre, geometry) in named.fibres.iter_mut().zip(&details.geography.geometries) {
            fibre.geometry = geometry.clone();
        }
        for (group, &stretch) in named.risk_groups.iter_mut().zip(&details.geography.stretches) {
            group.stretch = stretch;
        }

        named.logical = spec.logical.as_ref().map(|logical| details.complete(logical, &mut faults));
        if named.logical.is_none() && !(details.links.is_empty() && details.bundles.is_empty()) {
            faults.add("logical", "backup routes, restoration and bundles need a logical layer");
        }
        let (network, ()) = both(Self::checked(named), faults.finish())?;
        if details.traffic.is_empty() { Ok(network) } else { network.with_traffic(&details.traffic) }
    }

    /// Checks a logical layer and puts it on this network's physical one.
    pub fn with_logical(&self, logical: &LogicalSpec) -> Result<Self> {
        self.with_logical_details(logical, &Details::default())
    }

    /// The same for a layer that has backup routes, restoration, bundles or traffic. The fibres keep their ratings.
    pub fn with_logical_details(&self, logical: &LogicalSpec, details: &Details) -> Result<Self> {
        let mut faults = Faults::default();
        let layer = details.complete(logical, &mut faults);
        let (network, ()) = both(self.with_layer(&layer), faults.finish())?;
        network
            .with_ratings(&details.traffic.links)?
            .with_demands(&details.traffic.demands)?
            .with_timeline(details.traffic.timeline)
    }

    /// The whole network by name, as [`Self::with_details`] takes it.
    pub fn describe(&self) -> (NetworkSpec, Details) {
        let named = self.by_name();
        let mut details = Details {
            traffic: self.traffic(),
            geography: Geography::of(self),
            equipment: EquipmentDetails::of(&named),
            ..Details::default()
        };
        if let Some(layer) = &named.logical {
            details.links = trimmed(layer.links.iter().map(|link| link.recovery.clone()));
            details.bundles.clone_from(&layer.bundles);
        }
        (NetworkSpec::of(named), details)
    }

    /// The network by name, without its [`Details`]: recovery, bundles, traffic, geometry, the failure model, and
    /// all that it says of how routers and logical links fail are left out.
    /// [`Self::describe`] gives all of it.
    pub fn to_spec(&self) -> NetworkSpec {
        NetworkSpec::of(self.by_name())
    }
}
