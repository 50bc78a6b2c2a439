//! Where the further unknowns of a model are kept.
//!
//! An element has them after its twelve local unknowns, in the order of the source. A field has its value and two derivatives
//! at the right end, and then at the left one. A number has itself. In the state they follow those of u and w.

use crate::problem::{Problem, Value};
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use gradbeam_kernel::{Joints, Real};
use gradbeam_language::{self as language, FIELD_MODES, FURTHER_LIMIT, POLAR, first_mode};
use std::ops::Range;

/// The local unknowns of u and w.
pub const PLAIN: usize = 12;
/// The most local unknowns of an element.
pub const MOST_LOCAL: usize = PLAIN + FURTHER_LIMIT * FIELD_MODES;
/// The unknowns of a field at one end of an element.
pub const AT_END: usize = 3;
/// The entries of a Hermite basis are whole multiples of the reciprocal of this.
const DENOMINATOR: f64 = 16.0;

/// For each power of ξ, its coefficient in the field of each local unknown, on an element with h/2 = 1.
pub type Basis = [[f64; FIELD_MODES]; FIELD_MODES];

#[derive(Debug, Clone)]
pub struct Unknown {
    /// Its places among an element's further unknowns, local or modal.
    pub own: Range<usize>,
    /// `None` for a number.
    pub basis: Option<Basis>,
    /// So many of its highest derivatives at the left end are no unknowns of an element; see `lost_degrees`.
    pub lost: usize,
    /// What the case holds a number at.
    pub held: Option<Value>,
}

#[derive(Debug, Clone, Default)]
pub struct Further {
    pub unknowns: Vec<Unknown>,
    /// How many an element has.
    pub size: usize,
    /// Where they all are in the state.
    pub range: Range<usize>,
    /// Element after element.
    slots: Vec<usize>,
}

/// The polynomial of degree 5 − `lost` that has three derivatives at ξ = 1, and 3 − `lost` at ξ = −1.
pub fn hermite_basis(lost: usize) -> Basis {
    let size = FIELD_MODES - lost;
    let condition = |local: usize, power: usize| {
        let (order, xi) = (local % AT_END, if local < AT_END { 1.0_f64 } else { -1.0 });
        (0..order).map(|i| power as f64 - i as f64).product::<f64>() * xi.powi(power as i32 - order as i32)
    };
    let inverse = Mat::from_fn(size, size, condition).partial_piv_lu().inverse();
    let entry = |power: usize, local: usize| if power.max(local) < size { inverse[(power, local)] } else { 0.0 };
    std::array::from_fn(|power| std::array::from_fn(|local| (entry(power, local) * DENOMINATOR).round() / DENOMINATOR))
}

pub fn joints_of(problem: &Problem) -> &Joints {
    problem.model().extension().joints.as_ref().expect("the first layer is a beam's model")
}

impl Unknown {
    /// Writes its modal unknowns from its local ones.
    #[inline(always)]
    pub fn to_modal<V: Real>(&self, half: V, local: &[V], modal: &mut [V]) {
        let Some(basis) = &self.basis else { return modal[0] = local[0] };
        let square = half * half;
        let scaled = [local[0], local[1] * half, local[2] * square, local[3], local[4] * half, local[5] * square];
        for power in 0..FIELD_MODES {
            modal[power] = half.splat(0.0);
            for k in 0..FIELD_MODES {
                modal[power] = modal[power].plus(half.splat(basis[power][k]), scaled[k]);
            }
        }
    }

    /// The forces on a field's local unknowns that do the work of these on its modal ones.
    #[inline(always)]
    pub fn to_local<V: Real>(basis: &Basis, half: V, modal: [V; FIELD_MODES]) -> [V; FIELD_MODES] {
        let mut local = [half.splat(0.0); FIELD_MODES];
        if basis[FIELD_MODES - 1][0] == 0.0 {
            for power in 0..FIELD_MODES {
                for k in 0..FIELD_MODES {
                    local[k] = local[k].plus(half.splat(basis[power][k]), modal[power]);
                }
            }
        } else {
            // The functions of a whole quintic at the left end mirror those at the right one.
            for k in 0..AT_END {
                let mut parts = [half.splat(basis[0][k]) * modal[0], half.splat(basis[1][k]) * modal[1]];
                for power in 2..FIELD_MODES {
                    parts[power % 2] = parts[power % 2].plus(half.splat(basis[power][k]), modal[power]);
                }
                local[k] = parts[0] + parts[1];
                local[AT_END + k] = parts[k % 2] - parts[1 - k % 2];
            }
        }
        let square = half * half;
        [local[0], local[1] * half, local[2] * square, local[3], local[4] * half, local[5] * square]
    }

    /// Its value and three derivatives at ξ, from the modal unknowns of an element.
    #[inline(always)]
    pub fn jets<V: Real>(&self, modal: &[V], per_half: V, xi: V) -> [V; 4] {
        let mut jets = [xi.splat(0.0); 4];
        for coefficient in modal[self.own.clone()].iter().rev() {
            for order in (1..4).rev() {
                jets[order] = (jets[order] * xi).plus(xi.splat(order as f64), jets[order - 1]);
            }
            jets[0] = coefficient.plus(jets[0], xi);
        }
        let square = per_half * per_half;
        [jets[0], jets[1] * per_half, jets[2] * square, jets[3] * square * per_half]
    }
}

impl Further {
    /// Those of an element on its own. `lost` has the `lost_degrees` of each.
    pub fn of_element(all: &[language::Further], lost: &[usize]) -> Self {
        let unknown = |(index, &lost): (usize, &usize)| Unknown {
            own: first_mode(all, index)..first_mode(all, index + 1),
            basis: all[index].is_field.then(|| hermite_basis(lost)),
            lost,
            held: None,
        };
        Self {
            unknowns: lost.iter().enumerate().map(unknown).collect(),
            size: first_mode(all, all.len()),
            ..Self::default()
        }
    }

    /// Those of a mesh, from whether each of its elements starts at a joint. The first is at the slot `first`.
    pub(super) fn new(problem: &Problem, starts_at_joint: impl Iterator<Item = bool>, first: usize) -> Self {
        let Self { mut unknowns, size, .. } =
            Self::of_element(&problem.model().source().further, &joints_of(problem).lost);
        problem.held_numbers.iter().for_each(|(number, value)| unknowns[*number].held = Some(*value));
        let (mut slots, mut next) = (Vec::new(), first..);
        for (index, is_at_joint) in starts_at_joint.enumerate() {
            for unknown in &unknowns {
                for k in 0..unknown.own.len() {
                    let shared = match unknown.basis {
                        None if index > 0 => Some(slots.len() - size),
                        Some(_) if k >= AT_END && !is_at_joint => Some(slots.len() - size - AT_END),
                        _ => None,
                    };
                    slots.extend(shared.map(|before| slots[before]).or_else(|| next.next()));
                }
            }
        }
        Self { unknowns, size, range: first..next.start, slots }
    }

    /// Where the further unknowns of an element are in the state.
    #[inline(always)]
    pub fn slots(&self, element: usize) -> &[usize] {
        &self.slots[self.of(element)]
    }

    /// The places of an element's further unknowns in a list that has those of each in turn.
    #[inline(always)]
    pub fn of(&self, element: usize) -> Range<usize> {
        element * self.size..(element + 1) * self.size
    }

    /// Each field with its index among the further unknowns.
    pub fn fields(&self) -> impl Iterator<Item = (usize, &Unknown)> {
        self.unknowns.iter().enumerate().filter(|(_, unknown)| unknown.basis.is_some())
    }

    /// The further unknown that a local unknown belongs to, unless that is one of u or w.
    pub fn owner(&self, local: usize) -> Option<usize> {
        self.unknowns.iter().position(|unknown| local.checked_sub(PLAIN).is_some_and(|k| unknown.own.contains(&k)))
    }

    /// The local unknown of each coordinate of a joint at the end whose first local unknown is `first`.
    pub fn coordinates(&self, first: usize) -> impl Iterator<Item = usize> {
        let offset = PLAIN + if first == super::local::LEFT { AT_END } else { 0 };
        (first..first + POLAR)
            .chain(self.fields().flat_map(move |(_, field)| (offset + field.own.start..).take(AT_END)))
    }

    /// Writes an element's modal unknowns from a state or a step.
    #[inline(always)]
    pub fn to_modal<V: Real>(&self, element: usize, half: V, values: &[V], modal: &mut [V]) {
        let slots = self.slots(element);
        for unknown in &self.unknowns {
            let mut local = [half; FIELD_MODES];
            for (local, slot) in local.iter_mut().zip(&slots[unknown.own.clone()]) {
                *local = values[*slot];
            }
            unknown.to_modal(half, &local, &mut modal[unknown.own.clone()]);
        }
    }

    /// The slots of a mesh that has one element for each of these clusters, in the order of its state.
    pub fn coarse_slots<'c>(&self, clusters: impl Iterator<Item = &'c Range<usize>>) -> Vec<usize> {
        let mut is_listed = vec![false; self.range.end];
        let mut slots = Vec::new();
        for (cluster, unknown) in
            clusters.flat_map(|cluster| self.unknowns.iter().map(move |unknown| (cluster, unknown)))
        {
            let element = |k: usize| if k < unknown.own.start + AT_END { cluster.end - 1 } else { cluster.start };
            let own = unknown.own.clone().map(|k| self.slots(element(k))[k]);
            slots.extend(own.filter(|slot| !std::mem::replace(&mut is_listed[*slot], true)));
        }
        slots
    }
}
