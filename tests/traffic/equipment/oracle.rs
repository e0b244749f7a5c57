//! The rules of equipment, directions and classes, worked out from a network file one state and one path at a time. It
//! shares no code with the library.

use std::collections::HashMap;

use crosscut::network::{GroupId, Network, Risk};
use crosscut::traffic::Cause;
use serde_json::Value;

const UNUSABLE: f64 = 16_777_215.0;

/// Every link has a capacity, and every id is unique in the whole file.
pub struct Plain<'a> {
    file: &'a Value,
    /// The things with an unavailability above 0.
    pub risks: Vec<&'a Value>,
    pub max_utilisation: f64,
    pub ends_never_fail: bool,
}

pub struct State {
    /// By demand.
    pub unserved: Vec<Option<Cause>>,
    pub is_end_down: Vec<bool>,
    pub is_excused: Vec<bool>,
    /// The share of all traffic that is dropped or has no path.
    pub lost_share: f64,
    /// By link: from its `a`, and back.
    pub loads: Vec<[f64; 2]>,
    pub overloaded: Vec<bool>,
    pub is_link_up: Vec<bool>,
    /// By demand: the links on its paths.
    pub links_used: Vec<Vec<usize>>,
}

/// Every state, with its probability.
pub struct States(Vec<(f64, State)>);

/// One direction of a link or a bundle that is up.
struct Arc<'a> {
    /// The id of the link or the bundle.
    hop: &'a str,
    from: &'a str,
    to: &'a str,
    metric: f64,
    ms: f64,
    /// Each link that is up, with the direction that this is for it and its capacity.
    members: Vec<(usize, usize, f64)>,
}

struct Path {
    arcs: Vec<usize>,
    /// Of the demand.
    share: f64,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// A demand's `source` or `target`, and then the others.
fn ends<'a>(demand: &'a Value, end: &str) -> Vec<&'a str> {
    std::iter::once(&demand[end]).chain(list(&demand[format!("other_{end}s")])).map(text).collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

/// The distance from each node to the nearest of `goals`, by Bellman and Ford.
fn distances<'a>(goals: &[&'a str], arcs: &[(&'a str, &'a str, f64)]) -> HashMap<&'a str, f64> {
    let mut left: HashMap<&str, f64> = goals.iter().map(|&goal| (goal, 0.0)).collect();
    loop {
        let mut has_changed = false;
        for &(from, to, length) in arcs {
            if let Some(&beyond) = left.get(to)
                && left.get(from).is_none_or(|&known| length + beyond < known)
            {
                left.insert(from, length + beyond);
                has_changed = true;
            }
        }
        if !has_changed {
            return left;
        }
    }
}

impl Arc<'_> {
    fn capacity(&self) -> f64 {
        self.members.iter().map(|(_, _, capacity)| capacity).sum()
    }
}

impl<'a> Plain<'a> {
    pub fn new(file: &'a Value) -> Self {
        let lists = [
            &file["physical"]["nodes"],
            &file["physical"]["links"],
            &file["logical"]["nodes"],
            &file["logical"]["links"],
            &file["risk_groups"],
        ];
        let risks = lists.into_iter().flat_map(list).filter(|thing| number(&thing["unavailability"]) > 0.0).collect();
        Self { file, risks, max_utilisation: 1.0, ends_never_fail: false }
    }

    /// One of its risks as the library names it.
    pub fn risk(&self, network: &Network, at: usize) -> Risk {
        let id = text(&self.risks[at]["id"]);
        let names = [id.to_string()];
        let router = network.routers_named("", &names).map(|found| Risk::of_router(network, found[0]));
        let link = network.links_named("", &names).map(|found| Risk::of_link(network, found[0]));
        let group = network.groups().iter().position(|group| group.id == id).map(|at| Risk::Group(GroupId(at)));
        let physical = network.find_site(id).map(Risk::Site).or(network.find_fibre(id).map(Risk::Fibre));
        physical.or(group).or(router.ok()).or(link.ok()).unwrap()
    }

    pub fn demands(&self) -> &'a [Value] {
        list(&self.file["demands"])
    }

    fn links(&self) -> &'a [Value] {
        list(&self.file["logical"]["links"])
    }

    fn find(&self, layer: &str, kind: &str, id: &str) -> &'a Value {
        list(&self.file[layer][kind]).iter().find(|thing| thing["id"] == id).unwrap()
    }

    /// The ids of all that is down while these risks are.
    fn down(&self, failed: &[usize]) -> Vec<&'a str> {
        let mut down = Vec::new();
        for risk in failed.iter().map(|&at| self.risks[at]) {
            down.push(text(&risk["id"]));
            down.extend(
                ["links", "nodes", "routers", "logical_links"]
                    .iter()
                    .flat_map(|members| list(&risk[members]))
                    .map(text),
            );
        }
        let fibres = list(&self.file["physical"]["links"]).iter().map(|fibre| (fibre, vec!["a", "b"]));
        let routers = list(&self.file["logical"]["nodes"]).iter().map(|router| (router, vec!["site"]));
        for (thing, needs) in fibres.chain(routers).chain(self.links().iter().map(|link| (link, vec!["a", "b"]))) {
            if needs.iter().any(|need| down.contains(&text(&thing[need]))) {
                down.push(text(&thing["id"]));
            }
        }
        down
    }

    /// The delay of a link on the route that it runs on, if it has one.
    fn delay(&self, link: &Value, down: &[&str]) -> Option<f64> {
        if down.contains(&text(&link["id"])) {
            return None;
        }
        let km = |fibre: &Value| number(&self.find("physical", "links", text(fibre))["length_km"]);
        let ms = |route: &Value| {
            let is_up = list(route).iter().all(|fibre| !down.contains(&text(fibre)));
            is_up.then(|| list(route).iter().map(km).sum::<f64>() / 200.0)
        };
        let working = ms(&link["route"]).map(|from_km| link["delay_ms"].as_f64().unwrap_or(from_km));
        let on_route = working.or_else(|| list(&link["backup_routes"]).iter().find_map(|backup| ms(&backup["fibres"])));
        if on_route.is_some() || link["restorable"] != true {
            return on_route;
        }

        let mut fibres = Vec::new();
        for fibre in list(&self.file["physical"]["links"]).iter().filter(|fibre| !down.contains(&text(&fibre["id"]))) {
            let [a, b] = [text(&fibre["a"]), text(&fibre["b"])];
            fibres.extend([(a, b, number(&fibre["length_km"])), (b, a, number(&fibre["length_km"]))]);
        }
        let site = |end: &str| text(&self.find("logical", "nodes", text(&link[end]))["site"]);
        distances(&[site("b")], &fibres).get(site("a")).map(|km| km / 200.0)
    }

    fn bundle_of(&self, link: &Value) -> Option<&'a Value> {
        list(&self.file["logical"]["bundles"]).iter().find(|bundle| list(&bundle["links"]).contains(link))
    }

    fn hop_of(&self, link: &'a Value) -> &'a str {
        text(self.bundle_of(link).map_or(link, |bundle| &bundle["id"]))
    }

    fn arcs(&self, down: &[&str]) -> Vec<Arc<'a>> {
        let mut arcs: Vec<Arc> = Vec::new();
        for (at, link) in self.links().iter().enumerate() {
            let Some(ms) = self.delay(link, down) else { continue };
            let hop = self.hop_of(&link["id"]);
            for (direction, (from, to, prefix)) in [("a", "b", ""), ("b", "a", "return_")].into_iter().enumerate() {
                let figure = |key: &str| link[format!("{prefix}{key}")].as_f64().or(link[key].as_f64());
                let member = (at, direction, figure("capacity").unwrap());
                let [from, to] = [text(&link[from]), text(&link[to])];
                match arcs.iter_mut().find(|arc| arc.hop == hop && arc.from == from) {
                    Some(arc) => {
                        arc.members.push(member);
                        arc.ms = arc.ms.max(ms);
                    }
                    None => arcs.push(Arc {
                        hop,
                        from,
                        to,
                        metric: figure("metric").unwrap_or(1.0),
                        ms,
                        members: vec![member],
                    }),
                }
            }
        }
        let needed = |arc: &Arc| {
            self.bundle_of(&self.links()[arc.members[0].0]["id"]).map_or(1.0, |bundle| number(&bundle["min_links"]))
        };
        arcs.retain(|arc| arc.members.len() as f64 >= needed(arc));
        arcs
    }

    /// The first of a demand's own paths that is up. It starts at whichever source it leads on from.
    fn pinned_path(&self, demand: &'a Value, arcs: &[Arc]) -> Option<Path> {
        let follow = |links: &'a Value, start: &str| {
            let mut at = start;
            let mut path = Path { arcs: Vec::new(), share: 1.0 };
            for link in list(links) {
                let arc = arcs.iter().position(|arc| arc.hop == self.hop_of(link) && arc.from == at)?;
                at = arcs[arc].to;
                path.arcs.push(arc);
            }
            ends(demand, "target").contains(&at).then_some(path)
        };
        list(&demand["paths"])
            .iter()
            .find_map(|path| ends(demand, "source").into_iter().find_map(|start| follow(&path["links"], start)))
    }

    /// Every shortest path from the first source that has any. Each router splits equally over its next hops.
    fn shortest_paths(&self, demand: &'a Value, arcs: &[Arc<'a>]) -> Vec<Path> {
        let targets = ends(demand, "target");
        let is_usable = |arc: &Arc| {
            let is_transit = !targets.contains(&arc.to);
            arc.metric != UNUSABLE && !(is_transit && self.find("logical", "nodes", arc.to)["overload"] == true)
        };
        let usable: Vec<_> =
            arcs.iter().filter(|arc| is_usable(arc)).map(|arc| (arc.from, arc.to, arc.metric)).collect();
        let left = distances(&targets, &usable);
        let Some(source) = ends(demand, "source").into_iter().find(|source| left.contains_key(source)) else {
            return Vec::new();
        };

        let mut open = vec![(source, Path { arcs: Vec::new(), share: 1.0 })];
        let mut whole = Vec::new();
        while let Some((at, path)) = open.pop() {
            let is_next_hop = |arc: &Arc| {
                arc.from == at
                    && is_usable(arc)
                    && left.get(arc.to).is_some_and(|beyond| arc.metric + beyond == left[at])
            };
            let next_hops: Vec<usize> = (0..arcs.len()).filter(|&arc| is_next_hop(&arcs[arc])).collect();
            for &arc in &next_hops {
                let longer =
                    Path { arcs: [&path.arcs[..], &[arc]].concat(), share: path.share / next_hops.len() as f64 };
                open.push((arcs[arc].to, longer));
            }
            if next_hops.is_empty() {
                whole.push(path);
            }
        }
        whole
    }

    fn paths(&self, demand: &'a Value, arcs: &[Arc<'a>]) -> Vec<Path> {
        match self.pinned_path(demand, arcs) {
            Some(path) => vec![path],
            None if list(&demand["paths"]).is_empty() || demand["fallback"] == true => {
                self.shortest_paths(demand, arcs)
            }
            None => Vec::new(),
        }
    }

    /// While the risks at these positions are down.
    pub fn state(&self, failed: &[usize]) -> State {
        self.state_while_restoring(failed, &[])
    }

    /// The restorable links that lose the route in use when one more risk fails. No two routes may be equally long.
    pub fn links_losing_routes(&self, failed: &[usize], next: usize) -> Vec<usize> {
        let down = self.down(failed);
        let hit = self.down(&[next]);
        let is_link_up = self.state(failed).is_link_up;
        let loses = |&at: &usize| {
            let link = &self.links()[at];
            link["restorable"] == true
                && is_link_up[at]
                && self.route_in_use(link, &down).iter().any(|id| hit.contains(id))
        };
        (0..self.links().len()).filter(loses).collect()
    }

    fn route_in_use(&self, link: &'a Value, down: &[&str]) -> Vec<&'a str> {
        let backups = list(&link["backup_routes"]).iter().map(|backup| &backup["fibres"]);
        let mut routes = std::iter::once(&link["route"]).chain(backups).map(|route| list(route).iter().map(text));
        if let Some(route) = routes.find(|route| route.clone().all(|fibre| !down.contains(&fibre))) {
            return route.collect();
        }

        // A fibre is on the shortest route if the ways to its ends add up to that.
        let fibres = list(&self.file["physical"]["links"]).iter().filter(|fibre| !down.contains(&text(&fibre["id"])));
        let arcs_of = |fibre: &'a Value| {
            let [a, b] = [text(&fibre["a"]), text(&fibre["b"])];
            [(a, b, number(&fibre["length_km"])), (b, a, number(&fibre["length_km"]))]
        };
        let arcs: Vec<_> = fibres.clone().flat_map(arcs_of).collect();
        let [from, to] = ["a", "b"].map(|end| text(&self.find("logical", "nodes", text(&link[end]))["site"]));
        let [behind, ahead] = [from, to].map(|site| distances(&[site], &arcs));
        let is_on_route = |(a, b, km): (&str, &str, f64)| {
            behind.get(a).is_some_and(|before| (before + km + ahead[b] - ahead[from]).abs() < 1e-9)
        };
        fibres.filter(|fibre| arcs_of(fibre).into_iter().any(is_on_route)).map(|fibre| text(&fibre["id"])).collect()
    }

    /// The same while the links at these positions are down too.
    pub fn state_while_restoring(&self, failed: &[usize], restoring: &[usize]) -> State {
        let mut down = self.down(failed);
        down.extend(restoring.iter().map(|&link| text(&self.links()[link]["id"])));
        let arcs = self.arcs(&down);
        let paths: Vec<Vec<Path>> = self.demands().iter().map(|demand| self.paths(demand, &arcs)).collect();

        // By arc, and in that by priority.
        let priority = |demand: &Value| number(&demand["priority"]) as usize;
        let mut loads = vec![[0.0; 8]; arcs.len()];
        for (demand, paths) in self.demands().iter().zip(&paths) {
            for path in paths {
                for &arc in &path.arcs {
                    loads[arc][priority(demand)] += path.share * number(&demand["rate"]);
                }
            }
        }
        let room = |arc: usize| self.max_utilisation * arcs[arc].capacity();
        let is_short =
            |arc: usize, priority: usize| loads[arc][priority..].iter().sum::<f64>() > room(arc) * (1.0 + 1e-9);
        let passed = |arc: usize, priority: usize| {
            let left = room(arc) - loads[arc][priority + 1..].iter().sum::<f64>();
            match is_short(arc, priority) {
                false => 1.0,
                true if left <= 0.0 => 0.0,
                true => left / loads[arc][priority],
            }
        };

        let mut state = State {
            unserved: Vec::new(),
            is_end_down: Vec::new(),
            is_excused: Vec::new(),
            lost_share: 0.0,
            loads: vec![[0.0; 2]; self.links().len()],
            overloaded: vec![false; self.links().len()],
            is_link_up: vec![false; self.links().len()],
            links_used: Vec::new(),
        };
        let total: f64 = self.demands().iter().map(|demand| number(&demand["rate"])).sum();
        for (demand, paths) in self.demands().iter().zip(&paths) {
            let is_end_down =
                ["source", "target"].iter().any(|end| ends(demand, end).iter().all(|router| down.contains(router)));
            let is_excused = is_end_down && self.ends_never_fail;
            let dropped = |path: &Path| {
                path.share * (1.0 - path.arcs.iter().map(|&arc| passed(arc, priority(demand))).product::<f64>())
            };
            let loss = if paths.is_empty() { 1.0 } else { paths.iter().map(dropped).sum() };
            let ms = |path: &Path| path.arcs.iter().map(|&arc| arcs[arc].ms).sum::<f64>();
            state.unserved.push(match demand["max_delay_ms"].as_f64() {
                _ if is_excused => None,
                _ if paths.is_empty() => Some(Cause::NoPath),
                _ if loss > number(&demand["max_loss"]) * (1.0 + 1e-9) => Some(Cause::Congestion),
                Some(most) if paths.iter().any(|path| ms(path) > most) => Some(Cause::Delay),
                _ => None,
            });
            let members = paths.iter().flat_map(|path| &path.arcs).flat_map(|&arc| &arcs[arc].members);
            state.links_used.push(members.map(|&(link, ..)| link).collect());
            state.is_excused.push(is_excused);
            state.is_end_down.push(is_end_down && !is_excused);
            if !is_excused {
                state.lost_share += loss
                    * if total > 0.0 { number(&demand["rate"]) / total } else { 1.0 / self.demands().len() as f64 };
            }
        }

        // Share each bundle's load among its members.
        for (at, arc) in arcs.iter().enumerate() {
            for &(link, direction, capacity) in &arc.members {
                let share =
                    if arc.capacity() > 0.0 { capacity / arc.capacity() } else { 1.0 / arc.members.len() as f64 };
                state.loads[link][direction] = share * loads[at].iter().sum::<f64>();
                state.is_link_up[link] = true;
                state.overloaded[link] |= is_short(at, 0) && share > 0.0;
            }
        }
        state
    }

    pub fn all_states(&self) -> States {
        let judge = |bits: usize| {
            let is_down = |at: usize| bits >> at & 1 == 1;
            let chance = |(at, risk): (usize, &&Value)| {
                if is_down(at) { number(&risk["unavailability"]) } else { 1.0 - number(&risk["unavailability"]) }
            };
            let failed: Vec<usize> = (0..self.risks.len()).filter(|&at| is_down(at)).collect();
            (self.risks.iter().enumerate().map(chance).product(), self.state(&failed))
        };
        States((0..1 << self.risks.len()).map(judge).collect())
    }
}

impl States {
    pub fn mean(&self, figure: impl Fn(&State) -> f64) -> f64 {
        self.0.iter().map(|(probability, state)| probability * figure(state)).sum()
    }

    pub fn chance(&self, event: impl Fn(&State) -> bool) -> f64 {
        self.mean(|state| f64::from(u8::from(event(state))))
    }
}
