//! A series, against the oracle in each of its slots.

use crosscut::Control;
use crosscut::engine::InstructionSet;
use crosscut::network::Demand;
use crosscut::traffic::{self, Cause};
use proptest::prelude::*;

use crate::cases::with_series;
use crate::oracle::{Plain, State};
use crate::probabilities::assert_exact;
use crate::support::recovery::build;
use crate::support::{assert_close, seeded};
use crate::{carrying_of_either_size, evaluate, options, two_fibres};

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_figure_is_the_mean_over_the_slots_and_a_load_is_that_of_its_busiest(seed: u64) {
        // Some have more slots than a batch has lanes.
        let slots = [2, 7, 65, 70][seed as usize % 4];
        let case = with_series(carrying_of_either_size(seed), slots, seed);
        let network = build(&case);
        let plain = Plain::new(&case);
        let risks = plain.network.risks.len();
        let given = if seed.is_multiple_of(3) { 1 << (seed as usize / 3 % risks) } else { 0 };
        let asked = options(|options| options.failed = plain.risks(&network, given));
        let found = evaluate(&network, &asked);
        let states = plain.all_states(given);
        assert_exact(found.unavailability, states.chance(|state| state.unserved.iter().any(Option::is_some)));
        let lost = states.mean(|state| plain.share_lost(state));
        assert_exact(found.unserved_share, lost);

        let in_slots = plain.in_each_slot();
        let present: Vec<State> = in_slots.iter().map(|plain| plain.state(given)).collect();
        for (at, demand) in found.demands.iter().enumerate() {
            for (part, cause) in [(demand.no_path, Cause::NoPath), (demand.congestion, Cause::Congestion), (demand.delay, Cause::Delay)] {
                assert_exact(part, states.chance(|state| state.unserved[at] == Some(cause)));
            }
            prop_assert_eq!(demand.unserved_now.is_some(), present.iter().any(|state| state.unserved[at].is_some()));
        }
        let with_one_more: Vec<State> =
            in_slots.iter().flat_map(|plain| (0..risks).map(move |risk| plain.state(given | 1 << risk))).collect();
        for (at, link) in found.links.iter().enumerate() {
            let busiest = |states: &[State], way: usize| states.iter().map(|state| state.loads[at][way]).fold(0.0, f64::max);
            assert_close(link.load_ab, busiest(&present, 0), 1e-12);
            assert_close(link.load_ba, busiest(&present, 1), 1e-12);
            let worst = [0, 1].map(|way| busiest(&present, way).max(busiest(&with_one_more, way)));
            assert_close(link.worst_load.unwrap(), worst[0].max(worst[1]), 1e-11);
            assert_exact(link.overload, states.chance(|state| state.overloaded[at]));
        }
        for cost in &found.risks {
            let saved = lost - states.mean_without(plain.bit_of(&network, cost.risk), |state| plain.share_lost(state));
            prop_assert!((cost.unserved_share.value - saved).abs() < 1e-12, "{:?} saves {}", cost, saved);
        }

        prop_assert_eq!(found.slots.len(), if case.1.traffic.links[0].capacity.is_some() { slots } else { 0 });
        for (slot, plain) in found.slots.iter().zip(&in_slots).take(7) {
            assert_exact(*slot, plain.all_states(given).chance(|state| state.unserved.contains(&Some(Cause::Congestion))));
        }
        for instructions in InstructionSet::available() {
            prop_assert_eq!(&traffic::evaluate(&network, &asked, &Control::default().with_instruction_set(instructions)).unwrap(), &found);
        }
    }
}

#[test]
fn a_few_busy_slots_among_thousands_are_all_found() {
    // Their peaks are in different slots, so only some of the sums are too much for one fibre.
    let slots = 5000;
    let demand = |id: &str, every: usize| {
        let mut demand = Demand::new(id, "s0".into(), "s1".into(), 0.0);
        demand.rates = (0..slots).map(|slot| if slot % every == 0 { 6.0 } else { 1.0 }).collect();
        demand
    };
    // This one fills the first blocks with slots in which the other direction is quiet.
    let mut back = Demand::new("back", "s1".into(), "s0".into(), 0.0);
    back.rates = (0..slots).map(|slot| if slot % 7 == 0 { 0.0 } else { 10.0 }).collect();
    let network = two_fibres(10.0, 1.0).with_demands(&[demand("a", 7), demand("b", 11), back]).unwrap();

    let found = evaluate(&network, &Default::default());
    let one_fibre_down = 0.01 * 0.98 + 0.02 * 0.99;
    assert_exact(found.demands[0].congestion, one_fibre_down * slots.div_ceil(77) as f64 / slots as f64);
    assert_exact(found.demands[2].congestion, 0.0);
    for (slot, &chance) in found.slots.iter().enumerate() {
        assert_exact(chance, if slot % 77 == 0 { one_fibre_down } else { 0.0 });
    }
}

#[test]
fn ideal_engineering_has_every_demand_at_its_peak() {
    let demand = |id: &str, rates: [f64; 2]| {
        let mut demand = Demand::new(id, "s0".into(), "s1".into(), 12.0);
        demand.rates = rates.into();
        demand
    };
    let network = two_fibres(10.0, 1.0).with_demands(&[demand("a", [12.0, 1.0]), demand("b", [1.0, 12.0])]).unwrap();
    let ideal = traffic::engineer(&network, &Default::default(), Default::default(), &Control::default()).unwrap();
    assert_close(ideal.lower, 1.2, 1e-6);
    assert_close(ideal.upper, 1.2, 1e-6);
}
