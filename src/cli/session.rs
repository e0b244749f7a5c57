//! Where a command's requests go: to a service in this process, or to a server.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use tokio::sync::OnceCell;
use tonic::body::Body;
use tonic::transport::Endpoint;
use tower::ServiceExt;
use tower::util::BoxCloneSyncService;

use super::{Result, Stop, output};
use crate::engine::InstructionSet;
use crate::proto as pb;
use crate::proto::computation_service_client::ComputationServiceClient;
use crate::proto::run_response::Event;
use crate::service::{Computation, Limits, Service};
use crate::store::{IN_MEMORY, Store};

pub(super) type Transport = BoxCloneSyncService<http::Request<Body>, http::Response<Body>, tonic::Status>;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Options {
    /// Print the response as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Ask this server, such as http://127.0.0.1:50051, in place of computing here
    #[arg(long, global = true, env = "CROSSCUT_SERVER", value_name = "URL")]
    server: Option<String>,
    /// A SQLite file or a postgres:// URL [default: crosscut.db for `serve`, otherwise none]
    #[arg(long, global = true, env = "CROSSCUT_DATABASE", hide_env_values = true, value_name = "URL")]
    database: Option<String>,
    /// Threads for one computation [default: all cores]
    #[arg(long, global = true, env = "CROSSCUT_THREADS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Memory for all computations together [default: 2048]
    #[arg(long, global = true, env = "CROSSCUT_MEMORY_MIB", value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_mib: Option<u32>,
    /// Run the kernel on avx512, avx2, neon or words [default: the fastest here]
    #[arg(long, global = true, env = "CROSSCUT_INSTRUCTION_SET", value_name = "NAME", value_parser = instruction_set)]
    instruction_set: Option<InstructionSet>,
}

fn instruction_set(name: &str) -> std::result::Result<InstructionSet, String> {
    let sets = InstructionSet::available();
    let names = || sets.iter().map(|set| set.name()).collect::<Vec<_>>().join(", ");
    sets.iter().copied().find(|set| set.name() == name).ok_or_else(|| format!("this processor has {}", names()))
}

pub(super) struct Session {
    options: Options,
    transport: OnceCell<Transport>,
}

impl Session {
    pub fn new(options: Options) -> Self {
        Self { options, transport: OnceCell::new() }
    }

    /// Refuses to store into a database that would be gone with this process.
    pub fn require_storage(&self) -> Result {
        let lasting = self.options.server.is_some() || self.options.database.is_some();
        if lasting { Ok(()) } else { Err(Stop::Failed("stored networks need --server or --database".into())) }
    }

    /// A service in this process.
    pub async fn service(&self, default_database: &str) -> Result<Service> {
        let mut limits = Limits::default();
        limits.threads = self.options.threads.map_or(limits.threads, usize::from);
        limits.memory_bytes = self.options.memory_mib.map_or(limits.memory_bytes, |mib| (mib as usize) << 20);
        limits.instruction_set = self.options.instruction_set.unwrap_or_default();
        let store = Store::open(self.options.database.as_deref().unwrap_or(default_database)).await;
        Ok(Service::new(store.map_err(|error| Stop::Failed(format!("cannot open the database: {error}")))?, limits))
    }

    pub async fn transport(&self) -> Result<Transport> {
        let open = || async {
            let Some(url) = &self.options.server else {
                let routes = self.service(IN_MEMORY).await?.routes();
                return Ok(Transport::new(tower::util::MapErr::new(routes, |never| match never {})));
            };
            let url = if url.contains("://") { url.clone() } else { format!("http://{url}") };
            let connect =
                async { Endpoint::new(url.clone())?.connect_timeout(Duration::from_secs(10)).connect().await };
            let channel =
                connect.await.map_err(|error| Stop::Failed(format!("cannot reach {url}: {}", root_cause(&error))))?;
            Ok(Transport::new(channel.map_err(|error| tonic::Status::from_error(error.into()))))
        };
        self.transport.get_or_try_init(open).await.cloned()
    }

    /// Runs a computation, with a progress bar if it takes a while and stderr is a terminal.
    pub async fn compute<C: Computation>(&self, request: C) -> Result<C::Response> {
        let mut client = ComputationServiceClient::new(self.transport().await?).max_decoding_message_size(usize::MAX);
        let mut events = client.run(pb::RunRequest { computation: Some(request.wrap()) }).await?.into_inner();
        let mut bar = Bar::default();
        while let Some(pb::RunResponse { event }) = events.message().await? {
            match event {
                Some(Event::Progress(progress)) => bar.show(&progress),
                Some(Event::Outcome(outcome)) => {
                    return C::unwrap(outcome)
                        .ok_or_else(|| Stop::Failed("the server answered another question".into()));
                }
                None => {}
            }
        }
        Err(Stop::Failed("the server ended the call without an answer".into()))
    }

    /// Prints a response: as JSON if that was asked for, and otherwise as `describe` words it.
    pub fn show<M: prost::Name>(&self, response: &M, describe: impl FnOnce(&M) -> String) -> Result {
        output::print(&if self.options.json {
            output::json(&M::full_name(), &response.encode_to_vec())?
        } else {
            describe(response)
        })
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// A progress bar that appears with the first report and leaves no trace.
#[derive(Default)]
pub(super) struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn show(&mut self, progress: &pb::Progress) {
        let style = || {
            ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar())
        };
        let bar = self.0.get_or_insert_with(|| ProgressBar::new(1000).with_style(style().progress_chars("=> ")));
        bar.set_position((1000.0 * progress.fraction) as u64);
        bar.set_message(super::text::progress(progress));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
