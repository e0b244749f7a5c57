//! `size`, `headroom` and `metrics`.

use super::DemandFlags;
use super::sizing_tables::{describe_headroom, describe_sizing, describe_tuning};
use super::sla::LimitFlags;
use crate::api as pb;
use crate::api::size_capacity_request::Goal;
use crate::cli::args::{Budget, Failures, Sampling};
use crate::cli::input::Input;
use crate::cli::output::{self, Destination};
use crate::cli::{Result, Session};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// The capacity to buy, for any K failures or for each demand's target
    #[command(
        after_help = "Examples:\n  crosscut size examples/nsfnet-traffic.json --module 100 --out sized.json\n  crosscut size examples/nsfnet-traffic.json --target 0.999 --module 10 --km-cost 0.5 --from-scratch\n  crosscut size examples/nsfnet-traffic.json --tolerate 1 --module 100",
        mut_arg("target", |arg| arg.help("Size every demand for this availability, or for its own target if that is higher [default: each demand's own]"))
    )]
    Size {
        /// Size so that no K failed risks overload a link, in place of any targets: fibres, and whatever else has failure data
        #[arg(long, value_name = "K", conflicts_with_all = ["target", "max_breach"])]
        tolerate: Option<u32>,
        /// The capacity of one module, in the unit of the rates: Gb/s if the files state any [default: 1]
        #[arg(long, value_name = "RATE", allow_negative_numbers = true)]
        module: Option<f64>,
        /// Start from no capacity, and not from what the links have
        #[arg(long)]
        from_scratch: bool,
        /// What a module costs on any link [default: 1, or 0 with --km-cost]
        #[arg(long, value_name = "COST", allow_negative_numbers = true)]
        module_cost: Option<f64>,
        /// What a module costs for each km of its link's routes
        #[arg(long, value_name = "COST", allow_negative_numbers = true)]
        km_cost: Option<f64>,
        #[command(flatten)]
        destination: Destination,
        #[command(flatten)]
        limit: Box<LimitFlags>,
        #[command(flatten)]
        question: Question,
    },
    /// By what factor all traffic can grow before the first target is missed
    #[command(after_help = "Example:\n  crosscut headroom examples/nsfnet-traffic.json")]
    Headroom {
        #[command(flatten)]
        question: Question,
    },
    /// IGP metrics that lose less traffic
    #[command(
        after_help = "Example:\n  crosscut metrics examples/nsfnet-traffic.json --max-changes 3 --out tuned.json"
    )]
    Metrics {
        /// The most metrics to change [default: 5]
        #[arg(long, value_name = "N")]
        max_changes: Option<u32>,
        #[command(flatten)]
        destination: Destination,
        #[command(flatten)]
        question: Question,
    },
}

#[derive(clap::Args)]
pub(in crate::cli) struct Question {
    #[command(flatten)]
    pub budget: Budget,
    #[command(flatten)]
    pub demand_flags: DemandFlags,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub failures: Failures,
    #[command(flatten)]
    pub sampling: Sampling,
}

impl Question {
    pub fn network(&mut self, session: &Session) -> Result<Option<pb::NetworkRef>> {
        self.input.reading.require_traffic = true;
        self.input.network(session)
    }
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        match self {
            Self::Size { tolerate, module, from_scratch, module_cost, km_cost, destination, limit, mut question } => {
                let options = question.demand_flags.options(session);
                let request = pb::SizeCapacityRequest {
                    store: destination.store(session)?,
                    network: question.network(session)?,
                    failure_model: question.failures.model(),
                    accuracy: question.sampling.accuracy(),
                    time_budget_seconds: question.budget.time_budget,
                    goal: tolerate.map(Goal::Tolerate).or(options.default_availability.map(Goal::TargetAvailability)),
                    options: Some(pb::TrafficOptions { default_availability: None, ..options }),
                    module,
                    from_scratch,
                    module_cost,
                    km_cost,
                    max_breach: limit.max_breach,
                    terms: limit.terms.terms(),
                };
                let response = session.compute(request).await?;
                output::warn(&response.warnings);
                destination.deliver(&response.network, &response.stored)?;
                session.show(&response, |response| describe_sizing(response, question.demand_flags.top()))
            }
            Self::Headroom { mut question } => {
                let request = pb::FindHeadroomRequest {
                    network: question.network(session)?,
                    failure_model: question.failures.model(),
                    accuracy: question.sampling.accuracy(),
                    options: Some(question.demand_flags.options(session)),
                    time_budget_seconds: question.budget.time_budget,
                };
                let response = session.compute(request).await?;
                output::warn(&response.warnings);
                session.show(&response, describe_headroom)
            }
            Self::Metrics { max_changes, destination, mut question } => {
                let request = pb::TuneMetricsRequest {
                    store: destination.store(session)?,
                    network: question.network(session)?,
                    failure_model: question.failures.model(),
                    accuracy: question.sampling.accuracy(),
                    options: Some(question.demand_flags.options(session)),
                    time_budget_seconds: question.budget.time_budget,
                    max_changes,
                };
                let response = session.compute(request).await?;
                output::warn(&response.warnings);
                destination.deliver(&response.network, &response.stored)?;
                session.show(&response, describe_tuning)
            }
        }
    }
}
