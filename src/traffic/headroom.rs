//! By what factor all traffic can grow before the first target is missed.
//!
//! Each arc in each state is overloaded beyond some factor. They are taken in that order until a demand misses. Downtime
//! only grows with the factor, so one sample bounds the answer from both sides.

use super::answer::allowed;
use super::beyond_help::{BeyondHelp, explain};
use super::kernel::{LANES, lanes_of};
use super::model::Model;
use super::survey::{Extent, Harm, Overload, Riders, Survey, Surveyed, effort};
use super::{Binding, Cause, Options, Verdict};
use crate::engine::Control;
use crate::error::{Error, Result, in_time};
use crate::network::{LinkId, Network};

/// The share of the effort, or of the time left, for going through the overloads.
const WALK_SHARE: f64 = 0.5;

/// How far the traffic can grow. A demand with no target only has to be served while nothing fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Headroom {
    /// Every target holds with all rates multiplied by this. It is below 1 if one does not hold now, and infinite if
    /// no demand is ever congested.
    pub factor: f64,
    /// Beyond this factor, some target is missed.
    pub missed_beyond: f64,
    /// The probability that those hold for each demand; 1 if every state was judged.
    pub confidence: f64,
    /// What sets the factor, unless the time ran out before it was reached.
    pub binding: Option<Binding>,
    /// The demands that miss their targets at any factor. Only congestion counts against theirs.
    pub beyond_help: Vec<BeyondHelp>,
}

/// Finds the headroom of a network that has capacities.
pub fn headroom(network: &Network, options: &Options, control: &Control) -> Result<Headroom> {
    let (mut model, causes) = Model::new(network, options)?;
    if network.rating(LinkId(0)).capacity.is_none() {
        return Err(Error::invalid("", "the links have no capacities: give them some, or a default capacity"));
    }
    // What is left unserved is then what no factor changes.
    model.has_capacities = false;
    let extent = Extent::for_targets(network.demands(), options, control);
    let Surveyed { survey, downtime, loads, lease } =
        Survey::take((model, causes), extent, control, |model, graph, sheet, loads| {
            let mut factors = Vec::new();
            for (hop, arcs) in graph.arcs_of_hop.iter().enumerate() {
                let capacities =
                    sheet.capacities(model, hop, |link| model.max_utilisation * model.links[link].capacity);
                for &arc in arcs {
                    let loaded = lanes_of(sheet.used).filter(|&lane| loads[arc][lane] > 0.0);
                    factors.extend(
                        loaded.map(|lane| Overload::new(capacities[lane] / loads[arc][lane], sheet.first + lane, arc)),
                    );
                }
            }
            factors
        })?;
    let _overloads = control
        .memory()
        .lease(3 * size_of::<Overload>() * LANES * survey.sheets.len() * survey.graph.arcs.len() / 2)?;
    let (selection, demands, riders) = (&survey.selection, network.demands(), Riders::new(&survey));
    let verdict =
        |demand: usize, tally| demands[demand].availability.map(|target| selection.verdict(tally, allowed(target)));
    let is_beyond = |at: usize| verdict(at, downtime.tallies[at]).is_some_and(|it| it != Verdict::Meets);
    let is_beyond: Vec<bool> = (0..demands.len()).map(is_beyond).collect();

    let mut harm = Harm::new(&survey, &riders, demands.len(), |sheet, demand| downtime.lanes[sheet][demand]);
    let (mut first, mut factor, mut missed_beyond) = (None, f64::INFINITY, f64::INFINITY);
    let (most, pace) = (WALK_SHARE * effort(control), control.with_share_of_time(WALK_SHARE));
    for overload in Overload::in_order(loads.into_iter().flatten().collect()) {
        if harm.effort() > most || !in_time(pace.check())? {
            factor = factor.min(overload.factor());
            break;
        }
        let mut worst = (Verdict::Meets, 0);
        harm.add(overload, |demand, harm| {
            let untargeted = if overload.state() == 0 { Verdict::Misses } else { Verdict::Meets };
            let counted = if is_beyond[demand] { harm } else { downtime.tallies[demand] + harm };
            worst = worst.min((verdict(demand, counted).unwrap_or(untargeted), demand));
        });
        if worst.0 != Verdict::Meets {
            first.get_or_insert((overload, worst.1));
            factor = factor.min(overload.factor());
        }
        if worst.0 == Verdict::Misses {
            missed_beyond = overload.factor();
            break;
        }
    }
    let binding = first.map(|(overload, demand)| Binding {
        demand: demands[demand].id.clone(),
        cause: Cause::Congestion,
        link: Some(survey.link_of(overload.arc())),
        down: survey.risks_down(overload.state()),
    });
    let confidence = if selection.likely.is_whole() { 1.0 } else { 1.0 - options.accuracy.delta() };
    let positions: Vec<usize> = (0..demands.len()).filter(|&at| is_beyond[at]).collect();
    drop(lease);
    Ok(Headroom {
        factor,
        missed_beyond,
        confidence,
        binding,
        beyond_help: explain(network, &positions, options, control)?,
    })
}
