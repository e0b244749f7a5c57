//! The physical layer that a table of logical links or risk groups refers to, by name.

use std::collections::{HashMap, HashSet};

use super::grid::spaced;
use crate::error::quoted;
use crate::formats::log::Log;
use crate::formats::spelling::nearest;
use crate::network::{FibreSpec, NetworkSpec};

/// What may stand between the names of a list. Names can hold these too, so each is only a candidate.
const SEPARATORS: [&str; 13] = ["<->", "->", "=>", "→", ">", "|", ";", ",", "/", " - ", "–", "-", " "];

/// Looks up sites and fibres.
pub struct Plant<'a> {
    spec: &'a NetworkSpec,
    sites: HashSet<&'a str>,
    /// Sites by their name in lower case; `None` where two share it.
    folded: HashMap<String, Option<&'a str>>,
    fibres: HashMap<&'a str, &'a FibreSpec>,
    between: HashMap<(&'a str, &'a str), Vec<&'a str>>,
}

impl<'a> Plant<'a> {
    pub fn new(spec: &'a NetworkSpec) -> Self {
        let sites: HashSet<_> = spec.sites.iter().map(|site| site.id.as_str()).collect();
        let mut folded = HashMap::new();
        for &site in &sites {
            folded.entry(spaced(site).to_lowercase()).and_modify(|shared| *shared = None).or_insert(Some(site));
        }
        let mut between: HashMap<_, Vec<_>> = HashMap::new();
        for FibreSpec { id, a, b, .. } in &spec.fibres {
            between.entry((a.min(b).as_str(), a.max(b).as_str())).or_default().push(id.as_str());
        }
        let fibres = spec.fibres.iter().map(|fibre| (fibre.id.as_str(), fibre)).collect();
        Self { spec, sites, folded, fibres, between }
    }

    /// The site with this name, or else the only one that has it in another case or spacing.
    pub fn site(&self, name: &str) -> Option<&'a str> {
        self.sites.get(name).copied().or_else(|| *self.folded.get(&spaced(name).to_lowercase())?)
    }

    /// As [`Self::site`], with a warning of another case and a hint for an unknown name.
    pub fn require_site(&self, name: &str, log: &mut Log) -> Result<&'a str, String> {
        let site =
            self.site(name).ok_or_else(|| format!("there is no site {}{}", quoted(name), self.hint(name, log)))?;
        if site != name {
            log.warn_of("names were matched to sites in another letter case or spacing", name);
        }
        Ok(site)
    }

    pub fn fibre(&self, id: &str) -> Option<&'a FibreSpec> {
        self.fibres.get(id).copied()
    }

    /// The one fibre that joins two sites.
    pub fn fibre_between(&self, a: &'a str, b: &'a str) -> Result<&'a str, String> {
        let ends = || format!("{} and {}", quoted(a), quoted(b));
        match self.between.get(&(a.min(b), a.max(b))).map_or(&[][..], Vec::as_slice) {
            [only] => Ok(only),
            [] => Err(format!("no fibre joins {}", ends())),
            [one, other, ..] => Err(format!(
                "several fibres join {}, such as {} and {}: list fibre ids to say which",
                ends(),
                quoted(one),
                quoted(other)
            )),
        }
    }

    /// Says which name in a list is not `known`, under the likeliest way to split it.
    pub fn unknown_in(&self, cell: &str, kind: &str, known: impl Fn(&str) -> bool, log: &Log) -> String {
        let likeliest =
            readings(cell).into_iter().rev().max_by_key(|names| names.iter().filter(|name| known(name)).count());
        let name = likeliest.into_iter().flatten().find(|name| !known(name)).unwrap_or_else(|| cell.into());
        format!("there is no {kind} {}{}", quoted(&name), self.hint(&name, log))
    }

    fn hint(&self, name: &str, log: &Log) -> String {
        let sites = self.spec.sites.iter().map(|site| site.id.as_str());
        let names = sites.chain(self.spec.fibres.iter().map(|fibre| fibre.id.as_str()));
        let near = nearest(name, names.take(if log.is_full() { 0 } else { 5000 }));
        near.map(|near| format!(" (did you mean {}?)", quoted(near))).unwrap_or_default()
    }
}

/// The ways to read a cell as a list of names: as JSON, as one name, or split at each separator that it holds.
pub fn readings(cell: &str) -> Vec<Vec<String>> {
    if let Ok(names) = serde_json::from_str(cell) {
        return vec![names];
    }
    let bracketed = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let name = |part: &str| if bracketed.is_some() { part.trim_matches(['\'', '"']) } else { part }.to_string();
    let inner = bracketed.unwrap_or(cell);
    let held = SEPARATORS.iter().filter(|separator| inner.contains(*separator));
    let splits = held.map(|separator| split_list(inner, std::slice::from_ref(separator)).map(name).collect());
    let all = [vec![cell.to_string()]].into_iter().chain(bracketed.map(|only| vec![name(only)])).chain(splits);
    all.filter(|names: &Vec<String>| !names.is_empty()).collect()
}

/// The trimmed parts of `cell` between the first of `separators` that it holds.
pub fn split_list<'c>(cell: &'c str, separators: &[&'c str]) -> impl Iterator<Item = &'c str> + use<'c> {
    let separator = separators.iter().copied().find(|separator| cell.contains(separator)).unwrap_or("\n");
    cell.split(separator).map(str::trim).filter(|part| !part.is_empty())
}
