//! Chooses a level for each hop, at low cost, under which every demand keeps within its limit.
//!
//! From the top of every ladder it takes the step down that saves most for the slack that it uses, until none is left.
//! Then it tries whether going back up on one hop pays for going further down on others. A small problem is finished by
//! branch and bound.

use std::collections::BinaryHeap;

use super::ladders::Ladders;
use crate::engine::Control;
use crate::engine::graph::Ordered;
use crate::error::{Result, in_time};
use crate::traffic::survey::Tally;

/// A step is taken at once if it is at least this share as good as the next best seemed.
const NEARLY_BEST: f64 = 0.8;
/// The most steps that one exchange goes back up.
const MOST_RAISED: usize = 3;
/// Branch and bound is tried on up to this many hops with a choice, for about 20 ms of work.
const FEW_HOPS: usize = 24;
const BRANCHING_WORK: usize = 4_000_000;
/// What a step costs besides its victims, in the same unit.
const STEP_WORK: usize = 10;

/// What a tally is taken for, so that fresh samples are unlikely to show more.
#[derive(Clone, Copy)]
pub struct Caution {
    pub draws: f64,
    pub draw_weight: f64,
    /// The logarithm of one over the chance of being wrong.
    pub surprise: f64,
}

impl Caution {
    /// By Bernstein's inequality, as is the next.
    pub fn upper(self, tally: Tally) -> f64 {
        tally.seen + self.draw_weight * (f64::from(tally.hits) + self.margin(tally)).min(self.draws)
    }

    pub fn lower(self, tally: Tally) -> f64 {
        tally.seen + self.draw_weight * (f64::from(tally.hits) - self.margin(tally)).max(0.0)
    }

    fn margin(self, tally: Tally) -> f64 {
        (2.0 * self.surprise * f64::from(tally.hits)).sqrt() + self.surprise
    }
}

pub struct Search<'a> {
    ladders: &'a Ladders,
    /// By hop: the cost of a level.
    prices: &'a [f64],
    caution: Caution,
    /// By demand: the most for its cautious unavailability, and its downtime at the levels at hand.
    limits: &'a [f64],
    pub tallies: Vec<Tally>,
    /// By hop: the steps taken down.
    taken: Vec<usize>,
    /// By cell: the overloaded arcs that its demand crosses in its state.
    counts: Vec<u32>,
    /// By hop: a demand that last kept it from going down.
    blockers: Vec<Option<u32>>,
    /// The cautious unavailabilities of a step's demands before it.
    before: Vec<f64>,
    /// The victims that have been counted.
    work: usize,
    control: &'a Control,
}

impl<'a> Search<'a> {
    /// At the top of every ladder, where the demands have these `tallies`.
    pub fn new(
        (ladders, prices): (&'a Ladders, &'a [f64]),
        caution: Caution,
        limits: &'a [f64],
        tallies: Vec<Tally>,
        control: &'a Control,
    ) -> Self {
        let (taken, blockers) = (vec![0; prices.len()], vec![None; prices.len()]);
        let (counts, before) = (vec![0; ladders.cells], Vec::new());
        Self { ladders, prices, caution, limits, tallies, taken, counts, blockers, before, work: 0, control }
    }

    pub fn levels(&self) -> Vec<f64> {
        self.ladders.ladders.iter().zip(&self.taken).map(|(ladder, &taken)| ladder.levels[taken]).collect()
    }

    pub fn cost(&self) -> f64 {
        self.levels().iter().zip(self.prices).map(|(level, price)| level * price).sum()
    }

    /// Goes down until no hop can.
    pub fn descend(&mut self) -> Result<()> {
        self.descend_on((0..self.prices.len()).collect())
    }

    /// Makes exchanges while they pay, within about this much `work` and the time of `pace`. Ends where no hop can go down.
    pub fn improve(&mut self, work: usize, pace: &Control) -> Result<()> {
        let (end, mut has_paid) = (self.work + work, true);
        while has_paid {
            has_paid = false;
            for (raised, hop) in
                (1..=MOST_RAISED).flat_map(|raised| (0..self.prices.len()).map(move |hop| (raised, hop)))
            {
                if self.work < end && self.taken[hop] >= raised && in_time(pace.check())? {
                    has_paid |= self.exchange(hop, raised)?;
                }
            }
            self.descend()?;
        }
        Ok(())
    }

    /// Moves to these levels and descends from there, if they cost less and keep every limit.
    pub fn consider(&mut self, levels: &[f64]) -> Result<()> {
        let ladders = &self.ladders.ladders;
        let cost: f64 = levels.iter().zip(self.prices).map(|(level, price)| level * price).sum();
        if cost >= self.cost()
            || ladders.iter().zip(levels).any(|(ladder, &level)| level < ladder.levels[ladder.steps.len()])
        {
            return Ok(());
        }
        let steps =
            ladders.iter().zip(levels).map(|(ladder, &level)| ladder.levels.partition_point(|&own| own > level));
        let earlier = self.taken.clone();
        self.move_to(&steps.collect::<Vec<_>>());
        if (0..self.limits.len()).any(|demand| self.slack(demand) < 0.0) {
            self.move_to(&earlier);
        }
        self.descend()
    }

    /// Moves to the cheapest levels of all, if the problem is small. Says whether it was.
    pub fn finish_exactly(&mut self) -> Result<bool> {
        let ladders = &self.ladders.ladders;
        let mut hops: Vec<usize> = (0..ladders.len()).filter(|&hop| !ladders[hop].steps.is_empty()).collect();
        if hops.len() > FEW_HOPS {
            return Ok(false);
        }
        hops.sort_by(|&one, &other| self.most_saved(other).total_cmp(&self.most_saved(one)));
        let mut best = (self.cost(), self.taken.clone());
        self.move_to(&vec![0; ladders.len()]);
        let is_finished = self.branch(&hops, &mut best, self.work + BRANCHING_WORK);
        self.move_to(&best.1);
        self.descend().map(|()| is_finished)
    }

    /// Tries every level of `hops`, which are at their tops, and leaves them there.
    fn branch(&mut self, hops: &[usize], best: &mut (f64, Vec<usize>), end: usize) -> bool {
        let Some((&hop, rest)) = hops.split_first() else {
            if self.cost() < best.0 {
                *best = (self.cost(), self.taken.clone());
            }
            return true;
        };
        while self.step_down(hop).is_some() {}
        let mut is_finished = true;
        loop {
            self.work += self.taken.len();
            is_finished &= self.work < end;
            if is_finished && self.cost() - rest.iter().map(|&hop| self.most_saved(hop)).sum::<f64>() < best.0 {
                is_finished = self.branch(rest, best, end);
            }
            if self.taken[hop] == 0 {
                return is_finished;
            }
            self.up(hop);
        }
    }

    fn most_saved(&self, hop: usize) -> f64 {
        let ladder = &self.ladders.ladders[hop];
        self.prices[hop] * (ladder.levels[0] - ladder.levels[ladder.steps.len()])
    }

    fn descend_on(&mut self, hops: Vec<usize>) -> Result<()> {
        // A step mostly gets worse as others are taken, so only the one that seemed best is weighed again.
        let mut waiting: BinaryHeap<_> = hops.into_iter().map(|hop| (Ordered(f64::INFINITY), hop)).collect();
        while let Some((_, hop)) = waiting.pop() {
            self.control.check()?;
            let Some(worth) = self.step_down(hop) else { continue };
            if waiting.peek().is_some_and(|next| worth < NEARLY_BEST * next.0.0) {
                self.up(hop);
            }
            waiting.push((Ordered(worth), hop));
        }
        Ok(())
    }

    /// Goes back up on one hop, and down wherever that has made room. Says whether it paid, and undoes it if not.
    fn exchange(&mut self, hop: usize, raised: usize) -> Result<bool> {
        let (earlier, cost, blockers) = (self.taken.clone(), self.cost(), self.blockers.clone());
        let downtimes: Vec<_> = blockers.iter().map(|it| it.map(|demand| self.tallies[demand as usize])).collect();
        (0..raised).for_each(|_| self.up(hop));
        let is_relieved =
            |other: usize| blockers[other].map(|demand| self.tallies[demand as usize]) != downtimes[other];
        self.descend_on((0..earlier.len()).filter(|&other| other != hop && is_relieved(other)).collect())?;
        self.descend_on(vec![hop])?;
        self.work += earlier.len();
        let has_paid = self.cost() < cost * (1.0 - 1e-12);
        if !has_paid {
            self.move_to(&earlier);
            self.blockers = blockers;
        }
        Ok(has_paid)
    }

    /// Takes a hop's next step if every limit allows it, and says what it saves for the slack that it uses.
    fn step_down(&mut self, hop: usize) -> Option<f64> {
        let (ladder, at) = (&self.ladders.ladders[hop], self.taken[hop]);
        self.blockers[hop] = None;
        let demands = &ladder.steps.get(at)?.demands;
        let mut before = std::mem::take(&mut self.before);
        before.clear();
        before.extend(demands.iter().map(|&demand| self.slack(demand as usize)));
        self.down(hop);
        let (mut used, mut worst) = (0.0, (0.0, None));
        for (&demand, &before) in demands.iter().zip(&before) {
            let after = self.slack(demand as usize);
            if after < before && after < worst.0 {
                worst = (after, Some(demand));
            } else if after < before {
                used += (before - after) / (before + after);
            }
        }
        self.before = before;
        self.blockers[hop] = worst.1;
        if worst.1.is_some() {
            self.up(hop);
            return None;
        }
        let saved = self.prices[hop] * (ladder.levels[at] - ladder.levels[at + 1]);
        Some(if used > 0.0 { saved / used } else { f64::INFINITY })
    }

    fn slack(&self, demand: usize) -> f64 {
        self.limits[demand] - self.caution.upper(self.tallies[demand])
    }

    fn move_to(&mut self, taken: &[usize]) {
        for (hop, &wanted) in taken.iter().enumerate() {
            (wanted..self.taken[hop]).for_each(|_| self.up(hop));
            (self.taken[hop]..wanted).for_each(|_| self.down(hop));
        }
    }

    fn down(&mut self, hop: usize) {
        let ladder = &self.ladders.ladders[hop];
        for overload in &ladder.steps[self.taken[hop]].overloads {
            for victim in &ladder.victims[overload.victims.clone()] {
                self.counts[victim.cell as usize] += 1;
                if self.counts[victim.cell as usize] == 1 {
                    self.tallies[victim.demand as usize] += overload.tally;
                }
            }
            self.work += STEP_WORK + overload.victims.len();
        }
        self.taken[hop] += 1;
    }

    fn up(&mut self, hop: usize) {
        self.taken[hop] -= 1;
        let ladder = &self.ladders.ladders[hop];
        for overload in &ladder.steps[self.taken[hop]].overloads {
            for victim in &ladder.victims[overload.victims.clone()] {
                self.counts[victim.cell as usize] -= 1;
                if self.counts[victim.cell as usize] == 0 {
                    self.tallies[victim.demand as usize] -= overload.tally;
                }
            }
            self.work += STEP_WORK + overload.victims.len();
        }
    }
}
