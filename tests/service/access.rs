//! Tokens, TLS and browsers.

use std::process::Output;

use prost::Message;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rustix::process::Signal;
use tempfile::TempDir;
use tonic::{Code, Request};

use crate::pb;
use crate::refusal;
use crate::requests::{endless, polynomial, polynomial_job, small};
use crate::server::{Server, crosscut, http, inline, topology};

const READER: &str = "reader-0123456789abcdef";
const WRITER: &str = "writer-0123456789abcdef";
const STRANGER: &str = "stranger-0123456789abcdef";

/// A token file, and two authorities, `ours` and `theirs`, each with a certificate for loopback.
struct Files(TempDir);

impl Files {
    fn new() -> Self {
        let files = Self(TempDir::new().unwrap());
        let write = |name: &str, text: String| std::fs::write(files.path(name), text).unwrap();
        write("tokens", format!("# Who may call.\n\nread-only {READER} # a dashboard\r\nread-write {WRITER}\n"));
        for name in ["ours", "theirs"] {
            let mut authority = CertificateParams::default();
            authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            authority.distinguished_name.push(rcgen::DnType::CommonName, name);
            let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
            let key = KeyPair::generate().unwrap();
            let certificate =
                CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &authority).unwrap();
            write(&format!("{name}.ca"), authority.pem());
            write(&format!("{name}.crt"), certificate.pem());
            write(&format!("{name}.key"), key.serialize_pem());
        }
        files
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// Runs the command line here, against `server`.
    fn run(&self, server: &Server, scheme: &str, arguments: &str) -> Output {
        let url = format!("{scheme}://{}", server.address.unwrap());
        crosscut().current_dir(&self.0).args(arguments.split(' ')).args(["--server", &url]).output().unwrap()
    }
}

fn by<T>(token: &str, message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    request
}

#[tokio::test]
async fn a_token_gives_its_own_access_and_is_never_logged() {
    let files = Files::new();
    let server = Server::start(&["--tokens", &files.path("tokens"), "--log-level", "trace"]);
    let mut networks = server.networks();
    let mut jobs = server.jobs();
    let question = polynomial(inline(small(1)));
    for request in [Request::new(question.clone()), by(STRANGER, question.clone()), by(&READER[..20], question.clone())]
    {
        refusal(server.reliability().estimate_polynomial(request).await, Code::Unauthenticated, "UNAUTHENTICATED");
    }
    server.reliability().estimate_polynomial(by(READER, question.clone())).await.unwrap();

    let id = networks.create_topology(by(WRITER, topology(&small(1)))).await.unwrap().into_inner().topology.unwrap().id;
    let job =
        jobs.start_job(by(WRITER, polynomial_job(question.clone(), ""))).await.unwrap().into_inner().job.unwrap().id;
    networks.get_topology(by(READER, pb::GetTopologyRequest { id: id.clone() })).await.unwrap();
    jobs.get_job(by(READER, pb::GetJobRequest { id: job.clone(), omit_demands: false })).await.unwrap();
    let content = include_bytes!("../../examples/nsfnet.json").into();
    let import = pb::ImportNetworkRequest { content, store: true, ..Default::default() };
    for write in [
        networks.create_topology(by(READER, topology(&small(2)))).await.map(drop),
        networks.delete_topology(by(READER, pb::DeleteTopologyRequest { id, force: true })).await.map(drop),
        networks.import_network(by(READER, import)).await.map(drop),
        jobs.start_job(by(READER, polynomial_job(question, ""))).await.map(drop),
        jobs.cancel_job(by(READER, pb::CancelJobRequest { id: job })).await.map(drop),
    ] {
        refusal(write, Code::PermissionDenied, "READ_ONLY");
    }

    assert!(files.run(&server, "http", "health").status.success());
    assert!(!files.run(&server, "http", "jobs list").status.success());
    assert!(files.run(&server, "http", &format!("jobs list --token {READER}")).status.success());
    let told = server.log() + &server.metrics();
    assert!(told.contains("UNAUTHENTICATED") && !told.contains("0123456789a"));
}

#[test]
fn tls_serves_those_who_trust_its_authority() {
    let files = Files::new();
    let server = Server::start(&["--tls-cert", &files.path("ours.crt"), "--tls-key", &files.path("ours.key")]);
    assert!(files.run(&server, "https", "jobs list --ca-cert ours.ca").status.success());
    for arguments in ["jobs list --ca-cert theirs.ca", "jobs list"] {
        assert!(String::from_utf8(files.run(&server, "https", arguments).stderr).unwrap().contains("certificate"));
    }
    assert!(!files.run(&server, "http", "jobs list").status.success());
}

#[test]
fn mutual_tls_lets_in_only_its_own_clients_and_the_health_check_needs_no_certificate() {
    let files = Files::new();
    let [certificate, key, authority, tokens] =
        ["ours.crt", "ours.key", "ours.ca", "tokens"].map(|name| files.path(name));
    let tls = ["--tls-cert", &certificate, "--tls-key", &key, "--tls-client-ca", &authority, "--tokens", &tokens];
    let server = Server::start(&tls);
    let is_let_in =
        |more: &str| files.run(&server, "https", &format!("jobs list --ca-cert ours.ca {more}")).status.success();
    assert!(is_let_in(&format!("--token {READER} --client-cert ours.crt --client-key ours.key")));
    assert!(!is_let_in(&format!("--token {READER} --client-cert theirs.crt --client-key theirs.key")));
    assert!(!is_let_in(&format!("--token {READER}")));
    assert!(!is_let_in("--client-cert ours.crt --client-key ours.key"));
    assert!(
        crosscut()
            .arg("health")
            .env("CROSSCUT_ADMIN_LISTEN", server.admin.to_string())
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn a_server_with_unusable_credentials_or_origins_does_not_start() {
    let files = Files::new();
    for (arguments, complaint) in [
        ("--tls-cert ours.crt --tls-key theirs.key", "TLS"),
        ("--tls-cert ours.crt --tls-key ours.key --tls-client-ca tokens", "TLS"),
        ("--tls-client-ca ours.ca", "--tls-cert"),
        ("--tokens missing", "cannot read missing"),
        ("--tokens ours.key", "line 1"),
        ("--web-origins *", "not an origin"),
    ] {
        let mut command = crosscut();
        let output =
            command.current_dir(&files.0).args(["serve", "--listen", "127.0.0.1:0"]).args(arguments.split(' '));
        let output = output.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && said.contains(complaint), "{arguments}: {said}");
    }
}

#[test]
fn grpc_web_answers_allowed_origins_only() {
    const PATH: &str = "/crosscut.v1.ReliabilityService/EstimatePolynomial";
    const ALLOWED: &str = "https://planning.example.com";
    let request = polynomial(inline(small(1))).encode_to_vec();
    let framed = [&[0][..], &(request.len() as u32).to_be_bytes(), &request].concat();
    let post = |server: &Server, origin, content_type| {
        http(
            server.address.unwrap(),
            &format!("POST {PATH}"),
            &[("origin", origin), ("content-type", content_type)],
            &framed,
        )
    };
    let server = Server::start(&["--web-origins", &format!("http://localhost:3000,{ALLOWED}/")]);

    let asking = [
        ("origin", ALLOWED),
        ("access-control-request-method", "POST"),
        ("access-control-request-headers", "authorization"),
    ];
    let (head, _) = http(server.address.unwrap(), &format!("OPTIONS {PATH}"), &asking, &[]);
    assert!(
        head.contains(&format!("allow-origin: {ALLOWED}")) && head.contains("allow-headers: authorization"),
        "{head}"
    );
    let (head, body) = post(&server, ALLOWED, "application/grpc-web+proto");
    assert!(head.contains(&format!("allow-origin: {ALLOWED}")), "{head}");
    let (answer, trailers) = body[5..].split_at(u32::from_be_bytes(body[1..5].try_into().unwrap()) as usize);
    assert_eq!(pb::EstimatePolynomialResponse::decode(answer).unwrap().cut_vector.len(), 13);
    assert!(String::from_utf8_lossy(trailers).contains("grpc-status:0"));

    for content_type in ["application/grpc-web+proto", "text/plain"] {
        assert!(post(&server, "https://planning.example.com.example.org", content_type).0.contains(" 403 "));
    }
    assert_eq!(server.metric("computations_total"), 1.0);
    let closed = Server::start(&[]);
    assert!(!post(&closed, ALLOWED, "application/grpc-web+proto").0.contains(" 200 "));
    assert_eq!(closed.metric("computations_total"), 0.0);
}

#[tokio::test]
async fn one_token_cannot_fill_the_long_lane_or_the_calls() {
    let files = Files::new();
    let limits = ["--threads", "1", "--max-running", "2", "--max-queued", "2", "--max-calls", "8"];
    let server = Server::start(&[&["--tokens", &files.path("tokens"), "--max-jobs", "0"], &limits[..]].concat());
    let call = |token, seed| {
        let mut client = server.reliability();
        tokio::spawn(async move { client.estimate_polynomial(by(token, endless(seed))).await })
    };
    call(READER, 1);
    server.reaches(r#"lane_running{lane="long"}"#, 1.0).await;
    call(READER, 2);
    server.reaches(r#"lane_waiting{lane="long"}"#, 1.0).await;
    assert!(refusal(call(READER, 3).await.unwrap(), Code::ResourceExhausted, "OVERLOADED").message().contains("token"));
    call(WRITER, 4);
    server.reaches(r#"lane_running{lane="long"}"#, 2.0).await;

    let mut jobs = server.jobs();
    let id = jobs.start_job(by(WRITER, polynomial_job(endless(1), ""))).await.unwrap().into_inner().job.unwrap().id;
    let mut watch = async |token| jobs.watch_job(by(token, pb::WatchJobRequest { id: id.clone() })).await;
    let _watches = [watch(READER).await.unwrap(), watch(READER).await.unwrap()];
    refusal(watch(READER).await, Code::ResourceExhausted, "OVERLOADED");
    watch(WRITER).await.unwrap();
}

#[tokio::test]
async fn sighup_takes_new_certificates_and_tokens_and_keeps_the_old_if_they_are_bad() {
    let files = Files::new();
    let [certificate, key, tokens] = ["ours.crt", "ours.key", "tokens"].map(|name| files.path(name));
    let server = Server::start(&["--tls-cert", &certificate, "--tls-key", &key, "--tokens", &tokens]);
    let is_let_in = |authority: &str, token: &str| {
        files.run(&server, "https", &format!("jobs list --ca-cert {authority}.ca --token {token}")).status.success()
    };
    std::fs::copy(files.path("theirs.crt"), &certificate).unwrap();
    std::fs::write(&tokens, "half a li").unwrap();
    server.signal(Signal::HUP);
    server.logs("the old tokens stay").await;
    assert!(is_let_in("ours", READER));

    std::fs::copy(files.path("theirs.key"), &key).unwrap();
    std::fs::write(&tokens, format!("read-only {STRANGER}")).unwrap();
    server.signal(Signal::HUP);
    server.logs("the tokens were read again").await;
    assert!(is_let_in("theirs", STRANGER) && !is_let_in("theirs", READER) && !is_let_in("ours", STRANGER));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn sslrootcert_trusts_only_the_authorities_that_it_names() {
    let files = Files::new();
    let read = |name| std::fs::read_to_string(files.path(name)).unwrap();
    let mut postgres = crate::postgres::Postgres::new().await;
    postgres.restart_with(&read("ours.crt"), &read("ours.key")).await;

    // The system trusts the database's authority, as it would a public one.
    let connects = |mode: &str, authority: &str| {
        let url = format!("{}?sslmode={mode}&sslrootcert={}", postgres.url(), files.path(authority));
        let mut command = crosscut();
        command.env("SSL_CERT_FILE", files.path("ours.ca")).args(["jobs", "list", "--database", &url]);
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() || said.contains("UnknownIssuer"), "{said}");
        output.status.success()
    };
    for mode in ["verify-full", "verify-ca", "require"] {
        assert!(connects(mode, "ours.ca") && !connects(mode, "theirs.ca"), "{mode}");
    }
}
