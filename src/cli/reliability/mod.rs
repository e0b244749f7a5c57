//! `analyze`, `cuts`, `risks` and `what-if`.

mod calendar;
pub(super) mod polynomial;
mod polynomial_tables;
mod tables;

use std::path::PathBuf;

use self::tables::{describe_cuts, describe_evaluation, describe_risks, describe_scenario};
use crate::api as pb;
use crate::cli::args::{Budget, Evaluation, Failures, Terminals};
use crate::cli::input::Input;
use crate::cli::input::names::Names;
use crate::cli::output;
use crate::cli::traffic::TrafficFlags;
use crate::cli::traffic::sla_tables::describe_window;
use crate::cli::traffic::tables::describe_what_if;
use crate::cli::{Result, Session};
use crate::service::{decode_network, risk_results, warning_of_undrawn_risks};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// The probability that the network is cut
    #[command(
        after_help = "Examples:\n  crosscut analyze examples/nsfnet.json\n  crosscut analyze map.gml --cuts-per-km-year 0.003 --mttr-hours 12 --worst-pair"
    )]
    Analyze(Question),
    /// The small cuts counted, and the likeliest ones by name
    #[command(after_help = "Example:\n  crosscut cuts examples/nsfnet.json --max-size 4")]
    Cuts {
        /// Count cuts of up to this many fibres [default: the min cut]
        #[arg(long, value_name = "K")]
        max_size: Option<u32>,
        /// How many minimal cuts to name [default: 10]
        #[arg(long, value_name = "N")]
        top: Option<u32>,
        /// Leave out the min cross-layer spanning tree
        #[arg(long)]
        skip_smallest_tree: bool,
        #[command(flatten)]
        terminals: Terminals,
        #[command(flatten)]
        budget: Budget,
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        failures: Failures,
    },
    /// Every risk, ranked by the downtime that it causes
    #[command(after_help = "Example:\n  crosscut risks examples/nsfnet.json --top 5")]
    Risks {
        /// How many risks the table shows; JSON has them all
        #[arg(long, value_name = "N", default_value_t = 15)]
        top: usize,
        /// Write a .geojson map here, with each fibre's results as properties
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        #[command(flatten)]
        question: Question,
    },
    /// What happens while some risks are down
    #[command(
        after_help = "Examples:\n  crosscut what-if examples/nsfnet.json --fail Urbana-Seattle\n  crosscut what-if examples/nsfnet-traffic.json --calendar examples/works.ics"
    )]
    WhatIf {
        /// The risks that are down; fibre:, node:, group:, router: or link: before an id says which kind
        #[arg(long, value_name = "RISK,...", required_unless_present = "calendar")]
        fail: Vec<String>,
        /// The hours for which they are down: gives each demand's chance of being hit in that window
        #[arg(
            long,
            value_name = "HOURS",
            requires = "fail",
            conflicts_with = "calendar",
            allow_negative_numbers = true
        )]
        hours: Option<f64>,
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        traffic: Box<TrafficFlags>,
        #[command(flatten)]
        works: Box<calendar::CalendarFlags>,
    },
}

#[derive(clap::Args)]
pub(super) struct Question {
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    failures: Failures,
}

impl Question {
    async fn request(&self, session: &Session) -> Result<pb::EvaluateReliabilityRequest> {
        let network = self.input.network(session)?;
        let options = self.evaluation.options(session, &network).await?;
        Ok(pb::EvaluateReliabilityRequest { network, failure_model: self.failures.model(), options })
    }
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        match self {
            Self::Analyze(question) => {
                session.show(&session.compute(question.request(session).await?).await?, describe_evaluation)
            }
            Self::Cuts { max_size, top, skip_smallest_tree, terminals, budget, input, failures } => {
                let network = input.network(session)?;
                let terminals = terminals.named(session, &network).await?;
                let request = pb::ListCutsRequest {
                    network,
                    failure_model: failures.model(),
                    terminals,
                    max_size,
                    max_listed: top,
                    skip_smallest_tree,
                    time_budget_seconds: budget.time_budget,
                };
                let response = session.compute(request).await?;
                output::warn(&response.warnings);
                session.show(&response, describe_cuts)
            }
            Self::Risks { top, out, question } => rank_risks(session, &question, top, out).await,
            Self::WhatIf { fail, question, traffic, works, .. } if works.is_given() => {
                works.run(session, question, &fail, &traffic).await
            }
            Self::WhatIf { fail, hours, question, traffic, .. } => {
                what_if(session, question, &fail, hours, &traffic).await
            }
        }
    }
}

async fn rank_risks(session: &Session, question: &Question, top: usize, map_path: Option<PathBuf>) -> Result {
    if let Some(path) = &map_path {
        output::require_map(path)?;
    }
    let pb::EvaluateReliabilityRequest { network, failure_model, options } = question.request(session).await?;
    let map = map_path.map(|path| (path, network.clone()));
    let response = session.compute(pb::RankRisksRequest { network, failure_model, options }).await?;

    if let Some((path, reference)) = map {
        let network = decode_network(&session.fetch(reference).await?)?;
        output::write_network(&path, &network, |network| risk_results(&response, network))?;
        output::warn(warning_of_undrawn_risks(&response).as_slice());
    }
    session.show(&response, |response| describe_risks(response, top))
}

async fn what_if(
    session: &Session,
    mut question: Question,
    fail: &[String],
    hours: Option<f64>,
    flags: &TrafficFlags,
) -> Result {
    question.input.reading.require_traffic |= flags.is_given() || hours.is_some();
    let pb::EvaluateReliabilityRequest { network, failure_model, options } = question.request(session).await?;
    let failed = Names::of(session, &network, &[fail]).await?.risks(fail);
    let traffic = if flags.is_given() { Some(flags.options(session, &network).await?) } else { None };
    let answer =
        session.compute_long(pb::WhatIfRequest { network, failure_model, options, failed, traffic, hours }).await?;

    output::warn(&answer.response.warnings);
    if let Some(traffic) = &answer.response.traffic {
        output::warn(&traffic.warnings);
    }
    session.show_long(&answer, |response| {
        describe_scenario(response) + &describe_what_if(response, flags.top()) + &describe_window(response, flags.top())
    })
}
