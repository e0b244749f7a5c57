//! Ni et al.'s inclusion-exclusion bounds on the probability that two or more links are down.
//!
//! Z_k is the sum, over all sets of k links, of the probability that all of them are down. At level m,
//! Eqs. (31) to (34) put the unavailability at Σ_{k=2}^{m} (−1)^k (k − 1) Z_k, give or take a multiple
//! of Z_{m+1}.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::Mesh;
use super::exposure::{Census, Exposure};
use crate::compiled::Compiled;
use crate::engine::subsets::next_subset;
use crate::engine::walker::Walked;
use crate::engine::{Control, binomial};
use crate::error::{Error, Result};
use crate::network::FailureModel;

/// The most steps that summing term by term takes, and the most patterns that are walked.
const MAX_STEPS: f64 = 1e10;
const MAX_VISITS: usize = 5_000_000;

/// How to sum the Z_k.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Summation {
    /// Term by term where that is quick, and otherwise as moments.
    #[default]
    Auto,
    /// One set of links at a time, as Ni et al. do, though with each term exact.
    TermByTerm,
    /// As the binomial moments of the number of links down. Patterns too unlikely to be visited widen
    /// the bounds by the most that they could matter.
    Moments,
}

/// Bounds that hold with certainty, though they may lie outside 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The level m.
    pub level: usize,
    /// The lower bound.
    pub lower: f64,
    /// The upper bound.
    pub upper: f64,
}

/// At `k`, the number of fibres whose cut takes down `k` logical links. The last `k` is Ni et al.'s m-hat.
pub fn links_lost_histogram(mesh: &Mesh) -> Result<Vec<usize>> {
    let carried = Compiled::fibres(mesh.network()).links_lost_to_each_risk()?;
    let mut histogram = vec![0; 1 + carried.iter().map(Vec::len).max().unwrap_or(0)];
    carried.iter().for_each(|links| histogram[links.len()] += 1);
    Ok(histogram)
}

/// The bounds at `level`: by default the most links that one risk takes down, and at least 2.
pub fn bounds(
    mesh: &Mesh,
    model: &FailureModel,
    level: Option<usize>,
    summation: Summation,
    control: &Control,
) -> Result<Bounds> {
    let exposure = Exposure::new(mesh, model)?.merged();
    let links = exposure.rules.links();
    let lost = exposure.rules.links_lost_to_each(exposure.risks.iter().map(|risk| &risk.1[..]))?;
    let level = level.unwrap_or_else(|| lost.iter().map(Vec::len).fold(2, usize::max));
    if summation == Summation::TermByTerm {
        mesh.network().refuse_recovery("summing term by term")?;
    }
    if !(2..=links.max(2)).contains(&level) {
        return Err(Error::invalid("bounds_level", format!("{level} is not from 2 to the number of links, {links}")));
    }
    // What Z_{m+1} is multiplied by, in the lower bound and in the upper.
    let (all, rest) = (links as i64, links.saturating_sub(level) as i64);
    let margins = if level.is_multiple_of(2) { [-all, rest] } else { [-rest, all] };
    let steps: f64 = (2..=level + 1).map(|k| binomial::rough(links, k) * (k as f64).exp2().min(1e30) * 10.0).sum();
    let [lower, upper] = match summation {
        Summation::TermByTerm if steps > MAX_STEPS => {
            return Err(Error::TooLarge(format!("level {level} has too many terms to sum one by one")));
        }
        Summation::Moments => by_moments(&exposure, level, margins, control)?,
        Summation::Auto if steps > MAX_STEPS / 50.0 || !exposure.rules.is_plain() => {
            by_moments(&exposure, level, margins, control)?
        }
        _ => {
            let sums = (2..=level + 1).map(|k| joint_failures(&exposure, k, control)).collect::<Result<Vec<f64>>>()?;
            let middle: f64 = (2..=level).map(|k| sign(k) as f64 * (k - 1) as f64 * sums[k - 2]).sum();
            margins.map(|margin| middle + margin as f64 * sums[level - 1])
        }
    };
    Ok(Bounds { level, lower, upper })
}

fn sign(k: usize) -> i64 {
    if k.is_multiple_of(2) { 1 } else { -1 }
}

/// Z_k. Each term follows which of its links are down as the risks are decided.
fn joint_failures(exposure: &Exposure, k: usize, control: &Control) -> Result<f64> {
    let mut risks_of = vec![Vec::new(); exposure.rules.links()];
    exposure
        .risks
        .iter()
        .enumerate()
        .for_each(|(risk, (_, links))| links.iter().for_each(|&link| risks_of[link].push(risk)));
    let (mut set, mut sum): (Vec<usize>, f64) = ((0..k).collect(), 0.0);
    let (mut takes, mut chances) = (vec![0_usize; exposure.risks.len()], Vec::new());
    while set[k - 1] < exposure.rules.links() {
        control.check()?;
        set.iter().enumerate().for_each(|(bit, &link)| risks_of[link].iter().for_each(|&risk| takes[risk] |= 1 << bit));
        chances.clear();
        chances.resize(1 << k, 0.0);
        chances[0] = 1.0;
        for &risk in set.iter().flat_map(|&link| &risks_of[link]) {
            let (taken, chance) = (std::mem::take(&mut takes[risk]), exposure.risks[risk].0);
            for down in (0..chances.len()).rev().filter(|down| down | taken != *down) {
                chances[down | taken] += chances[down] * chance.down;
                chances[down] *= chance.up;
            }
        }
        sum += chances[chances.len() - 1];
        next_subset(&mut set);
    }
    Ok(sum)
}

/// With x links down, Z_k is C(x, k). The alternating sum for each x is taken in whole numbers, so
/// nothing cancels.
fn by_moments(exposure: &Exposure, level: usize, margins: [i64; 2], control: &Control) -> Result<[f64; 2]> {
    let given = |down: usize| {
        if down <= level {
            return control.check().map(|()| [f64::from(u8::from(down >= 2)); 2]);
        }
        let row: Vec<BigInt> = binomial::row(down, level + 1).into_iter().map(Into::into).collect();
        let middle: BigInt = (2..=level).map(|k| &row[k] * (sign(k) * (k as i64 - 1))).sum();
        let rounded = |margin: i64| (&middle + &row[level + 1] * margin).to_f64().unwrap_or(0.0).clamp(-1e300, 1e300);
        control.check().map(|()| margins.map(rounded))
    };
    let values = (0..=exposure.rules.links()).map(given).collect::<Result<Vec<[f64; 2]>>>()?;
    let extremes = values.iter().fold([0.0_f64; 2], |[least, most], value| [least.min(value[0]), most.max(value[1])]);
    let (mut bounds, mut threshold, mut visits_left) = (extremes, 1e-6, MAX_VISITS / (1 + exposure.rules.links() / 50));
    loop {
        let census = Census::new(exposure.rules.links(), exposure.rules.links());
        let Walked { seen: chances, unseen } = match exposure.walk(census, threshold, &mut visits_left, control) {
            Err(Error::TooLarge(_)) => return Ok(bounds),
            walked => walked?,
        };
        let seen =
            [0, 1].map(|side| chances.iter().zip(&values).map(|(chance, value)| chance * value[side]).sum::<f64>());
        bounds = [0, 1].map(|side| seen[side] + unseen * extremes[side]);
        if unseen * (extremes[1] - extremes[0]) <= 1e-13 * seen[1] {
            return Ok(bounds);
        }
        threshold /= 1e4;
    }
}
