//! `ledger`, and the options that make `admit` record in one.

use super::DemandFlags;
use super::ledger_tables::{
    describe_entries, describe_entry, describe_ledger, describe_list, describe_replacement, facts,
};
use super::sizing::Question;
use crate::api as pb;
use crate::api::network_ref::Source;
use crate::cli::args::{Failures, MIB, Sampling};
use crate::cli::input::Input;
use crate::cli::output::{self, write_network};
use crate::cli::session::{Page, pages};
use crate::cli::{Result, Session, Stop};
use crate::formats::MapResults;
use crate::service::decode_network;

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Make a ledger of a network, its base traffic, and the rules that admissions follow
    #[command(
        after_help = "Example:\n  crosscut ledger create core sized.json --max-utilisation 0.9 --database sold.db"
    )]
    Create(Box<Create>),
    /// List the ledgers
    #[command(after_help = "Example:\n  crosscut ledger list --database sold.db")]
    List {
        /// The most to list
        #[arg(long, default_value_t = 100, value_name = "N")]
        limit: u32,
    },
    /// Show a ledger's slices, with their paths and guarantees
    #[command(after_help = "Example:\n  crosscut ledger show core --out sold.json --database sold.db")]
    Show {
        /// The ledger
        name: String,
        /// Write its network here, with the slices among the demands: .json, .geojson, .graphml or .csv
        #[arg(long, value_name = "FILE")]
        out: Option<std::path::PathBuf>,
    },
    /// Make a held slice last
    #[command(after_help = "Example:\n  crosscut ledger confirm core bank --database sold.db")]
    Confirm(Slice),
    /// Give up a slice
    #[command(after_help = "Example:\n  crosscut ledger release core bank --database sold.db")]
    Release(Slice),
    /// Judge every slice on another network, and put that in place if no promise breaks
    #[command(after_help = "Example:\n  crosscut ledger replace core rerouted.json --database sold.db")]
    Replace(Box<Replace>),
    /// List a ledger's changes, the oldest first
    #[command(after_help = "Example:\n  crosscut ledger history core --watch --database sold.db")]
    History {
        /// The ledger
        name: String,
        /// Only those after this revision
        #[arg(long, default_value_t = 0, value_name = "REVISION")]
        after: u64,
        /// The most to list
        #[arg(long, default_value_t = 1000, value_name = "N", conflicts_with = "watch")]
        limit: u32,
        /// Go on printing each new one
        #[arg(long)]
        watch: bool,
    },
    /// Delete a ledger with its history
    #[command(after_help = "Example:\n  crosscut ledger delete core --force --database sold.db")]
    Delete {
        /// The ledger
        name: String,
        /// Even if it has slices
        #[arg(long)]
        force: bool,
    },
}

#[derive(clap::Args)]
#[command(mut_arg("resolution", |arg| arg.help("How near its bounds should be to each unavailability [default: 1e-7]")))]
pub(in crate::cli) struct Create {
    /// Its name: letters, digits and ._-
    name: String,
    /// The most memory for the network's failure states; more gives narrower bounds [default: 32]
    #[arg(long, value_name = "MIB")]
    state_mib: Option<u32>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    demand_flags: DemandFlags,
    #[command(flatten)]
    failures: Failures,
    #[command(flatten)]
    sampling: Sampling,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Slice {
    /// The ledger
    name: String,
    /// The slice's name
    slice: String,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Replace {
    /// The ledger
    name: String,
    /// Put it in place even if promises break
    #[arg(long)]
    confirm: bool,
    /// Only if the ledger is still at this revision
    #[arg(long, value_name = "REVISION")]
    revision: Option<u64>,
    /// Only say which promises would break
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Ledger")]
pub(super) struct Recording {
    /// Judge against this ledger, in place of a network, and record what is admitted
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    #[arg(conflicts_with_all = ["demands", "logical", "risk_groups", "out", "store"])]
    ledger: Option<String>,
    /// Only reserve the slices for so long; they lapse unless they are confirmed
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    hold: Option<f64>,
    /// Record nothing
    #[arg(long)]
    dry_run: bool,
    /// Admit all the slices or none
    #[arg(long)]
    all_or_nothing: bool,
    /// Put each slice in the place of the one of its name, which stays if the new one is not admitted
    #[arg(long)]
    change: bool,
}

impl Recording {
    /// A request with only the fields about a ledger.
    pub fn request(&self) -> pb::AdmitSlicesRequest {
        pb::AdmitSlicesRequest {
            ledger: self.ledger.clone().unwrap_or_default(),
            hold_seconds: self.hold,
            dry_run: self.dry_run,
            all_or_nothing: self.all_or_nothing,
            change: self.change,
            ..Default::default()
        }
    }

    /// The request's `network` field, which a ledger leaves empty.
    pub fn network(&self, question: &mut Question, session: &Session) -> Result<Option<pb::NetworkRef>> {
        if self.ledger.is_some() { session.require_ledgers().map(|()| None) } else { question.network(session) }
    }

    /// The ledger as a network, if there is one.
    pub fn reference(&self) -> Option<pb::NetworkRef> {
        Some(pb::NetworkRef { source: Some(Source::Ledger(self.ledger.clone()?)), traffic: None })
    }
}

impl Command {
    pub async fn run(self, session: &Session) -> Result {
        match self {
            Self::Create(create) => create.run(session).await,
            Self::Replace(replace) => replace.run(session).await,
            Self::List { limit } => list(limit, session).await,
            Self::Show { name, out } => show(name, out.as_deref(), session).await,
            Self::History { name, after, watch: true, .. } => watch(name, after, session).await,
            Self::History { name, after, limit, .. } => history(name, after, limit, session).await,
            Self::Confirm(Slice { name, slice }) => {
                let request = pb::ConfirmSliceRequest { name, slice_id: slice };
                let response = session.ledgers().await?.confirm_slice(request).await?.into_inner();
                session
                    .show(&response, |response| format!("Confirmed: the ledger is at revision {}", response.revision))
            }
            Self::Release(Slice { name, slice }) => {
                let request = pb::ReleaseSliceRequest { name, slice_id: slice };
                let response = session.ledgers().await?.release_slice(request).await?.into_inner();
                session.show(&response, |response| format!("Released: the ledger is at revision {}", response.revision))
            }
            Self::Delete { name, force } => {
                let response = session.ledgers().await?.delete_ledger(pb::DeleteLedgerRequest { name, force }).await?;
                session.show(response.get_ref(), |_| "Deleted".into())
            }
        }
    }
}

impl Create {
    async fn run(mut self, session: &Session) -> Result {
        session.require_lasting("ledgers")?;
        self.input.reading.require_traffic = true;
        let rules = pb::LedgerRules {
            failure_model: self.failures.model(),
            accuracy: self.sampling.accuracy(),
            options: Some(self.demand_flags.options(session)),
            max_state_bytes: self.state_mib.map(|mib| u64::from(mib) * MIB as u64),
        };
        let network = self.input.network(session)?;
        let response =
            session.compute(pb::CreateLedgerRequest { name: self.name, network, rules: Some(rules) }).await?;
        output::warn(&response.warnings);
        session.show(&response, |response| facts(&response.ledger).to_string())
    }
}

impl Replace {
    async fn run(mut self, session: &Session) -> Result {
        session.require_ledgers()?;
        self.input.reading.require_traffic = true;
        let Self { name, confirm, revision, dry_run, input } = self;
        let network = input.network(session)?;
        let response =
            session.compute(pb::ReplaceLedgerNetworkRequest { name, network, confirm, dry_run, revision }).await?;
        output::warn(&response.warnings);
        session.show(&response, describe_replacement)
    }
}

async fn list(limit: u32, session: &Session) -> Result {
    let mut client = session.ledgers().await?;
    let fetch_page = async |page_size, page_token| {
        let response = client.list_ledgers(pb::ListLedgersRequest { page_size, page_token }).await?.into_inner();
        Ok(Page { items: response.ledgers, next_page_token: response.next_page_token })
    };
    let Page { items: ledgers, next_page_token } = pages(limit, fetch_page).await?;
    session.show(&pb::ListLedgersResponse { ledgers, next_page_token }, describe_list)
}

async fn show(name: String, out: Option<&std::path::Path>, session: &Session) -> Result {
    let request = pb::GetLedgerRequest { name, include_slices: true, include_network: out.is_some() };
    let mut response = session.ledgers().await?.get_ledger(request).await?.into_inner();
    if let Some(path) = out {
        let network = response.network.take().ok_or_else(|| Stop::Failed("the server sent no network".into()))?;
        write_network(path, &decode_network(&network)?, |_| MapResults::default())?;

        let options = response.ledger.as_ref().and_then(|ledger| ledger.rules.as_ref()?.options.as_ref());
        if options.is_some_and(|options| options.max_utilisation() < 1.0 || options.ends_never_fail) {
            output::note(
                "warning",
                "a file keeps neither --max-utilisation nor --ends-never-fail: repeat the ledger's",
            );
        }
    }
    session.show(&response, describe_ledger)
}

async fn history(name: String, after_revision: u64, limit: u32, session: &Session) -> Result {
    let mut client = session.ledgers().await?;
    let fetch_page = async |page_size, page_token| {
        let request = pb::ListLedgerEntriesRequest { name: name.clone(), after_revision, page_size, page_token };
        let response = client.list_ledger_entries(request).await?.into_inner();
        Ok(Page { items: response.entries, next_page_token: response.next_page_token })
    };
    let Page { items: entries, next_page_token } = pages(limit, fetch_page).await?;
    session.show(&pb::ListLedgerEntriesResponse { entries, next_page_token }, describe_entries)
}

async fn watch(name: String, after_revision: u64, session: &Session) -> Result {
    let request = pb::WatchLedgerRequest { name, after_revision };
    let mut news = session.ledgers().await?.watch_ledger(request).await?.into_inner();
    while let Some(response) = news.message().await? {
        session.show(&response.entry.unwrap_or_default(), describe_entry)?;
    }
    Ok(())
}
