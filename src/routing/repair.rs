//! Gives every lightpath a route that meets the constraints, or says which constraint stands in the way.

use super::{Layout, RouteQuery};
use crate::engine::Control;
use crate::error::{Error, Result, quoted};
use crate::network::{FibreId, Route};

/// The rounds in which lightpaths may make way for each other, and how much dearer a fibre gets in each round that it
/// stays overloaded, in units of the longest possible route. After McMurchie and Ebeling's PathFinder (FPGA 1995).
const ROUNDS: usize = 100;
const TOLL_STEP: f64 = 0.3;

impl Layout<'_> {
    /// Routes the lightpaths that have no route, and moves those that break a constraint, each the shortest way by
    /// `lengths` that keeps clear of its link's other routes. An error names the constraint that binds.
    pub fn repair(&mut self, lengths: &[f64], control: &Control) -> Result<()> {
        for path in 0..self.paths.len() {
            let (a, b) = self.ends(path);
            let broken = self.broken_by(path, &self.paths[path].route);
            if let (Some(limit), true) = (broken, self.paths[path].is_pinned) {
                let message = format!("logical link {} must keep its route, which breaks a limit", self.name(path));
                return Err(Error::infeasible(limit, message));
            }
            if broken.is_some() || (a != b && self.paths[path].route.is_empty()) {
                let with_room = self.shortest(path, lengths, true, control)?;
                let Some(route) = with_room.or(self.shortest(path, lengths, false, control)?) else {
                    let message = format!("logical link {} has no possible route", self.name(path));
                    return Err(Error::infeasible(self.fabric.binding((a, b), control)?, message));
                };
                self.set(path, route);
                self.escape_trap(path, lengths, control)?;
            }
        }
        self.relieve(lengths, control)?;
        if let Some(most) = self.max_moves.filter(|&most| self.moves() > most) {
            let message = format!("meeting the other constraints took {} moves, not {most}", self.moves());
            return Err(Error::infeasible("max_moves", message));
        }
        let stuck = "no order of moves was found that keeps every fibre within its limit";
        self.move_order().map(drop).ok_or_else(|| Error::infeasible("max_links_per_fibre", stuck))
    }

    fn shortest(&self, path: usize, lengths: &[f64], needs_room: bool, control: &Control) -> Result<Option<Route>> {
        let (ends, siblings) = (self.ends(path), self.siblings(path));
        let usable = |fibre: usize| !needs_room || self.has_room(fibre, &self.paths[path].route);
        let Some(diversity) = &self.diversity else { return self.fabric.shortest(ends, lengths, &usable, control) };
        let avoid = diversity.exposure(ends, siblings.iter().flat_map(|&other| &self.paths[other].route));
        diversity.least_shared(
            self.fabric,
            &RouteQuery { ends, lengths, usable: &usable, to_beat: None },
            &avoid,
            control,
        )
    }

    /// If a backup and its working route are both new, and could share less, routes the two as a pair.
    fn escape_trap(&mut self, backup: usize, lengths: &[f64], control: &Control) -> Result<()> {
        let (Some(diversity), Some(&working)) = (&self.diversity, self.siblings(backup).first()) else { return Ok(()) };
        let routed: Vec<usize> =
            self.siblings(backup).into_iter().filter(|&path| !self.paths[path].route.is_empty()).collect();
        let is_free = |path: usize| self.paths[path].original.is_none() && !self.paths[path].is_pinned;
        if routed != [working] || working > backup || !is_free(working) || !is_free(backup) {
            return Ok(());
        }
        let query = RouteQuery { ends: self.ends(backup), lengths, usable: &|_| true, to_beat: None };
        let given = [working, backup].map(|path| &self.paths[path].route);
        if let Some([first, second]) = diversity.better_pair(self.fabric, &query, given, control)? {
            self.set(working, first);
            self.set(backup, second);
        }
        Ok(())
    }

    /// Moves lightpaths off overloaded fibres. Where single moves do not suffice, fibres that stay
    /// overloaded grow dearer until lightpaths make way for each other.
    fn relieve(&mut self, lengths: &[f64], control: &Control) -> Result<()> {
        let Some(most) = self.fabric.max_load else { return Ok(()) };
        let (mut tolls, unit) = (vec![1.0; lengths.len()], lengths.iter().sum::<f64>() + 1.0);
        for round in 0..ROUNDS {
            for path in self.movable() {
                let route = &self.paths[path].route;
                if route.iter().all(|fibre| self.load[fibre.0] <= most) {
                    continue;
                }
                let toll = |fibre: usize| tolls[fibre] - f64::from(u8::from(self.has_room(fibre, route)));
                let prices: Vec<f64> = (0..lengths.len()).map(|fibre| lengths[fibre] + unit * toll(fibre)).collect();
                if let Some(route) = self.shortest(path, &prices, round == 0, control)? {
                    self.set(path, route);
                }
            }
            (0..tolls.len()).filter(|&fibre| self.load[fibre] > most).for_each(|fibre| tolls[fibre] += TOLL_STEP);
        }
        let Some(fibre) = (0..self.load.len()).find(|&fibre| self.load[fibre] > most) else { return Ok(()) };
        let (name, load) = (quoted(&self.network[FibreId(fibre)].id), self.load[fibre]);
        let message = format!("no routing within the limit was found: fibre {name} still carries {load} links");
        Err(Error::infeasible("max_links_per_fibre", message))
    }

    fn name(&self, path: usize) -> String {
        self.paths[path].link().map_or_else(|| "(new)".into(), |link| quoted(&self.network[link].id))
    }
}
