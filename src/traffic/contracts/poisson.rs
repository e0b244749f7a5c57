//! The Poisson distribution, with all its digits far out in the tails.

/// Smaller chances are taken as 0, since arithmetic on numbers near the least that a double holds is slow.
const NEGLIGIBLE: f64 = 1e-100;
/// More than [`most_events`] come with less than this chance.
pub const BEYOND_MOST: f64 = 1e-30;

/// Twelve standard deviations above the mean, and forty events more for the skew.
pub fn most_events(mean: f64) -> f64 {
    (mean + 12.0 * mean.sqrt() + 40.0).ceil()
}

/// The chances of 0, 1 and so on up to `most` events.
pub fn chances(mean: f64, most: usize) -> Vec<f64> {
    let mut chances = Vec::with_capacity(most + 1);
    let mut ln_chance = -mean;
    for count in 0..=most {
        let chance = ln_chance.exp();
        chances.push(if chance < NEGLIGIBLE { 0.0 } else { chance });
        ln_chance += (mean / (count + 1) as f64).ln();
    }
    chances
}

/// No less than the chance of `count` events or more, and equal to it but for [`BEYOND_MOST`].
pub fn at_least(mean: f64, count: f64) -> f64 {
    let most = most_events(mean);
    if count > most {
        return BEYOND_MOST;
    }
    (chances(mean, most as usize)[count as usize..].iter().sum::<f64>() + BEYOND_MOST).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_keeps_its_digits_and_what_is_left_out_is_as_small_as_claimed() {
        assert!((at_least(1e-8, 2.0) / 5e-17 - 1.0).abs() < 1e-7);
        assert!((at_least(3.0, 2.0) - (1.0 - 4.0 * (-3.0_f64).exp())).abs() < 1e-14);
        for mean in [1e-3, 1.0, 30.0, 1000.0, 200_000.0] {
            let most = most_events(mean) as usize;
            assert!(chances(mean, 2 * most)[most + 1..].iter().sum::<f64>() < BEYOND_MOST, "{mean}");
        }
    }
}
