//! The state of IS-IS in IETF's YANG model (RFC 9130), as JSON.

use super::attributes::{delay_ms, gbps, set_address};
use super::dump::{Adjacency, Advert, Dump, Form, NodeId, Port, Topology};
use crate::error::{Result, quoted};
use crate::formats::json::Json;
use crate::formats::log::{Log, Place};

pub const KEY: &str = "ietf-isis:isis";
const COMMAND: &str = "GET ietf-routing:routing";

/// Reads each instance in the document that starts at `line`, however deep it lies.
pub fn read(value: &Json<'_>, line: usize, dump: &mut Dump, log: &mut Log) -> Result<()> {
    for (key, inner) in value.entries() {
        if key == KEY {
            read_instance(inner, &value.get("name").text(), line, dump, log)?;
        } else {
            for item in inner.items() {
                read(item, line, dump, log)?;
            }
        }
    }
    Ok(())
}

fn read_instance(isis: &Json<'_>, name: &str, line: usize, dump: &mut Dump, log: &mut Log) -> Result<()> {
    for entry in isis.get("hostnames").get("hostname").items() {
        dump.add_hostname(&entry.get("system-id").text(), &entry.get("hostname").text(), log)?;
    }
    for level in isis.get("database").get("levels").items() {
        let listing = dump.start_listing();
        for lsp in level.get("lsp").items() {
            let part = dump.part(name, &format!("L{}", level.get("level").text()), COMMAND);
            let advert = Advert { line, listing, ..read_lsp(lsp, log)? };
            dump.add(part, advert, log)?;
        }
    }
    Ok(())
}

fn read_lsp(lsp: &Json<'_>, log: &mut Log) -> Result<Advert> {
    let id = lsp.get("lsp-id").text();
    let place = Place::Named("LSP", id.to_string());
    let (node, fragment) = NodeId::of_lsp(&id).ok_or_else(|| place.error("this is no LSP's id"))?;
    let is_overloaded = |flags: &Json<'_>| flags.items().iter().any(|flag| flag.text().ends_with("overload-flag"));
    let given = |key: &str| lsp.has(key).then(|| lsp.get(key).text().into_owned());
    let mut topologies = lsp.get("mt-entries").get("topology").items().iter();
    let mut advert = Advert {
        node,
        fragment,
        sequence: lsp.get("sequence").text().parse().unwrap_or_default(),
        is_withdrawn: lsp.get("remaining-lifetime").text() == "0",
        has_body: true,
        overload: Some(is_overloaded(lsp.get("attributes").get("lsp-flags"))),
        ipv6_overload: topologies
            .any(|it| topology(it) == Topology::Ipv6 && is_overloaded(it.get("attributes").get("flags"))),
        hostname: given("dynamic-hostname"),
        router_id: given("ipv4-te-routerid"),
        ..Advert::default()
    };

    for (key, form) in
        [("is-neighbor", Form::Narrow), ("extended-is-neighbor", Form::Wide), ("mt-is-neighbor", Form::Wide)]
    {
        for entry in lsp.get(key).get("neighbor").items() {
            let id = entry.get("neighbor-id").text();
            let fault =
                |what: &str| place.error(format!("its neighbour {} has no {what} that can be read", quoted(&id)));
            let neighbour = NodeId::of_isis(&id).ok_or_else(|| fault("id"))?;
            // Each instance is one of the parallel links.
            for instance in entry.get("instances").get("instance").items() {
                let holder = if form == Form::Narrow { instance.get("default-metric") } else { instance };
                let metric = holder.get("metric").text().parse().map_err(|_| fault("metric"))?;
                let port = port(instance).ok_or_else(|| fault("bandwidth"))?;
                advert.add(
                    Adjacency { neighbour: neighbour.clone(), metric, topology: topology(entry), form, port },
                    log,
                )?;
            }
        }
    }
    Ok(advert)
}

fn topology(entry: &Json<'_>) -> Topology {
    Topology::numbered(entry.get("mt-id").text().parse().unwrap_or_default())
}

/// `None` if it has a bandwidth that cannot be read.
fn port(instance: &Json<'_>) -> Option<Port> {
    let mut port = Port::default();
    for address in instance.get("local-if-ipv4-addrs").get("local-if-ipv4-addr").items() {
        set_address(&mut port.address, &address.text());
    }
    for address in instance.get("remote-if-ipv4-addrs").get("remote-if-ipv4-addr").items() {
        set_address(&mut port.far_address, &address.text());
    }
    port.delay_ms = instance.get("unidirectional-link-delay").get("value").text().parse().ok().map(delay_ms);
    if instance.has("max-bandwidth") {
        port.gbps = gbps(8.0 * float(&instance.get("max-bandwidth").text())?);
    }
    Some(port)
}

/// RFC 8294 writes bytes a second as C's `%a` does, as in `0x1.2a05f2p+30`. Some routers write decimals.
fn float(text: &str) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let Some(hexadecimal) = text.strip_prefix("0x") else { return text.parse().ok() };
    let (digits, exponent) = hexadecimal.split_once('p').unwrap_or((hexadecimal, ""));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u32::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent: i16 = if matches!(exponent, "" | "+") { 0 } else { exponent.parse().ok()? };
    Some(f64::from(mantissa) * 2_f64.powi(i32::from(exponent) - 4 * fraction.len() as i32))
}
