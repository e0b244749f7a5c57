//! microlp, run in short turns so that it can be cancelled between them.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

use super::{Model, Solution, Status};
use crate::engine::Control;
use crate::error::{Error, Result};

const TURN: Duration = Duration::from_millis(200);

pub(super) fn solve(model: &Model, control: &Control) -> Result<Solution> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let add = |column: &super::model::Column| match column.is_integer {
        true => problem.add_binary_var(column.cost),
        false => problem.add_var(column.cost, (*column.range.start(), *column.range.end())),
    };
    let vars: Vec<_> = model.columns.iter().map(add).collect();
    for row in &model.rows {
        let (least, most) = (*row.range.start(), *row.range.end());
        let sides = if least == most {
            vec![(ComparisonOp::Eq, least)]
        } else {
            vec![(ComparisonOp::Ge, least), (ComparisonOp::Le, most)]
        };
        for (comparison, side) in sides.into_iter().filter(|side| side.1.is_finite()) {
            problem.add_constraint(
                row.terms.iter().map(|&(var, factor)| (vars[var.0], factor)).collect::<Vec<_>>(),
                comparison,
                side,
            );
        }
    }

    let mut options = SolveOptions::default();
    options.time_limit = Some(control.time_left().map_or(TURN, |left| left.min(TURN)));
    options.warm_start = model.has_start.then(|| model.start().map(|(at, value)| (vars[at], value)).collect());
    let mut outcome = problem.solve_with(options);
    loop {
        outcome = match outcome {
            Err(microlp::Error::Infeasible) => {
                return Ok(Solution { status: Status::Infeasible, values: None, bound: f64::INFINITY });
            }
            Err(error) => return Err(Error::Failed(format!("microlp failed: {error}"))),
            Ok(outcome) if outcome.is_optimal() || control.check().is_err() => {
                let proved = outcome.solution().filter(|_| outcome.is_optimal()).map(microlp::Solution::objective);
                return Ok(Solution {
                    status: if proved.is_some() { Status::Optimal } else { Status::Stopped },
                    values: outcome
                        .solution()
                        .map(|solution| vars.iter().map(|&var| solution.var_value(var)).collect()),
                    bound: proved.or(outcome.stats().best_bound).unwrap_or(f64::NEG_INFINITY),
                });
            }
            Ok(unfinished) => unfinished.resume(),
        };
    }
}
