//! The circulant search against trying every set of jumps.

use crosscut::design::{self, Brief, Criterion, Design, Family, Goal, Parameters, Requirement, StressOptions, Target};
use crosscut::network::{Network, RouterId};
use crosscut::reliability::{Accuracy, count_cuts};
use crosscut::{Control, Error};

use crate::support::{assert_close, on_threads};
use crate::{facts, p};

/// Every connected circulant, equivalent ones included.
fn all_circulants(nodes: usize, degree: usize) -> Vec<Network> {
    let build = |set: usize| {
        let jumps = (1..=nodes / 2).filter(|jump| set >> (jump - 1) & 1 == 1).collect();
        design::generate(Family::Circulant, &Parameters { nodes: Some(nodes), degree: Some(degree), jumps }, None).ok()
    };
    (1..1 << (nodes / 2)).filter_map(build).collect()
}

/// The all-terminal and the worst pair's unreliability.
fn unreliabilities(network: &Network, chance: f64) -> [f64; 2] {
    let options = StressOptions { probabilities: vec![p(chance)], ..StressOptions::default() };
    let point = design::stress(network, &options, &Control::default()).unwrap().points.remove(0);
    [point.all_terminal, point.worst_pair.unwrap()].map(|found| found.unreliability.value)
}

fn brief(nodes: usize, requirement: Requirement, goal: Goal, chance: Option<f64>) -> Brief {
    let accuracy = Accuracy::new(0.05, 0.01, None).unwrap();
    Brief { nodes, requirement, goal, p: chance.map(p), runners_up: 2, accuracy }
}

fn run(brief: &Brief) -> Design {
    design::design(brief, &Control::default()).unwrap()
}

#[test]
fn each_figure_of_merit_finds_the_best_of_all_sets_of_jumps() {
    let sizes = [(2, 1), (6, 3), (9, 4), (10, 5), (12, 2), (12, 5), (14, 7), (15, 6), (16, 4), (18, 6)];
    for (nodes, degree) in sizes {
        let all = all_circulants(nodes, degree);
        let each: Vec<_> = all.iter().map(facts).collect();
        let best = |criterion| {
            let found = run(&brief(nodes, Requirement::Degree(degree), Goal::Merit(criterion), None));
            assert!(found.proved_optimal && found.searched <= all.len() as u64);
            (facts(&found.network), found.network)
        };
        let most_trees = each.iter().map(|found| found.spanning_trees.clone()).max().unwrap();
        assert_eq!(best(Criterion::SpanningTrees).0.spanning_trees, most_trees);
        assert_eq!(best(Criterion::Diameter).0.diameter, each.iter().map(|found| found.diameter).min().unwrap());
        assert_eq!(
            best(Criterion::MinCuts).0.min_cut_count,
            each.iter().map(|found| found.min_cut_count).min().unwrap()
        );
        if nodes <= 12 {
            let pair_cuts = |network: &Network| {
                let cuts = |far| count_cuts(network, &[RouterId(0), RouterId(far)], degree, &Control::default());
                (1..=nodes / 2).map(|far| cuts(far).unwrap().remove(degree)).max()
            };
            assert_eq!(pair_cuts(&best(Criterion::PairCuts).1), all.iter().map(pair_cuts).min().unwrap());
        }
    }
}

#[test]
fn the_best_circulant_of_14_nodes_and_degree_4_is_the_papers() {
    let found = run(&brief(14, Requirement::Degree(4), Goal::Merit(Criterion::SpanningTrees), None));
    assert_eq!((found.best.circulant.spanning_trees, found.best.circulant.diameter), (4_374_734_u32.into(), 3));
    assert!(found.runners_up.last().unwrap().circulant.spanning_trees < 4_374_734_u32.into());
    assert!(found.best.evaluation.reliability.exact && found.p == 0.9);
}

#[test]
fn equivalent_circulants_are_scored_once() {
    // The multipliers of 13 nodes turn the 15 pairs of jumps round a cycle of 6, in 3 orbits.
    let ranking = design::rank_circulants(13, 4, Criterion::SpanningTrees, 10, 0, &Control::default()).unwrap();
    assert_eq!((ranking.searched, ranking.best.len()), (3, 3));
}

#[test]
fn a_goal_at_p_finds_the_most_reliable_circulant_which_respects_the_bound() {
    for (nodes, degree, chance) in [(12, 4, 0.01), (12, 5, 0.6), (13, 6, 0.85), (10, 3, 0.3), (5, 4, 0.2), (2, 1, 0.4)]
    {
        let all: Vec<_> =
            all_circulants(nodes, degree).iter().map(|network| unreliabilities(network, chance)).collect();
        for (at, goal) in [Goal::AllTerminal, Goal::WorstPair].into_iter().enumerate() {
            let found = run(&brief(nodes, Requirement::Degree(degree), goal, Some(chance)));
            let least = all.iter().map(|each| each[at]).fold(1.0, f64::min);
            assert_close(found.best.evaluation.unreliability.value, least, 1e-10);
            assert!(found.proved_optimal && found.least_unreliability <= least * (1.0 + 1e-12));
            assert!(found.most_reliability >= found.best.evaluation.reliability.value * (1.0 - 1e-12));
        }
    }
}

#[test]
fn a_target_gets_the_lowest_degree_that_meets_it() {
    for (nodes, chance, most) in [(12, 0.01, 1e-8), (11, 0.01, 1e-8), (12, 0.7, 0.5), (10, 0.9, 0.999), (8, 0.1, 0.3)] {
        for (at, goal) in [Goal::AllTerminal, Goal::WorstPair].into_iter().enumerate() {
            let meets = |network: &Network| unreliabilities(network, chance)[at] <= most;
            let lowest = (2..nodes).find(|&degree| all_circulants(nodes, degree).iter().any(meets)).unwrap();
            for target in [Target::Unreliability(p(most)), Target::Reliability(p(1.0 - most))] {
                let found = run(&brief(nodes, Requirement::Target(target), goal, Some(chance)));
                assert_eq!((found.degree, found.proved_least_degree), (lowest, Some(true)));
                assert!(meets(&found.network));
            }
        }
    }
}

#[test]
fn a_target_that_a_ring_meets_exactly_gets_the_ring() {
    for (nodes, target) in [(4, Target::Reliability(p(0.9477))), (5, Target::Unreliability(p(0.08146)))] {
        assert_eq!(run(&brief(nodes, Requirement::Target(target), Goal::AllTerminal, Some(0.1))).degree, 2);
    }
}

#[test]
fn an_unreachable_target_says_what_the_complete_graph_achieves() {
    let asked = brief(14, Requirement::Target(Target::Reliability(p(0.1))), Goal::AllTerminal, Some(0.87));
    let Err(Error::Infeasible { constraint, message }) = design::design(&asked, &Control::default()) else { panic!() };
    let complete = 1.0 - unreliabilities(&crate::member(Family::Complete, 14, None), 0.87)[0];
    assert_eq!(constraint, "target_availability");
    assert!(message.contains("complete graph") && message.contains(&format!("{complete:.6e}")), "{message}");
}

#[test]
fn a_sampled_design_surely_meets_its_target_is_not_called_proved_and_ignores_threads() {
    let asked = brief(40, Requirement::Target(Target::Unreliability(p(1e-9))), Goal::AllTerminal, Some(0.01));
    let found = on_threads(1, || run(&asked));
    assert_eq!(found, on_threads(3, || run(&asked)));
    assert_eq!((found.degree, found.proved_least_degree, found.proved_optimal), (6, Some(true), false));
    assert!(found.best.evaluation.unreliability.upper <= 1e-9);
    assert!(found.best.evaluation.unreliability.lower >= found.least_unreliability);
}

#[test]
fn too_many_circulants_are_sampled_and_say_so() {
    let ranking = design::rank_circulants(100, 30, Criterion::SpanningTrees, 2, 1, &Control::default()).unwrap();
    assert!(!ranking.exhaustive && !ranking.proved_optimal && ranking.searched > 1000);
    assert!(ranking.best[0].spanning_trees >= ranking.best[1].spanning_trees && ranking.best[0].jumps.len() == 15);
}

#[test]
fn impossible_briefs_are_refused_by_field() {
    let trees = Goal::Merit(Criterion::SpanningTrees);
    for (asked, words) in [
        (brief(11, Requirement::Degree(3), trees, None), "degree: no graph has 11 nodes"),
        (brief(11, Requirement::Degree(usize::MAX), trees, None), "degree: each of 11"),
        (brief(0, Requirement::Degree(2), trees, None), "nodes: "),
        (brief(usize::MAX, Requirement::Degree(2), trees, None), "nodes is at most 400"),
        (brief(10, Requirement::Degree(4), Goal::AllTerminal, None), "fibre_unavailability: "),
        (brief(10, Requirement::Degree(4), trees, Some(1.0)), "fibre_unavailability: "),
    ] {
        let error = design::design(&asked, &Control::default()).unwrap_err().to_string();
        assert!(error.starts_with(words), "{error}");
    }
}
