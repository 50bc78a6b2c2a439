//! One element's residual and tangent in its local unknowns: exact, or by differences of the residual.

use super::border::{border_to_local, clear_residual, residual_to_local};
use crate::mesh::{AT_END, DISPLACEMENT, Further, LEFT, MEAN, MOST_LOCAL, PLAIN, RATE, RIGHT};
use gradbeam_kernel::{Input, Modal, Real, Routine, Work, element, fixed};

/// An element's tangent.
pub type Matrix<V> = [[V; 12]; 12];

/// How the tangent is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tangent {
    /// From the generated derivatives.
    #[default]
    Exact,
    /// By central differences of each element's residual.
    Central,
    /// By forward differences of each element's residual.
    Forward,
}

/// Copies the lower triangle of the slopes to the upper one.
#[inline(always)]
pub fn mirror<V: Real>(matrix: &mut Matrix<V>) {
    for i in 0..DISPLACEMENT {
        for j in 0..DISPLACEMENT {
            if j < i {
                matrix[j][i] = matrix[i][j];
            }
        }
    }
}

/// Changes the basis of the rows of `from`, and writes them as the columns of `to`.
#[inline(always)]
fn rows_to_local<V: Real>(from: &Matrix<V>, half: V, to: &mut Matrix<V>) {
    for i in 0..12 {
        let mut row = [half; 12];
        element::to_local(&from[i], half, &mut row);
        for j in 0..12 {
            to[j][i] = row[j];
        }
    }
}

/// Gives a modal tangent as terms leave it its upper triangle.
#[inline(always)]
pub fn complete<V: Real>(modal: &mut Matrix<V>, symmetric: bool) {
    for i in 0..12 {
        for j in 0..i {
            modal[j][i] = if symmetric { modal[i][j] } else { modal[i][j] + modal[j][i] };
        }
    }
}

/// The whole local tangent from a modal one as terms leave it. The modal one is left zero.
pub fn whole_to_local<V: Real>(modal: &mut Matrix<V>, half: V, symmetric: bool, local: &mut Matrix<V>) {
    vectorized!(half, {
        complete(modal, symmetric);
        rows_to_local(modal, half, local);
        rows_to_local(local, half, modal);
        *local = std::mem::replace(modal, [[half.splat(0.0); 12]; 12]);
    })
}

/// The size of each local unknown that changes the slopes by about one. `of_further` gives that of a further unknown's value.
pub fn natural_sizes(further: &Further, of_further: impl Fn(usize) -> f64, half: f64) -> [f64; MOST_LOCAL] {
    let mut sizes = [1.0; MOST_LOCAL];
    sizes[DISPLACEMENT..PLAIN].fill(half);
    for end in [RIGHT, LEFT] {
        sizes[end + RATE..end + 4].fill(1.0 / half);
    }
    for (index, unknown) in further.unknowns.iter().enumerate() {
        for (k, size) in sizes[PLAIN..][unknown.own.clone()].iter_mut().enumerate() {
            *size = of_further(index) / half.powi((k % AT_END) as i32);
        }
    }
    sizes
}

/// The paper's way to the tangent: one column for each of the first `width` unknowns, from calls of the residual.
///
/// A step is the power of the machine's precision that balances truncation against round-off, times the unknown's size.
pub fn differences(
    mut residual: impl FnMut(&[f64], &mut [f64]),
    local: &mut [f64],
    sizes: &[f64],
    method: Tangent,
    width: usize,
) -> Work<f64> {
    let central = method == Tangent::Central;
    let relative_step = if central { f64::EPSILON.cbrt() } else { f64::EPSILON.sqrt() };
    let mut work = Work::bordered(0.0, local.len() - PLAIN);
    let [mut high, mut low] = [[0.0; MOST_LOCAL]; 2];
    residual(local, &mut low);
    (0..local.len()).for_each(|i| *work.force(i) = low[i]);
    for j in 0..width {
        let value = local[j];
        let ahead = value + relative_step * (sizes[j] + value.abs());
        let behind = if central { value - (ahead - value) } else { value };
        local[j] = ahead;
        residual(local, &mut high);
        if central {
            local[j] = behind;
            residual(local, &mut low);
        }
        local[j] = value;
        let per_step = 1.0 / (ahead - behind);
        (0..local.len()).for_each(|i| *work.entry(i, j) = (high[i] - low[i]) * per_step);
    }
    work
}

/// Calls `work` with the modal unknowns of an element that has these local ones.
#[inline(always)]
pub fn with_modal<V: Real>(further: &Further, half: V, local: &[V], work: impl FnOnce(Modal<V>)) {
    let (mut q, mut of_further) = ([half; 12], vec![half; further.size]);
    element::to_modal(fixed(local), half, &mut q);
    for unknown in &further.unknowns {
        unknown.to_modal(half, &local[PLAIN..][unknown.own.clone()], &mut of_further[unknown.own.clone()]);
    }
    work(Modal { q: &q, further: &of_further });
}

/// Writes the local residual of modal work. `scratch` is any work of the same size.
#[inline(always)]
pub fn write_forces<V: Real>(further: &Further, half: V, modal: &Work<V>, scratch: &mut Work<V>, forces: &mut [V]) {
    residual_to_local(further, half, modal, scratch);
    forces[..PLAIN].copy_from_slice(&scratch.residual);
    for (force, own) in forces[PLAIN..].iter_mut().zip(&scratch.border) {
        *force = own.residual;
    }
}

/// A term on an `Element`.
#[derive(Clone)]
pub struct ElementTerm<'m, V> {
    pub routine: Routine<'m, V>,
    pub factors: Vec<V>,
    /// The factors from one Gauss point to the next.
    pub stride: usize,
}

/// One element on its own, for checks, benchmarks and other people's codes.
///
/// Its *nodal* unknowns are the paper's: u, u′, u″, w, w′, w″ at the left node, then at the right one. A further field follows w
/// at each node, and the numbers come last.
#[derive(Clone)]
pub struct Element<'m, V> {
    pub half: V,
    pub terms: Vec<ElementTerm<'m, V>>,
    /// The tangent is unsymmetric, or has entries for displacements.
    pub whole: bool,
    pub further: Further,
}

/// A residual and a tangent in the nodal unknowns.
#[derive(Debug, Clone)]
pub struct NodalWork<V = f64> {
    pub residual: Vec<V>,
    pub tangent: Vec<Vec<V>>,
}

impl<V: Real> Element<'_, V> {
    /// How many unknowns it has.
    pub fn size(&self) -> usize {
        PLAIN + self.further.size
    }

    /// Room for `residual`.
    pub fn scratch(&self) -> [Work<V>; 2] {
        [(); 2].map(|()| Work::bordered(self.half.splat(0.0), self.further.size))
    }

    /// The iterates, if there are to be any, are the true stresses.
    fn add_terms(&self, local: &[V], has_iterates: bool, modal: &mut Work<V>) {
        let zero = self.half.splat(0.0);
        let per_half = zero.splat(1.0) / self.half;
        with_modal(&self.further, self.half, local, |Modal { q, further }| {
            let mut iterates = Vec::new();
            for ElementTerm { routine, factors, stride } in &self.terms {
                let input = Input { q, further, half: self.half, per_half, factors, stride: *stride, iterates: &[] };
                if has_iterates {
                    iterates.clear();
                    iterates.resize(routine.iterates(), zero);
                    let step = Modal { q: &[zero; 12], further: &vec![zero; further.len()] };
                    routine.advance(&input, step, zero.splat(1.0), &mut iterates);
                }
                routine.add(&Input { iterates: &iterates, ..input }, modal);
            }
        });
    }

    /// Writes the local residual. The routines must be those without a tangent.
    pub fn residual(&self, local: &[V], [modal, scratch]: &mut [Work<V>; 2], forces: &mut [V]) {
        clear_residual(modal);
        self.add_terms(local, false, modal);
        write_forces(&self.further, self.half, modal, scratch, forces);
    }

    /// The derivatives of all its fields at ξ.
    pub fn jets(&self, local: &[V], xi: f64) -> Vec<V> {
        let (per_half, mut jets) = (self.half.splat(1.0) / self.half, Vec::new());
        with_modal(&self.further, self.half, local, |modal| {
            let mut plain = [[self.half; 8]];
            element::jets(modal.q, self.half, per_half, &[xi], &mut plain);
            let further =
                self.further.unknowns.iter().flat_map(|own| own.jets(modal.further, per_half, self.half.splat(xi)));
            jets.extend(plain[0].into_iter().chain(further));
        });
        jets
    }

    /// The local residual and the exact tangent.
    pub fn exact(&self, local: &[V]) -> Work<V> {
        let mut modal = Work::bordered(self.half.splat(0.0), self.further.size);
        let mut work = modal.clone();
        self.add_terms(local, true, &mut modal);
        element::to_local(&modal.residual, self.half, &mut work.residual);
        if self.further.size > 0 {
            border_to_local(&self.further, self.half, !self.whole, &mut modal, &mut work);
        }
        if self.whole {
            whole_to_local(&mut modal.tangent, self.half, false, &mut work.tangent);
        } else {
            element::slopes_to_local(&mut modal.tangent, self.half, &mut work.tangent);
            mirror(&mut work.tangent);
        }
        work
    }

    /// Where the right node starts among the nodal unknowns, and the nodal unknown of each further local one.
    fn places(&self) -> (usize, Vec<usize>) {
        let right = AT_END * (2 + self.further.fields().count());
        let (mut next_field, mut next_number) = ((2 * AT_END..).step_by(AT_END), 2 * right..);
        let mut places = Vec::new();
        for unknown in &self.further.unknowns {
            match unknown.basis.and_then(|_| next_field.next()) {
                Some(first) => places.extend((right + first..).take(AT_END).chain(first..first + AT_END)),
                None => places.extend(next_number.next()),
            }
        }
        (right, places)
    }

    pub fn local_of_nodal(&self, nodal: &[V]) -> Vec<V> {
        let (right, places) = self.places();
        let mut local = nodal[..PLAIN].to_vec();
        for field in 0..2 {
            let (left, right) = (&nodal[3 * field..], &nodal[right + 3 * field..]);
            local[RIGHT + field] = right[1];
            local[RIGHT + RATE + field] = right[2];
            local[MEAN + field] = (right[0] - left[0]) / (self.half + self.half);
            local[LEFT + field] = left[1];
            local[LEFT + RATE + field] = left[2];
            local[DISPLACEMENT + field] = left[0];
        }
        local.extend(places.into_iter().map(|place| nodal[place]));
        local
    }

    /// The nodal forces that do the same work as local ones.
    pub fn nodal_forces(&self, local: &[V]) -> Vec<V> {
        let (right, places) = self.places();
        let mut nodal = local.to_vec();
        for field in 0..2 {
            let force = local[MEAN + field] / (self.half + self.half);
            let at_left = [local[DISPLACEMENT + field] - force, local[LEFT + field], local[LEFT + RATE + field]];
            let at_right = [force, local[RIGHT + field], local[RIGHT + RATE + field]];
            nodal[3 * field..][..3].copy_from_slice(&at_left);
            nodal[right + 3 * field..][..3].copy_from_slice(&at_right);
        }
        places.into_iter().zip(&local[PLAIN..]).for_each(|(place, force)| nodal[place] = *force);
        nodal
    }

    /// A local residual and tangent in the nodal unknowns.
    pub fn nodal(&self, mut local: Work<V>) -> NodalWork<V> {
        let all = || 0..self.size();
        let rows_to_nodal_columns = |matrix: Vec<Vec<V>>| {
            let rows: Vec<Vec<V>> = matrix.iter().map(|row| self.nodal_forces(row)).collect();
            all().map(|i| rows.iter().map(|row| row[i]).collect()).collect()
        };
        let tangent = all().map(|i| all().map(|j| *local.entry(i, j)).collect()).collect();
        NodalWork {
            residual: self.nodal_forces(&Vec::from_iter(all().map(|i| *local.force(i)))),
            tangent: rows_to_nodal_columns(rows_to_nodal_columns(tangent)),
        }
    }
}

impl Element<'_, f64> {
    /// The local residual and a tangent by differences.
    pub fn differenced(&self, local: &mut [f64], method: Tangent) -> Work<f64> {
        let mut scratch = self.scratch();
        let width = if self.whole || self.further.size > 0 { self.size() } else { DISPLACEMENT };
        let sizes = natural_sizes(&self.further, |_| 1.0, self.half);
        differences(|local, forces| self.residual(local, &mut scratch, forces), local, &sizes, method, width)
    }
}
