//! FRR's `show ip ospf database router json` and `network json`.

use super::{LinkType, Lsa, area};
use crate::error::Result;
use crate::formats::json::Json;
use crate::formats::live::dump::{Dump, NodeId, NodeKind};
use crate::formats::log::Log;

const COMMAND: &str = "show ip ospf database router json` and `show ip ospf database network json";

/// The keys of the LSAs that are read. Earlier releases have spaces in them.
pub const SECTIONS: [(&str, NodeKind); 4] = [
    ("routerLinkStates", NodeKind::Router),
    ("Router Link States", NodeKind::Router),
    ("networkLinkStates", NodeKind::TransitNetwork),
    ("Net Link States", NodeKind::TransitNetwork),
];

/// Reads the document that starts at `line`, if it is FRR's.
pub fn read(root: &Json<'_>, line: usize, dump: &mut Dump, log: &mut Log) -> Result<()> {
    read_instance(root, "", line, dump, log)?;
    // With `vrf`, each is under its name.
    for (vrf, instance) in root.entries().iter().filter(|(_, instance)| instance.has("routerId")) {
        read_instance(instance, &format!("VRF {vrf}"), line, dump, log)?;
    }
    Ok(())
}

fn read_instance(instance: &Json<'_>, name: &str, line: usize, dump: &mut Dump, log: &mut Log) -> Result<()> {
    let process = instance.get("ospfInstance").text();
    let name = if process.is_empty() { name.into() } else { format!("process {process} {name}") };
    for (key, kind) in SECTIONS {
        for (id, entries) in instance.get(key).get("areas").entries() {
            let listing = dump.start_listing();
            for entry in entries.items() {
                let part = dump.part(name.trim(), &area(id), COMMAND);
                read_lsa(entry, kind, Lsa::at(line, listing), log)?.finish(part, dump, log)?;
            }
        }
    }
    Ok(())
}

fn read_lsa(entry: &Json<'_>, kind: NodeKind, mut lsa: Lsa, log: &mut Log) -> Result<Lsa> {
    lsa.advert.node = NodeId { system: entry.get("linkStateId").text().into(), kind };
    lsa.advert.has_body = true;
    lsa.set_age(entry.get("lsaAge").text().parse().unwrap_or_default());
    lsa.set_sequence(&entry.get("lsaSeqNumber").text());
    lsa.stated_links = entry.get("numOfLinks").text().parse().unwrap_or_default();

    if kind == NodeKind::TransitNetwork {
        lsa.advert.originator = entry.get("advertisingRouter").text().into();
        // Release 8 misspells the key.
        let key = if entry.has("attachedRouters") { "attachedRouters" } else { "attchedRouters" };
        for (id, _) in entry.get(key).entries() {
            lsa.add_attached_router(id, log)?;
        }
    }
    for (_, link) in entry.get("routerLinks").entries() {
        let kind = LinkType::named(&link.get("linkType").text(), &lsa.advert.place())?;
        let id =
            link.get(if kind == LinkType::Transit { "designatedRouterAddress" } else { "neighborRouterId" }).text();
        lsa.add_link(kind, [&id, &link.get("routerInterfaceAddress").text()], &link.get("tos0Metric").text(), log)?;
    }
    Ok(lsa)
}
