//! What each release stored still opens. `fixtures/record` wrote their databases and files.

use crosscut::formats::{ReadOptions, read};
use serde_json::Value;
use sqlx::{Connection, PgConnection};

use crate::command_line::printed;
use crate::pb;
use crate::pb::network_ref::Source;
use crate::pb::outcome::Response;
use crate::postgres::Postgres;
use crate::requests::{cut_vector, polynomial};
use crate::server::{Server, message};

pub const NSFNET: &str = "rt-6839e78fa892d3a2ae7a587bcba4b5e6";
const NSFNET_HASH: &str = "6773c295476d105240c79ce85f42617e588c4018326ed39c918fa818240f22b1";
const DUCTS_TOPOLOGY: &str = "tp-a36adbce34017b4f97728752c6468bbd";
const DUCTS_ROUTING: &str = "rt-af14328ed3899158c1c450e63853a10f";
const SUCCEEDED: &str = "jb-133fb8b2cb4daf8dab6de5cbcd240cfa";
const FAILED: &str = "jb-d870b786a9622723a593e11de1164dc3";
const WAITING: &str = "jb-9ad874f2754d40730224466d9b972bb9";

// Release 0.2.0 stored these too.
const SERVICES_ROUTING: &str = "rt-a0710d1840122c9ae1c99d4c6cd331d2";
const SERVICES_TRAFFIC: &str = "tm-5c9cd8977e1ce285ff933c0d4f591d43";
const TRAFFIC_SUCCEEDED: &str = "jb-ca4d5779dbaa64e10fdeddecf1dbe84c";
const ADMISSION_WAITING: &str = "jb-9a65c0374c2c171db9e41ba5f5ccd0be";
const SERVICES: &str = "tests/service/fixtures/services.json";

fn ducts() -> pb::Network {
    message(&read(include_bytes!("fixtures/ducts.json"), &ReadOptions::default()).unwrap().network)
}

fn routing_id(id: &str) -> Option<pb::NetworkRef> {
    Some(pb::NetworkRef { source: Some(Source::RoutingId(id.into())), traffic: None })
}

async fn check_what_the_release_stored(server: &Server) {
    let stored = server.networks().get_topology(pb::GetTopologyRequest { id: DUCTS_TOPOLOGY.into() }).await;
    let pb::Topology { name, physical, risk_groups, failure_model, .. } =
        stored.unwrap().into_inner().topology.unwrap();
    let routing = server.networks().get_routing(pb::GetRoutingRequest { id: DUCTS_ROUTING.into() }).await;
    let logical = routing.unwrap().into_inner().routing.unwrap().logical;
    assert_eq!(
        pb::Network { name, physical, risk_groups, logical, demands: Vec::new(), failure_model, timeline: None },
        ducts()
    );

    let kept = server.reliability().estimate_polynomial(polynomial(routing_id(NSFNET))).await.unwrap().into_inner();
    assert!(kept.cached);
    assert_eq!(kept.routing_hash, NSFNET_HASH);
    assert_eq!(kept.cut_vector[..5], ["0", "0", "6", "158", "1756"]);

    assert_eq!(cut_vector(&server.ended(SUCCEEDED).await), kept.cut_vector);
    assert_eq!(server.ended(FAILED).await.error.unwrap().faults.len(), 2);
    let Some(Response::EvaluateReliability(answer)) = server.ended(WAITING).await.outcome.unwrap().response else {
        panic!("the waiting job answered another question");
    };
    assert!((answer.unreliability.unwrap().value / 3.099_177_016_82e-5 - 1.0).abs() < 1e-9);

    // The upgraded database keeps ledgers, of the networks that it had.
    let remote = format!("--server {}", server.url());
    printed(&format!("ledger create core {NSFNET} {remote}"));
    printed(&format!("admit --ledger core --name first --from Seattle --to Houston --rate 1 {remote}"));
    assert_eq!(self::answer(&format!("ledger show core {remote}"))["slices"][0]["id"], "first");
}

fn answer(arguments: &str) -> Value {
    serde_json::from_str(&printed(&format!("{arguments} --json"))).unwrap()
}

/// Recovery, geometry and traffic, and the jobs about them.
fn check_what_the_second_release_stored(server: &Server) {
    let remote = format!("--server {}", server.url());
    let stored = answer(&format!("convert {SERVICES_ROUTING} {remote}"));
    let original = answer(&format!("convert {SERVICES}"));
    for part in ["name", "physical", "risk_groups", "logical"] {
        assert_eq!(stored["network"][part], original["network"][part], "{part}");
    }
    let stored = answer(&format!("traffic {SERVICES_ROUTING} --demands {SERVICES_TRAFFIC} {remote}"));
    assert_eq!(stored["demands"], answer(&format!("traffic {SERVICES}"))["demands"]);

    let traffic = answer(&format!("jobs watch {TRAFFIC_SUCCEEDED} {remote}"));
    let video = &traffic["outcome"]["evaluate_traffic"]["demands"][0];
    assert_eq!(video["unavailability"]["value"], 2.999_180_015_999_999_4e-5, "{traffic}");

    let admission = answer(&format!("jobs watch {ADMISSION_WAITING} {remote}"));
    let slice = &admission["outcome"]["admit_slices"]["results"][0];
    assert_eq!(slice["admission"]["decision"], "DECISION_ADMIT", "{admission}");
}

fn server_on_file(folder: &tempfile::TempDir, database: &[u8]) -> Server {
    let path = folder.path().join("released.db");
    std::fs::write(&path, database).unwrap();
    Server::start(&["--database", path.to_str().unwrap()])
}

async fn server_on_dump(postgres: &Postgres, dump: &'static str) -> Server {
    let mut connection = PgConnection::connect(&postgres.url()).await.unwrap();
    sqlx::raw_sql(dump).execute(&mut connection).await.unwrap();
    Server::start(&["--database", &postgres.url()])
}

#[tokio::test]
async fn a_sqlite_file_of_the_first_release_opens_whole() {
    let folder = tempfile::TempDir::new().unwrap();
    check_what_the_release_stored(&server_on_file(&folder, include_bytes!("fixtures/0.1.0.db"))).await;
}

#[tokio::test]
async fn a_sqlite_file_of_the_second_release_opens_whole() {
    let folder = tempfile::TempDir::new().unwrap();
    let server = server_on_file(&folder, include_bytes!("fixtures/0.2.0.db"));
    check_what_the_release_stored(&server).await;
    check_what_the_second_release_stored(&server);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_postgresql_dump_of_the_first_release_opens_whole() {
    let postgres = Postgres::new().await;
    check_what_the_release_stored(&server_on_dump(&postgres, include_str!("fixtures/0.1.0.sql")).await).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_postgresql_dump_of_the_second_release_opens_whole() {
    let postgres = Postgres::new().await;
    let server = server_on_dump(&postgres, include_str!("fixtures/0.2.0.sql")).await;
    check_what_the_release_stored(&server).await;
    check_what_the_second_release_stored(&server);
}

#[test]
fn the_files_that_the_second_release_wrote_open_whole() {
    let original = answer(&format!("convert {SERVICES}"));
    for format in ["json", "csv", "graphml", "geojson"] {
        let written = answer(&format!("convert tests/service/fixtures/0.2.0.{format} --strict"));
        // GeoJSON draws a fibre that has no course as a line between its sites.
        for part in ["/network/logical", "/network/risk_groups", "/network/demands", "/network/physical/links/0"] {
            assert_eq!(written.pointer(part).unwrap(), original.pointer(part).unwrap(), "{format}");
        }
        assert!(format == "geojson" || written["network"] == original["network"], "{format}");
    }
}

#[test]
fn recovery_geometry_and_traffic_get_the_ids_that_the_second_release_gave_them() {
    let server = Server::start(&[]);
    let stored = answer(&format!("networks add {SERVICES} --server {}", server.url()));
    assert_eq!(stored["routing_id"], SERVICES_ROUTING, "{stored}");
    assert_eq!(stored["traffic_id"], SERVICES_TRAFFIC, "{stored}");
}

#[tokio::test]
async fn a_network_gets_the_ids_that_the_release_gave_it() {
    let server = Server::start(&[]);
    // A routing holds the id of its topology, so its own id pins both.
    assert_eq!(server.store(&ducts()).await, routing_id(DUCTS_ROUTING));
    let nsfnet = read(include_bytes!("../../examples/nsfnet.json"), &ReadOptions::default()).unwrap().network;
    assert_eq!(server.store(&message(&nsfnet)).await, routing_id(NSFNET));
}
