//! Requests that are valid but heavy: networks that are large in different ways, and the rest of every call's request.
#![allow(dead_code, reason = "the tests and the load harness each use their own part")]

use serde_json::{Value, json};

/// Every network here has the sites `s0` to `s3` and the fibre `f0`.
pub struct Shape {
    pub name: &'static str,
    pub network: Value,
}

/// What a grid has besides its sites and fibres.
#[derive(Clone, Copy)]
pub struct Grid {
    pub side: usize,
    pub unavailability: f64,
    /// The length of its ids.
    pub id_bytes: usize,
    pub demands: usize,
    pub is_layered: bool,
}

impl Grid {
    pub const SMALL: Self = Self { side: 3, unavailability: 0.001, id_bytes: 0, demands: 6, is_layered: true };

    pub fn network(self) -> Value {
        let Self { side, unavailability, id_bytes, demands, is_layered } = self;
        let sites = side * side;
        let id =
            |kind: &str, at: usize| format!("{kind}{at:0>0$}", if at < 4 { 0 } else { id_bytes.saturating_sub(1) });
        let site = |at: usize| json!({"id": id("s", at), "longitude": 5.0 + 0.1 * (at % side) as f64, "latitude": 45.0 + 0.1 * (at / side) as f64});
        let across = (0..sites).filter(|at| at % side + 1 < side).map(|at| (at, at + 1));
        let ends: Vec<(usize, usize)> = across.chain((0..sites - side).map(|at| (at, at + side))).collect();

        let mut fibres = Vec::new();
        let mut links = Vec::new();
        for (at, &(a, b)) in ends.iter().enumerate() {
            let mut fibre = json!({"id": id("f", at), "a": id("s", a), "b": id("s", b)});
            let mut link = json!({"id": id("l", at), "a": id("s", a), "b": id("s", b), "route": [id("f", at)]});
            fibre["unavailability"] = unavailability.into();
            fibre["length_km"] = 12.into();
            let carrier = if is_layered { &mut link } else { &mut fibre };
            carrier["capacity"] = (10 + demands / 2).into();
            fibres.push(fibre);
            links.push(link);
        }
        let demand = |at: usize| {
            let source = at % sites;
            let target = (source + 1 + (7 * at + at / sites) % (sites - 1)) % sites;
            json!({"id": format!("d{at}"), "source": id("s", source), "target": id("s", target), "rate": 1, "availability": 0.9})
        };

        let mut network = json!({"physical": {"nodes": (0..sites).map(site).collect::<Value>(), "links": fibres}});
        network["demands"] = (0..demands).map(demand).collect();
        if is_layered {
            network["logical"] = json!({"links": links});
        }
        network
    }
}

/// The small grid, with one fibre that winds through many points, and many corridors along all of that.
pub fn corridors_on_one_fibre(corridors: usize, points: usize) -> Value {
    let mut network = Grid::SMALL.network();
    let point = |at: usize| json!({"longitude": 5.0 + 0.1 * at as f64 / points as f64, "latitude": 45.0 + 1e-4 * (at % 2) as f64});
    network["physical"]["links"][0]["geometry"] = (0..points).map(point).collect();
    let corridor = |at: usize| json!({"id": format!("c{at}"), "links": ["f0", "f1"], "unavailability": 1e-7, "stretch": {"to_km": 1000}});
    network["risk_groups"] = (0..corridors).map(corridor).collect();
    network
}

/// Events that each cover the whole of any network here.
pub fn wide_events(count: usize) -> Value {
    let circle = json!({"centre": {"longitude": 6, "latitude": 46}, "radius_km": 2000});
    (0..count)
        .map(|at| json!({"id": format!("e{at}"), "circles": [circle], "rate_per_year": 0.001, "mttr_hours": 24}))
        .collect()
}

/// A log in which two fibres fail together in each of some years, over and over.
fn tickets(count: usize) -> String {
    let row = |at: usize| format!("f0;f1,{}-03-{:02} 04:05,6\n", 2000 + at % 20, 1 + at % 27);
    format!("Fibre,Start,Hours\n{}", (0..100 * count).map(row).collect::<String>())
}

/// Works that each start a minute after the last, and overlap hundreds of others.
fn works(count: usize) -> String {
    let row = |at: usize| format!("f{},{},6\n", at % 4, 1_800_000_000 + 60 * at);
    format!("Fibre,Start,Hours\n{}", (0..10 * count).map(row).collect::<String>())
}

pub fn slices(count: usize) -> Value {
    let connection = json!({"source": "s0", "target": "s3", "rate": 1e-4, "availability": 0.5});
    (0..count).map(|at| json!({"id": format!("slice{at}"), "connections": [connection]})).collect()
}

/// Each is a megabyte or two as a request. `scale` multiplies that.
pub fn shapes(scale: usize) -> Vec<Shape> {
    let side = 20 * scale.isqrt();
    let shape = |name, grid: Grid| Shape { name, network: grid.network() };
    vec![
        shape("long ids", Grid { side, id_bytes: 256, demands: 400 * scale, ..Grid::SMALL }),
        shape("many demands", Grid { side: 5, demands: 30_000 * scale, ..Grid::SMALL }),
        shape("many fibres", Grid { side: 3 * side, is_layered: false, ..Grid::SMALL }),
        shape("frequent failures", Grid { side: 10, unavailability: 0.3, demands: 50, ..Grid::SMALL }),
        Shape { name: "many corridors", network: corridors_on_one_fibre(2000, 20_000 * scale) },
    ]
}

/// A call's request about a network. Its lists have `items` entries.
///
/// A new call must be added here, or the tests of the limits fail.
pub fn request(method: &str, network: &Value, items: usize) -> Value {
    let reference = json!({"inline": network});
    let about_network = |mut rest: Value| {
        rest["network"] = reference.clone();
        rest
    };
    let routers = ["s0", "s1", "s2", "s3"];
    let probabilities = vec![0.01; items.min(100)];
    let pair = json!({"links": [{"id": "l", "a": "s0", "b": "s1", "route": ["f0"]}]});
    match method {
        // Computations.
        "ImportNetwork" => json!({"content": base64(network.to_string().as_bytes())}),
        "EvaluateReliability"
        | "ListCuts"
        | "RankRisks"
        | "Route"
        | "Reroute"
        | "Protect"
        | "RankNewFibres"
        | "InspectTopology"
        | "EvaluateSlice"
        | "FindBestTree"
        | "MapSlice"
        | "EvaluateTraffic"
        | "FindHeadroom"
        | "TuneMetrics"
        | "FindCorridors"
        | "WriteMap" => about_network(json!({})),
        "EstimatePolynomial" | "EvaluateStress" => about_network(json!({"probabilities": probabilities})),
        "CompareRoutings" => json!({"first": reference, "second": reference, "probabilities": probabilities}),
        "WhatIf" => about_network(json!({"failed": [{"kind": "RISK_KIND_FIBRE", "id": "f0"}]})),
        "EvaluateContracts" => about_network(
            json!({"failure_model": {"mttr_hours": 12}, "fee": 1, "credits": [{"below": 0.999, "share": 0.1}]}),
        ),
        "Augment" => about_network(json!({"links": 2})),
        "EvaluateVlb" | "SizeVlb" | "MapVlb" => {
            let mut request = about_network(json!({"sites": routers, "sizing": {"tolerate": 1}}));
            request["network"]["inline"]["logical"] = Value::Null;
            request
        }
        "EvaluateSlices" => {
            let candidates: Value = (0..items).map(|at| json!({"id": at.to_string(), "logical": pair})).collect();
            about_network(json!({"candidates": candidates}))
        }
        "GenerateTopology" => json!({"family": "TOPOLOGY_FAMILY_HARARY", "nodes": 10 * items, "degree": 8}),
        "DesignTopology" => json!({"nodes": 10 + items, "degree": 4, "fibre_unavailability": 0.01}),
        "EvaluateDependence" => about_network(json!({"fibre_unavailability": 0.01, "correlation": 0.1})),
        "WriteReport" => about_network(json!({"radius_km": 5})),
        "SizeCapacity" => about_network(json!({"target_availability": 0.99, "module": 10})),
        "AdmitSlices" => about_network(json!({"candidates": slices(items), "in_turn": true, "skip_cache": true})),
        "FindDisasters" => about_network(json!({"radius_km": 5, "events": wide_events(items)})),
        "FitOutages" => about_network(json!({"outage_content": base64(tickets(items).as_bytes())})),
        "CheckCalendar" => about_network(json!({"calendar_content": [base64(works(items).as_bytes())]})),

        // Ways to run one.
        "Run" | "StartJob" => json!({"computation": {"evaluate_traffic": about_network(json!({}))}}),

        // Storing.
        "CreateTopology" => {
            json!({"topology": {"physical": network["physical"], "risk_groups": network["risk_groups"]}})
        }
        "CreateRouting" => {
            json!({"routing": {"topology_id": STORED, "logical": network.get("logical").unwrap_or(&pair)}})
        }
        "CreateTrafficMatrix" => json!({"traffic_matrix": {"demands": network["demands"]}}),
        "GetTopology"
        | "GetRouting"
        | "GetTrafficMatrix"
        | "GetJob"
        | "ListJobDemands"
        | "WatchJob"
        | "CancelJob"
        | "DeleteTopology"
        | "DeleteRouting"
        | "DeleteTrafficMatrix" => json!({"id": STORED}),
        "ListTopologies" | "ListRoutings" | "ListTrafficMatrices" | "ListJobs" | "ListLedgers" => json!({}),

        // Ledgers. One that is stored is of the small grid, and has the slice `slice0`.
        "CreateLedger" => about_network(json!({"name": "new"})),
        "ReplaceLedgerNetwork" => about_network(json!({"name": STORED, "confirm": true})),
        "GetLedger" => json!({"name": STORED, "include_slices": true, "include_network": true}),
        "ConfirmSlice" | "ReleaseSlice" => json!({"name": STORED, "slice_id": "slice0"}),
        "DeleteLedger" | "ListLedgerSlices" | "ListLedgerEntries" | "WatchLedger" => json!({"name": STORED}),
        _ => panic!("add {method} to `request` in {}", file!()),
    }
}

/// Stands for the id of something that has been stored from the same network.
pub const STORED: &str = "stored";

fn base64(bytes: &[u8]) -> String {
    use base64::Engine;
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
