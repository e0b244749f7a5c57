//! A graph as another tool wrote it, and the way from there to sites and fibres.

use std::collections::{HashMap, HashSet};

use super::naming::{Names, node_ids, tidy};
use super::{Coordinates, geography, pairing};
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::values::{Figure, Figures, Quantity};
use crate::network::{FailureData, FibreSpec, NetworkSpec, Site};

/// Nodes and edges under the file's own keys.
#[derive(Default)]
pub struct Draft {
    pub name: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub coordinates: Coordinates,
}

/// A node of a draft.
pub struct Node {
    /// What edges call it.
    pub key: String,
    /// What people call it, if that is something else.
    pub label: String,
    pub figures: Figures,
    pub place: Place,
}

/// An edge of a draft.
pub struct Edge {
    /// The id that its link gets; empty for one made from its ends.
    pub id: String,
    /// What the rest of the file calls it.
    pub key: String,
    pub a: String,
    pub b: String,
    pub figures: Figures,
    pub place: Place,
    /// Whether it is one direction of a link.
    pub one_way: bool,
    /// The key of its other direction, if the file names it.
    pub opposite: String,
    /// Something that it shares with its other direction but not with a parallel link.
    pub likeness: String,
}

/// A physical layer with one site to each node of its draft, in order.
pub struct Built {
    pub spec: NetworkSpec,
    /// The fibre that each edge became, or was merged into.
    pub fibre_of_edge: Vec<Option<usize>>,
}

impl Node {
    pub fn new(key: impl Into<String>, place: Place) -> Self {
        Self { key: key.into(), label: String::new(), figures: Figures::default(), place }
    }

    /// Reads its coordinates, either of which may be empty.
    pub fn locate(&mut self, x: &str, y: &str, log: &mut Log) {
        self.figures.add(&Figure::new("longitude", Quantity::Longitude.plain(), x), &self.place, log);
        self.figures.add(&Figure::new("latitude", Quantity::Latitude.plain(), y), &self.place, log);
    }

    fn site(&self, id: String) -> Site {
        let Figures { longitude, latitude, failure, .. } = self.figures;
        Site { id, longitude, latitude, failure }
    }
}

impl Edge {
    pub fn new(a: impl Into<String>, b: impl Into<String>, place: Place) -> Self {
        let [id, key, opposite, likeness] = <[String; 4]>::default();
        Self {
            id,
            key,
            a: a.into(),
            b: b.into(),
            figures: Figures::default(),
            place,
            one_way: false,
            opposite,
            likeness,
        }
    }
}

impl Built {
    /// Refuses an id on two links. In a table, that is likelier a row pasted twice than a second fibre.
    pub fn require_distinct_ids(&self, draft: &Draft, log: &mut Log) {
        let mut owners = HashMap::new();
        for (edge, fibre) in draft.edges.iter().zip(&self.fibre_of_edge) {
            if !edge.id.is_empty() && fibre.is_some() && *owners.entry(&edge.id).or_insert(fibre) != fibre {
                log.fault(&edge.place, format!("a second link has the id {}", quoted(&edge.id)));
            }
        }
    }
}

impl Draft {
    /// For formats with no word on direction: edges are one-way if all are listed both ways.
    pub fn infer_direction(&mut self, log: &mut Log) {
        if pairing::are_mirrored(&self.edges) {
            log.warn("every link is listed both ways; if those are parallel links, list both from the same end");
            self.edges.iter_mut().for_each(|edge| edge.one_way = true);
        }
    }

    /// The draft exactly as it is, for a file that we wrote.
    pub fn verbatim(self) -> NetworkSpec {
        let sites = self.nodes.iter().map(|node| node.site(node.key.clone())).collect();
        let fibres = self.edges.into_iter().map(|edge| fibre(edge.id, edge.a, edge.b, edge.figures)).collect();
        NetworkSpec { name: self.name, sites, fibres, ..NetworkSpec::default() }
    }

    /// Names everything, drops self-loops, merges directions and vets coordinates.
    pub fn build(&self, log: &mut Log) -> Result<Built> {
        let ends = self.ends(log);
        log.checkpoint()?;
        let sites: Vec<_> = self.nodes.iter().zip(node_ids(&self.nodes, log)).map(|(node, id)| node.site(id)).collect();
        let partners = pairing::partners(&self.edges, &ends);
        let mut fibre_of_edge = vec![None; self.edges.len()];
        let mut fibres = Vec::with_capacity(self.edges.len());
        let mut joined = HashSet::with_capacity(self.edges.len());
        for (at, edge) in self.edges.iter().enumerate() {
            let Some((a, b)) = ends[at].filter(|_| fibre_of_edge[at].is_none()) else { continue };
            let mut figures = edge.figures;
            fibre_of_edge[at] = Some(fibres.len());
            if let Some(other) = partners[at] {
                fibre_of_edge[other] = Some(fibres.len());
                figures = merge(edge, &self.edges[other], log);
            } else if edge.one_way {
                log.warn_at("one-way links with no opposite were read as two-way", &edge.place);
            }
            if !joined.insert((a.min(b), a.max(b))) {
                log.warn_at("links between the same two nodes were kept as separate links", &edge.place);
            }
            fibres.push(fibre(tidy(&edge.id, log).into(), sites[a].id.clone(), sites[b].id.clone(), figures));
        }
        name_fibres(&mut fibres, log);
        let mut spec = NetworkSpec { name: tidy(&self.name, log).into(), sites, fibres, ..NetworkSpec::default() };
        geography::vet(&mut spec, self.coordinates, log);
        Ok(Built { spec, fibre_of_edge })
    }

    /// The positions of each edge's nodes; `None` for a self-loop or a fault.
    fn ends(&self, log: &mut Log) -> Vec<Option<(usize, usize)>> {
        let mut positions = HashMap::with_capacity(self.nodes.len());
        for (at, node) in self.nodes.iter().enumerate() {
            if node.key.trim().is_empty() {
                log.fault(&node.place, "the node has no id");
            } else if positions.insert(node.key.as_str(), at).is_some() {
                log.fault(&node.place, format!("a second node has the id {}", quoted(&node.key)));
            }
        }
        let ends = |edge: &Edge| {
            let [a, b] = [&edge.a, &edge.b].map(|key| {
                let position = positions.get(key.as_str()).copied();
                match position {
                    None if key.is_empty() => log.fault(&edge.place, "the link lacks an end"),
                    None => log.fault(&edge.place, format!("the link ends at unknown node {}", quoted(key))),
                    Some(_) => {}
                }
                position
            });
            let (a, b) = a.zip(b)?;
            if a == b {
                log.warn_at("links from a node to itself were dropped", &edge.place);
            }
            (a != b).then_some((a, b))
        };
        self.edges.iter().map(ends).collect()
    }
}

fn fibre(id: String, a: String, b: String, figures: Figures) -> FibreSpec {
    FibreSpec { id, a, b, length_km: figures.length_km, failure: figures.failure }
}

/// The figures of a link from those of its two directions: the worse of each.
fn merge(there: &Edge, back: &Edge, log: &mut Log) -> Figures {
    log.warn_at("opposite one-way links were merged into one link", &there.place);
    let (one, other) = (there.figures, back.figures);
    let length_km = one.length_km.into_iter().chain(other.length_km).reduce(f64::max);
    let badness = |data: &FailureData| (data.resolve(None), data.mtbf_hours.map(|hours| -hours), data.mttr_hours);
    let failure = if badness(&other.failure) > badness(&one.failure) { other.failure } else { one.failure };
    let lengths_differ = one.length_km.zip(other.length_km).is_some_and(|(x, y)| (x - y).abs() > 1e-6 * x);
    if lengths_differ || one.failure != other.failure {
        log.warn_at("the two directions of a link differ, and the worse figures were kept", &there.place);
    }
    Figures { length_km, failure, ..one }
}

/// Keeps the file's ids where they are distinct, and names other fibres by their ends.
fn name_fibres(fibres: &mut [FibreSpec], log: &mut Log) {
    let mut names = Names::default();
    let kept: Vec<bool> = fibres.iter().map(|fibre| !fibre.id.is_empty() && names.claim(&fibre.id)).collect();
    for (fibre, _) in fibres.iter_mut().zip(kept).filter(|(_, kept)| !kept) {
        if !fibre.id.is_empty() {
            log.warn_of("links that repeat an id were named by their ends", &fibre.id);
        }
        fibre.id = names.fresh(&format!("{}-{}", fibre.a, fibre.b));
    }
}
