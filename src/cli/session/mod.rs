//! Where a command's requests go: to a service in this process, or to a server.

mod encoded;
mod follow;
mod options;
mod remote;
mod stored;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub(super) use encoded::Answer;
use follow::{Bar, follow};
use futures_util::FutureExt;
pub(super) use options::Options;
use prost::bytes::Bytes;
use tokio::sync::OnceCell;
use tonic::body::Body;
use tower::util::BoxCloneSyncService;

use crate::api as pb;
use crate::api::jobs_service_client::JobsServiceClient;
use crate::api::run_response::Event;
use crate::cli::args::MIB;
use crate::cli::input::paths;
use crate::cli::output::{self, csv, text};
use crate::cli::{Result, Stop};
use crate::engine::{Control, MemoryBudget};
use crate::service::{Layout, Limits, Listed, Service, View, wire};
use crate::store::{IN_MEMORY, Store, StoreLimits};

const RUN: &str = "/crosscut.v1.ComputationService/Run";
const START_JOB: &str = "/crosscut.v1.JobsService/StartJob";
const CANCEL_JOB: &str = "/crosscut.v1.JobsService/CancelJob";
const GET_JOB: &str = "/crosscut.v1.JobsService/GetJob";
/// The numbers of `RunResponse.outcome`, and of the assumptions in every response that has any.
const RUN_OUTCOME: u32 = 2;
const ASSUMPTIONS: u32 = 100;

pub(super) type Transport = BoxCloneSyncService<http::Request<Body>, http::Response<Body>, tonic::Status>;

/// A URL or a connection string may hold a password, so only a plain path is ever shown.
fn is_plain_path(database: &str) -> bool {
    !database.trim().is_empty() && !database.contains([':', '='])
}

pub(super) struct Session {
    options: Options,
    transport: OnceCell<Transport>,
    jobs_started: AtomicUsize,
    /// What the readers have said of the files so far.
    notices: Mutex<Vec<pb::Notice>>,
}

impl Session {
    pub fn new(options: Options) -> Self {
        Self { options, transport: OnceCell::new(), jobs_started: AtomicUsize::new(0), notices: Mutex::default() }
    }

    pub fn server(&self) -> Option<&str> {
        self.options.server.as_deref().filter(|url| !url.is_empty())
    }

    /// An empty variable counts as none here, so that whatever needs a database says so.
    fn database(&self) -> Option<&str> {
        self.options.database.as_deref().filter(|name| !name.trim().is_empty())
    }

    pub fn has_database(&self) -> bool {
        self.database().is_some()
    }

    /// Refuses to store into a database that would be gone with this process.
    pub fn require_storage(&self) -> Result {
        self.require_lasting("stored networks")
    }

    pub fn require_lasting(&self, things: &str) -> Result {
        let lasting = self.server().is_some() || self.has_database();
        if lasting { Ok(()) } else { Err(Stop::Failed(format!("{things} need --server or --database"))) }
    }

    /// Refuses to look into a database file that opening would only create.
    pub fn require_existing(&self) -> Result {
        match self.database() {
            Some(path) if self.server().is_none() && is_plain_path(path) && !Path::new(path).exists() => {
                Err(Stop::Failed(format!("there is no database {path}")))
            }
            _ => Ok(()),
        }
    }

    /// Refuses to leave a job running if its answer is needed here, to write a file.
    pub fn require_attached(&self) -> Result {
        let why = "--detach writes no file: repeat the command with the same --job=KEY, and without --detach, for that";
        if self.options.detach { Err(Stop::Failed(why.into())) } else { Ok(()) }
    }

    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.threads = self.options.threads.map_or(limits.threads, usize::from);
        limits.memory_bytes = self.options.memory_mib.map_or(limits.memory_bytes, |mib| mib as usize * MIB);
        limits.instruction_set = self.options.instruction_set.unwrap_or_default();
        limits
    }

    /// For work that is done here whatever the server, such as reading files.
    pub fn control(&self) -> Control {
        Control::default().with_memory(MemoryBudget::new(self.limits().memory_bytes))
    }

    /// The service of a server or a worker.
    pub async fn lasting_service(&self, default_database: &str, limits: Limits) -> Result<Service> {
        Ok(Service::new(self.open(self.options.database.as_deref().unwrap_or(default_database)).await?, limits))
    }

    /// A service for this one command.
    async fn own_service(&self) -> Result<Service> {
        Ok(Service::new(self.open(self.database().unwrap_or(IN_MEMORY)).await?, self.limits()))
    }

    async fn open(&self, database: &str) -> Result<Store> {
        let limits = StoreLimits {
            timeout: Duration::from_secs(self.options.database_timeout_seconds.into()),
            connections: self.options.database_connections,
        };
        let name = if is_plain_path(database) { database } else { "the database" };
        Store::open_with(database, limits).await.map_err(|error| Stop::Failed(format!("cannot open {name}: {error}")))
    }

    pub async fn connect(&self, url: &str) -> Result<Transport> {
        self.options.credentials.connect(url).await
    }

    pub async fn transport(&self) -> Result<Transport> {
        let open = || async {
            if let Some(url) = self.server() {
                return self.connect(url).await;
            }
            let routes = self.own_service().await?.routes_in_process();
            Ok(Transport::new(tower::util::MapErr::new(routes, |never| match never {})))
        };
        self.transport.get_or_try_init(open).await.cloned()
    }

    pub async fn jobs(&self) -> Result<JobsServiceClient<Transport>> {
        self.require_lasting("jobs")?;
        Ok(JobsServiceClient::new(self.transport().await?).max_decoding_message_size(usize::MAX))
    }

    /// Runs a computation, with a progress bar if it takes a while and stderr is a terminal.
    pub async fn compute<C: Listed>(&self, request: C) -> Result<C::Response> {
        Ok(encoded::decode(&self.compute_encoded(request).await?)?)
    }

    /// The same for an answer that may list very many demands. Where it is printed as data, they are never decoded.
    pub async fn compute_long<C: Listed>(&self, request: C) -> Result<Answer<C::Response>> {
        let encoded = self.compute_encoded(request).await?;
        if self.prints_data() { Answer::without_demands(encoded) } else { Answer::whole(encoded) }
    }

    async fn compute_encoded<C: Listed>(&self, request: C) -> Result<Bytes> {
        let outcome = match &self.options.job {
            Some(key) => self.run_as_job(request.wrap(), key).await?,
            None if self.options.detach => return Err(Stop::Failed("--detach needs --job".into())),
            None => self.run(request.wrap()).await?,
        };
        let (kind, response) = encoded::open(&outcome)?;
        if std::ptr::eq(kind, Layout::of::<C::Response>()?) { Ok(response) } else { Err(encoded::another_question()) }
    }

    /// Gives the encoded `Outcome`.
    async fn run(&self, computation: pb::Computation) -> Result<Bytes> {
        let request = pb::RunRequest { computation: Some(computation) };
        let mut events = encoded::call(self.transport().await?, RUN, request).await?;
        let mut bar = Bar::default();

        // With nowhere to look, every id is missing.
        let explain = |status: tonic::Status| match self.require_storage() {
            Err(stop) if status.code() == tonic::Code::NotFound => stop,
            _ => status.into(),
        };
        while let Some(event) = events.message().await.map_err(explain)? {
            if let Some(outcome) = encoded::field(&event, RUN_OUTCOME) {
                return Ok(outcome);
            }
            if let pb::RunResponse { event: Some(Event::Progress(progress)) } = encoded::decode(&event)? {
                bar.show(&progress);
            }
        }
        Err(no_answer())
    }

    async fn run_as_job(&self, computation: pb::Computation, key: &str) -> Result<Bytes> {
        // A command that asks several questions needs a key for each.
        let number = self.jobs_started.fetch_add(1, Relaxed) + 1;
        let idempotency_key = if number > 1 && !key.is_empty() { format!("{key}#{number}") } else { key.into() };

        let request = pb::StartJobRequest { computation: Some(computation), idempotency_key };
        let started = self.call_on_job(START_JOB, request).await?;
        let job = &started.response;
        if job.state() == pb::JobState::Cancelled {
            return Err(Stop::Failed(format!("this key's job {} was cancelled: use another key", job.id)));
        }
        if self.options.detach {
            self.show_long(&started, |job| job.id.clone())?;
            return Err(Stop::Detached);
        }

        output::note("job", &job.id);
        let followed = self.follow(&job.id);
        let ended = if self.server().is_some() {
            followed.await
        } else {
            // There may be no worker on this database, so this process is one until the job ends.
            let worker = self.own_service().await?;
            let (ended, _) = tokio::join!(followed.inspect(|_| worker.stop_jobs()), worker.run_jobs());
            ended
        };
        Ok(ended?.outcome())
    }

    pub async fn job(&self, id: String) -> Result<Answer<pb::Job>> {
        self.call_on_job(GET_JOB, pb::GetJobRequest { id, omit_demands: false }).await
    }

    pub async fn cancel_job(&self, id: String) -> Result<Answer<pb::Job>> {
        self.call_on_job(CANCEL_JOB, pb::CancelJobRequest { id }).await
    }

    /// The job once it has succeeded, with a progress bar meanwhile.
    pub async fn follow(&self, id: &str) -> Result<Answer<pb::Job>> {
        self.require_lasting("jobs")?;
        follow(self.transport().await?, id).await
    }

    async fn call_on_job(&self, path: &'static str, request: impl prost::Message + 'static) -> Result<Answer<pb::Job>> {
        self.require_lasting("jobs")?;
        let response = encoded::call(self.transport().await?, path, request).await?.message().await?;
        Ok(Answer::of_job(&response.ok_or_else(no_answer)?)?)
    }

    /// Whether the whole response is printed, as JSON or CSV, and not its first rows for people.
    pub fn prints_data(&self) -> bool {
        self.options.json || self.options.csv.is_some()
    }

    /// Prints what a reader has to say, and keeps it for the JSON.
    pub fn notify(&self, notices: Vec<pb::Notice>) {
        for notice in &notices {
            output::note(if notice.can_change_answer { "warning" } else { "remark" }, &paths::spell(notice));
        }
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).extend(notices);
    }

    /// What the readers have said so far.
    pub fn notices(&self) -> Vec<pb::Notice> {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Prints a response: as JSON or CSV if that was asked for, and otherwise as `describe` words it.
    pub fn show<M: prost::Name>(&self, response: &M, describe: impl FnOnce(&M) -> String) -> Result {
        self.show_encoded(response, response.encode_to_vec().into(), describe)
    }

    pub fn show_long<M: prost::Name>(&self, answer: &Answer<M>, describe: impl FnOnce(&M) -> String) -> Result {
        self.show_encoded(&answer.response, answer.encoded.clone(), describe)
    }

    fn show_encoded<M: prost::Name>(
        &self,
        response: &M,
        encoded: Bytes,
        describe: impl FnOnce(&M) -> String,
    ) -> Result {
        if self.options.json {
            return output::print_json(Layout::of::<M>()?, encoded, &self.notices());
        }

        let assumptions = wire::fields(&encoded).filter(|field| field.number == ASSUMPTIONS);
        let sentence = |assumption: &[u8]| format!("Assumes that {}.", String::from_utf8_lossy(assumption));
        let assumed: Vec<String> = assumptions.filter_map(|field| field.content).map(sentence).collect();
        if let Some(table) = &self.options.csv {
            for sentence in assumed {
                output::note("remark", &sentence);
            }
            return csv::print(&View::new(Layout::of::<M>()?, &encoded)?, table);
        }

        let mut described = describe(response);
        if !assumed.is_empty() {
            described = format!("{}\n\n{}", described.trim_end(), assumed.join("\n"));
        }
        output::print(&text::safe_lines(&described))
    }
}

fn no_answer() -> Stop {
    Stop::Failed("the server ended the call without an answer".into())
}

/// Some of the items of a list.
pub(super) struct Page<T> {
    pub items: Vec<T>,
    /// Empty if no items are left.
    pub next_page_token: String,
}

/// The items of a list, up to `limit`, as one page. `fetch_page` takes a size and a token.
pub(super) async fn pages<T>(
    limit: u32,
    mut fetch_page: impl AsyncFnMut(u32, String) -> Result<Page<T>>,
) -> Result<Page<T>> {
    let mut items = Vec::new();
    let mut next_page_token = String::new();
    while (items.len() as u32) < limit {
        let page = fetch_page(limit - items.len() as u32, next_page_token).await?;
        items.extend(page.items);
        next_page_token = page.next_page_token;
        if next_page_token.is_empty() {
            break;
        }
    }
    Ok(Page { items, next_page_token })
}
