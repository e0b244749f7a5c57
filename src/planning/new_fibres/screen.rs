//! Picks the candidates that are worth a reroute each, by the physical cuts that they would bridge.

use std::collections::HashMap;

use super::FibreCandidate;
use crate::compiled::Question;
use crate::engine::Control;
use crate::engine::cut_search::{CutSearch, weights_by_chance};
use crate::error::{Error, Result};
use crate::network::{FailureModel, Network, SiteId};
use crate::reliability::physical_bound;

/// How many of the likeliest physical cuts are looked at: the last number that is found within so many nanoseconds.
const CUTS: [usize; 2] = [20, 1_000];
const SEARCH_EFFORT: f64 = 5e9;
/// Of the candidates whose likeliest cut is the same, this many go ahead of all others. The rest are variants of those.
const FIRST_FOR_A_CUT: usize = 2;

/// The places of the candidates, the most promising first.
pub(super) fn by_promise(
    network: &Network,
    model: &FailureModel,
    candidates: &[(FibreCandidate, [SiteId; 2])],
    control: &Control,
) -> Result<Vec<usize>> {
    // By candidate: the chance of the cuts that it bridges, and the first of them.
    let mut bridged = vec![(0.0, None); candidates.len()];
    if let Some((physical, sites)) = physical_bound(network, &[]) {
        let Question { compiled, system, probabilities } = Question::new(&physical, model, &sites)?;
        let weights = weights_by_chance(&probabilities);
        let mut cuts = Vec::new();
        for wanted in CUTS {
            match CutSearch::new(&system, &weights, SEARCH_EFFORT, &control.with_share_of_time(0.5)).lightest(wanted) {
                Err(Error::TooLarge(_) | Error::OutOfTime) => break,
                found => cuts = found?,
            }
        }
        for (at, cut) in cuts.iter().enumerate() {
            control.check()?;
            let parts = system.parts(|risk| cut.contains(&risk)).into_labeling();
            let mut has_router = vec![false; parts.len()];
            sites.iter().for_each(|site| has_router[parts[site.0]] = true);
            // A site that is down takes its new fibre with it.
            let is_up = |site: SiteId| !compiled.risks.on_site(site).iter().any(|risk| cut.contains(risk));
            let chance: f64 = cut.iter().map(|&risk| probabilities[risk]).product();
            for (&(_, [a, b]), (sum, first)) in candidates.iter().zip(&mut bridged) {
                let (of_a, of_b) = (parts[a.0], parts[b.0]);
                if of_a != of_b && has_router[of_a] && has_router[of_b] && is_up(a) && is_up(b) {
                    (*sum, *first) = (*sum + chance, first.or(Some(at)));
                }
            }
        }
    }
    let length = |at: usize| candidates[at].0.fibre.length_km.unwrap_or(0.0);
    let mut order: Vec<usize> = (0..candidates.len()).collect();
    order.sort_by(|&a, &b| bridged[b].0.total_cmp(&bridged[a].0).then(length(a).total_cmp(&length(b))));
    let (mut seen, mut leading, mut others) = (HashMap::<usize, usize>::new(), Vec::new(), Vec::new());
    for at in order {
        let earlier = bridged[at].1.map(|cut| *seen.entry(cut).and_modify(|count| *count += 1).or_default());
        if earlier.is_some_and(|earlier| earlier < FIRST_FOR_A_CUT) { leading.push(at) } else { others.push(at) }
    }
    Ok([leading, others].concat())
}
