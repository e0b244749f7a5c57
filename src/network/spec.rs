//! A network as its author wrote it: by name, and not yet checked.

use super::FailureData;

/// The contents of a network file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NetworkSpec {
    /// A label for people.
    pub name: String,
    /// The physical nodes.
    pub sites: Vec<Site>,
    /// The physical links.
    pub fibres: Vec<FibreSpec>,
    /// Fibres and sites that fail together.
    pub risk_groups: Vec<RiskGroupSpec>,
    /// The logical layer. Without one, each fibre is its own logical link.
    pub logical: Option<LogicalSpec>,
}

/// A physical node.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    /// Unique among sites.
    pub id: String,
    /// Degrees east.
    pub longitude: Option<f64>,
    /// Degrees north.
    pub latitude: Option<f64>,
    /// A site fails only if it has failure data.
    pub failure: FailureData,
}

/// A physical link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FibreSpec {
    /// Unique among fibres.
    pub id: String,
    /// The site at one end.
    pub a: String,
    /// The site at the other end.
    pub b: String,
    /// Its length.
    pub length_km: Option<f64>,
    /// How it fails.
    pub failure: FailureData,
}

/// A risk that takes down all its members at once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RiskGroupSpec {
    /// Unique among risk groups.
    pub id: String,
    /// Member fibres.
    pub fibres: Vec<String>,
    /// Member sites.
    pub sites: Vec<String>,
    /// How it fails.
    pub failure: FailureData,
}

/// The upper layer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LogicalSpec {
    /// Routers. One that a link names but this list lacks stands at the site of the same name.
    pub routers: Vec<RouterSpec>,
    /// Logical links.
    pub links: Vec<LinkSpec>,
}

/// A logical node.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RouterSpec {
    /// Unique among routers.
    pub id: String,
    /// Where it stands; empty for the site of the same name.
    pub site: String,
}

/// A logical link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinkSpec {
    /// Unique among logical links.
    pub id: String,
    /// The router at one end.
    pub a: String,
    /// The router at the other end.
    pub b: String,
    /// Fibres from `a` to `b`; empty until it is routed.
    pub route: Vec<String>,
}

impl Site {
    /// A site with a name and nothing else.
    pub fn named(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }
}

impl FibreSpec {
    /// A fibre with ends and nothing else.
    pub fn between(id: impl Into<String>, a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { id: id.into(), a: a.into(), b: b.into(), ..Self::default() }
    }
}

impl LinkSpec {
    /// A logical link with no route yet.
    pub fn between(id: impl Into<String>, a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { id: id.into(), a: a.into(), b: b.into(), route: Vec::new() }
    }
}
