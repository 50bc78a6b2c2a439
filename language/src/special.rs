//! Functions that no formula gives: measured tables, field maps, and the fields that need elliptic integrals.
//!
//! The language knows their derivatives by name, as `Partial`s, and leaves their values to whoever supplies them.

use crate::{Dimension, Dual};
use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// No special function has a higher derivative by one argument. Those of data are cubics, so theirs are zero.
pub const HIGHEST_PARTIAL: u8 = 3;

/// The names of the applied field's components along x and along z.
pub const FLUX: [&str; 2] = ["Bx", "Bz"];

/// What is asked of a special function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// The value of a table, or one of the two components of a field.
    Component(u8),
    /// How far the arguments are inside the range of its data, as a share of that range. Beyond it the components go on smoothly,
    /// for Newton's iterates alone.
    Margin,
    /// What grows by about one while the argument passes a feature of a table. Only its derivative has a meaning.
    Phase,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Partial {
    pub of: Aspect,
    /// How often it is differentiated by each argument.
    pub orders: [u8; 2],
}

impl Partial {
    pub const fn plain(of: Aspect) -> Self {
        Self { of, orders: [0; 2] }
    }

    /// Its derivative by an argument, unless that is zero.
    pub fn by(mut self, argument: usize) -> Option<Self> {
        self.orders[argument] += 1;
        (self.orders[argument] <= HIGHEST_PARTIAL).then_some(self)
    }
}

pub trait SpecialFunction: Any + Send + Sync {
    /// Functions with the same identity have the same values.
    fn identity(&self) -> &str;
    /// One or two. With one, the second is zero and is not read.
    fn arguments(&self) -> usize;
    /// Whether it rests on data, and so has a `Margin`. With one argument it then has a `Phase` too.
    fn has_range(&self) -> bool;
    fn at(&self, partial: Partial, arguments: [Dual; 2]) -> Dual;
}

#[derive(Clone)]
pub struct Special(pub Arc<dyn SpecialFunction>);

impl std::ops::Deref for Special {
    type Target = dyn SpecialFunction;
    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl std::fmt::Debug for Special {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.identity())
    }
}

impl PartialEq for Special {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Special {}

impl Hash for Special {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// A component of a special function, under the name that expressions call it by.
#[derive(Debug, Clone, PartialEq)]
pub struct Callable {
    pub name: String,
    pub function: Special,
    pub component: u8,
    /// Of its arguments and of its value, where they are known.
    pub dimensions: [Option<Dimension>; 2],
}

/// No dimension is NaN.
impl Eq for Callable {}

impl Hash for Callable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, &self.function, self.component).hash(state);
    }
}

impl Callable {
    pub fn partial(&self) -> Partial {
        Partial::plain(Aspect::Component(self.component))
    }
}
