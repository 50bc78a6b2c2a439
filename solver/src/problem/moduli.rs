//! The stiffnesses of the straight beam, whatever the model calls them.

use gradbeam_kernel::{Formula, Real};

/// Each is the stiffness against one derivative of u or w.
#[derive(Clone, Copy)]
pub struct Moduli<V> {
    /// Against u′: EA.
    pub axial: V,
    /// Against u″: C.
    pub axial_gradient: V,
    /// Against u‴.
    pub axial_second_gradient: V,
    /// Against w.
    pub foundation: V,
    /// Against w″: EI.
    pub bending: V,
    /// Against w‴: B.
    pub bending_gradient: V,
    /// The axial force that it has where it is held straight.
    pub prestress: V,
}

impl<V: Real> Moduli<V> {
    #[inline(always)]
    pub fn new(stiffness: &Formula<V>, arguments: &[V], zero: V) -> Self {
        let mut moduli = [zero; 7];
        stiffness.evaluate(&[zero; 8], arguments, &mut moduli);
        let [axial, axial_gradient, axial_second_gradient, foundation, bending, bending_gradient, prestress] = moduli;
        Self { axial, axial_gradient, axial_second_gradient, foundation, bending, bending_gradient, prestress }
    }
}
