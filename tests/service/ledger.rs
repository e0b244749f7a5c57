//! Ledgers, one call after another. `ledger_race.rs` has many callers at once.

use prost::Message;
use serde_json::{Value, json};
use sqlx::{Connection, SqliteConnection};
use tonic::Code;

use crate::any_call::Caller;
use crate::command_line::{complaint, printed};
use crate::loads::Grid;
use crate::pb::ledger_service_client::LedgerServiceClient;
use crate::postgres::Postgres;
use crate::server::{Server, http};
use crate::{pb, refusal};

const ADMIT: &str = "DECISION_ADMIT";
const REFUSE: &str = "DECISION_REFUSE";

/// The ledger `core`, through one server.
pub struct Core(pub Caller);

impl Core {
    pub async fn create(server: &Server, network: Value, rules: Value) -> Self {
        let caller = Caller::new(server);
        let request = json!({"name": "core", "network": {"inline": network}, "rules": rules});
        caller.call("CreateLedger", request).await.unwrap();
        Self(caller)
    }

    pub async fn call(&self, method: &str, mut request: Value) -> Result<Value, tonic::Status> {
        request[if method == "AdmitSlices" { "ledger" } else { "name" }] = "core".into();
        self.0.call(method, request).await
    }

    /// The results for some slices.
    async fn admit_all(&self, slices: &[Value], mut request: Value) -> Vec<Value> {
        request["candidates"] = slices.into();
        items(&self.call("AdmitSlices", request).await.unwrap()["results"])
    }

    async fn admit(&self, name: &str, rate: f64, request: Value) -> Value {
        self.admit_all(&[slice(name, rate)], request).await.remove(0)
    }

    /// The decision, or else the error's reason.
    async fn outcome(&self, name: &str, rate: f64, request: Value) -> String {
        outcome(&self.admit(name, rate, request).await)
    }

    async fn names(&self) -> Vec<String> {
        column(&self.call("ListLedgerSlices", json!({})).await.unwrap()["slices"], "id")
    }

    async fn changes(&self) -> Vec<String> {
        let entries = &self.call("ListLedgerEntries", json!({})).await.unwrap()["entries"];
        column(entries, "change").iter().map(|change| change.replace("LEDGER_CHANGE_", "")).collect()
    }

    async fn replace(&self, network: Value, mut request: Value) -> Result<Value, tonic::Status> {
        request["network"] = json!({"inline": network});
        self.call("ReplaceLedgerNetwork", request).await
    }
}

pub fn items(list: &Value) -> Vec<Value> {
    list.as_array().cloned().unwrap_or_default()
}

pub fn column(list: &Value, key: &str) -> Vec<String> {
    items(list).iter().map(|item| item[key].as_str().unwrap_or_default().into()).collect()
}

pub fn outcome(result: &Value) -> String {
    result["admission"]["decision"].as_str().or(result["error"]["reason"].as_str()).unwrap().into()
}

/// One link with room for 10, of which the base traffic takes 2.
fn line(unavailability: f64) -> Value {
    json!({
        "physical": {
            "nodes": [{"id": "A"}, {"id": "B"}],
            "links": [{"id": "AB", "a": "A", "b": "B", "capacity": 10, "unavailability": unavailability}],
        },
        "demands": [{"id": "base", "source": "A", "target": "B", "rate": 2, "availability": 0.9}],
    })
}

fn slice(name: &str, rate: f64) -> Value {
    json!({"id": name, "connections": [{"source": "A", "target": "B", "rate": rate, "availability": 0.99}]})
}

/// The calls take turns between two servers, so each must catch up with the other.
async fn check_the_life_of_slices(servers: [&Server; 2]) {
    let one = Core::create(servers[0], line(0.001), json!({})).await;
    let other = Core(Caller::new(servers[1]));
    let plain = || json!({});
    let again = one.call("CreateLedger", json!({"network": {"inline": line(0.001)}})).await;
    refusal(again, Code::AlreadyExists, "ALREADY_EXISTS");

    // What one has sold, the other cannot, and a retry gets the first answer.
    let first = one.admit("a", 5.0, plain()).await;
    assert_eq!((outcome(&first), &first["revision"]), (ADMIT.into(), &json!("2")));
    assert_eq!(other.outcome("b", 5.0, plain()).await, REFUSE);
    assert_eq!(other.admit("a", 5.0, plain()).await, first);
    assert_eq!(other.outcome("a", 1.0, plain()).await, "ALREADY_EXISTS");

    // A change is judged without the old slice, which stays if it is refused.
    assert_eq!(other.outcome("a", 8.0, json!({"change": true})).await, ADMIT);
    assert_eq!(one.outcome("a", 9.0, json!({"change": true})).await, REFUSE);
    assert_eq!(one.outcome("mistyped", 0.1, json!({"change": true})).await, "INVALID_INPUT");
    assert_eq!(one.outcome("b", 0.5, plain()).await, REFUSE);
    assert_eq!(one.outcome("a", 1.0, json!({"change": true, "hold_seconds": 9})).await, "INVALID_INPUT");

    // A release frees the capacity and the name.
    other.call("ReleaseSlice", json!({"slice_id": "a"})).await.unwrap();
    refusal(one.call("ReleaseSlice", json!({"slice_id": "a"})).await, Code::NotFound, "NOT_FOUND");
    assert_eq!(one.outcome("b", 5.0, plain()).await, ADMIT);
    assert_eq!(one.outcome("a", 8.0, plain()).await, REFUSE);

    // Neither a dry run nor a part of all or nothing leaves a trace.
    let pair = [slice("c", 2.0), slice("d", 2.0)];
    let tried = other.admit_all(&pair, json!({"dry_run": true})).await;
    assert_eq!([outcome(&tried[0]), outcome(&tried[1])], [ADMIT, REFUSE]);
    let none = other.admit_all(&pair, json!({"all_or_nothing": true})).await;
    assert_eq!([outcome(&none[0]), outcome(&none[1])], [REFUSE, REFUSE]);
    assert!(tried[0]["revision"].is_null() && none[0]["revision"].is_null());
    assert_eq!(one.names().await, ["b"]);

    // A hold takes capacity until it lapses.
    assert!(other.admit("e", 2.0, json!({"hold_seconds": 3600})).await["expireTime"].is_string());
    assert_eq!(one.outcome("f", 2.0, plain()).await, REFUSE);
    one.call("ConfirmSlice", json!({"slice_id": "e"})).await.unwrap();
    assert!(other.admit("e", 2.0, json!({"hold_seconds": 3600})).await["expireTime"].is_null());
    assert_eq!(one.outcome("f", 1.0, json!({"hold_seconds": 0.001})).await, ADMIT);
    crate::server::eventually("the hold lapses", async || (other.names().await == ["b", "e"]).then_some(())).await;
    refusal(one.call("ConfirmSlice", json!({"slice_id": "f"})).await, Code::NotFound, "NOT_FOUND");
    assert_eq!(one.outcome("g", 1.0, json!({"hold_seconds": 3600})).await, ADMIT);
    assert!(other.admit("g", 1.0, plain()).await["expireTime"].is_null());

    let history = "CREATED ADMITTED CHANGED RELEASED ADMITTED HELD CONFIRMED HELD LAPSED HELD CONFIRMED";
    assert_eq!(one.changes().await.join(" "), history);
    let page = one.call("ListLedgerEntries", json!({"after_revision": 2, "page_size": 2})).await.unwrap();
    let next =
        one.call("ListLedgerEntries", json!({"page_token": page["nextPageToken"], "page_size": 1})).await.unwrap();
    assert_eq!([column(&page["entries"], "revision"), column(&next["entries"], "revision")].concat(), ["3", "4", "5"]);
    assert_eq!(servers[1].metric(r#"ledger_slices{ledger="core"}"#), 3.0);
    assert_eq!(servers[1].metric(r#"ledger_refusals_total{ledger="core"}"#), 3.0);
    assert!((servers[0].metric(r#"ledger_fullest_utilisation{ledger="core",link="AB"}"#) - 1.0).abs() < 1e-12);

    // A ledger of the same name starts afresh on every server.
    refusal(one.call("DeleteLedger", plain()).await, Code::FailedPrecondition, "IN_USE");
    one.call("DeleteLedger", json!({"force": true})).await.unwrap();
    assert_eq!(one.0.call("ListLedgers", plain()).await.unwrap(), plain());
    Core::create(servers[0], line(0.001), plain()).await;
    assert_eq!(other.outcome("b", 8.0, plain()).await, ADMIT);
}

#[tokio::test]
async fn slices_are_admitted_changed_held_and_released_through_two_servers_on_sqlite() {
    let server = Server::start(&[]);
    check_the_life_of_slices([&server, &Server::start(&["--database", &server.database()])]).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn slices_are_admitted_changed_held_and_released_through_two_servers_on_postgresql() {
    let postgres = Postgres::new().await;
    let start = || Server::start(&["--database", &postgres.url()]);
    check_the_life_of_slices([&start(), &start()]).await;
}

/// `victim` is down 1% of the time. Each further unit on its link overloads that in one more state, which adds 0.6% to it.
fn eroding(target: f64) -> Value {
    let mut links = vec![json!({"id": "AB", "a": "A", "b": "B", "capacity": 100, "unavailability": 0.01})];
    let on = |paths: &[&str]| paths.iter().map(|link| json!({"links": [link]})).collect::<Value>();
    let mut demands = vec![
        json!({"id": "victim", "source": "A", "target": "B", "rate": 10, "availability": target, "paths": on(&["AB"])}),
    ];
    for at in 0..8 {
        let id = format!("side{at}");
        links.push(json!({"id": id, "a": "A", "b": "B", "capacity": 100, "unavailability": 6e-5}));
        demands.push(
            json!({"id": id, "source": "A", "target": "B", "rate": 89.5 - f64::from(at), "paths": on(&[&id, "AB"])}),
        );
    }
    json!({"physical": {"nodes": [{"id": "A"}, {"id": "B"}], "links": links}, "demands": demands})
}

#[tokio::test]
async fn small_admissions_share_one_allowance_whichever_process_judges_them() {
    let mut server = Server::start(&[]);
    let connection = json!({"source": "A", "target": "B", "rate": 1, "paths": [{"links": ["AB"]}]});
    let slices: Vec<Value> = (0..8).map(|at| json!({"id": format!("s{at}"), "connections": [connection]})).collect();
    let admitted = |results: &[Value]| results.iter().filter(|result| outcome(result) == ADMIT).count();

    let core = Core::create(&server, eroding(0.999), json!({})).await;
    let in_turn = json!({"network": {"inline": eroding(0.999)}, "candidates": slices, "in_turn": true});
    assert_eq!(admitted(&items(&core.0.call("AdmitSlices", in_turn).await.unwrap()["results"])), 8);
    assert_eq!(admitted(&core.admit_all(&slices, json!({})).await), 1);

    // Nor does a restart, or the same network put in again, bring a new allowance.
    server.restart();
    let core = Core(Caller::new(&server));
    assert_eq!(admitted(&core.admit_all(&slices[1..], json!({})).await), 0);
    assert_eq!(core.replace(eroding(0.999), json!({})).await.unwrap()["replaced"], true);
    assert_eq!(admitted(&core.admit_all(&slices[1..], json!({})).await), 0);
    core.call("ReleaseSlice", json!({"slice_id": "s0"})).await.unwrap();
    assert_eq!(admitted(&core.admit_all(&slices[1..], json!({})).await), 1);
}

#[tokio::test]
async fn a_new_network_says_what_it_breaks_and_waits_to_be_confirmed() {
    let server = Server::start(&[]);
    let other_server = Server::start(&["--database", &server.database()]);
    let core = Core::create(&server, line(0.001), json!({})).await;
    let other = Core(Caller::new(&other_server));
    let first = other.admit("a", 5.0, json!({})).await;

    let preview = core.replace(line(0.05), json!({})).await.unwrap();
    assert!(preview["replaced"].is_null());
    assert_eq!(column(&preview["broken"], "id"), ["a/A>B"]);
    let figures = ["before", "after"].map(|when| preview["broken"][0][when]["value"].as_f64().unwrap());
    assert!((figures[0] - 0.001).abs() < 1e-12 && (figures[1] - 0.05).abs() < 1e-12, "{figures:?}");
    refusal(core.replace(line(0.05), json!({"confirm": true, "revision": 1})).await, Code::Aborted, "REVISION_CHANGED");
    assert!(core.replace(line(0.002), json!({"dry_run": true})).await.unwrap()["replaced"].is_null());

    // More traffic breaks promises too, and a slice cannot be carried to a network that lacks its end.
    let mut busier = line(0.001);
    busier["demands"][0]["rate"] = 6.into();
    assert_eq!(column(&core.replace(busier, json!({})).await.unwrap()["broken"], "id"), ["base", "a/A>B"]);
    let renamed: Value = serde_json::from_str(&line(0.001).to_string().replace("\"B\"", "\"C\"")).unwrap();
    let stranding = core.replace(renamed, json!({"confirm": true})).await.unwrap();
    assert_eq!((column(&stranding["stranded"], "id"), &stranding["replaced"]), (vec!["a".into()], &Value::Null));
    assert_eq!(core.changes().await, ["CREATED", "ADMITTED"]);

    // A network with no demands keeps the base traffic.
    let mut bare = line(0.05);
    bare["demands"] = json!([]);
    let confirmed = core.replace(bare, json!({"confirm": true, "revision": preview["revision"]})).await.unwrap();
    assert_eq!(confirmed["replaced"], true);
    let shown = other.call("GetLedger", json!({"include_slices": true, "include_network": true})).await.unwrap();
    assert_eq!(column(&shown["network"]["demands"], "id"), ["base", "a/A>B"]);
    assert_eq!(shown["slices"][0]["connections"][0]["verdict"], "PROMISE_MISSES");
    assert_eq!(other.admit("a", 5.0, json!({})).await, first);

    // The broken promise blocks no harmless sale, and the other server judges on the new network.
    assert_eq!(other.outcome("b", 1.0, json!({})).await, REFUSE);
    let modest = json!({"id": "b", "connections": [{"source": "A", "target": "B", "rate": 1, "availability": 0.9}]});
    assert_eq!(outcome(&other.admit_all(&[modest], json!({})).await[0]), ADMIT);
}

#[tokio::test]
async fn a_check_that_says_no_is_on_record_even_if_nothing_else_is() {
    let server = Server::start(&[]);
    let grid = Grid { side: 4, unavailability: 0.1, demands: 0, ..Grid::SMALL }.network();
    let core = Core::create(&server, grid, json!({"max_state_bytes": 2_000_000})).await;

    // After so many redraws a check is stricter than the screen, and so refuses the screen's best offer.
    let mut database = SqliteConnection::connect(&server.database()).await.unwrap();
    let body: Vec<u8> = sqlx::query_scalar("SELECT body FROM ledgers").fetch_one(&mut database).await.unwrap();
    let mut body = pb::Ledger { redraws: 4_000_000_000, ..pb::Ledger::decode(&*body).unwrap() }.encode_to_vec();
    let hash = blake3::hash(&body);
    body.extend([0xfa, 0x7f, 16].iter().chain(&hash.as_bytes()[..16]));
    sqlx::query("UPDATE ledgers SET body = $1").bind(body).execute(&mut database).await.unwrap();

    let mut redraws = 0;
    for target in 1..8 {
        let connection = json!({"source": "s0", "target": format!("s{target}"), "rate": 1, "availability": 1});
        let refused =
            core.admit_all(&[json!({"id": format!("to{target}"), "connections": [connection]})], json!({})).await;
        let offer = [refused[0]["admission"]["lowerAvailability"].clone()];
        assert_eq!(outcome(&core.admit_all(&offer, json!({"dry_run": true})).await[0]), ADMIT);
        let result = core.admit_all(&offer, json!({"all_or_nothing": true})).await.remove(0);
        if outcome(&result) == "DECISION_UNDECIDED" {
            redraws += 1;
            assert!(result["revision"].is_null() && !core.names().await.contains(&format!("to{target}")));
        }
    }
    assert!(redraws > 0);
    assert_eq!(core.changes().await.iter().filter(|change| *change == "REDRAWN").count(), redraws);
    let ledger = core.call("GetLedger", json!({})).await.unwrap();
    assert_eq!(ledger["ledger"]["redraws"], (4_000_000_000 + redraws).to_string());
}

#[tokio::test]
async fn a_watch_gives_the_history_and_then_each_change_until_the_ledger_is_deleted() {
    let server = Server::start(&[]);
    let core = Core::create(&server, line(0.001), json!({})).await;
    core.admit("a", 1.0, json!({})).await;
    let request = pb::WatchLedgerRequest { name: "ledgers/core".into(), after_revision: 1 };
    let mut news = LedgerServiceClient::new(server.channel()).watch_ledger(request).await.unwrap().into_inner();
    core.admit("b", 1.0, json!({"hold_seconds": 0.05})).await;
    for (revision, change) in (2..).zip([pb::LedgerChange::Admitted, pb::LedgerChange::Held, pb::LedgerChange::Lapsed])
    {
        let entry = news.message().await.unwrap().unwrap().entry.unwrap();
        assert_eq!((entry.revision, entry.change(), entry.time.is_some()), (revision, change, true));
    }
    core.call("DeleteLedger", json!({"force": true})).await.unwrap();
    refusal(news.message().await, Code::NotFound, "NOT_FOUND");
}

#[test]
fn over_http_a_read_only_token_can_only_read_and_dry_run() {
    let folder = tempfile::TempDir::new().unwrap();
    let tokens = folder.path().join("tokens");
    std::fs::write(&tokens, "read-only reader-0123456789abcdef\nread-write writer-0123456789abcdef\n").unwrap();
    let server = Server::start(&["--tokens", tokens.to_str().unwrap()]);
    let status = |who: &str, method: &str, request: &Value| {
        let service = if method == "AdmitSlices" { "Admission" } else { "Ledger" };
        let token = format!("Bearer {who}-0123456789abcdef");
        let headers = [("content-type", "application/json"), ("authorization", &token)];
        let path = format!("POST /crosscut.v1.{service}Service/{method}");
        http(server.address.unwrap(), &path, &headers, request.to_string().as_bytes()).0[9..12].to_owned()
    };
    let network = json!({"inline": line(0.001)});
    for (method, request, for_reader) in [
        ("CreateLedger", json!({"name": "core", "network": network}), "403"),
        ("AdmitSlices", json!({"ledger": "core", "candidates": [slice("a", 1.0)], "dry_run": true}), "200"),
        ("AdmitSlices", json!({"ledger": "core", "candidates": [slice("a", 1.0)], "hold_seconds": 3600}), "403"),
        ("ConfirmSlice", json!({"name": "core", "slice_id": "a"}), "403"),
        ("ReplaceLedgerNetwork", json!({"name": "core", "network": network, "dry_run": true}), "200"),
        ("ReplaceLedgerNetwork", json!({"name": "core", "network": network}), "403"),
        ("GetLedger", json!({"name": "core"}), "200"),
        ("ListLedgers", json!({}), "200"),
        ("ListLedgerSlices", json!({"name": "core"}), "200"),
        ("ListLedgerEntries", json!({"name": "core"}), "200"),
        ("ReleaseSlice", json!({"name": "core", "slice_id": "a"}), "403"),
        ("DeleteLedger", json!({"name": "core"}), "403"),
    ] {
        assert_eq!(
            [status("reader", method, &request), status("writer", method, &request)],
            [for_reader, "200"],
            "{method}"
        );
    }
}

#[tokio::test]
async fn what_does_not_go_with_a_ledger_is_refused_by_name_and_damage_is_noticed() {
    let mut server = Server::start(&[]);
    let core = Core::create(&server, line(0.001), json!({})).await;
    for (field, value) in [
        ("network", json!({"inline": line(0.001)})),
        ("failure_model", json!({"fibre_unavailability": 0})),
        ("options", json!({"max_utilisation": 0.5})),
        ("store", json!(true)),
        ("max_breach", json!(0.1)),
        ("hold_seconds", json!(0)),
        ("hold_seconds", json!("NaN")),
    ] {
        let answer = core.call("AdmitSlices", json!({"candidates": [slice("a", 1.0)], field: value})).await;
        assert!(refusal(answer, Code::InvalidArgument, "INVALID_INPUT").message().contains(field));
    }
    let held = json!({"network": {"inline": line(0.001)}, "candidates": [slice("a", 1.0)], "hold_seconds": 5});
    refusal(core.0.call("AdmitSlices", held).await, Code::InvalidArgument, "INVALID_INPUT");
    for name in ["", "a/b", "\0", &"n".repeat(64)] {
        let create = core.0.call("CreateLedger", json!({"name": name, "network": {"inline": line(0.001)}})).await;
        refusal(create, Code::InvalidArgument, "INVALID_INPUT");
        refusal(core.0.call("ReleaseSlice", json!({"name": name})).await, Code::NotFound, "NOT_FOUND");
    }
    let series = json!({"id": "series", "connections": [{"source": "A", "target": "B", "rates": [1, -2]}]});
    let idle = json!({"id": "idle", "connections": [{"source": "A", "target": "B"}]});
    for result in
        core.admit_all(&[idle, series, json!({"id": "empty"}), slice("\0", 1.0), slice("less", -1.0)], json!({})).await
    {
        assert_eq!(outcome(&result), "INVALID_INPUT");
    }
    assert_eq!(core.changes().await, ["CREATED"]);

    // A slice that has gone missing must not be sold again.
    core.admit("a", 8.0, json!({})).await;
    let mut database = SqliteConnection::connect(&server.database()).await.unwrap();
    sqlx::query("DELETE FROM ledger_slices").execute(&mut database).await.unwrap();
    server.restart();
    let answer = Core(Caller::new(&server)).call("AdmitSlices", json!({"candidates": [slice("b", 8.0)]})).await;
    refusal(answer, Code::DataLoss, "DATA_DAMAGED");
}

#[test]
fn the_command_line_keeps_a_ledger_in_a_file_and_takes_it_as_a_network() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let run = |command: &str| printed(&format!("{command} --database {}", path("sold.db")));
    let as_json = |command: &str| serde_json::from_str::<Value>(&run(&format!("{command} --json"))).unwrap();
    let mut network = line(0.001);
    network["physical"]["links"][0]["unavailability"].take();
    std::fs::write(path("line.json"), network.to_string()).unwrap();

    run(&format!("ledger create core {} -p 0.002 --max-utilisation 0.8 --target 0.99", path("line.json")));
    assert!(run("admit --ledger core --name a --from A --to B --rate 7").contains("refuse"));
    assert!(run("admit --ledger core --name a --from A --to B --rate 4 --hold 3600").contains("Held until"));
    run("ledger confirm core a");
    std::fs::write(path("table.csv"), "source,target,rate\nB,A,3\n").unwrap();
    assert!(run(&format!("admit --ledger core --slice {} --job", path("table.csv"))).contains("at revision 4"));

    // An IETF hub with its spoke is a connection each way.
    let policy = json!({"slo-policy": {"metric-bound": [{"metric-type": "one-way-bandwidth", "metric-unit": "Gbps", "bound": "1"}]}});
    let sdp = |node: &str, role: &str| {
        let criterion = json!({"index": 1, "target-connection-group-id": "g", "connection-group-sdp-role": role});
        json!({"id": node, "node-id": node, "service-match-criteria": {"match-criterion": [criterion]}})
    };
    let service = |id: &str, sdps: Value| {
        json!({"id": id, "service-slo-sle-policy": policy, "sdps": {"sdp": sdps},
               "connection-groups": {"connection-group": [{"id": "g", "connectivity-type": "hub-spoke"}]}})
    };
    let star = service("star", json!([sdp("A", "hub-role"), sdp("B", "spoke-role")]));
    let spokes = service("spokes", json!([sdp("A", "spoke-role"), sdp("B", "spoke-role")]));
    std::fs::write(path("ietf.json"), json!({"slice-service": [star, spokes]}).to_string()).unwrap();
    run(&format!("admit --ledger core --slice {}", path("ietf.json")));

    let shown = as_json(&format!("ledger show core --out {}", path("sold.json")));
    assert_eq!(column(&shown["slices"], "id"), ["a", "star", "table"]);
    let traffic = as_json("traffic ledgers/core");
    assert_eq!(traffic["demands"], as_json(&format!("traffic {} --max-utilisation 0.8", path("sold.json")))["demands"]);
    assert_eq!(column(&traffic["demands"], "verdict"), ["PROMISE_MEETS"; 5]);
    assert!(as_json("traffic ledgers/core --scale 1.2")["unavailability"]["value"].as_f64().unwrap() > 0.99);
    assert_eq!(items(&as_json("convert ledgers/core")["network"]["demands"]).len(), 5);

    run("ledger release core a");
    assert!(run(&format!("ledger replace core {}", path("line.json"))).starts_with("Replaced"));
    assert!(run("ledger history core").contains("released"));
    assert!(run("ledger show core").contains("table/") && run("ledger list --csv").contains("core"));
    run("ledger delete core --force");
    assert!(complaint("admit --ledger core --from A --to B --rate 1").contains("--server or --database"));
}
