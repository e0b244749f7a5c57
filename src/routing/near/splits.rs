//! The avoidable cuts of a layout, each with the routers that it cuts off: where a further lightpath would help.

use super::NearCuts;
use super::links::{Fixed, Links};
use crate::engine::Control;
use crate::error::Result;
use crate::routing::{Cuts, Gap, Hazards, Layout, Parting, Weight};

pub(crate) struct Splits {
    links: Links,
    cuts: Vec<Split>,
    /// By router: the cuts that leave it outside the largest part, in rising order, each with the part that it is in.
    cut_off_by: Vec<Vec<(u32, u32)>>,
}

struct Split {
    strands: Vec<u32>,
    weight: Weight,
    parts: usize,
}

impl Splits {
    pub(super) fn new(near: &mut NearCuts, control: &Control) -> Result<Self> {
        let (mut cuts, mut cut_off_by) = (Vec::new(), vec![Vec::new(); near.links.routers()]);
        let (mut lease, mut entries) = (control.memory().lease(0)?, 0);
        for cut in near.all_cuts(control)?.0.into_iter().filter(|cut| !cut.is_physical) {
            control.check()?;
            near.links.fail(&cut.strands, Fixed::Nothing);
            let mut parts = near.links.parts();
            parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
            for (number, part) in parts.iter().enumerate().skip(1) {
                part.iter().for_each(|&(router, _)| cut_off_by[router].push((cuts.len() as u32, number as u32)));
                entries += part.len();
            }
            lease.resize(entries * size_of::<(u32, u32)>())?;
            cuts.push(Split { weight: near.weigh(&cut.strands), strands: cut.strands, parts: parts.len() });
        }
        Ok(Self { links: near.links.clone(), cuts, cut_off_by })
    }

    /// The cuts that open a gap.
    fn across(&mut self, gap: Gap) -> Vec<usize> {
        let [of_a, of_b] = [gap.routers.0, gap.routers.1].map(|router| &self.cut_off_by[router]);
        let part_of =
            |list: &[(u32, u32)], cut: u32| list.binary_search_by_key(&cut, |entry| entry.0).map_or(0, |at| list[at].1);
        let with_a_cut_off = of_a.iter().filter(|&&(cut, part)| part_of(of_b, cut) != part);
        let with_only_b_cut_off = of_b.iter().filter(|&&(cut, _)| part_of(of_a, cut) == 0);
        let mut found: Vec<usize> = with_a_cut_off.chain(with_only_b_cut_off).map(|entry| entry.0 as usize).collect();
        found.retain(|&cut| gap.how == Parting::AtAll || self.cuts[cut].parts == 2);
        if let Some(path) = gap.beside {
            // One more link may still leave its bundle short.
            found.retain(|&cut| {
                self.links.fail(&self.cuts[cut].strands, Fixed::Up(path));
                !self.links.is_down(path)
            });
        }
        found
    }
}

impl Cuts for Splits {
    fn weight_across(&mut self, gap: Gap) -> Weight {
        self.across(gap).into_iter().map(|cut| self.cuts[cut].weight).sum()
    }

    fn hazards_across(&mut self, gap: Gap) -> Hazards {
        let cuts = self.across(gap).into_iter().map(|cut| &self.cuts[cut]);
        self.links.strands.hazards(cuts.map(|cut| (cut.weight, &cut.strands[..])), &[])
    }

    fn worst_avoidable(&mut self, _: &Layout) -> Vec<u32> {
        let worst = self.cuts.iter().min_by_key(|cut| std::cmp::Reverse(cut.weight));
        worst.map_or(Vec::new(), |cut| self.links.strands.chains_of(&cut.strands))
    }
}
