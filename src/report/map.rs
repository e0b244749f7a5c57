//! The map of fibres, coloured by the downtime that each causes.

use super::Findings;
use super::choice::{bundles, risk_name};
use super::html::{escape, remark};
use super::placement::{Placement, Point, SIDE, bounds, place};
use super::words::{counted, number, span};
use crate::api as pb;
use crate::network::{FibreId, Network, Risk};

pub fn figure(findings: &Findings) -> String {
    let (network, placement) = (&findings.network, place(&findings.network));
    let mut ranked = vec![None; network.fibres().len()];
    for (id, importance) in findings.ranked_fibres() {
        network.find_fibre(id).into_iter().for_each(|fibre| ranked[fibre.0] = Some(importance));
    }
    let scale = Scale::new(ranked.iter().flatten().filter_map(|fibre| fibre.saved_minutes_per_year));
    let [_, [width, height]] = bounds(&placement.points);
    let (frame_width, frame_height) = (width.max(SIDE) + 140.0, height.max(SIDE / 2.0) + 90.0);
    let (left, top) = ((width - frame_width) / 2.0, (height - frame_height) / 2.0);
    let guessed = placement.located.iter().filter(|&&located| !located).count();
    let positions = match guessed {
        0 => String::new(),
        _ if guessed == network.sites().len() => remark("The sites are laid out by their fibres, not by geography."),
        _ => remark(&format!("Dashed rings mark guessed positions: {} without coordinates.", counted(guessed, "site"))),
    };
    format!(
        include_str!("map.html"),
        frame = format_args!("{left:.0} {top:.0} {frame_width:.0} {frame_height:.0}"),
        density = if network.sites().len() > 120 { "dense" } else { "sparse" },
        fibres = fibres(network, &placement.points, &ranked, &scale),
        links = links(network, &placement.points),
        sites = sites(network, &placement, guessed < network.sites().len()),
        legend = scale.legend(network.is_layered()),
        positions = positions,
    )
}

/// The minutes a year at which the colours change, highest first. It has none if no fibre causes any.
struct Scale(Vec<f64>);

impl Scale {
    fn new(savings: impl Iterator<Item = pb::Estimate>) -> Self {
        let most = savings.fold(0.0, |most: f64, saved| most.max(saved.value));
        let decade = 10_f64.powf(most.log10().floor());
        let steps = if most >= 3.0 * decade { [3.0, 1.0, 0.1] } else { [1.0, 0.3, 0.03] };
        Self(steps.into_iter().map(|step| step * decade).filter(|&minutes| minutes > 0.0).collect())
    }

    fn heat(&self, minutes: f64) -> usize {
        self.0.iter().filter(|&&step| minutes >= step).count()
    }

    fn legend(&self, layered: bool) -> String {
        let key = |heat: usize, words: String| format!(r#"<li class="heat{heat}">{words}</li>"#);
        let mut keys = String::new();
        if let Some(&least) = self.0.last() {
            keys += r#"<li class="lead">Minutes a year saved if the fibre never failed</li>"#;
            keys.extend(self.0.iter().map(|&step| key(self.heat(step), format!("{} or more", number(step)))));
            keys += &key(0, format!("under {}", number(least)));
        }
        if layered {
            keys += r#"<li class="idle">carries no link</li><li class="router">router</li>"#;
        }
        keys
    }
}

/// A curve whose middle lies `bow` to one side of the straight line, and that middle.
fn arc(a: Point, b: Point, bow: impl Fn(f64) -> f64) -> (String, Point) {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let length = dx.hypot(dy).max(1e-9);
    let aside = |by: f64| [a[0].midpoint(b[0]) - dy / length * by, a[1].midpoint(b[1]) + dx / length * by];
    let [x, y] = aside(2.0 * bow(length));
    (format!("M{:.2} {:.2}Q{x:.2} {y:.2} {:.2} {:.2}", a[0], a[1], b[0], b[1]), aside(bow(length)))
}

/// The worst are drawn last, and so on top.
fn fibres(network: &Network, points: &[Point], ranked: &[Option<&pb::RiskImportance>], scale: &Scale) -> String {
    let mut load = vec![0; network.fibres().len()];
    network.links().iter().flat_map(|link| &link.route).for_each(|fibre| load[fibre.0] += 1);
    let draw = |(at, (place, size)): (usize, (usize, usize))| {
        let (fibre, saved) = (&network.fibres()[at], ranked[at].and_then(|ranked| ranked.saved_minutes_per_year));
        let lane = (place as f64 - (size - 1) as f64 / 2.0) / (size as f64 / 4.0).max(1.0);
        let (a, b) = (points[fibre.a.min(fibre.b).0], points[fibre.a.max(fibre.b).0]);
        let (path, [x, y]) = arc(a, b, |length| lane * (length / 4.0).clamp(5.0, 20.0));
        let facts = [
            Some(risk_name(network, Risk::Fibre(FibreId(at)))),
            fibre.length_km.map(|km| format!("{km:.0} km")),
            ranked[at].map(|ranked| format!("unavailability {}", number(ranked.unavailability))),
            network.is_layered().then(|| format!("carries {}", counted(load[at], "link"))),
            saved.map(|saved| format!("{} minutes a year to save", span(&saved, |minutes| minutes))),
        ];
        let facts = escape(&facts.into_iter().flatten().collect::<Vec<_>>().join(", "));
        let heat = saved.map_or(0, |saved| scale.heat(saved.value));
        let class = if load[at] == 0 { "idle".into() } else { format!("heat{heat}") };
        let drawing = format!(
            r#"<g id="fibre{at}" class="fibre {class}"><title>{facts}</title><path class="reach" d="{path}"/><path class="line" d="{path}"/><g transform="translate({x:.2} {y:.2})"><path class="pin cross" d="M-6-6 6 6M-6 6 6-6"/></g></g>"#
        );
        (heat, drawing + "\n")
    };
    let mut drawn: Vec<(usize, String)> = bundles(network).into_iter().enumerate().map(draw).collect();
    drawn.sort_by_key(|fibre| fibre.0);
    drawn.into_iter().map(|fibre| fibre.1).collect()
}

/// Each logical link as an arc between its ends, which shows only while the link is down.
fn links(network: &Network, points: &[Point]) -> String {
    let draw = |(at, link)| {
        let (a, b) = network.ends(link);
        let (path, _) = arc(points[a.0], points[b.0], |length| length * (0.12 + 0.03 * (at % 4) as f64));
        format!(r#"<path id="link{at}" class="link" d="{path}"/>"#)
    };
    network.links().iter().enumerate().filter(|_| network.is_layered()).map(draw).collect()
}

fn sites(network: &Network, placement: &Placement, geographic: bool) -> String {
    let mut has_router = vec![false; network.sites().len()];
    network.routers().iter().for_each(|router| has_router[router.site.0] = network.is_layered());
    let draw = |(at, [x, y]): (usize, &Point)| {
        let router = if has_router[at] { " router" } else { "" };
        let guessed = if geographic && !placement.located[at] { " guessed" } else { "" };
        let name = escape(&network.sites()[at].id);
        format!(
            r#"<g id="site{at}" class="site{router}{guessed}" transform="translate({x:.2} {y:.2})"><title>{name}</title><g class="pin"><circle r="4"/><text x="9" y="4">{name}</text></g></g>"#
        ) + "\n"
    };
    placement.points.iter().enumerate().map(draw).collect()
}
