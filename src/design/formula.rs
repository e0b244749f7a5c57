//! A figure from one of the paper's formulas, with what it is worth.

/// What must stay joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every node; in the Ethernet formulas, every host.
    AllTerminal,
    /// The two nodes that are likeliest to be parted; in the Ethernet formulas, two hosts.
    WorstPair,
    /// The two ends of some links.
    Links,
}

/// How a formula's figure relates to the truth under the formula's own model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is the truth.
    Exact,
    /// The truth is no less.
    LowerBound,
    /// Nothing is promised, and it may even exceed 1.
    Approximate,
}

/// The value of one formula. It has the unreliability, the reliability or both, each with its own
/// digits down to about 1e-300.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formula {
    /// Which formula this is.
    pub name: &'static str,
    /// What must stay joined.
    pub scope: Scope,
    /// What the figures are worth.
    pub standing: Standing,
    /// The probability of a cut.
    pub unreliability: Option<f64>,
    /// The probability of none.
    pub reliability: Option<f64>,
    /// Why the figures mislead at these parameters, if they do.
    pub breakdown: Option<String>,
}

impl Formula {
    pub(super) fn new(name: &'static str, scope: Scope, standing: Standing) -> Self {
        Self { name, scope, standing, unreliability: None, reliability: None, breakdown: None }
    }

    pub(super) fn of_cut(self, value: f64) -> Self {
        Self { unreliability: Some(value.min(f64::MAX)), ..self }.checked(value)
    }

    pub(super) fn of_survival(self, value: f64) -> Self {
        Self { reliability: Some(value.min(f64::MAX)), ..self }.checked(value)
    }

    fn checked(self, value: f64) -> Self {
        self.flagged_if(!(0.0..=1.0 + 1e-9).contains(&value), "the figure is not a probability")
    }

    /// The first reason given stands.
    pub(super) fn flagged_if(mut self, broken: bool, why: &str) -> Self {
        if broken {
            self.breakdown.get_or_insert_with(|| why.into());
        }
        self
    }
}

/// ln(`base`^`exponent`), where 0^0 is 1.
pub(super) fn ln_power(base: f64, exponent: usize) -> f64 {
    if exponent == 0 { 0.0 } else { exponent as f64 * base.ln() }
}
