//! Reads the CSV that we write, also after a spreadsheet has saved it in its own way.

use std::collections::HashMap;

use super::columns::Table;
use super::records::{split, unguard};
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::values::{Figures, Meaning, Quantity, truth, whole_number};
use crate::network::{
    BackupRoute, Bundle, Details, FailureData, FibreSpec, LinkSpec, NetworkSpec, Recovery, RiskGroupSpec, RouterSpec,
    Site,
};

const ROLES: [(Meaning, &str); 11] = [
    (Meaning::Record, "kind of record"),
    (Meaning::Id, "id"),
    (Meaning::A, "end a"),
    (Meaning::B, "end b"),
    (Meaning::Site, "site"),
    (Meaning::Fibres, "fibres"),
    (Meaning::Nodes, "sites"),
    (Meaning::ReturnRoute, "return route"),
    (Meaning::Restorable, "restorable"),
    (Meaning::Bundle, "bundle"),
    (Meaning::MinLinks, "links needed"),
];

/// The rows that refer to others, which sorting may have put after them.
#[derive(Default)]
struct References {
    /// Each with the id of its link.
    backups: Vec<(String, BackupRoute<String>, Place)>,
    /// The id of a link, and that of its bundle.
    members: Vec<(String, String, Place)>,
}

pub fn read(mut table: Table<'_>, log: &mut Log) -> Result<(NetworkSpec, Details)> {
    let [kind, id, a, b, site, fibres, nodes, back, restorable, bundle, min_links] =
        ROLES.map(|(meaning, role)| table.claim(&[meaning], role, log));
    table.claim_figures(&[Quantity::Length, Quantity::Longitude, Quantity::Latitude], log);
    let (mut spec, mut details, mut references) = (NetworkSpec::default(), Details::default(), References::default());
    for row in table.rows("records", &kind.into_iter().chain(id).collect::<Vec<_>>(), log)? {
        let place = table.grid.place(row.number);
        log.meter.record(row.texts().map(str::len).sum())?;
        log.meter.spend([fibres, nodes, back].iter().map(|&at| row.text(at).matches(['|', ',']).count()).sum())?;
        let [id, a, b, site, bundle] = [id, a, b, site, bundle].map(|column| unguard(row.text(column)).to_string());
        let [fibres, sites, back] = [fibres, nodes, back].map(|column| split(row.text(column)));
        let Figures { length_km, longitude, latitude, failure } = table.figures(row, log);
        let (kind, restorable, min_links) = (row.text(kind).to_lowercase(), row.text(restorable), row.text(min_links));
        let owners: [(_, _, &[&str]); 11] = [
            ("ends", !a.is_empty() || !b.is_empty(), &["fibre", "logical_link"]),
            ("a length", length_km.is_some(), &["fibre"]),
            ("coordinates", longitude.or(latitude).is_some(), &["node"]),
            ("failure data", failure != FailureData::default(), &["node", "fibre", "risk_group"]),
            ("a site", !site.is_empty(), &["router"]),
            ("fibres", !fibres.is_empty(), &["risk_group", "logical_link", "backup_route"]),
            ("nodes", !sites.is_empty(), &["risk_group"]),
            ("return fibres", !back.is_empty(), &["logical_link", "backup_route"]),
            ("restoration", !restorable.is_empty(), &["logical_link"]),
            ("a bundle", !bundle.is_empty(), &["logical_link"]),
            ("min_links", !min_links.is_empty(), &["bundle"]),
        ];
        let stray = owners.into_iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&kind.as_str()));
        match kind.as_str() {
            "network" => spec.name = id,
            "node" => spec.sites.push(Site { id, longitude, latitude, failure }),
            "fibre" => spec.fibres.push(FibreSpec { id, a, b, length_km, failure }),
            "risk_group" => spec.risk_groups.push(RiskGroupSpec { id, fibres, sites, failure }),
            "router" => spec.logical.get_or_insert_default().routers.push(RouterSpec { id, site }),
            "logical_link" => {
                if !bundle.is_empty() {
                    references.members.push((id.clone(), bundle, place.clone()));
                }
                let restorable = is_yes(restorable, &place, log);
                details.links.push(Recovery { return_route: back, backup_routes: Vec::new(), restorable });
                spec.logical.get_or_insert_default().links.push(LinkSpec { id, a, b, route: fibres });
            }
            "backup_route" => references.backups.push((id, BackupRoute { fibres, return_fibres: back }, place.clone())),
            "bundle" => details.bundles.push(Bundle::new(id, Vec::new(), count(min_links, &place, log))),
            other => {
                let kinds = "network, node, fibre, risk_group, router, logical_link, backup_route or bundle";
                log.fault(&place, format!("{} is no kind of record: write {kinds}", quoted(other)));
                continue;
            }
        }
        if let Some((what, _, kinds)) = stray {
            log.fault(&place, format!("only a {} has {what}", kinds.join(" or a ")));
        }
    }
    references.resolve(&spec, &mut details, log);
    Ok((spec, details))
}

fn is_yes(cell: &str, place: &Place, log: &mut Log) -> bool {
    if !cell.is_empty() && truth(cell).is_none() {
        log.fault(place, format!("{} is neither yes nor no", quoted(cell)));
    }
    truth(cell) == Some(true)
}

fn count(cell: &str, place: &Place, log: &mut Log) -> usize {
    let count = whole_number(cell);
    if !cell.is_empty() && count.is_none() {
        log.fault(place, format!("{} is no number of links", quoted(cell)));
    }
    count.unwrap_or(1)
}

impl References {
    fn resolve(self, spec: &NetworkSpec, details: &mut Details, log: &mut Log) {
        let links: HashMap<&String, usize> =
            spec.logical.iter().flat_map(|layer| &layer.links).map(|link| &link.id).zip(0..).collect();
        for (link, backup, place) in self.backups {
            match links.get(&link) {
                Some(&at) => details.links[at].backup_routes.push(backup),
                None => log.fault(&place, format!("there is no logical link {} for this backup route", quoted(&link))),
            }
        }
        let bundles: HashMap<String, usize> = details.bundles.iter().map(|bundle| bundle.id.clone()).zip(0..).collect();
        for (link, bundle, place) in self.members {
            match bundles.get(&bundle) {
                Some(&at) => details.bundles[at].links.push(link),
                None => log.fault(&place, format!("there is no row for bundle {}", quoted(&bundle))),
            }
        }
    }
}
