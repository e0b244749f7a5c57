//! Says which links are up in one failure state, and on what.
//!
//! Risks take down *parts*, and parts decide links. The parts are numbered:
//!
//! ```text
//! | each link's working route | link by link, backup routes and what restoration needs | if any link is restorable, each fibre |
//! ```
//!
//! So in a network with no recovery, the parts are the links.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::Compiled;
use crate::engine::System;
use crate::error::{NetworkLimit, Result};
use crate::model::{FibreId, LinkId, RouterId};

/// The most risks times parts for which each risk is tried alone: a few seconds' work.
const MAX_SINGLE_FAILURE_STEPS: usize = 1_000_000_000;

/// What a link runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkState {
    Working,
    /// This one of its backup routes, from 0.
    Backup(usize),
    Restored,
    Down,
}

/// How the parts decide the links.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rules {
    links: usize,
    parts: usize,
    /// The links that have more than their working routes.
    fallbacks: Vec<Fallback>,
    /// The members of each bundle that needs more than one, and how many it needs.
    quorums: Vec<(Vec<usize>, usize)>,
    sites: usize,
    /// The ends of the fibres, which are the last parts.
    fibres: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Fallback {
    link: usize,
    backups: Range<usize>,
    restoration: Restoration,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Restoration {
    None,
    /// Both routers stand at one site, and this part is that site and the link's equipment.
    Within(usize),
    Between {
        sites: (usize, usize),
        /// The part that the link's equipment is, if that can fail.
        equipment: Option<usize>,
    },
}

/// The network while some risks are down.
pub(crate) struct State {
    /// By link.
    pub links: Vec<LinkState>,
}

impl Compiled<'_> {
    /// The rules, and by risk the parts that it takes down.
    pub fn rules(&self) -> (Rules, Vec<Vec<usize>>) {
        let network = self.network;
        let links = network.links.len();
        let mut parts: Vec<Vec<usize>> = (0..links).filter_map(|link| self.routes(LinkId(link)).next()).collect();

        // What links fall back on comes after the working routes.
        let mut fallbacks = Vec::new();
        for (link, recovery) in network.recoveries() {
            let first = parts.len();
            parts.extend(self.routes(link).skip(1));
            let backups = first..parts.len();
            let restoration = match network.sites_of(&network.links[link]) {
                _ if !recovery.restorable => Restoration::None,
                (a, b) if a != b => {
                    let risks = self.risks.on_link(link);
                    let equipment = (!risks.is_empty()).then_some(parts.len());
                    parts.extend(equipment.map(|_| risks.to_vec()));
                    Restoration::Between { sites: (a.0, b.0), equipment }
                }
                (site, _) => {
                    parts.push(self.with_equipment(link, self.risks.on_route(site, [])));
                    Restoration::Within(parts.len() - 1)
                }
            };
            fallbacks.push(Fallback { link: link.0, backups, restoration });
        }

        // Restoration between two sites makes each fibre a part.
        let mut fibres = Vec::new();
        if fallbacks.iter().any(|fallback| matches!(fallback.restoration, Restoration::Between { .. })) {
            for (at, fibre) in network.fibres.iter().enumerate() {
                parts.push(self.risks.on_route(fibre.a, &[FibreId(at)]));
                fibres.push((fibre.a.0, fibre.b.0));
            }
        }

        let quorums = network.bundles().iter().filter(|bundle| bundle.min_links > 1);
        let quorums =
            quorums.map(|bundle| (bundle.links.iter().map(|link| link.0).collect(), bundle.min_links)).collect();
        let by_risk = parts_by_risk(&parts, self.risks.list().len());
        (Rules { links, parts: parts.len(), fallbacks, quorums, sites: network.sites.len(), fibres }, by_risk)
    }

    /// What tells the state of the network from the risks that have failed.
    pub fn judge(&self) -> impl Fn(&[usize]) -> State + Sync + use<> {
        let (rules, by_risk) = self.rules();
        move |failed: &[usize]| {
            let mut is_up = vec![true; rules.parts];
            for &part in failed.iter().flat_map(|&risk| &by_risk[risk]) {
                is_up[part] = false;
            }
            let mut links = Vec::new();
            rules.apply(|part| is_up[part], &mut links);
            State { links }
        }
    }

    /// By risk: the links that go down when it alone fails.
    pub fn links_lost_to_each_risk(&self) -> Result<Vec<Vec<usize>>> {
        let (rules, by_risk) = self.rules();
        rules.links_lost_to_each(by_risk.iter().map(Vec::as_slice))
    }

    /// The routers outside the part that holds the most of `terminals` (none for all), or failing that the most routers.
    pub fn cut_off(&self, state: &State, terminals: &[RouterId]) -> Vec<RouterId> {
        let up = self.network.links.iter().zip(&state.links).filter(|(_, state)| **state != LinkState::Down);
        let ends: Vec<_> = up.map(|(link, _)| (link.a.0, link.b.0)).collect();
        let mut graph = System::single_layer(self.network.routers.len(), &ends);
        if !terminals.is_empty() {
            graph.terminals = terminals.iter().map(|router| router.0).collect();
            graph.terminals.sort_unstable();
            graph.terminals.dedup();
        }
        graph.cut_off().into_iter().map(RouterId).collect()
    }

    /// Those of the routers that are cut off that are terminals.
    pub fn terminals_cut_off(&self, state: &State, terminals: &[RouterId]) -> Vec<RouterId> {
        let mut outside = self.cut_off(state, terminals);
        if !terminals.is_empty() {
            let terminals: std::collections::HashSet<&RouterId> = terminals.iter().collect();
            outside.retain(|router| terminals.contains(router));
        }
        outside
    }
}

/// By risk: the parts that it is on, in rising order. The lists are sized first, since growing them takes most of the time.
fn parts_by_risk(risks_by_part: &[Vec<usize>], risks: usize) -> Vec<Vec<usize>> {
    let mut counts = vec![0; risks];
    for &risk in risks_by_part.iter().flatten() {
        counts[risk] += 1;
    }
    let mut by_risk: Vec<Vec<usize>> = counts.into_iter().map(Vec::with_capacity).collect();
    for (part, risks) in risks_by_part.iter().enumerate() {
        for &risk in risks {
            by_risk[risk].push(part);
        }
    }
    by_risk
}

impl State {
    /// The links that are down, in rising order.
    pub fn dropped(&self) -> Vec<LinkId> {
        (0..self.links.len()).filter(|&link| self.links[link] == LinkState::Down).map(LinkId).collect()
    }
}

impl Rules {
    /// For links that are each a part of their own.
    pub fn plain(links: usize) -> Self {
        Self { links, parts: links, fallbacks: Vec::new(), quorums: Vec::new(), sites: 0, fibres: Vec::new() }
    }

    pub fn links(&self) -> usize {
        self.links
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    /// The part that a fibre is, if any link can be restored over fibres.
    pub fn part_of_fibre(&self, fibre: FibreId) -> usize {
        self.parts - self.fibres.len() + fibre.0
    }

    /// Whether the parts are just the links.
    pub fn is_plain(&self) -> bool {
        self.parts == self.links && self.quorums.is_empty()
    }

    /// By part: whether it can change the state of a link that is wanted. A bundle must be wanted whole or not at all.
    pub fn parts_deciding(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut decides: Vec<bool> = (0..self.parts).map(|part| part < self.links && is_wanted(part)).collect();
        let mut needs_fibres = false;
        for fallback in self.fallbacks.iter().filter(|fallback| is_wanted(fallback.link)) {
            decides[fallback.backups.clone()].fill(true);
            match fallback.restoration {
                Restoration::None => {}
                Restoration::Within(site) => decides[site] = true,
                Restoration::Between { equipment, .. } => {
                    needs_fibres = true;
                    if let Some(part) = equipment {
                        decides[part] = true;
                    }
                }
            }
        }
        decides[self.parts - self.fibres.len()..].fill(needs_fibres);
        decides
    }

    /// Fills `states`, by link.
    pub fn apply(&self, is_up: impl Fn(usize) -> bool, states: &mut Vec<LinkState>) {
        self.apply_while_restoring(is_up, |_| false, states);
    }

    /// The same while some restorable links are down whatever their routes, since restoring them takes time.
    pub fn apply_while_restoring(
        &self,
        is_up: impl Fn(usize) -> bool,
        is_held_down: impl Fn(usize) -> bool,
        states: &mut Vec<LinkState>,
    ) {
        states.clear();
        states.extend((0..self.links).map(|link| if is_up(link) { LinkState::Working } else { LinkState::Down }));

        // A link whose working route is down takes its first backup that is up, or else is restored.
        let mut joined = None;
        for Fallback { link, backups, restoration } in &self.fallbacks {
            if is_held_down(*link) {
                states[*link] = LinkState::Down;
                continue;
            }
            if states[*link] != LinkState::Down {
                continue;
            }
            if let Some(number) = backups.clone().position(&is_up) {
                states[*link] = LinkState::Backup(number);
                continue;
            }
            let is_restored = match *restoration {
                Restoration::None => false,
                Restoration::Within(site) => is_up(site),
                Restoration::Between { sites: (a, b), equipment } => {
                    equipment.is_none_or(&is_up) && joined.get_or_insert_with(|| self.joined_sites(&is_up)).equiv(a, b)
                }
            };
            if is_restored {
                states[*link] = LinkState::Restored;
            }
        }

        // A bundle with too few links up takes them all down.
        for (members, needed) in &self.quorums {
            if members.iter().filter(|&&link| states[link] != LinkState::Down).count() < *needed {
                for &link in members {
                    states[link] = LinkState::Down;
                }
            }
        }
    }

    /// For each of some sets of parts, in rising order: the links that go down with it.
    pub fn links_lost_to_each<'a>(&self, sets: impl ExactSizeIterator<Item = &'a [usize]>) -> Result<Vec<Vec<usize>>> {
        if self.is_plain() {
            return Ok(sets.map(<[usize]>::to_vec).collect());
        }
        if sets.len() * self.parts > MAX_SINGLE_FAILURE_STEPS {
            return Err(NetworkLimit::SingleFailures.into());
        }
        let lost = |down: &[usize]| {
            let mut states = Vec::new();
            self.apply(|part| down.binary_search(&part).is_err(), &mut states);
            (0..self.links).filter(|&link| states[link] == LinkState::Down).collect()
        };
        Ok(sets.map(lost).collect())
    }

    fn joined_sites(&self, is_up: impl Fn(usize) -> bool) -> UnionFind<usize> {
        let mut joined = UnionFind::new(self.sites);
        for (at, &(a, b)) in self.fibres.iter().enumerate() {
            if is_up(self.part_of_fibre(FibreId(at))) {
                joined.union(a, b);
            }
        }
        joined
    }
}
