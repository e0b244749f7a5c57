//! Lists the likeliest failure states, each weighing in proportion to its probability.
//!
//! A risk's *surprise* is the log of the odds against its less likely state, be that down or up. A state's probability is
//! that of the likeliest state times e to the minus sum of the surprises in which the two differ. So the likeliest states
//! are those within some allowance of surprise.

use super::layout::router_sites;
use super::{Fabric, FailureSets, Weight};
use crate::engine::Control;
use crate::engine::cut_search::CutSearch;
use crate::engine::reduce::Chance;
use crate::engine::walker::{Judge, Reach, Verdict, walk};
use crate::error::{Error, Result, or_if_too_large, unless_too_large};
use crate::network::{Network, Risks};

/// The most that one state weighs, so that the sum of all fits a [`Weight`].
const HEAVIEST: f64 = 1e29;
/// Where fibres are usually down, every set lists them. This many entries take 100 MB.
const MAX_LISTED_FIBRES: usize = 25_000_000;
/// A state with more unusual risks has more subsets than any list holds, and they are all likelier.
const MAX_UNUSUAL: usize = 30;
/// No allowance is larger. Halving it this often finds one to within a thousandth.
const MAX_ALLOWANCE: f64 = 5e3;
const BISECTIONS: usize = 24;
/// The nanoseconds spent looking for the likeliest cut, which only centres the weights.
const CUT_EFFORT: f64 = 1e8;

impl FailureSets {
    /// Each fibre alone, weighing `first[fibre]` (if that is not empty); then about the `count` likeliest
    /// states of all risks, which together weigh less than 2^64 if they come second.
    pub fn likeliest(
        network: &Network,
        risks: &Risks,
        probabilities: &[f64],
        count: usize,
        first: &[Weight],
        control: &Control,
    ) -> Result<Self> {
        let fibres_of = risks.fibres_by_risk();
        let usually_down: Vec<usize> = (0..probabilities.len()).filter(|&risk| probabilities[risk] > 0.5).collect();
        let usual_fibres: usize = usually_down.iter().map(|&risk| fibres_of[risk].len()).sum();
        let count = count.min(MAX_LISTED_FIBRES / (1 + usual_fibres)).max(1);
        // Planning may add as many routes again.
        let routes =
            2 * (network.links().len() + network.recoveries().map(|(_, r)| r.backup_routes.len()).sum::<usize>());
        let mut sets = Self::reserve(network.fibres().len(), routes, (count + first.len()) as f64, control)?;
        let _lists = control.memory().lease(count * usual_fibres * size_of::<u32>())?;
        for (fibre, &weight) in first.iter().enumerate() {
            sets.push([fibre].into_iter(), weight, control)?;
        }

        let surprises = Surprises::new(probabilities);
        let allowance = surprises.allowance_for(count, control)?;
        // Every routing fails at least as often as the likeliest physical cut, so the weights are centred there.
        let centre = surprise_of_likeliest_cut(network, probabilities, control)?.min(allowance);
        let heaviest = if first.is_empty() { HEAVIEST } else { 2_f64.powi(64) / count as f64 };
        surprises.visit(allowance, |unusual, spare| {
            let still_down = usually_down.iter().filter(|risk| !unusual.contains(risk));
            let failed = unusual.iter().filter(|&&risk| probabilities[risk] <= 0.5).chain(still_down);
            let mut down: Vec<usize> = failed.flat_map(|&risk| &fibres_of[risk]).map(|fibre| fibre.0).collect();
            down.sort_unstable();
            down.dedup();
            let weight = (heaviest.sqrt() * (spare - allowance + centre).exp()).clamp(1.0, heaviest);
            sets.push(down.into_iter(), weight as Weight, control)
        })?;
        Ok(sets)
    }
}

fn surprise(p: f64) -> f64 {
    // A hair keeps risks at even odds from all being tried at once.
    ((1.0 - p) / p).ln().abs() + 1e-9
}

/// That of the likeliest set of fibres that parts the routers' sites; infinite if none is found.
fn surprise_of_likeliest_cut(network: &Network, probabilities: &[f64], control: &Control) -> Result<f64> {
    let of_fibres: Vec<f64> = probabilities[..network.fibres().len()].iter().map(|p| surprise(p.min(0.5))).collect();
    let physical = Fabric::new(network, &Default::default())?.system().with_terminals(&router_sites(network));
    let found = CutSearch::new(&physical, &of_fibres, CUT_EFFORT, control).lightest(1);
    let cuts = or_if_too_large(found, || Ok(Vec::new()))?;
    Ok(cuts.first().map_or(f64::INFINITY, |cut| cut.iter().map(|&fibre| of_fibres[fibre]).sum()))
}

/// The risks that can be in either state, least surprising first.
struct Surprises {
    /// Each surprise, with its risk.
    risks: Vec<(f64, usize)>,
    /// The chance of the less likely state.
    chances: Vec<Chance>,
}

impl Surprises {
    fn new(probabilities: &[f64]) -> Self {
        let all = probabilities.iter().map(|&p| surprise(p)).zip(0..);
        let mut risks: Vec<(f64, usize)> = all.filter(|risk| risk.0.is_finite()).collect();
        risks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let unusual = |&(_, risk): &(f64, usize)| Chance::of_any([probabilities[risk].min(1.0 - probabilities[risk])]);
        Self { chances: risks.iter().map(unusual).collect(), risks }
    }

    /// The largest allowance within which there are at most `count` states.
    fn allowance_for(&self, count: usize, control: &Control) -> Result<f64> {
        let all: f64 = self.risks.iter().map(|risk| risk.0).sum();
        let (mut within, mut beyond) = (0.0, all.min(MAX_ALLOWANCE) + 1.0);
        for _ in 0..BISECTIONS {
            control.check()?;
            let (middle, mut seen) = (f64::midpoint(within, beyond), 0);
            let counted = self.visit(middle, |_, _| {
                seen += 1;
                if seen > count { Err(too_many()) } else { Ok(()) }
            });
            if unless_too_large(counted)?.is_some() { within = middle } else { beyond = middle }
        }
        Ok(within)
    }

    /// Shows `visitor` the unusual risks of every state within `allowance`, and what is left of that.
    fn visit(&self, allowance: f64, visitor: impl FnMut(&[usize], f64) -> Result<()>) -> Result<()> {
        let mut judge =
            Allowance { risks: &self.risks, unusual: Vec::new(), spare: allowance, before: Vec::new(), visitor };
        walk(&self.chances, 1, &mut judge).map(drop)
    }
}

fn too_many() -> Error {
    Error::TooLarge("there are too many states".into())
}

struct Allowance<'a, V> {
    risks: &'a [(f64, usize)],
    unusual: Vec<usize>,
    spare: f64,
    /// What was spare before each of the unusual risks.
    before: Vec<f64>,
    visitor: V,
}

impl<V: FnMut(&[usize], f64) -> Result<()>> Judge for Allowance<'_, V> {
    fn reach(&self, place: usize, _mass: f64) -> Reach {
        if self.risks[place].0 <= self.spare { Reach::Enter } else { Reach::SkipTheRest }
    }

    fn turn(&mut self, place: usize) {
        self.unusual.push(self.risks[place].1);
        self.before.push(self.spare);
        self.spare -= self.risks[place].0;
    }

    fn turn_back(&mut self, _place: usize) {
        self.unusual.pop();
        self.spare = self.before.pop().unwrap_or(self.spare);
    }

    fn judge(&mut self) -> Result<Verdict> {
        if self.unusual.len() > MAX_UNUSUAL {
            return Err(too_many());
        }
        (self.visitor)(&self.unusual, self.spare).map(|()| Verdict::State(0))
    }
}
