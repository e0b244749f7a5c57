//! Reading an encoded message by its schema, where it lies.
//!
//! Decoded, an answer takes five times its encoded size, and fifty for reflection. So whatever prints or pages a long
//! answer looks at one message of it at a time. The encoding is that of <https://protobuf.dev/programming-guides/encoding/>.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use prost::encoding::decode_varint;
use prost_reflect::{FieldDescriptor, MessageDescriptor};

use super::wire;
use crate::api as pb;
use crate::error::{Error, Result};

/// One for each message in the protos.
static LAYOUTS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
    let messages: Vec<MessageDescriptor> = pb::POOL.all_messages().collect();
    let places: HashMap<&str, usize> = messages.iter().map(MessageDescriptor::full_name).zip(0..).collect();
    messages.iter().map(|message| Layout::new(message, &places)).collect()
});

/// A kind of message, with what its descriptor says at hand.
pub(crate) struct Layout {
    pub descriptor: MessageDescriptor,
    /// In the order of their numbers.
    pub fields: Vec<Field>,
    /// Whether its JSON is other than a member for each of those: it is a time, or has a map.
    pub has_own_json: bool,
    place_by_number: Vec<Option<usize>>,
}

pub(crate) struct Field {
    pub name: String,
    pub json_name: String,
    /// That of the message that has it.
    pub parent_name: String,
    pub number: u32,
    /// Among its message's fields.
    pub place: usize,
    pub kind: Kind,
    pub is_list: bool,
    /// Whether it can be absent, and not merely 0 or empty.
    pub has_presence: bool,
}

/// The types that the protos use.
pub(crate) enum Kind {
    Double,
    Bool,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Text,
    Bytes,
    Choice(Vec<Choice>),
    /// The place of its layout.
    Message(usize),
    /// A map, or a type that no answer has. Its values are passed over.
    Other,
}

/// A value of an enum.
pub(crate) struct Choice {
    pub number: i32,
    pub name: String,
    /// `meets` for `PROMISE_MEETS`, and nothing for `PROMISE_UNSPECIFIED`.
    pub word: String,
}

/// One value of the field at a place: a list has one for each item.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub place: usize,
    pub value: Value,
}

/// A number's bits, or else where a text or a message starts in the whole answer, and its length.
#[derive(Clone, Copy, Default)]
pub(crate) struct Value {
    pub bits: u64,
    length: usize,
}

/// One message of an answer, with its fields found.
pub(crate) struct View<'a> {
    /// The whole answer.
    pub bytes: &'a [u8],
    pub layout: &'static Layout,
    /// In the order of their fields.
    entries: Vec<Entry>,
}

pub(crate) fn damaged() -> Error {
    Error::Failed("the answer is not encoded as its message is".into())
}

impl Layout {
    pub fn named(full_name: &str) -> Result<&'static Self> {
        let found = LAYOUTS.iter().find(|layout| layout.descriptor.full_name() == full_name);
        found.ok_or_else(|| Error::Failed(format!("there is no message {full_name}")))
    }

    pub fn of<M: prost::Name>() -> Result<&'static Self> {
        Self::named(&M::full_name())
    }

    fn new(message: &MessageDescriptor, places: &HashMap<&str, usize>) -> Self {
        let fields: Vec<Field> =
            message.fields().enumerate().map(|(place, field)| Field::new(&field, place, places)).collect();
        let mut place_by_number = vec![None; fields.iter().map(|field| field.number as usize + 1).max().unwrap_or(0)];
        for field in &fields {
            place_by_number[field.number as usize] = Some(field.place);
        }
        let has_own_json =
            message.package_name() == "google.protobuf" || fields.iter().any(|field| matches!(field.kind, Kind::Other));
        Self { descriptor: message.clone(), fields, has_own_json, place_by_number }
    }

    pub fn name(&self) -> &str {
        self.descriptor.name()
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn field_numbered(&self, number: u32) -> Option<&Field> {
        Some(&self.fields[(*self.place_by_number.get(number as usize)?)?])
    }

    /// Adds the entries of the message that lies at `message` in `bytes`, as they come.
    pub fn scan(&self, bytes: &[u8], message: Value, entries: &mut Vec<Entry>) -> Result<()> {
        let Range { start: mut read, end } = message.range();
        for found in wire::fields(&bytes[read..end]) {
            read += found.whole.len();
            let Some(field) = self.field_numbered(found.number) else { continue };
            let mut add = |value: Value| entries.push(Entry { place: field.place, value });
            match (&field.kind, found.content) {
                (Kind::Other, _) => {}
                (Kind::Text | Kind::Bytes | Kind::Message(_), Some(content)) => {
                    add(Value { bits: (read - content.len()) as u64, length: content.len() });
                }
                (Kind::Text | Kind::Bytes | Kind::Message(_), None) => return Err(damaged()),
                (_, None) => add(Value { bits: found.bits, length: 0 }),
                // The numbers of a list are packed.
                (Kind::Double, Some(packed)) => {
                    for &number in packed.as_chunks().0 {
                        add(Value { bits: u64::from_le_bytes(number), length: 0 });
                    }
                }
                (_, Some(mut packed)) => {
                    while !packed.is_empty() {
                        add(Value { bits: decode_varint(&mut packed).map_err(|_| damaged())?, length: 0 });
                    }
                }
            }
        }
        if read == end { Ok(()) } else { Err(damaged()) }
    }
}

impl Field {
    fn new(field: &FieldDescriptor, place: usize, places: &HashMap<&str, usize>) -> Self {
        use prost_reflect::Kind as Declared;
        let kind = match field.kind() {
            _ if field.is_map() => Kind::Other,
            Declared::Double => Kind::Double,
            Declared::Bool => Kind::Bool,
            Declared::Int32 => Kind::Int32,
            Declared::Uint32 => Kind::Uint32,
            Declared::Int64 => Kind::Int64,
            Declared::Uint64 => Kind::Uint64,
            Declared::String => Kind::Text,
            Declared::Bytes => Kind::Bytes,
            Declared::Enum(choices) => Kind::Choice(choices_of(&choices)),
            Declared::Message(inner) => places.get(inner.full_name()).map_or(Kind::Other, |&at| Kind::Message(at)),
            _ => Kind::Other,
        };
        Self {
            name: field.name().into(),
            json_name: field.json_name().into(),
            parent_name: field.parent_message().name().into(),
            number: field.number(),
            place,
            kind,
            is_list: field.is_list(),
            has_presence: field.supports_presence(),
        }
    }

    /// The kind of message that it holds, if it holds any.
    pub fn message(&self) -> Option<&'static Layout> {
        if let Kind::Message(at) = self.kind { Some(&LAYOUTS[at]) } else { None }
    }
}

/// Every enum's first value is its prefix and `UNSPECIFIED`.
fn choices_of(choices: &prost_reflect::EnumDescriptor) -> Vec<Choice> {
    let first = choices.default_value();
    let prefix = first.name().trim_end_matches("UNSPECIFIED");
    let choice = |value: prost_reflect::EnumValueDescriptor| {
        let word = if value == first { "" } else { value.name().trim_start_matches(prefix) };
        Choice { number: value.number(), name: value.name().into(), word: word.to_lowercase().replace('_', "-") }
    };
    choices.values().map(choice).collect()
}

impl Value {
    /// All of `bytes`.
    pub fn whole(bytes: &[u8]) -> Self {
        Self { bits: 0, length: bytes.len() }
    }

    /// Where its text or its message lies.
    pub fn range(self) -> Range<usize> {
        self.bits as usize..self.bits as usize + self.length
    }

    pub fn choice(self, choices: &[Choice]) -> Option<&Choice> {
        choices.iter().find(|choice| choice.number == self.bits as i32)
    }
}

/// Puts entries in the order of their fields. Those of one field keep theirs.
pub(super) fn sort(entries: &mut [Entry]) {
    if !entries.is_sorted_by_key(|entry| entry.place) {
        entries.sort_by_key(|entry| entry.place);
    }
}

impl<'a> View<'a> {
    pub fn new(layout: &'static Layout, bytes: &'a [u8]) -> Result<Self> {
        Self::of_parts(layout, bytes, &[Entry { place: 0, value: Value::whole(bytes) }])
    }

    /// A message that comes more than once is read as one.
    fn of_parts(layout: &'static Layout, bytes: &'a [u8], parts: &[Entry]) -> Result<Self> {
        let mut entries = Vec::with_capacity(layout.fields.len());
        for part in parts {
            layout.scan(bytes, part.value, &mut entries)?;
        }
        sort(&mut entries);
        Ok(Self { bytes, layout, entries })
    }

    /// Those of one of its fields.
    pub fn entries(&self, field: &Field) -> &[Entry] {
        let from_field = &self.entries[self.entries.partition_point(|entry| entry.place < field.place)..];
        &from_field[..from_field.partition_point(|entry| entry.place == field.place)]
    }

    /// That of a field that is no list, unless it is absent.
    pub fn value(&self, field: &Field) -> Option<Value> {
        self.entries(field).last().map(|entry| entry.value).or((!field.has_presence).then(Value::default))
    }

    pub fn value_named(&self, name: &str) -> Option<Value> {
        self.value(self.layout.field(name)?)
    }

    pub fn text(&self, value: Value) -> Result<&'a str> {
        std::str::from_utf8(&self.bytes[value.range()]).map_err(|_| damaged())
    }

    /// The messages in a field: those of a list, or else one or none.
    pub fn messages(&self, field: &Field) -> impl Iterator<Item = Result<Self>> {
        let entries = self.entries(field);
        let each = entries.chunks(if field.is_list { 1 } else { entries.len().max(1) });
        let inner = field.message();
        each.filter_map(move |parts| Some(Self::of_parts(inner?, self.bytes, parts)))
    }

    /// The message in a field that is no list, unless it is absent.
    pub fn message(&self, field: &Field) -> Result<Option<Self>> {
        self.messages(field).next().transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_in_the_protos_is_known_but_maps() {
        for layout in LAYOUTS.iter() {
            for (field, declared) in layout.fields.iter().zip(layout.descriptor.fields()) {
                assert_eq!(matches!(field.kind, Kind::Other), declared.is_map(), "{}", declared.full_name());
            }
        }
    }
}
