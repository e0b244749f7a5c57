//! The default method on a large map: how far to look, and for how long to search.

use super::optimiser::Optimise;
use super::{Objective, Options};
use crate::engine::Control;
use crate::engine::random::stream;
use crate::error::{Result, in_time};
use crate::network::FailureModel;
use crate::routing::{Layout, NearCuts, Parting, Reach, Scoring, Search, Weight};

/// The largest cuts that are counted.
const MAX_SIZE: usize = 6;
/// While no cut is in sight, the least chance that is weighed falls by this factor, down to where products underflow.
const BLIND_STEP: f64 = 1e-3;
const LEAST_CHANCE: f64 = 1e-250;
/// Cuts and gains count down to this share of the unreliability for each link. On real maps of 1,300 and 5,000 fibres, half
/// of it gains under 0.5% more. Moves that only break ties must gain more, since they are not what was asked for.
const RESOLUTION: f64 = 2e-3;
const ROUGH_RESOLUTION: f64 = 2e-2;
/// The heaviest cuts whose lightpaths may go anywhere in a descent, and the share of the score from which a kick may.
const FAR_CUTS: usize = 20;
const HEAVY_SHARE: f64 = 0.05;
/// The nanoseconds of kicks for each fibre of the map, and for the smallest. On those maps, three times as much gains under 0.1%.
const EFFORT_PER_FIBRE: f64 = 1e5;
const LEAST_EFFORT: f64 = 1e8;
/// Exchanges may take this many times that. With few moves allowed, the rest of the search is short.
const EXCHANGE_EFFORTS: f64 = 3.0;
/// The random streams 0 and 1 are those of the kicks.
const EXCHANGE_STREAM: u64 = 2;
/// A round has a kick for each costly lightpath, and at least this many. Kicks end after so many rounds that each gain less
/// than this share of the score.
const FEWEST_KICKS: usize = 30;
const IDLE_ROUNDS: usize = 4;
const LEAST_PROGRESS: f64 = 1e-4;

pub(super) struct NearOptimiser<'a> {
    search: Search<'a, NearCuts>,
    options: &'a Options,
    sight: Sight,
}

/// Which cuts are weighed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sight {
    /// Those of up to so many fibres.
    Size(usize),
    /// Those with at least this chance.
    Chance(f64),
}

impl Sight {
    /// A scorer that sees next to nothing yet. With no `model` it counts cuts.
    pub fn first(layout: &Layout, model: Option<&FailureModel>, control: &Control) -> Result<(NearCuts, Self)> {
        Ok(match model {
            Some(model) => (NearCuts::under(layout, model, control)?, Self::Chance(1.0)),
            None => (NearCuts::counting(layout, control)?, Self::Size(1)),
        })
    }

    /// Looks further until the cuts that matter are in sight: pairs and the min cut, or all but a little of the chance.
    pub fn widen(&mut self, cuts: &mut NearCuts, links: usize, control: &Control) -> Result<()> {
        self.widen_to(RESOLUTION, cuts, links, control)
    }

    /// The same for what only breaks ties or gives advice.
    pub fn widen_roughly(&mut self, cuts: &mut NearCuts, links: usize, control: &Control) -> Result<()> {
        self.widen_to(ROUGH_RESOLUTION, cuts, links, control)
    }

    fn widen_to(&mut self, resolution: f64, cuts: &mut NearCuts, links: usize, control: &Control) -> Result<()> {
        loop {
            let (chance, smallest) = cuts.survey(control)?;
            *self = match *self {
                Self::Size(size) if size < 2 || (smallest.is_none() && size < MAX_SIZE) => Self::Size(size + 1),
                Self::Chance(least) if least > LEAST_CHANCE => {
                    let wanted = chance.min(1.0) * resolution / links.max(1) as f64;
                    // Each change of sight starts the lists afresh, so small ones are not made.
                    if wanted > least / 3.0 {
                        return Ok(());
                    }
                    Self::Chance(wanted.max(least * BLIND_STEP))
                }
                _ => return Ok(()),
            };
            self.apply_to(cuts);
        }
    }

    pub fn apply_to(self, cuts: &mut NearCuts) {
        match self {
            Self::Size(size) => cuts.count_up_to(size),
            Self::Chance(chance) => cuts.weigh_down_to(chance),
        }
    }
}

fn is_gain(before: Weight, after: Weight) -> bool {
    (after as f64) < before as f64 * (1.0 - LEAST_PROGRESS)
}

impl NearOptimiser<'_> {
    fn widen(&mut self) -> Result<()> {
        let Search { layout, scorer, control } = &mut self.search;
        self.sight.widen(scorer, layout.paths.len(), control)
    }

    /// Where one failure leaves three parts, no one move mends it. So this looks far with credit for joining any two, and
    /// keeps the result if it is no worse.
    fn look_far_by_parts(&mut self) -> Result<()> {
        let (start, before) = (self.search.layout.clone(), self.search.scorer.total(self.search.control)?);
        self.search.scorer.set_parting(Parting::AtAll);
        let looked = self.look_far();
        self.search.scorer.set_parting(Parting::InTwo);
        let after = looked.and_then(|()| self.search.scorer.total(self.search.control));
        if !after.as_ref().is_ok_and(|&after| after <= before) {
            self.search.adopt(&start);
        }
        after.map(drop)
    }

    /// Rounds of kicks, until they gain next to nothing, or the effort or the time is spent. With no limit on the effort, they
    /// go on for as long as anything can be gained.
    fn kick(&mut self, stage: u64, effort: f64) -> Result<()> {
        let (paths, control) = (self.search.layout.movable(), self.search.control);
        let mut random = stream(self.options.accuracy.seed().unwrap_or(0), stage);
        let is_open_ended = effort.is_infinite();
        let effort = if self.options.kicks.is_some() { f64::INFINITY } else { effort };
        let (until, mut kicks_left) = (*self.search.scorer.effort() + effort, self.options.kicks.unwrap_or(usize::MAX));
        let (mut best, mut idle) = ((self.search.scorer.total(control)?, self.search.layout.clone()), 0);
        while kicks_left > 0 && *self.search.scorer.effort() < until && (is_open_ended || idle < IDLE_ROUNDS) {
            control.report("searching", 1.0 - (until - *self.search.scorer.effort()) / effort);
            let costly = self.search.costly(&paths)?;
            if costly.is_empty() {
                break;
            }
            let count = costly.len().max(FEWEST_KICKS).min(kicks_left);
            kicks_left -= count;
            let heavy = (best.0 as f64 * HEAVY_SHARE) as Weight;
            self.search.kick_among(&costly, heavy, count, until, &mut random)?;
            let total = self.search.scorer.total(control)?;
            idle = if is_gain(best.0, total) { 0 } else { idle + 1 };
            // Endless drifting among equals would undo the breaking of ties.
            if total < best.0 || (total == best.0 && !is_open_ended) {
                best = (total, self.search.layout.clone());
            } else {
                self.search.adopt(&best.1);
            }
        }
        Ok(())
    }

    /// The usual search, which a time budget can only shorten. However small the map, kicks may take `least_effort`.
    pub fn search_briefly(&mut self, least_effort: f64) -> Result<()> {
        self.descend()?;
        let sight = self.sight;
        let effort = least_effort.max(EFFORT_PER_FIBRE * self.search.layout.fabric.ends.len() as f64);
        if self.search.layout.max_moves == Some(self.search.layout.moves()) {
            let mut random = stream(self.options.accuracy.seed().unwrap_or(0), EXCHANGE_STREAM);
            self.search.exchange_moves(EXCHANGE_EFFORTS * effort, &mut random)?;
        }
        self.kick(0, effort)?;
        self.widen()?;
        if self.sight != sight {
            self.descend()?;
        }
        self.search.tidy()
    }

    /// Gives the paths on the heaviest avoidable cuts their best routes on the whole map, where a long way round may lie.
    fn look_far(&mut self) -> Result<()> {
        let paths = self.search.on_heaviest_cuts(FAR_CUTS)?;
        self.search.settle(&paths, None, Reach::Anywhere)
    }

    /// Descends on the cuts that are in sight.
    fn descend_once(&mut self) -> Result<()> {
        // A long way round often gains most, so it must be in the running before the moves are spent.
        if self.search.layout.max_moves.is_some() {
            return self.search.descend();
        }
        if self.search.layout.is_rationed() {
            self.search.descend_within(Reach::Nearby)?;
            return self.search.descend();
        }
        self.search.descend_within(Reach::Nearby)?;
        loop {
            let before = self.search.scorer.total(self.search.control)?;
            self.look_far_by_parts()?;
            self.look_far()?;
            if !is_gain(before, self.search.scorer.total(self.search.control)?) {
                return Ok(());
            }
            self.search.settle_changed(Reach::Nearby)?;
        }
    }

    /// Where cuts are counted and there is failure data: makes the moves that lower the real risk much, and add no cuts.
    fn break_ties(&mut self) -> Result<()> {
        let (Sight::Size(_), Some(model), false) = (self.sight, &self.options.model, self.search.layout.is_rationed())
        else {
            return Ok(());
        };
        let (layout, control) = (self.search.layout.clone(), self.search.control);
        let (mut scorer, mut sight) = Sight::first(&layout, Some(model), control)?;
        sight.widen_roughly(&mut scorer, layout.paths.len(), control)?;
        self.search.also_lower(&mut Search { layout, scorer, control })
    }
}

impl<'a> Optimise<'a> for NearOptimiser<'a> {
    type Scorer = NearCuts;

    fn new(layout: Layout<'a>, options: &'a Options, control: &'a Control) -> Result<Self> {
        let model = options.model_in_use().filter(|_| options.objective == Objective::Unreliability);
        let (scorer, sight) = Sight::first(&layout, model.as_ref(), control)?;
        let mut optimiser = Self { search: Search { layout, scorer, control }, options, sight };
        in_time(optimiser.widen())?;
        Ok(optimiser)
    }

    fn search(&mut self) -> &mut Search<'a, NearCuts> {
        &mut self.search
    }

    fn take_limit(&mut self) -> Option<String> {
        let is_blind = self.sight == Sight::Size(MAX_SIZE);
        is_blind.then(|| format!("cuts of more than {MAX_SIZE} fibres were not weighed"))
    }

    fn see_past_min_cut(&mut self) -> Result<()> {
        self.widen()
    }

    fn descend(&mut self) -> Result<()> {
        loop {
            self.search.control.report("descending", 0.0);
            let (sight, start) = (self.sight, self.search.layout.clone());
            let before = self.search.scorer.total(self.search.control)?;
            self.descend_once()?;
            // The gains of moves are right only to first order, so the whole has the last word.
            if self.search.scorer.total(self.search.control)? > before {
                self.search.adopt(&start);
            }
            self.widen()?;
            if self.sight == sight {
                return Ok(());
            }
        }
    }

    fn stages(&mut self) -> Result<()> {
        if self.options.kicks == Some(0) {
            self.descend()?;
            return self.search.tidy();
        }
        self.search_briefly(LEAST_EFFORT)?;
        self.break_ties()?;
        if self.search.control.time_left().is_some() && self.options.kicks.is_none() {
            self.kick(1, f64::INFINITY)?;
            self.search.tidy()?;
        }
        Ok(())
    }
}
