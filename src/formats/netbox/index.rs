//! The objects of one kind, each once, and how references find them.

use std::collections::HashMap;

use super::inventory::{Cable, Circuit, Item, Reference};
use crate::error::Result;
use crate::formats::log::Log;

pub trait Object: PartialEq {
    fn own(&self) -> &Reference;

    /// What it lies within. With its name, that tells it from all others where an export has no ids.
    fn scope(&self) -> &str;
}

impl Object for Item {
    fn own(&self) -> &Reference {
        &self.own
    }

    fn scope(&self) -> &str {
        self.site.label()
    }
}

impl Object for Circuit {
    fn own(&self) -> &Reference {
        &self.own
    }

    fn scope(&self) -> &str {
        self.provider.label()
    }
}

impl Object for Cable {
    fn own(&self) -> &Reference {
        &self.own
    }

    fn scope(&self) -> &str {
        ""
    }
}

pub struct Index<'a, T> {
    /// In the order of the files.
    pub all: Vec<&'a T>,
    by_id: HashMap<&'a str, usize>,
    /// `None` for a name that several have.
    by_name: HashMap<&'a str, Option<usize>>,
    by_scope_and_name: HashMap<[&'a str; 2], usize>,
}

impl<'a, T: Object> Index<'a, T> {
    /// Pages may overlap, so an object may come twice. Read as two, a circuit would be its own backup.
    pub fn new(objects: &'a [T], kind: &'static str, log: &mut Log) -> Result<Self> {
        let mut index =
            Self { all: Vec::new(), by_id: HashMap::new(), by_name: HashMap::new(), by_scope_and_name: HashMap::new() };
        for object in objects {
            log.meter.step()?;
            let own = object.own();
            if let Some(earlier) = index.find_within(object.scope(), own) {
                if index.all[earlier] != object {
                    log.fault(&own.place(kind), "it is listed twice, and not alike: give only the newer list");
                }
                continue;
            }

            let at = index.all.len();
            index.all.push(object);
            if !own.id.is_empty() {
                index.by_id.insert(&own.id, at);
            }
            if !own.name.is_empty() {
                index.by_name.entry(&own.name).and_modify(|only| *only = None).or_insert(Some(at));
                index.by_scope_and_name.insert([object.scope(), &own.name], at);
            }
        }
        Ok(index)
    }

    /// The position of the one object that a reference can mean.
    pub fn find(&self, reference: &Reference) -> Option<usize> {
        self.by_id_or(reference, self.by_name.get(reference.name.as_str()).copied().flatten())
    }

    /// The same where its scope is known.
    pub fn find_within(&self, scope: &str, reference: &Reference) -> Option<usize> {
        self.by_id_or(reference, self.by_scope_and_name.get(&[scope, reference.name.as_str()]).copied())
    }

    pub fn get(&self, reference: &Reference) -> Option<&'a T> {
        self.find(reference).map(|at| self.all[at])
    }

    /// The name that a reference gives, or else that of its object.
    pub fn name_of(&self, reference: &'a Reference) -> Option<&'a str> {
        let named = if reference.name.is_empty() { self.get(reference)?.own() } else { reference };
        Some(named.label())
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// A namesake with another id is another object.
    fn by_id_or(&self, reference: &Reference, namesake: Option<usize>) -> Option<usize> {
        let namesake = namesake.filter(|&at| reference.id.is_empty() || self.all[at].own().id.is_empty());
        self.by_id.get(reference.id.as_str()).copied().or(namesake)
    }
}
