//! Adding logical links.

use std::cmp::Reverse;

use super::optimiser::Optimiser;
use super::order::in_any_order;
use super::paper_moves::PaperRouter;
use super::plan::unreliability;
use super::real_risk::{advise, by_unreliability};
use super::{MoveMethod, Objective, Options, Plan, Programme};
use crate::digits::{lower_bound, upper_bound};
use crate::engine::{Block, Control};
use crate::error::{Error, Result, in_time};
use crate::network::{Network, Probability, Route};
use crate::reliability::{Effort, physical_bound};
use crate::routing::{Fabric, Hazards, Layout, Lightpath, Parting, RouteQuery, Scorer, Search, Weight, best_route};
use crate::solver::Solver;

/// The most links that one call adds.
pub const MAX_NEW_LINKS: usize = 1_000;
/// The most router pairs that are tried.
const MAX_PAIRS: usize = 200_000;

/// When to stop adding links.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Until {
    /// After this many.
    Links(usize),
    /// Once the availability is surely met.
    Availability {
        /// The probability of staying connected that is wanted.
        target: Probability,
        /// The most links to add before giving up.
        max_links: usize,
    },
}

/// Which links to add, and on which routes. Existing links stay where they are, unless they break the
/// constraints. When the time budget runs out, the plan has the links found so far.
pub fn augment(
    network: &Network,
    until: Until,
    method: MoveMethod,
    options: &Options,
    control: &Control,
) -> Result<Plan> {
    let (count, allowed) = match until {
        Until::Links(count) => (count, None),
        Until::Availability { target, max_links } => (max_links, Some(target.allowed_unreliability())),
    };
    if count > MAX_NEW_LINKS {
        return Err(Error::TooLarge(format!("at most {MAX_NEW_LINKS} links are added in one call")));
    }
    let options = &Options { model: options.model.or(allowed.map(|_| Default::default())), ..options.clone() };
    options.check(network, method)?;
    let fabric = Fabric::new(network, &options.constraints)?;
    let mut start = Layout::new(network, &fabric, &options.constraints)?;
    start.repair(&fabric.lengths, &control.without_time_budget())?;
    let existing = start.paths.len();
    start.paths.iter_mut().for_each(|link| link.is_pinned = true);
    if let Some((allowed, (physical, sites))) = allowed.zip(physical_bound(network, &[]))
        && let Some(least) = unreliability(&physical, &sites, options, Effort::CAREFUL, control)?
        && least.lower > allowed
    {
        let message = format!(
            "no links can meet the target: the fibres alone part the routers' sites with probability {}",
            lower_bound(least.value)
        );
        return Err(Error::infeasible("physical", message));
    }

    let control =
        &if matches!(method, MoveMethod::Programme { .. }) { Solver::budget(control) } else { control.clone() };
    let router = PaperRouter::new(method, options.solver, &fabric, control);
    let mut adder = Adder {
        pairs: pairs(&start, options)?,
        optimiser: Optimiser::new(start.clone(), options, control)?,
        router,
        existing,
    };
    // The first look that meets the target ends the search, so all looks share δ.
    let each_look = &Options { accuracy: options.accuracy.shared_by(count as f64 + 1.0), ..options.clone() };
    let is_met = |layout: &Layout| -> Result<bool> {
        let Some(allowed) = allowed else { return Ok(layout.paths.len() == existing + count) };
        Ok(unreliability(&layout.to_network(), &[], each_look, Effort::CAREFUL, control)?
            .is_some_and(|reached| reached.upper <= allowed))
    };
    let mut grow = || {
        while !is_met(&adder.optimiser.search.layout)? {
            let added = adder.optimiser.search.layout.paths.len() - existing;
            if added == count {
                let reached =
                    unreliability(&adder.optimiser.search.layout.to_network(), &[], options, Effort::CAREFUL, control)?
                        .map_or(1.0, |e| e.value);
                let binds = if options.constraints.allowed_pairs.is_empty() {
                    "max_links"
                } else {
                    "max_links or allowed_pairs"
                };
                return Err(Error::infeasible(
                    binds,
                    format!("{count} new links bring the unreliability only to {}", upper_bound(reached)),
                ));
            }
            control.report("adding links", added as f64 / count as f64);
            adder.add()?;
            if allowed.is_some() && method == MoveMethod::Auto {
                adder.optimiser.search.descend()?;
            }
        }
        if allowed.is_none() && method == MoveMethod::Auto { adder.improve(options) } else { Ok(()) }
    };
    let finished = in_time(grow())?;

    let (layout, all_proved) = (&adder.optimiser.search.layout, adder.router.all_proved);
    let mut warnings: Vec<String> = adder.optimiser.limit.iter().cloned().collect();
    if !finished && !is_met(layout)? {
        warnings
            .push(format!("time ran out after {} new links, short of what was asked", layout.paths.len() - existing));
    }
    let programme = Programme { objective: None, bound: None, proved_optimal: all_proved && finished };
    let programme = matches!(method, MoveMethod::Programme { .. }).then_some(programme);
    let assessed =
        Plan::new(layout, in_any_order(layout), if allowed.is_some() { each_look } else { options }, control)?;
    let mut plan = Plan { programme, finished, warnings, ..assessed };
    let added = layout.paths.len() - existing;
    advise(&mut plan, options, |control| add_by_unreliability(start, added, options, control), control)?;
    Ok(plan)
}

/// `start` with up to `count` more links, each the best by unreliability.
fn add_by_unreliability(start: Layout, count: usize, options: &Options, control: &Control) -> Result<Network> {
    let (options, existing) = (by_unreliability(options), start.paths.len());
    let router = PaperRouter::new(MoveMethod::Auto, options.solver, start.fabric, control);
    let mut adder = Adder {
        pairs: pairs(&start, &options)?,
        optimiser: Optimiser::new(start, &options, control)?,
        router,
        existing,
    };
    match (0..count).try_for_each(|_| adder.add()) {
        // Other links may use up the room on the fibres sooner.
        Ok(()) | Err(Error::OutOfTime | Error::Infeasible { .. }) => Ok(adder.optimiser.search.layout.to_network()),
        Err(error) => Err(error),
    }
}

fn pairs(layout: &Layout, options: &Options) -> Result<Vec<(usize, usize)>> {
    let (routers, allowed) = (layout.network.routers().len(), &options.constraints.allowed_pairs);
    if allowed.len() > MAX_PAIRS || (allowed.is_empty() && routers * routers / 2 > MAX_PAIRS) {
        return Err(Error::TooLarge(format!(
            "at most {MAX_PAIRS} pairs of routers are tried: name fewer allowed pairs"
        )));
    }
    if allowed.iter().any(|(a, b)| a == b) {
        return Err(Error::invalid("constraints.allowed_pairs", "a link cannot join a router to itself"));
    }
    let pairs: Vec<_> = match &allowed[..] {
        [] => (0..routers).flat_map(|a| (a + 1..routers).map(move |b| (a, b))).collect(),
        allowed => allowed.iter().map(|(a, b)| (a.0, b.0)).collect(),
    };
    if pairs.is_empty() { Err(Error::infeasible("logical", "there is only one router")) } else { Ok(pairs) }
}

struct Adder<'a> {
    optimiser: Optimiser<'a>,
    router: PaperRouter<'a>,
    pairs: Vec<(usize, usize)>,
    existing: usize,
}

impl Adder<'_> {
    /// Adds the link that removes the most weight of cuts.
    fn add(&mut self) -> Result<()> {
        let min_cut = if self.router.method == MoveMethod::Auto {
            self.optimiser.see_past_min_cut().map(|()| None)?
        } else {
            self.router.prepare(&mut self.optimiser)?
        };
        let link = match self.best(min_cut)? {
            Some(link) => link,
            None => self.when_nothing_gains()?,
        };
        let mut layout = self.optimiser.search.layout.clone();
        layout.push(link);
        self.optimiser.replace(layout);
        Ok(())
    }

    /// With `min_cut`, by Lee et al.'s method; otherwise exactly.
    fn best(&mut self, min_cut: Option<Weight>) -> Result<Option<Lightpath>> {
        let Search { layout, scorer, control } = &mut self.optimiser.search;
        let cuts = scorer.cuts();
        let mut splitting = |(a, b): (usize, usize)| {
            let sets =
                scorer.parting((a, b), Parting::InTwo, None, min_cut.is_none().then(|| layout.sites(a, b)), &cuts);
            control.check().map(|()| scorer.hazards(&sets))
        };
        // A link can remove at most the cuts that part its ends, so most pairs need no route.
        let total = |hazards: Hazards| hazards.weights.iter().sum::<Weight>();
        let mut prospects =
            self.pairs.iter().map(|&pair| Ok((total(splitting(pair)?), pair))).collect::<Result<Vec<_>>>()?;
        prospects.sort_by_key(|prospect| Reverse(prospect.0));
        let mut best: Option<(Weight, Lightpath)> = None;
        for (at_most, (a, b)) in prospects {
            let (gain, length) =
                best.as_ref().map_or((1, f64::INFINITY), |(gain, link)| (*gain, layout.fabric.length(&link.route)));
            if at_most < gain {
                break;
            }
            let (hazards, ends, usable) =
                (splitting((a, b))?, layout.sites(a, b), |fibre: usize| layout.has_room(fibre, &[]));
            let route: Option<Route> = match min_cut {
                Some(min_cut) if ends.0 != ends.1 => self.router.route(ends, &hazards, min_cut, usable, &[])?,
                _ => {
                    let query = RouteQuery {
                        ends,
                        lengths: &layout.fabric.lengths,
                        usable: &usable,
                        to_beat: Some((at_most - gain, length)),
                    };
                    best_route(layout.fabric, &hazards, &query, control)?.0.map(|found| found.route)
                }
            };
            let offer = route.map(|route| (at_most - hazards.cost(&route), Lightpath::new(a, b, route)));
            let is_better =
                |(own, link): &(Weight, Lightpath)| (*own, length) > (gain, layout.fabric.length(&link.route));
            best = offer.filter(is_better).or(best);
        }
        Ok(best.map(|(_, link)| link))
    }

    /// A cut into three parts takes two links to mend, and the first gains nothing. So join the routers
    /// that the heaviest cuts part, or failing that the least linked.
    fn when_nothing_gains(&mut self) -> Result<Lightpath> {
        let Search { layout, scorer, control } = &mut self.optimiser.search;
        let (system, cuts, unavoidable) =
            (layout.system()?, scorer.cuts(), scorer.physical_cuts(&layout.router_sites()));
        let avoidable = |&set: &usize| !unavoidable[set / Block::LANES].1.get(set);
        let heaviest =
            Scorer::numbers(&cuts).filter(avoidable).min_by_key(|&set| Reverse(scorer.failure_sets.set(set).0));
        let down = heaviest.map_or(&[][..], |set| scorer.failure_sets.set(set).1);
        let (parts, degree) = (system.parts(|fibre| down.contains(&(fibre as u32))), system.adjacency());
        let mut pairs = self.pairs.clone();
        pairs.sort_by_key(|&(a, b)| (parts.equiv(a, b), degree[a].len() + degree[b].len()));
        for avoided in [down, &[]] {
            for &(a, b) in &pairs {
                let usable = |fibre: usize| layout.has_room(fibre, &[]) && !avoided.contains(&(fibre as u32));
                if let Some(route) =
                    layout.fabric.shortest(layout.sites(a, b), &layout.fabric.lengths, &usable, control)?
                {
                    return Ok(Lightpath::new(a, b, route));
                }
            }
        }
        let binds = layout.fabric.binding(layout.sites(pairs[0].0, pairs[0].1), control)?;
        Err(Error::infeasible(
            binds,
            format!("after {} new links, no allowed pair has a possible route", layout.paths.len() - self.existing),
        ))
    }

    /// Greedy choices go stale as later links come, so each new link is offered other ends, and then
    /// their routes are searched together.
    fn improve(&mut self, options: &Options) -> Result<()> {
        let count = self.optimiser.search.layout.paths.len() - self.existing;
        if options.objective == Objective::CutVector {
            self.optimiser.see_past_min_cut()?;
        }
        let mut idle = 0;
        for _ in 0..if count > 1 && options.kicks != Some(0) { 5 * count } else { 0 } {
            let (before, score) = (self.optimiser.search.layout.clone(), self.optimiser.search.scorer.score());
            let mut layout = before.clone();
            let taken = layout.remove(self.existing);
            self.optimiser.replace(layout.clone());
            let found = self.best(None);
            layout.push(found.clone().ok().flatten().unwrap_or(taken));
            self.optimiser.replace(layout);
            let now = self.optimiser.search.scorer.score();
            if now > score {
                self.optimiser.replace(before);
            }
            found?;
            idle = if now < score { 0 } else { idle + 1 };
            if idle == count {
                break;
            }
        }
        self.optimiser.run()?.then_some(()).ok_or(Error::OutOfTime)
    }
}
