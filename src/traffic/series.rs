//! A series of rates, laid out for the kernel.
//!
//! The slots are sorted, the busiest first, and cut into *blocks* of one batch each. The quiet blocks can then be ruled out
//! by their peaks. A slot's position in that order is its *place*.

use serde::{Deserialize, Serialize};

use super::lanes::{LANES, Lanes, Mask, first_lanes};
use crate::budget::checkpoint;
use crate::model::Network;

#[derive(Debug, Serialize, Deserialize)]
pub struct Series {
    pub slot_hours: f64,
    /// By place, and by slot.
    pub slot_at: Vec<usize>,
    place_of: Vec<u32>,
    /// By demand: its rates by place, and the peak of each block. Both are filled up to whole batches with their last
    /// entries, and are empty if its rate is steady.
    rates: Vec<Vec<f64>>,
    block_peaks: Vec<Vec<f64>>,
    /// By demand.
    pub means: Vec<f64>,
    /// By slot: the rates of all demands, added up.
    pub totals: Vec<f64>,
}

/// What the demands send in each lane of a batch.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::large_enum_variant, reason = "a kernel has just one")]
pub enum Sending {
    /// Each its highest rate, which is its only one if there is no series. Shares of the traffic go by the mean rates.
    #[default]
    Peak,
    /// The rates of the slot at this place, by lane.
    Places([u32; LANES]),
    /// Those of the slots in this block.
    Block(usize),
    /// The peaks of the blocks from this one on, which is a multiple of the lanes.
    BlockPeaks(usize),
}

impl Sending {
    #[inline(always)]
    pub fn is_peak(&self) -> bool {
        matches!(self, Self::Peak)
    }
}

fn in_whole_batches(mut numbers: Vec<f64>) -> Vec<f64> {
    let last = numbers.last().copied().unwrap_or(0.0);
    numbers.resize(numbers.len().next_multiple_of(LANES), last);
    numbers
}

impl Series {
    /// There is none unless the network has several slots.
    pub fn of(network: &Network) -> Option<Self> {
        let slots = Some(network.slots()).filter(|&slots| slots > 1)?;
        let demands = network.demands();
        let mut totals = vec![0.0; slots];
        for demand in demands {
            checkpoint();
            for (slot, total) in totals.iter_mut().enumerate() {
                *total += demand.rate_in(slot);
            }
        }
        let mut slot_at: Vec<usize> = (0..slots).collect();
        slot_at.sort_by(|&one, &other| totals[other].total_cmp(&totals[one]));
        let mut place_of = vec![0; slots];
        for (place, &slot) in slot_at.iter().enumerate() {
            place_of[slot] = place as u32;
        }

        let mut rates = Vec::with_capacity(demands.len());
        let mut block_peaks = Vec::with_capacity(demands.len());
        for demand in demands {
            checkpoint();
            let places = if demand.rates.is_empty() { &[] } else { &slot_at[..] };
            let sorted = in_whole_batches(places.iter().map(|&slot| demand.rates[slot]).collect());
            let peaks = sorted.chunks(LANES).map(|block| block.iter().copied().fold(0.0, f64::max));
            block_peaks.push(in_whole_batches(peaks.collect()));
            rates.push(sorted);
        }
        let means = demands.iter().map(|demand| demand.mean_rate()).collect();
        Some(Self {
            slot_hours: network.timeline().slot(0).hours,
            slot_at,
            place_of,
            rates,
            block_peaks,
            means,
            totals,
        })
    }

    pub fn slots(&self) -> usize {
        self.slot_at.len()
    }

    pub fn blocks(&self) -> usize {
        self.slots().div_ceil(LANES)
    }

    /// The lanes of a block that hold a slot.
    pub fn lanes_of_block(&self, block: usize) -> Mask {
        first_lanes(self.slots() - block * LANES)
    }

    pub fn place_of(&self, slot: usize) -> u32 {
        self.place_of[slot]
    }

    pub fn highest_total(&self) -> f64 {
        self.totals[self.slot_at[0]]
    }

    pub fn bytes(&self) -> usize {
        let lists = self.rates.iter().chain(&self.block_peaks);
        lists.map(|list| size_of_val(list) + size_of_val(&list[..])).sum()
    }

    /// What a demand with this peak sends in each lane.
    #[inline(always)]
    pub fn rates(&self, demand: usize, peak: f64, sending: &Sending) -> Lanes<f64> {
        let rates = &self.rates[demand];
        let batch_at = |numbers: &[f64], first: usize| {
            let batch = &numbers[first..first + LANES];
            Lanes(std::array::from_fn(|lane| batch[lane]))
        };
        match sending {
            _ if rates.is_empty() => Lanes::splat(peak),
            Sending::Peak => Lanes::splat(peak),
            Sending::Places(places) => Lanes(places.map(|place| rates[place as usize])),
            Sending::Block(block) => batch_at(rates, block * LANES),
            Sending::BlockPeaks(first) => batch_at(&self.block_peaks[demand], *first),
        }
    }
}
