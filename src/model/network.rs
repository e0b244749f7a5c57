//! The checked network, with names resolved to positions.

use std::collections::HashSet;
use std::sync::Arc;

use super::names::{PhysicalNames, positions};
use super::series::Series;
use super::views::{HasViews, Views};
use super::{
    Bundle, Demand, FailureData, Fibre, FibreId, Geometry, Link, LinkId, Recovery, RiskGroup, Router, RouterId,
    RouterModel, SavedModel, Site, SiteId,
};
use crate::budget::checkpoint;
use crate::error::{Error, Faults, Result, quoted};

/// What an answer assumes of links that have recovery.
pub(crate) const SWITCHING_IS_PERFECT: &str = "switching to another route never fails, and its time is not counted";

/// Stands for a site that the network does not have.
pub(crate) const NOWHERE: SiteId = SiteId(usize::MAX);
/// So much of each router's name goes into that of a new link, which must stay within the limit on ids.
const CHARS_OF_END: usize = 30;

/// A valid network. Clones share its records.
///
/// Indexing it with an id that is out of range panics, as indexing a slice does. No function that takes ids does.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    // The crate reads these lists, each by its kind of id. Only this folder sets them.
    pub(crate) sites: Arc<[Site]>,
    pub(crate) fibres: Arc<[Fibre]>,
    pub(crate) groups: Arc<[RiskGroup]>,
    /// One for each site, if there is one layer.
    pub(crate) routers: Arc<[Router]>,
    /// One for each fibre, if there is one layer.
    pub(crate) links: Arc<[Link]>,
    pub(super) bundles: Arc<[Bundle]>,
    pub(super) demands: Arc<Vec<Demand>>,
    pub(super) series: Series,
    pub(super) name: String,
    pub(super) layered: bool,
    pub(crate) saved_model: SavedModel,
    /// What the question at hand puts in place of that model's fields about routers.
    pub(super) asked_of_routers: RouterModel,
    pub(super) names: Arc<PhysicalNames>,
    pub(super) views: Views<Self>,
}

impl Network {
    /// Its label.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn views(&self) -> &<Self as HasViews>::Views {
        &self.views.0
    }

    /// What a link has besides its working route; nothing for an id that is out of range.
    pub fn recovery(&self, link: LinkId) -> &Recovery {
        self.links.get(link.0).map_or(const { &Recovery::NONE }, |link| &link.recovery)
    }

    /// The bundles of logical links.
    pub fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    /// Whether some link's being up is more than a matter of its one route.
    pub fn has_recovery(&self) -> bool {
        self.recoveries().next().is_some() || self.bundles.iter().any(|bundle| bundle.min_links > 1)
    }

    /// The links that have anything besides their working routes.
    pub(crate) fn recoveries(&self) -> impl Iterator<Item = (LinkId, &Recovery)> {
        let all = self.links.iter().enumerate().map(|(at, link)| (LinkId(at), &link.recovery));
        all.filter(|(_, recovery)| !recovery.is_none())
    }

    /// The fibres of every route, backups and returns included, once for each route that they are in.
    pub(crate) fn fibres_in_routes(&self) -> impl Iterator<Item = FibreId> {
        let working = self.links.iter().flat_map(|link| &link.route);
        working.chain(self.links.iter().flat_map(|link| link.recovery.fibres())).copied()
    }

    /// Refuses, by the name of the first link or bundle that has it, recovery that `method` cannot honour.
    pub(crate) fn refuse_recovery(&self, method: &str) -> Result<()> {
        let refusal =
            |field: String, what: String| Err(Error::invalid(field, format!("{what}, which {method} cannot honour")));
        if let Some((link, recovery)) = self.recoveries().next() {
            let (field, what) = if recovery.restorable {
                ("restorable", "is restorable")
            } else if recovery.backup_routes.is_empty() {
                ("return_route", "has a return route")
            } else {
                ("backup_routes", "has a backup route")
            };
            let what = format!("logical link {} {what}", quoted(&self.links[link].id));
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
        let has_restoration = self.links.iter().any(|link| link.recovery.restorable);
        let has_backups = self.links.iter().any(|link| !link.recovery.backup_routes.is_empty());
        let mut assumptions = Vec::new();
        if has_restoration {
            assumptions.push("restoration finds a spare wavelength on any surviving path, however long".into());
        }
        if has_restoration || has_backups {
            assumptions.push(SWITCHING_IS_PERFECT.into());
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
        self.names.sites.get(id).copied()
    }

    /// The fibre with this name.
    pub fn find_fibre(&self, id: &str) -> Option<FibreId> {
        self.names.fibres.get(id).copied()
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
        positions(field, "fibre", names, self.fibres.iter().map(|fibre| &fibre.id), FibreId)
    }

    /// The sites with these names; an unknown one is a fault in `field`.
    pub fn sites_named(&self, field: &str, names: &[String]) -> Result<Vec<SiteId>> {
        positions(field, "node", names, self.sites.iter().map(|site| &site.id), SiteId)
    }

    /// The sites of a link's two ends.
    pub(crate) fn sites_of(&self, link: &Link) -> (SiteId, SiteId) {
        (self.routers[link.a].site, self.routers[link.b].site)
    }

    /// Whether a link has a route, or needs none.
    pub(crate) fn has_route(&self, link: &Link) -> bool {
        let (a, b) = self.sites_of(link);
        a == b || !link.route.is_empty()
    }

    /// Refuses, by name, every link that has no route.
    pub fn require_routes(&self) -> Result<()> {
        let mut faults = Faults::default();
        for (at, link) in self.links.iter().enumerate().filter(|(_, link)| !self.has_route(link)) {
            let message = format!("logical link {} has no route: give it one, or run `route` first", quoted(&link.id));
            faults.add(format!("logical.links[{at}].route"), message);
        }
        faults.finish()
    }

    /// The length of a route, if all its fibres are in this network and have one.
    pub fn length_km(&self, route: &[FibreId]) -> Option<f64> {
        route.iter().try_fold(0.0, |sum, &fibre| Some(sum + self.fibres.get(fibre.0)?.length_km?))
    }

    /// The names of some fibres; an empty one for an id that is out of range.
    pub fn fibre_names(&self, fibres: &[FibreId]) -> Vec<String> {
        let name = |fibre: &FibreId| self.fibres.get(fibre.0).map_or(String::new(), |fibre| fibre.id.clone());
        checkpoint();
        fibres.iter().map(name).collect()
    }

    pub(crate) fn site_names(&self, sites: &[SiteId]) -> Vec<String> {
        checkpoint();
        sites.iter().map(|&site| self.sites[site].id.clone()).collect()
    }

    /// The physical layer alone, each fibre its own logical link, with no demands.
    #[must_use]
    pub fn physical_layer(&self) -> Self {
        let router =
            |(at, site): (usize, &Site)| Router { overload: site.overload, ..Router::at(&site.id, SiteId(at)) };
        let link = |(at, fibre): (usize, &Fibre)| Link {
            route: vec![FibreId(at)],
            rating: fibre.rating,
            ..Link::between(&fibre.id, RouterId(fibre.a.0), RouterId(fibre.b.0))
        };
        Self {
            routers: self.sites.iter().enumerate().map(router).collect(),
            links: self.fibres.iter().enumerate().map(link).collect(),
            bundles: Arc::default(),
            demands: Arc::default(),
            series: Series::default(),
            layered: false,
            ..self.clone()
        }
    }

    /// Whether the two have the same sites, fibres, risk groups and failure model.
    pub(crate) fn has_topology_of(&self, other: &Self) -> bool {
        are_equal(&self.sites, &other.sites)
            && are_equal(&self.fibres, &other.fibres)
            && are_equal(&self.groups, &other.groups)
            && self.saved_model == other.saved_model
    }

    /// The same physical layer under another logical one, with no demands. The caller vouches for the layer.
    pub(crate) fn with_trusted_layer(&self, routers: Arc<[Router]>, links: Vec<Link>, bundles: Vec<Bundle>) -> Self {
        Self {
            routers,
            links: links.into(),
            bundles: bundles.into(),
            demands: Arc::default(),
            series: Series::default(),
            layered: true,
            ..self.clone()
        }
    }

    /// The same routers and links with other sites or routes, which the caller vouches for.
    pub(crate) fn remapped(&self, routers: Vec<Router>, links: Vec<Link>) -> Self {
        Self { routers: routers.into(), links: links.into(), layered: true, ..self.clone() }
    }

    /// The same network with no geometry, in which nothing but fibres can fail.
    pub(crate) fn with_fibres_alone_failing(&self) -> Self {
        let never_failing = |site: &Site| Site { failure: FailureData::default(), ..site.clone() };
        let straight = |fibre: &Fibre| Fibre { geometry: Geometry::default(), ..fibre.clone() };
        let sound_router =
            |router: &Router| Router { failure: FailureData::default(), groups: Vec::new(), ..router.clone() };
        let sound_link = |link: &Link| Link { failure: FailureData::default(), groups: Vec::new(), ..link.clone() };
        Self {
            routers: self.routers.iter().map(sound_router).collect(),
            links: self.links.iter().map(sound_link).collect(),
            saved_model: SavedModel { node_unavailability: None, routers: RouterModel::default(), ..self.saved_model },
            asked_of_routers: RouterModel::default(),
            sites: self.sites.iter().map(never_failing).collect(),
            fibres: self.fibres.iter().map(straight).collect(),
            groups: Arc::default(),
            ..self.clone()
        }
    }

    /// Gives each of `links` that has no name one made from its ends, unlike any other.
    pub(crate) fn name_links(&self, links: &mut [Link]) {
        let short = |router: RouterId| self.routers[router].id.chars().take(CHARS_OF_END).collect::<String>();
        let mut taken: HashSet<String> = links.iter().map(|link| link.id.clone()).collect();
        for link in links.iter_mut().filter(|link| link.id.is_empty()) {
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

fn are_equal<T: PartialEq>(one: &Arc<[T]>, other: &Arc<[T]>) -> bool {
    Arc::ptr_eq(one, other) || one == other
}
