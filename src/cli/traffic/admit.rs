//! `admit`.

use std::path::{Path, PathBuf};

use super::admit_tables::describe;
use super::ledger::Recording;
use super::sizing::Question;
use super::sla::LimitFlags;
use crate::api as pb;
use crate::api::slice_result::Outcome;
use crate::cli::args::MIB;
use crate::cli::input::{contents, contents_if_given};
use crate::cli::output::{self, Destination};
use crate::cli::{Result, Session, Stop};
use crate::formats::{may_hold_slices, notices};
use crate::service::decode_network;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crosscut admit examples/nsfnet-traffic.json --from Seattle --to Houston --rate 2 --availability 0.999\n  crosscut admit examples/nsfnet-traffic.json --slice examples/slices.json --endpoints examples/endpoints.csv --out next.json",
    mut_arg("resolution", |arg| arg.help("How near its bounds should be to each unavailability [default: 1e-7]")),
    // A ledger takes the place of the file, whose default is then never read.
    mut_arg("file", |arg| arg.index(1).required(false).required_unless_present("ledger").conflicts_with("ledger")
        .default_value_if("ledger", clap::builder::ArgPredicate::IsPresent, "-")),
    mut_arg("more", |arg| arg.index(2))
)]
pub(in crate::cli) struct Command {
    /// Slices in the JSON of IETF's network slice service model, or one slice as a table of demands; repeat for more tables
    #[arg(long, value_name = "FILE", required_unless_present = "from")]
    slice: Vec<PathBuf>,
    /// A table of two columns: each endpoint of those slices, and its router
    #[arg(long, value_name = "FILE", requires = "slice")]
    endpoints: Option<PathBuf>,
    /// For IETF's slices: the unit of a network whose capacities and rates state none [default: Gb/s]
    #[arg(long, value_name = "UNIT", requires = "slice")]
    network_unit: Option<String>,
    /// The router where a slice of one connection starts
    #[arg(long, value_name = "ROUTER", requires_all = ["to", "rate"])]
    from: Option<String>,
    /// The router where it ends
    #[arg(long, value_name = "ROUTER", requires = "from")]
    to: Option<String>,
    /// Its rate, in the network's unit: Gb/s if its files state any
    #[arg(long, value_name = "RATE", requires = "from", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Its limit on delay
    #[arg(long, value_name = "MS", requires = "from", allow_negative_numbers = true)]
    max_delay_ms: Option<f64>,
    /// Its availability, such as 0.9999 or 99.99%; for slices in files, use --target
    #[arg(long, value_name = "AVAILABILITY", value_parser = crate::cli::args::availability, requires = "from", allow_negative_numbers = true)]
    availability: Option<f64>,
    /// Its class, or that of IETF's slices: 0 to 7, and the higher gets the capacity first [default: 0]
    #[arg(long, value_name = "CLASS", allow_negative_numbers = true)]
    priority: Option<u32>,
    /// The share of its traffic that congestion may drop while it counts as served, such as 0.001 [default: 0]
    #[arg(long, value_name = "SHARE", requires = "from", allow_negative_numbers = true)]
    max_loss: Option<f64>,
    /// Give it a second connection, the other way
    #[arg(long, requires = "from")]
    both_ways: bool,
    /// Its name
    #[arg(long, value_name = "NAME", default_value = "slice")]
    name: String,
    /// Add each admitted slice to the traffic before the next is judged, as --out and --store do [default: judge each alone]
    #[arg(long)]
    in_turn: bool,
    /// The most memory for the network's failure states; more gives narrower bounds [default: 32]
    #[arg(long, value_name = "MIB")]
    state_mib: Option<u32>,
    /// Route the failure states afresh, even if the server has them cached
    #[arg(long)]
    skip_cache: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limit: LimitFlags,
    #[command(flatten)]
    recording: Box<Recording>,
    #[command(flatten)]
    question: Question,
}

impl Command {
    pub async fn run(mut self, session: &Session) -> Result {
        let mut request = pb::AdmitSlicesRequest {
            store: self.destination.store(session)?,
            network: self.recording.network(&mut self.question, session)?,
            failure_model: self.question.failures.model(),
            accuracy: self.question.sampling.accuracy(),
            options: Some(self.question.demand_flags.options(session)),
            time_budget_seconds: self.question.budget.time_budget,
            candidates: self.slice_of_flags().into_iter().collect(),
            ietf: None,
            in_turn: self.in_turn,
            include_network: self.destination.has_file(),
            max_state_bytes: self.state_mib.map(|mib| u64::from(mib) * MIB as u64),
            skip_cache: self.skip_cache,
            max_breach: self.limit.max_breach,
            terms: self.limit.terms.terms(),
            ..self.recording.request()
        };
        self.add_files(&mut request, session).await?;
        let response = session.compute(request).await?;
        output::warn(&response.warnings);

        // In a batch, a slice's error is a part of the answer. The error of a lone slice is the command's.
        if let [pb::SliceResult { id, outcome: Some(Outcome::Error(error)), .. }] = &response.results[..] {
            return Err(Stop::Failed(format!("slice {id:?}: {}", error.message)));
        }
        if self.destination.has_file() && !response.results.iter().any(is_admitted) {
            output::note("warning", "no slice was admitted, so --out has only the demands that there were before");
        }
        self.destination.deliver(&response.network, &response.stored)?;
        session.show(&response, describe)
    }

    /// Adds the slices of `--slice` to a request whose network has been read.
    async fn add_files(&mut self, request: &mut pb::AdmitSlicesRequest, session: &Session) -> Result {
        let is_converted = session.notices().iter().any(|notice| notice.code == notices::CONVERTED_TO_GBPS.code);
        if is_converted && self.network_unit.is_some() {
            return Err(Stop::Failed(
                "the network was read with its units, and is in Gb/s: leave out --network-unit".into(),
            ));
        }

        // The rows of a new slice are planned by nature.
        self.question.input.reading.keep_inactive = true;
        for path in &self.slice {
            self.add_file(path, request, session).await?;
        }

        if request.ietf.is_none() && (self.endpoints.is_some() || self.network_unit.is_some()) {
            return Err(Stop::Failed("--endpoints and --network-unit go with slices in IETF's JSON".into()));
        }
        if self.priority.is_some() && request.candidates.len() > usize::from(self.from.is_some()) {
            return Err(Stop::Failed(
                "--priority does not go with a table of demands: give that a priority column".into(),
            ));
        }
        if is_converted && let Some(ietf) = &mut request.ietf {
            ietf.network_unit = "Gb/s".into();
        }
        Ok(())
    }

    fn slice_of_flags(&self) -> Option<pb::SliceRequest> {
        let from = self.from.as_ref()?;
        let to = self.to.as_ref()?;
        let rate = self.rate?;
        let connection = |source: &str, target: &str| pb::Demand {
            source: source.into(),
            target: target.into(),
            rate,
            max_delay_ms: self.max_delay_ms,
            availability: self.availability,
            priority: self.priority.unwrap_or(0),
            max_loss: self.max_loss.unwrap_or(0.0),
            ..Default::default()
        };

        let mut connections = vec![connection(from, to)];
        if self.both_ways {
            connections.push(connection(to, from));
        }
        Some(pb::SliceRequest { id: self.name.clone(), connections })
    }

    async fn add_file(&self, path: &Path, request: &mut pb::AdmitSlicesRequest, session: &Session) -> Result {
        let content = contents(path)?;
        if !may_hold_slices(&content) {
            let network =
                decode_network(&session.fetch(self.recording.reference().or_else(|| request.network.clone())).await?)?;
            let connections = self.question.input.reading.matrix(&network, path, &content, session)?.demands;
            let id = path.file_stem().unwrap_or_default().to_string_lossy().into();
            request.candidates.push(pb::SliceRequest { id, connections });
            return Ok(());
        }

        let ietf = pb::IetfSlices {
            content,
            endpoints: Default::default(),
            endpoint_table: contents_if_given(self.endpoints.as_deref())?,
            network_unit: self.network_unit.clone().unwrap_or_default(),
            priority: self.priority.unwrap_or(0),
        };
        match request.ietf.replace(ietf) {
            Some(_) => Err(Stop::Failed("give one file in IETF's JSON: it can hold many slices".into())),
            None => Ok(()),
        }
    }
}

fn is_admitted(result: &pb::SliceResult) -> bool {
    matches!(&result.outcome, Some(Outcome::Admission(admission)) if admission.decision() == pb::Decision::Admit)
}
