//! `jobs`.

use std::convert::Infallible;

use crate::api as pb;
use crate::cli::output::text::{self, Table, job_state, time};
use crate::cli::session::{Answer, Page, pages};
use crate::cli::stop::explain;
use crate::cli::{Result, Session, output};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Show a job, with its answer if it has one
    #[command(after_help = "Example:\n  crosscut jobs get jb-0123456789abcdef0123456789abcdef --json")]
    Get(Id),
    /// List jobs, newest first
    #[command(after_help = "Example:\n  crosscut jobs list --state failed")]
    List {
        /// Only those in this state
        #[arg(long, value_enum)]
        state: Option<State>,
        /// The most to list
        #[arg(long, default_value_t = 100, value_name = "N")]
        limit: u32,
    },
    /// Follow a job until it ends; the status is 0 if it succeeds
    #[command(after_help = "Example:\n  crosscut jobs watch jb-0123456789abcdef0123456789abcdef")]
    Watch(Id),
    /// Stop a job
    #[command(after_help = "Example:\n  crosscut jobs cancel jb-0123456789abcdef0123456789abcdef")]
    Cancel(Id),
}

#[derive(clap::Args)]
pub(in crate::cli) struct Id {
    /// The job's id, or its key
    #[arg(value_parser = |given: &str| Ok::<_, Infallible>(crate::service::job_id(given)))]
    id: String,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(in crate::cli) enum State {
    Queued = pb::JobState::Queued as isize,
    Running = pb::JobState::Running as isize,
    Succeeded = pb::JobState::Succeeded as isize,
    Failed = pb::JobState::Failed as isize,
    Cancelled = pb::JobState::Cancelled as isize,
}

impl Command {
    pub(super) async fn run(self, session: &Session) -> Result {
        session.require_existing()?;
        match self {
            Self::Get(Id { id }) => show(session, &session.job(id).await?),
            Self::Cancel(Id { id }) => show(session, &session.cancel_job(id).await?),
            Self::Watch(Id { id }) => show(session, &session.follow(&id).await?),
            Self::List { state, limit } => {
                let mut client = session.jobs().await?;
                let state = state.map_or(0, |state| state as i32);
                let fetch_page = async |page_size, page_token| {
                    let request = pb::ListJobsRequest { page_size, page_token, state };
                    let response = client.list_jobs(request).await?.into_inner();
                    Ok(Page { items: response.jobs, next_page_token: response.next_page_token })
                };
                let Page { items: jobs, next_page_token } = pages(limit, fetch_page).await?;
                session.show(&pb::ListJobsResponse { jobs, next_page_token }, describe_list)
            }
        }
    }
}

fn show(session: &Session, answer: &Answer<pb::Job>) -> Result {
    let job = &answer.response;
    let mut facts = Table::default();
    facts.fact("Job", &job.id);
    if !job.idempotency_key.is_empty() {
        facts.fact("Key", &job.idempotency_key);
    }
    facts.fact("Kind", &job.kind);
    facts.fact("State", job_state(job));
    if let Some(progress) = &job.progress {
        facts.fact("Progress", format!("{:.0}% of {}", 100.0 * progress.fraction, text::progress(progress)));
    }
    facts.fact("Attempts", job.attempts);
    for (label, at) in [("Created", job.create_time), ("Ended", job.end_time), ("Expires", job.expire_time)] {
        if at.is_some() {
            facts.fact(label, time(at));
        }
    }

    // Under the facts goes the answer as JSON, or else the error.
    let error = job.error.as_ref().map(explain).unwrap_or_default();
    session.show_long(answer, |_| format!("{facts}\n{error}"))?;
    match answer.opened().filter(|_| !session.prints_data()) {
        Some((kind, response)) => output::print("").and_then(|()| output::print_safe_json(kind, response)),
        None => Ok(()),
    }
}

fn describe_list(list: &pb::ListJobsResponse) -> String {
    let mut table = Table::with_header(["Job", "Kind", "State", "Created", "Key"]);
    for job in &list.jobs {
        table.row([&job.id, &job.kind, &job_state(job), &time(job.create_time), &job.idempotency_key]);
    }
    format!("{table}{}", if list.next_page_token.is_empty() { "" } else { "and more, which a higher --limit shows" })
}
