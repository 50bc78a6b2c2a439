//! The stiffness, the damping and the mass of each element, for small motions about an equilibrium.

use super::element::Matrix;
use gradbeam_language::direct::Order;

/// They have both triangles. The damping is empty if no term has any.
#[derive(Clone)]
pub struct Matrices<V>([Vec<Matrix<V>>; 3]);

impl<V: Copy> Matrices<V> {
    pub fn none() -> Self {
        Self(Default::default())
    }

    #[inline(always)]
    pub fn of(&self, order: Order) -> &[Matrix<V>] {
        &self.0[order as usize]
    }

    pub fn of_mut(&mut self, order: Order) -> &mut Vec<Matrix<V>> {
        &mut self.0[order as usize]
    }

    /// With other numbers.
    pub fn map<R>(&self, change: impl Fn(V) -> R) -> Matrices<R> {
        let of_matrix = |own: &Matrix<V>| own.map(|row| row.map(&change));
        Matrices(self.0.each_ref().map(|all| all.iter().map(of_matrix).collect()))
    }
}
