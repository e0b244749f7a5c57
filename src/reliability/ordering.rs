//! Whether a changed network is really no likelier to be cut. Searches go by small cuts or by the likeliest states, so
//! the engines have the last word.

use super::{Accuracy, Effort, Evaluation, Loss, Options, evaluate_system};
use crate::compiled::Question;
use crate::engine::Control;
use crate::error::Result;
use crate::network::{FailureModel, Network};

/// Exact results that differ by less than this share differ by rounding.
const ROUNDING: f64 = 1e-12;
/// A second look is this much finer than the first, but no finer than [`FINEST`], which takes about a second.
const FINER: f64 = 5.0;
const FINEST: f64 = 1e-3;

/// How a changed network stands to the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    NoWorse,
    Worse,
    /// Their intervals overlap.
    TooCloseToTell,
}

/// Two networks' chances of a cut, and which is greater.
pub(crate) struct Comparison {
    pub change: Change,
    pub new: Evaluation,
    pub old: Evaluation,
}

/// Compares two networks under the real failure data. When time runs out, it may be too close to tell.
pub(crate) fn compare_unreliability(
    new: &Network,
    old: &Network,
    model: &FailureModel,
    accuracy: Accuracy,
    control: &Control,
) -> Result<Comparison> {
    let control = control.quiet();
    let look = |epsilon: f64| -> Result<Comparison> {
        // Two looks at two networks must all hold.
        let accuracy = Accuracy::new(epsilon, accuracy.delta(), accuracy.seed())?.shared_by(4.0);
        let evaluate = |network: &Network| {
            let Question { system, probabilities, .. } = Question::new(network, model, &[])?;
            evaluate_system(
                &system,
                &probabilities,
                &Options { accuracy, ..Options::default() },
                Effort::CAREFUL,
                &control,
            )
        };
        let (new, old) = rayon::join(|| evaluate(new), || evaluate(old));
        let (new, old) = (new?, old?);
        let (of_new, of_old) = (Loss::of(&new), Loss::of(&old));
        let change = if of_new.upper <= of_old.lower * (1.0 + ROUNDING) {
            Change::NoWorse
        } else if of_new.lower > of_old.upper {
            Change::Worse
        } else {
            Change::TooCloseToTell
        };
        Ok(Comparison { change, new, old })
    };
    let (first, finer) = (look(accuracy.epsilon())?, (accuracy.epsilon() / FINER).max(FINEST));
    let is_worth_a_look = first.change == Change::TooCloseToTell && finer < accuracy.epsilon();
    if is_worth_a_look && control.check().is_ok() { look(finer) } else { Ok(first) }
}
