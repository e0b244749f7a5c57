//! Puts the traffic of the files on their network, once all are read.
//!
//! Most questions need no traffic, and other tools' files hold all sorts of things under "capacity". So unless traffic is
//! required, what cannot be read is left out, with a remark.

use std::collections::HashMap;

use super::log::{Log, RateUnits, Source, Topic};
use super::notices::{self, NoticeKind};
use super::spelling::{Lookup, loose};
use super::table::readings;
use super::{Choices, Notice};
use crate::error::{Error, Faults, Result, quoted};
use crate::model::{DemandSpec, LinkId, NamedNetwork, Network, RouterId, Traffic};

/// Gives the numbers of a file of our own the unit that was chosen for those that state none.
pub(super) fn apply_chosen_unit(spec: &mut NamedNetwork, choices: &Choices) {
    let Some(unit) = choices.unit_of_rates() else { return };
    let factor = 10_f64.powi(unit.power.abs());
    let links = spec.logical.iter_mut().flat_map(|layer| &mut layer.links);
    let ratings = spec.fibres.iter_mut().map(|fibre| &mut fibre.rating).chain(links.map(|link| &mut link.rating));
    let rates = spec.demands.iter_mut().flat_map(|demand| demand.rates.iter_mut().chain([&mut demand.rate]));
    let capacities = ratings.flat_map(|rating| [&mut rating.capacity, &mut rating.return_capacity]).flatten();
    for rate in capacities.chain(rates) {
        *rate = if unit.power < 0 { *rate / factor } else { *rate * factor };
    }
}

/// The units of a file of our own, in which any number may have none.
pub(super) fn own_units(has_numbers: bool, choices: &Choices) -> RateUnits {
    let is_chosen = choices.unit_of_rates().is_some();
    RateUnits { has_stated: has_numbers && is_chosen, has_own: has_numbers && !is_chosen, ..RateUnits::default() }
}

/// What has to hold of the traffic.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// Whether the question is about traffic, so that its warnings can change the answer.
    pub is_asked_for: bool,
    /// Whether a fault in it refuses the files.
    pub must_be_sound: bool,
    /// Whether the demands name routers and links as the network does.
    pub has_exact_names: bool,
}

/// The network with its traffic, and what there is to say of that.
pub(super) fn finish(
    network: Network,
    mut traffic: Traffic,
    needs: Needs,
    log: &mut Log,
) -> Result<(Network, Vec<Notice>)> {
    if !needs.has_exact_names && !traffic.demands.is_empty() {
        log.source = log.demands.source;
        log.about(Topic::Demands, |log| Namer::new(&network).rename(&mut traffic.demands, log))?;
    }
    check_units(log);

    // The faults of the files come first, and then those that only the network shows.
    let mut faults = Faults::default();
    for account in [&mut log.ratings, &mut log.demands] {
        faults.gather(std::mem::take(&mut account.faults).finish().map_err(|error| account.source.blame(error)));
    }
    let checked = faults.finish().and_then(|()| {
        let with_traffic = (!traffic.is_empty()).then(|| network.with_traffic(&traffic));
        with_traffic.transpose().map_err(|error| blame_by_field(error, log))
    });
    let mut notices = [log.ratings.take_notices(), log.demands.take_notices()].concat();
    for notice in &mut notices {
        notice.can_change_answer &= needs.is_asked_for;
    }
    match checked {
        Ok(with_traffic) => Ok((with_traffic.unwrap_or(network), notices)),
        Err(Error::Invalid(faults)) if !needs.must_be_sound => Ok((network, vec![leave_out(faults, log)])),
        Err(error) => Err(error),
    }
}

/// Records that the traffic is left out for its `faults`, and gives the remark that says so.
fn leave_out(faults: Faults, log: &mut Log) -> Notice {
    let is_in_ratings = faults.inside(&log.ratings.source.field()).is_some();
    let source = if is_in_ratings { log.ratings.source } else { Source::Network };
    log.mapping.file_mut(source).leave_out_traffic = true;

    let faults = faults.inside(&source.field()).unwrap_or(faults);
    let first = faults.listed().first().map(ToString::to_string).unwrap_or_default();
    let NoticeKind { code, text } = notices::TRAFFIC_LEFT_OUT;
    Notice { code: code.into(), message: format!("{text}: {first}"), can_change_answer: false, file: source.field() }
}

/// Places the faults that only the whole network shows in the file of demands, or else in that of the links.
fn blame_by_field(error: Error, log: &Log) -> Error {
    let Error::Invalid(faults) = &error else { return error };
    let account = if faults.inside("demands").is_some() { &log.demands } else { &log.ratings };
    account.source.blame(error)
}

/// A number with no unit beside one in Gb/s could be wrong by 1,000 times either way.
fn check_units(log: &mut Log) {
    let ratings = log.ratings.units;
    let demands = log.demands.units;
    if ratings.has_bare || demands.has_bare {
        for (source, sheet) in std::mem::take(&mut log.sheets_on_units) {
            log.source = source;
            log.aside(Topic::Demands, |log| log.warn_of(notices::NOTES_ON_UNITS_UNREAD, &sheet));
        }
    }
    if !ratings.has_stated && !demands.has_stated {
        return;
    }
    if ratings.is_advertised && !ratings.has_bare && demands.has_bare && !demands.has_stated {
        log.source = log.demands.source;
        log.aside(Topic::Demands, |log| log.warn(notices::BARE_RATES_AS_GBPS));
    } else if ratings.has_bare || demands.has_bare {
        let what = if ratings.has_bare { "capacities" } else { "rates" };
        let message = format!("some {what} state no unit, and other figures do: say which, as with --rate-unit Mb/s");
        let account = if ratings.has_bare { &mut log.ratings } else { &mut log.demands };
        account.faults.add("rate_unit", message);
    }

    // Say that figures were converted, and that those of a file of our own were taken as they are.
    log.source = if ratings.has_stated { log.ratings.source } else { log.demands.source };
    let of_own_numbers = if ratings.has_own { log.ratings.source } else { log.demands.source };
    log.aside(Topic::Demands, |log| {
        log.remark(notices::CONVERTED_TO_GBPS);
        if ratings.has_own || demands.has_own {
            log.source = of_own_numbers;
            log.warn(notices::BARE_RATES_AS_GBPS);
        }
    });
}

/// Finds the routers and links that another tool's demands name.
struct Namer<'a> {
    network: &'a Network,
    routers: Lookup<'a, RouterId>,
    /// The router at each site that has only one.
    by_site: Lookup<'a, Option<RouterId>>,
    /// Links and bundles.
    links: HashMap<&'a str, LinkId>,
    between: HashMap<(RouterId, RouterId), Vec<LinkId>>,
}

impl<'a> Namer<'a> {
    fn new(network: &'a Network) -> Self {
        let routers = || network.routers.iter().zip((0..).map(RouterId));
        let mut at_site = vec![Vec::new(); network.sites.len()];
        for (router, id) in routers() {
            at_site[router.site.0].push(id);
        }
        let only = |routers: &Vec<RouterId>| if let [only] = routers[..] { Some(only) } else { None };

        // Between two routers, a bundle counts as one link: its first.
        let links = || network.links.iter().zip((0..).map(LinkId));
        let mut between: HashMap<_, Vec<LinkId>> = HashMap::new();
        for (link, id) in links() {
            between.entry((link.a.min(link.b), link.a.max(link.b))).or_default().push(id);
        }
        for bundle in network.bundles() {
            let first = &network.links[bundle.links[0]];
            let parallel = between.entry((first.a.min(first.b), first.a.max(first.b))).or_default();
            parallel.retain(|link| bundle.links[1..].binary_search(link).is_err());
        }
        let bundles = network.bundles().iter().map(|bundle| (bundle.id.as_str(), bundle.links[0]));
        Self {
            network,
            routers: Lookup::new(routers().map(|(router, id)| (router.id.as_str(), id)), loose),
            by_site: Lookup::new(
                network.sites.iter().map(|site| site.id.as_str()).zip(at_site.iter().map(only)),
                loose,
            ),
            links: bundles.chain(links().map(|(link, id)| (link.id.as_str(), id))).collect(),
            between,
        }
    }

    fn router(&self, name: &str) -> Option<RouterId> {
        self.routers.get(name).or_else(|| self.by_site.get(name)?)
    }

    /// Validation refuses the names that are still unknown.
    fn rename(&self, demands: &mut [DemandSpec], log: &mut Log) -> Result<()> {
        let mut renamed = hashbrown::HashMap::new();
        for demand in demands {
            log.meter.step()?;
            for others in [&mut demand.other_sources, &mut demand.other_targets] {
                *others = others.iter().flat_map(|cell| self.routers_in(cell)).collect();
            }
            let others = demand.other_sources.iter_mut().chain(&mut demand.other_targets);
            for name in [&mut demand.source, &mut demand.target].into_iter().chain(others) {
                let found = renamed.get(name).copied().unwrap_or_else(|| {
                    let found =
                        self.router(name).map(|router| &self.network.routers[router].id).filter(|id| *id != name);
                    if found.is_some() {
                        log.remark_of(notices::DEMAND_NAMES_RESPELT, name);
                    }
                    renamed.insert(name.clone(), found);
                    found
                });
                if let Some(id) = found {
                    name.clone_from(id);
                }
            }

            // A path of one item is a cell that has yet to be read.
            let mut paths = std::mem::take(&mut demand.paths);
            for path in &mut paths {
                if let [cell] = &path[..] {
                    log.meter.spend(demand.other_sources.len().saturating_mul(1 + demand.other_targets.len()))?;
                    match self.path_of(cell, demand) {
                        Ok(links) => {
                            *path = links.into_iter().map(|link| self.network.links[link].id.clone()).collect()
                        }
                        Err(problem) => log.faults.add("demands", format!("demand {} {problem}", quoted(&demand.id))),
                    }
                }
            }
            demand.paths = paths;
        }
        Ok(())
    }

    /// The names in a cell that lists routers. If some are not known, it is kept whole for validation to refuse.
    fn routers_in(&self, cell: &str) -> Vec<String> {
        let known = readings(cell).into_iter().find(|names| names.iter().all(|name| self.router(name).is_some()));
        known.unwrap_or_else(|| vec![cell.into()])
    }

    /// A path between a demand's own ends, or else from or to one of its others.
    fn path_of(&self, cell: &str, demand: &DemandSpec) -> Result<Vec<LinkId>, String> {
        self.path(cell, &demand.source, &demand.target).or_else(|problem| {
            let mut ends = demand.sources().flat_map(|source| demand.targets().map(move |target| [source, target]));
            let between =
                |[source, target]: [&String; 2]| self.path(cell, source, target).ok().filter(|it| !it.is_empty());
            ends.find_map(between).ok_or(problem)
        })
    }

    /// The links in a cell that lists links or routers, from either end.
    fn path(&self, cell: &str, source: &str, target: &str) -> Result<Vec<LinkId>, String> {
        let Some((source, target)) = self.router(source).zip(self.router(target)) else { return Ok(Vec::new()) };
        let mut found: Vec<Vec<LinkId>> = Vec::new();
        for names in readings(cell) {
            let as_links = names.iter().map(|name| self.links.get(name.as_str()).copied()).collect();
            for mut links in [as_links, self.through_routers(&names, [source, target])].into_iter().flatten() {
                if !self.leads(&links, source, target) {
                    links.reverse();
                }
                if self.leads(&links, source, target) && !found.contains(&links) {
                    found.push(links);
                }
            }
        }
        match found.len() {
            1 => Ok(found.remove(0)),
            0 => Err(format!(
                "has the path {}, which is no list of links between its ends, nor of routers that single links join",
                quoted(cell)
            )),
            _ => Err(format!("has the path {}, which can be read in several ways", quoted(cell))),
        }
    }

    /// The links through some routers. The list may leave out the demand's own `ends`.
    fn through_routers(&self, names: &[String], ends: [RouterId; 2]) -> Option<Vec<LinkId>> {
        let mut routers: Vec<RouterId> = names.iter().map(|name| self.routers.get(name)).collect::<Option<_>>()?;
        if !routers.iter().any(|router| ends.contains(router)) {
            routers = [&ends[..1], &routers, &ends[1..]].concat();
        }
        let link = |pair: &[RouterId]| match self.between.get(&(pair[0].min(pair[1]), pair[0].max(pair[1])))?[..] {
            [only] => Some(only),
            _ => None,
        };
        routers.windows(2).map(link).collect()
    }

    fn leads(&self, links: &[LinkId], source: RouterId, target: RouterId) -> bool {
        let mut at = source;
        for &link in links {
            let link = &self.network.links[link];
            if link.a != at && link.b != at {
                return false;
            }
            at = if link.a == at { link.b } else { link.a };
        }
        at == target
    }
}
