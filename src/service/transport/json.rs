//! Requests as proto JSON (<https://protobuf.dev/programming-guides/json/>), charged to the memory budget.
//!
//! A request is refused if it has a key that its message lacks, or has one twice. To skip the one or keep the last of the
//! other could drop a risk group without a word.

use std::fmt;

use prost::Message;
use prost_reflect::{FieldDescriptor, MessageDescriptor};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::budget::checkpoint;
use crate::cost::sizes;
use crate::error::{Error, Result, quoted};
use crate::service::calls::encoded::Charge;

/// The text, its strings once decoded, and the encoded message.
const REQUEST_COPIES: usize = 3;
/// The longest complaint of the parser that is passed on. It may quote the caller's text.
const COMPLAINT_CHARS: usize = 300;
/// Windows programs put it before UTF-8.
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The encoded message that some JSON stands for. `charge` grows to what that takes.
pub(super) fn decode(text: &[u8], descriptor: MessageDescriptor, charge: &mut Charge) -> Result<Vec<u8>> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let mut bytes = REQUEST_COPIES * text.len();
    parse(text, Check { shape: Shape::Message(descriptor.clone()), bytes: &mut bytes })?;
    charge.resize(bytes)?;
    Ok(parse(text, descriptor)?.encode_to_vec())
}

/// Reads all of `text`. A fault names the field, and the line and column.
fn parse<'de, S: DeserializeSeed<'de>>(text: &'de [u8], seed: S) -> Result<S::Value> {
    let mut reader = serde_json::Deserializer::from_slice(text);
    let mut track = serde_path_to_error::Track::new();
    let value = seed.deserialize(serde_path_to_error::Deserializer::new(&mut reader, &mut track));
    value.and_then(|value| reader.end().map(|()| value)).map_err(|error| {
        let short = |text: &str| text.chars().take(COMPLAINT_CHARS).collect::<String>();
        let field = short(track.path().to_string().trim_end_matches(['.', '?']));
        Error::invalid(field, short(&error.to_string()))
    })
}

/// What a JSON value should be, or each item of it if it is a list.
#[derive(Clone)]
enum Shape {
    Message(MessageDescriptor),
    /// Anything else. Its type is checked when it is decoded.
    Other,
}

impl Shape {
    fn of(field: &FieldDescriptor) -> Self {
        let is_object_of_fields =
            |message: &MessageDescriptor| !field.is_map() && message.package_name() != "google.protobuf";
        field.kind().as_message().cloned().filter(is_object_of_fields).map_or(Self::Other, Self::Message)
    }
}

/// A first pass that builds nothing. It checks the keys, and adds up the `bytes` that decoding will take.
struct Check<'a> {
    shape: Shape,
    bytes: &'a mut usize,
}

impl<'de> DeserializeSeed<'de> for Check<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        *self.bytes += sizes::messages::JSON_VALUE;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Check<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        checkpoint();
        *self.bytes += sizes::messages::JSON_OBJECT;
        let mut seen = std::collections::HashSet::new();
        while let Some(key) = map.next_key::<String>()? {
            let (name, shape) = match &self.shape {
                Shape::Other => (key.clone(), Shape::Other),
                Shape::Message(message) => {
                    let field = message.get_field_by_json_name(&key).or_else(|| message.get_field_by_name(&key));
                    let field = field.ok_or_else(|| de::Error::custom(unknown_key(&key, message)))?;
                    (field.name().to_owned(), Shape::of(&field))
                }
            };
            if !seen.insert(name) {
                return Err(de::Error::custom(format!("{} is given twice", quoted(&key))));
            }
            map.next_value_seed(Check { shape, bytes: self.bytes })?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(Check { shape: self.shape.clone(), bytes: self.bytes })?.is_some() {}
        Ok(())
    }

    fn visit_bool<E>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    fn visit_f64<E>(self, _: f64) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }
}

fn unknown_key(key: &str, message: &MessageDescriptor) -> String {
    let known: Vec<String> = message.fields().map(|field| field.json_name().to_owned()).collect();
    format!("{} has no field {} (it has {})", message.name(), quoted(key), known.join(", "))
}
