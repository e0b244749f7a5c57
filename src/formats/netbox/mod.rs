//! NetBox's circuits and cables, as a network of its sites. The fields and columns are those of the serializers and tables
//! in netbox-community/netbox, versions 3 and 4.
//!
//! `objects` reads REST pages and database dumps, and `exports` reads CSV, each into an [`Inventory`]. Those of all files
//! are put together, `places` finds where each end is, `links` says which circuits and cables join two places, and `network`
//! drafts them. Statuses, lengths and custom fields are read there, as any graph's attributes are.

mod exports;
mod index;
mod inventory;
mod links;
mod network;
mod objects;
mod pages;
mod places;

pub(super) use exports::read as read_exports;
pub(super) use inventory::Inventory;
pub(super) use network::assemble;
pub(super) use objects::read as read_json;

use crate::error::Error;

/// For a file that was said to be NetBox's, or that stands beside one which is.
pub(super) fn not_netbox() -> Error {
    let expected = "a page of its REST API, a dump of its database, or a CSV export with English headers";
    Error::invalid("", format!("the file is not NetBox's: that is {expected}"))
}
