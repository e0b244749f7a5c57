//! The free-form attributes of nodes and edges in GML, GraphML and node-link JSON.

use std::collections::{HashMap, HashSet};

use super::{Edge, Node};
use crate::formats::log::Log;
use crate::formats::values::{Figure, Meaning, Quantity, meaning};

/// Gives attributes their meaning, working each name out once.
#[derive(Default)]
pub struct Attributes<'a> {
    meanings: HashMap<&'a str, Option<Meaning>>,
    ignored: HashSet<&'a str>,
}

impl<'a> Attributes<'a> {
    pub fn of_node(&mut self, node: &mut Node, name: &'a str, text: &str, log: &mut Log) {
        match self.meaning(name) {
            Some(Meaning::Label) if node.label.is_empty() => node.label = text.into(),
            Some(Meaning::Id) => {}
            Some(Meaning::Figure(measure)) if measure.quantity != Quantity::Length => {
                node.figures.add(&Figure::new(name, measure, text), &node.place, log);
            }
            _ if name == "hyperedge" && text == "1" => {
                log.warn_at("junctions were kept as nodes, which count when they are cut off", &node.place);
            }
            _ => self.ignore(name, log),
        }
    }

    pub fn of_edge(&mut self, edge: &mut Edge, name: &'a str, text: &str, log: &mut Log) {
        match self.meaning(name) {
            Some(Meaning::Id) => edge.id = text.into(),
            Some(Meaning::Figure(measure)) if !matches!(measure.quantity, Quantity::Longitude | Quantity::Latitude) => {
                edge.figures.add(&Figure::new(name, measure, text), &edge.place, log);
            }
            _ => self.ignore(name, log),
        }
    }

    pub fn ignore(&mut self, name: &'a str, log: &mut Log) {
        if self.ignored.insert(name) {
            log.warn_of("attributes were ignored", name);
        }
    }

    fn meaning(&mut self, name: &'a str) -> Option<Meaning> {
        *self.meanings.entry(name).or_insert_with(|| meaning(name))
    }
}
