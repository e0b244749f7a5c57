//! `traffic`, and the options that other commands share with it.

pub(super) mod admit;
mod admit_tables;
pub(super) mod ledger;
mod ledger_tables;
pub(super) mod sizing;
mod sizing_tables;
pub(super) mod sla;
pub(super) mod sla_tables;
pub(super) mod tables;

use self::tables::describe;
use crate::api as pb;
use crate::cli::args::{Budget, Failures, Sampling};
use crate::cli::input::Input;
use crate::cli::input::names::Names;
use crate::cli::{Result, Session, Stop, output};

/// The rows of each table.
const USUAL_TOP: usize = 10;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crosscut traffic examples/nsfnet-traffic.json\n  crosscut traffic network.json --demands matrix.csv --default-capacity 400 --metrics km --target 0.9999\n  crosscut traffic examples/coronet.json --gateways Chicago,Houston"
)]
pub(super) struct Command {
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    traffic: TrafficFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    failures: Failures,
    #[command(flatten)]
    sampling: Sampling,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Traffic")]
pub(super) struct TrafficFlags {
    #[command(flatten)]
    demand_flags: DemandFlags,
    /// Ask only whether each pair of routers is joined
    #[arg(long, conflicts_with = "gateways")]
    all_pairs: bool,
    /// Ask only whether each other router reaches any of these
    #[arg(long, value_name = "A,B")]
    gateways: Vec<String>,
    /// The routers that need a gateway [default: all others]
    #[arg(long, value_name = "A,B", requires = "gateways")]
    customers: Vec<String>,
    /// With --json or --csv, list only the demands with these verdicts
    #[arg(long, value_enum, value_name = "VERDICT,...", value_delimiter = ',')]
    only: Vec<Verdict>,
}

// The options of every question about a network's own demands. clap would take a doc comment for the command's.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Traffic")]
pub(super) struct DemandFlags {
    /// Multiply every rate by this
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    scale: Option<f64>,
    /// Of a series, judge one matrix with each demand at its highest rate
    #[arg(long)]
    peak: bool,
    /// Of a series, judge one matrix with each demand at this percentile of its rates, such as 95
    #[arg(long, value_name = "P", conflicts_with = "peak", allow_negative_numbers = true)]
    percentile: Option<f64>,
    /// The capacity of each link that has none, in the unit of the rates: Gb/s if the files state any
    #[arg(long, value_name = "RATE", allow_negative_numbers = true)]
    default_capacity: Option<f64>,
    /// Give every link a metric by this rule, in place of its own
    #[arg(long, value_enum, value_name = "RULE")]
    metrics: Option<Metrics>,
    /// Count a link as overloaded above this share of its capacity, such as 0.8 [default: 1]
    #[arg(long, alias = "max-utilization", value_name = "SHARE", allow_negative_numbers = true)]
    max_utilisation: Option<f64>,
    /// The availability promised to each demand that has no promise of its own, such as 0.9999
    #[arg(long, value_name = "AVAILABILITY", value_parser = crate::cli::args::availability, allow_negative_numbers = true)]
    target: Option<f64>,
    /// Count a demand as served while its own end is down, as core SLAs do
    #[arg(long)]
    ends_never_fail: bool,
    /// A figure is narrow enough when its bounds are within this of it, whatever --epsilon says [default: 1e-6]
    #[arg(long, value_name = "PROBABILITY", allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// The rows of each table; --json lists everything [default: 10]
    #[arg(long, value_name = "N")]
    top: Option<u32>,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Metrics {
    /// 1 for every link
    Hops = pb::Metrics::Hops as isize,
    /// The km of its working route
    Km = pb::Metrics::Km as isize,
    /// The largest capacity over its own
    InverseCapacity = pb::Metrics::InverseCapacity as isize,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Verdict {
    Misses = pb::Promise::Misses as isize,
    Undecided = pb::Promise::Undecided as isize,
    Meets = pb::Promise::Meets as isize,
}

impl TrafficFlags {
    /// A question about paths alone needs none of the file's traffic.
    fn needs_own_demands(&self) -> bool {
        !self.all_pairs && self.gateways.is_empty()
    }

    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    pub fn top(&self) -> usize {
        self.demand_flags.top()
    }

    pub async fn options(&self, session: &Session, network: &Option<pb::NetworkRef>) -> Result<pb::TrafficOptions> {
        if !self.only.is_empty() && !session.prints_data() {
            return Err(Stop::Failed("--only goes with --json or --csv: the table has the worst demands first".into()));
        }
        let names = Names::of(session, network, &[&self.gateways, &self.customers]).await?;
        Ok(pb::TrafficOptions {
            all_pairs: self.all_pairs,
            only: self.only.iter().map(|&verdict| verdict as i32).collect(),
            gateways: names.routers(&self.gateways),
            customers: names.routers(&self.customers),
            max_demands: if session.prints_data() { None } else { Some(self.top() as u32) },
            ..self.demand_flags.options(session)
        })
    }
}

impl DemandFlags {
    pub fn top(&self) -> usize {
        self.top.map_or(USUAL_TOP, |top| top as usize)
    }

    pub fn options(&self, session: &Session) -> pb::TrafficOptions {
        pb::TrafficOptions {
            resolution: self.resolution,
            max_utilisation: self.max_utilisation,
            ends_never_fail: self.ends_never_fail,
            scale: self.scale,
            peak: self.peak,
            percentile: self.percentile,
            default_capacity: self.default_capacity,
            metrics: self.metrics.map_or(0, |rule| rule as i32),
            default_availability: self.target,
            max_demands: Some(if session.prints_data() { u32::MAX } else { self.top() as u32 }),
            ..Default::default()
        }
    }
}

impl Command {
    pub async fn run(mut self, session: &Session) -> Result {
        self.input.reading.require_traffic |= self.traffic.needs_own_demands();
        let network = self.input.network(session)?;
        let request = pb::EvaluateTrafficRequest {
            options: Some(self.traffic.options(session, &network).await?),
            network,
            failure_model: self.failures.model(),
            accuracy: self.sampling.accuracy(),
            time_budget_seconds: self.budget.time_budget,
        };
        let answer = session.compute_long(request).await?;
        output::warn(&answer.response.warnings);
        session.show_long(&answer, |response| describe(response, self.traffic.top()))
    }
}
