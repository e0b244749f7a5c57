//! Turns names into positions.

use std::collections::HashMap;

use crate::error::{Faults, quoted};

/// The longest id or name, in bytes.
pub const MAX_ID_BYTES: usize = 256;

/// Maps each id of the list at `path` to its first position.
pub(super) fn index<'a, T>(
    path: &str,
    ids: impl Iterator<Item = &'a String>,
    wrap: impl Fn(usize) -> T,
    faults: &mut Faults,
) -> HashMap<String, T> {
    let mut positions = HashMap::with_capacity(ids.size_hint().0);
    for (at, id) in ids.enumerate() {
        let mut fault = |message: String| faults.add(format!("{path}[{at}].id"), message);
        if id.is_empty() {
            fault("the id is missing".into());
        } else if id.len() > MAX_ID_BYTES || id.contains(char::is_control) {
            fault(format!("{} is no id: an id has at most {MAX_ID_BYTES} bytes and no control characters", quoted(id)));
        } else if positions.contains_key(id) {
            fault(format!("duplicate id {}", quoted(id)));
        }
        positions.entry(id.clone()).or_insert(wrap(at));
    }
    positions
}

/// The positions of `names`. Each that is not `known` goes to `unknown` instead.
pub(super) fn members<T: Copy>(names: &[String], known: &HashMap<String, T>, mut unknown: impl FnMut(&str)) -> Vec<T> {
    let mut found = Vec::with_capacity(names.len());
    for name in names {
        match known.get(name) {
            Some(&member) => found.push(member),
            None => unknown(name),
        }
    }
    found
}
