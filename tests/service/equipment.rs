//! Failing routers and the saved failure model, through every call that takes a failure model.

use prost_reflect::{MessageDescriptor, MethodDescriptor};
use serde_json::{Value, json};

use crate::any_call::{Caller, methods};
use crate::loads::{self, Grid};
use crate::server::Server;

const NEVER_FAIL: &str = "routers never fail by themselves";

fn has_failure_model(message: &MessageDescriptor) -> bool {
    message.get_field_by_name("failure_model").is_some()
}

/// A call's request with `model`, wherever it takes that. `None` if it takes none.
fn request_with(method: &MethodDescriptor, network: &Value, model: &Value) -> Option<Value> {
    let options = method.input().get_field_by_name("options").and_then(|field| field.kind().as_message().cloned());
    let is_in_options = options.as_ref().is_some_and(has_failure_model);
    // An import saves its model, and gives no figure.
    if (!is_in_options && !has_failure_model(&method.input())) || method.name() == "ImportNetwork" {
        return None;
    }
    let mut request = loads::request(method.name(), network, 1);
    let holder = if is_in_options { &mut request["options"] } else { &mut request };
    holder["failure_model"] = model.clone();
    if method.name() == "WriteReport" {
        request["time_budget_seconds"] = json!(600);
    }
    Some(request)
}

/// An answer without the networks in it, which keep a saved model, and without what tells of caches.
fn figures(mut answer: Value) -> Value {
    match &mut answer {
        Value::Object(fields) => {
            fields.retain(|name, _| !["network", "cached", "statesVisited"].contains(&name.as_str()));
            for value in fields.values_mut() {
                *value = figures(value.take());
            }
        }
        Value::Array(items) => *items = items.drain(..).map(figures).collect(),
        _ => {}
    }
    answer
}

fn without_words(mut answer: Value) -> Value {
    answer.as_object_mut().unwrap().retain(|name, _| name != "assumptions");
    answer
}

/// A square whose fibres have no failure data of their own.
fn square() -> Value {
    let mut network = Grid { side: 2, demands: 3, ..Grid::SMALL }.network();
    for fibre in network["physical"]["links"].as_array_mut().unwrap() {
        fibre.as_object_mut().unwrap().remove("unavailability");
    }
    network
}

#[tokio::test]
async fn every_call_with_a_failure_model_counts_routers_and_takes_the_saved_model_as_it_does_flags() {
    let server = Server::start(&[]);
    let caller = Caller::new(&server);
    let network = square();
    let by_rate = json!({"cuts_per_km_year": 0.01, "mttr_hours": 12});
    let uniform = json!({"fibre_unavailability": 0.001, "node_unavailability": 1e-6, "mttr_hours": 12});

    let mut calls = 0;
    // FitOutages only holds the failure data against a log, and gives no availability.
    for method in methods().into_iter().filter(|method| method.name() != "FitOutages") {
        let name = method.name();
        let ask = async |network: &Value, model: &Value| {
            let answer = caller.call(name, request_with(&method, network, model)?).await;
            Some(figures(answer.unwrap_or_else(|status| panic!("{name}: {status}"))))
        };
        for model in [&by_rate, &uniform] {
            let Some(plain) = ask(&network, model).await else { continue };
            calls += 1;
            let mut with_routers = model.clone();
            with_routers["router_unavailability"] = json!(0.06);
            let by_flags = ask(&network, &with_routers).await.unwrap();

            // The best tree is made of fibres alone, and says so.
            if name == "FindBestTree" {
                assert!(by_flags["assumptions"].to_string().contains("routers and logical links"));
            } else {
                assert!(plain["assumptions"].to_string().contains(NEVER_FAIL), "{name}: {plain}");
                assert_ne!(without_words(plain), without_words(by_flags.clone()), "{name}");
            }
            assert!(!by_flags.to_string().contains(NEVER_FAIL), "{name}");

            let mut keeping = network.clone();
            keeping["failure_model"] = with_routers;
            assert_eq!(ask(&keeping, &json!({})).await.unwrap(), by_flags, "{name}");
        }
    }
    assert!(calls >= 2 * 24, "{calls}");
}

fn value(estimate: &Value) -> f64 {
    estimate["value"].as_f64().unwrap_or(0.0)
}

#[track_caller]
fn assert_close(got: &Value, expected: f64) {
    assert!((value(got) - expected).abs() <= 1e-9 * expected, "{got} is not {expected:e}");
}

#[tokio::test]
async fn a_cached_cut_vector_never_answers_for_routers_that_fail() {
    let server = Server::start(&[]);
    let caller = Caller::new(&server);
    let mut network = square();
    for node in network["physical"]["nodes"].as_array_mut().unwrap() {
        *node = json!({"id": node["id"]});
    }
    let ask = async |id: &Value, model: Value| {
        caller
            .call("EvaluateReliability", json!({"network": {"routing_id": id}, "failure_model": model}))
            .await
            .unwrap()
    };

    // A ring of four is cut by any two fibres. The third answer comes at once.
    let p = 1e-9_f64;
    let of_fibres = 6.0 * p * p * (1.0 - p).powi(2) + 4.0 * p.powi(3);
    let plain = caller.store("Routing", &network).await;
    for turn in 0..3 {
        let answer = ask(&plain, json!({"fibre_unavailability": p})).await;
        assert_close(&answer["unreliability"], of_fibres);
        assert_eq!(answer["cached"] == true, turn > 0);
        assert_eq!(answer["assumptions"].as_array().unwrap().len(), 1);
        assert!(answer["routerDown"].is_null());
    }

    // The rest keeps its digits, though it is lost in those of the total.
    let all_up = 0.99_f64.powi(4);
    let answer = ask(&plain, json!({"fibre_unavailability": p, "router_unavailability": 0.01})).await;
    assert_close(&answer["unreliability"], 1.0 - all_up);
    assert_close(&answer["routerDown"], 1.0 - all_up);
    assert_close(&answer["cutWithRoutersUp"], all_up * of_fibres);

    for link in network["logical"]["links"].as_array_mut().unwrap() {
        link["unavailability"] = json!(0.5);
    }
    let with_ports = caller.store("Routing", &network).await;
    let polynomial = caller.call("EstimatePolynomial", json!({"network": {"routing_id": with_ports}})).await.unwrap();
    assert!(polynomial["assumptions"].to_string().contains("routers and logical links"));
    for _ in 0..2 {
        assert_close(&ask(&with_ports, json!({"fibre_unavailability": 0})).await["unreliability"], 11.0 / 16.0);
    }
}

#[tokio::test]
async fn a_router_is_told_from_the_site_of_its_name() {
    let server = Server::start(&[]);
    let caller = Caller::new(&server);
    let mut network = square();
    network["demands"] = json!([]);
    // This link passes the site s1, but not its router.
    network["logical"]["links"]
        .as_array_mut()
        .unwrap()
        .push(json!({"id": "by", "a": "s0", "b": "s3", "route": ["f0", "f3"]}));
    let fail = async |id: &str| {
        let model = json!({"fibre_unavailability": 0.01});
        caller
            .call("WhatIf", json!({"network": {"inline": network}, "failure_model": model, "failed": [{"id": id}]}))
            .await
    };

    let site = fail("s1").await.unwrap();
    assert_eq!(site["droppedLinks"], json!(["l0", "l3", "by"]));
    assert!(site["warnings"][0].as_str().unwrap().contains("router:s1"));

    let router = fail("router:s1").await.unwrap();
    assert_eq!(router["droppedLinks"], json!(["l0", "l3"]));
    assert_eq!((value(&router["routerDown"]), value(&router["cutWithRoutersUp"])), (1.0, 0.0));
    assert!(router["warnings"].is_null());

    for name in ["by", "link:by"] {
        assert_eq!(fail(name).await.unwrap()["droppedLinks"], json!(["by"]));
    }
    assert!(fail("router:by").await.unwrap_err().message().contains("router:by"));
}

#[tokio::test]
async fn a_slice_in_a_batch_brings_the_risk_groups_of_its_own_equipment() {
    let server = Server::start(&[]);
    let request = json!({
        "network": {"inline": square()},
        "options": {"failure_model": {"fibre_unavailability": 0, "router_unavailability": 0.5}},
        "candidates": [{
            "logical": {"links": [{"id": "l", "a": "s0", "b": "s1", "route": ["f0"]}]},
            "risk_groups": [{"id": "card", "logical_links": ["l"], "unavailability": 0.5}],
        }],
    });
    let answer = Caller::new(&server).call("EvaluateSlices", request).await.unwrap();
    assert_close(&answer["results"][0]["evaluation"]["unreliability"], 7.0 / 8.0);
}
