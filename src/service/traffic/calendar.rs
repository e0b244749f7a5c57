//! `CheckCalendar`.

use super::answer_codec::encode_cause;
use super::question::{Draft, Question};
use crate::api as pb;
use crate::budget::checkpoint;
use crate::error::{Error, Result};
use crate::formats::times::Clock;
use crate::formats::{self, CalendarChoices, WorkCounts};
use crate::maintenance::{self, Clash, Harm, Window};
use crate::model::{Network, Risk};
use crate::service::outages::{column_roles, time_choices};
use crate::service::risk_names::warnings_of_namesakes;
use crate::service::{CallError, Computation, Context, codec, decode_fields, encode_notices};
use crate::traffic;

const WHOLE_WINDOWS: &str =
    "each work has its circuits down for all of its window and no longer, and nothing else fails";
const AT_PEAK: &str = "each demand is at the peak of its series, whatever the hour of the works";

impl Computation for pb::CheckCalendarRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        decode_fields! {
            let times = time_choices(&self.time_zone, self.date_order);
            let question = self.question(context);
        }
        let Question { network, options, control, max_demands, mut warnings, .. } = question;
        let mut clock = Clock::new(&times)?;
        decode_fields! {
            let since = clock.moment_in("since", &self.since);
            let until = clock.moment_in("until", &self.until);
            let terminals = network.routers_named("terminals", &self.terminals);
        }
        if self.calendar_content.is_empty() {
            return Err(Error::invalid("calendar_content", "give a table of works, or notices in iCalendar").into());
        }
        warnings.extend(warnings_of_namesakes(&network, &self.failed, &options.failed));
        let choices = CalendarChoices {
            times,
            columns: column_roles(&self.columns),
            circuits: self.circuit_content.clone(),
            since,
            until,
            skip_unknown: self.skip_unknown,
            at_risk: self.at_risk,
        };

        let files: Vec<&[u8]> = self.calendar_content.iter().map(Vec::as_slice).collect();
        let reading = formats::read_calendars(&files, &network, &choices, &control)?;
        let options = maintenance::Options { traffic: options, terminals };
        let review = maintenance::review(&network, &reading.windows, &options, &control)?;
        context.assume(Some(WHOLE_WINDOWS.into()));

        let encoder = Encoder {
            network: &network,
            windows: &reading.windows,
            max_demands: max_demands.map_or(usize::MAX, |most| most as usize),
        };
        Ok(pb::CheckCalendarResponse {
            clashes: review.clashes.iter().map(|clash| encoder.clash(clash)).collect(),
            windows: reading
                .windows
                .iter()
                .zip(&review.alone)
                .map(|(window, harm)| encoder.window(window, harm))
                .collect(),
            harmful_count: review.alone.iter().filter(|harm| !harm.is_none()).count() as u32,
            already: encoder.harm(&review.already),
            demand_count: network.demands().len() as u32,
            works: Some(encode_counts(reading.counts)),
            warnings,
            calendar_notices: encode_notices(&reading.notices),
            assumptions: Vec::new(),
        })
    }
}

impl pb::CheckCalendarRequest {
    /// Its network has no demands if none are to be judged.
    fn question(&self, context: &Context) -> Result<Question, CallError> {
        decode_fields! {
            let network = context.network_as_given("network", &self.network, &None);
            let control = context.budget(self.time_budget_seconds);
        }
        let options =
            traffic::Options { failed: codec::risks(&network, "failed", &self.failed)?, ..Default::default() };
        let mut given = self.traffic.clone().unwrap_or_default();
        if !given.only.is_empty() {
            return Err(crate::Error::invalid("traffic.only", "this call lists no demands by their verdicts").into());
        }
        let only_limits_lists = given == pb::TrafficOptions { max_demands: given.max_demands, ..Default::default() };
        if network.demands().is_empty() && only_limits_lists {
            return Ok(Question {
                only: Default::default(),
                network: Network::clone(&network),
                options,
                control,
                max_demands: None,
                warnings: Vec::new(),
            });
        }
        if network.has_series() && given.percentile.is_none() {
            given.peak = true;
            context.assume(Some(AT_PEAK.into()));
        }
        Ok(Draft { network, options, given, control }.about_chosen_demands("traffic")?)
    }
}

struct Encoder<'a> {
    network: &'a Network,
    windows: &'a [Window],
    max_demands: usize,
}

impl Encoder<'_> {
    fn clash(&self, clash: &Clash) -> pb::Clash {
        let names = |positions: &[usize]| positions.iter().map(|&at| self.windows[at].name()).collect();
        pb::Clash {
            start_time: codec::time(clash.start),
            end_time: codec::time(clash.end),
            hours: (clash.end - clash.start) as f64 / 3600.0,
            works: names(&clash.windows),
            windows: clash.windows.iter().map(|&at| at as u32).collect(),
            other_works: names(&clash.others),
            harm: self.harm(&clash.harm),
        }
    }

    fn window(&self, window: &Window, harm: &Harm) -> pb::WorkWindow {
        let risks = |risks: &[Risk]| risks.iter().map(|&risk| codec::risk(self.network, risk)).collect();
        pb::WorkWindow {
            id: window.id.clone(),
            provider: window.provider.clone(),
            start_time: codec::time(window.start),
            end_time: codec::time(window.end),
            down: risks(&window.down),
            unprotected: risks(&window.unprotected),
            harm: self.harm(harm),
        }
    }

    fn harm(&self, harm: &Harm) -> Option<pb::WorkHarm> {
        checkpoint();
        let demands = self.network.demands();
        let mut unserved = harm.unserved.clone();
        unserved.sort_by(|&(one, _), &(other, _)| demands[other].rate.total_cmp(&demands[one].rate));
        let encode = |&(demand, cause): &(usize, traffic::Cause)| pb::UnservedDemand {
            id: demands[demand].id.clone(),
            cause: encode_cause(Some(cause)),
        };
        (!harm.is_none()).then(|| pb::WorkHarm {
            cut_off_nodes: codec::router_names(self.network, &harm.cut_off),
            unserved: unserved.iter().take(self.max_demands).map(encode).collect(),
            unserved_count: unserved.len() as u32,
            unserved_rate: unserved.iter().fold(0.0, |sum, &(demand, _)| sum + demands[demand].rate),
        })
    }
}

fn encode_counts(counts: WorkCounts) -> pb::WorkCounts {
    pb::WorkCounts {
        total: counts.total as u32,
        judged: counts.judged as u32,
        superseded: counts.superseded as u32,
        cancelled: counts.cancelled as u32,
        completed: counts.completed as u32,
        no_impact: counts.no_impact as u32,
        outside_period: counts.outside_period as u32,
        unknown: counts.unknown as u32,
    }
}
