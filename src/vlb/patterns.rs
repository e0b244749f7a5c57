//! The patterns of failed links that a mesh can be in, likeliest first.

use std::collections::BTreeMap;

use super::Mesh;
use crate::engine::Control;
use crate::engine::reduce::Chance;
use crate::error::{Error, Result};
use crate::network::FailureModel;
use crate::reliability::pose;

/// Independent risks, each with the links that it takes down.
#[derive(Clone, Debug)]
pub(super) struct Exposure {
    pub links: usize,
    pub risks: Vec<(Chance, Vec<usize>)>,
}

/// Something that keeps track of a pattern, and sums over patterns.
pub(super) trait Judge {
    fn set(&mut self, link: usize, is_up: bool);

    /// Takes `mass` for the present pattern and all that add failures to it, if it can tell them alike.
    fn settle_all(&mut self, _mass: f64) -> bool {
        false
    }

    /// Takes `mass` for the present pattern. `settle_all` has been offered it.
    fn settle(&mut self, mass: f64);
}

impl Exposure {
    pub fn new(mesh: &Mesh, model: &FailureModel) -> Result<Self> {
        let (_, system, probabilities) = pose(mesh.network(), model, &[])?;
        let matters = |(p, links): &(f64, Vec<usize>)| *p > 0.0 && !links.is_empty();
        let risks = probabilities
            .into_iter()
            .zip(system.edges_by_risk())
            .filter(matters)
            .map(|(p, links)| (Chance::of_any([p]), links));
        Ok(Self { links: system.edges.len(), risks: risks.collect() })
    }

    /// For each link, the chance that one of its risks that `counts` fails.
    pub fn by_link(&self, counts: impl Fn(&[usize]) -> bool) -> Vec<Chance> {
        let mut chances = vec![Chance::of_any([]); self.links];
        for (chance, links) in self.risks.iter().filter(|(_, links)| counts(links)) {
            links.iter().for_each(|&link| chances[link] = chances[link].or(*chance));
        }
        chances
    }

    /// Risks with the same links as one, and those with many links first, which leaves more of the
    /// later ones with nothing to add.
    pub fn merged(&self) -> Self {
        let mut alike = BTreeMap::<_, Chance>::new();
        for (chance, links) in &self.risks {
            alike
                .entry((std::cmp::Reverse(links.len()), links))
                .and_modify(|sum| *sum = sum.or(*chance))
                .or_insert(*chance);
        }
        Self {
            links: self.links,
            risks: alike.into_iter().map(|((_, links), chance)| (chance, links.clone())).collect(),
        }
    }

    /// Shows `judge` every pattern whose branch is likelier than `threshold`, and returns the
    /// probability of the rest. Gives up with [`Error::TooLarge`] when `visits_left` runs out.
    pub fn walk(
        &self,
        judge: &mut impl Judge,
        threshold: f64,
        visits_left: &mut usize,
        control: &Control,
    ) -> Result<f64> {
        let mut walk =
            Walk { exposure: self, judge, failures: vec![0; self.links], threshold, unseen: 0.0, visits_left, control };
        walk.visit(0, 1.0).map(|()| walk.unseen)
    }
}

struct Walk<'a, J> {
    exposure: &'a Exposure,
    judge: &'a mut J,
    /// By link: how many of its risks have failed.
    failures: Vec<u32>,
    threshold: f64,
    unseen: f64,
    visits_left: &'a mut usize,
    control: &'a Control,
}

impl<J: Judge> Walk<'_, J> {
    /// Branches on which risk, from `first` on, is the next to fail.
    fn visit(&mut self, first: usize, mass: f64) -> Result<()> {
        *self.visits_left =
            self.visits_left.checked_sub(1).ok_or_else(|| Error::TooLarge("there are too many patterns".into()))?;
        if self.visits_left.is_multiple_of(16) {
            self.control.check()?;
        }
        if self.judge.settle_all(mass) {
            return Ok(());
        }
        let telling = |risk: &usize| self.exposure.risks[*risk].1.iter().any(|&link| self.failures[link] == 0);
        let later: Vec<usize> = (first..self.exposure.risks.len()).filter(telling).collect();
        self.judge.settle(later.iter().fold(mass, |mass, &risk| mass * self.exposure.risks[risk].0.up));
        let mut rest = mass;
        for risk in later {
            let (chance, links) = &self.exposure.risks[risk];
            if rest * chance.down <= self.threshold {
                self.unseen += rest * chance.down;
            } else {
                self.count(links, 1);
                self.visit(risk + 1, rest * chance.down)?;
                self.count(links, -1);
            }
            rest *= chance.up;
        }
        Ok(())
    }

    fn count(&mut self, links: &[usize], change: i32) {
        for &link in links {
            self.failures[link] = self.failures[link].saturating_add_signed(change);
            self.judge.set(link, self.failures[link] == 0);
        }
    }
}
