//! The small cuts of a network, and the likely ones.

use num_bigint::BigUint;

use super::Effort;
use crate::compiled::{Compiled, Question};
use crate::engine::cut_search::{CutSearch, min_cut_size};
use crate::engine::reduce::Reduced;
use crate::engine::subsets::AllSubsets;
use crate::engine::sweep::Sweep;
use crate::engine::{Control, System, Task, supersets};
use crate::error::{Error, Result, or_if_too_large};
use crate::network::{FailureModel, LinkId, Network, Risk, RouterId};

/// The largest size up to which cuts are counted.
pub const MAX_CUT_SIZE: usize = 200;
/// The most minimal cuts that are listed.
pub const MAX_LIKELY_CUTS: usize = 10_000;
/// The nanoseconds of counted work after which a search for cuts gives up.
const MAX_EFFORT: f64 = 2e10;

/// What a risk that is always down weighs, so that the search still tries small cuts first.
const LEAST_WEIGHT: f64 = 1e-8;

/// A minimal cut: no risk in it can be spared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LikelyCut {
    /// Its risks.
    pub risks: Vec<Risk>,
    /// The probability that all of them are down, whatever the others do; absent without failure data.
    pub probability: Option<f64>,
    /// The logical links that it takes down.
    pub dropped_links: Vec<LinkId>,
    /// The terminals outside the largest part that it leaves.
    pub cut_off: Vec<RouterId>,
}

impl LikelyCut {
    /// What its lists take in memory.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.risks) + size_of_val(&*self.dropped_links) + size_of_val(&*self.cut_off)
    }
}

/// The min cross-layer cut: the fewest fibres whose failure parts `terminals` (none for all).
/// `None` if no fibres do.
pub fn min_cut(network: &Network, terminals: &[RouterId], control: &Control) -> Result<Option<usize>> {
    min_cut_size(&Compiled::fibres(network).system(terminals)?, MAX_EFFORT, control)
}

/// N_0 to N_`max_size` of the cut vector, exactly. Sizes past the number of fibres have count 0.
pub fn count_cuts(
    network: &Network,
    terminals: &[RouterId],
    max_size: usize,
    control: &Control,
) -> Result<Vec<BigUint>> {
    if max_size > MAX_CUT_SIZE {
        return Err(Error::TooLarge(format!("max_size is at most {MAX_CUT_SIZE}: use `polynomial` for all sizes")));
    }
    count_system_cuts(&Compiled::fibres(network).system(terminals)?, max_size, control)
}

/// The physical layer with the sites of `terminals` (none for all routers) as its terminals, or `None`
/// if they stand at one site or one is out of range. Its cuts are cuts of every routing, so its figures bound theirs.
pub fn physical_bound(network: &Network, terminals: &[RouterId]) -> Option<(Network, Vec<RouterId>)> {
    network.require_ids("terminals", terminals.iter().copied()).ok()?;
    let site = |router: &crate::network::Router| RouterId(router.site.0);
    let mut sites: Vec<RouterId> = match terminals {
        [] => network.routers().iter().map(site).collect(),
        chosen => chosen.iter().map(|&router| site(&network[router])).collect(),
    };
    sites.sort_unstable();
    sites.dedup();
    (sites.len() > 1).then(|| (network.physical_layer(), sites))
}

/// Tries enumeration, branching and the sweep with rising effort, until one finishes.
pub(crate) fn count_system_cuts(system: &System, max_size: usize, control: &Control) -> Result<Vec<BigUint>> {
    let sizes = 0..=max_size.min(system.risks);
    let enumeration: f64 = sizes.clone().map(|size| AllSubsets::cost_of(system, size)).sum();
    let ones = vec![1.0; system.risks];
    for effort in [MAX_EFFORT / 2e3, MAX_EFFORT / 50.0, MAX_EFFORT] {
        if enumeration <= 10.0 * effort {
            let count = |size| Ok(BigUint::from(AllSubsets::new(system, size).run(control)?[0]));
            return (0..=max_size)
                .map(|size| if sizes.contains(&size) { count(size) } else { Ok(BigUint::ZERO) })
                .collect();
        }
        let branched = CutSearch::new(system, &ones, effort, control)
            .up_to(max_size as f64)
            .and_then(|minimal| supersets::count(&minimal, system.risks, max_size, effort, control));
        let counted = or_if_too_large(branched, || {
            let reduced = Reduced::new(system, control.instruction_set());
            let effort = Effort(effort / 40.0 / Sweep::counting_overhead(system.risks, max_size));
            Ok(effort.sweep(&reduced, control)?.counts(&vec![1; system.risks], max_size, control)?.0)
        });
        if !matches!(counted, Err(Error::TooLarge(_))) {
            return counted;
        }
    }
    let advice = "ask for a smaller size, or use `polynomial` for estimates";
    Err(Error::TooLarge(format!("counting the cuts up to size {max_size} exactly is too much work: {advice}")))
}

/// The `count` most probable minimal cuts, over all kinds of risk. With no `model`, the smallest
/// minimal cuts of fibres.
pub fn likeliest_cuts(
    network: &Network,
    model: Option<&FailureModel>,
    terminals: &[RouterId],
    count: usize,
    control: &Control,
) -> Result<Vec<LikelyCut>> {
    match model {
        Some(model) => {
            let Question { compiled, system, probabilities } = Question::new(network, model, terminals)?;
            lightest_cuts(&compiled, &system, terminals, Some(&probabilities), count, control)
        }
        None => {
            let compiled = Compiled::fibres(network);
            lightest_cuts(&compiled, &compiled.system(terminals)?, terminals, None, count, control)
        }
    }
}

/// The `count` smallest minimal cuts, in which a risk group, or a site with failure data, counts as one risk.
pub(crate) fn smallest_cuts(
    network: &Network,
    terminals: &[RouterId],
    count: usize,
    control: &Control,
) -> Result<Vec<LikelyCut>> {
    let compiled = Compiled::all(network, &FailureModel::default())?;
    lightest_cuts(&compiled, &compiled.system(terminals)?, terminals, None, count, control)
}

fn lightest_cuts(
    compiled: &Compiled,
    system: &System,
    terminals: &[RouterId],
    probabilities: Option<&[f64]>,
    count: usize,
    control: &Control,
) -> Result<Vec<LikelyCut>> {
    if count > MAX_LIKELY_CUTS {
        return Err(Error::TooLarge(format!("at most {MAX_LIKELY_CUTS} cuts are listed")));
    }
    let weight = |p: &f64| (-p.ln()).max(LEAST_WEIGHT);
    let weights = probabilities.map_or(vec![1.0; system.risks], |p| p.iter().map(weight).collect());
    let judge = compiled.judge();
    let describe = |cut: Vec<usize>| {
        let state = judge(&cut);
        control.check().map(|()| LikelyCut {
            risks: cut.iter().map(|&risk| compiled.risks.list()[risk]).collect(),
            probability: probabilities.map(|p| cut.iter().map(|&risk| p[risk]).product()),
            dropped_links: state.dropped(),
            cut_off: compiled.terminals_cut_off(&state, terminals),
        })
    };
    let (mut cuts, mut lease, mut bytes) = (Vec::new(), control.memory().lease(0)?, 0);
    for cut in CutSearch::new(system, &weights, MAX_EFFORT, control).lightest(count)? {
        let cut: LikelyCut = describe(cut)?;
        bytes += cut.bytes();
        lease.resize(bytes)?;
        cuts.push(cut);
    }
    Ok(cuts)
}
