//! The lists of demands that make some answers long, found in any encoded answer by its schema.
//!
//! Such a list is named `demands`, and holds items that a page of `ListJobDemands` can hold.

use prost::encoding::{WireType, encode_key, encode_varint};

use super::codec;
use super::transport::layout::{Field, Layout, View, damaged};
use super::transport::wire;
use crate::api as pb;
use crate::error::Result;
use crate::model::Probability;
use crate::reliability::verdict::Verdict;

/// The verdicts of the demands that are to be listed. With none, all are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Only(Vec<pb::Promise>);

/// One item of a long list.
pub(super) struct Item<'a> {
    /// The list of a page that takes it.
    pub in_page: &'static Field,
    pub encoded: &'a [u8],
}

impl Only {
    pub fn decode(verdicts: &[i32]) -> Result<Self> {
        let mut verdicts: Vec<pb::Promise> =
            verdicts.iter().map(|&verdict| codec::choice("only", verdict)).collect::<Result<_>>()?;
        verdicts.sort_unstable();
        verdicts.dedup();
        Ok(Self(verdicts))
    }

    pub fn admits(&self, verdict: Option<Verdict>) -> bool {
        self.0.is_empty() || self.0.iter().any(|&wanted| wanted as i32 == super::traffic::encode_verdict(verdict))
    }

    /// The same for an item, by its promise and the bounds on its unavailability. A kind that has no promise is always listed.
    pub(super) fn admits_item(&self, item: &Item<'_>) -> Result<bool> {
        let kind = item.in_page.message().ok_or_else(damaged)?;
        if self.0.is_empty() || kind.field("availability").is_none() {
            return Ok(true);
        }
        let item = View::new(kind, item.encoded)?;
        if let Some(verdict) = item.value_named("verdict") {
            return Ok(self.0.iter().any(|&wanted| wanted as u64 == verdict.bits));
        }
        let figure = |message: &View<'_>, name: &str| message.value_named(name).map(|value| f64::from_bits(value.bits));
        let estimate = item.layout.field("unavailability").map(|field| item.message(field)).transpose()?.flatten();
        let bounds = estimate.and_then(|estimate| figure(&estimate, "lower").zip(figure(&estimate, "upper")));
        Ok(self.admits(bounds.and_then(|(lower, upper)| verdict_on(figure(&item, "availability"), lower, upper))))
    }

    /// Tells it from any other, in a page token.
    pub(super) fn key(&self) -> String {
        self.0.iter().map(|&verdict| (verdict as i32).to_string()).collect()
    }
}

/// How an unavailability between these bounds stands against a promise, if there is one.
pub(super) fn verdict_on(promise: Option<f64>, lower: f64, upper: f64) -> Option<Verdict> {
    Some(Verdict::of(lower, upper, Probability::new("availability", promise?).ok()?.allowed_unreliability()))
}

/// The list of a page that takes the items of a field, if that is a long list.
fn list_in_page(field: &Field, page: &'static Layout) -> Option<&'static Field> {
    let items = field.message().filter(|_| field.is_list && field.name == "demands")?;
    page.fields.iter().find(|list| list.message().is_some_and(|listed| std::ptr::eq(listed, items)))
}

/// The kind of message in a field, if there may be long lists inside it. A network's demands are no answer.
fn looked_into(field: &Field) -> Option<&'static Layout> {
    field.message().filter(|inner| !field.is_list && inner.name() != "Network")
}

/// An encoded message with its long lists empty.
pub(crate) fn without_long_lists(layout: &Layout, encoded: &[u8]) -> Result<Vec<u8>> {
    let page = Layout::of::<pb::ListJobDemandsResponse>()?;
    let mut kept = Vec::new();
    for found in wire::fields(encoded) {
        let field = layout.field_numbered(found.number);
        if let Some((inner, content)) = field.and_then(looked_into).zip(found.content) {
            append_field(found.number, &without_long_lists(inner, content)?, &mut kept);
        } else if field.is_none_or(|field| list_in_page(field, page).is_none()) {
            kept.extend_from_slice(found.whole);
        }
    }
    Ok(kept)
}

/// Adds the items of a message's long lists, in their order.
pub(super) fn find_items<'a>(layout: &Layout, encoded: &'a [u8], items: &mut Vec<Item<'a>>) -> Result<()> {
    let page = Layout::of::<pb::ListJobDemandsResponse>()?;
    for found in wire::fields(encoded) {
        let Some((field, content)) = layout.field_numbered(found.number).zip(found.content) else { continue };
        if let Some(in_page) = list_in_page(field, page) {
            items.push(Item { in_page, encoded: content });
        } else if let Some(inner) = looked_into(field) {
            find_items(inner, content, items)?;
        }
    }
    Ok(())
}

/// Adds an encoded message to another, as its field `number`.
pub(super) fn append_field(number: u32, inner: &[u8], outer: &mut Vec<u8>) {
    encode_key(number, WireType::LengthDelimited, outer);
    encode_varint(inner.len() as u64, outer);
    outer.extend_from_slice(inner);
}
