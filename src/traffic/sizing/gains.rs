//! What each upgrade saves: the traffic that would be lost besides if it alone were left out.

use rayon::prelude::*;

use super::modules::Modules;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::traffic::kernel::{Lanes, Mask, lanes_where};
use crate::traffic::survey::{Riders, Sheet, Surveyed, Tracer, effort};

/// The sheets that the threads share at a time.
const SHEETS_AT_ONCE: usize = 8;
/// The least likely sheets are passed over while all of them together could change no gain by more than this share.
const NEGLIGIBLE: f64 = 1e-3;
/// The share of the effort, or of the time left, that the gains may take.
const SHARE: f64 = 0.7;

/// By hop, as a share of all traffic; or none if that would take too long.
pub fn gains(
    surveyed: &Surveyed<Vec<Lanes<f64>>>,
    riders: &Riders,
    modules: &Modules,
    levels: &[f64],
    control: &Control,
) -> Result<Option<Vec<f64>>> {
    let Surveyed { survey, downtime, loads, .. } = surveyed;
    let weight = |sheet: &Sheet| survey.selection.value(sheet.tally(sheet.used));
    let mut order: Vec<(usize, f64)> = survey.sheets.iter().map(weight).enumerate().collect();
    order.sort_by(|one, other| other.1.total_cmp(&one.1));

    let (pace, most) = (control.with_share_of_time(SHARE), SHARE * effort(control));
    let of_sheet = |at: usize, hops: &[usize]| -> Result<(Vec<f64>, f64)> {
        pace.check()?;
        let mut tracer = Tracer::new(survey, riders);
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
            if tracer.effort() > most / SHEETS_AT_ONCE as f64 {
                return Err(Error::OutOfTime);
            }
            pace.check()?;
            let mut sum = 0.0;
            for arc in survey.graph.arcs_of_hop[hop].into_iter().filter(|&arc| relieved[arc] != 0) {
                tracer.crossing(sheet, arc, relieved[arc], |demand, lanes| {
                    sum += survey.model.share_of(demand) * scales.weigh(lanes & !unserved[demand]);
                });
            }
            Ok(sum)
        };
        Ok((hops.iter().map(|&hop| gain(hop)).collect::<Result<_>>()?, tracer.effort()))
    };
    let (mut gains, mut left) = (vec![0.0; levels.len()], order.iter().map(|sheet| sheet.1).sum::<f64>());
    let mut spent = 0.0;
    for some in order.chunks(SHEETS_AT_ONCE) {
        let hops: Vec<usize> =
            (0..levels.len()).filter(|&hop| levels[hop] > 0.0 && left > NEGLIGIBLE * gains[hop]).collect();
        if hops.is_empty() {
            break;
        }
        if spent > most {
            return Ok(None);
        }
        let found = match some.par_iter().map(|sheet| of_sheet(sheet.0, &hops)).collect::<Result<Vec<_>>>() {
            Err(Error::OutOfTime) => return Ok(None),
            found => found?,
        };
        for (more, taken) in found {
            spent += taken;
            hops.iter().zip(more).for_each(|(&hop, more)| gains[hop] += more);
        }
        left -= some.iter().map(|sheet| sheet.1).sum::<f64>();
    }
    Ok(Some(gains))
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
