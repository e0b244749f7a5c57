//! Which notices hold, once later ones have moved or cancelled their works.
//!
//! Notices are versions of one work if they have one UID (RFC 5546, section 2.1.5). Some senders use one UID for all their
//! works, so the provider and the maintenance id must agree too. Where it is in doubt whether a window is gone, it stays.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::WorkCounts;
use super::events::Event;
use super::works::Status;
use crate::error::Result;
use crate::formats::log::Log;
use crate::formats::notices;

/// A notice that holds.
pub(super) struct Current<'a> {
    pub event: &'a Event<'a>,
    /// If it recurs: the notices that stand in for single nights of it.
    pub exceptions: Vec<&'a Event<'a>>,
}

/// A maintenance, as its provider knows it. Each account gets its own notice of it, with its own circuits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Maintenance<'a> {
    provider: &'a str,
    account: &'a str,
    id: &'a str,
}

/// The latest notices of one UID: several only if nothing tells which is later.
#[derive(Default)]
struct Latest<'a> {
    of_whole: Vec<&'a Event<'a>>,
    of_nights: Vec<&'a Event<'a>>,
}

/// The notices that are still ahead. The rest are counted.
pub(super) fn current<'a>(
    events: &'a [Event<'a>],
    counts: &mut WorkCounts,
    logs: &mut [Log],
) -> Result<Vec<Current<'a>>> {
    counts.total += events.len();
    let mut current = Vec::new();
    let mut lone_cancellations = Vec::new();
    for (maintenance, by_uid) in sorted(events) {
        let mut works: Vec<Latest> = Vec::new();
        for by_night in by_uid.into_values() {
            let mut work = Latest::default();
            for (night, versions) in by_night {
                logs[versions[0].file].meter.check()?;
                if let [only] = versions[..]
                    && only.status == Status::Cancelled
                    && night.is_empty()
                {
                    lone_cancellations.push(only);
                }
                let count = versions.len();
                let latest = latest(versions, logs);
                counts.superseded += count - latest.len();
                if night.is_empty() { work.of_whole = latest } else { work.of_nights.extend(latest) }
            }
            works.push(work);
        }
        add_maintenance(maintenance, &works, &mut current, counts, logs)?;
    }

    // Such a one may be meant for a work that it cannot be matched to for certain.
    let uids: HashSet<&str> = current.iter().map(|kept| kept.event.uid).collect();
    let ids: HashSet<&str> = current.iter().map(|kept| kept.event.maintenance_id).collect();
    for event in lone_cancellations {
        let is_ahead = |name: &str, names: &HashSet<&str>| !name.is_empty() && names.contains(name);
        if is_ahead(event.maintenance_id, &ids) || event.maintenance_id.is_empty() && is_ahead(event.uid, &uids) {
            logs[event.file].notice_once(true, notices::WORKS_PARTLY_CANCELLED, event.id());
        }
    }
    Ok(current)
}

/// Adds what is ahead of the works that have one maintenance id. Each UID may be a night of its own, or the sender may give
/// each version a new one.
fn add_maintenance<'a>(
    maintenance: Maintenance<'_>,
    works: &[Latest<'a>],
    current: &mut Vec<Current<'a>>,
    counts: &mut WorkCounts,
    logs: &mut [Log],
) -> Result<()> {
    let has_id = !maintenance.id.is_empty();
    let wholes = || works.iter().flat_map(|work| &work.of_whole).filter(|_| has_id);
    let endings: Vec<&Event> = wholes().copied().filter(|event| event.status != Status::Ahead).collect();
    let has_new_versions = works.len() > 1 && wholes().any(|event| event.sequence > Some(0));

    let mut kept_times = BTreeSet::new();
    for work in works {
        let is_cancelled =
            !work.of_whole.is_empty() && work.of_whole.iter().all(|event| event.status == Status::Cancelled);
        for &event in work.of_whole.iter().chain(&work.of_nights) {
            logs[event.file].meter.check()?;
            if event.status.count_if_over(counts) {
                continue;
            }
            if is_cancelled || endings.iter().any(|ending| ends(ending, event)) {
                counts.superseded += 1;
                continue;
            }
            kept_times.insert(event.start_text());
            if has_new_versions && kept_times.len() > 1 {
                logs[event.file].notice_once(true, notices::WORKS_UNDER_SEVERAL_UIDS, maintenance.id);
            }
            let exceptions = if event.night.is_none() { work.of_nights.clone() } else { Vec::new() };
            current.push(Current { event, exceptions });
        }
    }
    Ok(())
}

/// Whether a notice under another UID calls off this one: it is later, and is about the same night or names none.
fn ends(ending: &Event, event: &Event) -> bool {
    let is_later = match ending.stamp.zip(event.stamp) {
        Some((one, other)) if one != other => one > other,
        _ => ending.sequence > event.sequence,
    };
    let is_same_night = ending.start_text() == event.start_text() && !event.recurs();
    is_later && (is_same_night || ending.start_text().is_empty() && ending.status == Status::Cancelled)
}

type ByNight<'a> = BTreeMap<&'a str, Vec<&'a Event<'a>>>;

/// By maintenance, by UID, and by the night that they stand in for. A notice with no UID and no id is a work of its own.
fn sorted<'a>(events: &'a [Event<'a>]) -> BTreeMap<Maintenance<'a>, BTreeMap<(&'a str, usize), ByNight<'a>>> {
    let stated = |event: &'a Event| Maintenance {
        provider: event.provider,
        account: event.component.text("X-MAINTNOTE-ACCOUNT"),
        id: event.maintenance_id,
    };
    let mut by_uid = HashMap::<&str, BTreeSet<Maintenance>>::new();
    for event in events.iter().filter(|event| !event.uid.is_empty() && !event.maintenance_id.is_empty()) {
        by_uid.entry(event.uid).or_default().insert(stated(event));
    }

    let mut sorted = BTreeMap::<_, BTreeMap<_, ByNight>>::new();
    for (at, event) in events.iter().enumerate() {
        // A calendar program's cancellation has only the UID.
        let only = by_uid.get(event.uid).filter(|all| all.len() == 1).and_then(|all| all.first());
        let is_unnamed = event.maintenance_id.is_empty();
        let maintenance = only.copied().filter(|only| is_unnamed && ["", only.provider].contains(&event.provider));
        let uid = (event.uid, if event.uid.is_empty() { at } else { 0 });
        let night = event.night.map_or("", |night| &night.value);
        let by_uid = sorted.entry(maintenance.unwrap_or(stated(event))).or_default();
        by_uid.entry(uid).or_default().entry(night).or_default().push(event);
    }
    sorted
}

/// The highest sequence number decides, and then the latest stamp. Some senders give no numbers.
fn latest<'a>(mut versions: Vec<&'a Event<'a>>, logs: &mut [Log]) -> Vec<&'a Event<'a>> {
    let are_numbered = versions.iter().all(|event| event.sequence.is_some());
    let age = |event: &Event| (event.sequence.filter(|_| are_numbered), event.stamp, event.sequence);
    let newest = versions.iter().map(|event| age(event)).max();
    versions.retain(|event| Some(age(event)) == newest);
    versions
        .dedup_by(|one, other| one.status == other.status && one.component.properties == other.component.properties);
    if let [_, other, ..] = versions[..] {
        logs[other.file].notice_once(true, notices::VERSIONS_TIE, other.id());
    }
    versions
}
