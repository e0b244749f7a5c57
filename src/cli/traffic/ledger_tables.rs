//! Ledgers, for people.

use super::admit_tables::{at_least, connections, target};
use crate::api as pb;
use crate::api::slice_result::Outcome;
use crate::cli::output::text::{self, Table};

pub(super) fn facts(ledger: &Option<pb::Ledger>) -> Table {
    let mut facts = Table::default();
    let Some(ledger) = ledger else { return facts };
    facts.fact("Ledger", &ledger.name);
    facts.fact("Revision", ledger.revision);
    facts.fact("Slices", slices(ledger));
    if let Some(link) = fullest_link(ledger) {
        facts.fact("Fullest link", link);
    }
    facts
}

fn slices(ledger: &pb::Ledger) -> String {
    match ledger.hold_count {
        0 => ledger.slice_count.to_string(),
        held => format!("{}, with {held} held", ledger.slice_count),
    }
}

fn fullest_link(ledger: &pb::Ledger) -> Option<String> {
    let percent = text::number(100.0 * ledger.fullest_utilisation);
    (!ledger.fullest_link.is_empty()).then(|| format!("{}, at {percent}%", ledger.fullest_link))
}

pub(super) fn describe_ledger(response: &pb::GetLedgerResponse) -> String {
    let mut parts = vec![facts(&response.ledger).to_string()];
    if !response.slices.is_empty() {
        let table = connections(response.slices.iter().flat_map(|slice| &slice.connections));
        parts.push(format!(
            "{table}Each availability is as last judged. Later slices may take it down to its target.\n"
        ));
    }

    let held: Vec<&pb::LedgerSlice> = response.slices.iter().filter(|slice| slice.expire_time.is_some()).collect();
    if !held.is_empty() {
        let mut table = Table::with_header(["Held slice", "Until"]);
        for slice in held {
            table.row([&slice.id, &text::time(slice.expire_time)]);
        }
        parts.push(table.to_string());
    }

    let waivers: Vec<&pb::Waiver> =
        response.waivers.iter().chain(response.slices.iter().flat_map(|slice| &slice.waivers)).collect();
    if !waivers.is_empty() {
        let mut table = Table::with_header(["Broken promise", "Now held to"]);
        for waiver in waivers {
            table.row([&waiver.id, &text::availability(waiver.max_unavailability)]);
        }
        parts.push(table.to_string());
    }
    parts.join("\n")
}

fn with_more(table: &Table, next_page_token: &str) -> String {
    format!("{table}{}", if next_page_token.is_empty() { "" } else { "and more, which a higher --limit shows" })
}

pub(super) fn describe_list(list: &pb::ListLedgersResponse) -> String {
    let mut table = Table::with_header(["Ledger", "Revision", "Slices", "Fullest link", "Changed"]);
    for ledger in &list.ledgers {
        let fullest = text::or_dash(fullest_link(ledger));
        table.row([&ledger.name, &ledger.revision, &slices(ledger), &fullest, &text::time(ledger.update_time)]);
    }
    with_more(&table, &list.next_page_token)
}

fn change(entry: &pb::LedgerEntry) -> String {
    let change = text::choice(entry.change().as_str_name(), "LEDGER_CHANGE_");
    match entry.broken_count {
        0 => change,
        count => format!("{change}, breaking {}", text::counted(count as usize, "promise")),
    }
}

pub(super) fn describe_entries(list: &pb::ListLedgerEntriesResponse) -> String {
    let mut table = Table::with_header(["Revision", "Time", "Change", "Slice"]);
    for entry in &list.entries {
        table.row([&entry.revision, &text::time(entry.time), &change(entry), &entry.slice_id]);
    }
    with_more(&table, &list.next_page_token)
}

pub(super) fn describe_entry(entry: &pb::LedgerEntry) -> String {
    format!("{}  {}  {}  {}", entry.revision, text::time(entry.time), change(entry), entry.slice_id)
}

pub(super) fn describe_replacement(response: &pb::ReplaceLedgerNetworkResponse) -> String {
    let revision = response.revision;
    let mut parts = vec![if response.replaced {
        format!("Replaced: the ledger is at revision {revision}\n")
    } else if !response.stranded.is_empty() {
        "Not replaced: first change or release the slices that have no place on this network\n".into()
    } else if !response.broken.is_empty() {
        format!("Not replaced: to break these promises, add --confirm --revision {revision}\n")
    } else {
        "Not replaced, and no promise would break\n".into()
    }];

    if !response.broken.is_empty() {
        let mut table = Table::with_header(["Broken promise", "Before, at least", "After, at least", "Target"]);
        for promise in &response.broken {
            let before = text::or_dash(promise.before.map(|before| at_least(Some(before))));
            table.row([
                &promise.id,
                &before,
                &at_least(promise.after),
                &target(promise.verdict(), promise.availability),
            ]);
        }
        parts.push(table.to_string());
    }
    for slice in &response.stranded {
        if let Some(Outcome::Error(error)) = &slice.outcome {
            parts.push(format!("{}: {}", text::safe(&slice.id), error.message));
        }
    }
    parts.join("\n")
}
