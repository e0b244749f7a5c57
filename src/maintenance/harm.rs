//! What it does to routers and demands that some risks are down.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::{Options, Window};
use crate::compiled::{Compiled, State};
use crate::engine::Control;
use crate::error::Result;
use crate::model::{Network, Risk, RiskSet, RouterId};
use crate::traffic::{self, Cause};

/// Routers that are cut off and demands that are unserved, each in rising order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Harm {
    /// The routers outside the largest part of the network.
    pub cut_off: Vec<RouterId>,
    /// The demands, by their positions.
    pub unserved: Vec<(usize, Cause)>,
}

impl Harm {
    /// Whether nothing is harmed.
    pub fn is_none(&self) -> bool {
        self.cut_off.is_empty() && self.unserved.is_empty()
    }

    /// What of it none of `others` has. A demand that loses its last path is harmed anew, though it was congested or
    /// late before.
    pub(super) fn without<'a>(&self, others: impl Iterator<Item = &'a Self>) -> Self {
        let mut rest = self.clone();
        for other in others {
            rest.cut_off.retain(|router| other.cut_off.binary_search(router).is_err());
            rest.unserved.retain(|&(demand, cause)| {
                let found = other.unserved.binary_search_by_key(&demand, |&(demand, _)| demand);
                !found.is_ok_and(|at| cause != Cause::NoPath || other.unserved[at].1 == Cause::NoPath)
            });
        }
        rest
    }
}

type StateOf = Box<dyn Fn(&[usize]) -> State>;

/// Judges each set of risks once, since works recur.
pub(super) struct Judge<'a> {
    compiled: Compiled<'a>,
    state_of: StateOf,
    /// Each risk's place in the compiled network's list.
    numbers: HashMap<Risk, usize>,
    options: &'a Options,
    control: &'a Control,
    known: HashMap<Vec<Risk>, Rc<Harm>>,
}

impl<'a> Judge<'a> {
    pub fn new(network: &'a Network, windows: &[Window], options: &'a Options, control: &'a Control) -> Result<Self> {
        let of_windows = || windows.iter().flat_map(|window| window.down.iter().chain(&window.unprotected)).copied();
        network.require_routes()?;
        network.require_ids("windows", of_windows())?;
        network.require_ids("failed", options.traffic.failed.iter().copied())?;
        network.require_ids("terminals", options.terminals.iter().copied())?;

        let risks = RiskSet::fibres_and(network, of_windows().chain(options.traffic.failed.iter().copied()))?;
        let numbers = risks.list().iter().copied().zip(0..).collect();
        let compiled = Compiled { network, risks: risks.into() };
        Ok(Self { state_of: Box::new(compiled.judge()), compiled, numbers, options, control, known: HashMap::new() })
    }

    /// The harm of each of `states`, which list their risks in rising order.
    pub fn harms(&mut self, states: Vec<Vec<Risk>>) -> Result<Vec<Rc<Harm>>> {
        let new: BTreeSet<&Vec<Risk>> = states.iter().filter(|state| !self.known.contains_key(*state)).collect();
        let new: Vec<Vec<Risk>> = new.into_iter().cloned().collect();

        let network = self.compiled.network;
        let outcomes = if new.is_empty() || network.demands().is_empty() {
            vec![traffic::Outcome::default(); new.len()]
        } else {
            traffic::outcomes(network, &self.options.traffic, &new, self.control)?
        };
        for (state, outcome) in new.into_iter().zip(outcomes) {
            self.control.check()?;
            let harm = Harm { cut_off: self.cut_off(&state), unserved: outcome.unserved };
            self.known.insert(state, Rc::new(harm));
        }
        Ok(states.iter().map(|state| self.known[state].clone()).collect())
    }

    fn cut_off(&self, down: &[Risk]) -> Vec<RouterId> {
        let mut failed: Vec<usize> =
            down.iter().chain(&self.options.traffic.failed).map(|risk| self.numbers[risk]).collect();
        failed.sort_unstable();
        let state = (self.state_of)(&failed);
        if !self.options.terminals.is_empty() {
            return self.compiled.terminals_cut_off(&state, &self.options.terminals);
        }

        let stands =
            |&router: &RouterId| self.compiled.on_router(router).all(|risk| failed.binary_search(&risk).is_err());
        let standing: Vec<RouterId> = (0..self.compiled.network.routers.len()).map(RouterId).filter(stands).collect();
        self.compiled.terminals_cut_off(&state, &standing)
    }
}
