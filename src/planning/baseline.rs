//! Keeps the default method from ending worse than Shortest_100: again and again, make the best move among each link's
//! 100 shortest paths (Lee, Lee and Modiano, "Maximizing Reliability in WDM Networks through Lightpath Routing").
//!
//! Best move first ends in other local optima than one link after another does, and now and then in one that kicks do
//! not find. So where it is cheap, it runs too, and the better result is kept.

use super::list_optimiser::ListOptimiser;
use super::optimiser::Optimise;
use super::paper_moves::PaperRouter;
use super::{MoveMethod, Objective, Options};
use crate::engine::subsets::AllSubsets;
use crate::engine::{Control, Task};
use crate::error::{Result, in_time};
use crate::routing::{Layout, Search};

/// Shortest_100 makes about as many moves as there are links, and each tries every link. Up to this
/// many links squared times fibres, and this many fibres, it takes under a second.
const MAX_WORK: usize = 100_000;
const MAX_FIBRES: usize = 200;
/// The nanoseconds that counting the cuts of one size may take, to break a tie.
const MAX_COUNT_COST: f64 = 5e8;

/// Runs `optimiser`, to a result that Shortest_100 does not beat if that is cheap to know. Says whether it
/// ended by itself.
pub(super) fn run_with_baseline(optimiser: &mut ListOptimiser, options: &Options, checks: &Control) -> Result<bool> {
    let (start, control) = (optimiser.search.layout.clone(), optimiser.search.control);
    let (links, fibres) = (start.paths.len(), start.fabric.ends.len());
    let is_cheap = fibres <= MAX_FIBRES && links.saturating_pow(2).saturating_mul(fibres) <= MAX_WORK;
    if options.objective != Objective::CutVector || options.kicks == Some(0) || !is_cheap {
        return optimiser.run(checks);
    }
    // This descent takes milliseconds, so a short time budget goes to it first.
    in_time(optimiser.descend())?;
    let baseline = shortest_100(start, options, control)?;
    in_time(keep_the_better(&mut optimiser.search, &baseline, &checks.with_share_of_time(0.5)))?;
    let finished = optimiser.run(checks)?;
    // The search is blind to the sizes that it does not weigh.
    in_time(keep_the_better(&mut optimiser.search, &baseline, &checks.with_share_of_time(0.5)))?;
    Ok(finished)
}

fn shortest_100<'a>(start: Layout<'a>, options: &Options, control: &Control) -> Result<Layout<'a>> {
    let quiet = control.quiet();
    let mut router = PaperRouter::new(MoveMethod::ShortestPaths { k: 100 }, options.solver, start.fabric, &quiet);
    let mut moves = Vec::new();
    in_time(router.descend(&mut ListOptimiser::new(start.clone(), options, &quiet)?, &mut moves))?;
    let mut end = start;
    moves.into_iter().for_each(|(link, route)| _ = end.set(link, route));
    Ok(end)
}

fn keep_the_better(search: &mut Search, baseline: &Layout, control: &Control) -> Result<()> {
    let systems = [baseline.system()?, search.layout.system()?];
    if systems[0] == systems[1] {
        return Ok(());
    }
    let quiet = control.quiet();
    let is_cheap = |size: &usize| AllSubsets::cost_of(&systems[0], *size) <= MAX_COUNT_COST;
    for size in (0..=systems[0].risks).take_while(is_cheap) {
        let [theirs, ours] = systems.each_ref().map(|system| AllSubsets::new(system, size).run(&quiet));
        match theirs?.cmp(&ours?) {
            std::cmp::Ordering::Equal => continue,
            std::cmp::Ordering::Less => search.adopt(baseline),
            std::cmp::Ordering::Greater => {}
        }
        break;
    }
    Ok(())
}
