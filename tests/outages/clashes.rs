//! Which works are dangerous, against trying every hour.

use std::collections::BTreeSet;

use crosscut::Control;
use crosscut::maintenance::{self, Harm, Options, Review, Window};
use crosscut::network::{FibreId, Network, Risk, RouterId};
use crosscut::traffic::{self, Cause};
use rand::RngExt;
use serde_json::json;

use crate::support::networks::random;
use crate::{network, ring_of, square};

fn fibre(at: usize) -> Risk {
    Risk::Fibre(FibreId(at))
}

fn window(hours: std::ops::Range<i64>, down: &[Risk]) -> Window {
    let mut window = Window::default();
    window.start = 3600 * hours.start;
    window.end = 3600 * hours.end;
    window.down = down.into();
    window
}

fn review(network: &Network, windows: &[Window]) -> Review {
    maintenance::review(network, windows, &Options::default(), &Control::default()).unwrap()
}

#[test]
fn two_sides_of_a_ring_clash_while_both_are_down_and_a_bystander_is_not_blamed() {
    let mut description = ring_of(&[10.0; 5]);
    description["physical"]["links"].as_array_mut().unwrap().push(json!({"id": "chord", "a": "s2", "b": "s4"}));
    let windows =
        [window(0..6, &[fibre(0)]), window(3..4, &[fibre(5)]), window(2..8, &[fibre(1)]), window(8..9, &[fibre(0)])];
    let review = review(&network(&description), &windows);
    let [clash] = &review.clashes[..] else { panic!("{review:?}") };
    assert_eq!([clash.start, clash.end], [2 * 3600, 6 * 3600]);
    assert_eq!(
        (&clash.windows[..], &clash.others[..], &clash.harm.cut_off[..]),
        (&[0, 2][..], &[1][..], &[RouterId(1)][..])
    );
    assert!(review.alone.iter().all(Harm::is_none));
}

#[test]
fn a_router_under_works_is_not_cut_off_but_its_neighbour_can_be() {
    let network = network(&square());
    let router = Risk::of_router(&network, RouterId(0));
    let review = review(&network, &[window(0..2, &[router]), window(1..3, &[fibre(1)])]);
    assert!(review.alone[0].is_none());
    assert_eq!(review.clashes[0].harm.cut_off, [RouterId(1)]);
}

#[test]
fn reduced_redundancy_takes_a_circuit_down_only_twice_over() {
    let mut unprotected = window(0..4, &[]);
    unprotected.unprotected = vec![fibre(0)];
    let mut windows = vec![window(0..4, &[fibre(1)]), unprotected.clone()];
    assert!(review(&network(&square()), &windows).clashes.is_empty());
    windows.push(unprotected);
    assert_eq!(review(&network(&square()), &windows).clashes[0].windows, [0, 1, 2]);
}

#[test]
fn what_is_down_throughout_is_told_once() {
    let mut options = Options::default();
    options.traffic.failed = vec![fibre(0), fibre(1)];
    let windows = [window(0..2, &[fibre(0)]), window(1..3, &[fibre(1)])];
    let review = maintenance::review(&network(&square()), &windows, &options, &Control::default()).unwrap();
    assert_eq!(review.already.cut_off, [RouterId(1)]);
    assert!(review.clashes.is_empty() && review.alone.iter().all(Harm::is_none));
}

#[test]
fn each_hour_is_in_a_clash_just_if_its_works_leave_a_demand_worse_off_than_each_does_alone() {
    const SITES: usize = 7;
    const HOURS: i64 = 30;
    let mut causes_seen = BTreeSet::new();
    for seed in 0..20 {
        let random = &mut random(seed);
        let mut description = ring_of(&[10.0; SITES]);
        let fibres = description["physical"]["links"].as_array_mut().unwrap();
        fibres.extend(
            (0..3).map(|at| json!({"id": format!("c{at}"), "a": format!("s{at}"), "b": format!("s{}", at + 3)})),
        );
        for fibre in fibres {
            fibre["capacity"] = random.random_range(3..9).into();
        }
        let demand = |at: usize| json!({"id": format!("d{at}"), "source": format!("s{at}"), "target": format!("s{}", (at + 2) % SITES), "rate": 2});
        description["demands"] = (0..SITES).map(demand).collect();
        let network = network(&description);
        let mut work = || {
            let start = random.random_range(0..HOURS - 6);
            window(start..start + random.random_range(1..7), &[fibre(random.random_range(0..SITES + 3))])
        };
        let windows: Vec<Window> = (0..14).map(|_| work()).collect();
        let review = review(&network, &windows);

        let unserved = |open: &[usize]| {
            let down = open.iter().flat_map(|&at| windows[at].down.clone()).collect();
            traffic::outcomes(&network, &Default::default(), &[down], &Control::default()).unwrap().remove(0).unserved
        };
        for moment in (0..HOURS).map(|hour| 3600 * hour) {
            let open: Vec<usize> =
                (0..windows.len()).filter(|&at| (windows[at].start..windows[at].end).contains(&moment)).collect();
            let known: Vec<_> = open.iter().flat_map(|&at| unserved(&[at])).chain(unserved(&[])).collect();
            let is_new =
                |harmed: &(usize, Cause)| !known.contains(harmed) && !known.contains(&(harmed.0, Cause::NoPath));
            let expected: Vec<_> = unserved(&open).into_iter().filter(is_new).collect();

            let clash = review.clashes.iter().find(|clash| (clash.start..clash.end).contains(&moment));
            assert_eq!(clash.map_or(&[][..], |clash| &clash.harm.unserved), expected, "seed {seed} at {moment}");
            if let Some(clash) = clash {
                let of_blamed: Vec<usize> = unserved(&clash.windows).into_iter().map(|(demand, _)| demand).collect();
                assert!(clash.windows.len() > 1 && expected.iter().all(|(demand, _)| of_blamed.contains(demand)));
            }
            causes_seen.extend(expected.into_iter().map(|(_, cause)| cause));
        }
    }
    assert_eq!(causes_seen, [Cause::NoPath, Cause::Congestion].into());
}
