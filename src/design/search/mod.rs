//! The design method: search the circulants, and verify the best of them.

mod circulants;

use num_integer::Integer;

use super::families::{Family, Parameters, circulant, generate};
use super::formula::Scope;
use super::stress::{Evaluator, PairClasses};
use crate::engine::Control;
use crate::engine::binomial::{any_up, ln_power};
use crate::engine::dense::complete;
use crate::engine::random::subseed;
use crate::engine::rare::TINY;
use crate::engine::reduce::Chance;
use crate::error::{Error, Result};
use crate::network::{Network, Probability};
use crate::reliability::{Accuracy, Effort, Engine, Evaluation, Loss, Method};
pub use circulants::{Circulant, Criterion, MAX_DESIGN_NODES, Ranking, rank_circulants};

/// The most runners-up that a design lists.
pub const MAX_RUNNERS_UP: usize = 20;
/// Where a criterion's choice is verified if no p is given.
const LOW_STRESS: f64 = 0.01;
const HIGH_STRESS: f64 = 0.9;
/// Up to this many nodes a goal at p evaluates every circulant, and above it at least so many.
const FEW_NODES: usize = 16;
const SHORTLIST: usize = 6;
/// The error of the first look at whether a degree can meet a target.
const COARSE: f64 = 0.1;
/// A design evaluates many graphs, so each gets a short sweep.
const SWEEP_EFFORT: Effort = Effort(3e6);
/// Exact figures this close count as equal.
const ROUNDING: f64 = 1e-12;

/// What a design makes as good as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// All-terminal reliability at p.
    AllTerminal,
    /// The worst pair's reliability at p.
    WorstPair,
    /// One of Weichenberg et al.'s figures of merit, which need no p.
    Merit(Criterion),
}

/// The reliability that a design must reach. Each form keeps the digits of a figure near 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// At least this reliability.
    Reliability(Probability),
    /// At most this unreliability.
    Unreliability(Probability),
}

/// What fixes the number of links.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Requirement {
    /// This many at each node.
    Degree(usize),
    /// As few as meet this target at p. A figure of merit then gives way to the reliability that
    /// it stands for.
    Target(Target),
}

/// What is asked of a design.
#[derive(Clone, Debug, PartialEq)]
pub struct Brief {
    /// The number of nodes.
    pub nodes: usize,
    /// A degree or a target.
    pub requirement: Requirement,
    /// What to make as good as possible.
    pub goal: Goal,
    /// Each link's unavailability. Without it, a figure of merit is verified at 0.01 or 0.9.
    pub p: Option<Probability>,
    /// How many runners-up to list, if there are as many.
    pub runners_up: usize,
    /// What is asked of the estimates, which all hold at once.
    pub accuracy: Accuracy,
}

/// A circulant with its verified reliability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its jumps and exact figures.
    pub circulant: Circulant,
    /// Of all nodes or of the worst pair, as the goal says.
    pub evaluation: Evaluation,
}

/// The best circulant found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The best as a network, with the brief's p on every fibre if it had one.
    pub network: Network,
    /// The links at each node.
    pub degree: usize,
    /// The goal that was pursued.
    pub goal: Goal,
    /// The p of the evaluations.
    pub p: f64,
    /// The best.
    pub best: Candidate,
    /// The next best, in order.
    pub runners_up: Vec<Candidate>,
    /// The circulants of this degree that were scored.
    pub searched: u64,
    /// Whether those were all there are, up to renaming nodes.
    pub exhaustive: bool,
    /// Whether no circulant of this degree is better at the goal.
    pub proved_optimal: bool,
    /// With a target: whether it is proved that no circulant of a lower degree meets it.
    pub proved_least_degree: Option<bool>,
    /// No graph at all with these nodes and this degree has a lower unreliability.
    pub least_unreliability: f64,
    /// Nor a higher reliability.
    pub most_reliability: f64,
}

impl Goal {
    /// What must stay joined.
    pub fn scope(self) -> Scope {
        match self {
            Self::AllTerminal | Self::Merit(Criterion::MinCuts | Criterion::SpanningTrees) => Scope::AllTerminal,
            Self::WorstPair | Self::Merit(Criterion::PairCuts | Criterion::Diameter) => Scope::WorstPair,
        }
    }

    /// The figure of merit that ranks or shortlists circulants.
    fn criterion(self, p: f64) -> Criterion {
        match (self, p < 0.5) {
            (Self::Merit(criterion), _) => criterion,
            (Self::AllTerminal, true) => Criterion::MinCuts,
            (Self::AllTerminal, false) => Criterion::SpanningTrees,
            (Self::WorstPair, true) => Criterion::PairCuts,
            (Self::WorstPair, false) => Criterion::Diameter,
        }
    }
}

impl Target {
    /// The most −ln(reliability) that meets it. A figure that is exactly the target does, however it was rounded.
    fn loss(self) -> f64 {
        let loss = match self {
            Self::Reliability(least) if least.get() < 0.5 => -least.get().ln(),
            Self::Reliability(least) => -(-least.allowed_unreliability()).ln_1p(),
            Self::Unreliability(most) => -(-most.get()).ln_1p(),
        };
        loss * (1.0 + ROUNDING)
    }

    fn field(self) -> &'static str {
        if let Self::Reliability(_) = self { "target_availability" } else { "max_unreliability" }
    }
}

/// Finds the best circulant for a brief. A target that not even the complete graph meets is
/// [`Error::Infeasible`], with what that graph achieves.
///
/// When `control`'s time budget runs out during the verification, it returns the intervals reached.
pub fn design(brief: &Brief, control: &Control) -> Result<Design> {
    circulants::check_nodes(brief.nodes)?;
    if brief.runners_up > MAX_RUNNERS_UP {
        return Err(Error::TooLarge(format!("runners_up is at most {MAX_RUNNERS_UP}")));
    }
    let p = match (brief.p.map(Probability::get), brief.requirement, brief.goal) {
        (Some(p), ..) if p > 0.0 && p < 1.0 => p,
        (Some(p), ..) => {
            return Err(Error::invalid("fibre_unavailability", format!("all designs are alike at p = {p}")));
        }
        (None, Requirement::Degree(_), Goal::Merit(Criterion::MinCuts | Criterion::PairCuts)) => LOW_STRESS,
        (None, Requirement::Degree(_), Goal::Merit(_)) => HIGH_STRESS,
        (None, ..) => {
            return Err(Error::invalid(
                "fibre_unavailability",
                "a target, or a goal of reliability, needs the links' p",
            ));
        }
    };
    match brief.requirement {
        Requirement::Degree(degree) => {
            let designer = Designer { brief, goal: brief.goal, p, looks: 1, control };
            let ranking = designer.rank(degree)?;
            let verified = designer.verify(&ranking.best, brief.accuracy.epsilon(), &[])?;
            designer.finish(degree, &ranking, verified, f64::INFINITY)
        }
        Requirement::Target(target) => {
            let goal = if brief.goal.scope() == Scope::AllTerminal { Goal::AllTerminal } else { Goal::WorstPair };
            Designer { brief, goal, p, looks: 2 * brief.nodes, control }.meet(target)
        }
    }
}

struct Designer<'a> {
    brief: &'a Brief,
    goal: Goal,
    p: f64,
    /// The most calls of [`Self::verify`], which share δ.
    looks: usize,
    control: &'a Control,
}

impl Designer<'_> {
    /// Tries each degree in turn, until a circulant surely meets the target.
    fn meet(&self, target: Target) -> Result<Design> {
        let (nodes, allowed, epsilon) = (self.brief.nodes, target.loss(), self.brief.accuracy.epsilon());
        let (Target::Reliability(figure) | Target::Unreliability(figure)) = target;
        if figure.get() > 0.0 && figure.get() <= TINY {
            return Err(Error::invalid(target.field(), format!("a target of {TINY:e} or less cannot be verified")));
        }
        let terminals = if self.goal == Goal::AllTerminal { nodes } else { 2 };
        let limit = complete(nodes, 1, terminals, self.p, self.control)?;
        let loss = |chance: Chance| Loss::of(&Evaluation::of_chance(chance, Method::Bounds));
        let mut proved = true;
        let degrees = (2.min(nodes - 1)..nodes).filter(|degree| nodes.is_even() || degree.is_even());
        let is_possible = loss(limit).upper <= allowed;
        for degree in degrees {
            if !is_possible {
                break;
            }
            if loss(self.best_possible(degree)).lower > allowed * (1.0 + ROUNDING) {
                continue;
            }
            let ranking = self.rank(degree)?;
            let mut verified = self.verify(&ranking.best, epsilon.max(COARSE), &[])?;
            let may_meet = |found: &Candidate| Loss::of(&found.evaluation).lower <= allowed;
            if epsilon < COARSE && verified.iter().any(may_meet) {
                verified = self.verify(&ranking.best, epsilon, &verified)?;
            }
            if verified.iter().any(|found| Loss::of(&found.evaluation).upper <= allowed) {
                let design = self.finish(degree, &ranking, verified, allowed)?;
                return Ok(Design { proved_least_degree: Some(proved), ..design });
            }
            proved &= covers_all(&ranking) && !verified.iter().any(may_meet);
        }
        let whose = if self.goal == Goal::AllTerminal { "all-terminal" } else { "two-terminal" };
        let figure = |value: f64| if value < TINY { format!("below {TINY:e}") } else { format!("{value:.6e}") };
        let message = format!(
            "no circulant meets the target: at p = {} even the complete graph on {nodes} nodes has {whose} \
             reliability {} and unreliability {}",
            self.p,
            figure(limit.up),
            figure(limit.down)
        );
        Err(Error::infeasible(target.field(), message))
    }

    fn rank(&self, degree: usize) -> Result<Ranking> {
        let Brief { nodes, runners_up, accuracy, .. } = *self.brief;
        let count = match self.goal {
            Goal::Merit(_) => runners_up + 1,
            _ if nodes <= FEW_NODES => usize::MAX,
            _ => SHORTLIST.max(runners_up + 1),
        };
        rank_circulants(nodes, degree, self.goal.criterion(self.p), count, accuracy.goal().seed, self.control)
    }

    /// An `earlier` look at the same circulants tells which are exact already, and which need sampling.
    fn verify(&self, circulants: &[Circulant], epsilon: f64, earlier: &[Candidate]) -> Result<Vec<Candidate>> {
        // A target may need further looks, and further degrees.
        let (asked, all) =
            (self.brief.accuracy, self.control.with_share_of_time(if self.looks > 1 { 0.5 } else { 1.0 }));
        let verify = |(at, found): (usize, &Circulant)| {
            self.control.report("verifying", at as f64 / circulants.len() as f64);
            let share = all.quiet().with_share_of_time(1.0 / (circulants.len() - at) as f64);
            let engine = match earlier.get(at) {
                None => Engine::Auto,
                Some(known) if known.evaluation.unreliability.confidence < 1.0 => Engine::Sample,
                Some(known) if known.evaluation.unreliability.method == Method::Bounds => Engine::Sample,
                Some(known) => return Ok(known.clone()),
            };
            let seed = subseed(asked.goal().seed, (earlier.len() + at) as u64);
            let accuracy = Accuracy::new(epsilon, asked.delta(), Some(seed))?;
            let accuracy = accuracy.shared_by((self.looks * circulants.len()) as f64);
            let graph = circulant(self.brief.nodes, &found.jumps);
            let evaluator = Evaluator::new(&graph, Some(&found.spanning_trees), engine, SWEEP_EFFORT);
            let mut evaluation = match self.goal.scope() {
                Scope::AllTerminal => evaluator.all_terminal(self.p, accuracy, &share)?,
                _ => evaluator.worst_pair(
                    &PairClasses::of(&graph, &share.without_time_budget())?,
                    self.p,
                    accuracy,
                    &share,
                )?,
            };
            if evaluation.unreliability.confidence < 1.0 {
                evaluation = evaluation.holding_with(1.0 - asked.delta());
            }
            Ok(Candidate { circulant: found.clone(), evaluation })
        };
        circulants.iter().enumerate().map(verify).collect()
    }

    /// Puts the verified circulants in order, led by one whose loss is surely `allowed`.
    fn finish(&self, degree: usize, ranking: &Ranking, mut left: Vec<Candidate>, allowed: f64) -> Result<Design> {
        let loss = |found: &Candidate| Loss::of(&found.evaluation);
        let (is_merit, limit) = (matches!(self.goal, Goal::Merit(_)), self.best_possible(degree));
        // No estimate may claim more than any graph achieves.
        for Evaluation { unreliability, reliability, .. } in left.iter_mut().map(|found| &mut found.evaluation) {
            if unreliability.confidence < 1.0 && unreliability.upper >= limit.down && reliability.lower <= limit.up {
                unreliability.value = unreliability.value.max(limit.down);
                unreliability.lower = unreliability.lower.max(limit.down);
                reliability.value = reliability.value.min(limit.up);
                reliability.upper = reliability.upper.min(limit.up);
            }
        }
        // The figure of merit's order stands, except where another circulant is surely more reliable.
        let mut ordered: Vec<Candidate> = Vec::new();
        while !left.is_empty() {
            let bar = left.iter().map(|found| loss(found).upper).fold(f64::INFINITY, f64::min) * (1.0 + ROUNDING);
            let fits =
                |found: &Candidate| loss(found).lower <= bar && (!ordered.is_empty() || loss(found).upper <= allowed);
            let next = if is_merit { 0 } else { left.iter().position(fits).unwrap_or(0) };
            ordered.push(left.remove(next));
        }
        let mut ordered = ordered.into_iter();
        let best = ordered.next().ok_or_else(|| Error::Failed("no circulant was found".into()))?;
        let beats_all =
            ordered.as_slice().iter().all(|other| loss(&best).upper <= loss(other).lower * (1.0 + ROUNDING));
        let parameters =
            Parameters { nodes: Some(self.brief.nodes), degree: None, jumps: best.circulant.jumps.clone() };
        Ok(Design {
            network: generate(Family::Circulant, &parameters, self.brief.p)?,
            degree,
            goal: self.goal,
            p: self.p,
            best,
            runners_up: ordered.take(self.brief.runners_up).collect(),
            searched: ranking.searched,
            exhaustive: ranking.exhaustive,
            proved_optimal: if is_merit { ranking.proved_optimal } else { covers_all(ranking) && beats_all },
            proved_least_degree: None,
            least_unreliability: limit.down,
            most_reliability: limit.up,
        })
    }

    /// What isolated nodes alone leave of any graph with `degree` links, none parallel, at each node.
    fn best_possible(&self, degree: usize) -> Chance {
        let (nodes, p) = (self.brief.nodes, self.p);
        let lone = ln_power(p, degree).exp();
        let ln_attached = if lone < 0.5 { (-lone).ln_1p() } else { any_up(p, degree).ln() };
        // Every node but one needs a link of its own; so do two nodes that are not neighbours.
        let (ln_up, terminals, linked) = match self.goal.scope() {
            Scope::AllTerminal => ((nodes - 1) as f64 * ln_attached, nodes as f64, (nodes * degree / 2) as f64),
            _ if degree + 1 < nodes => (2.0 * ln_attached, 2.0, 0.0),
            _ => (ln_attached, 2.0, 1.0),
        };
        // Bonferroni's inequality, in which two neighbours share a link.
        let both_lone = (terminals * (terminals - 1.0) / 2.0 - linked) * lone + linked * ln_power(p, degree - 1).exp();
        let some_lone = lone * (terminals - both_lone);
        Chance { down: some_lone.max(-ln_up.exp_m1()), up: ln_up.exp().min(1.0 - some_lone).max(f64::MIN_POSITIVE) }
    }
}

fn covers_all(ranking: &Ranking) -> bool {
    ranking.exhaustive && ranking.best.len() as u64 == ranking.searched
}
