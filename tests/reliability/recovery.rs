//! Backup routes, restoration and bundles, against the oracle.

use crosscut::network::{
    BackupRoute, Bundle, Details, FailureModel, FibreId, LinkId, LinkSpec, Network, NetworkSpec, Risk, RouterId, SiteId,
};
use crosscut::reliability::{self, Accuracy, Engine, Options, PolynomialMethod, Structure, Terminals, Variables};
use crosscut::{Control, Error, design, slice};
use proptest::prelude::*;

use crate::engines::named;
use crate::support::networks::{graph, layered, random, triangles};
use crate::support::oracle::{Named, Oracle};
use crate::support::recovery::{build, fibre_oracle_of, recovering, with_routes};
use crate::support::{assert_close, seeded};
use crate::{counts, polynomial_by, uniform};

/// A network, its oracle, and the terminals that the bits of `chosen` pick.
fn case(seed: u64, chosen: u8) -> (Network, Oracle, Vec<RouterId>) {
    let (spec, details) = recovering(seed);
    let mut oracle = Oracle::new(&spec).with_details(&spec, &details);
    let mut some: Vec<usize> = (0..oracle.routers.len()).filter(|at| chosen >> at & 1 == 1).collect();
    if some.len() > 1 {
        oracle.terminals.clone_from(&some)
    } else {
        some.clear()
    }
    (build(&(spec, details)), oracle, some.into_iter().map(RouterId).collect())
}

fn asking(terminals: &[RouterId], engine: Engine) -> Options {
    let terminals = if terminals.is_empty() { Terminals::All } else { Terminals::Among(terminals.into()) };
    Options { terminals, engine, accuracy: Accuracy::new(0.05, 1e-6, None).unwrap() }
}

fn bits(network: &Network, oracle: &Oracle, risks: &[Risk]) -> u128 {
    risks.iter().map(|&risk| 1 << oracle.risks.iter().position(|known| known.0 == named(network, risk)).unwrap()).sum()
}

fn dropped(oracle: &Oracle, state: u128) -> Vec<LinkId> {
    oracle.links_up(state).into_iter().zip(0..).filter(|link| !link.0).map(|link| LinkId(link.1)).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_engine_honours_all_kinds_of_recovery_at_once(seed: u64, chosen: u8) {
        let ((network, oracle, terminals), control) = (case(seed, chosen), Control::default());
        let truth = oracle.unreliability();
        let find = |engine| reliability::evaluate(&network, &Default::default(), &asking(&terminals, engine), &control).unwrap().unreliability;
        for engine in [Engine::Auto, Engine::Exact, Engine::Enumerate] {
            prop_assert!(find(engine).exact);
            assert_close(find(engine).value, truth, 1e-11);
        }
        let sampled = find(Engine::Sample);
        prop_assert!(sampled.lower <= truth * (1.0 + 1e-11) && truth <= sampled.upper * (1.0 + 1e-11) && sampled.is_within(0.05));
    }

    #[test]
    fn cut_vectors_and_smallest_trees_honour_recovery(seed: u64, chosen: u8) {
        let ((network, all_risks, terminals), control) = (case(seed, chosen), Control::default());
        let mut oracle = fibre_oracle_of(&network);
        oracle.terminals = all_risks.terminals;
        let (truth, structure) = (oracle.cut_vector(), Structure::new(&network, &terminals, Variables::Fibres).unwrap());
        for method in [PolynomialMethod::Sweep, PolynomialMethod::Enumerate] {
            prop_assert_eq!(counts(&structure.polynomial(method, &Accuracy::default(), &control).unwrap()), truth.clone());
        }
        let counted = reliability::count_cuts(&network, &terminals, 3, &control).unwrap();
        prop_assert_eq!(counted, truth[..4].iter().map(|&count| count.into()).collect::<Vec<_>>());
        prop_assert_eq!(reliability::min_cut(&network, &terminals, &control).unwrap(), truth.iter().position(|&count| count > 0));
        let most_down = oracle.states().filter(|&state| !oracle.is_cut(state)).map(u128::count_ones).max();
        let tree = reliability::smallest_tree(&network, &terminals, &control).unwrap();
        prop_assert_eq!(tree.map(|tree| tree.size), most_down.map(|down| network.fibres().len() - down as usize));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn cuts_and_importances_honour_recovery(seed: u64, chosen: u8) {
        let ((network, oracle, terminals), control, model) = (case(seed, chosen), Control::default(), FailureModel::default());
        let cuts = reliability::likeliest_cuts(&network, Some(&model), &terminals, 10_000, &control).unwrap();
        let mut found: Vec<u128> = cuts.iter().map(|cut| bits(&network, &oracle, &cut.risks)).collect();
        for (cut, &state) in cuts.iter().zip(&found) {
            prop_assert_eq!(&cut.dropped_links, &dropped(&oracle, state));
            let kept = oracle.terminals.iter().find(|&&router| !cut.cut_off.contains(&RouterId(router))).unwrap();
            let apart = oracle.terminals.iter().filter(|&&router| oracle.joined_to(*kept, state) >> router & 1 == 0);
            prop_assert_eq!(&cut.cut_off, &apart.copied().map(RouterId).collect::<Vec<_>>());
        }
        found.sort_unstable();
        prop_assert_eq!(found, oracle.minimal_cuts());
        for ranked in reliability::rank_risks(&network, &model, &asking(&terminals, Engine::Exact), &control).unwrap().risks.iter().take(3) {
            let truth = oracle.birnbaum(bits(&network, &oracle, &[ranked.risk]).trailing_zeros() as usize);
            prop_assert!((ranked.birnbaum.value - truth).abs() <= 1e-10 * truth + 1e-30);
        }
    }

    #[test]
    fn the_worst_pair_honours_recovery(seed: u64) {
        let (network, mut oracle, _) = case(seed, 0);
        let count = oracle.routers.len();
        let of_pair = |at: usize| {
            oracle.terminals = vec![at / count, at % count];
            oracle.unreliability()
        };
        let worst = (0..count * count).filter(|at| at / count < at % count).map(of_pair).fold(0.0, f64::max);
        let options = Options { terminals: Terminals::WorstPair, ..Options::default() };
        let found = reliability::evaluate(&network, &Default::default(), &options, &Control::default()).unwrap();
        assert_close(found.unreliability.value, worst, 1e-10);
    }

    #[test]
    fn what_if_says_which_links_switch_and_to_what(seed: u64, chosen: u8, fibre in 0_usize..5, site in 0_usize..8) {
        let ((network, usual, terminals), (spec, details)) = (case(seed, chosen), recovering(seed));
        let failed: Vec<Risk> = [Risk::Fibre(FibreId(fibre))].into_iter().chain((site < 3).then_some(Risk::Site(SiteId(site)))).collect();
        let mut risks = usual.risks;
        risks.extend((site < 3 && !spec.sites[site].failure.is_given()).then(|| (Named::Site(format!("s{site}")), 0.0)));
        let mut oracle = Oracle::with_risks(&spec, risks).with_details(&spec, &details);
        oracle.terminals = usual.terminals;
        let state = bits(&network, &oracle, &failed);
        let found = reliability::what_if(&network, &Default::default(), &failed, &asking(&terminals, Engine::Auto), &Control::default()).unwrap();
        assert_close(found.evaluation.unreliability.value, oracle.probability(|other| oracle.is_cut(other | state)), 1e-10);
        prop_assert_eq!(found.dropped_links, dropped(&oracle, state));
        let up = oracle.links_up(state);
        let switched = (0..up.len()).filter(|&link| up[link] && oracle.route_in_use(link, state) != Some(0));
        let expected: Vec<_> = switched.map(|link| (LinkId(link), oracle.route_in_use(link, state).map(|route| route - 1))).collect();
        prop_assert_eq!(found.switches.iter().map(|switch| (switch.link, switch.backup)).collect::<Vec<_>>(), expected);
        for switch in found.switches {
            let (a, b) = network.ends(&network[switch.link]);
            prop_assert_eq!(switch.route.iter().try_fold(a, |at, &fibre| network[fibre].far_end(at)), Some(b));
            prop_assert!(!switch.route.contains(&FibreId(fibre)));
        }
    }

    #[test]
    fn a_slice_survives_the_fibres_that_its_recovery_covers(seed: u64) {
        let network = build(&recovering(seed));
        let oracle = fibre_oracle_of(&network);
        let critical = (0..network.fibres().len()).filter(|fibre| oracle.is_cut(1 << fibre)).map(FibreId);
        prop_assert_eq!(slice::survival(&network, &Default::default()).unwrap().critical_fibres, critical.collect::<Vec<_>>());
    }

    #[test]
    fn the_routing_hash_ignores_order_and_tells_cut_vectors_apart(seed: u64) {
        let (spec, details) = recovering(seed);
        let of = |spec: &NetworkSpec, details: &Details| {
            let network = Network::with_details(spec, details).unwrap();
            (Structure::new(&network, &[], Variables::Fibres).unwrap().hash().to_owned(), fibre_oracle_of(&network).cut_vector())
        };
        let (own, mut reversed, mut turned) = (of(&spec, &details), spec.clone(), details.clone());
        let logical = reversed.logical.as_mut().unwrap();
        reversed.sites.reverse();
        reversed.fibres.reverse();
        logical.routers.reverse();
        logical.links.reverse();
        turned.links.reverse();
        prop_assert_eq!(&of(&reversed, &turned), &own);
        for strip in 0..4 {
            let mut less = details.clone();
            match strip {
                0 => less.bundles.clear(),
                1 => less.links.iter_mut().for_each(|link| link.restorable = false),
                2 => less.links.iter_mut().for_each(|link| link.backup_routes.clear()),
                _ => less.links.iter_mut().for_each(|link| link.return_route.clear()),
            }
            let other = of(&spec, &less);
            prop_assert!(other.1 == own.1 || other.0 != own.0);
        }
    }
}

#[test]
fn the_random_networks_have_every_kind_of_thing_together() {
    let has_all = |seed: u64| {
        let network = build(&recovering(seed));
        let links = || (0..network.links().len()).map(|link| network.recovery(LinkId(link)));
        let passes_twice = |link: &crosscut::network::Link| {
            let ends: std::collections::HashSet<_> =
                link.route.iter().flat_map(|&f| [network[f].a, network[f].b]).collect();
            !link.route.is_empty() && ends.len() <= link.route.len()
        };
        links().any(|link| link.restorable)
            && links().any(|link| !link.backup_routes.is_empty())
            && network.bundles().iter().any(|bundle| bundle.min_links > 1)
            && !network.groups().is_empty()
            && network.sites().iter().any(|site| site.failure.is_given())
            && network.links().iter().any(passes_twice)
    };
    assert!((0..200).filter(|&seed| has_all(seed)).count() >= 5);
}

#[test]
fn every_estimating_method_samples_on_two_layers_and_its_bounds_hold() {
    use PolynomialMethod::{Absolute, Adaptive, Mixed, MixedKruskalKatona, MixedSample};
    for seed in 0..4 {
        let spec = layered(seed, 14, 28, 7, 12);
        let details = if seed % 2 == 0 { Details::default() } else { with_routes(&mut random(seed), &spec) };
        let network = build(&(spec, details));
        let truth = polynomial_by(&network, PolynomialMethod::Enumerate, Accuracy::default());
        for method in [Mixed, MixedKruskalKatona, MixedSample, Absolute, Adaptive] {
            let found = polynomial_by(&network, method, Accuracy::new(0.1, 1e-4, Some(seed)).unwrap());
            let pairs = || found.coefficients().iter().zip(truth.coefficients());
            assert!(
                pairs().all(|(found, truth)| found.lower <= truth.value && truth.value <= found.upper),
                "{method:?}"
            );
            let sampled =
                pairs().filter(|(found, truth)| found.lower < found.upper && found.value != truth.value).count();
            assert!(sampled >= 3, "{method:?} sampled {sampled} sizes");
        }
    }
}

fn protected_triangle() -> (NetworkSpec, Details) {
    let mut details = Details::default();
    details.link_mut(1).backup_routes.push(BackupRoute::over(vec!["f7".into(), "f8".into()]));
    (triangles()[0].clone(), details)
}

#[test]
fn faults_in_recovery_are_named() {
    let refusal = |change: &dyn Fn(&mut Details)| {
        let (spec, mut details) = protected_triangle();
        change(&mut details);
        Network::with_details(&spec, &details).unwrap_err().to_string()
    };
    let bundle = |links: &[&str], needed| Bundle::new("lag", links.iter().map(ToString::to_string).collect(), needed);
    for (found, expected) in [
        (
            refusal(&|d| _ = d.links[1].backup_routes[0].fibres.pop()),
            "logical.links[1].backup_routes[0].fibres: logical link \"l1\" has a route that is no path",
        ),
        (refusal(&|d| d.links[1].backup_routes[0].fibres.clear()), "backup route with no fibres"),
        (refusal(&|d| d.links[1].backup_routes[0].fibres[0] = "f99".into()), "unknown fibre \"f99\""),
        (refusal(&|d| d.links[1].return_route = vec!["f7".into(), "f8".into()]), "a return route runs from b to a"),
        (refusal(&|d| d.bundles.push(bundle(&["l0", "l1"], 1))), "do not join the same two routers"),
        (refusal(&|d| d.bundles.push(bundle(&["l0", "l9"], 1))), "unknown logical link \"l9\""),
        (refusal(&|d| d.bundles.push(bundle(&["l0", "l0"], 2))), "is in bundle \"lag\" already"),
        (refusal(&|d| d.bundles.push(bundle(&["l0"], 2))), "logical.bundles[0].min_links"),
        (refusal(&|d| d.bundles.push(bundle(&["l0"], 0))), "logical.bundles[0].min_links"),
        (refusal(&|d| d.bundles.push(bundle(&[], 1))), "has no links"),
        (refusal(&|d| d.link_mut(7).restorable = true), "details of 8 links"),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_call_that_cannot_honour_recovery_refuses_by_name() {
    let (network, model, control) = (build(&protected_triangle()), uniform(0.01), Control::default());
    for error in [
        design::inspect(&network, &control).map(drop),
        design::stress(&network, &Default::default(), &control).map(drop),
        slice::base_tree_set(&network, &model, &control).map(drop),
        slice::best_tree(&network, &model, Default::default(), &control).map(drop),
        slice::propose_parallel_links(&network, &Default::default(), &control).map(drop),
        crosscut::planning::route(&network, crosscut::planning::RouteMethod::Survive, &Default::default(), &control)
            .map(drop),
    ] {
        assert!(
            error
                .unwrap_err()
                .to_string()
                .contains("logical.links[1].backup_routes: logical link \"l1\" has a backup route")
        );
    }
}

/// Two routers, with `members` links in one bundle spread over `fibres` parallel fibres.
fn bundle_over(members: usize, fibres: usize, needed: usize) -> Network {
    let link =
        |at| LinkSpec { route: vec![format!("f{}", at % fibres)], ..LinkSpec::between(format!("l{at}"), "s0", "s1") };
    let (mut spec, mut details) = (graph(2, &vec![(0, 1); fibres]), Details::default());
    spec.logical.get_or_insert_default().links = (0..members).map(link).collect();
    details.bundles.push(Bundle::new("lag", (0..members).map(|at| format!("l{at}")).collect(), needed));
    build(&(spec, details))
}

#[test]
fn a_large_bundle_on_few_routes_is_exact_and_one_on_too_many_is_refused() {
    let evaluate = |network| reliability::evaluate(&network, &uniform(0.1), &Options::default(), &Control::default());
    // Three of its four fibres must be up.
    assert_close(
        evaluate(bundle_over(64, 4, 33)).unwrap().reliability.value,
        0.9_f64.powi(4) + 0.4 * 0.9_f64.powi(3),
        1e-12,
    );
    assert!(matches!(evaluate(bundle_over(40, 40, 20)), Err(Error::TooLarge(why)) if why.contains("\"lag\"")));
}
