//! Where the lanes leave their requests and find the answers.

use super::request::{Bearing, Change, Linearised, Plane, Predictor, Query, Request};
use crate::assembly::Approach;
use crate::vibration::Scope;
use gradbeam_kernel::{Lanes, MOST_LANES};
use std::cell::Cell;

/// One value for each lane. They lie side by side, so that the bank reads them as a vector.
#[derive(Default)]
pub struct Column<T: Copy = f64>([Cell<T>; MOST_LANES]);

impl<T: Copy + Default> Column<T> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> T {
        self.0[lane].get()
    }

    #[inline(always)]
    pub fn set(&self, lane: usize, value: T) {
        self.0[lane].set(value);
    }

    #[inline(always)]
    pub fn update(&self, new: impl Fn(T) -> T) {
        self.0.iter().for_each(|cell| cell.update(&new));
    }

    #[inline(always)]
    pub fn any(&self, test: impl Fn(T) -> bool) -> bool {
        self.0.iter().fold(false, |any, cell| any | test(cell.get()))
    }

    /// One in the lanes whose value passes a test, and else zero.
    #[inline(always)]
    pub fn mask<V: Lanes>(&self, zero: V, test: impl Fn(T) -> bool) -> V {
        self.across(zero, |value| f64::from(test(value)))
    }

    #[inline(always)]
    fn across<V: Lanes>(&self, mut numbers: V, number: impl Fn(T) -> f64) -> V {
        for (to, cell) in numbers.lanes_mut().iter_mut().zip(&self.0) {
            *to = number(cell.get());
        }
        numbers
    }
}

impl Column {
    #[inline(always)]
    pub fn read<V: Lanes>(&self, zero: V) -> V {
        self.across(zero, |value| value)
    }

    /// Reads it, and leaves it zero for the lanes that take no part next time.
    #[inline(always)]
    pub fn take<V: Lanes>(&self, zero: V) -> V {
        let values = self.read(zero);
        self.update(|_| 0.0);
        values
    }

    #[inline(always)]
    pub fn write<V: Lanes>(&self, values: V) {
        self.0.iter().zip(values.lanes()).for_each(|(cell, value)| cell.set(*value));
    }
}

/// The kinds of request that a lane waits for, one bit for each.
#[derive(Clone, Copy, Default)]
pub struct Waiting(u8);

impl Waiting {
    pub fn is_any(self) -> bool {
        self.0 != 0
    }

    pub fn has(self, request: Request) -> bool {
        self.0 & 1 << request as u8 != 0
    }

    pub fn with(self, request: Request) -> Self {
        Self(self.0 | 1 << request as u8)
    }

    pub fn without(self, request: Request) -> Self {
        Self(self.0 & !(1 << request as u8))
    }
}

/// A `Plane` in each lane of `mask`.
#[derive(Default)]
pub struct Planes<V> {
    pub mask: V,
    pub input: V,
    /// NaN for none.
    pub weight: V,
    pub room: V,
}

/// A `Predictor` in each lane of `mask`.
#[derive(Default)]
pub struct Predictors<V> {
    pub mask: V,
    pub advance: V,
    pub change: V,
}

#[derive(Default)]
pub struct Desks {
    pub waiting: Column<Waiting>,
    pub change: Column<Change>,
    /// For `Request::Update`: the share of Newton's correction to take, and what starts a step along a path.
    pub share: Column,
    predictors: Predictors<Column>,
    /// For `Request::Linearise`: the parts of a `Query`.
    pub shift: Column,
    pub wants_eigenvalue: Column,
    planes: Planes<Column>,
    /// For `Request::Measure`: the round-off of the last correction, as the lane has amplified it.
    pub round_off: Column,
    /// For `Request::Sound`.
    pub scope: Column<Option<Scope>>,

    pub answer: Column,
    pub linearised: Column<Linearised>,
    pub bearing: Column<Bearing>,
    pub approach: Column<Approach>,
}

impl Desks {
    #[inline(always)]
    pub fn set_predictor(&self, lane: usize, Predictor { advance, change }: Predictor) {
        self.predictors.mask.set(lane, 1.0);
        self.predictors.advance.set(lane, advance);
        self.predictors.change.set(lane, change);
    }

    #[inline(always)]
    pub fn take_predictors<V: Lanes>(&self, zero: V) -> Option<Predictors<V>> {
        let Predictors { mask, advance, change } = &self.predictors;
        let taken = || Predictors { mask: mask.take(zero), advance: advance.take(zero), change: change.take(zero) };
        mask.any(|flag| flag > 0.0).then(taken)
    }

    #[inline(always)]
    pub fn set_query(&self, lane: usize, query: Query) {
        self.shift.set(lane, query.shift);
        self.wants_eigenvalue.set(lane, query.eigenvalue.into());
        if let Some(Plane { input, weight, room }) = query.plane {
            self.planes.mask.set(lane, 1.0);
            self.planes.input.set(lane, input as f64);
            self.planes.weight.set(lane, weight.unwrap_or(f64::NAN));
            self.planes.room.set(lane, room);
        }
    }

    #[inline(always)]
    pub fn take_planes<V: Lanes>(&self, zero: V) -> Option<Planes<V>> {
        let Planes { mask, input, weight, room } = &self.planes;
        mask.any(|flag| flag > 0.0).then(|| Planes {
            mask: mask.take(zero),
            input: input.take(zero),
            weight: weight.take(zero),
            room: room.take(zero),
        })
    }
}
