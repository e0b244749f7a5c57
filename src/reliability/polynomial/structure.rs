//! A routing reduced to what its cut vector depends on, and the choice of method.
//!
//! Sections and theorems are those of Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link Failures".

use serde::{Deserialize, Serialize};

use super::{Coefficient, Guarantee, Polynomial, estimated, focused};
use crate::compiled::{Compiled, places};
use crate::engine::reduce::Reduced;
use crate::engine::sweep::Sweep;
use crate::engine::{Control, System, enumerate};
use crate::error::{Error, Result, unless_stopped, unless_too_large};
use crate::network::{Network, Probability, Risks, RouterId};
use crate::reliability::{Accuracy, Effort, Evaluation};

/// The most fibres in a failure polynomial.
pub const MAX_POLYNOMIAL_FIBRES: usize = 5_000;
/// The most coefficients in the two-variable polynomial.
const MAX_COEFFICIENTS: usize = 50_000;
/// Past about this many, estimating every coefficient can take minutes, or be refused.
const MAX_FIBRES_ESTIMATED_WHOLE: usize = 400;
/// The nanoseconds that `Auto` may spend on an exact answer.
const AUTO_COST: f64 = 1e10;
/// The nanoseconds that an [`Effort`] of one state stands for, by which a cost is turned into a limit on the sweep.
const COST_OF_EFFORT: f64 = 40.0;

/// How to find a failure polynomial.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PolynomialMethod {
    /// Exact if that takes seconds; otherwise `Adaptive`.
    #[default]
    Auto,
    /// The frontier sweep.
    Sweep,
    /// Every state (Lee et al.'s ENUM).
    Enumerate,
    /// Enumeration or sampling for each size, with the density bound of Theorem 3.
    Mixed,
    /// The same with the Kruskal-Katona bound of Theorem 8.
    MixedKruskalKatona,
    /// The same with the importance-sampling bound of Theorem 5.
    MixedSample,
    /// A fixed number of samples for each size, for an absolute error (section VII).
    Absolute,
    /// Small sizes exactly, and each other sampled only until its own interval is narrow enough.
    Adaptive,
}

/// What a polynomial counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variables {
    /// Failed fibres: N_i.
    #[default]
    Fibres,
    /// Failed fibres and failed sites: N_ij (section IX-B).
    FibresAndSites,
}

/// What a cut vector depends on: which links use which fibres, and how they recover. It is the same whatever the order of
/// the lists, the lengths, the coordinates and the probabilities.
#[derive(Clone, Debug)]
pub struct Structure {
    pub(super) system: System,
    pub(super) fibres: usize,
    pub(super) sites: usize,
    hash: String,
}

impl PolynomialMethod {
    pub(super) fn is_exact(self) -> bool {
        matches!(self, Self::Sweep | Self::Enumerate)
    }
}

impl Structure {
    /// The structure of a routed network, with `terminals` (none for all) to be kept joined.
    pub fn new(network: &Network, terminals: &[RouterId], variables: Variables) -> Result<Self> {
        let fibres = network.fibres().len();
        let (risks, sites) = match variables {
            Variables::Fibres => (Risks::fibres(network), 0),
            Variables::FibresAndSites => (Risks::fibres_and_sites(network)?, network.sites().len()),
        };
        let compiled = Compiled { network, risks };
        let listed = compiled.system(terminals)?;
        let risk =
            places(compiled.risks.list().iter().enumerate().map(|(at, risk)| (at >= fibres, risk.name(network))));
        let system = listed.renumbered(&compiled.nodes_by_name(&listed), &risk);

        let mut numbers = vec![fibres, sites, system.nodes, system.terminals.len()];
        numbers.extend(&system.terminals);
        for edge in &system.edges {
            numbers.extend([edge.a, edge.b, edge.risks.len()].iter().chain(&edge.risks));
        }
        let bytes: Vec<u8> = numbers.into_iter().flat_map(|number| (number as u32).to_le_bytes()).collect();
        Ok(Self { system, fibres, sites, hash: blake3::hash(&bytes).to_hex().to_string() })
    }

    /// The routing hash, in hexadecimal: equal hashes mean equal polynomials.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// The failure polynomial. Work that is too large for `method` is refused at once, with the
    /// method that would do. It fails if the time budget runs out: see [`Self::polynomial_at`].
    pub fn polynomial(&self, method: PolynomialMethod, accuracy: &Accuracy, control: &Control) -> Result<Polynomial> {
        let polynomial = self.as_far_as_reached(method, accuracy, control)?;
        if polynomial.is_partial() { Err(Error::OutOfTime) } else { Ok(polynomial) }
    }

    /// The failure polynomial, and its value with the fibres at each of `points` and the sites at `q`.
    ///
    /// With `Auto`, a network of more than 400 fibres that is too wide to be exact gets a [partial](Polynomial::is_partial)
    /// polynomial, and values that are within `accuracy`. When the time budget runs out, any method that samples gives a
    /// partial polynomial and the bounds reached. The values may be narrower than the polynomial's own.
    pub fn polynomial_at(
        &self,
        points: &[Probability],
        q: Probability,
        method: PolynomialMethod,
        accuracy: &Accuracy,
        control: &Control,
    ) -> Result<(Polynomial, Vec<Evaluation>)> {
        self.require_within_limits()?;
        let whole = if method == PolynomialMethod::Auto && self.sites == 0 && !points.is_empty() {
            let half = control.with_share_of_time(0.5);
            unless_stopped(if self.is_large() {
                self.exact_polynomial(&half)
            } else {
                self.polynomial(method, accuracy, &half)
            })?
        } else {
            Some(self.as_far_as_reached(method, accuracy, control)?)
        };
        let Some(polynomial) = whole else { return focused::run(self, points, accuracy, control) };
        let values = polynomial.evaluate_all(points, q, control)?;
        Ok((polynomial, values))
    }

    /// Whether estimating every coefficient would take too long for a question that needs only some.
    pub(crate) fn is_large(&self) -> bool {
        self.fibres > MAX_FIBRES_ESTIMATED_WHOLE
    }

    /// The most bits that all the coefficients can have.
    pub(crate) fn most_bits(&self) -> usize {
        self.terms().saturating_mul(self.system.risks)
    }

    /// The exact polynomial, if it takes no more than `Auto` allows.
    pub(crate) fn exact_polynomial(&self, control: &Control) -> Result<Polynomial> {
        self.require_within_limits()?;
        control.check()?;
        self.exact_within(AUTO_COST, control)
    }

    /// Its system, unless sites are a variable.
    pub(in crate::reliability) fn fibres_only(&self) -> Result<&System> {
        if self.sites > 0 {
            return Err(Error::invalid("polynomial", "only polynomials in the fibres alone are compared"));
        }
        Ok(&self.system)
    }

    /// The same routing with sites that never fail. It is never cached, and has no hash.
    pub(super) fn without_sites(&self) -> Self {
        let system = self.system.keeping(&(0..self.fibres).collect::<Vec<_>>());
        Self { system, fibres: self.fibres, sites: 0, hash: String::new() }
    }

    fn require_within_limits(&self) -> Result<()> {
        if self.fibres > MAX_POLYNOMIAL_FIBRES || self.terms() > MAX_COEFFICIENTS {
            let limits = format!("{MAX_POLYNOMIAL_FIBRES} fibres and {MAX_COEFFICIENTS} coefficients");
            return Err(Error::TooLarge(format!("a polynomial has at most {limits}: use `analyze` or `cuts`")));
        }
        Ok(())
    }

    /// The polynomial, which is partial if the time budget stopped a method that samples.
    pub(super) fn as_far_as_reached(
        &self,
        method: PolynomialMethod,
        accuracy: &Accuracy,
        control: &Control,
    ) -> Result<Polynomial> {
        self.require_within_limits()?;
        let advise = |why: String| {
            let method = if self.sites == 0 { "`auto` or `mixed-kk`" } else { "`auto` or `absolute`" };
            Error::TooLarge(format!("{why}: use method {method}"))
        };
        let exact = match method {
            PolynomialMethod::Auto => {
                return match unless_stopped(self.exact_polynomial(&control.with_share_of_time(0.5)))? {
                    Some(exact) => Ok(exact),
                    None => estimated::run(self, PolynomialMethod::Adaptive, accuracy, control),
                };
            }
            PolynomialMethod::Sweep => self.sweep(Effort::FULL.0 * COST_OF_EFFORT, control),
            PolynomialMethod::Enumerate => self.enumerate(control),
            _ => return estimated::run(self, method, accuracy, control),
        };
        exact.map_err(|error| if let Error::TooLarge(why) = error { advise(why) } else { error })
    }

    /// The exact polynomial, if it takes no more than a few milliseconds.
    pub fn polynomial_if_quick(&self, control: &Control) -> Result<Option<Polynomial>> {
        if self.terms() <= 128 { unless_too_large(self.exact_within(2e7, control)) } else { Ok(None) }
    }

    fn terms(&self) -> usize {
        (self.fibres + 1) * (self.sites + 1)
    }

    fn strides(&self) -> Vec<usize> {
        (0..self.system.risks).map(|risk| if risk < self.fibres { self.sites + 1 } else { 1 }).collect()
    }

    fn exact_within(&self, cost: f64, control: &Control) -> Result<Polynomial> {
        let enumeration = enumerate::cost_of(&self.system);
        match self.sweep(cost.min(2.0 * enumeration + 1e6), control) {
            Err(Error::TooLarge(_)) if enumeration <= cost => self.enumerate(control),
            swept => swept,
        }
    }

    fn sweep(&self, cost: f64, control: &Control) -> Result<Polynomial> {
        let reduced = Reduced::new(&self.system, control.instruction_set());
        let effort = Effort(cost / COST_OF_EFFORT / Sweep::counting_overhead(self.system.risks, self.terms() - 1));
        let (counts, states) = effort.sweep(&reduced, control)?.counts(&self.strides(), self.terms() - 1, control)?;
        self.assemble(
            counts.into_iter().map(Coefficient::exact).collect(),
            PolynomialMethod::Sweep,
            Guarantee::Exact,
            states,
        )
    }

    fn enumerate(&self, control: &Control) -> Result<Polynomial> {
        let (used, most) = (enumerate::risks_in_use(&self.system), enumerate::MAX_RISKS);
        if used > most {
            return Err(Error::TooLarge(format!("enumerating 2^{used} states is past the limit of 2^{most}")));
        }
        let (counts, states) = enumerate::count_cuts(&self.system, &self.strides(), control)?;
        self.assemble(
            counts.into_iter().map(Coefficient::exact).collect(),
            PolynomialMethod::Enumerate,
            Guarantee::Exact,
            states,
        )
    }

    pub(super) fn assemble(
        &self,
        coefficients: Vec<Coefficient>,
        method: PolynomialMethod,
        guarantee: Guarantee,
        states_visited: u64,
    ) -> Result<Polynomial> {
        let mut polynomial = Polynomial::new((self.fibres, self.sites), coefficients, method, guarantee)
            .ok_or_else(|| Error::Failed("the coefficients do not form a polynomial".into()))?;
        polynomial.states_visited = states_visited;
        Ok(polynomial)
    }
}
