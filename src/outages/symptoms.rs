//! A cut fibre also gets tickets for the links over it. Counting those as the links' own failures would count it twice.

use super::histories::{Cause, Histories, Length, Outage};
use crate::engine::Control;
use crate::error::Result;
use crate::model::{FibreId, Network, RiskKind, RouterId, SiteId};

/// An element, by its kind and its position among those.
type Element = (RiskKind, usize);

/// Marks each outage that starts with one of something that its element depends on, and ends no later.
pub(super) fn mark(network: &Network, histories: &mut Histories, window: i64, control: &Control) -> Result<()> {
    let dependence = Dependence::of(network, histories);
    for kind in [RiskKind::Site, RiskKind::Fibre, RiskKind::Router, RiskKind::Link] {
        for position in 0..histories.of(kind).len() {
            if histories.of(kind)[position].is_empty() {
                continue;
            }
            let mut outages = std::mem::take(&mut histories.of_mut(kind)[position]);
            for (cause_kind, cause) in dependence.causes(kind, position) {
                control.check()?;
                mark_explained(&mut outages, &histories.of(cause_kind)[cause], window);
            }
            histories.of_mut(kind)[position] = outages;
        }
    }
    Ok(())
}

fn mark_explained(outages: &mut [Outage], of_cause: &[Outage], window: i64) {
    if of_cause.is_empty() {
        return;
    }
    for outage in outages {
        let first = of_cause.partition_point(|cause| cause.start < outage.start - window);
        let mut together = of_cause[first..].iter().take_while(|cause| cause.start <= outage.start + window);
        if together.any(|cause| outage.end <= cause.end + window || cause.length == Length::Unknown) {
            outage.cause = Cause::Explained;
        }
    }
}

/// What takes down what.
struct Dependence<'a> {
    network: &'a Network,
    /// The risk groups that have outages, by each of their fibres and sites.
    groups_of_fibre: Vec<Vec<usize>>,
    groups_of_site: Vec<Vec<usize>>,
}

impl<'a> Dependence<'a> {
    fn of(network: &'a Network, histories: &Histories) -> Self {
        let mut groups_of_fibre = vec![Vec::new(); network.fibres.len()];
        let mut groups_of_site = vec![Vec::new(); network.sites.len()];
        for (at, group) in network.groups.iter().enumerate() {
            if histories.of(RiskKind::Group)[at].is_empty() {
                continue;
            }
            for fibre in &group.fibres {
                groups_of_fibre[fibre.0].push(at);
            }
            for site in &group.sites {
                groups_of_site[site.0].push(at);
            }
        }
        Self { network, groups_of_fibre, groups_of_site }
    }

    /// All that the element depends on, each once.
    fn causes(&self, kind: RiskKind, position: usize) -> Vec<Element> {
        let mut causes = Vec::new();
        match kind {
            RiskKind::Site => self.add_site(SiteId(position), &mut causes),
            RiskKind::Fibre => self.add_fibre(FibreId(position), &mut causes),
            RiskKind::Router => self.add_router(RouterId(position), &mut causes),
            RiskKind::Link => {
                let link = &self.network.links[position];
                causes.extend(link.groups.iter().map(|group| (RiskKind::Group, group.0)));
                self.add_router(link.a, &mut causes);
                self.add_router(link.b, &mut causes);
                for &fibre in link.route.iter().chain(&link.recovery.return_route) {
                    self.add_fibre(fibre, &mut causes);
                }
            }
            RiskKind::Group => {}
        }
        causes.sort_unstable_by_key(|&(kind, position)| (kind as u8, position));
        causes.dedup();
        causes.retain(|&cause| cause != (kind, position));
        causes
    }

    fn add_site(&self, site: SiteId, causes: &mut Vec<Element>) {
        causes.push((RiskKind::Site, site.0));
        causes.extend(self.groups_of_site[site.0].iter().map(|&group| (RiskKind::Group, group)));
    }

    fn add_fibre(&self, fibre: FibreId, causes: &mut Vec<Element>) {
        causes.push((RiskKind::Fibre, fibre.0));
        causes.extend(self.groups_of_fibre[fibre.0].iter().map(|&group| (RiskKind::Group, group)));
        self.add_site(self.network.fibres[fibre].a, causes);
        self.add_site(self.network.fibres[fibre].b, causes);
    }

    fn add_router(&self, router: RouterId, causes: &mut Vec<Element>) {
        causes.push((RiskKind::Router, router.0));
        causes.extend(self.network.routers[router].groups.iter().map(|group| (RiskKind::Group, group.0)));
        self.add_site(self.network.routers[router].site, causes);
    }
}
