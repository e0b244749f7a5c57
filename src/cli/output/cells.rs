//! The values of an encoded answer as the cells of a CSV table.

use std::fmt::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::api as pb;
use crate::cli::input::names::risk_name;
use crate::error::Result;
use crate::formats::{guard_cell, join_cell};
use crate::service::{Field, Kind, Value, View, damaged};

/// The fields that lead from a message to a value or a list.
pub(super) type Path = Vec<&'static Field>;

/// Sets each of `cells` to the value at the end of its column's path, of which `depth` fields led to `message`.
///
/// A cell is empty if its value, or anything on the way to it, is not set: a missing figure must not read as 0.
pub(super) fn fill(message: &View<'_>, columns: &[Path], depth: usize, mut cells: &mut [String]) -> Result<()> {
    for through_field in columns.chunk_by(|one, next| one[depth].place == next[depth].place) {
        let own_cells = cells.split_off_mut(..through_field.len()).ok_or_else(damaged)?;
        let field = through_field[0][depth];
        if through_field[0].len() == depth + 1 {
            write_cell(message, field, &mut own_cells[0])?;
        } else if let Some(inner) = message.message(field)? {
            fill(&inner, through_field, depth + 1, own_cells)?;
        } else {
            own_cells.iter_mut().for_each(String::clear);
        }
    }
    Ok(())
}

pub(super) fn write_cell(message: &View<'_>, field: &Field, cell: &mut String) -> Result<()> {
    cell.clear();
    if field.is_list {
        let mut items = Vec::new();
        for entry in message.entries(field) {
            spell(message, field, entry.value, items.push_mut(String::new()))?;
        }
        *cell = join_cell(&items);
    } else if let Some(value) = message.value(field) {
        spell(message, field, value, cell)?;
        if matches!(field.kind, Kind::Text) || field.message().is_some_and(|inner| inner.name() == "Risk") {
            *cell = guard_cell(cell);
        }
    }
    Ok(())
}

fn spell(message: &View<'_>, field: &Field, value: Value, cell: &mut String) -> Result<()> {
    let content = || &message.bytes[value.range()];
    match &field.kind {
        Kind::Double => write_double(f64::from_bits(value.bits), cell),
        Kind::Bool => *cell += if value.bits == 0 { "false" } else { "true" },
        Kind::Int32 | Kind::Int64 => _ = write!(cell, "{}", value.bits as i64),
        Kind::Uint32 | Kind::Uint64 => _ = write!(cell, "{}", value.bits),
        Kind::Text => *cell += message.text(value)?,
        Kind::Bytes => BASE64_STANDARD.encode_string(content(), cell),
        Kind::Choice(choices) => match value.choice(choices) {
            Some(choice) => *cell += &choice.word,
            None => _ = write!(cell, "{}", value.bits as i32),
        },
        // A risk is named as `what-if --fail` takes it.
        Kind::Message(_) if field.message().is_some_and(|inner| inner.name() == "Risk") => {
            *cell += &risk_name(&decode::<pb::Risk>(content())?);
        }
        Kind::Message(_) => _ = write!(cell, "{}", decode::<prost_types::Timestamp>(content())?),
        Kind::Other => {}
    }
    Ok(())
}

fn decode<M: prost::Message + Default>(encoded: &[u8]) -> Result<M> {
    M::decode(encoded).map_err(|_| damaged())
}

/// The shortest digits that give the same number again, with an exponent below 1e-4. That is how `{:?}` writes them, which
/// takes three times as long.
pub(super) fn write_double(number: f64, cell: &mut String) {
    if !number.is_finite() || number.abs() >= 1e16 || number < 0.0 {
        _ = write!(cell, "{number:?}");
        return;
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(number);
    // zmij writes one more power of ten in full.
    match text.strip_prefix("0.0000").and_then(|digits| digits.split_at_checked(1)) {
        Some((first, "")) => cell.extend([first, "e-5"]),
        Some((first, rest)) => cell.extend([first, ".", rest, "e-5"]),
        None => *cell += text,
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_number_is_written_as_rust_writes_it() {
        let mut random = crate::engine::random::stream(1, 0);
        let round = (-20..20).map(|power| format!("1e{power}").parse().unwrap());
        let any = (0..5000).map(|_| 10_f64.powf(random.random_range(-12.0..8.0)));
        for number in round.chain(any).chain([0.0, -3e-5, 2.5e-5, 5e-324, f64::NAN, f64::INFINITY]) {
            let mut cell = String::new();
            write_double(number, &mut cell);
            assert_eq!(cell, format!("{number:?}"));
        }
    }
}
