//! `ListCuts`.

use std::sync::Arc;

use num_bigint::BigUint;
use prost::Message;

use super::computation::EncodedComputation;
use super::encoded::{Charge, Charged, Encoded};
use super::{CallError, Context, codec};
use crate::api as pb;
use crate::engine::Control;
use crate::error::{Result, unless_too_large};
use crate::network::{Network, RouterId};
use crate::reliability::{self, LikelyCut};

/// In one layer the smallest trees are the spanning trees, which a determinant counts at any width.
fn smallest_tree(network: &Network, terminals: &[RouterId], control: &Control) -> Result<Option<pb::SmallestTree>> {
    let encode = |size: usize, lower_bound: usize, count: Option<BigUint>| pb::SmallestTree {
        size: size as u32,
        lower_bound: lower_bound as u32,
        exact: count.is_some(),
        count: count.map(|count| count.to_string()).unwrap_or_default(),
    };
    if network.is_layered() || !terminals.is_empty() {
        let tree = reliability::smallest_tree(network, terminals, control)?;
        return Ok(tree.map(|tree| encode(tree.size, tree.lower_bound, tree.count)));
    }
    let size = network.sites().len() - 1;
    let count = unless_too_large(crate::design::spanning_trees(network, control))?;
    let is_connected = reliability::min_cut(network, &[], control)? != Some(0);
    Ok(is_connected.then(|| encode(size, size, count)))
}

impl EncodedComputation for pb::ListCutsRequest {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError> {
        let (network, model) = context.network_and(&self.network, codec::failure_model(&self.failure_model))?;
        let (terminals, control) = (network.routers_named("terminals", &self.terminals)?, &context.control);
        let listed = self.max_listed.unwrap_or(10) as usize;
        let (cuts, unpriced) = match codec::model_if_any(&network, &model) {
            Some(model) => (reliability::likeliest_cuts(&network, Some(model), &terminals, listed, control)?, None),
            None => (
                reliability::smallest_cuts(&network, &terminals, listed, control)?,
                codec::risks_besides_fibres(&network),
            ),
        };
        let _lease = control.memory().lease(cuts.iter().map(LikelyCut::bytes).sum())?;
        let by_size = |names| {
            format!("the fibres have no failure data, so cuts go by size, and these count as one risk each: {names}")
        };
        let min_cut = reliability::min_cut(&network, &terminals, control)?;
        let max_size = self.max_size.map_or(min_cut.unwrap_or(0).min(reliability::MAX_CUT_SIZE), |size| size as usize);
        let counts = codec::decimals(reliability::count_cuts(&network, &terminals, max_size, control)?);
        let (mut physical_min_cut, mut physical_counts) = (min_cut, counts.clone());
        if network.is_layered() {
            (physical_min_cut, physical_counts) = (None, codec::decimals(vec![0; max_size + 1]));
            if let Some((physical, sites)) = reliability::physical_bound(&network, &terminals) {
                physical_min_cut = reliability::min_cut(&physical, &sites, control)?;
                let counted = reliability::count_cuts(&physical, &sites, max_size, control);
                physical_counts = codec::decimals(unless_too_large(counted)?.unwrap_or_default());
            }
        }
        let tree = if self.skip_smallest_tree { None } else { smallest_tree(&network, &terminals, control)? };

        let counts = pb::ListCutsResponse {
            min_cut: min_cut.map(|size| size as u32),
            counts,
            cuts: Vec::new(),
            physical_min_cut: physical_min_cut.map(|size| size as u32),
            physical_counts,
            smallest_tree: tree,
            warnings: unpriced.map(by_size).into_iter().collect(),
            assumptions: Vec::new(),
        };
        Ok(Encoded::of(&counts, control.memory())?.and(encode_cuts(&network, cuts, control)?))
    }
}

/// A response with only these cuts. Each name is repeated for every cut that it is in, so as one message the answer
/// could take a thousand times the network's memory.
fn encode_cuts(network: &Network, cuts: Vec<LikelyCut>, control: &Control) -> Result<Encoded> {
    let mut answer = Charged { bytes: Vec::new(), charge: Charge::new(control.memory(), "answer", 0)? };
    for cut in cuts {
        control.check()?;
        let cut = pb::Cut {
            risks: cut.risks.iter().map(|&risk| codec::risk(network, risk)).collect(),
            probability: cut.probability,
            dropped_links: codec::link_names(network, &cut.dropped_links),
            cut_off_nodes: codec::router_names(network, &cut.cut_off),
        };
        let piece = pb::ListCutsResponse { cuts: vec![cut], ..Default::default() }.encode_to_vec();
        answer.charge.resize(answer.bytes.len() + piece.len())?;
        answer.bytes.extend(piece);
    }
    Ok(Arc::new(answer).into())
}
