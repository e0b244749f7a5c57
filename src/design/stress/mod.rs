//! All-terminal and worst-pair reliability from low to high stress, beside Weichenberg et al.'s formulas.

mod evaluator;
mod sampling;
mod symmetry;
mod walks;
mod worst_pair;

use num_bigint::BigUint;

use super::connectivity::MinCuts;
use super::dependent::independent_ethernet;
use super::formula::{Formula, FormulaKind, Scope};
use super::graph::Graph;
use super::inspect::graph_of;
use super::trees;
use crate::engine::Control;
use crate::engine::binomial::ln_power;
use crate::error::{Error, Result};
use crate::network::{Network, Probability};
use crate::reliability::{Accuracy, Effort, Engine, Estimate, Evaluation};
pub(super) use evaluator::Evaluator;
pub(super) use symmetry::PairClasses;

pub(crate) type PlainTrials = sampling::Trials<sampling::Plain>;
pub(crate) type RootedTrials = sampling::Trials<sampling::Rooted>;
pub(crate) type WalkTrials = sampling::Trials<walks::Walks>;

/// The most nodes in a graph under stress.
pub const MAX_STRESS_NODES: usize = 1_000;
/// The most values of p in one evaluation.
pub const MAX_STRESS_POINTS: usize = 200;
/// The most pairs, unlike each other under the graph's symmetries, among which the worst is sought.
const MAX_PAIR_CLASSES: usize = 5_000;
const USUAL_POINTS: [f64; 7] = [0.001, 0.01, 0.1, 0.2, 0.5, 0.8, 0.9];
/// A formula is flagged when the truth is further from it than this factor.
const TOLERANCE: f64 = 1.1;

/// How to evaluate a topology under stress.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StressOptions {
    /// Each link's unavailability, at each point. With none, seven from 0.001 to 0.9.
    pub probabilities: Vec<Probability>,
    /// Leave out the worst pair, which takes the longest.
    pub skip_worst_pair: bool,
    /// Which engine answers.
    pub engine: Engine,
    /// What is asked of each estimate: of its reliability as well as its unreliability.
    pub accuracy: Accuracy,
}

/// A topology at several values of p.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stress {
    /// In the order asked for.
    pub points: Vec<StressPoint>,
    /// What else the caller should know, such as why the worst pair is missing.
    pub warnings: Vec<String>,
}

/// A topology at one p.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StressPoint {
    /// Each link's unavailability.
    pub p: Probability,
    /// With every node a terminal.
    pub all_terminal: Evaluation,
    /// Of the pair that is likeliest to be parted. If it was sampled, the bounds are on the worst
    /// pair's figures, and the pair named is the one that seemed worst.
    pub worst_pair: Option<Evaluation>,
    /// Weichenberg et al.'s approximations and bounds; none for a graph in parts.
    pub formulas: Vec<Formula>,
}

/// Evaluates the logical layer's graph with each of its links failing independently. Routes, risk
/// groups and the network's own failure data play no part.
///
/// When `control`'s time budget runs out, `Auto` and `Sample` return the intervals reached so far.
pub fn stress(network: &Network, options: &StressOptions, control: &Control) -> Result<Stress> {
    let graph = graph_of(network, MAX_STRESS_NODES)?;
    if graph.nodes < 2 {
        return Err(Error::invalid("network", "a graph of one node cannot be cut"));
    }
    let probabilities = match options.probabilities.len() {
        0 => USUAL_POINTS.iter().map(|&p| Probability::new("probabilities", p)).collect::<Result<_>>()?,
        1..=MAX_STRESS_POINTS => options.probabilities.clone(),
        _ => return Err(Error::TooLarge(format!("probabilities has at most {MAX_STRESS_POINTS} entries"))),
    };
    let unhurried = &control.without_time_budget();
    let cuts = MinCuts::of(&graph, unhurried)?;
    let trees = match trees::count(&graph, &control.with_share_of_time(0.3)) {
        Err(Error::TooLarge(_) | Error::OutOfTime) => None,
        counted => Some(counted?),
    };
    let facts = Facts { graph: &graph, cuts, trees, diameter: graph.diameter_and_girth(unhurried)?.0 };
    let mut classes = (!options.skip_worst_pair).then(|| PairClasses::of(&graph, unhurried)).transpose()?;
    let omission = classes.take_if(|classes| classes.pairs.len() > MAX_PAIR_CLASSES).map(|classes| {
        let count = classes.pairs.len();
        format!("the worst pair is left out: there are {count} unlike pairs, and the limit is {MAX_PAIR_CLASSES}")
    });

    let evaluator = Evaluator::new(&graph, facts.trees.as_ref(), options.engine, Effort::AUTO);
    let mut points = Vec::new();
    for (done, &p) in probabilities.iter().enumerate() {
        control.report("evaluating", done as f64 / probabilities.len() as f64);
        let share = control.quiet().with_share_of_time(1.0 / (probabilities.len() - done) as f64);
        let first = share.with_share_of_time(if classes.is_some() { 0.5 } else { 1.0 });
        let all_terminal = evaluator.all_terminal(p.get(), options.accuracy, &first)?;
        let worst = |classes| evaluator.worst_pair(classes, p.get(), options.accuracy, &share);
        let worst_pair = classes.as_ref().map(worst).transpose()?;
        let truth = |scope| if scope == Scope::AllTerminal { Some(&all_terminal) } else { worst_pair.as_ref() };
        let judged = facts.formulas(p.get()).into_iter().map(|formula| judge(truth(formula.scope), formula));
        let formulas = judged.chain(independent_ethernet(&graph, p)).collect();
        points.push(StressPoint { p, all_terminal, worst_pair, formulas });
    }
    Ok(Stress { points, warnings: omission.into_iter().collect() })
}

/// What the formulas need to know of a graph.
struct Facts<'a> {
    graph: &'a Graph,
    cuts: MinCuts,
    trees: Option<BigUint>,
    diameter: Option<usize>,
}

impl Facts<'_> {
    /// Sections II-B and III. The leading term of a sum of positive terms is a lower bound on it.
    fn formulas(&self, p: f64) -> Vec<Formula> {
        let Some(diameter) = self.diameter else { return Vec::new() };
        let (nodes, links, q) = (self.graph.nodes, self.graph.ends.len(), 1.0 - p);
        let degree = self.graph.degrees().min().unwrap_or(0);
        let weakest = self.graph.degrees().filter(|&other| other == degree).count() as f64;
        let isolated = ln_power(p, degree).exp();
        let smallest =
            (self.cuts.count as f64).ln() + ln_power(p, self.cuts.size) + ln_power(q, links - self.cuts.size);
        let one_tree = ln_power(q, nodes - 1) + ln_power(p, links + 1 - nodes);
        let bound = |name, scope| Formula::new(name, scope, FormulaKind::LowerBound);
        let isolation = |scope| Formula::new("isolated nodes", scope, FormulaKind::Approximate);
        let by_trees =
            |trees| bound("spanning trees", Scope::AllTerminal).of_survival((trees::ln(trees) + one_tree).exp());
        [
            Some(bound("minimum cuts", Scope::AllTerminal).of_cut(smallest.exp())),
            Some(isolation(Scope::AllTerminal).of_cut(weakest * isolated)),
            self.trees.as_ref().map(by_trees),
            Some(isolation(Scope::WorstPair).of_cut(weakest.min(2.0) * isolated)),
            Some(bound("shortest path", Scope::WorstPair).of_survival(ln_power(q, diameter).exp())),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

fn judge(truth: Option<&Evaluation>, formula: Formula) -> Formula {
    let Some(truth) = truth else { return formula };
    let strays = |figure: Option<f64>, truth: Estimate| {
        figure.is_some_and(|figure| figure * TOLERANCE < truth.lower || figure > truth.upper * TOLERANCE)
    };
    let is_far = strays(formula.unreliability, truth.unreliability) || strays(formula.reliability, truth.reliability);
    formula.flagged_if(is_far, "over 10% from the true figure")
}
