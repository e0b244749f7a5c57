//! The checked network, with names resolved to indices.

use std::collections::{HashMap, HashSet};
use std::ops::Index;
use std::sync::Arc;

use super::demands::Carried;
use super::{Bundle, FailureData, FibreId, Geography, GroupId, LinkId, Recovery, Risk, RouterId, Site, SiteId};
use crate::error::{Error, Faults, Result, quoted};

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
    /// By link, up to the last that has any.
    pub(super) recovery: Vec<Recovery>,
    pub(super) bundles: Vec<Bundle>,
    pub(super) traffic: Carried,
    pub(super) layered: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct Physical {
    pub sites: Vec<Site>,
    pub fibres: Vec<Fibre>,
    pub groups: Vec<RiskGroup>,
    pub geography: Geography,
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

    /// What a link has besides its working route; nothing for an id that is out of range.
    pub fn recovery(&self, link: LinkId) -> &Recovery {
        self.recovery.get(link.0).unwrap_or(const { &Recovery::NONE })
    }

    /// The bundles of logical links.
    pub fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    /// Whether some link's being up is more than a matter of its one route.
    pub fn has_recovery(&self) -> bool {
        !self.recovery.is_empty() || self.bundles.iter().any(|bundle| bundle.min_links > 1)
    }

    /// The links that have anything besides their working routes.
    pub(crate) fn recoveries(&self) -> impl Iterator<Item = (LinkId, &Recovery)> {
        (0..).map(LinkId).zip(&self.recovery).filter(|(_, recovery)| !recovery.is_none())
    }

    /// The fibres of every route, backups and returns included, once for each route that they are in.
    pub(crate) fn fibres_in_routes(&self) -> impl Iterator<Item = FibreId> {
        let working = self.links.iter().flat_map(|link| &link.route);
        working.chain(self.recovery.iter().flat_map(Recovery::fibres)).copied()
    }

    /// Refuses, by the name of the first link or bundle that has it, recovery that `method` cannot honour.
    pub(crate) fn refuse_recovery(&self, method: &str) -> Result<()> {
        let refusal =
            |field: String, what: String| Err(Error::invalid(field, format!("{what}, which {method} cannot honour")));
        if let Some((link, recovery)) = self.recoveries().next() {
            let (field, what) = match recovery {
                Recovery { restorable: true, .. } => ("restorable", "is restorable"),
                _ if recovery.backup_routes.is_empty() => ("return_route", "has a return route"),
                _ => ("backup_routes", "has a backup route"),
            };
            let what = format!("logical link {} {what}", quoted(&self[link].id));
            return refusal(format!("logical.links[{}].{field}", link.0), what);
        }
        match self.bundles.iter().enumerate().find(|(_, bundle)| bundle.min_links > 1) {
            Some((at, Bundle { id, min_links, .. })) => refusal(
                format!("logical.bundles[{at}].min_links"),
                format!("bundle {} needs {min_links} links", quoted(id)),
            ),
            None => Ok(()),
        }
    }

    /// What every answer about this network takes for granted, beyond its own data.
    pub fn assumptions(&self) -> Vec<String> {
        let any = |has: fn(&Recovery) -> bool| self.recovery.iter().any(has);
        let mut assumptions = Vec::new();
        if any(|recovery| recovery.restorable) {
            assumptions.push("restoration finds a spare wavelength on any surviving path, however long".into());
        }
        if any(|recovery| recovery.restorable || !recovery.backup_routes.is_empty()) {
            assumptions.push("switching to another route never fails, and its time is not counted".into());
        }
        if self.corridors().next().is_some() {
            assumptions.push(
                "corridors keep the cut rate that they were found with, and so do their fibres unless -p replaces it"
                    .into(),
            );
        }
        assumptions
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

    /// The physical layer alone, each fibre its own logical link, with no demands.
    #[must_use]
    pub fn physical_layer(&self) -> Self {
        Self { traffic: self.fibre_ratings_alone(), ..Self::single_layer(self.name.clone(), self.physical.clone()) }
    }

    /// Whether the two have the same sites, fibres and risk groups.
    pub(crate) fn has_topology_of(&self, other: &Self) -> bool {
        let is_shared = Arc::ptr_eq(&self.physical, &other.physical);
        (is_shared || self.physical == other.physical) && self.traffic.fibres == other.traffic.fibres
    }

    fn fibre_ratings_alone(&self) -> Carried {
        Carried { fibres: self.traffic.fibres.clone(), ..Carried::default() }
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
        let (recovery, bundles, traffic) = Default::default();
        Self { name, physical, routers, links, recovery, bundles, traffic, layered: false }
    }

    /// The same physical layer under another logical one, with no recovery or traffic. The caller vouches for its routes.
    pub(crate) fn with_layer(&self, routers: Vec<Router>, links: Vec<Link>) -> Self {
        let (name, physical, traffic) = (self.name.clone(), self.physical.clone(), self.fibre_ratings_alone());
        Self { name, physical, routers, links, recovery: Vec::new(), bundles: Vec::new(), traffic, layered: true }
    }

    /// The same network with this recovery, by link, and these bundles. The caller vouches for them.
    pub(crate) fn with_recovery(self, mut recovery: Vec<Recovery>, bundles: Vec<Bundle>) -> Self {
        while recovery.last().is_some_and(Recovery::is_none) {
            recovery.pop();
        }
        Self { recovery, bundles, ..self }
    }

    /// The same routers and links with other sites or working routes, which the caller vouches for.
    pub(crate) fn remapped(&self, routers: Vec<Router>, links: Vec<Link>) -> Self {
        self.with_layer(routers, links).with_recovery(self.recovery.clone(), self.bundles.clone()).with_traffic_of(self)
    }

    /// The same network, in which no site or risk group can fail.
    pub(crate) fn with_fibres_alone_failing(&self) -> Self {
        let Physical { sites, fibres, groups: _, geography: _, site_ids, fibre_ids } = &*self.physical;
        let sites = sites.iter().map(|site| Site { failure: FailureData::default(), ..site.clone() }).collect();
        let (fibres, site_ids, fibre_ids) = (fibres.clone(), site_ids.clone(), fibre_ids.clone());
        let (groups, geography) = Default::default();
        Self { physical: Arc::new(Physical { sites, fibres, groups, geography, site_ids, fibre_ids }), ..self.clone() }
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
