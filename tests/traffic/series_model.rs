//! Demands with a rate for each slot: what is checked, and the single matrices that are made of them.

use crosscut::network::{Demand, DemandSpec, MAX_SLOTS, Network, Timeline};
use crosscut::traffic::Changes;

use super::{assert_mentions, two_fibres};

fn demand(id: &str, rate: f64, rates: &[f64]) -> DemandSpec {
    let mut demand = Demand::new(id, "s0".into(), "s1".into(), rate);
    demand.rates = rates.to_vec();
    demand
}

fn carrying(demands: &[DemandSpec]) -> crosscut::Result<Network> {
    two_fibres(10.0, 1.0).with_demands(demands)
}

#[test]
fn the_rate_of_a_series_is_its_peak_and_its_slots_are_hours_from_a_monday() {
    let network = carrying(&[demand("flat", 2.0, &[]), demand("daily", 0.0, &[1.0, 7.0, 4.0])]).unwrap();
    assert_eq!(network.slots(), 3);
    assert_eq!([network.demands()[0].rate_in(2), network.demands()[1].rate], [2.0, 7.0]);
    let third = network.timeline().slot(2);
    // 1 January 1970 was a Thursday.
    assert_eq!(third.start_seconds % (7 * 86_400), 4 * 86_400 + 7200);
    assert_eq!(third.hours, 1.0);

    let timed = network.with_timeline(Some(Timeline::new(600, 900))).unwrap();
    assert_eq!(timed.timeline().slot(2).start_seconds, 2400);
    assert_eq!(timed.physical_layer().slots(), 1);
}

#[test]
fn rates_that_do_not_fit_are_refused_by_name() {
    let refusal = |demands: &[DemandSpec]| carrying(demands).unwrap_err().to_string();
    let short = [demand("long", 0.0, &[1.0, 2.0]), demand("short", 0.0, &[1.0])];
    assert_mentions(&refusal(&short), &["demands[1].rates", "short", "long"]);
    assert_mentions(&refusal(&[demand("mean", 1.5, &[1.0, 2.0])]), &["mean", "leave rate out"]);
    assert_mentions(&refusal(&[demand("odd", 0.0, &[1.0, f64::NAN])]), &["odd", "rates[1]"]);
    assert_mentions(&refusal(&[demand("endless", 0.0, &vec![1.0; MAX_SLOTS + 1])]), &["slots"]);
    let timeless = two_fibres(10.0, 1.0).with_timeline(Some(Timeline::default()));
    assert_mentions(&timeless.unwrap_err().to_string(), &["timeline", "no demand has rates"]);
}

#[test]
fn a_percentile_is_by_nearest_rank_and_a_scale_applies_to_every_slot() {
    let rates: Vec<f64> = (1..=1000).rev().map(f64::from).collect();
    let network = carrying(&[demand("d", 0.0, &rates)]).unwrap();
    let mut changes = Changes::default();
    changes.scale = Some(2.0);
    assert_eq!(changes.apply(&network).unwrap().demands()[0].rates[1], 1998.0);
    for (percentile, rate) in [(Some(95.0), 1900.0), (Some(99.9), 1998.0), (Some(1.01), 22.0), (None, 2000.0)] {
        changes.percentile = percentile;
        changes.peak = percentile.is_none();
        let single = changes.apply(&network).unwrap();
        assert!(!single.has_series());
        assert_eq!(single.demands()[0].rate, rate);
    }
}
