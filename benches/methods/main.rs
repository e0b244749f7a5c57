//! The engines and optimisers against baselines, as ratios measured in one run.
//!
//! `cargo bench --bench methods -- [SECTION...]`; docs/benchmarks.md describes the sections.

mod admission;
#[path = "../../tests/support/api.rs"]
mod api;
mod calibration;
mod calls;
mod contracts;
mod instances;
mod kernel;
mod maps;
mod planning;
mod recovery;
mod scalar;
mod scale;
#[path = "../../tests/support/server.rs"]
mod server;
mod sizing;
mod slices;
#[path = "../support/mod.rs"]
mod support;
mod traffic;
mod traffic_baseline;
mod vlb;

fn main() {
    let sections: [(&str, fn()); 27] = [
        ("enumeration", kernel::enumeration),
        ("sampling", kernel::sampling),
        ("graphillion", scale::against_graphillion),
        ("graphillion-routers", scale::routers_against_graphillion),
        ("counting", scale::counting),
        ("estimator", scale::estimator),
        ("recovery", recovery::against_monte_carlo),
        ("traffic-kernel", traffic::kernel),
        ("traffic-answer", traffic::answer),
        ("traffic-classes", traffic::classes),
        ("traffic-scale", traffic::scale),
        ("contracts", contracts::against_plain_simulation),
        ("contracts-rare", contracts::against_repyability),
        ("contracts-scale", contracts::scale),
        ("sizing-cost", sizing::against_rules),
        ("sizing-time", sizing::against_evaluation),
        ("admission", admission::cached),
        ("corridors", maps::corridors),
        ("disasters", maps::disasters),
        ("study", planning::study),
        ("programmes", planning::programmes),
        ("descent", planning::descent),
        ("large", planning::large),
        ("vlb", vlb::closed_form),
        ("slice-rate", calls::call_rate),
        ("slice-mapping", slices::mapping),
        ("calibration", calibration::against_predictions),
    ];
    for (name, section) in sections {
        if support::wanted(name) {
            section();
        }
    }
}
