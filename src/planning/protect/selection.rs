//! Chooses which links to protect.
//!
//! Links are taken greedily, by the likely cuts that each mends. Where one failure parts the network in three, no one
//! backup mends anything, so a second run gives credit for joining any two parts. Each link of a short list is then
//! offered in exchange for a better one, and the best list wins.

use std::sync::Arc;

use rayon::prelude::*;

use super::offers::{Backups, Candidate, Offer};
use super::{Judge, ProtectionLimits};
use crate::engine::Control;
use crate::error::{Error, Result, in_time};
use crate::network::LinkId;
use crate::planning::list_optimiser::likeliest_states;
use crate::planning::near_optimiser::Sight;
use crate::planning::optimiser::is_large;
use crate::reliability::Effort;
use crate::routing::{Cuts, Gap, Parting, Scorer, Scoring, Weight};

/// The figures that a search for a target may look at: a bisection over 100,000 links for each of four lists.
pub(super) const MAX_LOOKS: f64 = 4.0 * 19.0;
/// Longer lists gain little from exchanges, each of which costs a greedy step.
const MAX_EXCHANGED: usize = 16;
/// Rounds of exchanges. The second seldom finds any.
const EXCHANGE_ROUNDS: usize = 3;

pub(super) struct Chosen {
    pub offers: Vec<Offer>,
    pub finished: bool,
}

/// How a greedy step ranks the offers.
#[derive(Clone, Copy)]
struct Ranking {
    credit: Parting,
    is_per_km: bool,
}

impl Ranking {
    fn merit(self, gain: f64, km: f64) -> f64 {
        if self.is_per_km { gain / km.max(f64::EPSILON) } else { gain }
    }
}

pub(super) fn select(backups: &Backups, limits: &ProtectionLimits, judge: &Judge, control: &Control) -> Result<Chosen> {
    if limits.max_links == Some(0) {
        return Ok(Chosen { offers: Vec::new(), finished: true });
    }
    let (start, model) = (backups.start, judge.options.model.unwrap_or_default());
    let is_open = |&link: &LinkId| {
        let recovery = start.network.recovery(link);
        recovery.backup_routes.is_empty() && !recovery.restorable
    };
    let choose = || {
        let links: Vec<LinkId> = (0..start.network.links().len()).map(LinkId).filter(is_open).collect();
        let candidates =
            links.into_par_iter().map(|link| backups.candidate(link, control)).collect::<Result<Vec<_>>>()?;
        let candidates: Vec<Candidate> = candidates.into_iter().flatten().collect();
        if is_large(start) {
            let (mut scorer, mut sight) = Sight::first(start, Some(&model), control)?;
            // Backups mend the likeliest cuts, so the sight is set by what is left when every link has one.
            let all: Vec<Offer> = candidates.iter().map(|candidate| candidate.in_place.clone()).collect();
            scorer.follow(&backups.with(&all));
            sight.widen(&mut scorer, start.paths.len(), control)?;
            best_of_rankings(&Greedy { backups, candidates: &candidates, scorer, limits, control }, judge)
        } else {
            let scorer =
                Scorer::new(start, Arc::new(likeliest_states(start, &model, control)?), control.instruction_set());
            best_of_rankings(&Greedy { backups, candidates: &candidates, scorer, limits, control }, judge)
        }
    };
    match choose() {
        Err(Error::OutOfTime) => Ok(Chosen { offers: Vec::new(), finished: false }),
        chosen => chosen,
    }
}

fn best_of_rankings(greedy: &Greedy<impl Scoring>, judge: &Judge) -> Result<Chosen> {
    let Greedy { backups, limits, .. } = *greedy;
    let per_km: &[bool] = if limits.max_km.is_some() { &[false, true] } else { &[false] };
    let rankings = per_km
        .iter()
        .flat_map(|&is_per_km| [Parting::InTwo, Parting::AtAll].map(|credit| Ranking { credit, is_per_km }));
    let run = |ranking: Ranking| {
        let (mut greedy, mut offers) = (greedy.clone(), Vec::new());
        let finished = in_time(greedy.run(&mut offers, ranking))?;
        let is_met = shorten_to_target(&mut offers, backups, limits, judge)?;
        let score = match greedy.score(&offers, judge.control) {
            Err(Error::OutOfTime) => Weight::MAX - offers.len() as Weight,
            score => score?,
        };
        // With a target that is met, fewer links are better. Otherwise less downtime is.
        Ok(((!is_met, if is_met { offers.len() } else { 0 }, score, offers.len()), Chosen { offers, finished }))
    };
    let runs = rankings.collect::<Vec<_>>().into_par_iter().map(run).collect::<Result<Vec<_>>>()?;
    let finished = runs.iter().all(|(_, chosen)| chosen.finished);
    let offers = runs.into_iter().min_by_key(|run| run.0).map(|(_, chosen)| chosen.offers).unwrap_or_default();
    Ok(Chosen { offers, finished })
}

/// Keeps only as many offers as it takes to meet the target, if there is one. Says whether it is met.
fn shorten_to_target(
    offers: &mut Vec<Offer>,
    backups: &Backups,
    limits: &ProtectionLimits,
    judge: &Judge,
) -> Result<bool> {
    let Some(target) = limits.target else { return Ok(false) };
    let meets = |count: usize| -> Result<bool> {
        let reached = judge.unreliability(&backups.with(&offers[..count]).to_network(), Some(Effort::CAREFUL))?;
        Ok(reached.upper <= target.allowed_unreliability())
    };
    if judge.control.check().is_err() || !meets(offers.len())? {
        return Ok(false);
    }
    let (mut fewest, mut enough) = (0, offers.len());
    while fewest < enough && judge.control.check().is_ok() {
        let middle = usize::midpoint(fewest, enough);
        if meets(middle)? { enough = middle } else { fewest = middle + 1 }
    }
    offers.truncate(enough);
    Ok(true)
}

#[derive(Clone)]
struct Greedy<'a, S> {
    backups: &'a Backups<'a>,
    candidates: &'a [Candidate],
    scorer: S,
    limits: &'a ProtectionLimits,
    control: &'a Control,
}

impl<S: Scoring> Greedy<'_, S> {
    /// The weight of the likely cuts that are left with these offers.
    fn score(&mut self, offers: &[Offer], control: &Control) -> Result<Weight> {
        self.scorer.follow(&self.backups.with(offers));
        self.scorer.total(control)
    }

    /// Whenever it returns, `offers` keep within the limits.
    fn run(&mut self, offers: &mut Vec<Offer>, ranking: Ranking) -> Result<()> {
        self.fill(offers, ranking)?;
        let is_rationed = self.limits.max_links.is_some() || self.limits.max_km.is_some();
        if is_rationed && offers.len() <= MAX_EXCHANGED {
            self.exchange(offers, Ranking { credit: Parting::InTwo, ..ranking })?;
        }
        // Credit for a first half of a repair may have gone to a link whose second half never came.
        let score = self.score(offers, self.control)?;
        for at in (0..offers.len()).rev() {
            self.control.check()?;
            let others = [&offers[..at], &offers[at + 1..]].concat();
            if self.can_be_withdrawn(&offers[at]) && self.score(&others, self.control)? <= score {
                *offers = others;
            }
        }
        Ok(())
    }

    /// Later offers may rest on the room that a moved working route left.
    fn can_be_withdrawn(&self, offer: &Offer) -> bool {
        offer.working.is_none() || self.backups.start.fabric.max_load.is_none()
    }

    fn fill(&mut self, offers: &mut Vec<Offer>, ranking: Ranking) -> Result<()> {
        let most = self.limits.max_links.unwrap_or(usize::MAX).min(self.candidates.len());
        while offers.len() < most {
            self.control.report("choosing links", offers.len() as f64 / most as f64);
            let mut best = self.best(offers, ranking)?;
            if best.is_none() && ranking.credit == Parting::InTwo {
                best = self.best(offers, Ranking { credit: Parting::AtAll, ..ranking })?;
            }
            let Some(best) = best else { break };
            offers.push(best);
        }
        Ok(())
    }

    fn exchange(&mut self, offers: &mut Vec<Offer>, ranking: Ranking) -> Result<()> {
        let mut score = self.score(offers, self.control)?;
        for _ in 0..EXCHANGE_ROUNDS {
            let before = score;
            for link in offers.iter().map(|offer| offer.link).collect::<Vec<_>>() {
                let stays = |offer: &&Offer| offer.link != link || !self.can_be_withdrawn(offer);
                let mut trial: Vec<Offer> = offers.iter().filter(stays).cloned().collect();
                self.fill(&mut trial, ranking)?;
                let reached = self.score(&trial, self.control)?;
                if reached < score {
                    (*offers, score) = (trial, reached);
                }
            }
            if score == before {
                break;
            }
        }
        Ok(())
    }

    /// The offer that gains most on top of `taken`, if any gains.
    fn best(&mut self, taken: &[Offer], ranking: Ranking) -> Result<Option<Offer>> {
        let (layout, score) = (self.backups.with(taken), self.score(taken, self.control)?);
        let mut cuts = self.scorer.current_cuts(&layout, self.control)?;
        let spent: f64 = taken.iter().map(|offer| self.backups.added_length(offer)).sum();
        let km_left = self.limits.max_km.map_or(f64::INFINITY, |most| most - spent);
        // A gain is at most the cuts that part the link's ends, so most links need no route.
        let mut prospects = Vec::new();
        for candidate in
            self.candidates.iter().filter(|candidate| taken.iter().all(|offer| offer.link != candidate.in_place.link))
        {
            self.control.check()?;
            let link = candidate.in_place.link.0;
            let routers = (layout.paths[link].a, layout.paths[link].b);
            let gap = Gap { routers, how: ranking.credit, beside: Some(link), sites: Some(layout.ends(link)) };
            // No backup that is as diverse as the one in place is shorter.
            let least_km = self.backups.added_length(&candidate.in_place);
            let least_km =
                candidate.pair.as_ref().map_or(least_km, |pair| self.backups.added_length(pair).min(least_km));
            let at_most = cuts.weight_across(gap);
            if at_most >= self.scorer.least_gain() && least_km <= km_left {
                prospects.push((ranking.merit(at_most as f64, least_km), gap, candidate));
            }
        }
        prospects.sort_by(|a, b| b.0.total_cmp(&a.0));

        let (mut best, mut to_beat) = (None, (0.0, 0.0));
        for (at_most, gap, candidate) in prospects {
            if at_most < to_beat.0 {
                break;
            }
            let hazards = cuts.hazards_across(gap);
            let safest = self.backups.safest(&layout, &candidate.in_place, &hazards, self.control)?;
            for offer in safest.iter().chain([&candidate.in_place]).chain(&candidate.pair) {
                let (gain, km) = (self.backups.gain(offer, &hazards) as f64, self.backups.added_length(offer));
                let mut merit = (ranking.merit(gain, km), -km);
                if !(gain > 0.0 && merit > to_beat && km <= km_left && offer.fits(&layout)) {
                    continue;
                }
                // A working route that moves meets failures that were no cuts before, so it gains less than it mends.
                if offer.working.is_some() {
                    let with_it = self.score(&[taken, std::slice::from_ref(offer)].concat(), self.control)?;
                    let Some(net_gain) = score.checked_sub(with_it) else { continue };
                    if ranking.credit == Parting::InTwo {
                        merit.0 = ranking.merit(gain.min(net_gain as f64), km);
                    }
                }
                if merit > to_beat {
                    (best, to_beat) = (Some(offer.clone()), merit);
                }
            }
        }
        Ok(best)
    }
}
