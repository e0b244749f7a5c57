//! Databases that are misnamed, damaged or full.

use sqlx::SqlitePool;
use tonic::Code;

use crate::pb;
use crate::refusal;
use crate::requests::{polynomial, polynomial_job, small};
use crate::server::{Server, crosscut, inline, topology};

/// Flips one bit in a column of the table's only row, `from_end` bytes before its end.
async fn flip(server: &Server, table: &str, column: &str, from_end: usize) {
    let database = SqlitePool::connect(&server.database()).await.unwrap();
    let read = sqlx::AssertSqlSafe(format!("SELECT {column} FROM {table}"));
    let mut body: Vec<u8> = sqlx::query_scalar(read).fetch_one(&database).await.unwrap();
    let at = body.len() - from_end;
    body[at] ^= 1;
    let write = sqlx::AssertSqlSafe(format!("UPDATE {table} SET {column} = $1"));
    sqlx::query(write).bind(body).execute(&database).await.unwrap();
    database.close().await;
}

#[test]
fn a_name_that_would_open_something_else_is_refused_and_never_repeated() {
    for name in
        ["", "sqlite://", "sqlite:", "file:", "host=db password=secret", "postgres://u:secret@127.0.0.1:1/x?ssl=true"]
    {
        let folder = tempfile::TempDir::new().unwrap();
        let mut command = crosscut();
        command.current_dir(&folder).args(["serve", "--listen", "127.0.0.1:0"]).env("CROSSCUT_DATABASE", name);
        let said = String::from_utf8(command.output().unwrap().stderr).unwrap();
        assert!(said.contains("cannot open the database") && !said.contains("secret"), "{name}: {said}");
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
    }
}

#[tokio::test]
async fn a_flipped_bit_in_a_network_is_data_loss_until_it_is_stored_again() {
    for table in ["topologies", "routings"] {
        let mut server = Server::start(&[]);
        let network = server.store(&small(1)).await;
        flip(&server, table, "body", 1).await;
        server.restart();
        let ask = async || server.reliability().estimate_polynomial(polynomial(network.clone())).await;
        refusal(ask().await, Code::DataLoss, "DATA_DAMAGED");
        let job = server.ended(&server.start_job(polynomial_job(polynomial(network.clone()), "")).await).await;
        assert_eq!((job.attempts, job.error.unwrap().reason), (1, "DATA_DAMAGED".into()));
        assert_eq!(server.metric(r#"database_errors_total{cause="damaged"}"#), 2.0);
        assert_eq!(server.store(&small(1)).await, network);
        ask().await.unwrap();
    }
}

#[tokio::test]
async fn a_damaged_cut_vector_is_computed_again_and_a_damaged_outcome_is_never_sent() {
    let mut server = Server::start(&[]);
    let request = polynomial(inline(small(1)));
    let job = server.ended(&server.start_job(polynomial_job(request.clone(), "")).await).await;
    let right = server.reliability().estimate_polynomial(request.clone()).await.unwrap().into_inner();
    for from_end in [1, 30, 120, 200] {
        flip(&server, "cut_vectors", "body", from_end).await;
        server.restart();
        let again = server.reliability().estimate_polynomial(request.clone()).await.unwrap().into_inner();
        assert_eq!((again.cached, again.cut_vector), (false, right.cut_vector.clone()));
    }
    server.restart();
    assert_eq!(server.reliability().estimate_polynomial(request).await.unwrap().into_inner(), right);
    flip(&server, "job_bodies", "outcome", 120).await;
    refusal(
        server.jobs().get_job(pb::GetJobRequest { id: job.id, omit_demands: false }).await,
        Code::DataLoss,
        "DATA_DAMAGED",
    );
}

#[tokio::test]
async fn a_damaged_file_has_its_own_reason() {
    let mut server = Server::start(&[]);
    let id = server.networks().create_topology(topology(&small(1))).await.unwrap().into_inner().topology.unwrap().id;
    server.kill();
    let database = SqlitePool::connect(&server.database()).await.unwrap();
    let sql = "SELECT (rootpage - 1) * page_size FROM sqlite_schema, pragma_page_size WHERE name = 'topologies'";
    let offset: i64 = sqlx::query_scalar(sql).fetch_one(&database).await.unwrap();
    sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").execute(&database).await.unwrap();
    database.close().await;
    let file = std::fs::File::options().write(true).open(server.database()).unwrap();
    std::os::unix::fs::FileExt::write_all_at(&file, &[0xff; 100], offset as u64).unwrap();
    server.restart();
    refusal(server.networks().get_topology(pb::GetTopologyRequest { id }).await, Code::DataLoss, "DATABASE_DAMAGED");
    assert_eq!(server.metric(r#"database_errors_total{cause="damaged"}"#), 1.0);
}

#[tokio::test]
#[ignore = "needs Linux's user namespaces, for a small disk of its own"]
async fn a_full_disk_has_its_own_reason_and_deleting_makes_room() {
    let mount = "mkdir disk && mount -t tmpfs -o size=20m none disk && exec \"$@\"";
    let server = Server::start_under(&["unshare", "-rm", "sh", "-c", mount, "sh"], &["--database", "disk/c.db"]);
    let mut client = server.networks();
    let mut seeds = 0..;
    let mut create = async |sites: usize| {
        let mut network = small(1);
        let seed = seeds.next().unwrap();
        let site = |at| pb::Site { id: format!("{seed}-{at:0>200}"), ..Default::default() };
        network.physical.as_mut().unwrap().nodes.extend((0..sites).map(site));
        client.create_topology(topology(&network)).await.map(|made| made.into_inner().topology.unwrap().id)
    };
    let mut ids = Vec::new();
    // Ever smaller ones, until not a page is left.
    for sites in [1000, 50, 1] {
        let full = loop {
            match create(sites).await {
                Ok(id) => ids.push(id),
                full => break full,
            }
        };
        refusal(full, Code::ResourceExhausted, "DISK_FULL");
    }
    assert!(server.metric(r#"database_errors_total{cause="disk_full"}"#) >= 3.0);
    for id in ids {
        server.networks().delete_topology(pb::DeleteTopologyRequest { id, force: true }).await.unwrap();
    }
    create(1000).await.unwrap();
}
