//! What a survey knows of how each demand fares on an overloaded arc.

use crate::model::Demand;
use crate::traffic::model::Model;
use crate::traffic::served::Grade;

/// A demand's [`Grade`], by its priority. Classes are numbered anew when a slice brings a new priority, and priorities
/// are not.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Terms {
    pub priority: u32,
    max_loss: f64,
}

/// One class on one arc. It is overloaded by the load of that class and the higher ones, which congests only that class.
#[derive(Clone, Copy)]
pub struct Queue {
    pub arc: usize,
    pub priority: u32,
}

impl Terms {
    /// Those of a demand that has been removed. No queue has its priority.
    pub(super) const IN_NO_QUEUE: Self = Self { priority: u32::MAX, max_loss: 0.0 };

    pub fn of(demand: &Demand) -> Self {
        Self { priority: demand.priority, max_loss: demand.max_loss }
    }

    /// For one of the model's own demands.
    pub(super) fn of_grade(model: &Model, grade: Grade) -> Self {
        Self { priority: model.priorities[grade.class], max_loss: grade.max_loss }
    }

    /// If so, an overload that it crosses may or may not leave it unserved.
    #[inline]
    pub fn allows_loss(self) -> bool {
        self.grade().allows_loss()
    }

    #[inline]
    pub fn is_exceeded_by(self, loss: f64) -> bool {
        self.grade().is_exceeded_by(loss)
    }

    /// It cannot if it may lose all its traffic.
    #[inline]
    pub fn can_be_congested(self) -> bool {
        self.is_exceeded_by(1.0)
    }

    /// Whether only measuring its loss can tell if an overload that it crosses leaves it unserved.
    #[inline]
    pub fn needs_measuring(self) -> bool {
        self.allows_loss() && self.can_be_congested()
    }

    /// The rules on loss do not look at the class.
    #[inline]
    fn grade(self) -> Grade {
        Grade { class: 0, max_loss: self.max_loss }
    }
}
