//! Where a log disagrees with a network's present figures by more than chance explains.

use super::distributions::{poisson_at_least, poisson_at_most};
use super::histories::KINDS;
use super::pools::Fitter;
use super::rates::Observed;
use super::{ElementFit, Pool};
use crate::error::Result;
use crate::model::{FailureModel, HOURS_PER_YEAR, Risk, RiskKind};
use crate::reliability::Estimate;

#[derive(Clone, Debug)]
pub(crate) struct Contradiction {
    pub kind: RiskKind,
    /// `None` for the mean of all of that kind.
    pub risk: Option<Risk>,
    pub figure: Figure,
    pub present: f64,
    /// From the log alone, with no shrinking.
    pub logged: Estimate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Figure {
    FailuresPerYear,
    RepairHours,
}

/// An element, with what the network says of it now.
struct Claim<'a> {
    element: &'a ElementFit,
    /// Without data of its own, it is only judged with the rest of its kind.
    has_data: bool,
    failures_per_year: Option<f64>,
    repair_hours: Option<f64>,
}

/// Only the first `known_groups` risk groups have present figures. Pools come before their elements.
pub(super) fn find(
    fitter: &Fitter,
    known_groups: usize,
    pools: &[Pool],
    elements: &[ElementFit],
) -> Result<Vec<Contradiction>> {
    let model = fitter.network.failure_model(&fitter.options.model);
    let confidence = fitter.options.confidence;
    let mut found = Vec::new();
    for kind in KINDS {
        let is_known =
            |element: &&ElementFit| element.risk.as_group(fitter.network).is_none_or(|group| group.0 < known_groups);
        let claims: Vec<Claim> =
            elements.iter().filter(is_known).filter_map(|element| Claim::of(element, kind, fitter, &model)).collect();
        let mut add = |risk, figure, present, logged| found.push(Contradiction { kind, risk, figure, present, logged });

        // All of the kind together.
        if let Some(pool) = pools.iter().find(|pool| pool.kind == kind) {
            let rated: Vec<&Claim> = claims.iter().filter(|claim| claim.failures_per_year.is_some()).collect();
            let observed = Observed::sum(&rated.iter().map(|claim| claim.observed()).collect::<Vec<_>>());
            let expected: f64 = rated.iter().filter_map(|claim| claim.expected()).sum();
            if is_unlikely(observed.count, expected, fitter.options.delta()) {
                add(None, Figure::FailuresPerYear, expected / observed.exposure, observed.rate(confidence));
            }
            if let Some((present, logged)) = mean_repair_hours(&claims).zip(pool.mttr_hours)
                && !(logged.lower..=logged.upper).contains(&present)
            {
                add(None, Figure::RepairHours, present, logged);
            }
        }

        // Each by itself, with their number allowed for.
        let delta = fitter.options.delta() / claims.len() as f64;
        for claim in claims.iter().filter(|claim| claim.has_data) {
            fitter.control.check()?;
            let risk = Some(claim.element.risk);
            if let Some((present, expected)) = claim.failures_per_year.zip(claim.expected())
                && is_unlikely(claim.element.outages, expected, delta)
            {
                add(risk, Figure::FailuresPerYear, present, claim.observed().rate(confidence));
            }
            if let Some((present, logged)) = claim.repair_hours.zip(claim.element.own_mttr_hours)
                && !(logged.lower..=logged.upper).contains(&present)
            {
                add(risk, Figure::RepairHours, present, logged);
            }
        }
    }
    Ok(found)
}

fn is_unlikely(count: usize, expected: f64, delta: f64) -> bool {
    poisson_at_least(count, expected).min(poisson_at_most(count, expected)) < delta / 2.0
}

/// What the present figures say of the outages that there were, if they say it of all.
fn mean_repair_hours(claims: &[Claim]) -> Option<f64> {
    let mut hours = 0.0;
    let mut count = 0.0;
    for claim in claims.iter().filter(|claim| claim.element.outages > 0) {
        hours += claim.repair_hours? * claim.element.outages as f64;
        count += claim.element.outages as f64;
    }
    (count > 0.0).then(|| hours / count)
}

impl<'a> Claim<'a> {
    /// `None` if the element is of another kind.
    fn of(element: &'a ElementFit, kind: RiskKind, fitter: &Fitter, model: &FailureModel) -> Option<Self> {
        let record = element.risk.record(fitter.network).filter(|record| record.kind == kind)?;
        // A router or link with no failure data is taken never to fail.
        if !record.can_fail(model) {
            return Some(Self { element, has_data: false, failures_per_year: Some(0.0), repair_hours: None });
        }
        // An unavailability alone gives a rate at the log's repair time.
        let repair_hours = record.repair_hours(model);
        let hours = repair_hours.unwrap_or(element.mttr_hours);
        let down = record.unavailability(&FailureModel { mttr_hours: Some(hours), ..*model });
        let failures_per_year =
            down.map(|down| down / (1.0 - down) * HOURS_PER_YEAR / hours).filter(|rate| rate.is_finite());
        Some(Self { element, has_data: true, failures_per_year, repair_hours })
    }

    fn observed(&self) -> Observed {
        Observed { count: self.element.outages, exposure: self.element.up_years }
    }

    fn expected(&self) -> Option<f64> {
        Some(self.failures_per_year? * self.element.up_years)
    }
}
