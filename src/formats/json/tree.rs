//! A JSON document that borrows its strings and keeps repeated keys, so that they can be refused.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::error::{Error, Result, quoted};
use crate::formats::limits::{Meter, check_depth, check_records};

/// One JSON value.
#[derive(Clone, Debug)]
pub enum Json<'a> {
    Null,
    Bool(bool),
    Integer(i128),
    Number(f64),
    Text(Cow<'a, str>),
    List(Vec<Json<'a>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

impl<'a> Json<'a> {
    /// Parses a whole document.
    pub fn parse(text: &'a str, meter: &mut Meter) -> Result<Self> {
        meter.parse(text, |meter| Self::read(text, meter))
    }

    /// Parses one document or several in a row, as files that were joined end to end hold them.
    pub fn parse_several(text: &'a str, meter: &mut Meter) -> Result<Vec<Self>> {
        meter.parse(text, |meter| {
            let mut documents = Vec::new();
            let mut stream = serde_json::Deserializer::from_str(text).into_iter::<de::IgnoredAny>();
            let mut start = 0;
            while let Some(skipped) = stream.next() {
                if let Err(error) = skipped {
                    // Skipping knows no limits, and a text that is past one is refused for that.
                    return Err(match Self::read(&text[start..], meter) {
                        Ok(_) | Err(Error::Invalid(_)) => syntax_error(&error),
                        Err(limit) => limit,
                    });
                }
                let document = Self::read(&text[start..stream.byte_offset()], meter)?;
                start = stream.byte_offset();
                if meter.is_keeping() {
                    documents.push(document);
                }
            }
            Ok(documents)
        })
    }

    fn read(text: &'a str, meter: &mut Meter) -> Result<Self> {
        let mut limits = Limits { meter, passed: None };
        let mut stacks = Stacks::default();
        let mut parser = serde_json::Deserializer::from_str(text);
        let parsed =
            Seed { depth: 0, lists_records: true, limits: &mut limits, stacks: &mut stacks }.deserialize(&mut parser);
        parsed
            .and_then(|json| parser.end().map(|()| json))
            .map_err(|error| limits.passed.unwrap_or_else(|| syntax_error(&error)))
    }

    /// The fields of an object; none for any other value.
    pub fn entries(&self) -> &[(Cow<'a, str>, Self)] {
        if let Self::Object(entries) = self { entries } else { &[] }
    }

    /// The field `key`, with or without a YANG module before it (`module:key`); null if there is none.
    pub fn get(&self, key: &str) -> &Self {
        let is_key = |name: &str| name.strip_suffix(key).is_some_and(|rest| rest.is_empty() || rest.ends_with(':'));
        self.entries().iter().find(|(name, _)| is_key(name)).map_or(&Json::Null, |(_, value)| value)
    }

    /// Whether the field `key` is there and not null.
    pub fn has(&self, key: &str) -> bool {
        !matches!(self.get(key), Self::Null)
    }

    /// The items of a list. Anything else but null stands for a list of one.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Null => &[],
            single => std::slice::from_ref(single),
        }
    }

    /// The value as text: empty for null or an object. NetworkX writes a tuple that names a node as a list.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null | Self::Object(_) => "".into(),
            Self::Bool(value) => value.to_string().into(),
            Self::Integer(value) => value.to_string().into(),
            Self::Number(value) => value.to_string().into(),
            Self::Text(text) => text.as_ref().into(),
            Self::List(items) => format!("({})", items.iter().map(Self::text).collect::<Vec<_>>().join(", ")).into(),
        }
    }

    /// The names and values of an object's fields, but for the `known` ones.
    pub fn attributes<'j>(&'j self, known: &'j [&str]) -> impl Iterator<Item = (&'j str, Cow<'j, str>)> {
        let others = self.entries().iter().filter(|(name, _)| !known.contains(&name.as_ref()));
        others.map(|(name, value)| (name.as_ref(), value.as_cell()))
    }

    fn as_cell(&self) -> Cow<'_, str> {
        let has_separator = |item: &Self| matches!(item, Self::Text(text) if text.contains([',', ';', '|', '\n']));
        match self {
            // An object where a number belongs must not pass for no value.
            Self::Object(_) => "{...}".into(),
            // In quotes, such names stay whole when the cell is read as a list again.
            Self::List(items) if items.iter().any(has_separator) => {
                serde_json::json!(items.iter().map(Self::text).collect::<Vec<_>>()).to_string().into()
            }
            _ => self.text(),
        }
    }

    /// Refuses a key that comes twice in one object, since either value could be the one meant.
    pub fn require_distinct_keys(&self) -> Result<()> {
        self.require_distinct_keys_by(|key| key)
    }

    /// The same where keys are one if `name` gives the same for them.
    pub fn require_distinct_keys_by(&self, name: fn(&str) -> &str) -> Result<()> {
        if let Self::List(items) = self {
            for item in items {
                item.require_distinct_keys_by(name)?;
            }
            return Ok(());
        }
        let mut keys: Vec<&str> = self.entries().iter().map(|(key, _)| name(key)).collect();
        keys.sort_unstable();
        if let Some(pair) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::invalid("", format!("the key {} comes twice in one object", quoted(pair[0]))));
        }
        for (_, value) in self.entries() {
            value.require_distinct_keys_by(name)?;
        }
        Ok(())
    }

    /// What it is, for a message.
    pub fn kind(&self) -> String {
        match self {
            Self::Null => "null".into(),
            Self::Bool(value) => value.to_string(),
            Self::Integer(value) => format!("the number {value}"),
            Self::Number(value) => format!("the number {value:?}"),
            Self::Text(text) => format!("the text {}", quoted(text)),
            Self::List(_) => "a list".into(),
            Self::Object(_) => "an object".into(),
        }
    }
}

fn syntax_error(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let place = format!("line {}, column {}", error.line(), error.column());
    Error::invalid(place, format!("this is not valid JSON: {cause}"))
}

/// Puts quotes around the NaN and Infinity that Python writes, which JSON does not have.
pub fn quote_non_numbers<'a>(text: &'a str, meter: &mut Meter) -> Result<Cow<'a, str>> {
    const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    if !text.contains("NaN") && !text.contains("Infinity") {
        return Ok(text.into());
    }
    meter.hold(2 * text.len())?;

    let mut quoted = String::new();
    // The bytes of `text` that `quoted` has so far.
    let mut copied = 0;
    let mut is_in_text = false;
    let mut is_escaped = false;
    for (at, byte) in text.bytes().enumerate() {
        if is_escaped {
            is_escaped = false;
            continue;
        }
        match byte {
            b'\\' => is_escaped = is_in_text,
            b'"' => is_in_text = !is_in_text,
            b'N' | b'I' | b'-' if !is_in_text && at >= copied => {
                if let Some(word) = WORDS.iter().find(|word| text[at..].starts_with(**word)) {
                    quoted.extend([&text[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(if copied == 0 { text.into() } else { (quoted + &text[copied..]).into() })
}

struct Limits<'m> {
    meter: &'m mut Meter,
    /// Serde carries only text, so the typed error waits here.
    passed: Option<Error>,
}

/// The parts of the lists and objects that are still open. Each is then allocated once, at its exact size.
#[derive(Default)]
struct Stacks<'de> {
    items: Vec<Json<'de>>,
    entries: Vec<(Cow<'de, str>, Json<'de>)>,
}

struct Seed<'l, 'm, 'de> {
    depth: usize,
    /// Whether a list here is one of nodes or links.
    lists_records: bool,
    limits: &'l mut Limits<'m>,
    stacks: &'l mut Stacks<'de>,
}

impl<'m, 'de> Seed<'_, 'm, 'de> {
    fn inner(&mut self, key: &str) -> Seed<'_, 'm, 'de> {
        let name = &key[key.bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1)..];
        let lists_records = match name {
            "node" | "link" | "edges" | "risk_groups" | "riskGroups" | "features" | "spans" => true,
            // Further down, these are the members of a risk group.
            "nodes" | "links" => self.depth < 2,
            _ => false,
        };
        Seed { depth: self.depth + 1, lists_records, limits: self.limits, stacks: self.stacks }
    }

    fn require<E: de::Error>(&mut self, within_limit: Result<()>) -> Result<(), E> {
        within_limit.map_err(|error| {
            self.limits.passed = Some(error);
            E::custom("past a limit")
        })
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_, '_, 'de> {
    type Value = Json<'de>;

    fn deserialize<D: de::Deserializer<'de>>(mut self, parser: D) -> Result<Json<'de>, D::Error> {
        let spent = check_depth(self.depth).and_then(|()| self.limits.meter.spend(1));
        self.require(spent)?;
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_, '_, 'de> {
    type Value = Json<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Json<'de>, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json<'de>, E> {
        Ok(Json::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json<'de>, E> {
        Ok(Json::Integer(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json<'de>, E> {
        Ok(Json::Integer(value.into()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Json<'de>, E> {
        Ok(Json::Number(value))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Json<'de>, E> {
        Ok(Json::Text(Cow::Borrowed(text)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json<'de>, E> {
        Ok(Json::Text(Cow::Owned(text.into())))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Json<'de>, A::Error> {
        let first = self.stacks.items.len();
        let mut records = 0;
        while let Some(item) = list.next_element_seed(self.inner(""))? {
            records += usize::from(self.lists_records && matches!(item, Json::Object(_)));
            self.require(check_records(records, "nodes or links"))?;
            if self.limits.meter.is_keeping() {
                self.stacks.items.push(item);
            }
        }
        Ok(Json::List(self.stacks.items.drain(first..).collect()))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Json<'de>, A::Error> {
        let first = self.stacks.entries.len();
        while let Some(Json::Text(key)) = object.next_key_seed(self.inner(""))? {
            let value = object.next_value_seed(self.inner(&key))?;
            if self.limits.meter.is_keeping() {
                self.stacks.entries.push((key, value));
            }
        }
        Ok(Json::Object(self.stacks.entries.drain(first..).collect()))
    }
}
