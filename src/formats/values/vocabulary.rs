//! What a column header or an attribute name stands for.

use unicode_normalization::UnicodeNormalization;

use super::ends::End;
use super::language::{english_words, is_among, translations, words};
use super::{Measure, Quantity};

/// Anything longer is a note.
const MAX_HEADER_BYTES: usize = 80;
/// The headers of what a demand asks for. The empty one stands for a unit alone, such as "Gbps".
const TRAFFIC: [&str; 14] = [
    "",
    "demand",
    "demands",
    "demandid",
    "demandname",
    "demandvalue",
    "demandsize",
    "traffic",
    "offeredtraffic",
    "peaktraffic",
    "trafficvolume",
    "volume",
    "rate",
    "flow",
];
const CAPACITY: [&str; 9] =
    ["capacity", "linkcapacity", "speed", "linkspeed", "portspeed", "linerate", "bandwidth", "linkbandwidth", "bw"];
/// What spreadsheets write above the side of a pivot table.
const PIVOT_LABELS: &str = "rowlabels zeilenbeschriftungen etiquettesdelignes etiquetasdefila rotulosdelinha \
    etichettediriga rijlabels radetiketter raekkemaerkater riviotsikot etykietywierszy popiskyradku названиястрок 行标签";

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
    /// The positions of fibres in their table.
    RouteIndices,
    /// One site or fibre of a route that has a column for each.
    RouteStep,
    /// The same for a backup route.
    BackupStep,
    /// The link that a row is one hop of.
    HopOf,
    /// The hop's place in its route.
    HopOrder,
    /// Whether a row is the working path of its link, or a backup.
    PathRole,
    /// The link that it is a path of.
    PathOf,
    /// One site of a row that lists a ring, whose last site is joined to its first.
    RingSite,
    /// The same where it is not.
    ChainSite,
    /// The route from the second end back to the first.
    ReturnRoute,
    /// A further route of a logical link: of either kind, of fibres, or of sites.
    Backup,
    BackupFibres,
    BackupSites,
    /// Yes or no.
    Restorable,
    /// The kind of recovery, in a word such as "1+1", or else a backup route.
    Protection,
    Bundle,
    MinLinks,
    Fibres,
    Nodes,
    Site,
    City,
    Router,
    Group,
    Type,
    /// Whether a link or a site is in service.
    Status(Polarity),
    /// The unit of another column, whose quantity the header may name.
    UnitOf(Option<Quantity>),
    /// What a demand asks for.
    Traffic,
    /// When it asks for that, in a series.
    Time,
    /// What a link can carry.
    Capacity,
    /// What a link may carry, where that is less than the speed of its ports.
    Committed,
    /// How many times a row has its capacity or its rate.
    Count,
    /// The unit of each capacity or rate.
    RateUnit,
    /// Which way a demand goes, as an arrow or a word.
    Direction,
    /// The same as yes or no.
    BothWays,
    /// The names down the side of a pivot table.
    PivotLabels,
    /// A link's IGP metric.
    Metric,
    /// A link's capacity and metric from its second end to its first.
    ReturnCapacity,
    ReturnMetric,
    /// A link's measured delay: one way, or there and back.
    LinkDelay,
    LinkRoundTrip,
    /// Whether the IGP sends no transit traffic through a router.
    Overload,
    /// A line card or a chassis: at no stated end of a link, at its first, or at its second.
    Card,
    CardA,
    CardB,
    /// Members of a risk group.
    LogicalLinks,
    /// A demand's class, as a number from 0 to 7 or a word.
    Priority,
    /// The same where a number is a code point from 0 to 63.
    Dscp,
    MaxLoss,
    OtherSources,
    OtherTargets,
    /// Whether a pinned demand falls back to the IGP.
    Fallback,
    /// What a demand pays for one period, and the tiers of what it is paid back.
    Fee,
    Credits,
    /// The most that a demand may be delayed.
    Delay,
    /// The same there and back.
    RoundTrip,
    /// Coordinates that may be pixels.
    X,
    Y,
    /// Whether a node of the Topology Zoo only joins lines.
    Junction,
    /// The kind of each row in the CSV that we write.
    Record,
    Figure(Measure),
}

/// What "yes" says in a column of statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// As under "In service".
    YesIsLive,
    /// As under "Planned".
    YesIsOut,
    /// As under "Status".
    Neither,
}

/// The meaning of a name, whatever its language, case, spacing and punctuation. Only whole names match:
/// "availability target" and "unavailability" are not "availability".
pub fn meaning(name: &str) -> Option<Meaning> {
    if name.len() > MAX_HEADER_BYTES {
        return None;
    }
    english_meaning(&squeezed(name))
        .or_else(|| translations(name).iter().find_map(|name| english_meaning(name)))
        .or_else(|| is_among(&words(name).concat(), PIVOT_LABELS).then_some(Meaning::PivotLabels))
}

fn english_meaning(name: &str) -> Option<Meaning> {
    text_meaning(name)
        .or_else(|| recovery(name))
        .or_else(|| group(name))
        .or_else(|| End::named(name).map(End::meaning))
        .or_else(|| measure(name).map(Meaning::Figure))
        .or_else(|| unit_of(name))
}

/// The letters and digits of a header, in lower case; none for a text too long to be one.
pub fn squeezed(header: &str) -> String {
    if header.len() > MAX_HEADER_BYTES {
        return String::new();
    }
    // A sign could turn the meaning round, as in "1 - availability", but its digit keeps that from matching.
    let kept = |letter: &char| letter.is_alphanumeric() || matches!(letter, '%' | '‰' | '‱');
    let name: String = if header.is_ascii() {
        header.chars().filter(kept).map(|letter| letter.to_ascii_lowercase()).collect()
    } else {
        header.nfkc().filter(kept).flat_map(char::to_lowercase).collect()
    };
    if name.contains("fiber") { name.replace("fiber", "fibre") } else { name }
}

/// Whether a column that is not read may hold something that the answer depends on.
pub fn may_matter(header: &str) -> bool {
    let stems = [
        "length",
        "distance",
        "avail",
        "reliab",
        "uptime",
        "downtime",
        "outage",
        "fail",
        "prob",
        "mtbf",
        "mttf",
        "mttr",
        "repair",
        "risk",
        "srlg",
        "srg",
        "conduit",
        "trench",
        "shared",
        "status",
        "planned",
        "inservice",
        "backup",
        "protect",
        "restor",
        "recover",
        "bundle",
        "minlinks",
        "returnroute",
        "returnpath",
        "reverseroute",
        "reversepath",
        "redundan",
        "parallel",
        "commission",
        "retire",
        "readyforservice",
        "golive",
        "miseenservice",
        "puestaenservicio",
        "cutsper",
        "cutrate",
        "overload",
    ];
    let name = english_words(header).concat();
    let has_abbreviation = header
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| ["sla", "rfs", "fit", "cuts", "len", "decom"].contains(&&*word.to_lowercase()));
    let is_suspect = has_abbreviation
        || recovery(&name).is_some()
        || stems.iter().any(|stem| name.contains(stem))
        || name.replace("product", "").contains("duct");
    is_suspect && header.len() <= MAX_HEADER_BYTES
}

/// Whether a header of risk groups can mean nothing else, as "risk", "duct" and "group" can.
pub fn surely_names_groups(header: &str) -> bool {
    let name = squeezed(header);
    ["srlg", "srg", "riskgroup", "sharedrisk"].iter().any(|stem| name.contains(stem))
}

fn text_meaning(name: &str) -> Option<Meaning> {
    Some(match name {
        "id" | "identifier" | "edgeid" | "spanid" | "circuit" | "circuitid" | "circuitref" | "cctid" | "cctref"
        | "logicallink" => Meaning::Id,
        "name" | "label" | "linkname" | "fibrename" | "nodename" | "sitename" => Meaning::Label,
        "route" | "path" | "routing" | "physicalroute" | "physicalrouting" | "physicalpath" | "fibreroute"
        | "fibrepath" => Meaning::Route,
        "routefibres" | "fibresused" => Meaning::RouteFibres,
        "routesites" | "routenodes" | "via" => Meaning::RouteSites,
        "fibre" | "fibres" | "fibreid" | "fibreids" | "link" | "links" | "linkid" | "linkids" | "span" | "spans"
        | "member" | "members" | "affectedlinks" | "affectedfibres" => Meaning::Fibres,
        "node" | "nodes" | "nodeid" | "nodeids" => Meaning::Nodes,
        "site" | "sites" | "siteid" | "pop" => Meaning::Site,
        "city" | "location" => Meaning::City,
        "router" | "routers" | "routerid" | "routername" | "logicalnode" => Meaning::Router,
        "overload" | "overloaded" | "overloadbit" | "isisoverload" | "isisoverloadbit" | "olbit" => Meaning::Overload,
        "card" | "cardid" | "cardname" | "linecard" | "linecardid" | "chassis" | "chassisid" => Meaning::Card,
        "returnmetric" => Meaning::ReturnMetric,
        _ if is_rate(name, &["returncapacity"]) => Meaning::ReturnCapacity,
        "group" | "groupid" => Meaning::Group,
        "status"
        | "state"
        | "linkstatus"
        | "linkstate"
        | "fibrestatus"
        | "circuitstatus"
        | "cablestatus"
        | "spanstatus"
        | "sitestatus"
        | "nodestatus"
        | "servicestatus"
        | "servicestate"
        | "buildstatus"
        | "operstatus"
        | "operstate"
        | "operationalstatus"
        | "operationalstate"
        | "adminstatus"
        | "adminstate"
        | "portstatus"
        | "portstate"
        | "interfacestatus"
        | "interfacestate"
        | "administrativestate"
        | "lifecycle"
        | "lifecyclestatus"
        | "lifecyclestate"
        | "phase"
        | "stage" => Meaning::Status(Polarity::Neither),
        "active" | "isactive" | "inservice" | "enabled" | "live" | "operational" | "isup" | "built" | "existing"
        | "lit" | "inuse" => Meaning::Status(Polarity::YesIsLive),
        "planned" | "isplanned" | "proposed" | "decommissioned" | "retired" | "outofservice" | "disabled"
        | "inactive" | "deleted" | "isdeleted" | "removed" => Meaning::Status(Polarity::YesIsOut),
        "type" => Meaning::Type,
        "crosscutrecord" => Meaning::Record,
        "metric" | "linkmetric" | "igpmetric" | "igpcost" | "igpweight" | "ospfcost" | "ospfmetric" | "ospfweight"
        | "isismetric" | "isiscost" => Meaning::Metric,
        "maxdelay" | "maxdelayms" | "maxlatency" | "maxlatencyms" | "delaylimit" | "delaylimitms" => Meaning::Delay,
        _ if is_rate(name, &CAPACITY) => Meaning::Capacity,
        _ if is_rate(name, &TRAFFIC) => Meaning::Traffic,
        _ => return None,
    })
}

/// A table can have several columns of backup routes: "Backup route 1", "Protection path 2".
fn recovery(name: &str) -> Option<Meaning> {
    let after = |words: &[&str]| kind_of_route_after(words, name);
    if let Some(kind) = after(&["backup", "protection", "protect", "protecting", "secondary", "standby", "spare"]) {
        return Some(match kind {
            Meaning::RouteFibres => Meaning::BackupFibres,
            Meaning::RouteSites => Meaning::BackupSites,
            _ => Meaning::Backup,
        });
    }
    let named = match name {
        "fibrepathindex" | "fibreindex" | "fibreindices" | "fibreindexes" | "routeindices" => Meaning::RouteIndices,
        "restorable" | "isrestorable" | "restoration" | "restorationenabled" => Meaning::Restorable,
        "protection" | "protectiontype" | "protectionscheme" | "protected" | "isprotected" | "recovery"
        | "recoverytype" | "backup" => Meaning::Protection,
        "bundle" | "bundleid" | "bundlename" | "lag" | "lagid" | "lagname" | "portchannel" | "linkbundle" => {
            Meaning::Bundle
        }
        "minlinks" | "minimumlinks" | "minmembers" | "minactivelinks" | "lagminlinks" => Meaning::MinLinks,
        _ if after(&["return", "reverse"]).is_some() => Meaning::ReturnRoute,
        _ => return after(&["working", "primary", "main"]),
    };
    Some(named)
}

/// What a route lists, if `name` is one of `words`, then a noun for a route, and perhaps a number.
fn kind_of_route_after(words: &[&str], name: &str) -> Option<Meaning> {
    let name = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    words.iter().find_map(|word| match name.strip_prefix(word)? {
        "route" | "routes" | "path" | "paths" | "routing" => Some(Meaning::Route),
        "fibres" | "routefibres" | "fibrepath" | "fibreroute" => Some(Meaning::RouteFibres),
        "sites" | "nodes" | "via" | "routesites" => Some(Meaning::RouteSites),
        _ => None,
    })
}

/// Whether `name` is one of `words`, with or without the unit of a rate after it.
fn is_rate(name: &str, words: &[&str]) -> bool {
    let units = ["mbps", "gbps", "tbps", "mbs", "gbs", "tbs", "mbits", "gbits", "tbits", "kbps", "kbs", "kbits", "bps"];
    let word = units.iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(name);
    words.contains(&word.strip_suffix("in").unwrap_or(word)) && !name.is_empty()
}

/// A table can have several columns of risk groups: "SRLG 1", "srlg_b", "Duct ID".
fn group(name: &str) -> Option<Meaning> {
    let nouns = [
        "riskgroup",
        "sharedriskgroup",
        "sharedrisklinkgroup",
        "sharedrisk",
        "risk",
        "srlg",
        "srg",
        "duct",
        "conduit",
        "trench",
    ];
    let endings =
        ["", "s", "id", "ids", "no", "name", "names", "number", "value", "values", "list", "a", "b", "c", "d"];
    let name = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_group = nouns.iter().filter_map(|noun| name.strip_prefix(noun)).any(|ending| endings.contains(&ending));
    is_group.then_some(Meaning::Group)
}

/// "Unit", "length_unit" or "MTBF UoM".
fn unit_of(name: &str) -> Option<Meaning> {
    let words = ["unitofmeasure", "units", "unit", "uom"];
    let owner = words.iter().find_map(|word| name.strip_suffix(word)).or_else(|| name.strip_prefix("unitof"))?;
    match owner {
        "" | "time" => Some(Meaning::UnitOf(None)),
        owner => Some(Meaning::UnitOf(Some(measure(owner)?.quantity))),
    }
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
