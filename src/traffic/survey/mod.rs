//! The traffic routed once in a fixed set of states, and kept.
//!
//! Routing depends on neither capacities nor rates. So what other capacities, more traffic or a further demand would do
//! can be read from a survey without routing again. Each kind keeps what its questions need of the loads:
//!
//! | Kind | Keeps | Tells |
//! |---|---|---|
//! | [`LoadSurvey`] | the loads | what capacity each state needs, and what an upgrade saves |
//! | [`GrowthSurvey`] | the factor that fills each arc | which overloads more traffic brings about |
//! | [`Occupancy`] | the room left | what further demands would do |
//!
//! Each class has its own loads, and so its own overloads. Whether a demand that may lose some traffic is served rests on
//! all the arcs that it crosses together. Admission measures that from the rooms, and the others ask a [`Rejudger`].
//!
//! Questions and answers are in states, arcs and demands. That the states are kept in batches, one to a lane, is known only
//! within this folder.

mod addition;
mod batch;
mod crossing;
mod downtime;
mod entrant;
mod footprint;
mod gains;
mod growth;
mod harm;
mod loads;
mod loss;
mod occupancy;
mod rejudging;
mod removal;
mod room;
mod routed;
mod selection;
mod shift;
mod shortage;
mod terms;

pub use addition::{Addition, UnservedState};
pub use crossing::{Tracer, WithLossLimits};
pub use growth::GrowthSurvey;
pub use harm::{Congestion, Overload};
pub use loads::{LoadSurvey, Need};
pub use occupancy::{Change, Occupancy};
pub use rejudging::{Rejudged, Rejudger};
pub use routed::{Extent, Survey, effort};
pub use selection::{Rarity, Selection, Tally};
pub use shift::Shift;
pub use shortage::{Regard, Shortages, WhileDown};
pub use terms::Terms;
