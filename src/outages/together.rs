//! Fibres whose outages start together too often for chance.
//!
//! Each pair's coincidences are tested against a Poisson count, with the number of pairs allowed for. The outages that
//! suspect pairs have in common are then joined into events, and the fibres of an event make a group. So two ducts that
//! share one fibre stay two groups.

use std::collections::{BTreeMap, HashMap, HashSet};

use petgraph::unionfind::UnionFind;

use super::Options;
use super::distributions::poisson_at_least;
use super::histories::{Cause, Histories, Outage};
use super::period::{DAY, HOUR, Period};
use crate::engine::Control;
use crate::error::Result;
use crate::model::{FibreId, GroupId, Network, RiskKind};

/// A fibre that flaps has many outages from one cause, so for the test it has at most one a day. This allows for a day
/// on which clocks change.
const EPISODE_SECONDS: i64 = DAY - HOUR;
/// Outages that start up to so much further apart than the window show how outages bunch in storms and working hours.
const NEAR_SECONDS: i64 = 3 * HOUR;
/// Or up to so many of the log's steps, if that is longer.
const NEAR_STEPS: i64 = 3;
/// An outage that starts with more others than this is passed over, since the work grows as their square.
const MAX_CROWD: usize = 200;
const CHECK_EVERY: usize = 1024;

/// Fibres that fail together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SuspectedGroup {
    /// Its risk group in the fitted network.
    pub group: GroupId,
    /// Whether that is new. Otherwise the network had a group of just these fibres.
    pub is_new: bool,
    /// In rising order.
    pub fibres: Vec<FibreId>,
    /// For each time that they failed together, how many of them have a ticket.
    pub event_sizes: Vec<usize>,
    /// The chance that some pair of unrelated fibres coincides as strikingly as its most striking pair does.
    pub chance: f64,
}

pub(super) struct Search<'a> {
    pub period: Period,
    pub step_seconds: i64,
    pub options: &'a Options,
    pub control: &'a Control,
}

/// When an outage starts, and where it is in the histories.
#[derive(Clone, Copy)]
struct Start {
    time: i64,
    fibre: u32,
    outage: u32,
}

/// The chance of each suspect pair of fibres, the lower first.
type Pairs = HashMap<(u32, u32), f64>;

/// The events of each set of fibres. An event has an outage of each, or of some.
type Events = BTreeMap<Vec<u32>, Vec<Vec<Start>>>;

impl Search<'_> {
    /// Finds the groups, and moves their outages from the fibres' histories to their own.
    pub fn find(
        &self,
        network: &Network,
        histories: &mut Histories,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<SuspectedGroup>> {
        let mut starts = self.starts(histories.of(RiskKind::Fibre));
        let crowded = self.remove_crowds(&mut starts);
        if crowded > 0 {
            warnings.push(format!(
                "{crowded} outages each start with over {MAX_CROWD} others, and were not searched for shared risks"
            ));
        }
        let pairs = self.suspect_pairs(&starts, network.fibres.len())?;
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let events = self.gather_strays(self.events(&starts, &pairs)?)?;

        let known = groups_of_fibres_alone(network);
        let mut groups = Vec::new();
        for (fibres, events) in events {
            self.control.check()?;
            let chance = strongest_chance(&fibres, &pairs);
            let fibres: Vec<FibreId> = fibres.into_iter().map(|fibre| FibreId(fibre as usize)).collect();
            let group = known.get(&fibres).copied().unwrap_or_else(|| {
                histories.of_mut(RiskKind::Group).push(Vec::new());
                GroupId(histories.of(RiskKind::Group).len() - 1)
            });
            for event in &events {
                let outage = share(event, histories.of_mut(RiskKind::Fibre));
                histories.of_mut(RiskKind::Group)[group.0].extend(outage);
            }
            let is_new = group.0 >= network.groups.len();
            groups.push(SuspectedGroup {
                group,
                is_new,
                fibres,
                event_sizes: events.iter().map(Vec::len).collect(),
                chance,
            });
        }
        Ok(groups)
    }

    /// In the order of time.
    fn starts(&self, histories: &[Vec<Outage>]) -> Vec<Start> {
        let mut starts = Vec::new();
        for (outages, fibre) in histories.iter().zip(0..) {
            let own =
                outages.iter().zip(0..).filter(|(outage, _)| outage.cause == Cause::Own && self.period.holds(outage));
            starts.extend(own.map(|(own, outage)| Start { time: own.start, fibre, outage }));
        }
        starts.sort_unstable_by_key(|start| (start.time, start.fibre));
        starts
    }

    /// Says how many it removed.
    fn remove_crowds(&self, starts: &mut Vec<Start>) -> usize {
        let mut is_crowded = vec![false; starts.len()];
        let mut marked = 0;
        for (first, run) in starts.windows(MAX_CROWD + 2).enumerate() {
            if run[MAX_CROWD + 1].time - run[0].time <= self.options.window_seconds() {
                is_crowded[marked.max(first)..first + run.len()].fill(true);
                marked = first + run.len();
            }
        }
        let mut flags = is_crowded.iter();
        starts.retain(|_| flags.next() == Some(&false));
        is_crowded.len() - starts.len()
    }

    fn suspect_pairs(&self, starts: &[Start], fibre_count: usize) -> Result<Pairs> {
        // Episodes are so far apart that each meets at most one of another fibre.
        let window = self.options.window_seconds();
        let mut episodes: Vec<Start> = Vec::new();
        let mut by_fibre: Vec<Vec<u32>> = vec![Vec::new(); fibre_count];
        let mut free_from = vec![i64::MIN; fibre_count];
        for &start in starts {
            let fibre = start.fibre as usize;
            if start.time >= free_from[fibre] {
                free_from[fibre] = start.time + EPISODE_SECONDS.max(2 * window + 1);
                by_fibre[fibre].push(episodes.len() as u32);
                episodes.push(start);
            }
        }
        let chance_of_meeting = self.chance_of_meeting(&episodes);
        let tested = by_fibre.iter().filter(|own| own.len() > 1).count() as f64;
        let pair_count = tested * (tested - 1.0) / 2.0;

        let mut pairs = Pairs::new();
        let mut meetings = vec![0_usize; fibre_count];
        let mut met = Vec::new();
        for (own, fibre) in by_fibre.iter().zip(0..) {
            self.control.check()?;
            for &at in own {
                let (before, after) = episodes.split_at(at as usize);
                let is_near = |other: &&Start| (other.time - after[0].time).abs() <= window;
                let near = before.iter().rev().take_while(is_near).chain(after.iter().take_while(is_near));
                for other in near.filter(|other| other.fibre > fibre) {
                    meetings[other.fibre as usize] += 1;
                    if meetings[other.fibre as usize] == 1 {
                        met.push(other.fibre);
                    }
                }
            }
            for other in met.drain(..) {
                let count = std::mem::take(&mut meetings[other as usize]);
                // One meeting is no pattern.
                if count < 2 {
                    continue;
                }
                let expected = chance_of_meeting * (own.len() * by_fibre[other as usize].len()) as f64;
                let chance = pair_count * poisson_at_least(count, expected);
                if chance < self.options.delta() {
                    pairs.insert((fibre, other), chance);
                }
            }
        }
        Ok(pairs)
    }

    /// The chance that two unrelated outages start together: as if all times were alike, or as the near misses show if
    /// that is more. A shared duct causes no near misses, so it does not hide itself.
    fn chance_of_meeting(&self, episodes: &[Start]) -> f64 {
        let step = self.step_seconds.max(1);
        let window = self.options.window_seconds();
        // Rounded times meet over a whole number of steps.
        let meeting_seconds = ((2 * (window / step) + 1) * step) as f64;
        let if_alike = meeting_seconds / self.period.seconds() as f64;

        let near_steps = NEAR_STEPS.max(NEAR_SECONDS / step);
        let nearest = window.max(window / step * step + step / 2);
        let near_misses = pairs_within(episodes, nearest + near_steps * step) - pairs_within(episodes, nearest);
        let all_pairs = episodes.len() as f64 * (episodes.len() as f64 - 1.0) / 2.0;
        let as_seen = near_misses as f64 / all_pairs * meeting_seconds / (2 * near_steps * step) as f64;
        if_alike.max(as_seen)
    }

    /// Joins the outages that suspect pairs have in common.
    fn events(&self, starts: &[Start], pairs: &Pairs) -> Result<Events> {
        let suspects: HashSet<u32> = pairs.keys().flat_map(|&(one, other)| [one, other]).collect();
        let starts: Vec<Start> = starts.iter().copied().filter(|start| suspects.contains(&start.fibre)).collect();
        let mut joined = UnionFind::new(starts.len());
        for (at, start) in starts.iter().enumerate() {
            if at % CHECK_EVERY == 0 {
                self.control.check()?;
            }
            let is_near = |(other, _): &(&Start, usize)| other.time - start.time <= self.options.window_seconds();
            for (other, other_at) in starts[at..].iter().zip(at..).take_while(is_near) {
                if pairs.contains_key(&(start.fibre.min(other.fibre), start.fibre.max(other.fibre))) {
                    joined.union(at, other_at);
                }
            }
        }

        let mut by_label = BTreeMap::<usize, Vec<Start>>::new();
        for (label, start) in joined.into_labeling().into_iter().zip(starts) {
            by_label.entry(label).or_default().push(start);
        }
        let mut events = Events::new();
        for mut event in by_label.into_values().filter(|event| event.len() > 1) {
            // A fibre's further outages in the event stay its own.
            event.sort_by_key(|start| start.fibre);
            event.dedup_by_key(|start| start.fibre);
            events.entry(event.iter().map(|start| start.fibre).collect()).or_default().push(event);
        }
        Ok(events)
    }

    /// A set of fibres that is seen only once is mostly a group with a ticket missing, or with one too many. Its event
    /// goes to the smallest group that holds it, or else to the largest that it holds.
    fn gather_strays(&self, events: Events) -> Result<Events> {
        let (mut groups, strays): (Events, Events) = events.into_iter().partition(|(_, events)| events.len() > 1);
        let mut strays: Vec<_> = strays.into_iter().collect();
        strays.sort_by_key(|(fibres, _)| std::cmp::Reverse(fibres.len()));

        let holds = |whole: &[u32], part: &[u32]| part.iter().all(|fibre| whole.binary_search(fibre).is_ok());
        for (fibres, mut events) in strays {
            self.control.check()?;
            let around = groups.keys().filter(|group| holds(group, &fibres)).min_by_key(|group| group.len());
            let within = || groups.keys().filter(|group| holds(&fibres, group)).max_by_key(|group| group.len());
            let group = around.or_else(within).cloned().unwrap_or(fibres);
            for event in &mut events {
                event.retain(|start| group.binary_search(&start.fibre).is_ok());
            }
            groups.entry(group).or_default().extend(events);
        }
        Ok(groups)
    }
}

/// How many pairs start within `seconds` of each other.
fn pairs_within(starts: &[Start], seconds: i64) -> usize {
    let mut first = 0;
    let mut count = 0;
    for (at, start) in starts.iter().enumerate() {
        while start.time - starts[first].time > seconds {
            first += 1;
        }
        count += at - first;
    }
    count
}

fn strongest_chance(fibres: &[u32], pairs: &Pairs) -> f64 {
    let all = fibres.iter().enumerate().flat_map(|(at, &one)| fibres[at + 1..].iter().map(move |&other| (one, other)));
    all.filter_map(|pair| pairs.get(&pair).copied()).fold(1.0, f64::min)
}

/// The network's groups that hold nothing but fibres, by those.
fn groups_of_fibres_alone(network: &Network) -> HashMap<Vec<FibreId>, GroupId> {
    let mut known = HashMap::new();
    for (at, (group, equipment)) in network.groups.iter().zip(network.equipment_by_group()).enumerate() {
        if group.sites.is_empty() && equipment.is_empty() {
            let mut fibres = group.fibres.clone();
            fibres.sort_unstable();
            fibres.dedup();
            known.entry(fibres).or_insert(GroupId(at));
        }
    }
    known
}

/// Marks an event's outages as shared, and gives the group's: the longest of them.
fn share(event: &[Start], histories: &mut [Vec<Outage>]) -> Option<Outage> {
    let outages = event.iter().map(|start| histories[start.fibre as usize][start.outage as usize]);
    let longest = outages.max_by_key(|outage| (outage.length, outage.end - outage.start));
    for start in event {
        histories[start.fibre as usize][start.outage as usize].cause = Cause::Shared;
    }
    longest
}
