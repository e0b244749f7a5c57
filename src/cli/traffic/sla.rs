//! `sla`, and the options about contracts that other commands share with it.

use super::TrafficFlags;
use super::sla_tables::describe;
use crate::api as pb;
use crate::cli::args::{Budget, Failures, Sampling};
use crate::cli::input::Input;
use crate::cli::{Result, Session, output};
use crate::model::CreditTier;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crosscut sla examples/nsfnet-traffic.json\n  crosscut sla examples/nsfnet-traffic.json --credit 99.9%=10% --credit 99%=25% --fee 1000 --repair-sigma 0.8"
)]
pub(in crate::cli) struct Command {
    /// Pay this share of the fee back below this availability, for each demand that has no tiers of its own; repeat for more
    #[arg(long, value_name = "AVAILABILITY=SHARE", value_parser = tier)]
    credit: Vec<pb::CreditTier>,
    /// The fee for one period of each demand that has none of its own
    #[arg(long, value_name = "MONEY", allow_negative_numbers = true)]
    fee: Option<f64>,
    /// The chance of a breach at which to give the availability that could be signed [default: 0.01]
    #[arg(long, value_name = "CHANCE", value_parser = chance, allow_negative_numbers = true)]
    risk: Option<f64>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    terms: TermsFlags,
    #[command(flatten)]
    traffic: TrafficFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    failures: Failures,
    #[command(flatten)]
    sampling: Sampling,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Contracts")]
pub(in crate::cli) struct TermsFlags {
    /// The time over which availability is measured [default: 730, a month]
    #[arg(long, value_name = "HOURS", allow_negative_numbers = true)]
    period_hours: Option<f64>,
    /// Make repair times lognormal with this sigma, such as 0.8 [default: the file's, or else exponential]
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true)]
    repair_sigma: Option<f64>,
    /// An outage that is shorter in all counts for nothing [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    min_outage_seconds: Option<f64>,
    /// A restorable link is down for this long each time it loses the route in use [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    restore_seconds: Option<f64>,
    /// A demand is unserved for this long each time a link on its paths goes down [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    converge_seconds: Option<f64>,
}

// For the commands that can decide on contracts.
#[derive(clap::Args)]
#[command(next_help_heading = "Contracts")]
pub(in crate::cli) struct LimitFlags {
    /// Hold each target as a contract, whose chance of a breach in a period is at most this [default: hold the average]
    #[arg(long, value_name = "CHANCE", value_parser = chance, allow_negative_numbers = true)]
    pub max_breach: Option<f64>,
    #[command(flatten)]
    pub terms: TermsFlags,
}

fn tier(text: &str) -> std::result::Result<pb::CreditTier, &'static str> {
    let CreditTier { below, share } = CreditTier::parse(text).ok_or("give a tier such as 0.999=0.1, or 99.9%=10%")?;
    Ok(pb::CreditTier { below, share })
}

fn chance(text: &str) -> std::result::Result<f64, &'static str> {
    crate::cli::args::availability(text).map_err(|_| "give a number such as 0.01, or a percentage such as 1%")
}

impl TermsFlags {
    pub fn terms(&self) -> Option<pb::ContractTerms> {
        Some(pb::ContractTerms {
            period_hours: self.period_hours,
            repair_sigma: self.repair_sigma,
            min_outage_seconds: self.min_outage_seconds.unwrap_or(0.0),
            restore_seconds: self.restore_seconds.unwrap_or(0.0),
            converge_seconds: self.converge_seconds.unwrap_or(0.0),
        })
        .filter(|terms| *terms != pb::ContractTerms::default())
    }
}

impl Command {
    pub async fn run(mut self, session: &Session) -> Result {
        self.input.reading.require_traffic |= self.traffic.needs_own_demands();
        let network = self.input.network(session)?;
        let request = pb::EvaluateContractsRequest {
            options: Some(self.traffic.options(session, &network).await?),
            network,
            failure_model: self.failures.model(),
            accuracy: self.sampling.accuracy(),
            time_budget_seconds: self.budget.time_budget,
            terms: self.terms.terms(),
            credits: self.credit,
            fee: self.fee,
            risk: self.risk,
        };
        let answer = session.compute_long(request).await?;
        output::warn(&answer.response.warnings);
        session.show_long(&answer, |response| describe(response, self.traffic.top()))
    }
}
