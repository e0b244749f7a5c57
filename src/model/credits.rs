//! What a contract pays back, and for what.

/// The most tiers of one contract.
const MAX_TIERS: usize = 100;
/// The highest fee. Sums of millions of them stay far within a double.
const MAX_FEE: f64 = 1e18;
/// Past this, the mean of a lognormal repair time rests on repairs that are too rare to be real.
const MAX_REPAIR_SIGMA: f64 = 4.0;

/// A share of a period's fee is paid back if the availability in that period is below some level. Of the tiers that
/// apply, the largest is paid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CreditTier {
    /// The availability, from 0 to 1.
    pub below: f64,
    /// The share, from 0 to 1.
    pub share: f64,
}

impl CreditTier {
    /// The tier that pays back `share` below an availability.
    pub fn new(below: f64, share: f64) -> Self {
        Self { below, share }
    }

    /// Reads `0.999=0.1` or `99.9%=10%`. A comma is a decimal mark.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let number = |text: &str| {
            let text = text.trim().replace(',', ".");
            // Moving the point gives 99.9% as 0.999, which a division would miss by a rounding.
            text.strip_suffix('%').map_or(text.clone(), |percent| format!("{}e-2", percent.trim())).parse().ok()
        };
        let (below, share) = text.trim().trim_start_matches('<').split_once(['=', ':'])?;
        Some(Self { below: number(below)?, share: number(share)? })
    }

    /// The same for several, between bars or semicolons.
    pub(crate) fn parse_list(text: &str) -> Option<Vec<Self>> {
        text.split(['|', ';', '\n']).filter(|tier| !tier.trim().is_empty()).map(Self::parse).collect()
    }

    /// As [`Self::parse`] reads it.
    pub(crate) fn text(self) -> String {
        format!("{}={}", self.below, self.share)
    }
}

/// What is wrong with a contract's tiers, which may come in any order.
pub(crate) fn check_tiers(tiers: &[CreditTier]) -> Result<(), String> {
    if tiers.len() > MAX_TIERS {
        return Err(format!("{} tiers are more than the limit of {MAX_TIERS}", tiers.len()));
    }
    for tier in tiers {
        if !(tier.below > 0.0 && tier.below <= 1.0) {
            return Err(format!("tier {} has no availability above 0 and at most 1, such as 0.999", tier.text()));
        }
        if !(0.0..=1.0).contains(&tier.share) {
            return Err(format!("tier {} has no share from 0 to 1, as 0.1 is for 10%", tier.text()));
        }
    }
    for tier in tiers {
        if let Some(higher) = tiers.iter().find(|other| other.below >= tier.below && other.share > tier.share) {
            let which = if higher.below == tier.below { "the same" } else { "a lower" };
            return Err(format!("tier {} pays less than tier {} for {which} availability", tier.text(), higher.text()));
        }
    }
    Ok(())
}

pub(crate) fn check_fee(fee: f64) -> Result<(), String> {
    if (0.0..=MAX_FEE).contains(&fee) { Ok(()) } else { Err(format!("{fee} is not a fee from 0 to {MAX_FEE:e}")) }
}

pub(crate) fn check_repair_sigma(sigma: f64) -> Result<(), String> {
    if (0.0..=MAX_REPAIR_SIGMA).contains(&sigma) {
        Ok(())
    } else {
        Err(format!("{sigma} is not a sigma from 0 to {MAX_REPAIR_SIGMA}, such as 0.8"))
    }
}
