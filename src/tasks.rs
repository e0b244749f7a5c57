//! The list of tasks that can be sent to other workers, and how [`Work`] is written for that.

use std::any::Any;

use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::design::{PlainTrials, RootedTrials, WalkTrials};
use crate::engine::cover_sampling::CoverSamples;
use crate::engine::enumerate::AllStates;
use crate::engine::subsets::{AllSubsets, RandomSubsets};
use crate::engine::{Task, Work};
use crate::traffic::{ListedStates, Stories, TrafficSamples};
use crate::vlb::MeshSamples;

macro_rules! tasks {
    ($($task:ident),*) => {
        #[derive(Serialize)]
        enum Sent<'a> {
            $($task(&'a $task)),*
        }

        #[derive(Deserialize)]
        enum Received {
            $($task($task)),*
        }

        impl Serialize for Work {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let any: &dyn Any = &*self.0;
                $(if let Some(task) = any.downcast_ref::<$task>() {
                    return Sent::$task(task).serialize(serializer);
                })*
                Err(S::Error::custom("this task is not listed"))
            }
        }

        impl<'de> Deserialize<'de> for Work {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Ok(match Received::deserialize(deserializer)? {
                    $(Received::$task(task) => task.into_work()),*
                })
            }
        }
    };
}

tasks!(
    AllStates,
    AllSubsets,
    RandomSubsets,
    CoverSamples,
    PlainTrials,
    RootedTrials,
    WalkTrials,
    MeshSamples,
    TrafficSamples,
    ListedStates,
    Stories
);
