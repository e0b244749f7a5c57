//! Unreliability against the fibres' unavailability, on log axes.

use maud::{Markup, html};

use super::html::{figure_cell, left_out, remark, table};
use super::words::{assurance, span};
use super::{Findings, Subject};
use crate::reliability::Estimate;

type Points = [(f64, Estimate)];

/// A range of powers of ten, laid between two positions in the drawing.
struct Axis {
    powers: (i32, i32),
    ends: (f64, f64),
}

impl Axis {
    /// The whole decades that hold those of `values` that are above 0, if any are.
    fn around(values: impl Iterator<Item = f64>, ends: (f64, f64)) -> Option<Self> {
        let logs = values.filter(|&value| value > 0.0).map(|value| (value.log10(), value.log10()));
        let (low, high) = logs.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let high = (high - 1e-9).ceil() as i32;
        Some(Self { powers: (((low + 1e-9).floor() as i32).min(high - 1), high), ends })
    }

    fn at_power(&self, power: f64) -> f64 {
        let share = (power - f64::from(self.powers.0)) / f64::from(self.powers.1 - self.powers.0);
        self.ends.0 + share.clamp(0.0, 1.0) * (self.ends.1 - self.ends.0)
    }

    fn at(&self, value: f64) -> f64 {
        self.at_power(value.max(0.0).log10())
    }

    /// Positions and labels, a dozen at most.
    fn ticks(&self) -> impl Iterator<Item = (f64, Markup)> {
        let label = |power: i32| match power {
            0 => html! { "1" },
            _ => html! { "10" tspan dy="-6" font-size="10" { "−" (-power) } },
        };
        let step = (self.powers.1 - self.powers.0) as usize / 12 + 1;
        (self.powers.0..=self.powers.1)
            .rev()
            .step_by(step)
            .map(move |power| (self.at_power(power.into()), label(power)))
    }
}

fn class_and_label(subject: Subject) -> (&'static str, &'static str) {
    match subject {
        Subject::Present => ("present", "As it is"),
        Subject::Rerouted => ("rerouted", "After the reroutes"),
        Subject::Bound => ("bound", "Fibre limit"),
    }
}

pub fn section(findings: &Findings) -> Markup {
    let drawn: Vec<(Subject, &Points)> =
        findings.curves.iter().filter_map(|series| Some((series.subject, &series.points.as_ref().ok()?[..]))).collect();
    let missing = html! {
        @for series in &findings.curves {
            @if let Err(reason) = &series.points {
                (left_out(&format!("“{}”, as {reason}", class_and_label(series.subject).1)))
            }
        }
    };
    let all = || drawn.iter().flat_map(|series| series.1);
    let x = Axis::around(all().map(|point| point.0), (64.0, 620.0));
    let y = Axis::around(all().flat_map(|point| [point.1.value, point.1.upper]), (330.0, 14.0));
    let Some((x, y)) = x.zip(y) else {
        return if drawn.is_empty() { missing } else { remark("No loss of fibres alone cuts this network.") };
    };
    let band = band(findings, &x, &y);
    let mut words = String::from("Only fibres fail here: sites and risk groups are left out.");
    if band.is_some() {
        words += " The shading marks the unavailability of this network's fibres.";
    }
    words += &all().find(|point| !point.1.exact).map_or(" All values are exact.".into(), |point| {
        format!(" Dots are sampled values, and their bars are intervals, each with {}.", assurance(&point.1))
    });
    html! {
        svg id="chart" viewBox="0 0 640 380" role="img" aria-label="Unreliability against fibre unavailability, on log axes" {
            @if let Some(outline) = band { path class="band" d=(outline) {} }
            (grid(&x, &y))
            @for &(subject, points) in drawn.iter().rev() { (line(subject, points, &x, &y)) }
        }
        ul class="legend" {
            @for (class, label) in drawn.iter().map(|series| class_and_label(series.0)) { li class=(class) { (label) } }
        }
        (remark(&words))
        (values(&drawn))
        (missing)
    }
}

fn grid(x: &Axis, y: &Axis) -> Markup {
    let ((left, right), (bottom, top)) = (x.ends, y.ends);
    html! {
        @for (at, label) in x.ticks() {
            path class="grid" d=(format!("M{at:.1} {top}V{bottom}")) {}
            text x=(format!("{at:.1}")) y="350" { (label) }
        }
        @for (at, label) in y.ticks() {
            path class="grid" d=(format!("M{left} {at:.1}H{right}")) {}
            text x="42" y=(format!("{:.1}", at + 4.0)) { (label) }
        }
        text x="342" y="374" { "Unavailability of each fibre" }
        text transform="translate(12 172) rotate(-90)" { "Unreliability" }
    }
}

fn line(subject: Subject, points: &Points, x: &Axis, y: &Axis) -> Markup {
    // An interval that reaches down to 0 fixes no height on a log axis, so it gets only its bar.
    let positive = points.iter().filter(|point| point.1.lower > 0.0);
    let corners: String =
        positive.map(|(p, estimate)| format!("{:.1},{:.1} ", x.at(*p), y.at(estimate.value))).collect();
    html! {
        g class={ "series " (class_and_label(subject).0) } {
            polyline points=(corners) {}
            @for (p, estimate) in points.iter().filter(|point| !point.1.exact) {
                @let (at, [middle, low, high]) = (x.at(*p), [estimate.value, estimate.lower, estimate.upper].map(|v| y.at(v)));
                path d=(format!("M{at:.1} {low:.1}V{high:.1}")) {}
                circle cx=(format!("{at:.1}")) cy=(format!("{middle:.1}")) r=(if estimate.lower > 0.0 { 3 } else { 0 }) {}
            }
        }
    }
}

/// The outline of the part of the axis where the network's own fibres lie.
fn band(findings: &Findings, x: &Axis, y: &Axis) -> Option<String> {
    let on_axis = |p: &f64| (f64::from(x.powers.0)..=f64::from(x.powers.1)).contains(&p.log10());
    let places =
        findings.ranked_fibres().map(|fibre| fibre.1.unavailability).filter(on_axis).map(|p| (x.at(p), x.at(p)));
    let (from, to) = places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    Some(format!("M{from:.1} {}H{to:.1}V{}H{from:.1}Z", y.ends.1, y.ends.0))
}

/// The curves as a table, at each power of ten.
fn values(drawn: &[(Subject, &Points)]) -> Markup {
    let row = |&(p, _): &(f64, Estimate)| {
        let figure = |series: &(Subject, &Points)| {
            series.1.iter().find(|point| point.0 == p).map(|point| figure_cell(&span(&point.1, |share| share)))
        };
        let figures: Vec<Markup> = drawn.iter().map(figure).collect::<Option<_>>()?;
        Some(html! { td { (format!("{p:.0e}")) } @for figure in figures { (figure) } })
    };
    let is_decade = |point: &&(f64, Estimate)| (point.0.log10() - point.0.log10().round()).abs() < 1e-9;
    let rows = drawn.iter().take(1).flat_map(|series| series.1).filter(is_decade).filter_map(row);
    let header: Vec<&str> = ["Each fibre"].into_iter().chain(drawn.iter().map(|s| class_and_label(s.0).1)).collect();
    html! { details { summary { "The values" } (table(&header, rows)) } }
}
