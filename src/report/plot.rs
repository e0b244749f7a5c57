//! The frame that the plots over time share.

/// The edges of a plot, within its view box of 640 by 240. The labels stand outside them.
pub const LEFT: f64 = 70.0;
pub const RIGHT: f64 = 630.0;
pub const TOP: f64 = 10.0;
pub const BOTTOM: f64 = 210.0;
/// From a line down to the baseline of a label that is centred on it.
pub const LABEL_DROP: f64 = 4.0;
