//! One self-contained page about a network.
//!
//! The page is written whole here, so it reads without its script. The script only highlights what is chosen, moves the
//! map and keeps labels apart. The templates escape all that is put into them.
//!
//! The inquiries ask the questions, `findings` holds their answers, and `page` draws its sections from those alone.

mod basemap;
mod choice;
mod contracts;
mod curve;
mod findings;
mod geography;
mod geography_inquiry;
mod html;
mod inquiry;
mod layout;
mod lines;
mod loads;
mod map;
mod notes;
mod options;
mod over_time;
mod page;
mod placement;
mod plot;
mod reroutes;
mod services;
mod tables;
mod traffic_inquiry;
mod verdict;
pub(crate) mod words;

pub use options::Options;

use crate::engine::Control;
use crate::error::{Error, Result};
use crate::maps::check_radius;
use crate::model::{FailureModel, Network};
use crate::reliability::{Evaluation, RouterShare};

/// A page, and what it rests on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The page, which needs no other file.
    pub html: String,
    /// The network, with a shortest route for each link that had none, and with any corridors that were found.
    pub network: Network,
    /// The failure model for that network.
    pub model: FailureModel,
    /// Its headline figures.
    pub evaluation: Evaluation,
    pub(crate) router_share: Option<RouterShare>,
    /// What was assumed or left out.
    pub warnings: Vec<String>,
}

/// Evaluates a network, finds its likeliest cuts, its worst risks and its best reroutes, and writes them up.
pub fn write(network: &Network, options: &Options, control: &Control) -> Result<Report> {
    if options.max_moves == 0 {
        return Err(Error::invalid("max_moves", "a report recommends 1 reroute or more"));
    }
    if let Some(radius_km) = options.radius_km {
        check_radius(radius_km)?;
    }

    let inquiry::Outcome { findings, model, warnings } = inquiry::inquire(network, options, control)?;
    let html = page::page(&findings).into_string();
    let findings::Findings { network, evaluation, router_share, .. } = findings;
    Ok(Report { html, network, model, evaluation, router_share, warnings })
}
