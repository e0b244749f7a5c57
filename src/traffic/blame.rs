//! Keeps, for each demand, the likeliest states in which it is unserved. None of them holds another.

use super::kernel::{LANES, Unserved, lanes_of};

/// The states that are kept for a demand.
pub const KEPT: usize = 3;

/// A state in which a demand is unserved.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its place among the states.
    state: u32,
    pub cause: u8,
}

pub struct Blame {
    /// The effects that are down in each state that was ever kept, with its probability.
    states: Vec<(Vec<usize>, f64)>,
    /// By demand, the likeliest first.
    entries: Vec<[Option<Entry>; KEPT]>,
    /// By demand: a state must be likelier than this to be kept.
    floors: Vec<f64>,
}

impl Blame {
    pub fn new(demands: usize) -> Self {
        Self { states: Vec::new(), entries: vec![[None; KEPT]; demands], floors: vec![0.0; demands] }
    }

    /// Takes note of a batch, whose lanes have these probabilities and these effects `down`.
    pub fn add<I: Iterator<Item = usize>>(
        &mut self,
        unserved: &[Unserved],
        weights: &[f64; LANES],
        down: impl Fn(usize) -> I,
    ) {
        let likeliest = weights.iter().copied().fold(0.0, f64::max);
        let mut places = [None; LANES];
        for one in unserved {
            if self.floors[one.demand] >= likeliest {
                continue;
            }
            for (cause, lanes) in one.by_cause.into_iter().enumerate() {
                for lane in lanes_of(lanes) {
                    if weights[lane] <= self.floors[one.demand] || self.is_explained(one.demand, || down(lane)) {
                        continue;
                    }
                    let state = *places[lane].get_or_insert_with(|| {
                        self.states.push((down(lane).collect(), weights[lane]));
                        self.states.len() as u32 - 1
                    });
                    self.keep(one.demand, Entry { state, cause: cause as u8 });
                }
            }
        }
    }

    /// Whether a state holds one that is kept already.
    fn is_explained<I: Iterator<Item = usize>>(&self, demand: usize, down: impl Fn() -> I) -> bool {
        self.of(demand).any(|(kept, _)| kept.iter().all(|&effect| down().any(|other| other == effect)))
    }

    fn keep(&mut self, demand: usize, entry: Entry) {
        let state = |entry: &Entry| &self.states[entry.state as usize];
        let holds_it = |other: &Entry| state(&entry).0.iter().all(|effect| state(other).0.contains(effect));
        let mut kept: Vec<Entry> =
            self.entries[demand].into_iter().flatten().filter(|other| !holds_it(other)).collect();
        kept.push(entry);
        kept.sort_by(|one, other| state(other).1.total_cmp(&state(one).1));
        self.entries[demand] = std::array::from_fn(|at| kept.get(at).copied());
        // Every state holds the one in which nothing is down.
        let is_always = state(&entry).0.is_empty();
        self.floors[demand] =
            if is_always { f64::INFINITY } else { kept.get(KEPT - 1).map_or(0.0, |last| state(last).1) };
    }

    /// The effects that are down in each of a demand's states, and why it is unserved there.
    pub fn of(&self, demand: usize) -> impl Iterator<Item = (&[usize], u8)> {
        self.entries[demand].iter().flatten().map(|entry| (&self.states[entry.state as usize].0[..], entry.cause))
    }
}
