//! Which of two routings is the more reliable, and at which p.
//!
//! The theorems are those of Lee, Lee and Modiano's "Maximizing Reliability in WDM Networks through
//! Lightpath Routing", except where said. Estimated coefficients are always taken at the end of
//! their bounds that is least favourable to the claim.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::Signed;

use super::roots::sign_changes;
use super::{Polynomial, Variables};
use crate::engine::Control;
use crate::engine::binomial::{self, add_free_risk, ratio};
use crate::error::{Error, Result};

/// Which routing is less likely to be cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Better {
    /// The first.
    First,
    /// The second.
    Second,
    /// They are the same.
    Equal,
    /// The estimates are too close to tell.
    Undecided,
}

/// What shows that one routing is at least as good at every p.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dominance {
    /// None of its coefficients is larger (Observation 1).
    Coefficients,
    /// None of its partial sums, from either end, is larger (Corollary 6).
    PartialSums,
    /// The difference of the polynomials never changes sign.
    NoCrossover,
}

/// The comparison at one end of the range of p.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Regime {
    /// The routing whose cut vector is smaller, read from that end.
    pub better: Better,
    /// The size at which the vectors first differ, or may differ.
    pub deciding_size: Option<usize>,
    /// The k of k-lexicographic order: for how many sizes its partial sums stay no larger.
    pub order: usize,
    /// It is no worse from that end up to this p (Theorem 3, and Appendix C for the high end).
    pub guaranteed_to: Option<f64>,
    /// The same from the first difference alone (Theorem 2).
    pub first_difference_to: Option<f64>,
    /// The same from a larger min cut alone (Theorem 9 of "Reliability in Layered Networks"); low end only.
    pub min_cut_to: Option<f64>,
}

/// A stretch of p with one verdict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// Where it starts.
    pub from: f64,
    /// Where it ends.
    pub to: f64,
    /// The verdict.
    pub better: Better,
}

/// Two routings side by side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Lexicographic order, which decides at small p.
    pub low: Regime,
    /// Colexicographic order, which decides at large p.
    pub high: Regime,
    /// The routing that is no worse at any p, if one is known to be.
    pub dominant: Option<(Better, Dominance)>,
    /// Each p at which the better routing changes. Empty unless both vectors are exact.
    pub crossovers: Vec<f64>,
    /// Verdicts that cover p from 0 to 1.
    pub ranges: Vec<Range>,
}

/// Compares two failure polynomials. The one with fewer fibres is given idle ones to match.
pub fn compare(first: &Polynomial, second: &Polynomial, control: &Control) -> Result<Comparison> {
    if first.variables() != Variables::Fibres || second.variables() != Variables::Fibres {
        return Err(Error::invalid("polynomial", "only polynomials in the fibres alone are compared"));
    }
    let fibres = first.fibres().max(second.fibres());
    let (one, two) = (Bounds::of(first, fibres, control)?, Bounds::of(second, fibres, control)?);
    let leads = [one.lead_over(&two), two.lead_over(&one)];
    let reversed = leads.clone().map(|lead| lead.into_iter().rev().collect());

    let low = low_regime(&one, &two, fibres);
    let mut high = regime(&reversed, fibres);
    high.deciding_size = high.deciding_size.map(|size| fibres - size);
    [&mut high.guaranteed_to, &mut high.first_difference_to].into_iter().flatten().for_each(|p| *p = 1.0 - *p);

    let signs = [sign_changes(&leads[0], control)?, sign_changes(&leads[1], control)?];
    let exact = first.is_exact() && second.is_exact();
    let ranges = ranges(&signs, if exact { Better::Equal } else { Better::Undecided });
    let dominant = [Better::First, Better::Second].into_iter().zip(0..).find_map(|(better, side)| {
        let sums_hold = |lead: &[BigInt]| partial_sums(lead).all(|sum| !sum.is_negative());
        let proof = if !leads[side].iter().any(Signed::is_negative) {
            Dominance::Coefficients
        } else if sums_hold(&leads[side]) && sums_hold(&reversed[side]) {
            Dominance::PartialSums
        } else {
            Dominance::NoCrossover
        };
        let wins = ranges.iter().all(|range| range.better == better);
        (wins || low.better == Better::Equal).then_some((if wins { better } else { Better::Equal }, proof))
    });
    let crossovers = if exact { signs[0].1.clone() } else { Vec::new() };
    Ok(Comparison { low, high, dominant, crossovers, ranges })
}

/// Bounds on a cut vector, or on its start.
#[derive(PartialEq)]
pub(super) struct Bounds {
    lower: Vec<BigUint>,
    upper: Vec<BigUint>,
}

impl Bounds {
    fn of(polynomial: &Polynomial, fibres: usize, control: &Control) -> Result<Self> {
        let padded = |mut counts: Vec<BigUint>| {
            counts.resize(fibres + 1, BigUint::ZERO);
            with_idle_fibres(counts, fibres - polynomial.fibres(), control)
        };
        let (lower, upper) = polynomial.coefficients().iter().map(|c| (c.lower.clone(), c.upper.clone())).unzip();
        Ok(Self { lower: padded(lower)?, upper: padded(upper)? })
    }

    /// The first few counts, once so many `idle` fibres are added. That is short work, and needs no time left.
    pub fn exact(counts: &[BigUint], idle: usize, control: &Control) -> Result<Self> {
        let counts = with_idle_fibres(counts.to_vec(), idle, &control.without_time_budget())?;
        Ok(Self { lower: counts.clone(), upper: counts })
    }

    pub fn sizes(&self) -> usize {
        self.lower.len()
    }

    /// By size, the least that it is ahead by.
    fn lead_over(&self, other: &Self) -> Vec<BigInt> {
        other.lower.iter().zip(&self.upper).map(|(m, n)| BigInt::from(m.clone()) - BigInt::from(n.clone())).collect()
    }
}

fn with_idle_fibres(mut counts: Vec<BigUint>, idle: usize, control: &Control) -> Result<Vec<BigUint>> {
    for _ in 0..idle {
        control.check()?;
        add_free_risk(&mut counts, 1);
    }
    Ok(counts)
}

impl Regime {
    /// One that guarantees nothing.
    pub(super) fn open(better: Better, deciding_size: Option<usize>) -> Self {
        Self { better, deciding_size, order: 0, guaranteed_to: None, first_difference_to: None, min_cut_to: None }
    }
}

pub(super) fn low_regime(one: &Bounds, two: &Bounds, fibres: usize) -> Regime {
    let mut low = regime(&[one.lead_over(two), two.lead_over(one)], fibres);
    if let (Better::First | Better::Second, Some(c)) = (low.better, low.deciding_size) {
        let (winner, loser) = if low.better == Better::First { (one, two) } else { (two, one) };
        let rest = ratio(&binomial::exact(fibres, c + 1), &loser.lower[c]);
        low.min_cut_to = (winner.upper[c] == BigUint::ZERO).then(|| 1.0 / (rest + c as f64 / (c + 1) as f64).max(1.0));
    }
    low
}

fn partial_sums(lead: &[BigInt]) -> impl Iterator<Item = BigInt> {
    lead.iter().scan(BigInt::ZERO, |sum, part| {
        *sum += part;
        Some(sum.clone())
    })
}

/// The leads may stop short of size `m`. The winner is then taken to be as far behind as it could be at the other sizes.
fn regime(leads: &[Vec<BigInt>; 2], m: usize) -> Regime {
    let last = leads[0].len() - 1;
    let Some(d) = (0..=last).find(|&i| leads.iter().any(|lead| lead[i].sign() != Sign::NoSign)) else {
        return if last == m {
            Regime::open(Better::Equal, None)
        } else {
            Regime::open(Better::Undecided, Some(last + 1))
        };
    };
    let open = Regime::open(Better::Undecided, Some(d));
    let Some(side) = leads.iter().position(|lead| lead[d].is_positive()) else { return open };
    let (lead, binomials) = (&leads[side], binomial::row(m, last + 1));

    // shortfall[j] is δ_j: the most that the winner is behind at any larger size, as a density.
    let mut shortfall = vec![if last == m { 0.0_f64 } else { 1.0 }; last + 1];
    for j in (0..last).rev() {
        let behind = lead[j + 1].is_negative().then(|| ratio(lead[j + 1].magnitude(), &binomials[j + 1]));
        shortfall[j] = shortfall[j + 1].max(behind.map_or(0.0, |density| density.max(f64::MIN_POSITIVE)));
    }
    let sums: Vec<BigInt> = partial_sums(lead).take_while(|sum| !sum.is_negative()).collect();
    let reach = |j: usize| match shortfall[j] {
        0.0 => 0.5,
        _ if !sums[j].is_positive() => 0.0,
        behind => 1.0 / (m as f64 / (j + 1) as f64 + behind * ratio(&binomials[j + 1], sums[j].magnitude())),
    };
    let simple = (d + 1) as f64 * ratio(lead[d].magnitude(), &binomials[d]) / (2 * m.max(1)) as f64;
    Regime {
        better: [Better::First, Better::Second][side],
        order: sums.len() - d,
        guaranteed_to: Some((d..sums.len()).map(reach).fold(0.0, f64::max).min(0.5)),
        first_difference_to: Some(simple.min(0.5)),
        ..open
    }
}

/// `signs` has, for each routing, where its least lead is above 0.
fn ranges(signs: &[(Sign, Vec<f64>); 2], otherwise: Better) -> Vec<Range> {
    let mut edges: Vec<f64> = signs.iter().flat_map(|(_, roots)| roots).copied().chain([0.0, 1.0]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let range = |edge: &[f64]| {
        let ahead = |(start, roots): &(Sign, Vec<f64>)| {
            *start == if roots.partition_point(|&root| root <= edge[0]) % 2 == 0 { Sign::Plus } else { Sign::Minus }
        };
        let better = signs.iter().position(ahead).map_or(otherwise, |side| [Better::First, Better::Second][side]);
        Range { from: edge[0], to: edge[1], better }
    };
    edges.windows(2).map(range).collect()
}
