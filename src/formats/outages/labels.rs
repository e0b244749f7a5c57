//! What a ticket's type, status and impact say of it.
//!
//! Leaving a ticket out flatters the network, so that takes a label with no other meaning: "Planned maintenance", and not
//! "Cut during road maintenance".

use std::collections::HashMap;

use crate::formats::grid::Row;
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::spans::{Role, SpanTable, kind_named_in};
use crate::formats::spelling::caseless;
use crate::formats::values::{has_word, is_among, truth, words};
use crate::model::RiskKind;

const PLANNED: &str = "planned scheduled maintenance maint change pw mw preventive preventative geplant geplante wartung \
    wartungsarbeiten programme programmee programado programada mantenimiento manutenzione onderhoud";
/// Words that may stand beside those.
const BESIDE_PLANNED: &str = "work works outage window activity event downtime request routine standard normal carrier \
    provider vendor network fibre fiber cable link router software hardware upgrade engineering relocation arbeiten travaux";
const UNPLANNED: &str = "unplanned unscheduled ungeplant un non not";
const DAMAGE: &str = "cut cuts break broken damage damaged fault failure";
/// Whole labels, without their spaces.
const NO_OUTAGE: &str = "cancelled canceled rejected void withdrawn falsealarm falsepositive noimpact nooutage nsa \
    nonserviceaffecting notserviceaffecting";
const CLOSED: &str = "closed resolved restored cleared fixed done complete completed";
const OPEN: &str = "open opened ongoing active new pending assigned progress investigating";

const LABEL_ROLES: [Role; 4] = [Role::Type, Role::Planned, Role::Status, Role::Impact];
/// A column with more different labels than this is free text, and the rest of them are not kept.
const MOST_KEPT: usize = 10_000;

/// What becomes of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Verdict {
    #[default]
    Failure,
    Planned,
    NoOutage,
}

/// What one cell says, or all those of a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    pub verdict: Verdict,
    pub kind: Option<RiskKind>,
    pub is_open: bool,
    pub is_closed: bool,
    /// Whether it says outright that nobody planned it.
    is_unplanned: bool,
    /// Whether it speaks of planned work among other things.
    may_be_planned: bool,
    /// Whether the user said that it marks planned work.
    is_chosen: bool,
}

pub(super) struct Labels {
    /// The user's labels of planned work, each with whether a row has had it.
    chosen: Vec<(String, bool)>,
    /// The table's columns of labels.
    columns: Vec<LabelColumn>,
}

struct LabelColumn {
    at: usize,
    role: Role,
    known: HashMap<String, Label>,
}

impl Labels {
    pub fn new(planned: &[String]) -> Self {
        let chosen = planned.iter().map(|label| (caseless(label), false)).collect();
        Self { chosen, columns: Vec::new() }
    }

    pub fn start_table(&mut self, table: &SpanTable<'_>, log: &mut Log) {
        let columns = LABEL_ROLES.into_iter().flat_map(|role| table.columns.with(role));
        self.columns =
            columns.map(|column| LabelColumn { at: column.at, role: column.role, known: HashMap::new() }).collect();
        if !table.columns.has(Role::Type) && !table.columns.has(Role::Planned) {
            log.warn(notices::PLANNED_WORK_UNMARKED);
        }
    }

    pub fn of_row(&mut self, row: &Row<'_>, log: &mut Log) -> Label {
        let mut all = Label::default();
        // The cell that gave the verdict, or that casts doubt on it.
        let mut telling = "";
        for column in &mut self.columns {
            let text = row.text(column.at);
            let label = column.label(text, &mut self.chosen);
            if label.verdict != Verdict::Failure && !all.is_chosen {
                all.verdict = label.verdict;
                telling = text;
            } else if label.may_be_planned && telling.is_empty() {
                telling = text;
            }
            all.kind = all.kind.or(label.kind);
            all.is_open |= label.is_open;
            all.is_closed |= label.is_closed;
            all.is_unplanned |= label.is_unplanned;
            all.is_chosen |= label.is_chosen;
        }
        if all.verdict == Verdict::Planned && all.is_unplanned && !all.is_chosen {
            all.verdict = Verdict::Failure;
        }

        match all.verdict {
            Verdict::Planned => log.notice_once(false, notices::PLANNED_WORK_LEFT_OUT, telling),
            Verdict::NoOutage => log.notice_once(false, notices::NON_OUTAGES_LEFT_OUT, telling),
            Verdict::Failure if !telling.is_empty() => log.notice_once(true, notices::PLANNED_WORK_IN_DOUBT, telling),
            Verdict::Failure => {
                let of_type = self.columns.first().filter(|column| column.role == Role::Type).map(|column| column.at);
                if let Some(cell) = of_type.and_then(|at| row.cell(at)) {
                    log.notice_once(false, notices::LABELS_COUNTED, &cell.text);
                }
            }
        }
        all
    }

    pub fn finish(&self, log: &mut Log) {
        for (label, _) in self.chosen.iter().filter(|(_, is_seen)| !is_seen) {
            log.warn_of(notices::PLANNED_LABELS_UNSEEN, label);
        }
    }
}

impl LabelColumn {
    fn label(&mut self, text: &str, chosen: &mut [(String, bool)]) -> Label {
        if let Some(&label) = self.known.get(text) {
            return label;
        }
        let mut label = Label::of(text, self.role);
        for (_, is_seen) in chosen.iter_mut().filter(|(planned, _)| *planned == caseless(text)) {
            *is_seen = true;
            label = Label { verdict: Verdict::Planned, is_chosen: true, ..label };
        }
        if self.known.len() < MOST_KEPT {
            self.known.insert(text.into(), label);
        }
        label
    }
}

impl Label {
    fn of(text: &str, role: Role) -> Self {
        let words = words(text);
        let is_negated = has_word(&words, UNPLANNED);
        let speaks_of_plans = has_word(&words, PLANNED) && !is_negated;
        let is_only_of_plans = words.iter().all(|word| is_among(word, PLANNED) || is_among(word, BESIDE_PLANNED));
        let verdict = match (role, truth(text)) {
            (Role::Planned, Some(true)) => Verdict::Planned,
            // A 0 may be the worst of the impacts.
            (Role::Impact, Some(false)) if !text.starts_with('0') => Verdict::NoOutage,
            _ if !words.is_empty() && is_among(&words.concat(), NO_OUTAGE) => Verdict::NoOutage,
            _ if speaks_of_plans && is_only_of_plans => Verdict::Planned,
            _ => Verdict::Failure,
        };
        let is_unplanned = match role {
            Role::Planned => truth(text) == Some(false) || is_negated,
            Role::Type => has_word(&words, DAMAGE) || is_negated,
            _ => false,
        };
        Self {
            verdict,
            kind: kind_named_in(&words).filter(|_| role == Role::Type),
            is_open: role == Role::Status && has_word(&words, OPEN),
            is_closed: role == Role::Status && has_word(&words, CLOSED) && !is_negated,
            is_unplanned,
            may_be_planned: speaks_of_plans,
            is_chosen: false,
        }
    }
}
