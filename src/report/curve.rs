//! Unreliability against the fibres' unavailability, on log axes.

use super::html::{cell, figure_cell, left_out, remark, table};
use super::words::{assurance, span};
use super::{Findings, Subject};
use crate::api as pb;

type Points = [(f64, pb::Estimate)];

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
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let label = |power: i32| match power {
            0 => "1".into(),
            _ => format!(r#"10<tspan dy="-6" font-size="10">−{}</tspan>"#, -power),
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

pub fn section(findings: &Findings) -> String {
    let (mut drawn, mut missing) = (Vec::<(Subject, &Points)>::new(), String::new());
    for series in &findings.curves {
        match &series.points {
            Ok(points) => drawn.push((series.subject, points)),
            Err(reason) => missing += &left_out(&format!("“{}”, as {reason}", class_and_label(series.subject).1)),
        }
    }
    let all = || drawn.iter().flat_map(|series| series.1);
    let x = Axis::around(all().map(|point| point.0), (64.0, 620.0));
    let y = Axis::around(all().flat_map(|point| [point.1.value, point.1.upper]), (330.0, 14.0));
    let Some((x, y)) = x.zip(y) else {
        return if drawn.is_empty() { missing } else { remark("No loss of fibres alone cuts this network.") };
    };
    let lines: String = drawn.iter().rev().map(|&(subject, points)| line(subject, points, &x, &y)).collect();
    let keys = drawn.iter().map(|series| class_and_label(series.0));
    let keys: String = keys.map(|(class, label)| format!(r#"<li class="{class}">{label}</li>"#)).collect();
    let band = band(findings, &x, &y);
    let mut words = String::from("Only fibres fail here: sites and risk groups are left out.");
    if !band.is_empty() {
        words += " The shading marks the unavailability of this network's fibres.";
    }
    words += &all().find(|point| !point.1.exact).map_or(" All values are exact.".into(), |point| {
        format!(" Dots are sampled values, and their bars are intervals, each with {}.", assurance(&point.1))
    });
    format!(
        r#"<svg id="chart" viewBox="0 0 640 380" role="img" aria-label="Unreliability against fibre unavailability, on log axes">{band}{}{lines}</svg><ul class="legend">{keys}</ul>{}{}{missing}"#,
        grid(&x, &y),
        remark(&words),
        values(&drawn)
    )
}

fn grid(x: &Axis, y: &Axis) -> String {
    let ((left, right), (bottom, top)) = (x.ends, y.ends);
    let upright = x.ticks().map(|(at, label)| {
        format!(r#"<path class="grid" d="M{at:.1} {top}V{bottom}"/><text x="{at:.1}" y="350">{label}</text>"#)
    });
    let level = y.ticks().map(|(at, label)| {
        format!(r#"<path class="grid" d="M{left} {at:.1}H{right}"/><text x="42" y="{:.1}">{label}</text>"#, at + 4.0)
    });
    upright.chain(level).collect::<String>()
        + r#"<text x="342" y="374">Unavailability of each fibre</text>"#
        + r#"<text transform="translate(12 172) rotate(-90)">Unreliability</text>"#
}

fn line(subject: Subject, points: &Points, x: &Axis, y: &Axis) -> String {
    // An interval that reaches down to 0 fixes no height on a log axis, so it gets only its bar.
    let positive = points.iter().filter(|point| point.1.lower > 0.0);
    let corners: String =
        positive.map(|(p, estimate)| format!("{:.1},{:.1} ", x.at(*p), y.at(estimate.value))).collect();
    let interval = |(p, estimate): &(f64, pb::Estimate)| {
        let (at, [middle, low, high]) = (x.at(*p), [estimate.value, estimate.lower, estimate.upper].map(|v| y.at(v)));
        let radius = if estimate.lower > 0.0 { 3 } else { 0 };
        format!(r#"<path d="M{at:.1} {low:.1}V{high:.1}"/><circle cx="{at:.1}" cy="{middle:.1}" r="{radius}"/>"#)
    };
    let intervals: String = points.iter().filter(|point| !point.1.exact).map(interval).collect();
    format!(r#"<g class="series {}"><polyline points="{corners}"/>{intervals}</g>"#, class_and_label(subject).0)
}

/// Shades the part of the axis where the network's own fibres lie.
fn band(findings: &Findings, x: &Axis, y: &Axis) -> String {
    let on_axis = |p: &f64| (f64::from(x.powers.0)..=f64::from(x.powers.1)).contains(&p.log10());
    let places =
        findings.ranked_fibres().map(|fibre| fibre.1.unavailability).filter(on_axis).map(|p| (x.at(p), x.at(p)));
    places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).map_or(String::new(), |(from, to)| {
        format!(r#"<path class="band" d="M{from:.1} {}H{to:.1}V{}H{from:.1}Z"/>"#, y.ends.1, y.ends.0)
    })
}

/// The curves as a table, at each power of ten.
fn values(drawn: &[(Subject, &Points)]) -> String {
    let row = |&(p, _): &(f64, pb::Estimate)| {
        let figure = |series: &(Subject, &Points)| {
            series.1.iter().find(|point| point.0 == p).map(|point| figure_cell(&span(&point.1, |share| share)))
        };
        Some(cell(&format!("{p:.0e}")) + &drawn.iter().map(figure).collect::<Option<String>>()?)
    };
    let is_decade = |point: &&(f64, pb::Estimate)| (point.0.log10() - point.0.log10().round()).abs() < 1e-9;
    let rows = drawn.iter().take(1).flat_map(|series| series.1).filter(is_decade).filter_map(row);
    let header: Vec<&str> = ["Each fibre"].into_iter().chain(drawn.iter().map(|s| class_and_label(s.0).1)).collect();
    format!("<details><summary>The values</summary>{}</details>", table(&header, 1, rows))
}
