//! Proposes a primary path and backups for a connection.
//!
//! A backup's arcs are weighed by how often they are down or full *while the paths before it are down*. So fibres and
//! risk groups that two logical links share count without being looked for. Only the listed states are used, which leaves
//! the drawn ones fresh for the verdict.

use super::Admitter;
use super::footprint::follow_pinned;
use crate::engine::Control;
use crate::engine::graph::{Adjacency, PathFinder};
use crate::error::Result;
use crate::network::{Demand, LinkId};
use crate::traffic::kernel::Mask;
use crate::traffic::model::{Pinned, Step, max_km};
use crate::traffic::survey::Sheet;

/// How much a primary's being down counts beside its being full. A backup takes over only from the first.
const DOWN_WEIGHTS: [f64; 2] = [1e-3, 1.0];
/// The tries at trading risk for km, each with this many times the price of the last.
const DELAY_TRIES: i32 = 8;
const DELAY_STEP: f64 = 8.0;
/// Of two paths of equal risk, this makes the one with fewer hops the shorter.
const HOP_WEIGHT: f64 = 1e-15;

pub struct Proposer<'a> {
    base: &'a Admitter,
    /// Its edges are the arcs.
    finder: PathFinder,
    /// By hop: the probability that it is down.
    down: Vec<f64>,
    /// By arc: the rates of the primaries proposed so far.
    reserved: Vec<f64>,
    control: &'a Control,
}

impl<'a> Proposer<'a> {
    pub fn new(base: &'a Admitter, control: &'a Control) -> Self {
        let (survey, graph) = (&base.survey, &base.survey.graph);
        let ends = (0..graph.arcs.len()).map(|arc| (graph.tail(arc), graph.arcs[arc].to as usize));
        let finder =
            PathFinder::new(Adjacency::new(graph.routers(), ends).one_way(|router, arc| graph.tail(arc) == router));
        let down = |hop: usize| survey.sheets.iter().map(|sheet| sheet.seen(!sheet.up[hop])).sum();
        Self {
            base,
            finder,
            down: (0..survey.model.hops.len()).map(down).collect(),
            reserved: vec![0.0; graph.arcs.len()],
            control,
        }
    }

    /// The connection with up to `most` paths of its own, or as it is if none keeps its limit on delay.
    pub fn pin(&mut self, demand: &Demand, most: usize) -> Result<Demand> {
        // By sheet, and in that by arc: the lanes in which it has no room.
        let mut full: Vec<Vec<Mask>> = Vec::new();
        for (_, rooms) in self.listed_sheets().zip(&self.base.rooms) {
            self.control.check()?;
            full.push(
                rooms.iter().zip(&self.reserved).map(|(room, taken)| room.too_small_for(demand.rate + taken)).collect(),
            );
        }
        let (mut best, arcs) = ((f64::INFINITY, Vec::new()), 0..self.reserved.len());
        let often_full: Vec<f64> =
            arcs.map(|arc| self.listed_sheets().zip(&full).map(|(sheet, full)| sheet.seen(full[arc])).sum()).collect();
        let mut primaries = Vec::new();
        for weight in DOWN_WEIGHTS {
            let risks: Vec<f64> =
                often_full.iter().enumerate().map(|(arc, full)| full + weight * self.down[self.hop(arc)]).collect();
            primaries.extend(self.path(demand, &risks));
        }
        let mut tried = 0;
        while let Some(primary) = primaries.get(tried).cloned() {
            self.control.check()?;
            tried += 1;
            if primaries[..tried - 1].contains(&primary) {
                continue;
            }
            let mut paths = vec![primary];
            while paths.len() < most {
                let risks = self.risks_while_down(&paths, &full);
                let Some(backup) = self.path(demand, &risks).filter(|backup| !paths.contains(backup)) else { break };
                paths.push(backup);
            }
            // A good primary may leave no good backup. So its backup is tried as the primary, and so is the best partner
            // of that backup.
            if tried <= DOWN_WEIGHTS.len() && paths.len() > 1 {
                let mut risks = self.risks_while_down(&paths[1..2], &full);
                risks.iter_mut().zip(&often_full).for_each(|(risk, full)| *risk += full);
                primaries.extend([Some(paths[1].clone()), self.path(demand, &risks)].into_iter().flatten());
            }
            let downtime = self.downtime(demand, &paths, &full);
            if downtime < best.0 {
                best = (downtime, paths);
            }
        }
        best.1.iter().take(1).flatten().for_each(|&arc| self.reserved[arc] += demand.rate);
        let links = |path: &Vec<usize>| path.iter().map(|&arc| self.base.survey.link_of(arc)).collect::<Vec<LinkId>>();
        Ok(Demand { paths: best.1.iter().map(links).collect(), ..demand.clone() })
    }

    fn listed_sheets(&self) -> impl Iterator<Item = &'a Sheet> + use<'a> {
        self.base.survey.sheets.iter().take_while(|sheet| sheet.listed() != 0)
    }

    fn hop(&self, arc: usize) -> usize {
        self.base.survey.graph.arcs[arc].hop as usize
    }

    /// By arc: the probability that it is down or full while all of `paths` are down.
    fn risks_while_down(&self, paths: &[Vec<usize>], full: &[Vec<Mask>]) -> Vec<f64> {
        let (mut risks, mut all_down) = (vec![0.0; self.reserved.len()], 0.0);
        for (sheet, full) in self.listed_sheets().zip(full) {
            let down = |path: &Vec<usize>| path.iter().fold(0, |lanes, &arc| lanes | !sheet.up[self.hop(arc)]);
            let lanes = paths.iter().map(down).fold(sheet.listed(), |lanes, down| lanes & down);
            all_down += sheet.seen(lanes);
            for (arc, risk) in risks.iter_mut().enumerate().filter(|_| lanes != 0) {
                *risk += sheet.seen(lanes & (full[arc] | !sheet.up[self.hop(arc)]));
            }
        }
        // The listed states may not reach to one more failure, which is at least as likely as an independent one.
        risks.iter().enumerate().map(|(arc, risk)| risk.max(all_down * self.down[self.hop(arc)])).collect()
    }

    /// The arcs of a path of little risk that keeps the limit on delay while nothing fails.
    fn path(&mut self, demand: &Demand, risks: &[f64]) -> Option<Vec<usize>> {
        let (km, most_km) = (&self.base.survey.usual_km, max_km(demand).unwrap_or(f64::INFINITY));
        let mut shortest = |length: &dyn Fn(usize) -> f64| {
            self.finder.search(&[demand.source.0], |router| router == demand.target.0, |arc| Some(length(arc)))?;
            let mut path: Vec<usize> = self.finder.back_from(demand.target.0).map(|(_, arc)| arc).collect();
            path.reverse();
            Some(path)
        };
        let fits = |path: &Vec<usize>| path.iter().map(|&arc| km[arc]).sum::<f64>() <= most_km;
        let safest = shortest(&|arc| risks[arc] + HOP_WEIGHT)?;
        if fits(&safest) {
            return Some(safest);
        }
        let nearest = shortest(&|arc| km[arc]).filter(fits)?;
        let first_price =
            safest.iter().map(|&arc| risks[arc] + HOP_WEIGHT).sum::<f64>() / most_km.max(1.0) / DELAY_STEP;
        let prices = (0..DELAY_TRIES).map(|tries| first_price * DELAY_STEP.powi(tries));
        prices.filter_map(|price| shortest(&|arc| risks[arc] + price * km[arc])).find(fits).or(Some(nearest))
    }

    /// The probability of the listed states in which it is unserved on these paths.
    fn downtime(&self, demand: &Demand, paths: &[Vec<usize>], full: &[Vec<Mask>]) -> f64 {
        let survey = &*self.base.survey;
        let step =
            |&arc: &usize| -> Step { (self.hop(arc), usize::from(survey.graph.arcs_of_hop[self.hop(arc)][1] == arc)) };
        let pinned = Pinned {
            demand: 0,
            paths: paths.iter().map(|path| path.iter().map(step).collect()).collect(),
            max_km: max_km(demand),
        };
        let of_sheet = |(sheet, full): (&Sheet, &Vec<Mask>)| {
            let mut congested = 0;
            let [no_path, slow] = follow_pinned(survey, sheet, &pinned, |arc, lanes| congested |= lanes & full[arc]);
            sheet.seen(no_path | slow | congested)
        };
        self.listed_sheets().zip(full).map(of_sheet).sum()
    }
}
