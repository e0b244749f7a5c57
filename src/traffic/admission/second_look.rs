//! Judges further states for the demands that a survey is too coarse to clear.
//!
//! Only the failures that bear on those demands are drawn, and the states are not kept. A look is taken only if the
//! effort allows enough states to settle them, so a hopeless case costs next to nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Admitter, Binding, Pushed, own_bytes};
use crate::cost::nanos;
use crate::engine::Control;
use crate::engine::random::subseed;
use crate::engine::sampling::Goal;
use crate::error::Result;
use crate::model::Demand;
use crate::traffic::answer::allowed_downtime;
use crate::traffic::focus::Focus;
use crate::traffic::kernel::{Graph, Kernel};
use crate::traffic::model::Model;
use crate::traffic::paired::{judge_both, state_bytes};
use crate::traffic::survey::{Rarity, Selection, Shift};
use crate::traffic::{Cause, Verdict};

/// The first look goes by the survey's rough figures, and may show that a demand has less to spare than they said.
pub const LOOKS: u64 = 2;
/// A look aims to see harm this many times rarer than what a demand can spare, which leaves room for some hits.
const FINER: f64 = 4.0;
/// A look that is not this many times finer than the last would say little that is new.
const LEAST_GAIN: f64 = 2.0;
/// The states take at most one part in this many of the memory budget.
const MEMORY_PARTS: usize = 8;

/// A demand in doubt.
pub struct Doubt {
    demand: usize,
    /// About the further downtime that it can take.
    spare: f64,
    /// The same if its downtime is at the low end of its interval.
    spare_at_best: f64,
}

/// What the further states have shown.
#[derive(Default)]
pub struct Findings {
    /// By demand that was looked at.
    pub demands: BTreeMap<usize, Pushed>,
    /// For the first of them that is surely harmed too much.
    pub binding: Option<Binding>,
}

/// A slice on its paths, with what may still be spent on it.
pub struct SecondLook<'a> {
    pub base: &'a Admitter,
    pub connections: &'a [Demand],
    /// The chance that each interval of a look is wrong.
    pub delta: f64,
    /// In counted nanoseconds.
    pub effort: &'a mut f64,
    pub control: &'a Control,
}

impl Doubt {
    /// For a demand of the traffic that fares like this in a selection.
    pub fn new(base: &Admitter, demand: usize, shift: Shift, selection: &Selection) -> Self {
        let most = base.allowance(demand);
        let slight = base.options.accuracy.epsilon() * most.max(selection.value(shift.before));
        let after = selection.interval(shift.after);
        Self { demand, spare: slight.max(most - after.value), spare_at_best: slight.max(most - after.lower) }
    }
}

impl Admitter {
    /// The downtime that the target of a demand of the traffic allows.
    fn allowance(&self, demand: usize) -> f64 {
        allowed_downtime(&self.network.demands()[demand]).unwrap_or(1.0)
    }
}

impl SecondLook<'_> {
    /// Adds to `findings` as it goes, so that they stand if time or memory runs out.
    pub fn settle(&mut self, mut doubts: Vec<Doubt>, findings: &mut Findings) -> Result<()> {
        let Self { base, control, .. } = *self;
        let _lease = control.memory().lease(own_bytes(&base.network))?;
        let mut reached = base.survey().selection.unseen_bound();
        for look in 0..LOOKS {
            let Some(rarity) = self.rarity_for(&doubts, reached) else { break };

            // Choose the states.
            let network = base.network.with_trusted_demands([base.network.demands(), self.connections].concat());
            let whole = Model::of_checked(&network, &base.options)?;
            let watched: Vec<usize> = doubts.iter().map(|doubt| doubt.demand).collect();
            let focus = Focus::on(&whole, network.demands(), &watched, control)?;
            let after = focus.narrow(whole);
            let Some(selection) = self.select(&after, rarity, look)? else { break };
            reached = selection.unseen_bound();

            // Judge them without the slice and with it.
            let before = focus.narrow(Model::of_checked(&base.network, &base.options)?);
            let paired = judge_both(&before, &after, &selection, control)?;
            doubts.clear();
            for demand in watched {
                let shift = paired.shifts[demand];
                let verdict = shift.verdict(&selection, base.allowance(demand), base.options.accuracy.epsilon());
                findings.demands.insert(demand, base.pushed(demand, shift, verdict, &selection));
                if verdict == Verdict::Undecided {
                    doubts.push(Doubt::new(base, demand, shift, &selection));
                }
                if verdict == Verdict::Misses
                    && findings.binding.is_none()
                    && let Some(state) = paired.harmed_in[demand]
                {
                    findings.binding = Some(self.blame(&after, demand, &selection, state)?);
                }
            }
            if findings.binding.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// How rare a harm the next look has to rule out, when those so far rule out one of `reached`. There is none if they
    /// are fine enough: any doubt is then from a figure that is too near its limit.
    fn rarity_for(&self, doubts: &[Doubt], reached: f64) -> Option<Rarity> {
        let spare = doubts.iter().map(|doubt| doubt.spare).fold(f64::INFINITY, f64::min);
        let worth_a_look = reached / LEAST_GAIN;
        let mut rarity = Rarity { wanted: spare / FINER, needed: spare };
        // A caller who gives a time budget wants it used, even if the figures so far promise little.
        if self.control.time_left().is_some() {
            let at_best = doubts.iter().map(|doubt| doubt.spare_at_best).fold(worth_a_look, f64::min);
            rarity.needed = at_best.max(spare);
        }
        (rarity.wanted < worth_a_look).then_some(rarity)
    }

    /// Enough states for this rarity, if the effort allows. They are paid for.
    fn select(&mut self, model: &Model, rarity: Rarity, look: u64) -> Result<Option<Selection>> {
        let goal = self.base.options.accuracy.goal();
        let goal = Goal { seed: subseed(goal.seed, 1 + look), delta: self.delta, ..goal };
        // Each state is judged twice: without the slice and with it.
        let cost = 2.0 * model.state_cost() + nanos::likely::KEPT_STATE;
        let in_memory = self.control.memory().limit() / MEMORY_PARTS / state_bytes(model);
        let most = in_memory.min((*self.effort / cost) as usize);
        let selection = Selection::for_rare_events(model, goal, rarity, most, self.control)?;
        *self.effort -= selection.as_ref().map_or(0.0, |selection| cost * selection.len() as f64);
        Ok(selection)
    }

    /// Names the link on which the slice congests a demand in a state.
    fn blame(&self, after: &Model, position: usize, selection: &Selection, state: usize) -> Result<Binding> {
        let demand = &self.base.network.demands()[position];
        let mut kernel = Kernel::new(after, Arc::new(Graph::new(after, self.control)?), self.control)?;
        selection.load(&mut kernel, after, &[state]);
        kernel.judge_with_loads(1)?;
        Ok(Binding {
            demand: demand.id.clone(),
            cause: Cause::Congestion,
            link: kernel.bottleneck(position, after.grade_of(demand).class, 0).map(|hop| after.first_link(hop)),
            down: after.likeliest_risks(selection.down(state)),
        })
    }
}
