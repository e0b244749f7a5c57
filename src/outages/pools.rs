//! The figures of each kind of element that the log names, and of each element of that kind.

use super::histories::{Cause, Histories, KINDS, Outage, risk_at};
use super::period::Period;
use super::rates::{Observed, shrink};
use super::repairs::{Repairs, are_slow};
use super::{Options, SuspectedGroup};
use crate::engine::Control;
use crate::error::{Error, Faults, Result, quoted};
use crate::model::{HOURS_PER_YEAR, Network, Risk, RiskKind};
use crate::reliability::Estimate;

/// A patch cord is given as 0 km, and can still be cut.
const LEAST_KM: f64 = 0.1;

/// All the elements of one kind.
#[derive(Clone, Debug)]
pub(crate) struct Pool {
    pub kind: RiskKind,
    pub elements: usize,
    pub outages: usize,
    /// The mean of one element, for a year of up time.
    pub failures_per_year: Estimate,
    pub cuts_per_km_year: Option<Estimate>,
    pub mttr_hours: Option<Estimate>,
    pub repair_sigma: Option<f64>,
}

/// One fibre, link, router, site or risk group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElementFit {
    /// Which, in the fitted network.
    pub risk: Risk,
    /// Its own outages, without those of a suspected group.
    pub outages: usize,
    /// For a year of up time. It is shrunk toward the pool, unless it is a risk group's.
    pub failures_per_year: Estimate,
    /// The same for each km, if it is a fibre with a length.
    pub cuts_per_km_year: Option<Estimate>,
    /// Its repair time.
    pub mttr_hours: f64,
    /// That with its interval, if it comes from its own repairs and not from the pool's.
    pub own_mttr_hours: Option<Estimate>,
    pub(crate) up_years: f64,
}

impl ElementFit {
    /// Its mean time up.
    pub fn mtbf_hours(&self) -> f64 {
        HOURS_PER_YEAR / self.failures_per_year.value
    }
}

#[derive(Default)]
pub(super) struct Fitted {
    pub pools: Vec<Pool>,
    pub elements: Vec<ElementFit>,
}

pub(super) struct Fitter<'a> {
    /// With the suspected groups.
    pub network: &'a Network,
    pub histories: &'a Histories,
    pub period: Period,
    pub options: &'a Options,
    pub control: &'a Control,
}

impl Fitter<'_> {
    pub fn fit(&self, suspected: &[SuspectedGroup], warnings: &mut Vec<String>) -> Result<Fitted> {
        let mut fitted = Fitted::default();
        for kind in KINDS.into_iter().filter(|&kind| kind != RiskKind::Group) {
            let is_counted = |outage: &Outage| self.period.holds(outage) && outage.cause != Cause::Explained;
            if self.histories.of(kind).iter().flatten().any(is_counted) {
                self.add_pool(kind, if kind == RiskKind::Fibre { suspected } else { &[] }, &mut fitted, warnings)?;
            }
        }
        self.add_groups(&mut fitted, warnings)?;
        Ok(fitted)
    }

    /// Every element of the kind is in the pool, with outages or not: a year without one is evidence too.
    fn add_pool(
        &self,
        kind: RiskKind,
        suspected: &[SuspectedGroup],
        fitted: &mut Fitted,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let confidence = self.options.confidence;
        let histories = self.histories.of(kind);
        let lengths = if kind == RiskKind::Fibre { self.lengths_km(warnings)? } else { None };
        let km = |at: usize| lengths.as_ref().map_or(1.0, |lengths| lengths[at]);

        // Rates.
        let by_year: Vec<Observed> = histories.iter().map(|outages| self.observed(outages)).collect();
        let by_km = |(at, one): (usize, &Observed)| Observed { exposure: one.exposure * km(at), ..*one };
        let by_km: Vec<Observed> = by_year.iter().enumerate().map(by_km).collect();
        let rates = shrink(&by_km, confidence, self.control)?;
        let event_sizes: Vec<usize> = suspected.iter().flat_map(|group| group.event_sizes.iter().copied()).collect();
        let pooled_rate = |all: &[Observed]| Observed::sum(all).rate_with_shared(&event_sizes, confidence);

        // Repair times. An event of a suspected group is one repair.
        let repairs: Vec<Repairs> = histories.iter().map(|outages| Repairs::of(self.own(outages))).collect();
        let of_groups = suspected.iter().flat_map(|group| &self.histories.of(RiskKind::Group)[group.group.0]);
        let shared = Repairs::of(of_groups.filter(|outage| self.period.holds(outage)));
        let is_slow = are_slow(&repairs, self.options.delta());
        let usual = repairs.iter().zip(&is_slow).filter(|(_, is_slow)| !**is_slow);
        let usual = Repairs::sum(usual.map(|(repairs, _)| repairs).chain([&shared]));
        let usual_hours = usual.mean_hours();
        let longest_open = usual.longest_open_hours();
        if usual_hours.is_none() {
            warnings.push(format!(
                "no {} has a repair that took any time, so the present repair times were kept",
                kind.noun()
            ));
        }

        for at in 0..histories.len() {
            self.control.check()?;
            let risk = risk_at(self.network, kind, at);
            let own_mttr_hours = if is_slow[at] { repairs[at].mean(confidence) } else { None };
            let known = own_mttr_hours.map(|own| own.value).or(usual_hours);
            fitted.elements.push(ElementFit {
                risk,
                outages: by_year[at].count,
                failures_per_year: rates[at].scaled(km(at)),
                cuts_per_km_year: lengths.is_some().then_some(rates[at]),
                mttr_hours: known.map_or_else(|| self.present_repair_hours(risk, longest_open), Ok)?,
                own_mttr_hours,
                up_years: by_year[at].exposure,
            });
        }
        fitted.pools.push(Pool {
            kind,
            elements: histories.len(),
            outages: Observed::sum(&by_year).count + event_sizes.iter().sum::<usize>(),
            failures_per_year: pooled_rate(&by_year),
            cuts_per_km_year: lengths.is_some().then(|| pooled_rate(&by_km)),
            mttr_hours: Repairs::sum(repairs.iter().chain([&shared])).mean(confidence),
            repair_sigma: usual.sigma(),
        });
        Ok(())
    }

    /// A duct and an earthquake are too unlike to be pooled, so each group with outages has its own figures. Its few
    /// repairs cannot show that it is mended sooner than a fibre is.
    fn add_groups(&self, fitted: &mut Fitted, warnings: &mut Vec<String>) -> Result<()> {
        let of_fibres = fitted.pools.iter().find(|pool| pool.kind == RiskKind::Fibre).and_then(|pool| pool.mttr_hours);
        for (at, outages) in self.histories.of(RiskKind::Group).iter().enumerate() {
            self.control.check()?;
            let observed = self.observed(outages);
            if observed.count == 0 {
                continue;
            }
            let risk = risk_at(self.network, RiskKind::Group, at);
            let repairs = Repairs::of(self.own(outages));
            let least = of_fibres.filter(|_| !self.network.groups[at].fibres.is_empty()).map(|pooled| pooled.value);
            let own_mttr_hours = repairs.mean(self.options.confidence).filter(|own| Some(own.value) >= least);
            let mttr_hours = match own_mttr_hours.map(|own| own.value).or(least) {
                Some(hours) => hours.max(repairs.longest_open_hours() / observed.count as f64),
                None => {
                    let name = quoted(risk.name(self.network));
                    warnings.push(format!(
                        "risk group {name} has no repair that took any time, so its present repair time was kept"
                    ));
                    self.present_repair_hours(risk, repairs.longest_open_hours())?
                }
            };
            fitted.elements.push(ElementFit {
                risk,
                outages: observed.count,
                failures_per_year: observed.rate(self.options.confidence),
                cuts_per_km_year: None,
                mttr_hours,
                own_mttr_hours,
                up_years: observed.exposure,
            });
        }
        Ok(())
    }

    fn own<'o>(&self, outages: &'o [Outage]) -> impl Iterator<Item = &'o Outage> {
        outages.iter().filter(|outage| outage.cause == Cause::Own && self.period.holds(outage))
    }

    /// By years of up time.
    fn observed(&self, outages: &[Outage]) -> Observed {
        Observed { count: self.own(outages).count(), exposure: self.period.up_hours(outages) / HOURS_PER_YEAR }
    }

    /// By fibre; `None` if none has a length.
    fn lengths_km(&self, warnings: &mut Vec<String>) -> Result<Option<Vec<f64>>> {
        let default_km = self.network.failure_model(&self.options.model).default_length_km;
        let mut lengths = Vec::new();
        let mut faults = Faults::default();
        for (at, fibre) in self.network.fibres.iter().enumerate() {
            match fibre.length_km.or(default_km) {
                Some(km) => lengths.push(km.max(LEAST_KM)),
                None => faults.add(
                    format!("physical.links[{at}].length_km"),
                    format!(
                        "fibre {} has no length, though others do: give it one, or --default-length-km",
                        quoted(&fibre.id)
                    ),
                ),
            }
        }
        if lengths.is_empty() {
            warnings.push("the fibres have no lengths, so they were pooled as if all were equally long".into());
            return Ok(None);
        }
        faults.finish().map(|()| Some(lengths))
    }

    /// For an element of whose repair time the log says only that it is `least_hours` or more.
    fn present_repair_hours(&self, risk: Risk, least_hours: f64) -> Result<f64> {
        let present = risk.repair_hours(self.network, &self.options.model).filter(|&hours| hours > 0.0);
        present.map(|hours| hours.max(least_hours)).ok_or_else(|| {
            let name = quoted(risk.name(self.network));
            Error::invalid(
                "failure_model.mttr_hours",
                format!("neither the log nor the network has a repair time for {name}"),
            )
        })
    }
}
