//! Each element's outages: its tickets, merged where they overlap, with the open ones settled.

use super::period::{DAY, HOUR, Period};
use super::{Ending, Options, OutageLog, RowCounts, Ticket};
use crate::budget::checkpoint;
use crate::digits;
use crate::engine::Control;
use crate::error::{Result, quoted, some_of};
use crate::model::{FibreId, GroupId, LinkId, Network, Risk, RiskKind, RouterId, SiteId};

pub(super) const KINDS: [RiskKind; 5] =
    [RiskKind::Fibre, RiskKind::Link, RiskKind::Router, RiskKind::Site, RiskKind::Group];
/// The examples in a warning.
pub(super) const NAMES_SHOWN: usize = 6;

/// A ticket that has been open for longer than this, and than so many times the longest repair, was never closed.
const STALE_SECONDS: i64 = 30 * DAY;
const STALE_TIMES_LONGEST: i64 = 3;
/// An outage this many times as long as the mean of the others may be a slip. A lognormal with a sigma of 1 gives
/// one in 100,000 such.
const ODD_TIMES_MEAN: f64 = 43.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Outage {
    pub start: i64,
    /// As far as it is known to have lasted.
    pub end: i64,
    pub length: Length,
    pub cause: Cause,
    tickets: u32,
}

/// What is known of how long an outage took. Of merged tickets, the last in this order holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Length {
    Unknown,
    Known,
    /// It had not ended when the log did.
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Own,
    /// An outage of something that the element depends on.
    Explained,
    /// A failure of a suspected group.
    Shared,
}

/// By kind, as in [`KINDS`], and by position: the outages in the order of their starts.
pub(super) struct Histories([Vec<Vec<Outage>>; KINDS.len()]);

impl Outage {
    pub fn hours(&self) -> f64 {
        (self.end - self.start) as f64 / HOUR as f64
    }
}

/// The risk that is at this position among those of its kind.
pub(super) fn risk_at(network: &Network, kind: RiskKind, position: usize) -> Risk {
    match kind {
        RiskKind::Fibre => Risk::Fibre(FibreId(position)),
        RiskKind::Site => Risk::Site(SiteId(position)),
        RiskKind::Group => Risk::Group(GroupId(position)),
        RiskKind::Router => Risk::of_router(network, RouterId(position)),
        RiskKind::Link => Risk::of_link(network, LinkId(position)),
    }
}

fn place_of(kind: RiskKind) -> usize {
    KINDS.iter().position(|&listed| listed == kind).unwrap_or(0)
}

impl Histories {
    pub fn merge(
        network: &Network,
        log: &OutageLog,
        period: Period,
        options: &Options,
        warnings: &mut Vec<String>,
        control: &Control,
    ) -> Result<Self> {
        // Sort the tickets by their elements.
        let sizes = [
            network.fibres.len(),
            network.links.len(),
            network.routers.len(),
            network.sites.len(),
            network.groups.len(),
        ];
        let mut tickets = sizes.map(|size| vec![Vec::new(); size]);
        for ticket in &log.tickets {
            if let Some(record) = ticket.risk.record(network) {
                tickets[place_of(record.kind)][record.position].push(*ticket);
            }
            checkpoint();
        }

        let longest = log.tickets.iter().filter_map(length_of).max().unwrap_or(0);
        let mut merger = Merger {
            period,
            options,
            stale_seconds: STALE_SECONDS.max(STALE_TIMES_LONGEST * longest),
            still_down: Vec::new(),
            never_closed: Vec::new(),
            unrecorded: Vec::new(),
        };
        let mut histories = Self(Default::default());
        for (of_kind, lists) in histories.0.iter_mut().zip(tickets) {
            for list in lists {
                control.check()?;
                of_kind.push(merger.merge(list));
            }
        }
        merger.warn(network, warnings);
        warnings.extend(warning_of_odd_length(network, log));
        if log.step_seconds == DAY {
            warnings
                .push("most tickets have no time of day, so outages start together if they start on one day".into());
        }
        Ok(histories)
    }

    pub fn of(&self, kind: RiskKind) -> &[Vec<Outage>] {
        &self.0[place_of(kind)]
    }

    pub fn of_mut(&mut self, kind: RiskKind) -> &mut Vec<Vec<Outage>> {
        &mut self.0[place_of(kind)]
    }

    pub fn all(&self) -> impl Iterator<Item = &Outage> {
        self.0.iter().flatten().flatten()
    }

    pub fn count_into(&self, counts: &mut RowCounts, period: Period) {
        for outage in self.all() {
            if !period.holds(outage) {
                counts.outside_period += outage.tickets as usize;
                continue;
            }
            counts.merged += outage.tickets as usize - 1;
            if outage.cause == Cause::Explained {
                counts.explained += 1;
                continue;
            }
            counts.outages += 1;
            counts.still_down += usize::from(outage.length == Length::AtLeast);
            counts.unknown_length += usize::from(outage.length == Length::Unknown);
        }
    }
}

struct Merger<'a> {
    period: Period,
    options: &'a Options,
    stale_seconds: i64,
    // The tickets with no end, by what was made of them.
    still_down: Vec<Ticket>,
    never_closed: Vec<Ticket>,
    unrecorded: Vec<Ticket>,
}

impl Merger<'_> {
    /// The outages in one element's tickets.
    fn merge(&mut self, mut tickets: Vec<Ticket>) -> Vec<Outage> {
        tickets.sort_by_key(|ticket| ticket.start);
        let last_repair = tickets.iter().filter_map(|ticket| Some(ticket.start + length_of(ticket)?)).max();

        let mut outages: Vec<Outage> = Vec::with_capacity(tickets.len());
        // A ticket that starts by then is part of the last outage.
        let mut reach = i64::MIN;
        for ticket in tickets {
            let outage = self.settle(ticket, last_repair);
            match outages.last_mut() {
                Some(last) if outage.start <= reach => {
                    last.end = last.end.max(outage.end);
                    last.length = last.length.max(outage.length);
                    last.tickets += 1;
                }
                _ => outages.push(outage),
            }
            let slack = if outage.length == Length::Unknown { self.options.window_seconds() } else { 0 };
            reach = reach.max(outage.end + slack);
        }
        outages
    }

    /// A ticket with no end is still down, unless the element has been repaired since or the ticket is far too old.
    /// Taking a forgotten one as down would hide every later outage of its element.
    fn settle(&mut self, ticket: Ticket, last_repair: Option<i64>) -> Outage {
        let outage = |end, length| Outage { start: ticket.start, end, length, cause: Cause::Own, tickets: 1 };
        let is_forgotten = last_repair > Some(ticket.start) || self.period.until - ticket.start > self.stale_seconds;
        let (list, outage) = match ticket.end {
            Ending::At(end) => return outage(end, Length::Known),
            _ if ticket.start >= self.period.until => return outage(ticket.start, Length::Unknown),
            Ending::Unrecorded => (&mut self.unrecorded, outage(ticket.start, Length::Unknown)),
            Ending::Open if is_forgotten && !self.options.still_open => {
                (&mut self.never_closed, outage(ticket.start, Length::Unknown))
            }
            Ending::Open => (&mut self.still_down, outage(self.period.until, Length::AtLeast)),
        };
        list.push(ticket);
        outage
    }

    fn warn(&self, network: &Network, warnings: &mut Vec<String>) {
        for (tickets, text) in [
            (
                &self.still_down,
                "open tickets were taken as down until the end of the period, and their hours so far count toward the \
                 repair time",
            ),
            (
                &self.never_closed,
                "open tickets that are far older than any repair took, or whose element was repaired since, count as \
                 outages of unknown length; if they are still down, the repair time is too short: give --still-open",
            ),
            (&self.unrecorded, "closed tickets with no end count as outages of unknown length"),
        ] {
            let names: Vec<String> = tickets.iter().map(|ticket| name(network, ticket)).collect();
            if !names.is_empty() {
                warnings.push(format!("{text}: {}", some_of(&names, NAMES_SHOWN)));
            }
        }
    }
}

fn length_of(ticket: &Ticket) -> Option<i64> {
    if let Ending::At(end) = ticket.end { Some(end - ticket.start) } else { None }
}

fn name(network: &Network, ticket: &Ticket) -> String {
    checkpoint();
    format!("{} (row {})", quoted(ticket.risk.name(network)), ticket.row)
}

/// One mistyped year can outweigh every other repair.
fn warning_of_odd_length(network: &Network, log: &OutageLog) -> Option<String> {
    let longest = log.tickets.iter().max_by_key(|ticket| length_of(ticket))?;
    let length = length_of(longest)? as f64;
    let lengths = || log.tickets.iter().filter_map(length_of);
    let of_others = lengths().sum::<i64>() as f64 - length;
    let mean = of_others / (lengths().count() - 1) as f64;
    // In a long log some are that long, and none matters by itself.
    let matters = length > 0.1 * of_others;
    (length > ODD_TIMES_MEAN * mean && matters).then(|| {
        let [hours, mean] = [length, mean].map(|seconds| digits::number(seconds / HOUR as f64));
        format!("{} took {hours} hours, against a mean of {mean} for the rest: check its dates", name(network, longest))
    })
}
