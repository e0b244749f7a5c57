//! The lines under a neighbour: its addresses, bandwidth, delay and SRLGs (RFC 5305, 5307, 8570 and 3630).
//!
//! Vendors differ only in their labels here, so all dialects share one list.

use std::net::IpAddr;

use super::dump::Port;
use super::terminal::{after, first_word};
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};

#[derive(Clone, Copy)]
enum Attribute {
    Address,
    FarAddress,
    Index,
    FarIndex,
    Bandwidth,
    Delay,
    Srlgs,
}

const LABELS: &[(Attribute, &[&str])] = &[
    (
        Attribute::Address,
        &[
            "Local Interface IP Address(es)",
            "Local Interface IPv6 Address(es)",
            "Interface IP Address",
            "Interface IPv6 Address",
            "Interface Address",
            "IPv4 Interface Address",
            "Global IPv6 Interface Address",
            "IP address",
            "IPv6 address",
            "LocIfAdr",
        ],
    ),
    (
        Attribute::FarAddress,
        &[
            "Remote Interface IP Address(es)",
            "Remote Interface IPv6 Address(es)",
            "Neighbor IP Address",
            "Neighbor IPv6 Address",
            "Neighbor Address",
            "IPv4 Neighbor Address",
            "IPv6 Neighbor Address",
            "Neighbor's IP address",
            "Neighbor's IPv6 address",
            "RemIfAdr",
        ],
    ),
    (
        Attribute::Index,
        &["Local Interface ID", "Local interface index", "Link Local  ID", "Local link ID", "Local link identifier"],
    ),
    (
        Attribute::FarIndex,
        &[
            "Remote Interface ID",
            "Remote interface index",
            "Link Remote ID",
            "Remote link ID",
            "Remote link identifier",
        ],
    ),
    (Attribute::Bandwidth, &["Maximum Bandwidth", "Physical BW", "Physical LINK BW", "Maximum link BW", "MaxBW"]),
    (
        Attribute::Delay,
        &[
            "Normal Average Link Delay",
            "Anomalous Average Link Delay",
            "Link Average Delay",
            "Average unidirectional link delay",
            "Unidirectional link delay",
        ],
    ),
    (Attribute::Srlgs, &["SRLG", "SRLGs", "SRLG Values", "Group ID", "Shared Risk Link Group"]),
];

/// The bits a second in each unit. A number with none is in bytes a second, as on the wire.
const RATE_UNITS: [(&str, f64); 9] = [
    ("", 8.0),
    ("(bytes/sec)", 8.0),
    ("bytes/sec", 8.0),
    ("kbits/sec", 1e3),
    ("bps", 1.0),
    ("kbps", 1e3),
    ("mbps", 1e6),
    ("gbps", 1e9),
    ("tbps", 1e12),
];

/// Adds what a trimmed line says to `port`. Of an attribute that comes twice, the first counts.
pub fn read_line(line: &str, number: usize, port: &mut Port, log: &mut Log) -> Result<()> {
    if let Some(rest) = after(line, "Uni Link Delay(Avg.)") {
        let value = rest.rsplit(':').next().unwrap_or_default();
        return set(Attribute::Delay, value, number, port, log);
    }
    // The two interfaces' numbers share a line.
    let (line, second) =
        line.split_once(", Remote").map_or((line, None), |(first, _)| (first, line.get(first.len() + 2..)));
    for field in [Some(line), second].into_iter().flatten() {
        if let Some((label, value)) = field.split_once(':') {
            read(label.trim_end(), value, number, port, log)?;
        }
    }
    Ok(())
}

/// The same for a label and its value. A label that is not known is passed over.
pub fn read(label: &str, value: &str, number: usize, port: &mut Port, log: &mut Log) -> Result<()> {
    match LABELS.iter().find(|(_, labels)| labels.iter().any(|known| known.eq_ignore_ascii_case(label))) {
        Some(&(attribute, _)) => set(attribute, value.trim(), number, port, log),
        None => Ok(()),
    }
}

fn set(attribute: Attribute, value: &str, number: usize, port: &mut Port, log: &mut Log) -> Result<()> {
    let unreadable = |what: &str| Place::Line(number).error(format!("{} is no {what}", quoted(value)));
    let word = first_word(value);
    match attribute {
        Attribute::Address => set_address(&mut port.address, word),
        Attribute::FarAddress => set_address(&mut port.far_address, word),
        Attribute::Index => port.index = port.index.or(interface_index(word)),
        Attribute::FarIndex => port.far_index = port.far_index.or(interface_index(word)),
        Attribute::Bandwidth => {
            let bits = bits_a_second(value).ok_or_else(|| unreadable("bandwidth"))?;
            port.gbps = port.gbps.or(gbps(bits));
        }
        Attribute::Delay => {
            let micros: u32 = word.trim_end_matches("us").parse().map_err(|_| unreadable("delay in microseconds"))?;
            port.delay_ms = port.delay_ms.or(Some(delay_ms(micros)));
        }
        Attribute::Srlgs => add_srlgs(value, port, log)?,
    }
    Ok(())
}

/// Adds the names or numbers in a list such as `7, 8` or `[0]: 7, [1]: 8`.
pub fn add_srlgs(list: &str, port: &mut Port, log: &mut Log) -> Result<()> {
    for word in list.split([' ', '\t', ',']).filter(|word| !word.is_empty() && !word.ends_with(':')) {
        log.meter.spend(2)?;
        port.srlgs.push(word.into());
    }
    Ok(())
}

/// Keeps the first address, or the first of IPv4, which inventories are likelier to have.
pub fn set_address(address: &mut Option<IpAddr>, word: &str) {
    let Ok(new) = word.parse::<IpAddr>() else { return };
    if !new.is_unspecified() && address.is_none_or(|old| old.is_ipv6() && new.is_ipv4()) {
        *address = Some(new);
    }
}

/// 0 stands for one that is not known (RFC 5307, 1.1).
pub fn interface_index(word: &str) -> Option<u32> {
    word.parse().ok().filter(|&index| index != 0)
}

/// Routers that know no bandwidth advertise 0.
pub fn gbps(bits_a_second: f64) -> Option<f64> {
    // The wire's 32-bit float is good for seven digits, so 100 Gb/s arrives as 99.999997952.
    let rounded: f64 = format!("{:.5e}", bits_a_second / 1e9).parse().ok()?;
    (rounded > 0.0 && rounded.is_finite()).then_some(rounded)
}

pub fn delay_ms(micros: u32) -> f64 {
    f64::from(micros) / 1000.0
}

fn bits_a_second(value: &str) -> Option<f64> {
    let digits = value.find(|letter: char| !(letter.is_ascii_digit() || ".e+".contains(letter))).unwrap_or(value.len());
    let (amount, unit) = value.split_at(digits);
    let (_, bits) = RATE_UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(unit.trim()))?;
    Some(amount.parse::<f64>().ok()? * bits)
}
