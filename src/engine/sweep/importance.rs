//! Every risk's Birnbaum importance, from one pass forward and one back.

use twofloat::TwoFloat;

use super::Sweep;
use super::probability::Forward;
use crate::engine::Control;
use crate::engine::reduce::Chance;
use crate::error::Result;

/// Where a branch leads: one of these, or 2 plus the number of a state.
const SAFE: u32 = 0;
const CUT: u32 = 1;

impl Sweep<'_> {
    /// The chance of a cut and, for each original risk, how much likelier a cut is with it failed
    /// than with it up.
    ///
    /// That is a difference of probabilities, which may be nearly equal, so the backward pass keeps
    /// 32 digits.
    pub fn importance(&self, probabilities: &[f64], control: &Control) -> Result<(Chance, Vec<f64>)> {
        let mut forward = Forward::new(self, probabilities);
        let mut layers: Vec<(usize, Vec<f64>, Vec<[u32; 2]>)> = Vec::new();
        let (mut lease, mut bytes) = (control.memory().lease(0)?, 0);
        self.run(control, &mut |transition| {
            bytes += 16 * forward.values.len();
            lease.resize(bytes + 32 * forward.values.len())?;
            let mut children = vec![[SAFE; 2]; forward.values.len()];
            transition.cut.iter().for_each(|branch| children[branch.parent()][usize::from(branch.failed())] = CUT);
            let mut first = 2;
            for shard in &transition.shards {
                for (branch, state) in &shard.arcs {
                    children[branch.parent()][usize::from(branch.failed())] = first + state;
                }
                first += shard.states as u32;
            }
            layers.push((transition.risk, forward.values.clone(), children));
            forward.advance(transition);
            Ok(())
        })?;

        let ends = [TwoFloat::from(0.0), TwoFloat::from(1.0)];
        let mut cut_from = ends.to_vec();
        let mut of_group = vec![0.0; self.reduced.groups.len()];
        for (risk, reached, children) in layers.into_iter().rev() {
            control.check()?;
            let Chance { down, up } = forward.chances[risk];
            let mut earlier = ends.to_vec();
            for (reached, [if_up, if_down]) in reached.into_iter().zip(children) {
                let (if_up, if_down) = (cut_from[if_up as usize], cut_from[if_down as usize]);
                let difference = if_down - if_up;
                of_group[risk] += reached * difference.hi().max(0.0);
                earlier.push(if down < up { if_up + difference * down } else { if_down - difference * up });
            }
            cut_from = earlier;
        }
        let own = |share: Option<(usize, f64)>| share.map_or(0.0, |(group, share)| (of_group[group] * share).min(1.0));
        Ok((forward.total(), self.reduced.shares(probabilities).into_iter().map(own).collect()))
    }
}
