//! One route of a logical link, working or backup: the thing that planning moves.

use crate::network::{BackupRoute, FibreId, LinkId, Route};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lightpath {
    /// Routers.
    pub a: usize,
    pub b: usize,
    pub role: Role,
    /// The fibres that it needs: its route, and then any more that it takes on the way back.
    pub route: Route,
    /// Those that it is on now, if it is in service.
    pub original: Option<Route>,
    pub is_pinned: bool,
    /// How it was given, if its two directions differ. Any route that it moves to takes both.
    two_ways: Option<Box<BackupRoute>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Working(LinkId),
    Backup(LinkId),
    /// The one route of a link that is being added.
    NewLink,
}

impl Lightpath {
    /// That of a new link.
    pub fn new(a: usize, b: usize, route: Route) -> Self {
        Self { a, b, role: Role::NewLink, route, original: None, is_pinned: false, two_ways: None }
    }

    /// One that is in service on these fibres.
    pub(super) fn given((a, b): (usize, usize), role: Role, there: &[FibreId], back: &[FibreId]) -> Self {
        let route = both_ways(there, back);
        let two_ways =
            (!back.is_empty()).then(|| Box::new(BackupRoute { fibres: there.into(), return_fibres: back.into() }));
        Self { role, original: Some(route.clone()), two_ways, ..Self::new(a, b, route) }
    }

    /// The link of the network that it belongs to.
    pub fn link(&self) -> Option<LinkId> {
        match self.role {
            Role::Working(link) | Role::Backup(link) => Some(link),
            Role::NewLink => None,
        }
    }

    pub fn has_moved(&self) -> bool {
        self.original.as_ref().is_some_and(|original| *original != self.route)
    }

    /// Its two directions, if it is on `fibres`.
    pub fn directions(&self, fibres: &[FibreId]) -> BackupRoute {
        match &self.two_ways {
            Some(given) if both_ways(&given.fibres, &given.return_fibres) == fibres => (**given).clone(),
            _ => BackupRoute::over(fibres.into()),
        }
    }
}

fn both_ways(there: &[FibreId], back: &[FibreId]) -> Route {
    let mut fibres = there.to_vec();
    if !back.is_empty() {
        let taken: std::collections::HashSet<&FibreId> = there.iter().collect();
        fibres.extend(back.iter().filter(|fibre| !taken.contains(fibre)));
    }
    fibres
}
