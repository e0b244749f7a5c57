//! What `convert` says of a routers' database: its parts, and its drift from the inventory.

use crate::api as pb;
use crate::cli::output::text::{self, Table};

pub(super) fn describe_parts(parts: &[pb::IgpPart]) -> String {
    let mut table = Table::with_header(["Database", "Read", "Routers", "Links", "LANs", "On LANs", "One-way"]);
    for part in parts {
        let read = if part.chosen { "yes" } else { "no" };
        table.row([&part.name, &read, &part.routers, &part.links, &part.lans, &part.lan_members, &part.one_way]);
    }
    table.to_string()
}

pub(super) fn describe_drift(drift: &[pb::Drift]) -> String {
    let mut table = Table::with_header(["Drift", "Of", "Between", "Inventory", "Now"]);
    for item in drift {
        let what = match item.kind() {
            pb::DriftKind::RouterNotUp => "router not up",
            pb::DriftKind::RouterNotInInventory => "router not in inventory",
            pb::DriftKind::OverloadSet => "overload set",
            pb::DriftKind::OverloadCleared => "overload cleared",
            pb::DriftKind::LinkNotUp => "link not up",
            pb::DriftKind::RouteAssumed => "route assumed",
            pb::DriftKind::MetricDiffers => "metric",
            pb::DriftKind::CapacityDiffers => "capacity",
            pb::DriftKind::Unspecified => "other",
        };
        let now = if item.route.is_empty() { each_way(&item.live) } else { item.route.join(" > ") };
        table.row([&what, &item.id, &item.ends.join(", "), &each_way(&item.inventory), &now]);
    }
    table.to_string()
}

fn each_way(figures: &[f64]) -> String {
    // A metric keeps all its digits.
    let spell = |figure: f64| if figure.fract() == 0.0 { figure.to_string() } else { text::number(figure) };
    match *figures {
        [there, back] if there != back => format!("{}, back {}", spell(there), spell(back)),
        [there, ..] => spell(there),
        [] => String::new(),
    }
}
