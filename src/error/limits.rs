//! Every stated limit, and how its refusal is worded. The figure itself is a constant beside the code that it guards.
//!
//! Each enum is one [`Cause`], which tells a caller what to make smaller.

use super::{Cause, Error};

/// A file is larger than is read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FileLimit {
    #[error("the file lists more than {most} demands, which is the limit")]
    Demands { most: usize },
    #[error("the file has {bytes} bytes; the limit is {most_mib} MiB")]
    Bytes { bytes: usize, most_mib: usize },
    #[error("the archive has more than {most} parts, which is the limit")]
    ArchiveParts { most: usize },
    #[error("the file is nested more than {most} deep, which is the limit")]
    Depth { most: usize },
    #[error("the file lists more than {most} {what}; a network has at most {most_in_network} nodes and as many links")]
    Records { what: String, most: usize, most_in_network: usize },
    #[error("the file holds more than {most} values, which is the limit")]
    Values { most: usize },
    #[error(
        "the map has more than {most} points, which is the limit: simplify its lines first, to within a few metres"
    )]
    Points { most: usize },
    #[error("a mapping has at most {most_mib} MiB")]
    MappingBytes { most_mib: usize },
    #[error("too many ends of lines are near each other: narrow --snap-m")]
    NearEnds,
    #[error("too many points of different files are near each other: narrow --snap-m")]
    NearPoints,
    #[error("the KMZ file unpacks to more than {most_mib} MiB, which is the limit")]
    KmzBytes { most_mib: usize },
    #[error("the file unpacks to more than {most_mib} MiB, which is the limit")]
    GzipBytes { most_mib: usize },
    #[error("the works have more than {most} windows, which is the limit: narrow --since and --until")]
    Windows { most: usize },
    #[error("the archive holds more than {most_gib} GiB, which is the limit")]
    ArchiveBytes { most_gib: u64 },
    #[error("the log has more than {most} tickets, which is the limit")]
    Tickets { most: usize },
    #[error("at most {most} files are read as one network")]
    Maps { most: usize },
    #[error("the slices have more than {most} connections in all")]
    AllConnections { most: usize },
    #[error("there are {count} slices; the limit is {most}")]
    Slices { count: usize, most: usize },
    #[error("the slice has more than {most} connections")]
    Connections { most: usize },
    #[error("nodes and links have at most {most} kinds of attribute")]
    KindsOfAttribute { most: usize },
    #[error("a file or a sheet holds at most {most} tables")]
    Tables { most: usize },
    #[error("the workbook has {count} sheets; the limit is {most}")]
    Sheets { count: usize, most: usize },
    #[error("the workbook spans more than {most} cells, which is the limit")]
    Cells { most: usize },
    #[error("the workbook unpacks to more than {most_mib} MiB, which is the limit")]
    WorkbookBytes { most_mib: usize },
    #[error("the workbook has more than {most} styles, which is the limit")]
    Styles { most: usize },
    #[error("line {line}: an element has at most {most} attributes")]
    XmlAttributes { line: usize, most: usize },
}

/// A network, or its traffic, is larger than the question takes.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NetworkLimit {
    #[error("the network has {count} {what}; the limit is {most}")]
    Items { what: &'static str, count: usize, most: usize },
    #[error("the routes cross more than {most} risks in all")]
    Exposures { most: usize },
    #[error("the network has too many risks and routes to try each risk alone")]
    SingleFailures,
    #[error("bundle {bundle} has too many different routes: enough of its links can be up in at most {most} ways")]
    WaysOfBundle { bundle: String, most: usize },
    #[error(
        "{count} restorable links that end outside the terminals are too many for a fibre plant of this size: ask \
         about all routers"
    )]
    RestorableLinks { count: usize },
    #[error("the network has {fibres} fibres; the correlation model takes {most}")]
    CorrelatedFibres { fibres: usize, most: usize },
    #[error("the graph has {nodes} nodes; the limit is {most}")]
    GraphNodes { nodes: usize, most: usize },
    #[error(
        "a polynomial has at most {most_fibres} fibres and {most_coefficients} coefficients: use `analyze` or \
         `cuts`"
    )]
    PolynomialTerms { most_fibres: usize, most_coefficients: usize },
    #[error("the worst pair is sought among at most {most} logical nodes")]
    RoutersForWorstPair { most: usize },
    #[error("a mesh has at most {most} nodes, not {nodes}")]
    MeshNodes { nodes: usize, most: usize },
    #[error("{routers} routers make {pairs} pairs; the limit is {most} demands")]
    AllPairs { routers: usize, pairs: usize, most: usize },
    #[error("the customers times the gateways are more than {most}")]
    CustomersTimesGateways { most: usize },
    #[error("the traffic has {destinations} destinations on {links} links: the limit on their product is {most}")]
    DestinationsTimesLinks { destinations: usize, links: usize, most: usize },
    #[error("the traffic has too many destinations for traffic engineering")]
    DestinationsToEngineer,
    #[error("the metrics along a path could add up to {limit} or more: use smaller ones")]
    PathMetric { limit: u32 },
}

/// A request, or one of its fields, asks for more than is given.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RequestLimit {
    #[error("nodes is at most {most}")]
    NodesOfFamily { most: usize },
    #[error("{nodes} nodes of degree {degree} need more than the limit of {most} links")]
    LinksOfFamily { nodes: usize, degree: usize, most: usize },
    #[error("nodes is at most {most} in a design")]
    NodesOfDesign { most: usize },
    #[error("runners_up is at most {most}")]
    RunnersUp { most: usize },
    #[error("probabilities has at most {most} entries")]
    StressPoints { most: usize },
    #[error("there are {count} events; the limit is {most}")]
    Events { count: usize, most: usize },
    #[error("at most {most} pairs of routers are tried: name fewer allowed pairs")]
    PairsOfRouters { most: usize },
    #[error("at most {most} links are added in one call")]
    NewLinks { most: usize },
    #[error("at most {most} candidates are looked at: list fewer, or take nearer sites")]
    Candidates { most: usize },
    #[error("max_size is at most {most}: use `polynomial` for all sizes")]
    CutSize { most: usize },
    #[error("at most {most} cuts are listed")]
    LikelyCuts { most: usize },
    #[error("{field} has {count} entries; the limit is {most}")]
    Entries { field: String, count: usize, most: usize },
    #[error("too many windows are open at once: narrow --since and --until")]
    Overlaps,
    #[error("at most {most} trees are evaluated in one call")]
    Trees { most: usize },
    #[error("a batch has at most {most} slices, with ids of at most {most_id_bytes} bytes")]
    Batch { most: usize, most_id_bytes: usize },
    #[error("{count} connections are too many: the limits are {most} in a slice, and {most_demands} in the traffic")]
    Connections { count: usize, most: usize, most_demands: usize },
    #[error("the request has {bytes} bytes, and this server takes at most {most}")]
    Bytes { bytes: usize, most: usize },
    #[error("the request unpacks to more than the {most} bytes that this server takes")]
    UnpackedBytes { most: usize },
}

/// A method would take too long, or has given up. Another method may do.
#[derive(Debug, thiserror::Error)]
pub(crate) enum WorkLimit {
    #[error("the network is too wide for the exact sweep")]
    SweepWidth,
    #[error("the graph is too wide for an exact answer")]
    SweepGivenUp,
    #[error("{count} distinct risks are too many to enumerate (the limit is {most})")]
    RisksToEnumerate { count: usize, most: usize },
    #[error("enumerating 2^{risks} states is past the limit of 2^{most}")]
    StatesToEnumerate { risks: usize, most: usize },
    #[error("there are too many states")]
    States,
    #[error("there are more than {most} minimal cuts that small")]
    MinimalCuts { most: usize },
    #[error("there are too many minimal cuts that small")]
    CutsOfRisks,
    #[error("the search for small cuts is past its work limit")]
    CutSearch,
    #[error("counting the cuts is past its work limit")]
    CountOfSupersets,
    #[error(
        "counting the cuts up to size {max_size} exactly is too much work: ask for a smaller size, or use \
         `polynomial` for estimates"
    )]
    CountOfCuts { max_size: usize },
    #[error("the Steiner search is past its limit")]
    SteinerSearch,
    #[error("the mixed methods count fibres alone: use method `auto` or `absolute`")]
    MixedWithSites,
    #[error("this method would take about {minutes:.1e} minutes of one core, and the limit is {most}: use {instead}")]
    Minutes { minutes: f64, most: f64, instead: String },
    #[error("weighing {sets:.1e} failure sets is past the limit of {most:e}")]
    FailureSets { sets: f64, most: f64 },
    #[error("cuts of up to {max_size} fibres are too many to rank")]
    CutsToRank { max_size: usize },
    #[error("a programme takes at most {most} links times fibres: use method `auto`")]
    ArcsOfProgramme { most: usize },
    #[error("the programme has more than {most} coefficients: use method `auto`")]
    TermsOfProgramme { most: usize },
    #[error("the graph is too large and dense to find its node connectivity")]
    NodeConnectivity,
    #[error("the graph is too large and dense to count its spanning trees")]
    SpanningTrees,
    #[error("the fibre plant is too wide for a link's own unavailability to be exact")]
    OwnUnavailability,
    #[error("level {level} has too many terms to sum one by one")]
    TermsOfLevel { level: usize },
    #[error(
        "up to {failures} failures of {risks} distinct risks make {states:.1e} states, and the limit for this \
         network is {most:.1e}: tolerate fewer, or size for a target"
    )]
    ToleratedStates { failures: usize, risks: usize, states: f64, most: f64 },
    #[error(
        "the risks would fail about {expected:.1e} times in one period, and the limit is {most}: take a shorter period, or \
         check the repair times and the unavailabilities"
    )]
    FailuresInAPeriod { expected: f64, most: f64 },
    #[error("fibres run near each other more than {most} times: narrow --within-m, or raise --min-km")]
    NearRuns { most: usize },
    #[error("too many fibres join and leave the same trenches: narrow --within-m")]
    SharedTrenches,
    #[error("the sets that one disk can hit have more than {most} members: take a smaller radius")]
    SetsOfOneDisk { most: usize },
    #[error("the sets that a disaster can hit have more than {most} members: take a smaller radius")]
    SetsOfDisasters { most: usize },
    #[error("on a network this large, a uniform rate needs a radius of about {least_km} km or more")]
    SmallRadius { least_km: String },
}

/// The whole memory budget would not hold it.
#[derive(Debug, thiserror::Error)]
pub(crate) enum MemoryLimit {
    #[error("the work needs more than the memory budget of {budget_mib} MiB")]
    Work { budget_mib: usize },
    #[error("reading the file needs more than the memory budget of {budget_mib} MiB")]
    Reading { budget_mib: usize },
    #[error("the {what} needs more than the memory budget of {budget_mib} MiB")]
    Message { what: &'static str, budget_mib: usize },
}

/// The answer would be larger than can be given back.
#[derive(Debug, thiserror::Error)]
pub(crate) enum AnswerLimit {
    #[error("a job's answer has at most {most_mib} MiB: ask for less")]
    OfJob { most_mib: usize },
    #[error("the answer is larger than the 4 GiB of a gRPC message: ask for less")]
    OfCall,
    #[error("the events hit more than {most} fibres and sites in all")]
    HitByEvents { most: usize },
    #[error("disasters of this radius make more risk groups, or members, than a network may have")]
    GroupsOfDisasters,
    #[error("a link would need a capacity of more than {most:e}")]
    Capacity { most: f64 },
    #[error("with its {0} demands the file would be too large to read back: keep them in a table of their own")]
    FileOfDemands(usize),
    #[error("with its {0} points the file would be too large to read back: GeoJSON and CSV take half the room of JSON")]
    FileOfPoints(usize),
}

macro_rules! causes {
    ($($limit:ident => $cause:ident),*) => {$(
        impl From<$limit> for Error {
            fn from(limit: $limit) -> Self {
                Self::too_large(Cause::$cause, limit)
            }
        }
    )*};
}

causes! {
    FileLimit => FileTooLarge,
    NetworkLimit => NetworkTooLarge,
    RequestLimit => RequestTooLarge,
    WorkLimit => TooMuchWork,
    MemoryLimit => OverMemoryBudget,
    AnswerLimit => AnswerTooLarge
}
