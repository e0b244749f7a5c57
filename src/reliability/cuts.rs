//! The small cuts of a network, and the likely ones.

use num_bigint::BigUint;

use super::small_cuts::count_within;
use crate::compiled::{Compiled, Question};
use crate::engine::cut_search::{CutSearch, min_cut_size, weights_by_chance};
use crate::engine::{Control, System};
use crate::error::{Error, Result, in_time};
use crate::network::{FailureModel, LinkId, Network, Risk, RouterId};

/// The largest size up to which cuts are counted.
pub const MAX_CUT_SIZE: usize = 200;
/// The most minimal cuts that are listed.
pub const MAX_LIKELY_CUTS: usize = 10_000;
/// The nanoseconds of counted work after which a search for cuts gives up.
pub(super) const MAX_EFFORT: f64 = 2e10;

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
    require_countable(max_size)?;
    count_system_cuts(&Compiled::fibres(network).system(terminals)?, max_size, control)
}

pub(super) fn require_countable(max_size: usize) -> Result<()> {
    if max_size > MAX_CUT_SIZE {
        return Err(Error::TooLarge(format!("max_size is at most {MAX_CUT_SIZE}: use `polynomial` for all sizes")));
    }
    Ok(())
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
    for effort in [MAX_EFFORT / 2e3, MAX_EFFORT / 50.0, MAX_EFFORT] {
        let counted = count_within(system, max_size, effort, control);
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
    let (compiled, system, probabilities) = match model {
        Some(model) => priced(network, model, terminals)?,
        None => unpriced(Compiled::fibres(network), terminals)?,
    };
    let weights = weights_of(&system, probabilities.as_deref(), count)?;
    let found = CutSearch::new(&system, &weights, MAX_EFFORT, control).lightest(count)?;
    let mut cuts = Vec::new();
    describe(&compiled, terminals, probabilities.as_deref(), &found, &mut cuts, control)?;
    Ok(cuts)
}

/// As [`likeliest_cuts`], but with no `model` a risk group, or a site with failure data, counts as one risk.
/// Under a time budget it gives the likeliest that it found, and says whether the search was finished.
pub(crate) fn list_cuts(
    network: &Network,
    model: Option<&FailureModel>,
    terminals: &[RouterId],
    count: usize,
    control: &Control,
) -> Result<(Vec<LikelyCut>, bool)> {
    let (compiled, system, probabilities) = match model {
        Some(model) => priced(network, model, terminals)?,
        None => unpriced(Compiled::all(network, &FailureModel::default())?, terminals)?,
    };
    let weights = weights_of(&system, probabilities.as_deref(), count)?;
    // The rest of the time is for saying what each cut does.
    let search_time = control.with_share_of_time(0.8);
    let search = CutSearch::new(&system, &weights, MAX_EFFORT, &search_time);
    let (found, is_finished) =
        if control.time_left().is_some() { search.lightest_so_far(count)? } else { (search.lightest(count)?, true) };
    let mut cuts = Vec::new();
    let has_all = in_time(describe(&compiled, terminals, probabilities.as_deref(), &found, &mut cuts, control))?;
    Ok((cuts, is_finished && has_all))
}

/// The risks, their system, and their probabilities if they have any.
type Listing<'a> = (Compiled<'a>, System, Option<Vec<f64>>);

fn priced<'a>(network: &'a Network, model: &FailureModel, terminals: &[RouterId]) -> Result<Listing<'a>> {
    let Question { compiled, system, probabilities } = Question::new(network, model, terminals)?;
    Ok((compiled, system, Some(probabilities)))
}

fn unpriced<'a>(compiled: Compiled<'a>, terminals: &[RouterId]) -> Result<Listing<'a>> {
    let system = compiled.system(terminals)?;
    Ok((compiled, system, None))
}

/// What each risk weighs in a search for `count` cuts.
fn weights_of(system: &System, probabilities: Option<&[f64]>, count: usize) -> Result<Vec<f64>> {
    if count > MAX_LIKELY_CUTS {
        return Err(Error::TooLarge(format!("at most {MAX_LIKELY_CUTS} cuts are listed")));
    }
    Ok(probabilities.map_or(vec![1.0; system.risks], weights_by_chance))
}

/// Adds each of `found` to `cuts`, with what it does.
fn describe(
    compiled: &Compiled,
    terminals: &[RouterId],
    probabilities: Option<&[f64]>,
    found: &[Vec<usize>],
    cuts: &mut Vec<LikelyCut>,
    control: &Control,
) -> Result<()> {
    let judge = compiled.judge();
    let (mut lease, mut bytes) = (control.memory().lease(0)?, 0);
    for cut in found {
        control.check()?;
        let state = judge(cut);
        let cut = LikelyCut {
            risks: cut.iter().map(|&risk| compiled.risks.list()[risk]).collect(),
            probability: probabilities.map(|p| cut.iter().map(|&risk| p[risk]).product()),
            dropped_links: state.dropped(),
            cut_off: compiled.terminals_cut_off(&state, terminals),
        };
        bytes += cut.bytes();
        lease.resize(bytes)?;
        cuts.push(cut);
    }
    Ok(())
}
