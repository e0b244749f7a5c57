//! Joins the links of a GNPy workbook across its in-line amplifiers and splices.

use std::collections::HashMap;

use crate::formats::graph::Draft;
use crate::formats::log::Log;

/// Removes each node that has two links and is not typed as a ROADM, which is how GNPy tells an amplifier.
pub fn splice(draft: &mut Draft, types: &[String], log: &mut Log) {
    let mut links: HashMap<String, Vec<usize>> = HashMap::new();
    for (at, edge) in draft.edges.iter().enumerate() {
        [&edge.a, &edge.b].into_iter().for_each(|end| links.entry(end.clone()).or_default().push(at));
    }
    // The edge that each has been joined into; its own position while it stands.
    let mut joined: Vec<usize> = (0..draft.edges.len()).collect();
    for (node, kind) in std::mem::take(&mut draft.nodes).into_iter().zip(types) {
        let pair = links.remove(&node.key).and_then(|found| <[usize; 2]>::try_from(found).ok());
        let plain = |&at: &usize| !draft.edges[at].figures.failure.is_given();
        let pair = pair.map(|pair| pair.map(|at| root(&mut joined, at))).filter(|pair| {
            kind != "roadm" && pair[0] != pair[1] && !node.figures.failure.is_given() && pair.iter().all(plain)
        });
        let Some([kept, gone]) = pair else {
            draft.nodes.push(node);
            continue;
        };
        log.warn_of("amplifier and splice sites were dropped, and the links on either side joined", &node.key);
        let other = &draft.edges[gone];
        let (far_end, length) =
            (if other.a == node.key { &other.b } else { &other.a }.clone(), other.figures.length_km);
        let edge = &mut draft.edges[kept];
        *(if edge.a == node.key { &mut edge.a } else { &mut edge.b }) = far_end;
        edge.figures.length_km = edge.figures.length_km.zip(length).map(|(one, other)| one + other);
        joined[gone] = kept;
    }
    let mut stands = joined.iter().enumerate().map(|(at, &into)| at == into);
    draft.edges.retain(|_| stands.next() == Some(true));
}

fn root(joined: &mut [usize], mut at: usize) -> usize {
    while joined[at] != at {
        joined[at] = joined[joined[at]];
        at = joined[at];
    }
    at
}
