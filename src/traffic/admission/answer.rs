//! The answer to a request for a new slice.

use crate::model::{Demand, LinkId, Risk};
use crate::reliability::Estimate;
use crate::traffic::survey::{Overload, Survey};
use crate::traffic::{Cause, Verdict};

/// Whether a slice can be sold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Decision {
    /// On all the paths that were tried, it misses a target of its own, or pushes another demand past one.
    Refuse,
    /// Some target lies between the bounds, or too few states were judged to rule out harm to a demand.
    Undecided,
    /// It meets its targets, and every promise that held still does.
    Admit,
}

impl Decision {
    /// That of the worst of the verdicts on all that is at stake.
    pub(super) fn of(verdicts: impl Iterator<Item = Verdict>) -> Self {
        match verdicts.min() {
            Some(Verdict::Misses) => Self::Refuse,
            Some(Verdict::Undecided) => Self::Undecided,
            Some(Verdict::Meets) | None => Self::Admit,
        }
    }
}

/// How a slice would fare, on the best paths that were found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Admission {
    /// The decision.
    pub decision: Decision,
    /// Its connections, in their own order.
    pub connections: Vec<Connection>,
    /// The demands that it would push past their targets, or might, the worst first.
    pub pushed: Vec<Pushed>,
    /// Unless it is admitted: what stands in the way.
    pub binding: Option<Binding>,
    /// Unless it is admitted: its connections at the highest rates, all cut by one factor, that are shown to keep every
    /// promise.
    pub lower_rate: Option<Vec<Demand>>,
    /// Unless it is admitted: its connections at their full rates, with the highest availabilities that would be.
    pub lower_availability: Option<Vec<Demand>>,
}

/// One connection of a slice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// As it was asked for, with any paths that are proposed.
    pub demand: Demand,
    /// The probability that it is unserved.
    pub unavailability: Estimate,
    /// Against its target. With none, it only has to be served while nothing fails.
    pub verdict: Verdict,
    /// Its chance of a breach in a period, if it was judged on that.
    pub breach: Option<Estimate>,
}

/// A demand that a slice harms too much.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pushed {
    /// Its position in the traffic.
    pub demand: usize,
    /// Its unavailability without the slice.
    pub before: Estimate,
    /// The same with it.
    pub after: Estimate,
    /// Against its target, with the slice.
    pub verdict: Verdict,
    /// Its chance of a breach in a period without the slice, if it was judged on that.
    pub breach_before: Option<Estimate>,
    /// The same with it.
    pub breach_after: Option<Estimate>,
}

/// The first thing to give way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Binding {
    /// The id of the demand that misses its target.
    pub demand: String,
    /// Why.
    pub cause: Cause,
    /// For congestion: the overloaded link, or the first of its bundle.
    pub link: Option<LinkId>,
    /// The risks that are down when it happens. With none, it happens as the network stands.
    pub down: Vec<Risk>,
}

impl Binding {
    /// For a demand that an overload in a survey congests.
    pub(in crate::traffic) fn of_overload(survey: &Survey, demand: &Demand, overload: Overload) -> Self {
        Self {
            demand: demand.id.clone(),
            cause: Cause::Congestion,
            link: Some(survey.link_of(overload.arc())),
            down: survey.risks_down(overload.state()),
        }
    }
}
