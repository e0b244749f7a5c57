//! Turns the works of rows and notices alike into windows.

use std::collections::BTreeMap;
use std::ops::Range;

use super::circuits::Circuits;
use super::{CalendarChoices, WorkCounts};
use crate::error::{FileLimit, Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::notices;
use crate::formats::values::{is_among, truth, words};
use crate::maintenance::Window;
use crate::model::{Risk, RiskKind};

/// A night's work on every fibre of the largest network.
pub(super) const MAX_WINDOWS: usize = 100_000;

// Whole labels, without their spaces and signs.
const NO_IMPACT: &str = "noimpact none nsa nonserviceaffecting notserviceaffecting nooutage";
const UNPROTECTED: &str = "reducedredundancy lossofredundancy atrisk unprotected";
const OUTAGE: &str = "outage down sa serviceaffecting harddown";
const CANCELLED: &str = "cancelled canceled withdrawn rejected void superseded";
const COMPLETED: &str = "completed complete done finished";
const AHEAD: &str =
    "tentative confirmed inprocess inprogress planned scheduled approved open new pending proposed active";

/// What a work does to a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Impact {
    None,
    Unprotected,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Ahead,
    Cancelled,
    Completed,
}

/// A row or a notice that is still to happen.
pub(super) struct Work<'a> {
    pub place: Place,
    pub provider: &'a str,
    pub id: &'a str,
    pub circuits: Vec<Circuit<'a>>,
    pub nights: Vec<Range<i64>>,
    pub has_times_with_zone: bool,
    pub has_times_without_zone: bool,
}

pub(super) struct Circuit<'a> {
    pub name: &'a str,
    /// That of its column.
    pub kind: Option<RiskKind>,
    pub impact: Impact,
}

/// What has been read so far.
pub(super) struct Works<'a> {
    circuits: Circuits<'a>,
    pub choices: &'a CalendarChoices,
    /// The position of the file at hand.
    pub file: usize,
    pub counts: WorkCounts,
    /// By each window without its risks: a table may give each circuit of a work a row of its own.
    windows: BTreeMap<Window, Risks>,
    pub first_without_zone: Option<(usize, Place)>,
    pub has_times_with_zone: bool,
}

#[derive(Default)]
struct Risks {
    down: Vec<Risk>,
    unprotected: Vec<Risk>,
}

fn is_label_among(text: &str, labels: &str) -> bool {
    let squeezed = words(text).concat();
    !squeezed.is_empty() && is_among(&squeezed, labels)
}

impl Impact {
    /// As the draft says, what is missing or not known is an outage. So is a degraded service, whose capacity is not known.
    pub fn of(text: &str, log: &mut Log) -> Self {
        // A 0 may be the worst of the impacts.
        if is_label_among(text, NO_IMPACT) || truth(text) == Some(false) && !text.starts_with('0') {
            return Self::None;
        }
        if is_label_among(text, UNPROTECTED) {
            return Self::Unprotected;
        }
        if !text.is_empty() && !is_label_among(text, OUTAGE) && truth(text) != Some(true) {
            log.notice_once(false, notices::IMPACTS_AS_OUTAGES, text);
        }
        Self::Down
    }
}

impl Status {
    /// "Rescheduled" may stand beside the old time or the new, so only a plain word takes a work away.
    pub fn of(text: &str, log: &mut Log) -> Self {
        if is_label_among(text, CANCELLED) {
            return Self::Cancelled;
        }
        if is_label_among(text, COMPLETED) {
            return Self::Completed;
        }
        if !text.is_empty() && !is_label_among(text, AHEAD) {
            log.notice_once(true, notices::STATUSES_AS_AHEAD, text);
        }
        Self::Ahead
    }

    /// Counts a work that is no longer ahead, and says whether it is one.
    pub fn count_if_over(self, counts: &mut WorkCounts) -> bool {
        match self {
            Self::Ahead => return false,
            Self::Cancelled => counts.cancelled += 1,
            Self::Completed => counts.completed += 1,
        }
        true
    }
}

impl<'a> Works<'a> {
    pub fn new(circuits: Circuits<'a>, choices: &'a CalendarChoices) -> Self {
        Self {
            circuits,
            choices,
            file: 0,
            counts: WorkCounts::default(),
            windows: BTreeMap::new(),
            first_without_zone: None,
            has_times_with_zone: false,
        }
    }

    pub fn add(&mut self, mut work: Work<'_>, log: &mut Log) -> Result<()> {
        if work.nights.iter().any(Range::is_empty) {
            log.fault(&work.place, format!("{} does not end after it starts", quoted(work.id)));
            return Ok(());
        }
        // A work that cannot matter may name any circuit.
        let CalendarChoices { since, until, .. } = *self.choices;
        work.nights.retain(|night| Some(night.end) > since && until.is_none_or(|until| night.start < until));
        if work.nights.is_empty() {
            self.counts.outside_period += 1;
            return Ok(());
        }
        if work.circuits.iter().all(|circuit| circuit.impact == Impact::None) {
            self.counts.no_impact += 1;
            return Ok(());
        }
        let risks = self.risks_of(&work, log);
        if risks.down.is_empty() && risks.unprotected.is_empty() {
            self.counts.unknown += 1;
            return Ok(());
        }

        self.counts.judged += 1;
        self.has_times_with_zone |= work.has_times_with_zone;
        if work.has_times_without_zone {
            self.first_without_zone.get_or_insert((self.file, work.place));
        }
        for Range { start, end } in work.nights {
            log.meter.check()?;
            let window = Window { start, end, provider: work.provider.into(), id: work.id.into(), ..Window::default() };
            let own = self.windows.entry(window).or_default();
            own.down.extend(&risks.down);
            own.unprotected.extend(&risks.unprotected);
            if self.windows.len() > MAX_WINDOWS {
                return Err(FileLimit::Windows { most: MAX_WINDOWS }.into());
            }
        }
        Ok(())
    }

    /// An unknown circuit may be the very one that matters, so it is refused unless the user says otherwise.
    fn risks_of(&self, work: &Work<'_>, log: &mut Log) -> Risks {
        let mut risks = Risks::default();
        for circuit in work.circuits.iter().filter(|circuit| circuit.impact != Impact::None) {
            let is_down = circuit.impact == Impact::Down || self.choices.at_risk;
            for element in self.circuits.find_all(circuit.name, circuit.kind, log) {
                match element {
                    Ok(risk) if is_down => risks.down.push(risk),
                    Ok(risk) => risks.unprotected.push(risk),
                    Err("") if self.choices.skip_unknown => {
                        log.warn_at(notices::UNKNOWN_CIRCUITS_LEFT_OUT, &work.place)
                    }
                    Err(name) if self.choices.skip_unknown => {
                        log.notice_once(true, notices::UNKNOWN_CIRCUITS_LEFT_OUT, name)
                    }
                    Err("") => log.fault(
                        &work.place,
                        format!("{} names no circuit: --skip-unknown leaves it out", quoted(work.id)),
                    ),
                    Err(name) => {
                        let advice = "say what it is with --circuits, or leave it out with --skip-unknown";
                        log.fault(&work.place, format!("the network has no circuit {}: {advice}", quoted(name)));
                    }
                }
            }
        }
        risks
    }

    pub fn into_windows(self) -> Vec<Window> {
        let each_once = |mut risks: Vec<Risk>| {
            risks.sort_unstable();
            risks.dedup();
            risks
        };
        let whole = |(window, risks): (Window, Risks)| Window {
            down: each_once(risks.down),
            unprotected: each_once(risks.unprotected),
            ..window
        };
        self.windows.into_iter().map(whole).collect()
    }
}
