//! The tables of shared stretches and of the worst disks.

use maud::{Markup, html};

use super::choice::Choice;
use super::findings::Findings;
use super::geography_inquiry::Disks;
use super::html::{figure_cell, left_out, remark, table};
use super::words::{counted, downtime, is_unseen, minutes_saved, some_of, upper_bound};
use crate::maps::Disk;
use crate::model::{GroupId, Network};
use crate::reliability::Estimate;

const STRETCHES_SHOWN: usize = 8;
/// The fibres or routers that a row names.
const NAMES_SHOWN: usize = 4;

struct Corridor {
    group: GroupId,
    km: f64,
    /// The unreliability that would go if it never failed, if the risks were ranked.
    saving: Option<Estimate>,
}

pub fn stretches(findings: &Findings) -> Option<Markup> {
    let search = findings.corridor_search.as_ref();
    let closeness = search.map(|search| {
        format!("within {} m of each other for {} km or more", search.options.within_m, search.options.min_km)
    });
    let corridors = costliest_first(findings);
    if corridors.is_empty() {
        return closeness.map(|closeness| remark(&format!("No fibres run {closeness}.")));
    }

    let km: f64 = corridors.iter().map(|corridor| corridor.km).sum();
    let mut words = format!("{}, {km:.1} km in all", counted(corridors.len(), "corridor"));
    if let Some(closeness) = closeness {
        words += &format!(", where fibres run {closeness}");
    }
    words += ". The figures on this page count them.";
    if let Some(apart) = search.and_then(|search| search.apart) {
        let figure = match apart {
            _ if is_unseen(&apart) => format!("at most {}", downtime(apart.upper)),
            _ if apart.exact => downtime(apart.value),
            _ => format!("about {}", downtime(apart.value)),
        };
        words += &format!(" If the fibres ran apart, the downtime would be {figure} a year.");
    }

    let rows = corridors.iter().take(STRETCHES_SHOWN).map(|corridor| stretch_row(&findings.network, corridor));
    Some(html! {
        (table(&["Stretch", "km", "Minutes a year to save"], rows))
        (remark(&words))
    })
}

fn costliest_first(findings: &Findings) -> Vec<Corridor> {
    let network = &findings.network;
    let mut savings = vec![None; network.groups.len()];
    for ranked in findings.ranking.iter().flat_map(|ranking| &ranking.risks) {
        if let Some(group) = ranked.risk.as_group(network) {
            savings[group.0] = Some(ranked.saving);
        }
    }

    let mut corridors: Vec<Corridor> = network
        .corridors()
        .map(|(group, stretch)| Corridor { group, km: stretch.km(), saving: savings[group.0] })
        .collect();
    let saved = |corridor: &Corridor| corridor.saving.map_or(0.0, |saving| saving.value);
    corridors.sort_by(|one, other| saved(other).total_cmp(&saved(one)));
    corridors
}

fn stretch_row(network: &Network, corridor: &Corridor) -> Markup {
    let group = &network.groups[corridor.group];
    let fibres = some_of(&network.fibre_names(&group.fibres), NAMES_SHOWN);
    let km = format!("{:.1}", corridor.km);
    let choice = Choice {
        caption: format!("{}: {fibres} share {km} km.", group.id),
        route: group.fibres.clone(),
        stretch: Some(corridor.group),
        ..Choice::default()
    };
    let saving = corridor.saving.as_ref().map_or("–".into(), minutes_saved);
    html! {
        (choice.cell(network, &group.id, &fibres))
        (figure_cell(&km))
        (figure_cell(&saving))
    }
}

pub fn disks(findings: &Findings) -> Option<Markup> {
    let Disks { radius_km, count, cutting, worst } = match findings.disks.as_ref()? {
        Ok(disks) => disks,
        Err(reason) => return Some(left_out(reason)),
    };
    let damage_heading = if findings.network.demands().is_empty() {
        "Links down"
    } else if findings.network.has_series() {
        "Traffic lost, at peak rates"
    } else {
        "Traffic lost"
    };
    let rows = worst.iter().enumerate().map(|(place, disk)| disk_row(findings, *radius_km, place, disk));
    let words = format!(
        "A disk of radius {radius_km} km can hit {}, and {cutting} of them cut the network. These are the worst that do not \
         overlap. They have no rate, so the downtime does not count them.",
        counted(*count, "maximal set"),
    );
    Some(html! {
        (table(&["Disk", "Routers lost", damage_heading], rows))
        (remark(&words))
    })
}

/// `place` is the disk's among the worst.
fn disk_row(findings: &Findings, radius_km: f64, place: usize, disk: &Disk) -> Markup {
    let network = &findings.network;
    let name = match disk.sites.first() {
        Some(&site) => format!("Near {}", network.sites[site].id),
        None => format!("At {:.2}, {:.2}", disk.centre.longitude, disk.centre.latitude),
    };
    let lost_routers = [&disk.damage.destroyed[..], &disk.damage.cut_off].concat();
    let mut effect = format!("Hits {} and {}", counted(disk.fibres.len(), "fibre"), counted(disk.sites.len(), "site"));
    if !lost_routers.is_empty() {
        effect += &format!(". Loses {}", some_of(&findings.router_names(&lost_routers), NAMES_SHOWN));
    }

    let choice = Choice {
        caption: format!("A disk of radius {radius_km} km at {}. {effect}.", disk.centre),
        down: disk.risks(),
        dropped: disk.damage.dropped_links.clone(),
        cut_off: disk.damage.cut_off.iter().map(|&router| network.routers[router].site).collect(),
        disk: Some(place),
        ..Choice::default()
    };
    let damage = disk.lost_rate.map_or(disk.damage.dropped_links.len().to_string(), upper_bound);
    html! {
        (choice.cell(network, &name, &effect))
        (figure_cell(&lost_routers.len().to_string()))
        (figure_cell(&damage))
    }
}
