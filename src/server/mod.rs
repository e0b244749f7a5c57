//! Listening, and shutting down.
//!
//! A call passes [`web`], then [`door`], which has it recorded ([`calls`]), checked ([`tokens`]) and
//! charged to the memory budget ([`transit`]), and then reaches the service. Probes and scrapes have
//! a listener of their own ([`admin`]).

mod admin;
mod calls;
mod door;
mod logs;
mod settings;
mod tokens;
mod transit;
mod web;

use std::io::Write;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use admin::Admin;
pub use logs::{LogFormat, start_logging};
pub use settings::{Settings, Tls};
pub use tokens::Tokens;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use crate::service::Service;

/// Why a server could not start or go on.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// Pings find callers that vanished without a word, whose work can then be stopped.
const PING_EVERY: Duration = Duration::from_secs(30);
const STREAMS_PER_CONNECTION: u32 = 1024;

/// Serves the API, if `settings` has an address for it, and runs jobs, until SIGTERM or SIGINT.
///
/// Then health turns to NOT_SERVING and jobs go back to the queue. After the shutdown delay no new
/// call is taken, and those in progress have the drain time to finish. A second signal ends the wait.
pub async fn serve(service: Service, settings: Settings) -> Result<(), Error> {
    let mut signals = Signals::new()?;
    let admin = Admin::new(service.clone()).await;
    let closing = CancellationToken::new();
    let api = match settings.listen {
        Some(address) => Some(tokio::spawn(api(&service, &admin, &settings, address, closing.clone()).await?)),
        None => None,
    };
    let probes = match settings.admin_listen {
        Some(address) => Some(tokio::spawn(admin.clone().serve(listen("admin", address).await?))),
        None => None,
    };
    let jobs = tokio::spawn({
        let service = service.clone();
        async move { service.run_jobs().await }
    });
    tracing::info!(version = env!("CARGO_PKG_VERSION"), limits = ?service.limits(), "started");

    signals.next().await;
    admin.stop_serving().await;
    service.stop_jobs();
    tracing::info!("shutting down");
    let drain = async {
        tokio::time::sleep(settings.shutdown_delay).await;
        admin.end_watches().await;
        closing.cancel();
        let finished = async {
            if let Some(api) = api {
                api.await??;
            }
            jobs.await?;
            service.close().await;
            Ok::<_, Error>(())
        };
        tokio::time::timeout(settings.drain_time, finished).await.ok()
    };
    let drained = tokio::select! { drained = drain => drained, () = signals.next() => None };
    probes.iter().for_each(tokio::task::JoinHandle::abort);
    match drained {
        Some(result) => result.inspect(|()| tracing::info!("stopped")),
        None => {
            tracing::warn!("stopped with calls still in progress");
            Ok(())
        }
    }
}

/// Binds the API's address, and gives the future that serves it until `closing`.
async fn api(
    service: &Service,
    admin: &Admin,
    settings: &Settings,
    address: SocketAddr,
    closing: CancellationToken,
) -> Result<impl Future<Output = Result<(), tonic::transport::Error>> + use<>, Error> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(crate::api::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let routes = (service.routes().add_service(admin.health()))
        .add_service(reflection().build_v1()?.max_decoding_message_size(door::SMALL_MESSAGE_BYTES))
        .add_service(reflection().build_v1alpha()?.max_decoding_message_size(door::SMALL_MESSAGE_BYTES));
    let door = Arc::new(door::Door::new(service, routes.prepare(), admin.calls(), settings));

    let mut server = Server::builder()
        .accept_http1(!settings.web_origins.is_empty())
        .max_concurrent_streams(STREAMS_PER_CONNECTION)
        .http2_keepalive_interval(Some(PING_EVERY));
    if let Some(tls) = &settings.tls {
        let configured = server.tls_config(tls.config()?);
        server = configured.map_err(|error| format!("cannot use the TLS files: {}", root_cause(&error)))?;
    }
    let entrance = web::entrance(door, &settings.web_origins)?;
    settings.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    let incoming = listen("listening", address).await?;
    Ok(server.serve_with_incoming_shutdown(entrance, incoming, closing.cancelled_owned()))
}

/// Binds an address and prints it, which is how a script learns the port that 0 stood for.
async fn listen(what: &str, address: SocketAddr) -> Result<TcpIncoming, Error> {
    let listener = TcpListener::bind(address).await.map_err(|error| format!("cannot listen on {address}: {error}"))?;
    let address = listener.local_addr()?;
    tracing::info!(%address, "{what}");
    _ = writeln!(std::io::stdout(), "{what} on {address}");
    Ok(TcpIncoming::from(listener).with_nodelay(Some(true)))
}

/// What is said by the innermost error, where tonic's own say only "transport error".
pub(crate) fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

struct Signals([tokio::signal::unix::Signal; 2]);

impl Signals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    }
}
