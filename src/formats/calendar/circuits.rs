//! What a carrier's circuit id is in the network: by a table, or else by its name.

use std::collections::HashMap;

use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::spans::{self, Content, Elements};
use crate::formats::spelling::caseless;
use crate::model::{Network, Risk, RiskKind};

pub(super) struct Circuits<'a> {
    elements: Elements<'a>,
    listed: HashMap<String, Vec<Risk>>,
}

impl<'a> Circuits<'a> {
    /// Each row of the table has a circuit in its first column, and what that is in its second. The first may be a header.
    pub fn read(table: &[u8], network: &'a Network, log: &mut Log) -> Result<Self> {
        let mut circuits = Self { elements: Elements::of(network), listed: HashMap::new() };
        if table.is_empty() {
            return Ok(circuits);
        }
        let bytes = spans::unpacked(table, &mut log.meter)?;
        let mut is_first = true;
        Content::of(&bytes, log)?.for_each_plain_row(log, |row, place, log| {
            let mut found = Vec::new();
            circuits.elements.find_all(row.text(1), None, &mut found, log);
            let may_be_header = std::mem::take(&mut is_first);
            for element in found {
                match element {
                    Ok(risk) => circuits.listed.entry(caseless(row.text(0))).or_default().push(risk),
                    Err(_) if may_be_header => {}
                    Err(name) => log.fault(&place, format!("the network has no {}", quoted(name))),
                }
            }
        })?;
        log.checkpoint()?;
        circuits.listed.remove("");
        if circuits.listed.is_empty() {
            return Err(Error::invalid("", "no row has a circuit id, and then a fibre, link or router of the network"));
        }
        Ok(circuits)
    }

    /// What each name in `text` is, or that it is unknown.
    pub fn find_all<'t>(&self, text: &'t str, kind: Option<RiskKind>, log: &mut Log) -> Vec<Result<Risk, &'t str>> {
        let listed = |name: &str| self.listed.get(&caseless(name)).map(|risks| risks.iter().copied().map(Ok));
        if let Some(risks) = listed(text) {
            return risks.collect();
        }
        let mut found = Vec::new();
        self.elements.find_all(text, kind, &mut found, log);
        let mut all = Vec::new();
        for element in found {
            match element.err().and_then(listed) {
                Some(risks) => all.extend(risks),
                None => all.push(element),
            }
        }
        all
    }
}
