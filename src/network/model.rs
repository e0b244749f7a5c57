//! The checked network, with names resolved to indices.

use std::collections::{HashMap, HashSet};
use std::ops::Index;
use std::sync::Arc;

use super::{
    FailureData, FibreId, FibreSpec, GroupId, LinkId, LinkSpec, LogicalSpec, NetworkSpec, Risk, RiskGroupSpec,
    RouterId, RouterSpec, Site, SiteId,
};
use crate::error::{Faults, Result, quoted};

/// The fibres of a logical link, from its `a` to its `b`.
pub type Route = Vec<FibreId>;

/// Stands for a site that the network does not have.
pub(super) const NOWHERE: SiteId = SiteId(usize::MAX);

/// A valid network. Clones share the physical layer.
///
/// Indexing it with an id that is out of range panics, as indexing a slice does. No function that takes ids does.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub(super) name: String,
    pub(super) physical: Arc<Physical>,
    pub(super) routers: Vec<Router>,
    pub(super) links: Vec<Link>,
    pub(super) layered: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct Physical {
    pub sites: Vec<Site>,
    pub fibres: Vec<Fibre>,
    pub groups: Vec<RiskGroup>,
    pub site_ids: HashMap<String, SiteId>,
    pub fibre_ids: HashMap<String, FibreId>,
}

/// A physical link.
#[derive(Clone, Debug, PartialEq)]
pub struct Fibre {
    /// Its name.
    pub id: String,
    /// One end.
    pub a: SiteId,
    /// The other end.
    pub b: SiteId,
    /// Its length.
    pub length_km: Option<f64>,
    /// How it fails.
    pub failure: FailureData,
}

/// Fibres and sites that fail together.
#[derive(Clone, Debug, PartialEq)]
pub struct RiskGroup {
    /// Its name.
    pub id: String,
    /// Member fibres.
    pub fibres: Vec<FibreId>,
    /// Member sites.
    pub sites: Vec<SiteId>,
    /// How it fails.
    pub failure: FailureData,
}

/// A logical node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Router {
    /// Its name.
    pub id: String,
    /// Where it stands.
    pub site: SiteId,
}

/// A logical link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// Its name.
    pub id: String,
    /// One end.
    pub a: RouterId,
    /// The other end.
    pub b: RouterId,
    /// Empty if it has no route yet, or if both ends stand at one site.
    pub route: Route,
}

impl Fibre {
    /// The end that is not `site`, if `site` is an end.
    pub fn far_end(&self, site: SiteId) -> Option<SiteId> {
        (site == self.a).then_some(self.b).or((site == self.b).then_some(self.a))
    }
}

impl Network {
    /// Its label.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The physical nodes.
    pub fn sites(&self) -> &[Site] {
        &self.physical.sites
    }

    /// The physical links.
    pub fn fibres(&self) -> &[Fibre] {
        &self.physical.fibres
    }

    /// The shared risk groups.
    pub fn groups(&self) -> &[RiskGroup] {
        &self.physical.groups
    }

    /// The logical nodes: every site, if there is one layer.
    pub fn routers(&self) -> &[Router] {
        &self.routers
    }

    /// The logical links: every fibre, if there is one layer.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// Whether it has a logical layer of its own.
    pub fn is_layered(&self) -> bool {
        self.layered
    }

    /// The site with this name.
    pub fn find_site(&self, id: &str) -> Option<SiteId> {
        self.physical.site_ids.get(id).copied()
    }

    /// The fibre with this name.
    pub fn find_fibre(&self, id: &str) -> Option<FibreId> {
        self.physical.fibre_ids.get(id).copied()
    }

    /// The routers with these names; an unknown one is a fault in `field`.
    pub fn routers_named(&self, field: &str, names: &[String]) -> Result<Vec<RouterId>> {
        positions(field, "logical node", names, self.routers.iter().map(|router| &router.id), RouterId)
    }

    /// The logical links with these names; an unknown one is a fault in `field`.
    pub fn links_named(&self, field: &str, names: &[String]) -> Result<Vec<LinkId>> {
        positions(field, "logical link", names, self.links.iter().map(|link| &link.id), LinkId)
    }

    /// The fibres with these names; an unknown one is a fault in `field`.
    pub fn fibres_named(&self, field: &str, names: &[String]) -> Result<Vec<FibreId>> {
        positions(field, "fibre", names, self.fibres().iter().map(|fibre| &fibre.id), FibreId)
    }

    /// The sites with these names; an unknown one is a fault in `field`.
    pub fn sites_named(&self, field: &str, names: &[String]) -> Result<Vec<SiteId>> {
        positions(field, "node", names, self.sites().iter().map(|site| &site.id), SiteId)
    }

    /// The sites of a link's two ends. An end that is no router of this network stands at no site of it.
    pub fn ends(&self, link: &Link) -> (SiteId, SiteId) {
        let site = |router: RouterId| self.routers.get(router.0).map_or(NOWHERE, |router| router.site);
        (site(link.a), site(link.b))
    }

    /// Whether a link has a route, or needs none.
    pub fn is_routed(&self, link: &Link) -> bool {
        let (a, b) = self.ends(link);
        a == b && a != NOWHERE || !link.route.is_empty()
    }

    /// Refuses, by name, every link that has no route.
    pub fn require_routes(&self) -> Result<()> {
        let mut faults = Faults::default();
        for (at, link) in self.links.iter().enumerate().filter(|(_, link)| !self.is_routed(link)) {
            let message = format!("logical link {} has no route: give it one, or run `route` first", quoted(&link.id));
            faults.add(format!("logical.links[{at}].route"), message);
        }
        faults.finish()
    }

    /// The length of a route, if all its fibres are in this network and have one.
    pub fn length_km(&self, route: &[FibreId]) -> Option<f64> {
        route.iter().try_fold(0.0, |sum, &fibre| Some(sum + self.fibres().get(fibre.0)?.length_km?))
    }

    /// The names of some fibres; an empty one for an id that is out of range.
    pub fn fibre_names(&self, fibres: &[FibreId]) -> Vec<String> {
        fibres.iter().map(|&fibre| Risk::Fibre(fibre).name(self).into()).collect()
    }

    /// The physical layer alone, each fibre its own logical link.
    #[must_use]
    pub fn physical_layer(&self) -> Self {
        Self::single_layer(self.name.clone(), self.physical.clone())
    }

    pub(super) fn single_layer(name: String, physical: Arc<Physical>) -> Self {
        let router = |(at, site): (usize, &Site)| Router { id: site.id.clone(), site: SiteId(at) };
        let link = |(at, fibre): (usize, &Fibre)| Link {
            id: fibre.id.clone(),
            a: RouterId(fibre.a.0),
            b: RouterId(fibre.b.0),
            route: vec![FibreId(at)],
        };
        let routers = physical.sites.iter().enumerate().map(router).collect();
        let links = physical.fibres.iter().enumerate().map(link).collect();
        Self { name, physical, routers, links, layered: false }
    }

    /// The same physical layer under another logical one, whose routes the caller vouches for.
    pub(crate) fn with_layer(&self, routers: Vec<Router>, links: Vec<Link>) -> Self {
        Self { name: self.name.clone(), physical: self.physical.clone(), routers, links, layered: true }
    }

    /// The same routers under other links, whose routes the caller vouches for.
    pub(crate) fn with_links(&self, links: Vec<Link>) -> Self {
        self.with_layer(self.routers.clone(), links)
    }

    /// Gives each of `links` that has no name one made from its ends, unlike any other.
    pub(crate) fn name_links(&self, links: &mut [Link]) {
        let mut taken: HashSet<String> = links.iter().map(|link| link.id.clone()).collect();
        for link in links.iter_mut().filter(|link| link.id.is_empty()) {
            let short = |router: RouterId| self[router].id.chars().take(30).collect::<String>();
            let stem = format!("{}-{}", short(link.a), short(link.b));
            link.id.clone_from(&stem);
            let mut copy = 1;
            while !taken.insert(link.id.clone()) {
                copy += 1;
                link.id = format!("{stem}-{copy}");
            }
        }
    }

    /// The network by name again, as it would be written to a file.
    pub fn to_spec(&self) -> NetworkSpec {
        let site = |site: SiteId| self[site].id.clone();
        let fibre = |fibre: &Fibre| FibreSpec {
            length_km: fibre.length_km,
            failure: fibre.failure,
            ..FibreSpec::between(&fibre.id, site(fibre.a), site(fibre.b))
        };
        let group = |group: &RiskGroup| RiskGroupSpec {
            id: group.id.clone(),
            fibres: self.fibre_names(&group.fibres),
            sites: group.sites.iter().copied().map(site).collect(),
            failure: group.failure,
        };
        let router = |router: &Router| RouterSpec { id: router.id.clone(), site: site(router.site) };
        let link = |link: &Link| LinkSpec {
            route: self.fibre_names(&link.route),
            ..LinkSpec::between(&link.id, &self[link.a].id, &self[link.b].id)
        };
        NetworkSpec {
            name: self.name.clone(),
            sites: self.sites().to_vec(),
            fibres: self.fibres().iter().map(fibre).collect(),
            risk_groups: self.groups().iter().map(group).collect(),
            logical: self.layered.then(|| LogicalSpec {
                routers: self.routers.iter().map(router).collect(),
                links: self.links.iter().map(link).collect(),
            }),
        }
    }
}

fn positions<'a, T>(
    field: &str,
    kind: &str,
    names: &[String],
    known: impl Iterator<Item = &'a String>,
    id: impl Fn(usize) -> T,
) -> Result<Vec<T>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let known: HashMap<&String, usize> = known.zip(0..).collect();
    let mut faults = Faults::default();
    let mut found = Vec::new();
    for (at, name) in names.iter().enumerate() {
        match known.get(name) {
            Some(&position) => found.push(id(position)),
            None => faults.add(format!("{field}[{at}]"), format!("there is no {kind} {}", quoted(name))),
        }
    }
    faults.finish().map(|()| found)
}

macro_rules! index_by {
    ($($id:ty => $list:ident: $item:ty),*) => {$(
        impl Index<$id> for Network {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list()[id.0]
            }
        }
    )*};
}

index_by!(SiteId => sites: Site, FibreId => fibres: Fibre, GroupId => groups: RiskGroup);
index_by!(RouterId => routers: Router, LinkId => links: Link);
