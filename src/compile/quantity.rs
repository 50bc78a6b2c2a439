//! A value of a case's program, with what is known of its unit.

use crate::input::Measure;
use gradbeam_solver::Value;

#[derive(Debug, Clone, Copy)]
pub struct Quantity {
    pub value: Value,
    pub measure: Measure,
}
