//! Answers as proto JSON (<https://protobuf.dev/programming-guides/json/>), written as they are sent.
//!
//! The text of a long answer is several times its encoded size, so it is never held whole. The writer keeps a stack of the
//! objects and lists that are open, and goes on from there when more text is wanted. Defaults are spelt out, so that a
//! probability of 0 or an `exact` of false is there to be read.

use std::ops::Range;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use prost::bytes::Bytes;
use prost_reflect::{DynamicMessage, SerializeOptions};
use serde::Serialize;

use super::layout::{Entry, Field, Kind, Layout, Value, damaged, sort};
use crate::error::Result;

/// Each item of a longer list takes one line. Indented, it would be twice the text.
const MOST_INDENTED_ITEMS: usize = 1000;
const INDENT: usize = 2;

/// Who reads the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Keys in camel case, and no spaces.
    Http,
    /// Keys as in the protos, and indented.
    CommandLine,
}

/// The pieces of an encoded message's JSON, in their order. Each ends between two values.
pub(crate) struct JsonPieces {
    encoded: Bytes,
    style: Style,
    /// The size at which a piece ends.
    piece_bytes: usize,
    /// The outermost first.
    open: Vec<Open>,
    /// Those of the objects that are open, likewise.
    entries: Vec<Entry>,
    /// A further member of the outermost object.
    extra: Option<(&'static str, serde_json::Value)>,
    text: Vec<u8>,
}

/// An object or a list that has been begun.
struct Open {
    rest: Rest,
    /// The entries that have yet to be written.
    unwritten: Range<usize>,
    has_members: bool,
    /// Whether each member starts a line.
    is_indented: bool,
    /// The same for the members of its members.
    indents_members: bool,
}

enum Rest {
    Object { fields: &'static [Field], first_entry: usize },
    List(&'static Field),
}

impl JsonPieces {
    pub fn new(layout: &'static Layout, encoded: Bytes, style: Style, piece_bytes: usize) -> Result<Self> {
        let entries = vec![Entry { place: 0, value: Value::whole(&encoded) }];
        let mut pieces = Self { encoded, style, piece_bytes, open: Vec::new(), entries, extra: None, text: Vec::new() };
        pieces.begin_message(layout, 0..1)?;
        Ok(pieces)
    }

    /// The same with one more key at the end.
    pub fn with_member(self, key: &'static str, value: serde_json::Value) -> Self {
        Self { extra: Some((key, value)), ..self }
    }

    /// Writes the next member of whatever is innermost, or else ends that.
    fn step(&mut self) -> Result<()> {
        let Some(open) = self.open.last_mut() else { return Ok(()) };
        match &mut open.rest {
            Rest::List(field) => {
                let field = *field;
                let Some(item) = open.unwritten.next() else {
                    self.end(b']');
                    return Ok(());
                };
                self.begin_member();
                self.write_value(field, item..item + 1)
            }
            Rest::Object { fields, first_entry } => {
                let Some(field) = fields.split_off_first() else {
                    self.entries.truncate(*first_entry);
                    self.end_object();
                    return Ok(());
                };
                let unwritten = &self.entries[open.unwritten.clone()];
                let count = unwritten.iter().take_while(|entry| entry.place == field.place).count();
                let own = open.unwritten.start..open.unwritten.start + count;
                open.unwritten.start = own.end;
                self.write_field(field, own)
            }
        }
    }

    fn write_field(&mut self, field: &'static Field, entries: Range<usize>) -> Result<()> {
        if entries.is_empty() && field.has_presence {
            return Ok(());
        }
        self.write_key(if self.style == Style::Http { &field.json_name } else { &field.name });
        if field.is_list {
            self.begin(b'[', Rest::List(field), entries);
            return Ok(());
        }
        self.write_value(field, entries)
    }

    /// Of several entries, a message is all together, and anything else the last. Of none, it is the default.
    fn write_value(&mut self, field: &'static Field, entries: Range<usize>) -> Result<()> {
        if let Some(layout) = field.message() {
            return self.begin_message(layout, entries);
        }
        let value = self.entries[entries].last().map(|entry| entry.value).unwrap_or_default();
        let text = &mut self.text;
        match &field.kind {
            Kind::Double => write_double(f64::from_bits(value.bits), text),
            Kind::Bool => write(value.bits != 0, text),
            Kind::Int32 => write(value.bits as i32, text),
            Kind::Uint32 => write(value.bits as u32, text),
            Kind::Int64 => write((value.bits as i64).to_string(), text),
            Kind::Uint64 => write(value.bits.to_string(), text),
            Kind::Text => write(std::str::from_utf8(&self.encoded[value.range()]).map_err(|_| damaged())?, text),
            Kind::Bytes => write(BASE64_STANDARD.encode(&self.encoded[value.range()]), text),
            Kind::Choice(choices) => match value.choice(choices) {
                Some(choice) => write_name(&choice.name, text),
                None => write(value.bits as i32, text),
            },
            Kind::Message(_) | Kind::Other => Err(damaged()),
        }
    }

    fn begin_message(&mut self, layout: &'static Layout, parts: Range<usize>) -> Result<()> {
        if layout.has_own_json {
            return self.write_by_reflection(layout, parts);
        }
        let first_entry = self.entries.len();
        for part in parts {
            let message = self.entries[part].value;
            layout.scan(&self.encoded, message, &mut self.entries)?;
        }
        sort(&mut self.entries[first_entry..]);
        self.begin(b'{', Rest::Object { fields: &layout.fields, first_entry }, first_entry..self.entries.len());
        Ok(())
    }

    fn write_by_reflection(&mut self, layout: &Layout, parts: Range<usize>) -> Result<()> {
        let parts: Vec<&[u8]> = self.entries[parts].iter().map(|part| &self.encoded[part.value.range()]).collect();
        let value = by_reflection(layout, &parts.concat(), self.style)?;
        self.write_tree(&value);
        Ok(())
    }

    fn write_tree(&mut self, value: &serde_json::Value) {
        let text = if self.indents_next() {
            format!("{value:#}").replace('\n', &format!("\n{}", " ".repeat(INDENT * self.open.len())))
        } else {
            value.to_string()
        };
        self.text.extend_from_slice(text.as_bytes());
    }

    /// Whether an object or a list that begins now is indented.
    fn indents_next(&self) -> bool {
        self.open.last().map_or(self.style == Style::CommandLine, |parent| parent.indents_members)
    }

    fn begin(&mut self, bracket: u8, rest: Rest, unwritten: Range<usize>) {
        let is_indented = self.indents_next();
        let is_long_list = matches!(rest, Rest::List(_)) && unwritten.len() > MOST_INDENTED_ITEMS;
        let indents_members = is_indented && !is_long_list;
        self.text.push(bracket);
        self.open.push(Open { rest, unwritten, has_members: false, is_indented, indents_members });
    }

    /// Says whether the member starts a line.
    fn begin_member(&mut self) -> bool {
        let Some(open) = self.open.last_mut() else { return false };
        if std::mem::replace(&mut open.has_members, true) {
            self.text.push(b',');
        }
        let is_indented = open.is_indented;
        if is_indented {
            self.start_line();
        }
        is_indented
    }

    fn write_key(&mut self, key: &str) {
        let is_indented = self.begin_member();
        self.text.push(b'"');
        self.text.extend_from_slice(key.as_bytes());
        self.text.extend_from_slice(b"\":");
        if is_indented {
            self.text.push(b' ');
        }
    }

    fn end_object(&mut self) {
        if self.open.len() == 1
            && let Some((key, value)) = self.extra.take()
        {
            self.write_key(key);
            self.write_tree(&value);
        }
        self.end(b'}');
    }

    fn end(&mut self, bracket: u8) {
        if self.open.pop().is_some_and(|ended| ended.is_indented && ended.has_members) {
            self.start_line();
        }
        self.text.push(bracket);
    }

    fn start_line(&mut self) {
        self.text.push(b'\n');
        self.text.resize(self.text.len() + INDENT * self.open.len(), b' ');
    }
}

impl Iterator for JsonPieces {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.open.is_empty() && self.text.len() < self.piece_bytes {
            if let Err(error) = self.step() {
                self.open.clear();
                self.text.clear();
                return Some(Err(error));
            }
        }
        // The next piece will be about as long.
        let room = if self.open.is_empty() { 0 } else { self.text.capacity() };
        Some(std::mem::replace(&mut self.text, Vec::with_capacity(room))).filter(|piece| !piece.is_empty()).map(Ok)
    }
}

/// The JSON of a message that is decoded whole.
fn by_reflection(layout: &Layout, encoded: &[u8], style: Style) -> Result<serde_json::Value> {
    let options = SerializeOptions::new().skip_default_fields(false).use_proto_field_name(style == Style::CommandLine);
    let message = DynamicMessage::decode(layout.descriptor.clone(), encoded).map_err(|_| damaged())?;
    message.serialize_with_options(serde_json::value::Serializer, &options).map_err(|_| damaged())
}

fn write(value: impl Serialize, text: &mut Vec<u8>) -> Result<()> {
    serde_json::to_writer(text, &value).map_err(|_| damaged())
}

/// A name from the protos, which has nothing to escape.
fn write_name(name: &str, text: &mut Vec<u8>) -> Result<()> {
    text.push(b'"');
    text.extend_from_slice(name.as_bytes());
    text.push(b'"');
    Ok(())
}

fn write_double(number: f64, text: &mut Vec<u8>) -> Result<()> {
    match number {
        f64::INFINITY => write_name("Infinity", text),
        f64::NEG_INFINITY => write_name("-Infinity", text),
        _ if number.is_nan() => write_name("NaN", text),
        _ => write(number, text),
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;
    use prost::encoding::{WireType, encode_key, encode_varint};
    use rand::{Rng, RngExt};

    use super::*;
    use crate::api as pb;
    use crate::engine::random::stream;

    fn text_of(layout: &'static Layout, encoded: &[u8], style: Style) -> Result<String> {
        let pieces = JsonPieces::new(layout, Bytes::copy_from_slice(encoded), style, 100)?;
        Ok(String::from_utf8(pieces.collect::<Result<Vec<_>>>()?.concat()).unwrap())
    }

    /// A message whose fields are missing, or come once or twice, in any order. Of a `oneof`, it has one at most.
    fn any_message(layout: &Layout, depth: usize, random: &mut impl Rng) -> Vec<u8> {
        let mut encoded = Vec::new();
        let is_one_of = layout.descriptor.oneofs().any(|group| !group.is_synthetic());
        let count = if is_one_of { 1 } else { 2 * layout.fields.len() };
        for _ in 0..if layout.has_own_json || layout.fields.is_empty() { 0 } else { count } {
            let field = &layout.fields[random.random_range(0..layout.fields.len())];
            let content = match (&field.kind, field.message()) {
                (_, Some(inner)) if depth > 0 => any_message(inner, depth - 1, random),
                (Kind::Message(_) | Kind::Other, _) => continue,
                (Kind::Text | Kind::Bytes, _) => ["", "plain", "a \"Ω\"\n\\"][random.random_range(0..3)].into(),
                (Kind::Double, _) => {
                    let numbers = [0.0, 1.0, 0.1, 3e-7, -2.5e20, f64::NAN, f64::INFINITY];
                    prost::encoding::double::encode(field.number, &numbers[random.random_range(0..7)], &mut encoded);
                    continue;
                }
                _ => {
                    prost::encoding::uint64::encode(field.number, &random.random_range(0..40), &mut encoded);
                    continue;
                }
            };
            encode_key(field.number, WireType::LengthDelimited, &mut encoded);
            encode_varint(content.len() as u64, &mut encoded);
            encoded.extend(content);
        }
        encoded
    }

    #[test]
    fn every_answer_is_written_as_it_would_be_if_decoded_whole() {
        let mut random = stream(1, 0);
        let answers = pb::POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>());
        for answer in answers.map(|method| method.output()) {
            let layout = Layout::named(answer.full_name()).unwrap();
            // The parts of a job could each choose another kind of outcome.
            let encoded = any_message(layout, if answer.name().contains("Job") { 1 } else { 2 }, &mut random);
            let for_http = by_reflection(layout, &encoded, Style::Http).unwrap();
            assert_eq!(text_of(layout, &encoded, Style::Http).unwrap(), for_http.to_string());
            let for_people = by_reflection(layout, &encoded, Style::CommandLine).unwrap();
            assert_eq!(text_of(layout, &encoded, Style::CommandLine).unwrap(), format!("{for_people:#}"));
        }
    }

    #[test]
    fn each_item_of_a_long_list_takes_one_line_and_a_cut_answer_is_an_error() {
        let demands = vec![pb::Demand { rates: vec![0.5, 2.0], ..Default::default() }; MOST_INDENTED_ITEMS + 1];
        let encoded = pb::TrafficMatrix { demands, ..Default::default() }.encode_to_vec();
        let layout = Layout::of::<pb::TrafficMatrix>().unwrap();
        let text = text_of(layout, &encoded, Style::CommandLine).unwrap();
        assert_eq!(text.lines().filter(|line| line.contains(r#""rates":[0.5,2.0]"#)).count(), MOST_INDENTED_ITEMS + 1);
        let whole = by_reflection(layout, &encoded, Style::CommandLine).unwrap();
        assert!(serde_json::from_str::<serde_json::Value>(&text).unwrap() == whole);
        assert!(text_of(layout, &encoded[..encoded.len() - 1], Style::Http).is_err());
    }
}
