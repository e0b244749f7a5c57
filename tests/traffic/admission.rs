//! Admission against the oracle.

use crosscut::Control;
use crosscut::network::{Demand, DemandSpec, Details, LinkSpec, LogicalSpec, Network, NetworkSpec, Rating};
use crosscut::traffic::{Admission, Admitter, Cause, Decision, Options, Verdict};
use proptest::prelude::*;

use crate::sizing::downtimes;
use crate::support::networks::{graph, grid};
use crate::support::recovery::build;
use crate::support::{assert_close, seeded};
use crate::{assert_mentions, carrying_perhaps_series, evaluate, loaded, options, two_fibres};

fn admitter(network: &Network) -> Admitter {
    Admitter::new(network, &Options::default(), 1 << 30, &Control::default()).unwrap()
}

fn judge(admitter: &Admitter, connections: &[DemandSpec]) -> Admission {
    admitter.judge(connections, &Control::default()).unwrap()
}

fn asking(from: &str, to: &str, rate: f64, availability: f64) -> DemandSpec {
    let mut demand = Demand::new("new", from.into(), to.into(), rate);
    demand.availability = Some(availability);
    demand
}

pub fn named(network: &Network, demand: &Demand) -> DemandSpec {
    let mut named =
        Demand::new(&demand.id, network[demand.source].id.clone(), network[demand.target].id.clone(), demand.rate);
    named.max_delay_ms = demand.max_delay_ms;
    named.availability = demand.availability;
    named.paths = demand.paths.iter().map(|path| path.iter().map(|&link| network[link].id.clone()).collect()).collect();
    named
}

proptest! {
    #![proptest_config(seeded(80))]

    /// The last demands of a random network come as two slices, and the first is added whatever was decided.
    #[test]
    fn figures_decisions_and_offers_agree_with_the_oracle_as_slices_build_on_each_other(seed: u64) {
        let mut case = carrying_perhaps_series(seed);
        for demand in case.1.traffic.demands.iter_mut().rev().take(4) {
            demand.rates.clear();
        }
        let all = downtimes(&case);
        for (at, demand) in case.1.traffic.demands.iter_mut().enumerate() {
            demand.other_targets.clear();
            let slack = [0.63, 0.97, 1.21, 1.57][(seed >> (2 * at)) as usize % 4];
            demand.availability = Some(1.0 - (all[at] * slack + 1e-4).min(0.499));
        }
        let later = case.1.traffic.demands.split_off(all.len().saturating_sub(4));
        let mut admitter = admitter(&build(&case));
        for slice in later.chunks(2) {
            let found = judge(&admitter, slice);
            let network = admitter.network().clone();
            let before = downtimes(&case);
            let first = before.len();
            let with = |connections: &[Demand]| {
                let mut next = case.clone();
                next.1.traffic.demands.extend(connections.iter().map(|demand| named(&network, demand)));
                let after = downtimes(&next);
                let misses = |&at: &usize| {
                    let allowed = 1.0 - next.1.traffic.demands[at].availability.unwrap();
                    after[at] > if at < first && before[at] > allowed { 1.01 * before[at] } else { allowed }
                };
                let missing: Vec<usize> = (0..after.len()).filter(misses).collect();
                (next, after, missing)
            };
            let (next, after, missing) = with(&found.connections.iter().map(|it| it.demand.clone()).collect::<Vec<_>>());
            prop_assert_eq!(found.decision, if missing.is_empty() { Decision::Admit } else { Decision::Refuse });
            let mut said: Vec<usize> = found.pushed.iter().map(|pushed| pushed.demand).collect();
            said.sort_unstable();
            said.extend((first..after.len()).filter(|at| found.connections[at - first].verdict == Verdict::Misses));
            prop_assert_eq!(said, missing);
            for (connection, &truth) in found.connections.iter().zip(&after[first..]) {
                assert_close(connection.unavailability.value, truth, 1e-10);
            }
            for pushed in &found.pushed {
                assert_close(pushed.before.value, before[pushed.demand], 1e-10);
                assert_close(pushed.after.value, after[pushed.demand], 1e-10);
            }
            prop_assert_eq!(found.binding.is_some(), found.decision == Decision::Refuse);
            for offer in found.lower_rate.iter().chain(&found.lower_availability) {
                prop_assert!(with(offer).2.is_empty());
                let again: Vec<DemandSpec> = offer.iter().map(|demand| named(&network, demand)).collect();
                prop_assert_eq!(judge(&admitter, &again).decision, Decision::Admit);
            }
            if let Some(mut higher) = found.lower_rate.clone() {
                for demand in &mut higher {
                    demand.rate *= 1.001;
                }
                prop_assert!(!with(&higher).2.is_empty());
            }
            admitter = admitter.with(&found, &Control::default()).unwrap();
            case = next;
            prop_assert_eq!(admitter.network(), &build(&case));
        }
    }
}

#[test]
fn a_refusal_names_the_link_the_failure_and_the_highest_rate() {
    let (spec, mut details) = two_fibres(10.0, 6.0).describe();
    details.traffic.demands[0].availability = Some(0.999);
    let admitter = admitter(&build(&(spec, details)));
    assert_eq!(judge(&admitter, &[asking("s0", "s1", 4.0, 0.999)]).decision, Decision::Admit);
    let found = judge(&admitter, &[asking("s0", "s1", 5.0, 0.9)]);
    assert_eq!((found.decision, found.pushed[0].demand), (Decision::Refuse, 0));
    let binding = found.binding.unwrap();
    assert_eq!(
        (&*binding.demand, binding.cause, binding.link.is_some(), binding.down.len()),
        ("d", Cause::Congestion, true, 1)
    );
    assert_eq!((found.lower_rate.unwrap()[0].rate, found.lower_availability), (4.0, None));
    // The other direction is empty, and only the fibres limit it.
    let found = judge(&admitter, &[asking("s1", "s0", 5.0, 0.99999)]);
    assert_eq!((found.binding.unwrap().cause, found.lower_rate), (Cause::NoPath, None));
    assert_close(1.0 - found.lower_availability.unwrap()[0].availability.unwrap(), 2e-4, 1e-4);
}

#[test]
fn a_backup_avoids_the_fibre_that_a_shorter_link_shares_with_the_primary() {
    // Both IP links from s0 to s1 ride on the first fibre. The IGP's link, of metric 1, has no room.
    let (mut spec, _) = loaded(graph(3, &[(0, 1), (0, 2), (2, 1)]), 0.001, 0.0);
    let link = |id: &str, a: &str, b: &str, fibre: usize| LinkSpec {
        route: vec![spec.fibres[fibre].id.clone()],
        ..LinkSpec::between(id, a, b)
    };
    let links = vec![
        link("full", "s0", "s1", 0),
        link("one", "s0", "s1", 0),
        link("twin", "s0", "s1", 0),
        link("out", "s0", "s2", 1),
        link("in", "s2", "s1", 2),
    ];
    spec.logical = Some(LogicalSpec { routers: Vec::new(), links });
    let mut details = Details::default();
    details.traffic.links =
        [(1.0, 1), (10.0, 5), (10.0, 5), (10.0, 5), (10.0, 5)].map(|it| Rating::new(Some(it.0), Some(it.1))).into();
    let network = build(&(spec, details));
    let found = judge(&admitter(&network), &[asking("s0", "s1", 5.0, 0.9999)]);
    let mut paths = named(&network, &found.connections[0].demand).paths;
    paths.sort_by_key(Vec::len);
    assert_eq!(
        (found.decision, paths.len(), &paths[1][..]),
        (Decision::Admit, 2, &["out".to_owned(), "in".to_owned()][..])
    );
    assert_close(found.connections[0].unavailability.value, 0.001 * (1.0 - 0.998 * 0.997), 1e-10);
}

#[test]
fn a_slice_with_no_target_may_not_congest_anyone_while_nothing_fails() {
    let admitter = admitter(&two_fibres(10.0, 6.0));
    let decide = |rate: f64| judge(&admitter, &[Demand::new("new", "s0".into(), "s1".into(), rate)]).decision;
    assert_eq!([decide(14.0), decide(14.1)], [Decision::Admit, Decision::Refuse]);
}

fn wide() -> (NetworkSpec, Details) {
    loaded(grid(4, 4), 0.001, 30.0)
}

#[test]
fn sampled_bounds_hold_a_finer_evaluation_and_too_few_states_leave_it_undecided() {
    let network = build(&wide());
    let slice = [asking("s5", "s10", 4.0, 0.5)];
    let found = judge(&admitter(&network), &slice).connections[0].unavailability;
    let mut with = wide();
    with.1.traffic.demands.extend(slice);
    let finer =
        evaluate(&build(&with), &options(|options| options.resolution = 5e-8)).demands.pop().unwrap().unavailability;
    assert!(
        !found.exact && found.upper - found.lower <= 2.5e-6 && found.lower <= finer.upper && finer.lower <= found.upper,
        "{found:?}"
    );

    let roomy = build(&loaded(grid(4, 4), 0.001, 1000.0));
    let few = Admitter::new(&roomy, &Options::default(), 0, &Control::default()).unwrap();
    let found = judge(&few, &[asking("s5", "s10", 0.0, 0.999_999)]);
    assert_eq!((few.states(), found.decision), (64, Decision::Undecided));
}

#[test]
fn a_slice_that_cannot_be_judged_is_refused_by_name() {
    let admitter = admitter(&two_fibres(10.0, 6.0));
    let refusal = |change: fn(&mut DemandSpec)| {
        let mut demand = asking("s0", "s1", 1.0, 0.9);
        change(&mut demand);
        admitter.judge(&[demand], &Control::default()).unwrap_err().to_string()
    };
    assert_mentions(&refusal(|it| it.target = "Atlantis".into()), &["connections[0].target", "Atlantis"]);
    assert_mentions(&refusal(|it| it.rate = -1.0), &["connections[0].rate"]);
    assert_mentions(&refusal(|it| it.id = "d".into()), &["already"]);
    assert_mentions(&refusal(|it| it.max_delay_ms = Some(5.0)), &["no length"]);
    assert_mentions(&refusal(|it| it.other_targets = vec!["s1".into()]), &["only one target"]);
    assert_mentions(&admitter.judge(&[], &Control::default()).unwrap_err().to_string(), &["no connections"]);
}
