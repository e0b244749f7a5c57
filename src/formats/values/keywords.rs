//! The one word for each role of a column, as a mapping writes it and `--column` takes it.

use super::{Amount, Meaning, Measure, Polarity, Quantity, meaning};

const fn figure(quantity: Quantity) -> Meaning {
    Meaning::Figure(Measure { quantity, unit: None })
}

const KEYWORDS: &[(&str, Meaning)] = &[
    ("id", Meaning::Id),
    ("name", Meaning::Label),
    ("a", Meaning::A),
    ("b", Meaning::B),
    ("site_a", Meaning::SiteA),
    ("site_b", Meaning::SiteB),
    ("length", figure(Quantity::Length)),
    ("unavailability", figure(Quantity::Unavailability)),
    ("availability", figure(Quantity::Availability)),
    ("mtbf", figure(Quantity::Mtbf)),
    ("mttr", figure(Quantity::Mttr)),
    ("longitude", figure(Quantity::Longitude)),
    ("latitude", figure(Quantity::Latitude)),
    ("unit", Meaning::UnitOf(None)),
    ("length_unit", Meaning::UnitOf(Some(Quantity::Length))),
    ("unavailability_unit", Meaning::UnitOf(Some(Quantity::Unavailability))),
    ("availability_unit", Meaning::UnitOf(Some(Quantity::Availability))),
    ("mtbf_unit", Meaning::UnitOf(Some(Quantity::Mtbf))),
    ("mttr_unit", Meaning::UnitOf(Some(Quantity::Mttr))),
    ("longitude_unit", Meaning::UnitOf(Some(Quantity::Longitude))),
    ("latitude_unit", Meaning::UnitOf(Some(Quantity::Latitude))),
    ("srlg", Meaning::Group),
    ("status", Meaning::Status(Polarity::Neither)),
    ("in_service", Meaning::Status(Polarity::YesIsLive)),
    ("out_of_service", Meaning::Status(Polarity::YesIsOut)),
    ("ring_site", Meaning::RingSite),
    ("chain_site", Meaning::ChainSite),
    ("route", Meaning::Route),
    ("route_fibres", Meaning::RouteFibres),
    ("route_sites", Meaning::RouteSites),
    ("route_indices", Meaning::RouteIndices),
    ("route_step", Meaning::RouteStep),
    ("return_route", Meaning::ReturnRoute),
    ("backup_route", Meaning::Backup),
    ("backup_fibres", Meaning::BackupFibres),
    ("backup_sites", Meaning::BackupSites),
    ("backup_step", Meaning::BackupStep),
    ("hop_of", Meaning::HopOf),
    ("hop_order", Meaning::HopOrder),
    ("path_role", Meaning::PathRole),
    ("path_of", Meaning::PathOf),
    ("restorable", Meaning::Restorable),
    ("protection", Meaning::Protection),
    ("bundle", Meaning::Bundle),
    ("min_links", Meaning::MinLinks),
    ("capacity", Meaning::Capacity),
    ("committed_rate", Meaning::Committed),
    ("count", Meaning::Count),
    ("metric", Meaning::Metric),
    ("return_capacity", Meaning::ReturnCapacity),
    ("return_metric", Meaning::ReturnMetric),
    ("delay", Meaning::LinkDelay),
    ("round_trip", Meaning::LinkRoundTrip),
    ("overload", Meaning::Overload),
    ("card", Meaning::Card),
    ("card_a", Meaning::CardA),
    ("card_b", Meaning::CardB),
    ("logical_links", Meaning::LogicalLinks),
    ("priority", Meaning::Priority),
    ("dscp", Meaning::Dscp),
    ("max_loss", Meaning::MaxLoss),
    ("other_sources", Meaning::OtherSources),
    ("other_targets", Meaning::OtherTargets),
    ("fallback", Meaning::Fallback),
    ("fee", Meaning::Fee),
    ("credits", Meaning::Credits),
    ("rate", Meaning::Traffic),
    ("rate_unit", Meaning::RateUnit),
    ("time", Meaning::Time),
    ("max_delay", Meaning::Delay),
    ("max_round_trip", Meaning::RoundTrip),
    ("direction", Meaning::Direction),
    ("both_ways", Meaning::BothWays),
    ("pivot_labels", Meaning::PivotLabels),
    ("fibres", Meaning::Fibres),
    ("nodes", Meaning::Nodes),
    ("site", Meaning::Site),
    ("city", Meaning::City),
    ("router", Meaning::Router),
    ("type", Meaning::Type),
    ("x", Meaning::X),
    ("y", Meaning::Y),
    ("junction", Meaning::Junction),
];

impl Meaning {
    /// The meaning of a role that a user names: by its keyword, or by any header that is known by itself.
    pub fn of_role(role: &str) -> Option<Self> {
        let by_keyword = KEYWORDS.iter().find(|(keyword, _)| *keyword == role).map(|&(_, meaning)| meaning);
        let found = by_keyword.or_else(|| meaning(role)).or_else(|| Self::of_role_with_unit(role));
        found.filter(|&meaning| meaning != Self::Record)
    }

    /// Those of the roles with a unit that are no headers by themselves.
    fn of_role_with_unit(role: &str) -> Option<Self> {
        match role.rsplit_once('_')? {
            ("delay", unit) => Amount::Delay.unit(unit).map(|_| Self::LinkDelay),
            ("round_trip", unit) => Amount::Delay.unit(unit).map(|_| Self::LinkRoundTrip),
            ("max_loss", "percent") => Some(Self::MaxLoss),
            _ => None,
        }
    }

    /// Its keyword, which leaves out any unit.
    pub fn keyword(self) -> Option<&'static str> {
        let plain = if let Self::Figure(measure) = self { figure(measure.quantity) } else { self };
        KEYWORDS.iter().find(|(_, meaning)| *meaning == plain).map(|&(keyword, _)| keyword)
    }

    /// All the keywords, for a message.
    pub fn keywords() -> String {
        KEYWORDS.iter().map(|&(keyword, _)| keyword).collect::<Vec<_>>().join(", ")
    }
}
