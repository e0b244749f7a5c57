//! Whether the saved pages of each list are all of it.

use std::collections::{BTreeMap, HashSet};

use crate::error::{Result, quoted};
use crate::formats::json::Json;
use crate::formats::log::{Log, Source};
use crate::formats::notices;

/// The parameters of a query that choose a page, and not the list.
const PAGING: [&str; 3] = ["limit=", "offset=", "start="];

/// One answer of the REST API.
pub struct Page {
    source: Source,
    list: List,
    ids: Vec<String>,
    is_last: bool,
}

/// What the pages of one list have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct List {
    /// Such as `dcim/cables`.
    endpoint: String,
    filters: Vec<String>,
    /// How many objects it has in all, if its pages say.
    count: Option<usize>,
}

/// What the files hold of one list.
#[derive(Default)]
struct Found<'a> {
    ids: HashSet<&'a str>,
    has_last_page: bool,
    source: Source,
}

impl Page {
    pub fn is_one(document: &Json<'_>) -> bool {
        let has_key = |key: &str| document.entries().iter().any(|(name, _)| name == key);
        matches!(document.get("results"), Json::List(_)) && (has_key("count") || has_key("next"))
    }

    pub fn new(document: &Json<'_>, source: Source) -> Self {
        let results = document.get("results").items();
        let neighbour = document.get(if document.has("next") { "next" } else { "previous" }).text();
        let query = neighbour.split_once('?').map_or("", |(_, query)| query);
        let is_filter = |part: &&str| !part.is_empty() && !PAGING.iter().any(|start| part.starts_with(start));
        let mut filters: Vec<String> = query.split('&').filter(is_filter).map(String::from).collect();
        filters.sort();

        let first_url = results.first().map(|object| object.get("url").text()).unwrap_or_default();
        let endpoint = endpoint(&first_url).or_else(|| endpoint(&neighbour)).unwrap_or_else(|| "objects".into());
        Self {
            source,
            list: List { endpoint, filters, count: document.get("count").text().parse().ok() },
            ids: results.iter().map(|object| object.get("id").text().into()).collect(),
            is_last: !document.has("next"),
        }
    }
}

/// The application and the list in an address of the REST API, such as `dcim/cables`.
pub fn endpoint(url: &str) -> Option<String> {
    let (_, path) = url.split('?').next()?.rsplit_once("/api/")?;
    let mut parts = path.split('/');
    Some(format!("{}/{}", parts.next()?, parts.next()?))
}

/// Warns of each list that lacks some of its objects, or its last page.
pub fn warn_of_missing(pages: &[Page], log: &mut Log) -> Result<()> {
    let mut lists: BTreeMap<&List, Found<'_>> = BTreeMap::new();
    for page in pages {
        log.meter.step()?;
        let found = lists.entry(&page.list).or_default();
        found.ids.extend(page.ids.iter().map(String::as_str));
        found.has_last_page |= page.is_last;
        found.source = page.source;
    }

    let own_source = log.source;
    for (list, found) in lists {
        let held = found.ids.len();
        let shortfall = match list.count {
            Some(count) if held < count => format!("{held} of {count}"),
            _ if !found.has_last_page => format!("{held}, and a next page"),
            _ => continue,
        };
        log.source = found.source;
        log.warn_at(notices::NETBOX_PAGES_MISSING, format!("{} ({shortfall})", quoted(&list.endpoint)));
    }
    log.source = own_source;
    Ok(())
}
