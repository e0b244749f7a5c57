//! The failure sets by which routings are judged, each with a weight.

use super::Fabric;
use super::focus::MAX_SHARE;
use super::layout::router_sites;
use crate::engine::binomial::rough;
use crate::engine::cut_search::CutSearch;
use crate::engine::subsets::next_subset;
use crate::engine::{Block, Control, Lease};
use crate::error::{Error, Result, or_if_too_large};
use crate::network::{FibreId, Network, Risks};

/// Whole numbers, so that sums are exact and lexicographic order survives them.
pub(crate) type Weight = u128;

/// The most sets, and the bytes that each takes besides its bits.
const MAX_SETS: f64 = 3e7;
const SET_BYTES: f64 = 44.0;
/// The most that one state weighs.
const HEAVIEST: f64 = 1e29;
/// Where fibres are usually down, every set lists them. This many entries take 100 MB.
const MAX_LISTED_FIBRES: usize = 25_000_000;

#[derive(Default)]
pub(crate) struct Universe {
    fibres: usize,
    /// By block and then by fibre: the sets under which the fibre is in use.
    up: Vec<Block>,
    weights: Vec<Weight>,
    /// The fibres that each set takes down, end to end, and where each list ends.
    down: Vec<u32>,
    ends: Vec<u32>,
    /// A copy of some sets is covered by the lease of the whole.
    _lease: Option<Lease>,
}

impl Universe {
    /// The sets of up to `size` out of `fibres`.
    pub fn count(fibres: usize, size: usize) -> f64 {
        (0..=size).map(|size| rough(fibres, size)).sum()
    }

    /// An empty universe with memory for `sets`, and for three scorers of `links` on it, each with a focus.
    fn reserve(fibres: usize, links: usize, sets: f64, control: &Control) -> Result<Self> {
        if sets > MAX_SETS {
            return Err(Error::TooLarge(format!("weighing {sets:.1e} failure sets is past the limit of {MAX_SETS:e}")));
        }
        let (of_universe, of_scorer) = (SET_BYTES + fibres as f64 / 8.0, links as f64 / 8.0);
        let bytes = of_universe + 3.0 * (of_scorer + (of_universe + of_scorer) / MAX_SHARE as f64);
        Ok(Self { fibres, _lease: Some(control.memory().lease((sets * bytes) as usize)?), ..Self::default() })
    }

    /// Every set of up to `max_size` fibres, smallest first. One set outweighs all larger ones together.
    pub fn lexicographic(fibres: usize, links: usize, max_size: usize, control: &Control) -> Result<Self> {
        let max_size = max_size.min(fibres);
        let mut universe = Self::reserve(fibres, links, Self::count(fibres, max_size), control)?;
        let too_many = || Error::TooLarge(format!("cuts of up to {max_size} fibres are too many to rank"));
        let weight_from = |size: usize| {
            (size..=max_size).try_fold(1 as Weight, |w, k| w.checked_mul(rough(fibres, k).round() as Weight + 1))
        };
        weight_from(0).ok_or_else(too_many)?;
        for size in 0..=max_size {
            let (weight, mut set) = (weight_from(size + 1).ok_or_else(too_many)?, (0..size).collect::<Vec<_>>());
            for _ in 0..rough(fibres, size).round() as u64 {
                universe.push(set.iter().copied(), weight, control)?;
                next_subset(&mut set);
            }
        }
        Ok(universe)
    }

    /// Each fibre alone, weighing `first[fibre]` (if that is not empty); then about the `count` likeliest
    /// states of all risks, weighing in proportion to their probability and together less than 2^64
    /// if they come second.
    pub fn likeliest(
        network: &Network,
        risks: &Risks,
        probabilities: &[f64],
        count: usize,
        first: &[Weight],
        control: &Control,
    ) -> Result<Self> {
        let fibres = network.fibres().len();
        let mut fibres_of = vec![Vec::new(); probabilities.len()];
        for fibre in 0..fibres {
            risks.on_fibre(FibreId(fibre)).iter().for_each(|&risk| fibres_of[risk].push(fibre));
        }
        let usually_down: Vec<usize> = (0..probabilities.len()).filter(|&risk| probabilities[risk] > 0.5).collect();
        let usual_fibres: usize = usually_down.iter().map(|&risk| fibres_of[risk].len()).sum();
        let count = count.min(MAX_LISTED_FIBRES / (1 + usual_fibres)).max(1);
        let mut universe = Self::reserve(fibres, 2 * network.links().len(), (count + first.len()) as f64, control)?;
        let _lists = control.memory().lease(count * usual_fibres * size_of::<u32>())?;
        for (fibre, &weight) in first.iter().enumerate() {
            universe.push([fibre].into_iter(), weight, control)?;
        }

        let mut by_surprise: Vec<(f64, usize)> =
            probabilities.iter().map(|&p| surprise(p)).zip(0..).filter(|risk| risk.0.is_finite()).collect();
        by_surprise.sort_by(|a, b| a.0.total_cmp(&b.0));
        let within = surprise_that_holds(count, &by_surprise, control)?;
        // Every routing fails at least as often as the likeliest physical cut, so the range of the weights
        // is centred there.
        let centre = surprise_of_likeliest_cut(network, probabilities, control)?.min(within);
        let heaviest = if first.is_empty() { HEAVIEST } else { 2_f64.powi(64) / count as f64 };
        let weigh = |spare: f64| (heaviest.sqrt() * (spare - within + centre).exp()).clamp(1.0, heaviest) as Weight;
        let mut pushed = Ok(());
        states(&by_surprise, within, &mut Vec::new(), &mut |unusual, spare| {
            let still_down = usually_down.iter().filter(|risk| !unusual.contains(risk));
            let failed = unusual.iter().filter(|&&risk| probabilities[risk] <= 0.5).chain(still_down);
            let mut down: Vec<usize> = failed.flat_map(|&risk| &fibres_of[risk]).copied().collect();
            down.sort_unstable();
            down.dedup();
            pushed = universe.push(down.into_iter(), weigh(spare), control);
            pushed.is_ok()
        });
        pushed.map(|()| universe)
    }

    /// A copy of some sets, in the order given.
    pub(super) fn only(&self, sets: impl Iterator<Item = usize>) -> Self {
        let mut copy = Self { fibres: self.fibres, ..Self::default() };
        sets.map(|set| self.set(set)).for_each(|(weight, down)| copy.add(down.iter().map(|&f| f as usize), weight));
        copy
    }

    fn push(&mut self, down: impl Iterator<Item = usize>, weight: Weight, control: &Control) -> Result<()> {
        self.add(down, weight);
        if self.len() % Block::LANES == 1 { control.check() } else { Ok(()) }
    }

    fn add(&mut self, down: impl Iterator<Item = usize>, weight: Weight) {
        let set = self.len();
        if set.is_multiple_of(Block::LANES) {
            self.up.resize(self.up.len() + self.fibres, Block::ALL);
        }
        for fibre in down {
            self.up[set / Block::LANES * self.fibres + fibre].set(set, false);
            self.down.push(fibre as u32);
        }
        self.weights.push(weight);
        self.ends.push(self.down.len() as u32);
    }

    /// How many sets it has.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Each block, with the lanes that hold a set.
    pub fn blocks(&self) -> Vec<(usize, Block)> {
        (0..self.weights.len())
            .step_by(Block::LANES)
            .map(|first| (first / Block::LANES, Block::first((self.weights.len() - first) as u64)))
            .collect()
    }

    pub fn fibres(&self) -> usize {
        self.fibres
    }

    pub fn fibres_up(&self, block: usize) -> &[Block] {
        &self.up[block * self.fibres..][..self.fibres]
    }

    /// A set's weight, and the fibres that it takes down.
    #[inline]
    pub fn set(&self, set: usize) -> (Weight, &[u32]) {
        let start = set.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (self.weights[set], &self.down[start as usize..self.ends[set] as usize])
    }
}

/// The log of the odds against a risk's being in its less likely state, be that down or up. A state's probability is
/// that of the likeliest state times e to the minus sum of these, over the risks in which the two differ.
fn surprise(p: f64) -> f64 {
    // A hair keeps risks at even odds from all being tried at once.
    ((1.0 - p) / p).ln().abs() + 1e-9
}

/// The largest surprise, found by bisection, within which there are at most `count` states.
fn surprise_that_holds(count: usize, by_surprise: &[(f64, usize)], control: &Control) -> Result<f64> {
    let (mut within, mut beyond) = (0.0, by_surprise.iter().map(|risk| risk.0).sum::<f64>().min(5e3) + 1.0);
    for _ in 0..24 {
        control.check()?;
        let (middle, mut seen) = (f64::midpoint(within, beyond), 0);
        let fits = states(by_surprise, middle, &mut Vec::new(), &mut |_, _| {
            seen += 1;
            seen <= count
        });
        if fits { within = middle } else { beyond = middle }
    }
    Ok(within)
}

/// That of the likeliest set of fibres that parts the routers' sites; infinite if none is found.
fn surprise_of_likeliest_cut(network: &Network, probabilities: &[f64], control: &Control) -> Result<f64> {
    let of_fibres: Vec<f64> = probabilities[..network.fibres().len()].iter().map(|p| surprise(p.min(0.5))).collect();
    let physical = Fabric::new(network, &Default::default())?.system().with_terminals(&router_sites(network));
    let cuts = or_if_too_large(CutSearch::new(&physical, &of_fibres, 1e8, control).lightest(1), || Ok(Vec::new()))?;
    Ok(cuts.first().map_or(f64::INFINITY, |cut| cut.iter().map(|&fibre| of_fibres[fibre]).sum()))
}

/// Visits every state whose surprises sum to at most `spare`, with what is left over, for as long as
/// `visit` says to go on. Says whether it visited all.
fn states(
    by_surprise: &[(f64, usize)],
    spare: f64,
    state: &mut Vec<usize>,
    visit: &mut impl FnMut(&[usize], f64) -> bool,
) -> bool {
    // A state this large has more subsets than any universe holds, and they all qualify too.
    if state.len() > 30 || !visit(state, spare) {
        return false;
    }
    by_surprise.iter().enumerate().take_while(|(_, risk)| risk.0 <= spare).all(|(at, &(surprise, risk))| {
        state.push(risk);
        let all = states(&by_surprise[at + 1..], spare - surprise, state, visit);
        state.pop();
        all
    })
}
