//! Tells which router each heading and each neighbour stands for.
//!
//! One router may be printed by its system id, its hostname, or the start of that, which other routers can share.

use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;

use super::dump::{Advert, Hostnames, NodeKind, is_system_id};
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};

/// The systems of one part, numbered from 0.
pub struct Identities<'a> {
    /// By advert.
    pub owners: Vec<usize>,
    /// By system: its id, or else its name.
    pub keys: Vec<&'a str>,
    by_key: HashMap<&'a str, usize>,
    /// By any name that it is printed under. `None` for a name that several have.
    by_name: HashMap<&'a str, Option<usize>>,
    hostnames: &'a Hostnames,
}

/// The advert before the one at hand.
struct Previous<'a> {
    advert: &'a Advert,
    owner: usize,
}

impl<'a> Identities<'a> {
    pub fn new(adverts: &'a [Advert], hostnames: &'a Hostnames, log: &mut Log) -> Result<Self> {
        let mut known =
            Self { owners: Vec::new(), keys: Vec::new(), by_key: HashMap::new(), by_name: HashMap::new(), hostnames };

        // The first fragments of routers come first, since only they give whole names.
        let mut listed = HashSet::new();
        for advert in adverts.iter().filter(|advert| advert.is_first_of_router() && is_telling(advert)) {
            log.meter.step()?;
            let owner = known.number(own_key(advert));
            if !listed.insert((advert.listing, owner)) {
                return Err(shared_name(own_key(advert), &advert.place()));
            }
            for name in [Some(&advert.node.system), advert.hostname.as_ref()].into_iter().flatten() {
                let earlier = known.by_name.entry(name).or_insert(Some(owner));
                *earlier = earlier.filter(|&earlier| earlier == owner);
            }
        }

        let mut previous = None;
        for advert in adverts {
            log.meter.step()?;
            let owner = known.owner_of(advert, previous, &listed);
            known.owners.push(owner);
            previous = Some(Previous { advert, owner });
        }
        Ok(known)
    }

    fn number(&mut self, key: &'a str) -> usize {
        *self.by_key.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    /// `listed` has each listing's routers that are there in full.
    fn owner_of(
        &mut self,
        advert: &'a Advert,
        previous: Option<Previous<'_>>,
        listed: &HashSet<(usize, usize)>,
    ) -> usize {
        let printed = advert.node.system.as_str();
        if advert.system_id.is_some() || (advert.is_first_of_router() && is_telling(advert)) {
            return self.number(own_key(advert));
        }
        // LSPs are listed by id, so a router's further fragments and its pseudonodes follow its first.
        if let Some(previous) = previous.filter(|previous| follows(advert, previous.advert)) {
            return previous.owner;
        }
        let is_listed_already = |owner| advert.is_first_of_router() && listed.contains(&(advert.listing, owner));
        match self.by_name.get(printed) {
            None => self.number(printed),
            Some(&Some(owner)) if !is_listed_already(owner) => owner,
            // It is some router whose name starts as another's does.
            Some(_) => {
                self.keys.push(printed);
                self.keys.len() - 1
            }
        }
    }

    /// Whether several routers are printed under this name.
    pub fn is_shared(&self, printed: &str) -> bool {
        self.by_name.get(printed) == Some(&None)
    }

    /// The system that a neighbour is, if the part has any advert of it.
    pub fn find(&self, printed: &str, place: &Place) -> Result<Option<usize>> {
        match self.by_name.get(printed) {
            Some(None) => return Err(shared_name(printed, place)),
            Some(&owner) => return Ok(owner),
            None => {}
        }
        let names = self.hostnames.get(printed).into_iter().flatten().map(String::as_str);
        let mut found = names.filter_map(|name| self.by_key.get(name).copied().or_else(|| *self.by_name.get(name)?));
        match [found.next(), found.next()] {
            [Some(one), Some(other)] if one != other => {
                Err(place.error(format!("the tables of hostnames give {} to several routers", quoted(printed))))
            }
            [first, _] => Ok(first.or_else(|| self.by_key.get(printed).copied())),
        }
    }
}

/// Whether its heading, or what is under it, tells which router it is. A bare heading may be the start of several names.
fn is_telling(advert: &Advert) -> bool {
    advert.has_body && !advert.is_withdrawn
}

fn own_key(advert: &Advert) -> &str {
    let printed = &advert.node.system;
    let hostname = advert.hostname.as_ref().filter(|_| !is_id(printed));
    advert.system_id.as_ref().or(hostname).unwrap_or(printed)
}

fn follows(advert: &Advert, previous: &Advert) -> bool {
    let position = |advert: &Advert| -> (NodeKind, u32) { (advert.node.kind, advert.fragment) };
    advert.listing == previous.listing
        && advert.node.system == previous.node.system
        && position(advert) > position(previous)
}

/// Whether a word is a system id or a router id, and so no name.
pub fn is_id(word: &str) -> bool {
    is_system_id(word) || word.parse::<Ipv4Addr>().is_ok()
}

fn shared_name(name: &str, place: &Place) -> crate::Error {
    let advice = "give each its own hostname, or list the database by system id, with dynamic hostnames off";
    place.error(format!("several routers are printed as {}: {advice}", quoted(name)))
}
