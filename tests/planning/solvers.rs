use std::time::Duration;

use crosscut::solver::{Model, Solver, Status, Var};
use crosscut::{Control, Error};
use rand::RngExt;

use crate::support::networks::random;

/// Costs and rows of a random covering problem.
fn covering(seed: u64, size: usize, rows: usize) -> (Model, Vec<Var>, Vec<f64>, Vec<Vec<f64>>) {
    let (mut random, mut model) = (random(seed), Model::default());
    let mut draw = || (0..size).map(|_| f64::from(random.random_range(1..100))).collect::<Vec<f64>>();
    let (costs, rows): (_, Vec<_>) = (draw(), (0..rows).map(|_| draw()).collect());
    let vars: Vec<Var> = costs.iter().map(|&cost| model.binary(cost)).collect();
    rows.iter().for_each(|row| {
        model.require(vars.iter().copied().zip(row.iter().copied()), 20.0 * size as f64..=f64::INFINITY)
    });
    (model, vars, costs, rows)
}

#[test]
fn every_solver_finds_the_optimum_that_exhaustive_search_does() {
    for (seed, &solver) in (0..10).flat_map(|seed| Solver::available().iter().map(move |solver| (seed, solver))) {
        let (mut model, vars, costs, rows) = covering(seed, 10, 3);
        let sum = |set: u32, of: &[f64]| (0..10).filter(|at| set >> at & 1 == 1).map(|at| of[at]).sum::<f64>();
        let best = (0..1024)
            .filter(|&set| rows.iter().all(|row| sum(set, row) >= 200.0))
            .map(|set| sum(set, &costs))
            .fold(1e9, f64::min);
        let solution = solver.solve(&model, &Control::default()).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        assert_eq!(vars.iter().zip(&costs).map(|(&var, cost)| solution.value(var).round() * cost).sum::<f64>(), best);
        model.at_most(vars.iter().copied().zip(costs), best - 1.0);
        assert_eq!(solver.solve(&model, &Control::default()).unwrap().status, Status::Infeasible);
    }
}

/// Market split: too hard for any branch and bound, and feasible at once with slack.
fn hard() -> Model {
    let (mut random, mut model) = (random(1), Model::default());
    let vars: Vec<Var> = (0..70).map(|_| model.binary(0.0)).collect();
    for _ in 0..8 {
        let row: Vec<(Var, f64)> = vars.iter().map(|&var| (var, f64::from(random.random_range(0..100)))).collect();
        let half = (row.iter().map(|term| term.1).sum::<f64>() / 2.0).floor();
        let slack = [(model.continuous(1.0, 1e4), 1.0), (model.continuous(1.0, 1e4), -1.0)];
        model.require(row.into_iter().chain(slack), half..=half);
    }
    model.start_from([]);
    model
}

#[test]
fn a_solver_out_of_time_does_not_say_optimal() {
    for solver in Solver::available() {
        let solution = solver.solve(&hard(), &Control::default().with_time_budget(Duration::from_millis(300))).unwrap();
        assert_eq!(solution.status, Status::Stopped, "{solver:?}");
    }
}

#[test]
fn a_solver_stops_when_cancelled() {
    for solver in Solver::available() {
        let control = Control::default();
        std::thread::scope(|scope| {
            let solving = scope.spawn(|| solver.solve(&hard(), &control));
            std::thread::sleep(Duration::from_millis(200));
            control.cancel();
            assert_eq!(solving.join().unwrap().unwrap_err(), Error::Cancelled);
        });
    }
}
