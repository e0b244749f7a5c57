//! Pairs the things of two lists, such as the two directions of parallel links.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::IpAddr;

use super::graph::End;

/// A link's subnet is seldom larger than a /24.
const MOST_HOST_BITS: u32 = 8;

/// Two lists, and the pairs that have been taken out of them.
pub struct Pairing<A, B> {
    pub left: Vec<A>,
    pub right: Vec<B>,
    pub pairs: Vec<(A, B)>,
}

impl<A, B> Pairing<A, B> {
    pub fn new(left: Vec<A>, right: Vec<B>) -> Self {
        Self { left, right, pairs: Vec::new() }
    }

    /// Pairs those that have the same key, in the order of the lists.
    pub fn by<K: Hash + Eq>(&mut self, left_key: impl Fn(&A) -> Option<K>, right_key: impl Fn(&B) -> Option<K>) {
        if self.left.is_empty() || self.right.is_empty() {
            return;
        }
        let mut waiting: HashMap<K, Vec<usize>> = HashMap::new();
        for (at, item) in self.right.iter().enumerate().rev() {
            if let Some(key) = right_key(item) {
                waiting.entry(key).or_default().push(at);
            }
        }
        let mut right: Vec<Option<B>> = self.right.drain(..).map(Some).collect();
        for item in std::mem::take(&mut self.left) {
            match left_key(&item).and_then(|key| right[waiting.get_mut(&key)?.pop()?].take()) {
                Some(partner) => self.pairs.push((item, partner)),
                None => self.left.push(item),
            }
        }
        self.right = right.into_iter().flatten().collect();
    }

    /// Pairs what is left, in the order of the lists.
    pub fn in_order(&mut self) {
        let count = self.left.len().min(self.right.len());
        self.pairs.extend(self.left.drain(..count).zip(self.right.drain(..count)));
    }
}

/// Pairs what two routers say of each other, by the surest sign first.
pub fn pair_directions(there: Vec<End>, back: Vec<End>) -> Pairing<End, End> {
    let mut pairing = Pairing::new(there, back);
    if pairing.left.len() + pairing.right.len() > 2 {
        pairing.by(|end| end.port.far_address, |end| end.port.address);
        pairing.by(|end| end.port.address, |end| end.port.far_address);
        pairing.by(|end| end.port.far_index, |end| end.port.index);
        pairing.by(|end| end.port.index, |end| end.port.far_index);
        for host_bits in 1..=MOST_HOST_BITS {
            let subnet = |end: &End| match end.port.address? {
                IpAddr::V4(address) => Some(u128::from(address.to_bits() >> host_bits)),
                IpAddr::V6(address) => Some(address.to_bits() >> host_bits),
            };
            pairing.by(subnet, subnet);
        }
        pairing.by(|end| Some(end.metric), |end| Some(end.metric));

        // Where one is left over, it is the cheapest that is not believed.
        for ends in [&mut pairing.left, &mut pairing.right] {
            ends.sort_by_key(|end| std::cmp::Reverse(end.metric));
        }
    }
    pairing.in_order();
    pairing
}
