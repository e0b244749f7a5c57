//! `FitOutages`.

use crate::api as pb;
use crate::error::{Error, Result};
use crate::formats::times::Clock;
use crate::formats::{self, DateOrder, LogChoices, TimeChoices};
use crate::model::Network;
use crate::outages::{self, Contradiction, ElementFit, Figure, Fit, Pool, RowCounts, SuspectedGroup};
use crate::service::{CallError, Computation, Context, codec, decode_fields, encode_network, encode_notices};

const COMPLETE: &str =
    "the log has every outage of each kind of element that it names, and all were in service throughout";

impl Computation for pb::FitOutagesRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        decode_fields! {
            let network = context.network_as_given("network", &self.network, &self.failure_model);
            let model = codec::failure_model(&self.failure_model);
            let times = time_choices(&self.time_zone, self.date_order);
        }
        let mut clock = Clock::new(&times)?;
        decode_fields! {
            let since = clock.moment_in("since", &self.since);
            let until = clock.moment_in("until", &self.until);
        }
        if self.outage_content.is_empty() {
            return Err(Error::invalid("outage_content", "give a log of outages").into());
        }
        context.require_write_if(self.store)?;
        let usual = outages::Options::default();
        let options = outages::Options {
            model,
            since,
            until,
            confidence: self.confidence.unwrap_or(usual.confidence),
            window_minutes: self.window_minutes.unwrap_or(usual.window_minutes),
            still_open: self.still_open,
        };

        let choices = LogChoices { times, columns: column_roles(&self.columns), planned: self.planned.clone() };
        let reading = formats::read_outages(&self.outage_content, &network, &choices, &context.control)?;
        let fit = outages::fit(&network, &reading.log, &options, &context.control)?;
        context.assume(Some(COMPLETE.into()));

        Ok(pb::FitOutagesResponse {
            start_time: codec::time(fit.since),
            end_time: codec::time(fit.until),
            network: (!self.omit_network).then(|| encode_network(&fit.network)),
            stored: context.store_if(self.store, &fit.network, &self.network)?,
            outage_notices: encode_notices(&reading.notices),
            ..encode_figures(fit, self.max_listed.map_or(usize::MAX, |most| most as usize))
        })
    }
}

pub(super) fn time_choices(time_zone: &str, date_order: i32) -> Result<TimeChoices> {
    let date_order = match codec::choice("date_order", date_order)? {
        pb::DateOrder::Unspecified => None,
        pb::DateOrder::Dmy => Some(DateOrder::DayFirst),
        pb::DateOrder::Mdy => Some(DateOrder::MonthFirst),
        pb::DateOrder::Ymd => Some(DateOrder::YearFirst),
    };
    Ok(TimeChoices { time_zone: (!time_zone.is_empty()).then(|| time_zone.into()), date_order })
}

pub(super) fn column_roles(columns: &[pb::ColumnRole]) -> Vec<(String, String)> {
    columns.iter().map(|column| (column.role.clone(), column.header.clone())).collect()
}

fn encode_figures(mut fit: Fit, listed: usize) -> pb::FitOutagesResponse {
    let hours_down = |element: &ElementFit| element.failures_per_year.value * element.mttr_hours;
    fit.elements.sort_by(|one, other| hours_down(other).total_cmp(&hours_down(one)));
    let flattery = |found: &Contradiction| found.logged.value / found.present;
    fit.contradictions.sort_by(|one, other| {
        one.risk.is_some().cmp(&other.risk.is_some()).then(flattery(other).total_cmp(&flattery(one)))
    });

    let network = &fit.network;
    pb::FitOutagesResponse {
        outages: fit.counts.outages as u32,
        cuts_per_km_year: fit.cuts_per_km_year.map(Into::into),
        mttr_hours: fit.mttr_hours.map(Into::into),
        repair_sigma: fit.repair_sigma,
        suspected_group_count: fit.suspected_groups.iter().filter(|group| group.is_new).count() as u32,
        rows: Some(encode_counts(fit.counts)),
        pools: fit.pools.iter().map(encode_pool).collect(),
        elements: fit.elements.iter().take(listed).map(|element| encode_element(network, element)).collect(),
        element_count: fit.elements.len() as u32,
        suspected_groups: fit.suspected_groups.iter().map(|group| encode_group(network, group)).collect(),
        contradictions: fit
            .contradictions
            .iter()
            .take(listed)
            .map(|found| encode_contradiction(network, found))
            .collect(),
        contradiction_count: fit.contradictions.len() as u32,
        warnings: fit.warnings,
        ..Default::default()
    }
}

fn encode_counts(counts: RowCounts) -> pb::RowCounts {
    pb::RowCounts {
        total: counts.rows as u32,
        further_elements: counts.further_elements as u32,
        planned: counts.planned as u32,
        no_outage: counts.no_outage as u32,
        unknown: counts.unknown as u32,
        outside_period: counts.outside_period as u32,
        merged: counts.merged as u32,
        explained: counts.explained as u32,
        still_down: counts.still_down as u32,
        unknown_length: counts.unknown_length as u32,
    }
}

fn encode_pool(pool: &Pool) -> pb::FittedPool {
    pb::FittedPool {
        kind: codec::encode_kind(pool.kind).into(),
        elements: pool.elements as u32,
        outages: pool.outages as u32,
        failures_per_year: Some(pool.failures_per_year.into()),
        mttr_hours: pool.mttr_hours.map(Into::into),
        repair_sigma: pool.repair_sigma,
    }
}

fn encode_element(network: &Network, element: &ElementFit) -> pb::FittedElement {
    pb::FittedElement {
        risk: Some(codec::risk(network, element.risk)),
        outages: element.outages as u32,
        failures_per_year: Some(element.failures_per_year.into()),
        cuts_per_km_year: element.cuts_per_km_year.map(Into::into),
        mtbf_hours: element.mtbf_hours(),
        mttr_hours: element.mttr_hours,
        has_own_mttr: element.own_mttr_hours.is_some(),
    }
}

fn encode_group(network: &Network, group: &SuspectedGroup) -> pb::SuspectedGroup {
    pb::SuspectedGroup {
        id: network.groups[group.group].id.clone(),
        fibres: network.fibre_names(&group.fibres),
        events: group.event_sizes.len() as u32,
        chance: group.chance,
        is_new: group.is_new,
    }
}

fn encode_contradiction(network: &Network, found: &Contradiction) -> pb::Contradiction {
    let whole_kind = pb::Risk { kind: codec::encode_kind(found.kind).into(), id: String::new() };
    let figure = match found.figure {
        Figure::FailuresPerYear => pb::FittedFigure::FailuresPerYear,
        Figure::RepairHours => pb::FittedFigure::MttrHours,
    };
    pb::Contradiction {
        risk: Some(found.risk.map_or(whole_kind, |risk| codec::risk(network, risk))),
        figure: figure.into(),
        present: found.present,
        logged: Some(found.logged.into()),
    }
}
