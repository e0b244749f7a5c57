//! A ledger's messages as they are stored, and as the library takes them.

use prost::Message;

use crate::api as pb;
use crate::budget::checkpoint;
use crate::error::Result;
use crate::service::networks::codec::decode_demands;
use crate::service::seal::{intact, sealed};
use crate::service::{CallError, codec, decode_network};
use crate::store::WholeLedger;
use crate::traffic::{Book, Options, Rules, Sold, Waiver};

pub(super) fn seal(message: &impl Message) -> Vec<u8> {
    checkpoint();
    sealed(message.encode_to_vec())
}

/// A stored message of the ledger of this name.
pub(super) fn open<M: Message + Default>(name: &str, body: Vec<u8>) -> Result<M, CallError> {
    checkpoint();
    intact(body).and_then(|bytes| M::decode(&*bytes).ok()).ok_or_else(|| damaged(name))
}

pub(super) fn damaged(name: &str) -> CallError {
    CallError::Damaged { kind: "ledger", id: name.into() }
}

/// The ledger, its slices by name, and its network with only the base traffic.
pub(super) fn open_whole(name: &str, whole: WholeLedger) -> Result<pb::GetLedgerResponse, CallError> {
    let ledger: pb::Ledger = open(name, whole.ledger)?;
    let mut slices: Vec<pb::LedgerSlice> = Vec::new();
    for row in whole.slices {
        slices.push(open(name, row.body)?);
    }
    // A slice that has gone missing would be sold again.
    if slices.len() != ledger.slice_count as usize {
        return Err(damaged(name));
    }
    slices.sort_by(|one, other| one.id.cmp(&other.id));
    Ok(pb::GetLedgerResponse { ledger: Some(ledger), slices, ..open(name, whole.network)? })
}

/// What is stored of a ledger's network.
pub(super) fn base(network: pb::Network, waivers: Vec<pb::Waiver>) -> pb::GetLedgerResponse {
    pb::GetLedgerResponse { network: Some(network), waivers, ..Default::default() }
}

pub(super) fn demands_of(slice: &pb::LedgerSlice) -> impl Iterator<Item = pb::Demand> {
    slice.connections.iter().filter_map(|connection| connection.demand.clone())
}

pub(super) fn sold(slice: &pb::LedgerSlice) -> Sold {
    let demands: Vec<pb::Demand> = demands_of(slice).collect();
    Sold { connections: decode_demands(&demands), waivers: decode_waivers(&slice.waivers) }
}

fn decode_waivers(waivers: &[pb::Waiver]) -> Vec<Waiver> {
    let decode = |waiver: &pb::Waiver| Waiver { demand: waiver.id.clone(), most_downtime: waiver.max_unavailability };
    waivers.iter().map(decode).collect()
}

/// The ledger's other rules have been written into its network.
pub(super) fn rules(ledger: &pb::Ledger, base: &pb::GetLedgerResponse) -> Result<Rules> {
    let rules = ledger.rules.clone().unwrap_or_default();
    let given = rules.options.clone().unwrap_or_default();
    Ok(Rules {
        network: decode_network(base.network.as_ref().unwrap_or(&pb::Network::default()))?,
        waivers: decode_waivers(&base.waivers),
        options: Options {
            accuracy: codec::accuracy(&rules.accuracy)?,
            resolution: given.resolution(),
            max_utilisation: given.max_utilisation(),
            ends_never_fail: given.ends_never_fail,
            ..Options::default()
        },
        state_bytes: usize::try_from(rules.max_state_bytes()).unwrap_or(usize::MAX),
        earlier_networks: ledger.replacements,
    })
}

pub(super) fn note_fullest_link(ledger: &mut pb::Ledger, book: &Book) {
    let links = &book.screen().network().links;
    let fullest = book.fullest_link().map(|(link, utilisation)| (links[link].id.clone(), utilisation));
    (ledger.fullest_link, ledger.fullest_utilisation) = fullest.unwrap_or_default();
}

/// When a slice lapses, in milliseconds since 1970, if it is only held.
pub(super) fn lapse_of(slice: &pb::LedgerSlice) -> Option<i64> {
    slice.expire_time.map(|time| 1000 * time.seconds + i64::from(time.nanos) / 1_000_000)
}
