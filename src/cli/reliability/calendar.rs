//! `what-if --calendar`.

use std::path::{Path, PathBuf};

use super::Question;
use crate::api as pb;
use crate::cli::input::names::Names;
use crate::cli::input::{column_role, contents, contents_if_given};
use crate::cli::output::text::{self, Table};
use crate::cli::traffic::TrafficFlags;
use crate::cli::{Result, Session, Stop, output};
use crate::error::some_of;
use crate::formats::times::Clock;

/// The routers or demands that a row names.
const NAMES_SHOWN: usize = 3;

#[derive(clap::Args)]
#[command(next_help_heading = "Planned works")]
#[group(requires = "calendar", args = ["circuits", "since", "until", "calendar_column", "skip_unknown", "at_risk"])]
pub(in crate::cli) struct CalendarFlags {
    /// Find the works that overlap dangerously: a table, iCalendar notices, or a folder of such files; repeat for more
    #[arg(long, value_name = "FILE", conflicts_with = "worst_pair")]
    calendar: Vec<PathBuf>,
    /// A table of carriers' circuit ids, each with its fibre, link or router
    #[arg(long, value_name = "FILE")]
    circuits: Option<PathBuf>,
    /// Leave out the windows that have closed by then
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// Leave out those that open then or later
    #[arg(long, value_name = "DATE")]
    until: Option<String>,
    /// Give a column of a table of works its role, such as element=Service or id=CRQ; repeat for more
    #[arg(long, value_name = "ROLE=HEADER", value_parser = column_role)]
    calendar_column: Vec<pb::ColumnRole>,
    /// Leave out the circuits that the network does not have, with a warning
    #[arg(long)]
    skip_unknown: bool,
    /// Take a circuit with reduced redundancy as down
    #[arg(long)]
    at_risk: bool,
}

impl CalendarFlags {
    pub(super) fn is_given(&self) -> bool {
        !self.calendar.is_empty()
    }

    pub(super) async fn run(
        self,
        session: &Session,
        mut question: Question,
        fail: &[String],
        flags: &TrafficFlags,
    ) -> Result {
        // An answer that left out the demands would look safe.
        question.input.reading.require_traffic = true;
        let pb::EvaluateReliabilityRequest { network, options, .. } = question.request(session).await?;
        let options = options.unwrap_or_default();
        let files = self.files()?;
        let request = pb::CheckCalendarRequest {
            calendar_content: files.iter().map(|path| contents(path)).collect::<Result<_>>()?,
            circuit_content: contents_if_given(self.circuits.as_deref())?,
            since: self.since.unwrap_or_default(),
            until: self.until.unwrap_or_default(),
            time_zone: question.input.reading.times.time_zone(),
            date_order: question.input.reading.times.date_order(),
            columns: self.calendar_column,
            skip_unknown: self.skip_unknown,
            at_risk: self.at_risk,
            failed: Names::of(session, &network, &[fail]).await?.risks(fail),
            terminals: options.terminals,
            traffic: Some(flags.options(session, &network).await?),
            time_budget_seconds: options.time_budget_seconds,
            network,
        };

        // The service knows each file only by its place in the request.
        let name_files = |stop: Stop| {
            let numbered = files.iter().enumerate();
            numbered.fold(stop, |stop, (at, path)| {
                stop.replacing(&format!("--calendar[{at}]"), &path.display().to_string())
            })
        };
        let response = session.compute(request).await.map_err(name_files)?;
        for notice in &response.calendar_notices {
            let place =
                notice.file.strip_prefix("calendar_content[").and_then(|rest| rest.strip_suffix(']')?.parse().ok());
            let path = place.and_then(|at: usize| files.get(at)).or(self.circuits.as_ref());
            question.input.pass_on_notices(path.map(PathBuf::as_path), std::slice::from_ref(notice), session)?;
        }
        output::warn(&response.warnings);
        let clock = question.input.reading.times.clock()?;
        session.show(&response, |response| describe(response, &clock, flags.top()))
    }

    fn files(&self) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for path in &self.calendar {
            if path.is_dir() {
                files.extend(
                    files_in(path).map_err(|error| Stop::Failed(format!("cannot read {}: {error}", path.display())))?,
                );
            } else {
                files.push(path.clone());
            }
        }
        Ok(files)
    }
}

/// All that is not hidden, by name.
fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().to_string_lossy().starts_with('.') {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

fn describe(response: &pb::CheckCalendarResponse, clock: &Clock, top: usize) -> String {
    text::paragraphs([
        facts(response).to_string(),
        clashes(response, clock, top),
        harmful_windows(response, clock, top),
    ])
}

fn facts(response: &pb::CheckCalendarResponse) -> Table {
    let works = response.works.unwrap_or_default();
    let fates = text::counts(&[
        (works.judged, "judged"),
        (works.superseded, "superseded"),
        (works.cancelled, "cancelled"),
        (works.completed, "completed"),
        (works.no_impact, "with no impact"),
        (works.outside_period, "outside the period"),
        (works.unknown, "not of this network"),
    ]);
    let mut facts = Table::default();
    facts.fact("Rows and notices", if fates.is_empty() { "none".into() } else { format!("{}: {fates}", works.total) });
    facts.fact("Windows", response.windows.len());
    match response.demand_count {
        0 => facts.fact("Demands", "none, so only whether routers stay joined was judged"),
        count => facts.fact("Demands", count),
    }
    if response.already.is_some() {
        facts.fact("With no works", harm(&response.already));
    }
    facts
}

fn clashes(response: &pb::CheckCalendarResponse, clock: &Clock, top: usize) -> String {
    if response.clashes.is_empty() {
        return "No works overlap dangerously.\n".into();
    }
    let mut table = Table::with_header(["Dangerous together", "From", "Hours", "Harm"]);
    for clash in response.clashes.iter().take(top) {
        table.row([
            &text::list(&clash.works),
            &text::moment(clash.start_time, clock),
            &text::upper_bound(clash.hours),
            &harm(&clash.harm),
        ]);
    }
    text::with_rest(&table, response.clashes.len(), top)
}

fn harmful_windows(response: &pb::CheckCalendarResponse, clock: &Clock, top: usize) -> String {
    if response.harmful_count == 0 {
        return "No work does harm by itself.\n".into();
    }
    let mut table = Table::with_header(["Harmful alone", "From", "Until", "Harm"]);
    for window in response.windows.iter().filter(|window| window.harm.is_some()).take(top) {
        let name = format!("{} {}", window.provider, window.id);
        table.row([
            &name.trim_start(),
            &text::moment(window.start_time, clock),
            &text::moment(window.end_time, clock),
            &harm(&window.harm),
        ]);
    }
    text::with_rest(&table, response.harmful_count as usize, top)
}

fn harm(harm: &Option<pb::WorkHarm>) -> String {
    let Some(harm) = harm else { return "none".into() };
    let mut parts = Vec::new();
    if !harm.cut_off_nodes.is_empty() {
        parts.push(format!("cuts off {}", some_of(&harm.cut_off_nodes, NAMES_SHOWN)));
    }
    if harm.unserved_count > 0 {
        let demands = text::counted(harm.unserved_count as usize, "demand");
        let largest = harm.unserved.first().map_or(String::new(), |demand| {
            format!(
                ", such as {} ({})",
                demand.id,
                text::choice(demand.cause().as_str_name(), "UNSERVED_CAUSE_").replace('-', " ")
            )
        });
        parts.push(format!("{demands} unserved{largest}"));
    }
    parts.join("; ")
}
