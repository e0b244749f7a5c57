//! What a column header or an attribute name stands for.

/// The meaning of a column or an attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Id,
    Label,
    /// The ends of a link.
    A,
    B,
    /// The sites of its ends, where those are routers.
    SiteA,
    SiteB,
    /// Sites or fibres along a logical link.
    Route,
    RouteFibres,
    RouteSites,
    Fibres,
    Nodes,
    Site,
    City,
    Router,
    Group,
    Type,
    /// The kind of each row in the CSV that we write.
    Record,
    Figure(Measure),
}

/// A quantity, and its unit if the name states one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub quantity: Quantity,
    pub unit: Option<Unit>,
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Length,
    Unavailability,
    Availability,
    Mtbf,
    Mttr,
    Longitude,
    Latitude,
}

/// A multiple of the model's own unit: `times` × 10^`power`. Powers of ten are applied to the digits, exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub times: f64,
    pub power: i32,
}

impl Unit {
    pub const ONE: Self = Self::power(0);
    pub const PERCENT: Self = Self::power(-2);
    pub const METRE: Self = Self::power(-3);

    const fn power(power: i32) -> Self {
        Self { times: 1.0, power }
    }

    const fn times(times: f64) -> Self {
        Self { times, power: 0 }
    }
}

impl Quantity {
    /// This quantity in the model's own unit.
    pub const fn plain(self) -> Measure {
        Measure { quantity: self, unit: Some(Unit::ONE) }
    }

    /// The unit that a lower-case `word` names, if this quantity can be in it.
    pub fn unit(self, word: &str) -> Option<Unit> {
        use Quantity::{Availability, Latitude, Length, Longitude, Mtbf, Mttr, Unavailability};
        Some(match (self, word) {
            (Length, "km" | "kms" | "kilometres" | "kilometers") => Unit::ONE,
            (Length, "m" | "metres" | "meters") => Unit::METRE,
            (Length, "mi" | "mile" | "miles") => Unit::times(1.609_344),
            (Length, "ft" | "feet") => Unit::times(0.000_304_8),
            (Mtbf | Mttr, "h" | "hr" | "hrs" | "hour" | "hours") => Unit::ONE,
            (Mtbf | Mttr, "s" | "sec" | "seconds") => Unit::times(1.0 / 3600.0),
            (Mtbf | Mttr, "min" | "mins" | "minutes") => Unit::times(1.0 / 60.0),
            (Mtbf | Mttr, "d" | "day" | "days") => Unit::times(24.0),
            (Mtbf | Mttr, "y" | "yr" | "yrs" | "year" | "years") => Unit::times(crate::network::HOURS_PER_YEAR),
            (Availability | Unavailability, "%" | "pct" | "percent" | "percentage") => Unit::PERCENT,
            (Availability | Unavailability, "fraction" | "ratio") => Unit::ONE,
            (Unavailability, "‰" | "permille") => Unit::power(-3),
            (Unavailability, "ppm") => Unit::power(-6),
            (Longitude | Latitude, "°" | "deg" | "degrees") => Unit::ONE,
            _ => return None,
        })
    }

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "length" | "len" | "distance" | "dist" => Self::Length,
            "unavailability"
            | "unavail"
            | "unreliability"
            | "failureprobability"
            | "probabilityoffailure"
            | "failureprob"
            | "pfail" => Self::Unavailability,
            "availability" | "avail" | "uptime" | "reliability" => Self::Availability,
            "mtbf" | "mttf" | "meantimebetweenfailures" | "meantimetofailure" => Self::Mtbf,
            "mttr" | "repairtime" | "meantimetorepair" => Self::Mttr,
            "longitude" | "lon" | "long" | "lng" => Self::Longitude,
            "latitude" | "lat" => Self::Latitude,
            _ => return None,
        })
    }
}

/// The meaning of a name, whatever its case, spacing and punctuation. Only whole names match:
/// "availability target" and "unavailability" are not "availability".
pub fn meaning(name: &str) -> Option<Meaning> {
    if name.len() > 80 {
        return None;
    }
    // A sign could turn the meaning round, as in "1 - availability", but its digit keeps that from matching.
    let kept = |letter: &char| letter.is_alphanumeric() || matches!(letter, '%' | '‰' | '‱');
    let name: String = name.chars().filter(kept).flat_map(char::to_lowercase).collect();
    let name = name.replace("fiber", "fibre");
    text_meaning(&name).or_else(|| end(&name)).or_else(|| measure(&name).map(Meaning::Figure))
}

/// Whether a cell that should hold a name says that there is none. `NA` and `None` could be names.
pub fn names_nothing(text: &str) -> bool {
    matches!(text, "-" | "–" | "—" | "n/a" | "N/A")
}

fn text_meaning(name: &str) -> Option<Meaning> {
    Some(match name {
        "id" | "identifier" | "edgeid" | "spanid" | "circuit" | "circuitid" | "logicallink" => Meaning::Id,
        "name" | "label" | "linkname" | "fibrename" | "nodename" | "sitename" => Meaning::Label,
        "route" | "path" | "routing" | "physicalroute" | "physicalpath" | "fibreroute" | "fibrepath" => Meaning::Route,
        "routefibres" => Meaning::RouteFibres,
        "routesites" | "routenodes" | "via" => Meaning::RouteSites,
        "fibre" | "fibres" | "fibreid" | "fibreids" | "link" | "links" | "linkid" | "linkids" | "span" | "spans"
        | "member" | "members" => Meaning::Fibres,
        "node" | "nodes" | "nodeid" | "nodeids" => Meaning::Nodes,
        "site" | "sites" | "siteid" | "pop" => Meaning::Site,
        "city" | "location" => Meaning::City,
        "router" | "routerid" | "routername" | "logicalnode" => Meaning::Router,
        "riskgroup" | "riskgroups" | "riskgroupid" | "sharedriskgroup" | "risk" | "srlg" | "srlgs" | "srlgid"
        | "srg" | "duct" | "conduit" | "group" | "groupid" => Meaning::Group,
        "type" => Meaning::Type,
        "crosscutrecord" => Meaning::Record,
        _ => return None,
    })
}

/// An end is a side, with or without a noun before or after it: "from", "Node A", "source_router".
fn end(name: &str) -> Option<Meaning> {
    let side = |side: &str, numbered: bool| match side {
        "a" | "source" | "src" | "from" | "origin" | "start" | "u" => Some(0),
        "b" | "z" | "target" | "destination" | "dest" | "dst" | "to" | "end" | "v" => Some(1),
        "1" if numbered => Some(0),
        "2" if numbered => Some(1),
        _ => None,
    };
    let beside = |noun: &str| side(name.strip_prefix(noun).or_else(|| name.strip_suffix(noun))?, true);
    let node = side(name, false).or_else(|| ["node", "router", "end", "endpoint", "id"].into_iter().find_map(beside));
    let site = || ["site", "city", "pop", "location"].into_iter().find_map(beside);
    node.map(|at| [Meaning::A, Meaning::B][at]).or_else(|| site().map(|at| [Meaning::SiteA, Meaning::SiteB][at]))
}

fn measure(name: &str) -> Option<Measure> {
    let owners = ["fibre", "link", "span", "cable", "route", "node", "site"];
    let name = owners.into_iter().find_map(|owner| name.strip_prefix(owner)).unwrap_or(name);
    if let Some(quantity) = Quantity::named(name) {
        return Some(Measure { quantity, unit: None });
    }
    let with_unit = |quantity: Quantity, unit: &str| {
        let unit = quantity.unit(unit.strip_prefix("in").unwrap_or(unit))?;
        Some(Measure { quantity, unit: Some(unit) })
    };
    match name.strip_prefix('%') {
        Some(rest) => with_unit(Quantity::named(rest)?, "%"),
        None if matches!(name, "km" | "miles") => with_unit(Quantity::Length, name),
        None => name.char_indices().find_map(|(at, _)| with_unit(Quantity::named(&name[..at])?, &name[at..])),
    }
}
