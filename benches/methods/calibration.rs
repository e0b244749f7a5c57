//! What the cost model in `src/cost/nanos.rs` predicts, beside what this machine takes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crosscut::Control;
use crosscut::design::{self, StressOptions};
use crosscut::engine::{Spreader, Work};
use crosscut::network::{Probability, SiteId};
use crosscut::reliability::{self, Accuracy, Engine, Options, PolynomialMethod, Structure, Variables};
use crosscut::traffic;
use crosscut::vlb::{self, Mesh, Sizing};

use crate::instances::{coronet, twelve_routers, uniform};
use crate::support::germany::{asking, germany50};
use crate::support::networks::{build, grid};
use crate::support::{pool, timed};

#[path = "../../src/cost/nanos.rs"]
#[allow(dead_code, reason = "most steps are predicted by the work itself")]
mod nanos;

#[derive(Default)]
struct Seconds {
    predicted: f64,
    measured: f64,
}

/// Does each enumeration and sampling here, and adds up the times by kind of task.
#[derive(Default)]
struct Stopwatch(Mutex<BTreeMap<String, Seconds>>);

impl Stopwatch {
    fn add(&self, kind: &str, predicted: f64, measured: f64) {
        let mut kinds = self.0.lock().unwrap();
        let seconds = kinds.entry(kind.into()).or_default();
        seconds.predicted += predicted;
        seconds.measured += measured;
    }
}

impl Spreader for Stopwatch {
    fn spread(&self, work: &Work, control: &Control) -> Option<crosscut::Result<Vec<u64>>> {
        let (tally, measured) = timed(|| work.tally(0..work.chunks(), control));
        // Work is written as an object whose one key is its kind.
        let written = serde_json::to_string(work).unwrap();
        self.add(written.split('"').nth(1).unwrap(), work.seconds(), measured);
        Some(tally)
    }
}

pub fn against_predictions() {
    let stopwatch = Arc::new(Stopwatch::default());
    let control = Control::default().with_spreader(stopwatch.clone());
    pool(1).install(|| {
        connectivity(&control);
        sweep(&stopwatch);
        stress_and_mesh(&control);
        traffic::evaluate(&germany50(), &asking(0.003, 1e-8), &control).unwrap();
    });

    println!("| Work, on one core | Predicted, ms | Measured, ms | Ratio |\n|---|---|---|---|");
    for (kind, Seconds { predicted, measured }) in &*stopwatch.0.lock().unwrap() {
        println!("| {kind} | {:.1} | {:.1} | {:.2} |", 1e3 * predicted, 1e3 * measured, measured / predicted);
    }
}

fn connectivity(control: &Control) {
    let structure = Structure::new(&twelve_routers(), &[], Variables::Fibres).unwrap();
    for method in [PolynomialMethod::Enumerate, PolynomialMethod::Mixed, PolynomialMethod::Absolute] {
        structure.polynomial(method, &Accuracy::default(), control).unwrap();
    }
    let accuracy = Accuracy::new(0.002, 0.01, None).unwrap();
    let sampled = Options { engine: Engine::Sample, accuracy, ..Options::default() };
    reliability::evaluate(&coronet(), &uniform(0.01), &sampled, control).unwrap();
}

fn sweep(stopwatch: &Stopwatch) {
    let square = build(&grid(12, 12));
    let exact = Options { engine: Engine::Exact, ..Options::default() };
    let (found, measured) = timed(|| reliability::evaluate(&square, &uniform(0.01), &exact, &Control::default()));
    stopwatch.add("Sweep", found.unwrap().states_visited as f64 * nanos::sweep::STATE * 1e-9, measured);
}

fn stress_and_mesh(control: &Control) {
    let options = StressOptions {
        probabilities: [0.5, 0.9].map(|p| Probability::new("p", p).unwrap()).into(),
        engine: Engine::Sample,
        accuracy: Accuracy::new(0.02, 0.01, None).unwrap(),
        ..StressOptions::default()
    };
    design::stress(&build(&grid(4, 4)), &options, control).unwrap();

    let sites: Vec<SiteId> = (0..14).map(|at| SiteId(5 * at)).collect();
    let mesh = Mesh::on_sites(&coronet(), &sites, control).unwrap();
    vlb::unavailability(&mesh, &uniform(0.05), &Sizing::Tolerate(12), &Accuracy::default(), control).unwrap();
}
