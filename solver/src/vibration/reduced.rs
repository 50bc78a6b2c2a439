//! The small, dense problem P(s) y = (K + sC + s²M) y = 0 that a subspace leaves.
//!
//! Each root that matters is found from an estimate by way of its vectors, on the real matrices themselves. Their round-off
//! cannot pass for damping, so a real part keeps its digits however faint it is.

use super::complex_lu::{ComplexLu, inner};
use super::spectrum::{Root, root_of};
use faer::Mat;

/// The round-off of a sum, as a share of the sizes of its terms.
pub const NOISE: f64 = 32.0 * f64::EPSILON;
/// The passes of inverse iteration for a vector.
const PASSES: usize = 2;
/// Roots within this share of each other are one multiple root.
const MULTIPLE: f64 = 1e-7;
/// A damping is gyroscopic if its skew part is above this share of it.
const SKEW: f64 = 1e-9;

/// It is in a basis in which K + σ²M is about the identity.
pub struct Reduced {
    /// K, C and M, by rows.
    matrices: [Vec<f64>; 3],
    size: usize,
    /// σ²
    pub shift: f64,
    /// An |s|² below the first is zero, and one above the second infinite.
    pub least_square: f64,
    pub greatest_square: f64,
    pub is_damped: bool,
    is_conservative: bool,
    pub is_gyroscopic: bool,
}

/// A root with its vectors, which are units.
#[derive(Debug, Clone)]
pub struct Eigentriple {
    pub root: Root,
    pub right: Vec<Root>,
    pub left: Vec<Root>,
    /// The round-off of the root.
    pub noise: f64,
    /// |zᵀP′y|, for the left vector z and the right one y.
    pub slope: f64,
    /// k/m, which is about ω² without damping. For a root that does not swing it is of the right vector alone, and the
    /// mode's other root is this over the root.
    pub square: f64,
}

/// Makes the greatest entry real, so that a real mode has a real vector, and the whole a unit.
fn normalise(vector: &mut [Root]) {
    let greatest = vector.iter().copied().max_by(|a, b| a.l1_norm().total_cmp(&b.l1_norm())).unwrap_or_default();
    let turn = (greatest / greatest.l1_norm()).conj() / greatest.l1_norm();
    vector.iter_mut().for_each(|entry| *entry *= turn);
    let per_size = 1.0 / vector.iter().map(Root::norm_sqr).sum::<f64>().sqrt();
    vector.iter_mut().for_each(|entry| *entry *= per_size);
}

/// The root of k + cs + ms² that is nearest to `near`.
fn nearest_root([k, c, m]: [Root; 3], near: Root) -> Root {
    let spread = root_of(c * c - 4.0 * k * m);
    let half_sum = -0.5 * if (c.conj() * spread).re >= 0.0 { c + spread } else { c - spread };
    if half_sum == Root::ZERO {
        return Root::ZERO;
    }
    let [slow, fast] = [k / half_sum, half_sum / m];
    if (fast - near).norm_sqr() < (slow - near).norm_sqr() { fast } else { slow }
}

impl Reduced {
    /// `entry` gives those of K, C and M.
    pub fn new(
        size: usize,
        shift: f64,
        [least, greatest_square]: [f64; 2],
        is_conservative: bool,
        entry: impl Fn(usize, usize) -> [f64; 3],
    ) -> Self {
        let mut matrices = [(); 3].map(|()| Vec::with_capacity(size * size));
        for index in 0..size * size {
            matrices.iter_mut().zip(entry(index / size, index % size)).for_each(|(all, entry)| all.push(entry));
        }
        let damping = &matrices[1];
        let greatest = damping.iter().fold(0.0, |greatest: f64, entry| greatest.max(entry.abs()));
        let is_skew =
            |index: usize| (damping[index] - damping[index % size * size + index / size]).abs() > SKEW * greatest;
        let is_gyroscopic = (0..size * size).any(is_skew);
        let least_square = least.max(NOISE * shift);
        Self {
            matrices,
            size,
            shift,
            least_square,
            greatest_square,
            is_damped: greatest > 0.0,
            is_conservative,
            is_gyroscopic,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn entry(&self, i: usize, j: usize) -> [f64; 3] {
        self.matrices.each_ref().map(|matrix| matrix[i * self.size + j])
    }

    /// Whether a mode's left vector is its right one.
    pub fn is_symmetric(&self) -> bool {
        self.is_conservative && !self.is_gyroscopic
    }

    /// The greatest entry of C, as a time.
    pub fn greatest_damping(&self) -> f64 {
        self.matrices[1].iter().fold(0.0, |greatest, entry| greatest.max(entry.abs()))
    }

    /// The least c/k of the stiff motions of the basis. With nothing but retardation it is that.
    pub fn least_lag(&self) -> f64 {
        let stiff = (0..self.size).map(|i| self.entry(i, i)).filter(|[k, _, m]| *k > self.shift * m);
        stiff.map(|[k, c, _]| c / k).reduce(f64::min).unwrap_or(0.0)
    }

    /// The least c/m of the motions of the basis. With nothing but drag it is that.
    pub fn least_drag(&self) -> f64 {
        (0..self.size).map(|i| self.entry(i, i)).map(|[_, c, m]| c / m).fold(f64::MAX, f64::min)
    }

    /// An entry of a sum of K, C and M.
    pub fn sum(&self, [of_k, of_c, of_m]: [f64; 3], i: usize, j: usize) -> f64 {
        let [k, c, m] = self.entry(i, j);
        of_k * k + of_c * c + of_m * m
    }

    /// The negative eigenvalues of the symmetric part of a sum of K, C and M.
    pub fn negatives(&self, weights: [f64; 3]) -> usize {
        self.negatives_among(&Vec::from_iter(0..self.size), weights)
    }

    fn negatives_among(&self, unknowns: &[usize], weights: [f64; 3]) -> usize {
        let size = unknowns.len();
        let entry = |i: usize, j: usize| self.sum(weights, unknowns[i], unknowns[j]);
        let mut matrix = Mat::from_fn(size, size, |i, j| entry(i, j) + entry(j, i));
        for p in 0..size {
            for j in p + 1..size {
                let factor = matrix[(j, p)] / matrix[(p, p)];
                (j..size).for_each(|i| matrix[(i, j)] -= factor * matrix[(i, p)]);
            }
        }
        (0..size).filter(|p| matrix[(*p, *p)] < 0.0).count()
    }

    /// How many motions of a block have no stiffness.
    pub fn rigid_motions(&self, unknowns: &[usize]) -> usize {
        let [up_to, below] =
            [-1.0, 1.0].map(|side| self.negatives_among(unknowns, [1.0, 0.0, side * self.least_square]));
        up_to.saturating_sub(below)
    }

    /// The sets of unknowns that have no tie with each other, as u and w of a straight beam.
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let mut left: Vec<usize> = (0..self.size).collect();
        let mut blocks = Vec::new();
        while !left.is_empty() {
            let mut block = vec![left.remove(0)];
            let mut next = 0;
            while let Some(&i) = block.get(next) {
                block.extend(left.extract_if(.., |j| self.entry(i, *j) != [0.0; 3] || self.entry(*j, i) != [0.0; 3]));
                next += 1;
            }
            block.sort_unstable();
            blocks.push(block);
        }
        blocks
    }

    /// Xy, or Xᵀy, for X = `of_damping`·C + `of_mass`·M.
    fn product(&self, [of_damping, of_mass]: [Root; 2], y: &[Root], is_transposed: bool) -> Vec<Root> {
        let [_, damping, mass] = &self.matrices;
        let [across, along] = if is_transposed { [1, self.size] } else { [self.size, 1] };
        let row = |matrix: &[f64], i: usize| {
            y.iter().zip(matrix[i * across..].iter().step_by(along)).map(|(y, entry)| y * entry).sum::<Root>()
        };
        let viscous = |i: usize| if self.is_damped { of_damping * row(damping, i) } else { Root::ZERO };
        (0..self.size).map(|i| viscous(i) + of_mass * row(mass, i)).collect()
    }

    /// zᵀXy for K, C and M, each with the sum of the sizes of its terms.
    fn forms(&self, z: &[Root], y: &[Root]) -> [(Root, f64); 3] {
        self.matrices.each_ref().map(|matrix| {
            let mut form = (Root::ZERO, 0.0);
            for (z, row) in z.iter().zip(matrix.chunks_exact(self.size)).filter(|(z, _)| **z != Root::ZERO) {
                let add = |(sum, size): (Root, f64), (y, entry): (&Root, &f64)| {
                    (sum + y * entry, size + y.l1_norm() * entry.abs())
                };
                let (sum, size) = y.iter().zip(row).fold((Root::ZERO, 0.0), add);
                form = (form.0 + z * sum, form.1 + z.l1_norm() * size);
            }
            form
        })
    }

    /// The root near an estimate, whose block has these unknowns. Its vectors are apart from those of the `known` roots.
    pub fn triple<'k>(
        &self,
        near: Root,
        unknowns: &[usize],
        known: impl Iterator<Item = &'k Eigentriple> + Clone,
    ) -> Eigentriple {
        let mut entries = Vec::with_capacity(unknowns.len().pow(2));
        for i in unknowns {
            let row = unknowns.iter().map(|j| self.entry(*i, *j));
            entries.extend(row.map(|[k, c, m]| k + near * c + near * near * m));
        }
        let factors = ComplexLu::new(unknowns.len(), entries, f64::EPSILON);
        let same = known.filter(|other| (other.root - near).norm() <= MULTIPLE * near.norm() + other.noise);
        let right = self.vector(&factors, near, unknowns, same.clone(), false);
        let left = if self.is_symmetric() { right.clone() } else { self.vector(&factors, near, unknowns, same, true) };

        let [(k, of_k), (c, of_c), (m, of_m)] = self.forms(&left, &right);
        let k = if k.norm() <= self.least_square * m.norm() { Root::ZERO } else { k };
        let root = nearest_root([k, c, m], near);
        let (size, slope) = (root.norm(), (c + 2.0 * root * m).norm());
        let blur = NOISE * (of_k + size * (of_c + size * of_m));
        // Where two roots meet, each moves by the root of a disturbance.
        let noise = (blur / slope).min((blur / m.norm()).sqrt());
        let conjugate: Vec<Root> = right.iter().map(Root::conj).collect();
        let swings = root.im.abs() > root.re.abs();
        let [k, _, m] =
            if swings || k == Root::ZERO { [k, c, m] } else { self.forms(&conjugate, &right).map(|(form, _)| form) };
        Eigentriple { root, right, left, noise, slope, square: (k / m).re }
    }

    /// By inverse iteration. The vectors of a multiple root are made orthogonal in P′.
    fn vector<'k>(
        &self,
        factors: &ComplexLu,
        near: Root,
        unknowns: &[usize],
        same: impl Iterator<Item = &'k Eigentriple> + Clone,
        is_left: bool,
    ) -> Vec<Root> {
        // That is P′, unless P′ is zero as it is for a rigid motion.
        let slope = [Root::ONE, 2.0 * near + 2.0 * self.least_square.sqrt() * f64::from(near.im == 0.0)];
        let mut random = fastrand::Rng::with_seed(same.clone().count() as u64);
        let mut own: Vec<Root> = unknowns.iter().map(|_| (random.f64() - 0.5).into()).collect();
        let mut vector = vec![Root::ZERO; self.size];
        for pass in 0..PASSES {
            if pass > 0 {
                let forces = self.product(slope, &vector, is_left);
                own.iter_mut().zip(unknowns).for_each(|(own, unknown)| *own = forces[*unknown]);
            }
            if is_left {
                factors.solve_transposed(&mut own)
            } else {
                factors.solve(&mut own)
            }
            own.iter().zip(unknowns).for_each(|(own, unknown)| vector[*unknown] = *own);
            for Eigentriple { right, left, .. } in same.clone() {
                let [like, dual] = if is_left { [left, right] } else { [right, left] };
                let weights = self.product(slope, dual, !is_left);
                let share = inner(&weights, &vector) / inner(&weights, like);
                vector.iter_mut().zip(like).for_each(|(entry, like)| *entry -= share * like);
            }
            normalise(&mut vector);
        }
        vector
    }
}
