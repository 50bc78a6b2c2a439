//! What joints tie and what supports hold, on a beam with further unknowns or with a section angle of its own.
//!
//! These are quantities of `Continuity`, and need not be unknowns: a clamp holds θ − γ. Each such quantity takes the place of one
//! unknown on its side of the joint.

use crate::problem::{InputSet, Value};

/// What the elimination does with a local unknown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is solved for with this element.
    Free,
    /// Its step is given.
    Held,
    /// The element on the left has it too.
    Shared,
    /// Its step is that of the element on the left, and a given one more.
    Tied,
}

/// A quantity that is held or tied on one side of a joint.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Condition {
    pub quantity: usize,
    /// The local unknown whose place it takes.
    pub local: usize,
    /// What it is held at, from its value in the initial shape. With none it is tied.
    pub held: Option<Value>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct JointSide {
    pub element: usize,
    /// Its first local unknown: `LEFT` or `RIGHT`.
    pub first: usize,
    /// The local unknown of each coordinate.
    pub coordinates: Vec<usize>,
    /// The coordinates come first.
    pub conditions: Vec<Condition>,
    /// For each of the model's `JointFunction`s, what it reads here.
    pub arguments: Vec<Vec<Value>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ties {
    /// In the order of `Mesh::joints`.
    pub sides: Vec<JointSide>,
    /// For each span, which quantities its terms keep continuous.
    pub continuous: Vec<Vec<bool>>,
    /// For each span, the further fields that no term holds there. They stay zero.
    pub idle: Vec<Vec<bool>>,
    /// For each element, that of each local unknown.
    pub roles: Vec<Vec<Role>>,
    /// For each span, how many local unknowns of each further unknown are solved for there.
    pub free_in_spans: Vec<Vec<usize>>,
    /// The inputs that the straight beam's tangent depends on.
    pub inputs: InputSet,
}

impl Ties {
    /// The local unknowns that are solved for, each with its element.
    pub fn free(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = self
            .roles
            .iter()
            .enumerate()
            .flat_map(|(element, roles)| (0..roles.len()).map(move |local| (element, local)));
        all.filter(|(element, local)| self.roles[*element][*local] == Role::Free)
    }
}
