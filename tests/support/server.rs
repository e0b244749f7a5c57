//! A real `crosscut` process on loopback, and ways to talk to it.
#![allow(dead_code, reason = "each test binary and benchmark uses its own part")]

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crosscut::formats::{self, Format};
use crosscut::network::Network;
use crosscut::proto as pb;
use crosscut::proto::jobs_service_client::JobsServiceClient;
use crosscut::proto::network_ref::Source;
use crosscut::proto::networks_service_client::NetworksServiceClient;
use crosscut::proto::reliability_service_client::ReliabilityServiceClient;
use prost_reflect::{DescriptorPool, DynamicMessage};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;
use tonic::transport::{Channel, Endpoint};

const BINARY: &str = env!("CARGO_BIN_EXE_crosscut");
/// Long enough for anything, on a machine that is busy with much else.
pub const PATIENCE: Duration = Duration::from_secs(300);

/// A server or a worker. It is killed when this is dropped.
pub struct Server {
    child: Child,
    /// The whole command, with any program that wraps ours.
    arguments: Vec<String>,
    /// Its working folder, with its log and, by default, its database.
    pub home: TempDir,
    /// The API's address. A worker has none.
    pub address: Option<SocketAddr>,
    pub admin: SocketAddr,
}

/// The binary, with none of the user's settings.
pub fn crosscut() -> Command {
    without_settings(BINARY)
}

fn without_settings(program: &str) -> Command {
    let mut command = Command::new(program);
    let is_setting = |name: &str| name.starts_with("CROSSCUT_") || name.starts_with("OTEL_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_setting(&name.to_string_lossy())) {
        command.env_remove(name);
    }
    command
}

impl Server {
    /// `crosscut serve` with these further arguments, once it is listening.
    pub fn start(arguments: &[&str]) -> Self {
        Self::spawn(&[&[BINARY, "serve"], arguments].concat())
    }

    /// The same, from a shell that has first run `setup`.
    pub fn start_after(setup: &str, arguments: &[&str]) -> Self {
        Self::start_under(&["sh", "-c", &format!("{setup} && exec \"$@\""), "sh"], arguments)
    }

    /// The same, as the last arguments of `wrapper`, which must become it.
    pub fn start_under(wrapper: &[&str], arguments: &[&str]) -> Self {
        Self::spawn(&[wrapper, &[BINARY, "serve"], arguments].concat())
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// Waits until it has logged this.
    pub async fn logs(&self, text: &str) {
        eventually(&format!("{text:?} is logged"), async || self.log().contains(text).then_some(())).await;
    }

    /// `crosscut worker`, likewise.
    pub fn worker(arguments: &[&str]) -> Self {
        Self::spawn(&[&[BINARY, "worker"], arguments].concat())
    }

    fn spawn(arguments: &[&str]) -> Self {
        let (home, arguments) = (TempDir::new().unwrap(), arguments.iter().map(|&one| one.into()).collect::<Vec<_>>());
        let (child, address, admin) = launch(&home, &arguments);
        Self { child, arguments, home, address, admin }
    }

    /// kill -9.
    pub fn kill(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }

    /// kill -9 if it still runs, and a new process on the same database. Its ports are new.
    pub fn restart(&mut self) {
        self.kill();
        (self.child, self.address, self.admin) = launch(&self.home, &self.arguments);
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub async fn exit(&mut self) -> ExitStatus {
        eventually("the process exits", async || self.child.try_wait().unwrap()).await
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address.unwrap())
    }

    /// Its default database.
    pub fn database(&self) -> String {
        self.home.path().join("crosscut.db").to_str().unwrap().into()
    }

    /// A new connection, made at its first use. Call it inside a tokio runtime.
    pub fn channel(&self) -> Channel {
        Endpoint::from_shared(self.url()).unwrap().connect_lazy()
    }

    pub fn networks(&self) -> NetworksServiceClient<Channel> {
        NetworksServiceClient::new(self.channel()).max_decoding_message_size(usize::MAX)
    }

    pub fn reliability(&self) -> ReliabilityServiceClient<Channel> {
        ReliabilityServiceClient::new(self.channel()).max_decoding_message_size(usize::MAX)
    }

    pub fn jobs(&self) -> JobsServiceClient<Channel> {
        JobsServiceClient::new(self.channel()).max_decoding_message_size(usize::MAX)
    }

    /// Stores a network, and gives the reference to its routing, or to its topology if it has one layer.
    pub async fn store(&self, network: &pb::Network) -> Option<pb::NetworkRef> {
        let topology = self.networks().create_topology(topology(network)).await.unwrap().into_inner().topology.unwrap();
        if network.logical.is_none() {
            return Some(pb::NetworkRef { source: Some(Source::TopologyId(topology.id)) });
        }
        let routing =
            self.networks().create_routing(routing(network, &topology.id)).await.unwrap().into_inner().routing;
        Some(pb::NetworkRef { source: Some(Source::RoutingId(routing.unwrap().id)) })
    }

    /// All that it has logged, over restarts too.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.home.path().join("log")).unwrap()
    }

    pub fn metrics(&self) -> String {
        http(self.admin, "GET /metrics", &[], &[]).1.into_iter().map(char::from).collect()
    }

    /// The value of a series, such as `lane_running{lane="long"}`.
    pub fn metric(&self, series: &str) -> f64 {
        let (metrics, name) = (self.metrics(), format!("crosscut_{series} "));
        let value = metrics.lines().find_map(|line| line.strip_prefix(&name));
        value.unwrap_or_else(|| panic!("no {series} in\n{metrics}")).parse().unwrap()
    }

    /// Waits until a series has this value.
    pub async fn reaches(&self, series: &str, value: f64) {
        eventually(&format!("{series} is {value}"), async || (self.metric(series) == value).then_some(())).await;
    }

    /// The megabytes that it holds now (Linux only).
    pub fn resident_mb(&self) -> f64 {
        self.status_mb("VmRSS:")
    }

    /// The same without the pages of its own code, which are many in a build for tests (Linux only).
    pub fn data_mb(&self) -> f64 {
        self.status_mb("RssAnon:")
    }

    /// The most megabytes that it has held (Linux only).
    pub fn peak_mb(&self) -> f64 {
        self.status_mb("VmHWM:")
    }

    /// The processor time that it has used (Linux only, which counts it in hundredths of a second).
    pub fn processor_seconds(&self) -> f64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap_or_default();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse().unwrap_or(f64::NAN)).sum::<f64>() / 100.0
    }

    fn status_mb(&self, key: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix(key)?.trim().strip_suffix(" kB")?.parse().ok());
        kilobytes.unwrap_or(f64::NAN) / 1024.0
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            log.lines().skip(log.lines().count().saturating_sub(30)).for_each(|line| eprintln!("{line}"));
        }
    }
}

fn launch(home: &TempDir, arguments: &[String]) -> (Child, Option<SocketAddr>, SocketAddr) {
    let log = home.path().join("log");
    let mut command = without_settings(&arguments[0]);
    command.args(&arguments[1..]).envs([("CROSSCUT_LISTEN", "127.0.0.1:0"), ("CROSSCUT_ADMIN_LISTEN", "127.0.0.1:0")]);
    command
        .current_dir(home)
        .stdout(Stdio::piped())
        .stderr(File::options().append(true).create(true).open(&log).unwrap());
    let mut child = command.spawn().unwrap();
    let mut address = None;
    for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
        match line.split_once(" on ") {
            Some(("listening", api)) => address = api.parse().ok(),
            Some(("admin", admin)) => return (child, address, admin.parse().unwrap()),
            _ => {}
        }
    }
    panic!("crosscut ended with {}: {}", child.wait().unwrap(), std::fs::read_to_string(log).unwrap());
}

/// Polls until there is a value.
pub async fn eventually<T>(what: &str, mut look: impl AsyncFnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = look().await {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "it never came about that {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// One HTTP/1.0 exchange: the response's head in lower case, and its body.
pub fn http(address: SocketAddr, request: &str, headers: &[(&str, &str)], body: &[u8]) -> (String, Vec<u8>) {
    let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let head = format!("{request} HTTP/1.0\r\nhost: {address}\r\ncontent-length: {}\r\n{headers}\r\n", body.len());
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), Vec::new());
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
    // A server that refuses the protocol resets the connection.
    _ = stream.read_to_end(&mut response);
    let end = response.windows(4).position(|bytes| bytes == b"\r\n\r\n").map_or(response.len(), |at| at + 4);
    (String::from_utf8_lossy(&response[..end]).to_lowercase(), response[end..].to_vec())
}

/// A network as its proto message.
pub fn message(network: &Network) -> pb::Network {
    static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| DescriptorPool::decode(pb::DESCRIPTORS).unwrap());
    let json = formats::write(network, Format::Json).unwrap().bytes;
    let descriptor = POOL.get_message_by_name("crosscut.v1.Network").unwrap();
    DynamicMessage::deserialize(descriptor, &mut serde_json::Deserializer::from_slice(&json))
        .unwrap()
        .transcode_to()
        .unwrap()
}

pub fn inline(network: pb::Network) -> Option<pb::NetworkRef> {
    Some(pb::NetworkRef { source: Some(Source::Inline(network)) })
}

/// The request that stores a network's physical layer.
pub fn topology(network: &pb::Network) -> pb::CreateTopologyRequest {
    let pb::Network { name, physical, risk_groups, .. } = network.clone();
    pb::CreateTopologyRequest { topology: Some(pb::Topology { id: String::new(), name, physical, risk_groups }) }
}

/// The request that stores its logical layer.
pub fn routing(network: &pb::Network, topology_id: &str) -> pb::CreateRoutingRequest {
    let (name, logical) = (network.name.clone(), network.logical.clone());
    pb::CreateRoutingRequest {
        routing: Some(pb::Routing { id: String::new(), name, topology_id: topology_id.into(), logical }),
    }
}
