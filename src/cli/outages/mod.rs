//! `fit`.

mod tables;

use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::api as pb;
use crate::cli::args::{Failures, MIB};
use crate::cli::input::{Input, column_role, contents};
use crate::cli::output::{self, Destination};
use crate::cli::{Result, Session};
use crate::formats::MAX_FILE_BYTES;

/// A larger log is packed on its way to a server, whose requests have at most 32 MiB unless it was told otherwise.
const PACKED_FROM_BYTES: usize = 8 * MIB;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crosscut fit examples/nsfnet.json --outages examples/outages.csv --since 2024-01-01 --until 2026-01-01\n  crosscut fit network.json --outages tickets.xlsx --time-zone Europe/Oslo --planned CHG --out fitted.json"
)]
pub(super) struct Command {
    /// The log: a table or a workbook with a row for each ticket, perhaps packed with gzip
    #[arg(long, value_name = "LOG")]
    outages: PathBuf,
    /// From when the log is complete [default: its first ticket]
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// The moment before which it is; a date is its first moment [default: its last ticket]
    #[arg(long, value_name = "DATE")]
    until: Option<String>,
    /// Give a column of the log its role, such as fibre=Asset, start=Raised, minutes=TTR or ignore=Closed; repeat for more
    #[arg(long, value_name = "ROLE=HEADER", value_parser = column_role)]
    log_column: Vec<pb::ColumnRole>,
    /// A further label that marks planned work, such as CHG; repeat for more
    #[arg(long, value_name = "LABEL")]
    planned: Vec<String>,
    /// Take every open ticket as still down, however old it is
    #[arg(long)]
    still_open: bool,
    /// Outages start together if they start within this of each other [default: 15]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    window_minutes: Option<f64>,
    /// That of each interval and test [default: 0.99]
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    confidence: Option<f64>,
    /// How many rows each table shows; JSON has them all
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: u32,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    failures: Failures,
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        let store = self.destination.store(session)?;
        let network = self.input.network(session)?;
        let log = contents(&self.outages)?;
        let request = pb::FitOutagesRequest {
            network,
            failure_model: self.failures.model(),
            outage_content: if session.server().is_some() { packed(log) } else { log },
            since: self.since.unwrap_or_default(),
            until: self.until.unwrap_or_default(),
            time_zone: self.input.reading.times.time_zone(),
            date_order: self.input.reading.times.date_order(),
            columns: self.log_column,
            planned: self.planned,
            still_open: self.still_open,
            window_minutes: self.window_minutes,
            confidence: self.confidence,
            max_listed: (!session.prints_data()).then_some(self.top),
            store,
            omit_network: !self.destination.has_file(),
        };
        let mut response = session.compute(request).await?;
        self.input.pass_on_notices(Some(&self.outages), &response.outage_notices, session)?;
        output::warn(&response.warnings);
        self.destination.deliver(&response.network.take(), &response.stored)?;
        let clock = self.input.reading.times.clock()?;
        session.show(&response, |response| tables::describe(response, &clock, self.top as usize))
    }
}

/// A file that is past the limit has been cut short, and stays as it is so that it is refused.
fn packed(log: Vec<u8>) -> Vec<u8> {
    if !(PACKED_FROM_BYTES..=MAX_FILE_BYTES).contains(&log.len()) || log.starts_with(b"\x1f\x8b") {
        return log;
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&log).and_then(|()| encoder.finish()).unwrap_or(log)
}
