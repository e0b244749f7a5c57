//! Lists the minimal sets of strands that part two routers, up to an allowance of surprise.
//!
//! It is the branching that evaluation uses: a cut needs a failure on every way between the routers, so take one way and
//! try each of its strands in turn. The ways found are kept, and each strand has a bit for each kept way that it is on.
//! Most sets then leave some kept way whole, which takes one instruction to see, and the graph is searched only for those
//! that do not. This is the implicit hitting set scheme of Moreno-Centeno and Karp, Operations Research 61 (2013), 453-468.

use std::rc::Rc;

use super::links::{Fixed, Links};
use super::plant::Plant;
use super::strands::sorted;
use crate::routing::Weight;

/// A bit for each kept way.
type Ways = u128;
/// The first ways found are the shortest, and serve all through a search, so one bit in this many stays theirs. Once all bits
/// are taken, the other ways make room in turn for new ones, which suit the sets that are being tried.
const ONE_LASTING_IN: usize = 4;

/// One search stops at this many sets tried (about 10 ms) or cuts found. Smaller sets come first.
const MAX_TRIED: usize = 2_000_000;
const MAX_CUTS: usize = 4_000;
/// The most strands in a set. Minimality is checked against all subsets.
const MAX_SIZE: usize = 8;
/// The nanoseconds that trying a set takes, and how many tries a search of the graph counts as.
const TRY_COST: f64 = 4.0;
const TRIES_PER_SEARCH: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// In rising order.
    pub strands: Vec<u32>,
    /// Whether it parts the routers' sites too, so that no route avoids it.
    pub is_physical: bool,
}

/// The cuts between two routers.
#[derive(Clone, Debug, Default)]
pub(super) struct Between {
    pub cuts: Vec<Cut>,
    /// For a lightpath's hazards: the strands that it need not avoid for the sake of a heavy cut, with that cut's weight.
    pub excused: Vec<(u32, Weight)>,
    /// The list holds for as long as no lightpath at these routers changes.
    pub concerned: Vec<u32>,
    /// Whether it has all within the allowance.
    pub is_complete: bool,
}

/// What searches keep from one to the next.
#[derive(Clone)]
pub(super) struct Marks {
    plant: Plant,
    /// By strand, and all zero between searches.
    on_ways: Vec<Ways>,
    /// Those that an earlier branch has dealt with.
    is_spared: Vec<bool>,
    /// How many ways are kept at once. It changes the work, and not the cuts.
    most_ways: usize,
}

struct Branching<'a> {
    links: &'a mut Links,
    marks: &'a mut Marks,
    routers: (usize, usize),
    fixed: Fixed,
    allowance: f64,
    ways: Vec<Rc<[u32]>>,
    all_ways: Ways,
    ways_found: usize,
    /// The size of the sets that this pass looks for, and whether the allowance lets in larger ones.
    size: usize,
    has_larger: bool,
    failed: Vec<u32>,
    /// By count: the kept ways that so many of the first of `failed` are on.
    broken: [Ways; MAX_SIZE + 1],
    spared: Vec<u32>,
    /// Each cut, with a bit for each of its strands modulo 64.
    found: Vec<(u64, Vec<u32>)>,
    is_concerned: Vec<bool>,
    tried: usize,
}

impl Marks {
    pub fn new(strands: usize) -> Self {
        Self {
            plant: Plant::default(),
            on_ways: vec![0; strands],
            is_spared: vec![false; strands],
            most_ways: Ways::BITS as usize,
        }
    }
}

/// The minimal cuts between `routers`, which stand at `sites`.
pub(super) fn cuts_between(
    links: &mut Links,
    marks: &mut Marks,
    (routers, sites): ((usize, usize), (usize, usize)),
    fixed: Fixed,
    allowance: f64,
) -> Between {
    let is_concerned = (0..links.routers()).map(|router| router == routers.0 || router == routers.1).collect();
    let mut search = Branching {
        links,
        marks,
        routers,
        fixed,
        allowance,
        ways: Vec::new(),
        all_ways: 0,
        ways_found: 0,
        size: 0,
        has_larger: true,
        failed: Vec::new(),
        broken: [0; MAX_SIZE + 1],
        spared: Vec::new(),
        found: Vec::new(),
        is_concerned,
        tried: 0,
    };
    let is_complete = search.deepen();
    let Branching { links, marks, ways, spared, found, is_concerned, tried, .. } = search;
    ways.iter().flat_map(|way| way.iter()).for_each(|&strand| marks.on_ways[strand as usize] = 0);
    spared.iter().for_each(|&strand| marks.is_spared[strand as usize] = false);
    links.effort += TRY_COST * tried as f64;

    let classify =
        |(_, strands): (u64, Vec<u32>)| Cut { is_physical: marks.plant.is_cut_by(&strands, sites, links), strands };
    let concerned =
        (0..).zip(is_concerned).filter_map(|(router, is_concerned)| is_concerned.then_some(router)).collect();
    Between { cuts: found.into_iter().map(classify).collect(), excused: Vec::new(), concerned, is_complete }
}

impl Branching<'_> {
    /// Looks for one size after another, so that every smaller cut is known when a set is judged. Says whether it ended.
    fn deepen(&mut self) -> bool {
        while self.has_larger && self.size <= MAX_SIZE {
            self.has_larger = false;
            self.descend(0.0);
            if self.is_spent() {
                return false;
            }
            if self.size == 1 {
                // A strand that cuts on its own is in no other minimal cut.
                self.spared.extend(self.found.iter().flat_map(|(_, cut)| cut));
                self.spared.iter().for_each(|&strand| self.marks.is_spared[strand as usize] = true);
            }
            self.size += 1;
        }
        !self.has_larger
    }

    fn is_spent(&self) -> bool {
        self.tried > MAX_TRIED || self.found.len() >= MAX_CUTS
    }

    /// Goes through the sets that hold `self.failed`, which have this much `surprise`.
    fn descend(&mut self, surprise: f64) {
        let depth = self.failed.len();
        let Some(way) = self.whole_way(self.broken[depth]) else { return };
        let strands = self.links.strands.clone();
        let fits = |surprise: f64, strand: u32| surprise + strands.surprises[strand as usize] <= self.allowance;
        let affordable = way.partition_point(|&strand| fits(surprise, strand));
        if depth == self.size {
            self.has_larger |= affordable > 0;
            return;
        }
        let (spared_before, is_last) = (self.spared.len(), depth + 1 == self.size);
        self.tried += affordable;
        for &strand in &way[..affordable] {
            if self.marks.is_spared[strand as usize] {
                continue;
            }
            let broken = self.broken[depth] | self.marks.on_ways[strand as usize];
            let surprise = surprise + strands.surprises[strand as usize];
            if is_last && broken != self.all_ways {
                self.has_larger |= surprise + strands.surprises[0] <= self.allowance;
                continue;
            }
            if self.is_spent() {
                break;
            }
            self.failed.push(strand);
            self.broken[depth + 1] = broken;
            self.descend(surprise);
            self.failed.pop();
            self.marks.is_spared[strand as usize] = true;
            self.spared.push(strand);
        }
        self.spared.drain(spared_before..).for_each(|strand| self.marks.is_spared[strand as usize] = false);
    }

    /// A way that `self.failed` leaves whole. If there is none, they are a cut, which is kept if it is minimal.
    fn whole_way(&mut self, broken: Ways) -> Option<Rc<[u32]>> {
        let whole = self.all_ways & !broken;
        if whole != 0 {
            return Some(self.ways[whole.trailing_zeros() as usize].clone());
        }
        let bits = self.failed.iter().fold(0, |bits, strand| bits | 1 << (strand % 64));
        let is_inside = |(its_bits, cut): &(u64, Vec<u32>)| {
            its_bits & !bits == 0 && cut.iter().all(|strand| self.failed.contains(strand))
        };
        self.tried += self.found.len() / 8;
        if self.found.iter().any(is_inside) {
            return None;
        }
        self.tried += TRIES_PER_SEARCH;
        self.links.fail(&self.failed, self.fixed);
        let Some(way) = self.links.way_between(self.routers, &mut self.is_concerned) else {
            self.found.push((bits, sorted(self.failed.iter().copied())));
            return None;
        };
        let way: Rc<[u32]> = way.into();
        self.keep(way.clone());
        Some(way)
    }

    /// Gives a bit to a way that `self.failed` leaves whole.
    fn keep(&mut self, way: Rc<[u32]>) {
        let (most, lasting) = (self.marks.most_ways, self.marks.most_ways / ONE_LASTING_IN);
        let place = if self.ways_found < most {
            self.ways.push(way.clone());
            self.ways_found
        } else {
            let place = lasting + (self.ways_found - most) % (most - lasting);
            let old = std::mem::replace(&mut self.ways[place], way.clone());
            old.iter().for_each(|&strand| self.marks.on_ways[strand as usize] &= !(1 << place));
            self.broken.iter_mut().for_each(|broken| *broken &= !(1 << place));
            place
        };
        way.iter().for_each(|&strand| self.marks.on_ways[strand as usize] |= 1 << place);
        self.all_ways |= 1 << place;
        self.ways_found += 1;
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Control;
    use crate::formats::{self, Files};
    use crate::routing::{Fabric, Layout, NearCuts};

    #[test]
    fn the_cuts_are_the_same_however_few_ways_are_kept() {
        let (file, control) = (Files::new(include_bytes!("../../../examples/coronet.json")), Control::default());
        let network = formats::import(file, &Default::default(), &control).unwrap().network;
        let fabric = Fabric::new(&network, &Default::default()).unwrap();
        let layout = Layout::new(&network, &fabric, &Default::default()).unwrap();
        let counts = [1, 4, 128].map(|most_ways| {
            let mut cuts = NearCuts::counting(&layout, &control).unwrap();
            cuts.count_up_to(3);
            cuts.marks.most_ways = most_ways;
            cuts.minimal_counts(&control).unwrap().unwrap()
        });
        assert!(counts[0] == counts[2] && counts[1] == counts[2] && counts[2][3] > 0, "{counts:?}");
    }
}
