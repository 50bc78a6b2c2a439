//! The linear solver of a batch.

use crate::blocks::Blocks;
use crate::frame::Frame;
use crate::march::Linear;
use crate::system::System;
use gradbeam_kernel::{Lanes, Real, Work};

/// How many elements are assembled together. More would push their matrices out of the data cache.
const TOGETHER: usize = 4;

/// Eliminates each element as soon as it is assembled.
pub struct Fused<V> {
    blocks: Blocks<V>,
    /// The local work of one element, and the modal work of a few.
    work: Box<[Work<V>; 1 + TOGETHER]>,
}

impl<V: Real> Fused<V> {
    pub fn new(frame: &Frame, zero: V) -> Self {
        Self { blocks: Blocks::new(frame, zero), work: Box::new([Work::new(zero); 1 + TOGETHER]) }
    }
}

impl<V: Lanes> Linear<V> for Fused<V> {
    fn correct(&mut self, system: &mut System<V>) -> V {
        system.refresh();
        wide!(system.zero, {
            let ([local, modal @ ..], mut negatives, mut lifted) = (&mut *self.work, system.zero, false);
            let mut first = system.frame.elements.len();
            for index in (0..first).rev() {
                if index < first {
                    first = (index + 1)
                        .saturating_sub(TOGETHER)
                        .max(system.frame.spans[system.frame.elements[index].span].elements.start);
                    system.add_terms(first, &mut modal[..=index - first]);
                }
                system.to_local(index, &mut modal[index - first], local);
                system.make_polar(index, local);
                if !system.frame.elements[index].is_plain() {
                    let lift = system.lift(index);
                    if lift.iter().flat_map(V::lanes).any(|part| *part != 0.0) {
                        system.push(&local.tangent, &lift, &mut local.residual);
                        lifted = true;
                    }
                }
                let extent = &system.loading.extents[index];
                negatives = self.blocks.factor(&system.frame, index, extent, &mut local.tangent);
                self.blocks.forward(&system.frame, index, extent, &local.residual);
            }
            self.blocks.backward(&system.frame, &system.loading.extents, &mut system.step);
            for index in 0..system.frame.elements.len() {
                if lifted && !system.frame.elements[index].is_plain() {
                    System::add_lift(&system.frame, index, &system.lift(index), &mut system.step);
                }
            }
            negatives
        })
    }
}
