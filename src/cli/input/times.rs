//! The flags that say how to read times.

use crate::api as pb;
use crate::cli::Result;
use crate::formats::times::{Clock, TimeChoices, Zone};

#[derive(clap::Args)]
pub(in crate::cli) struct TimeFlags {
    /// The zone of the times that state none, and of those printed, such as Europe/Oslo or +01:00 [default: UTC]
    #[arg(long, hide_short_help = true, value_name = "ZONE", allow_hyphen_values = true, value_parser = known_zone)]
    time_zone: Option<String>,
    /// Which number of a date such as 03/04/05 is which [default: told from the file]
    #[arg(long, hide_short_help = true, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

/// Numbered as in the proto.
#[derive(Clone, Copy, clap::ValueEnum)]
enum DateOrder {
    Dmy = pb::DateOrder::Dmy as isize,
    Mdy = pb::DateOrder::Mdy as isize,
    Ymd = pb::DateOrder::Ymd as isize,
}

impl TimeFlags {
    pub fn time_zone(&self) -> String {
        self.time_zone.clone().unwrap_or_default()
    }

    /// For printing an answer. The service has checked the zone by then.
    pub fn clock(&self) -> Result<Clock> {
        let time_zone = self.time_zone.clone().filter(|name| !name.is_empty());
        Ok(Clock::new(&TimeChoices { time_zone, date_order: None })?)
    }

    pub fn date_order(&self) -> i32 {
        self.date_order.map_or(0, |order| order as i32)
    }
}

/// Checked here, since the fault would otherwise be laid to the first file that is read.
fn known_zone(name: &str) -> std::result::Result<String, &'static str> {
    let is_known = name.is_empty() || Zone::named(name).is_some();
    if is_known { Ok(name.into()) } else { Err("give one time zone, such as Europe/Oslo, UTC or +01:00") }
}
