//! What each upgrade saves: the traffic that would be lost besides if it alone were left out.

use rayon::prelude::*;

use super::modules::Modules;
use crate::engine::Control;
use crate::error::Result;
use crate::traffic::kernel::{Lanes, Mask, lanes_where};
use crate::traffic::survey::{Riders, Sheet, Surveyed, Tracer};

/// The sheets that the threads share at a time.
const SHEETS_AT_ONCE: usize = 8;
/// The least likely sheets are passed over while all of them together could change no gain by more than this share.
const NEGLIGIBLE: f64 = 1e-3;

/// By hop, as a share of all traffic.
pub fn gains(
    surveyed: &Surveyed<Vec<Lanes<f64>>>,
    riders: &Riders,
    modules: &Modules,
    levels: &[f64],
    control: &Control,
) -> Result<Vec<f64>> {
    let Surveyed { survey, downtime, loads, .. } = surveyed;
    let weight = |sheet: &Sheet| survey.selection.value(sheet.tally(sheet.used));
    let mut order: Vec<(usize, f64)> = survey.sheets.iter().map(weight).enumerate().collect();
    order.sort_by(|one, other| other.1.total_cmp(&one.1));

    let of_sheet = |tracer: &mut Tracer<'_>, at: usize, hops: &[usize]| -> Result<Vec<f64>> {
        control.check()?;
        let (sheet, mut unserved) = (&survey.sheets[at], downtime.lanes[at].clone());
        let mut relieved: Vec<Mask> = vec![0; survey.graph.arcs.len()];
        for (hop, arcs) in survey.graph.arcs_of_hop.iter().enumerate() {
            for &arc in arcs {
                let needs = modules.needs(hop, &sheet.link_up, &loads[at][arc]);
                let overloaded = sheet.used & lanes_where(|lane| needs[lane] > levels[hop]);
                relieved[arc] = sheet.used & !overloaded & lanes_where(|lane| needs[lane] > 0.0);
                if overloaded != 0 {
                    tracer.crossing(sheet, arc, overloaded, |demand, lanes| unserved[demand] |= lanes);
                }
            }
        }
        let scales = Scales::new(|lane| survey.selection.value(sheet.tally(1 << lane)));
        let mut gain = |hop: usize| {
            let mut sum = 0.0;
            for arc in survey.graph.arcs_of_hop[hop].into_iter().filter(|&arc| relieved[arc] != 0) {
                tracer.crossing(sheet, arc, relieved[arc], |demand, lanes| {
                    sum += survey.model.share_of(demand) * scales.weigh(lanes & !unserved[demand]);
                });
            }
            sum
        };
        Ok(hops.iter().map(|&hop| gain(hop)).collect())
    };
    let (mut gains, mut left) = (vec![0.0; levels.len()], order.iter().map(|sheet| sheet.1).sum::<f64>());
    for some in order.chunks(SHEETS_AT_ONCE) {
        let hops: Vec<usize> =
            (0..levels.len()).filter(|&hop| levels[hop] > 0.0 && left > NEGLIGIBLE * gains[hop]).collect();
        if hops.is_empty() {
            break;
        }
        let found =
            some.par_iter().map_init(|| Tracer::new(survey, riders), |tracer, sheet| of_sheet(tracer, sheet.0, &hops));
        for more in found.collect::<Result<Vec<_>>>()? {
            hops.iter().zip(more).for_each(|(&hop, more)| gains[hop] += more);
        }
        left -= some.iter().map(|sheet| sheet.1).sum::<f64>();
    }
    Ok(gains)
}

/// Adds up the weights of some lanes eight at a time.
struct Scales([[f64; 256]; 8]);

impl Scales {
    fn new(weight: impl Fn(usize) -> f64) -> Self {
        let mut sums = [[0.0; 256]; 8];
        for (byte, sums) in sums.iter_mut().enumerate() {
            for bit in 0..8 {
                let weight = weight(8 * byte + bit);
                (0..1 << bit).for_each(|lower| sums[1 << bit | lower] = sums[lower] + weight);
            }
        }
        Self(sums)
    }

    fn weigh(&self, lanes: Mask) -> f64 {
        self.0.iter().zip(lanes.to_le_bytes()).map(|(sums, byte)| sums[usize::from(byte)]).sum()
    }
}
