//! `convert`: how a file is understood, and the network in it.

use std::path::Path;

use super::failure_facts::add_failure_data;
use super::igp_tables::{describe_drift, describe_parts};
use crate::api as pb;
use crate::cli::args::Failures;
use crate::cli::input::{Input, is_ledger};
use crate::cli::output::text::{self, Table};
use crate::cli::output::{self, Destination};
use crate::cli::{Result, Session, Stop};
use crate::formats::{self, Format};
use crate::model::{MAX_METRIC, MAX_PRIORITY, Network, Rating, Timeline};
use crate::service::{decode_network, is_id, saved_model};
use crate::store::Layer;

/// Has the service read the files.
pub(super) async fn import(
    session: &Session,
    input: &Input,
    failures: &Failures,
    store: bool,
) -> Result<pb::ImportNetworkResponse> {
    input.reading.refuse_stored_demands()?;
    input.reading.warn_of_planned_maps(&input.file, &input.more, session)?;
    let failure_model = model_to_save(failures)?;
    let request = pb::ImportNetworkRequest { store, failure_model, ..input.reading.request(&input.file, &input.more)? };

    // The service knows the files only as fields, so a failed reading is repeated here to name the file.
    let name_file = |stop| input.reading.import(&input.file, &input.more, &request, session).err().unwrap_or(stop);
    let mut response = session.compute(request.clone()).await.map_err(name_file)?;

    // The network that is written or stored may be asked about its traffic later.
    for notice in &mut response.notices {
        notice.can_change_answer |= notice.code == formats::notices::TRAFFIC_LEFT_OUT.code;
    }
    let notices = input.reading.paths(&input.file, &input.more).name_notices(response.notices.clone());
    input.reading.require_no_warning(&notices)?;
    session.notify(notices);
    Ok(response)
}

fn model_to_save(failures: &Failures) -> Result<Option<pb::FailureModel>> {
    let model = failures.model().filter(|model| *model != pb::FailureModel::default());
    // Checked here, a bad flag is not blamed on the file.
    saved_model(&model).check()?;
    Ok(model)
}

/// A stored network, with any failure data that the flags give it.
async fn fetch(
    session: &Session,
    input: &Input,
    failures: &Failures,
    store: bool,
) -> Result<pb::ImportNetworkResponse> {
    let network = session.fetch(input.network(session)?).await?;
    let mut response = pb::ImportNetworkResponse { format: "stored".into(), ..Default::default() };
    let failure_model = model_to_save(failures)?;
    if failure_model.is_none() {
        response.network = Some(network);
        return Ok(response);
    }
    let content = formats::write(&decode_network(&network)?, Format::Json)?.bytes;
    let changed =
        session.compute(pb::ImportNetworkRequest { content, failure_model, store, ..Default::default() }).await?;
    Ok(pb::ImportNetworkResponse { network: changed.network, stored: changed.stored, ..response })
}

pub(super) async fn convert(
    session: &Session,
    destination: &Destination,
    save_mapping: Option<&Path>,
    input: &Input,
    failures: &Failures,
) -> Result {
    let store = destination.store(session)?;
    let name = input.file.to_string_lossy();
    let response = if is_id(Layer::Routing, &name) || is_id(Layer::Topology, &name) || is_ledger(&input.file) {
        input.reading.refuse_demands()?;
        if save_mapping.is_some() {
            return Err(Stop::Failed("--save-mapping goes with a file, not with a stored id".into()));
        }
        fetch(session, input, failures, store).await?
    } else {
        import(session, input, failures, store).await?
    };

    destination.deliver(&response.network, &response.stored)?;
    if let Some(path) = save_mapping {
        output::write_file(path, response.mapping.as_bytes())?;
    }

    let network = decode_network(&response.network.clone().unwrap_or_default())?;
    let account = describe(&response, &network);
    if destination.has_file() || save_mapping.is_some() || session.prints_data() {
        return session.show(&response, |_| account);
    }
    // The network has standard output to itself.
    output::aside(&account);
    output::print(&String::from_utf8_lossy(&formats::write(&network, Format::Json)?.bytes))
}

fn describe(response: &pb::ImportNetworkResponse, network: &Network) -> String {
    let mut facts = Table::default();
    facts.fact("Format", &response.format);
    add_layers(&mut facts, network);
    add_recovery(&mut facts, network);
    add_traffic(&mut facts, network);
    add_routing(&mut facts, network);
    add_classes(&mut facts, network);
    add_geography(&mut facts, network);
    add_failure_data(&mut facts, network);
    if !response.left_out_links.is_empty() {
        facts.fact("Not in service", response.left_out_links.join(", "));
    }

    let mut parts = vec![facts.to_string()];
    parts.extend(response.tables.iter().filter(|table| !table.columns.is_empty()).map(describe_table));
    if !response.igp_parts.is_empty() {
        parts.push(describe_parts(&response.igp_parts));
    }
    if !response.drift.is_empty() {
        parts.push(describe_drift(&response.drift));
    }
    parts.join("\n")
}

fn add_layers(facts: &mut Table, network: &Network) {
    let sites = network.sites.len();
    let fibres = network.fibres.len();
    let groups = network.groups.len();
    facts.fact("Physical", format!("{sites} nodes, {fibres} fibres, {groups} risk groups"));
    if network.is_layered() {
        facts.fact("Logical", format!("{} nodes, {} links", network.routers.len(), network.links.len()));
    }
}

fn add_recovery(facts: &mut Table, network: &Network) {
    if !network.has_recovery() && network.bundles().is_empty() {
        return;
    }
    let protected = network.recoveries().filter(|(_, recovery)| !recovery.backup_routes.is_empty()).count();
    let restorable = network.recoveries().filter(|(_, recovery)| recovery.restorable).count();
    let bundles = text::counted(network.bundles().len(), "bundle");
    facts.fact("Recovery", format!("{protected} with backup routes, {restorable} restorable, {bundles}"));
}

fn add_traffic(facts: &mut Table, network: &Network) {
    let with_capacity = network.ratings().iter().filter(|rating| rating.capacity.is_some()).count();
    if with_capacity == 0 && network.demands().is_empty() {
        return;
    }
    let demands = text::counted(network.demands().len(), "demand");
    let rate = total(network.demands().iter().map(|demand| demand.rate));
    let links = text::counted(with_capacity, "link");
    let whole = if network.has_series() { "with all at their peaks" } else { "in all" };
    facts.fact("Traffic", format!("{demands} of {rate} {whole}, {links} with a capacity"));
    if network.has_series() {
        let timeline = network.timeline();
        let start = network.stated_timeline().map_or("a Monday at 00:00 UTC".into(), Timeline::start_time);
        let minutes = text::number(f64::from(timeline.slot_seconds) / 60.0);
        facts.fact("Series", format!("{} of {minutes} minutes, from {start}", text::counted(network.slots(), "slot")));
    }
}

fn add_routing(facts: &mut Table, network: &Network) {
    let links = |is_so: fn(Rating) -> bool| network.links.iter().filter(|link| is_so(link.rating)).count();
    let counts = [
        (links(|rating| rating.return_metric.is_some()), "link", "with a metric each way"),
        (links(|rating| rating.return_capacity.is_some()), "link", "with a capacity each way"),
        (links(|rating| rating.metrics().contains(&MAX_METRIC)), "link", "with the unusable metric"),
        (links(|rating| rating.delay_ms.is_some()), "link", "with a measured delay"),
        (network.routers.iter().filter(|router| router.overload).count(), "router", "overloaded"),
    ];
    add_counts(facts, "Routing", &counts);
}

fn add_classes(facts: &mut Table, network: &Network) {
    let demands = network.demands();
    if demands.iter().any(|demand| demand.priority != 0) {
        let mut classes = Vec::new();
        for priority in (0..=MAX_PRIORITY).rev() {
            let rates = || demands.iter().filter(|demand| demand.priority == priority).map(|demand| demand.rate);
            let count = rates().count();
            if count > 0 {
                classes.push(format!("priority {priority}: {} of {}", text::counted(count, "demand"), total(rates())));
            }
        }
        facts.fact("Classes", classes.join("; "));
    }
    let counts = [
        (demands.iter().filter(|demand| demand.max_loss > 0.0).count(), "demand", "with some loss allowed"),
        (demands.iter().filter(|demand| !demand.other_sources.is_empty()).count(), "demand", "with other sources"),
        (demands.iter().filter(|demand| demand.fallback).count(), "demand", "with a fallback to the IGP"),
    ];
    add_counts(facts, "Services", &counts);
}

/// Each count comes with its noun and what follows that. Those of 0 are left out, and so is a fact with no others.
fn add_counts(facts: &mut Table, label: &str, counts: &[(usize, &str, &str)]) {
    let mut parts = Vec::new();
    for &(count, noun, what) in counts {
        if count > 0 {
            parts.push(format!("{} {what}", text::counted(count, noun)));
        }
    }
    if !parts.is_empty() {
        facts.fact(label, parts.join(", "));
    }
}

fn add_geography(facts: &mut Table, network: &Network) {
    let lengths = || network.fibres.iter().filter_map(|fibre| fibre.length_km);
    let measured = text::counted(lengths().count(), "fibre");
    facts.fact("With a length", format!("{measured}, {} km in all", total(lengths())));

    let drawn = network.fibres.iter().filter(|fibre| !fibre.geometry.is_empty()).count();
    if drawn > 0 {
        facts.fact(
            "With a geometry",
            format!("{}, {} points in all", text::counted(drawn, "fibre"), network.point_count()),
        );
    }
}

fn total(amounts: impl Iterator<Item = f64>) -> String {
    // The sum of nothing is -0.
    text::number(amounts.sum::<f64>().abs())
}

fn describe_table(table: &pb::TableReading) -> String {
    let mut columns = Table::with_header(["Column", "Read as", "Unit"]);
    for column in &table.columns {
        let role = match &column.samples[..] {
            _ if !column.role.is_empty() => column.role.clone(),
            [] => "(ignored)".into(),
            samples => format!("(ignored: {})", samples.join(", ")),
        };
        columns.row([&column.header, &role, &column.units.join(", ")]);
    }
    let name = if table.name.is_empty() { String::new() } else { format!("{}: ", table.name) };
    format!("{name}{} of {}\n{columns}", text::counted(table.rows as usize, "row"), table.holds)
}
