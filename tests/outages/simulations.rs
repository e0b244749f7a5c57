//! Seeded logs from known rates: the intervals cover, shrinking helps, and groups are found and seldom invented.

use crosscut::outages::Fit;
use crosscut::reliability::Estimate;
use rand::RngExt;
use rand::distr::Open01;
use statrs::distribution::{ContinuousCDF, Gamma, Normal};

use crate::support::assert_close;
use crate::support::networks::{Random, random};
use crate::{NEW_YEAR, YEAR_SECONDS, fit, network, ring_of, years};

const FIBRES: usize = 30;
const MEAN_RATE: f64 = 0.004;
const MEAN_HOURS: f64 = 12.0;
const DAY: f64 = 86_400.0;

/// Moves each start, in seconds from the start of the log.
type Timing = fn(f64) -> f64;

/// What makes a log.
#[derive(Clone, Copy)]
struct World {
    years: i64,
    /// The standard deviation of the fibres' rates over their mean.
    spread: f64,
    /// That of lognormal repairs; `None` for exponential ones.
    sigma: Option<f64>,
    mean_hours: f64,
    /// How often a duct takes down `f3`, `f4` and `f5`.
    duct_cuts: usize,
    timing: Timing,
    confidence: f64,
}

struct Trial {
    /// By fibre, for a km and a year.
    rates: Vec<f64>,
    fit: Fit,
}

fn km(fibre: usize) -> f64 {
    30.0 + 10.0 * fibre as f64
}

impl World {
    const USUAL: Self = Self {
        years: 3,
        spread: 0.6,
        sigma: None,
        mean_hours: MEAN_HOURS,
        duct_cuts: 0,
        timing: |start| start,
        confidence: 0.9,
    };

    fn trials(self, count: u64) -> Vec<Trial> {
        (0..count).map(|seed| self.trial(&mut random(seed))).collect()
    }

    fn trial(self, random: &mut Random) -> Trial {
        let end = (self.years * YEAR_SECONDS) as f64;
        let mut log = String::from("fibre,start,end\n");
        let mut add = |fibre: usize, start: f64, seconds: f64| {
            let start = (self.timing)(start);
            let repaired =
                if start + seconds < end { (NEW_YEAR + (start + seconds) as i64).to_string() } else { String::new() };
            log += &format!("f{fibre},{},{repaired}\n", NEW_YEAR + start as i64);
        };

        let shape = self.spread.powi(-2);
        let gamma = Gamma::new(shape, shape / MEAN_RATE).unwrap();
        let rates: Vec<f64> = (0..FIBRES).map(|_| gamma.inverse_cdf(random.sample(Open01))).collect();
        for (fibre, rate) in rates.iter().enumerate() {
            let mean_up = YEAR_SECONDS as f64 / (rate * km(fibre));
            let mut time = mean_up * exponential(random);
            while time < end {
                let repair = self.repair_seconds(random);
                add(fibre, time, repair);
                time += repair + mean_up * exponential(random);
            }
        }
        for _ in 0..self.duct_cuts {
            let start = random.random_range(0.0..end - DAY);
            let repair = self.repair_seconds(random);
            for fibre in 3..6 {
                add(fibre, start + random.random_range(0.0..600.0), repair);
            }
        }

        let mut options = years(self.years);
        options.confidence = self.confidence;
        options.still_open = true;
        Trial { rates, fit: fit(&network(&ring_of(&(0..FIBRES).map(km).collect::<Vec<_>>())), &log, &options) }
    }

    fn repair_seconds(self, random: &mut Random) -> f64 {
        let share = match self.sigma {
            None => exponential(random),
            Some(sigma) => (sigma * Normal::standard().inverse_cdf(random.sample(Open01)) - sigma * sigma / 2.0).exp(),
        };
        3600.0 * self.mean_hours * share
    }
}

fn exponential(random: &mut Random) -> f64 {
    -random.sample::<f64, _>(Open01).ln()
}

fn covers(estimate: Option<Estimate>, truth: f64) -> bool {
    estimate.is_some_and(|estimate| (estimate.lower..=estimate.upper).contains(&truth))
}

fn share(all: impl Iterator<Item = bool>) -> f64 {
    mean(all.map(f64::from))
}

fn mean(all: impl Iterator<Item = f64>) -> f64 {
    let all: Vec<f64> = all.collect();
    all.iter().sum::<f64>() / all.len() as f64
}

impl Trial {
    fn pooled_rate(&self) -> f64 {
        let cuts: f64 = self.rates.iter().enumerate().map(|(fibre, rate)| rate * km(fibre)).sum();
        cuts / (0..FIBRES).map(km).sum::<f64>()
    }

    fn squared_error(&self, guess: impl Fn(&Fit, usize) -> f64) -> f64 {
        mean(self.rates.iter().enumerate().map(|(fibre, rate)| (guess(&self.fit, fibre) - rate).powi(2)))
    }
}

/// Of 200 intervals that each hold 90% of the time, fewer than 85% hold in one run of a hundred.
#[test]
fn the_pooled_intervals_cover_as_often_as_they_claim() {
    for sigma in [None, Some(0.5), Some(1.5)] {
        let trials = World { sigma, ..World::USUAL }.trials(200);
        let of_rate = share(trials.iter().map(|trial| covers(trial.fit.cuts_per_km_year, trial.pooled_rate())));
        let of_repair = share(trials.iter().map(|trial| covers(trial.fit.mttr_hours, MEAN_HOURS)));
        println!("sigma {sigma:?}: rate {of_rate}, repair {of_repair}");
        assert!((0.85..0.97).contains(&of_rate) && of_repair >= 0.85, "{sigma:?}: {of_rate} {of_repair}");
        if let Some(sigma) = sigma {
            assert_close(mean(trials.iter().filter_map(|trial| trial.fit.repair_sigma)), sigma, 0.03);
        }
    }
}

#[test]
fn each_fibres_interval_covers_and_its_shrunk_rate_beats_its_own_count_and_the_pool() {
    for (spread, confidence) in [(0.4, 0.9), (0.8, 0.9), (0.8, 0.99), (1.2, 0.9)] {
        let trials = World { spread, confidence, ..World::USUAL }.trials(100);
        let pairs = trials.iter().flat_map(|trial| trial.fit.elements.iter().zip(&trial.rates));
        let covered = share(pairs.map(|(element, &rate)| covers(element.cuts_per_km_year, rate)));

        let error = |guess: fn(&Fit, usize) -> f64| {
            mean(trials.iter().map(|trial| trial.squared_error(guess))).sqrt() / MEAN_RATE
        };
        let shrunk = error(|fit, fibre| fit.elements[fibre].cuts_per_km_year.unwrap().value);
        let own = error(|fit, fibre| fit.elements[fibre].outages as f64 / km(fibre) / World::USUAL.years as f64);
        let pooled = error(|fit, _| fit.cuts_per_km_year.unwrap().value);
        println!(
            "spread {spread}, {confidence}: covered {covered}; errors {shrunk} shrunk, {own} own, {pooled} pooled"
        );
        assert!(1.0 - covered <= 1.0 - confidence + 0.003, "{spread}: {covered}");
        assert!(shrunk < own && shrunk < pooled, "{spread}: {shrunk} {own} {pooled}");
    }
}

#[test]
fn repairs_that_the_end_of_the_log_cuts_short_do_not_shorten_the_mean() {
    // Repairs take two months, so the long ones are often open when the year ends.
    let world = World { years: 1, mean_hours: 1500.0, ..World::USUAL };
    let trials = world.trials(600);
    assert!(mean(trials.iter().map(|trial| trial.fit.counts.still_down as f64)) > 2.0);
    let fitted = mean(trials.iter().map(|trial| trial.fit.mttr_hours.unwrap().value));
    let covered = share(trials.iter().map(|trial| covers(trial.fit.mttr_hours, world.mean_hours)));
    let of_lognormal = World { sigma: Some(1.0), ..world }.trials(200);
    let sigma = mean(of_lognormal.iter().filter_map(|trial| trial.fit.repair_sigma));
    println!("open repairs: mean {fitted}, covered {covered}, sigma {sigma}");
    assert_close(fitted, world.mean_hours, 0.06);
    assert!(covered >= 0.85, "{covered}");
    assert_close(sigma, 1.0, 0.05);
}

#[test]
fn a_group_is_seldom_suspected_where_there_is_none_however_outages_bunch() {
    let timings: [(&str, Timing); 4] = [
        ("any time", |start| start),
        ("dates alone", |start| (start / DAY).floor() * DAY),
        ("working hours", |start| (start / DAY).floor() * DAY + start % DAY / 3.0),
        ("a stormy day a month", |start| (start / (30.0 * DAY)).floor() * 30.0 * DAY + start % (30.0 * DAY) / 30.0),
    ];
    for (name, timing) in timings {
        let trials = World { years: 10, timing, confidence: 0.95, ..World::USUAL }.trials(100);
        let false_alarms = share(trials.iter().map(|trial| !trial.fit.suspected_groups.is_empty()));
        println!("{name}: false alarms {false_alarms}");
        assert!(false_alarms <= 0.05, "{name}: {false_alarms}");
    }
}

#[test]
fn a_duct_that_was_cut_three_times_is_usually_found_with_just_its_fibres() {
    let trials = World { duct_cuts: 3, confidence: 0.99, ..World::USUAL }.trials(100);
    let is_found = |Trial { fit, .. }: &Trial| matches!(&fit.suspected_groups[..], [only] if fit.network.fibre_names(&only.fibres) == ["f3", "f4", "f5"]);
    let found = share(trials.iter().map(is_found));
    println!("found {found}");
    assert!(found >= 0.95, "{found}");
}
