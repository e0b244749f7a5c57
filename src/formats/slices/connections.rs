//! Turns a slice's connection groups and their constructs into one-way connections between routers.

use std::collections::HashMap;

use super::endpoints::Endpoints;
use super::keys::note_others;
use super::policy::{POLICY_KEYS, Policies, Policy};
use super::{SliceReading, id_of, identity};
use crate::error::{Error, Result, quoted};
use crate::formats::json::Json;
use crate::network::Demand;
use crate::traffic::MAX_CONNECTIONS;

/// The keys of each kind of entry that are read, or that ask nothing of the network between the routers.
const SLICE_KEYS: [&str; 6] = ["service-id", "sdps", "connection-groups", "service-tags", "test-only", "compute-only"];
const SDP_KEYS: [&str; 13] = [
    "sdp-id",
    "sdp-description",
    "node-id",
    "sdp-ip-address",
    "sdp-ip",
    "tp-ref",
    "geo-location",
    "location",
    "service-match-criteria",
    "attachment-circuits",
    "sdp-peering",
    "sdp-monitoring",
    "ce-mode",
];
const GROUP_KEYS: [&str; 4] =
    ["connection-group-id", "connectivity-type", "connectivity-construct", "connection-group-monitoring"];
const CONSTRUCT_KEYS: [&str; 7] = [
    "cc-id",
    "p2p-sender-sdp",
    "p2p-receiver-sdp",
    "p2mp-sender-sdp",
    "p2mp-receiver-sdp",
    "a2a-sdp",
    "connectivity-construct-monitoring",
];
/// What an attachment circuit can ask for. The rest of it describes the access.
const CIRCUIT_OBJECTIVES: [&str; 2] = ["incoming-qos-policy", "outgoing-qos-policy"];

pub struct Reader<'a, 'j> {
    id: &'a str,
    slice: &'j Json<'j>,
    sdps: HashMap<String, &'j Json<'j>>,
    endpoints: &'a Endpoints<'a>,
    policies: Policies<'j>,
    /// The pairs of SDPs so far, whether they made a connection or not.
    pairs: usize,
    reading: SliceReading,
}

impl<'a, 'j> Reader<'a, 'j> {
    pub fn new(
        id: &'a str,
        slice: &'j Json<'j>,
        templates: &'j [Json<'j>],
        endpoints: &'a Endpoints<'a>,
        network_power: i32,
    ) -> Result<Self> {
        let mut sdps = HashMap::new();
        for sdp in slice.get("sdps").get("sdp").items() {
            if sdps.insert(id_of(sdp, &["sdp-id"]), sdp).is_some() {
                return Err(Error::invalid(
                    "sdps",
                    format!("two SDPs have the id {}", quoted(&id_of(sdp, &["sdp-id"]))),
                ));
            }
        }
        let (policies, reading) = (Policies { templates, network_power }, SliceReading::default());
        Ok(Self { id, slice, sdps, endpoints, policies, pairs: 0, reading })
    }

    pub fn read(mut self) -> Result<SliceReading> {
        note_others(self.slice, &[&SLICE_KEYS, &POLICY_KEYS], &mut self.reading)?;
        note_others(self.slice.get("connection-groups"), &[&["connection-group"]], &mut self.reading)?;
        for sdp in self.slice.get("sdps").get("sdp").items() {
            note_others(sdp, &[&SDP_KEYS], &mut self.reading).map_err(|error| error.under("sdps"))?;
            for circuit in sdp.get("attachment-circuits").get("attachment-circuit").items() {
                self.reading
                    .not_judged
                    .extend(CIRCUIT_OBJECTIVES.into_iter().filter(|key| circuit.has(key)).map(String::from));
            }
        }
        let policy = self.policies.at(self.slice, Policy::default(), &mut self.reading)?;
        let groups = self.slice.get("connection-groups").get("connection-group").items();
        if groups.is_empty() {
            return Err(Error::invalid("connection-groups", "the slice has no connection-group"));
        }
        for group in groups {
            let name = id_of(group, &["connection-group-id"]);
            self.read_group(&name, group, policy)
                .map_err(|error| error.under(&format!("connection-group {}", quoted(&name))))?;
        }
        if self.reading.connections.is_empty() {
            return Err(Error::invalid(
                "sdps",
                "each of its connections has both ends at one router, and so crosses no link",
            ));
        }
        Ok(self.reading)
    }

    fn read_group(&mut self, name: &str, group: &Json<'_>, outer: Policy) -> Result<()> {
        note_others(group, &[&GROUP_KEYS, &POLICY_KEYS], &mut self.reading)?;
        let policy = self.policies.at(group, outer, &mut self.reading)?;
        let constructs = group.get("connectivity-construct").items();
        if identity(group.get("connectivity-type")) == "hub-spoke" && constructs.iter().all(|it| it.has("a2a-sdp")) {
            self.note("a hub-spoke group was judged between every two of its SDPs");
        }
        if constructs.is_empty() {
            let members: Vec<(String, Policy)> = self.members(name).into_iter().map(|sdp| (sdp, policy)).collect();
            return self.join_all(name, &members);
        }
        for construct in constructs {
            let name = format!("{name}/{}", id_of(construct, &["cc-id"]));
            note_others(construct, &[&CONSTRUCT_KEYS, &POLICY_KEYS], &mut self.reading)?;
            let policy = self.policies.at(construct, policy, &mut self.reading)?;
            let kinds = [
                ("p2p-sender-sdp", "p2p-receiver-sdp"),
                ("p2mp-sender-sdp", "p2mp-receiver-sdp"),
                ("a2a-sdp", "a2a-sdp"),
            ];
            let stated: Vec<_> =
                kinds.into_iter().filter(|kind| construct.has(kind.0) || construct.has(kind.1)).collect();
            match stated[..] {
                [("a2a-sdp", _)] => {
                    let mut members = Vec::new();
                    for member in construct.get("a2a-sdp").items() {
                        let sdp =
                            if member.entries().is_empty() { member.text().into() } else { id_of(member, &["sdp-id"]) };
                        note_others(member, &[&["sdp-id"], &POLICY_KEYS], &mut self.reading)?;
                        members.push((sdp, self.policies.at(member, policy, &mut self.reading)?));
                    }
                    self.join_all(&name, &members)?;
                }
                [(sender, receivers)] if construct.has(sender) && !construct.get(receivers).items().is_empty() => {
                    for receiver in construct.get(receivers).items() {
                        self.join(&name, [&construct.get(sender).text(), &receiver.text()], policy, true)?;
                    }
                    if construct.get(receivers).items().len() > 1 {
                        self.note("a sender to several receivers sends each the whole rate, with no multicast");
                    }
                }
                _ => {
                    let message = format!("construct {} needs a sender and its receivers, or a2a-sdp", quoted(&name));
                    return Err(Error::invalid("connectivity-construct", message));
                }
            }
        }
        Ok(())
    }

    /// The SDPs whose traffic goes to a group, or all of them if none says where its traffic goes.
    fn members(&self, group: &str) -> Vec<String> {
        let criteria = |sdp: &'j Json<'j>| sdp.get("service-match-criteria").get("match-criterion").items();
        let sdps = self.slice.get("sdps").get("sdp").items();
        let is_stated = sdps.iter().flat_map(criteria).any(|criterion| criterion.has("target-connection-group-id"));
        let is_member =
            |sdp: &&'j Json<'j>| criteria(sdp).iter().any(|it| it.get("target-connection-group-id").text() == group);
        sdps.iter().filter(|sdp| !is_stated || is_member(sdp)).map(|sdp| id_of(sdp, &["sdp-id"])).collect()
    }

    /// Each member sends to each other, under its own policy.
    fn join_all(&mut self, name: &str, members: &[(String, Policy)]) -> Result<()> {
        if members.len() < 2 {
            return Err(Error::invalid("", format!("{} joins fewer than two SDPs", quoted(name))));
        }
        if members.len() > 2 {
            self.note("in an any-to-any construct, each SDP sends each other the whole rate");
        }
        for (at, (from, policy)) in members.iter().enumerate() {
            for (to, _) in members[..at].iter().chain(&members[at + 1..]) {
                self.join(name, [from, to], *policy, false)?;
            }
        }
        Ok(())
    }

    /// Adds the connection between two SDPs, and if `with_return`, any that two-way objectives need the other way.
    fn join(&mut self, name: &str, [from, to]: [&str; 2], policy: Policy, with_return: bool) -> Result<()> {
        self.pairs += 1;
        if self.pairs > MAX_CONNECTIONS {
            return Err(Error::TooLarge(format!("the slice has more than {MAX_CONNECTIONS} connections")));
        }
        let router = |sdp: &str| match self.sdps.get(sdp) {
            Some(found) => self.endpoints.router(self.id, found),
            None => Err(Error::invalid("", format!("{} names unknown SDP {}", quoted(name), quoted(sdp)))),
        };
        let (source, target) = (router(from)?, router(to)?);
        if from == to {
            return Err(Error::invalid("", format!("{} goes from SDP {} to itself", quoted(name), quoted(from))));
        }
        if source == target {
            self.note("a connection between two SDPs at one router crosses no link, and was left out");
            return Ok(());
        }
        let rates = [policy.one_way_rate, policy.two_way_rate, policy.shared_rate];
        let half_trip = policy.two_way_delay.map(|delay| delay / 2.0).filter(|delay| delay.is_finite());
        let delay =
            [policy.one_way_delay, half_trip].into_iter().flatten().filter(|it| it.is_finite()).reduce(f64::min);
        let (rate, is_two_way) =
            (rates.into_iter().flatten().fold(0.0, f64::max), policy.two_way_rate.is_some() || half_trip.is_some());
        for (applies, note) in [
            (rate == 0.0, "a connection states no bandwidth, and so loads no link"),
            (policy.shared_rate.is_some(), "each connection was given the whole of a shared bandwidth"),
            (half_trip.is_some(), "each direction was given half of a two-way delay"),
            (is_two_way, "each direction of a two-way objective was judged on its own"),
        ] {
            if applies {
                self.note(note);
            }
        }
        let mut add = |id: String, [source, target]: [&str; 2], rate: f64, max_delay_ms: Option<f64>| {
            let ends = Demand::new(id, source.into(), target.into(), rate);
            self.reading.connections.push(Demand { max_delay_ms, availability: policy.availability, ..ends });
        };
        add(format!("{name}/{from}>{to}"), [source, target], rate, delay);
        if with_return && is_two_way {
            add(format!("{name}/{to}>{from}"), [target, source], policy.two_way_rate.unwrap_or(0.0), half_trip);
        }
        Ok(())
    }

    fn note(&mut self, note: &str) {
        self.reading.notes.insert(note.into());
    }
}
