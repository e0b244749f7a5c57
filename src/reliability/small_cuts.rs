//! The start of a cut vector, counted exactly one size at a time for as long as effort and time allow.

use num_bigint::BigUint;

use super::Effort;
use crate::engine::cut_search::{CutSearch, MAX_CUTS};
use crate::engine::kernel::Kernel;
use crate::engine::reduce::Reduced;
use crate::engine::subsets::AllSubsets;
use crate::engine::sweep::Sweep;
use crate::engine::{Control, System, Task, binomial, supersets};
use crate::error::{Error, Result, or_if_too_large, unless_stopped};

/// The nanoseconds of counted work for a size that an answer turns on, and for one that only narrows it.
pub(super) const NEEDED_EFFORT: f64 = 1e9;
pub(super) const OPTIONAL_EFFORT: f64 = 3e7;
/// Enumeration has no surprises and uses every core, so it may cost this many times the effort of a search.
const ENUMERATION_ALLOWANCE: f64 = 10.0;

/// N_0 and as many more counts as have been reached.
pub(super) struct SmallCuts<'a> {
    system: &'a System,
    pub counts: Vec<BigUint>,
}

impl<'a> SmallCuts<'a> {
    /// With N_0 and N_1, which take no time to speak of.
    pub fn new(system: &'a System, control: &Control) -> Self {
        let is_cut = system.is_cut(|_| false);
        let singles = Kernel::new(system, control.instruction_set()).critical_risks().len();
        Self { system, counts: vec![u8::from(is_cut).into(), singles.into()] }
    }

    /// The min cut, if the counts reach it.
    pub fn min_cut(&self) -> Option<usize> {
        self.counts.iter().position(|count| *count != BigUint::ZERO)
    }

    /// Counts the next size, and says whether that was within `effort` and the time budget.
    pub fn deepen(&mut self, effort: f64, control: &Control) -> Result<bool> {
        let counted = unless_stopped(count_within(self.system, self.counts.len(), effort, control))?;
        Ok(counted.map(|counts| self.counts = counts).is_some())
    }
}

/// N_0 to N_`max_size` by enumeration, branching or the sweep, if one takes about `effort` nanoseconds or less.
pub(super) fn count_within(system: &System, max_size: usize, effort: f64, control: &Control) -> Result<Vec<BigUint>> {
    control.check()?;
    let sizes = 0..=max_size.min(system.risks);
    let enumeration: f64 = sizes.clone().map(|size| AllSubsets::cost_of(system, size)).sum();
    let enumerate = || {
        let count = |size| Ok(BigUint::from(AllSubsets::new(system, size).run(control)?[0]));
        (0..=max_size).map(|size| if sizes.contains(&size) { count(size) } else { Ok(BigUint::ZERO) }).collect()
    };
    if enumeration <= effort.min(OPTIONAL_EFFORT) {
        return enumerate();
    }
    let reduced = Reduced::new(system, control.instruction_set());
    if reduced.constant() == Some(true) {
        return Ok(binomial::row(system.risks, max_size));
    }
    let search_effort = effort.min(enumeration / ENUMERATION_ALLOWANCE);
    or_if_too_large(branch(&reduced, system.risks, max_size, search_effort, control), || {
        if enumeration <= ENUMERATION_ALLOWANCE * effort {
            return enumerate();
        }
        let effort = Effort(effort / 40.0 / Sweep::counting_overhead(system.risks, max_size));
        Ok(effort.sweep(&reduced, control)?.counts(&vec![1; system.risks], max_size, control)?.0)
    })
}

/// Counts the supersets of the minimal cuts. Those are sought among the groups of risks, which are far fewer on a real
/// map: a minimal cut of groups stands for each way of taking one risk from every group.
fn branch(reduced: &Reduced, risks: usize, max_size: usize, effort: f64, control: &Control) -> Result<Vec<BigUint>> {
    let ones = vec![1.0; reduced.system.risks];
    let of_groups = CutSearch::new(&reduced.system, &ones, effort, control).up_to(max_size as f64)?;
    let ways = |cut: &Vec<usize>| cut.iter().map(|&group| reduced.groups[group].len() as f64).product::<f64>();
    let bytes: f64 = of_groups.iter().map(|cut| ways(cut) * (48 + 8 * cut.len()) as f64).sum();
    // Making and sorting them takes a few nanoseconds a byte.
    if of_groups.iter().map(ways).sum::<f64>() > MAX_CUTS as f64 || 2.0 * bytes > effort {
        return Err(Error::TooLarge("there are too many minimal cuts that small".into()));
    }
    let _lease = control.memory().lease(bytes as usize)?;
    let mut minimal = Vec::new();
    for cut in &of_groups {
        for way in 0..ways(cut) as usize {
            control.check()?;
            let (mut chosen, mut rest) = (Vec::with_capacity(cut.len()), way);
            for group in cut.iter().map(|&group| &reduced.groups[group]) {
                chosen.push(group[rest % group.len()]);
                rest /= group.len();
            }
            chosen.sort_unstable();
            minimal.push(chosen);
        }
    }
    supersets::count(&minimal, risks, max_size, effort, control)
}
