//! Finds the backup routes that are not really diverse, and what that costs.

use super::Judge;
use super::offers::{Backups, Offer};
use crate::engine::Control;
use crate::engine::reduce::Chance;
use crate::error::{Result, in_time};
use crate::network::{LinkId, Risk, Route};
use crate::reliability::{Effort, Estimate};
use crate::routing::{Layout, Role};

/// A protected link that one failure can still take down.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The link.
    pub link: LinkId,
    /// What takes down all its routes, besides its two ends.
    pub shared: Vec<Risk>,
    /// The probability that any of those is down.
    pub shared_unavailability: f64,
    /// A route that shares less, to take the place of its last backup, if one was found.
    pub better_backup: Option<Route>,
    /// The working route to go with that, if it has to move.
    pub better_route: Option<Route>,
    /// How much lower the network's unreliability would be with them.
    pub saving: Option<Estimate>,
}

/// The findings, and whether there was time to look for a remedy for each. `before` is the network's unreliability.
pub(super) fn audit(
    backups: &Backups,
    before: Estimate,
    judge: &Judge,
    control: &Control,
) -> Result<(Vec<Finding>, bool)> {
    let (layout, diversity) = (backups.start, backups.diversity);
    let mut routes = vec![Vec::new(); layout.network.links().len()];
    for path in &layout.paths {
        path.link().iter().for_each(|link| routes[link.0].push(&path.route));
    }
    let mut found = Vec::new();
    for (link, routes) in routes.iter().enumerate().filter(|(_, routes)| routes.len() > 1) {
        let shared = diversity.shared(layout.ends(link), routes);
        let finding = Finding {
            link: LinkId(link),
            shared: shared.iter().map(|&risk| diversity.risk(risk)).collect(),
            shared_unavailability: Chance::of_any(shared.iter().map(|&risk| diversity.probability(risk))).down,
            better_backup: None,
            better_route: None,
            saving: None,
        };
        if !shared.is_empty() {
            found.push((finding, diversity.weigh(&shared)));
        }
    }
    found.sort_by_key(|(_, weight)| std::cmp::Reverse(*weight));
    let finished = in_time(found.iter_mut().try_for_each(|(finding, weight)| {
        let others = without_last_backup(layout, finding.link);
        let backups = Backups { start: &others, diversity };
        let Some(candidate) = backups.candidate(finding.link, control)? else { return Ok(()) };
        let is_better = |offer: &Offer| diversity.weigh(&backups.shared_by(offer)) < *weight && offer.fits(&others);
        let Some(offer) = candidate.pair.into_iter().chain([candidate.in_place]).find(is_better) else { return Ok(()) };
        let mended = backups.with(std::slice::from_ref(&offer)).to_network();
        finding.saving = Some(before.less(judge.unreliability(&mended, Some(Effort::CAREFUL))?));
        (finding.better_backup, finding.better_route) = (Some(offer.backup), offer.working);
        Ok(())
    }))?;
    Ok((found.into_iter().map(|(finding, _)| finding).collect(), finished))
}

fn without_last_backup<'a>(layout: &Layout<'a>, link: LinkId) -> Layout<'a> {
    let mut others = layout.clone();
    if let Some(last) = layout.paths.iter().rposition(|path| path.role == Role::Backup(link)) {
        others.remove(last);
    }
    others
}
