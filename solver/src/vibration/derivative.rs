//! Exact derivatives of the roots: s′ = −ψᵀ(K′ + sC′ + s²M′)φ / ψᵀ(C + 2sM)φ, where ψ is the adjoint mode.
//!
//! The matrices change with the equilibrium too. Generated code has no tangent on dual numbers, so theirs is from tapes.

use super::analyser::Eigenpairs;
use super::motion::{dot, product};
use super::spectrum::{Mode, Root, nearest};
use crate::assembly::{Matrices, Matrix, System, restress};
use crate::mesh::{LEFT, MEAN, Mesh};
use gradbeam_kernel::{Lanes, Real, TermCode};

/// Two roots, or two growths, are the same within this share of the root. Their derivatives must then agree within the
/// second share of the largest.
const SAME_ROOT: f64 = 1e-7;
const SAME_RATE: f64 = 1e-5;

/// The derivatives of one case's roots. They are NaN where they do not exist.
#[derive(Debug, Clone, Default)]
pub struct RootRates {
    pub omegas: Vec<f64>,
    pub growth: Option<f64>,
}

impl RootRates {
    /// For the first lanes of a system in motion, which have these modes.
    pub fn of<V: Lanes>(moving: &System<V::Dual>, pairs: &[Option<Eigenpairs>]) -> Vec<Self> {
        let rates = rates_of_matrices::<V>(moving);
        let of_lane = |(lane, pairs): (usize, &Option<Eigenpairs>)| {
            let rates = rates.as_ref()?.map(|all, [e, i, j]| all[e][i][j].lanes()[lane]);
            Some(Self::new(pairs.as_ref()?, &rates))
        };
        pairs.iter().enumerate().map(|of| of_lane(of).unwrap_or_default()).collect()
    }

    fn new(Eigenpairs { modes, adjoint, matrices }: &Eigenpairs, rates: &Matrices<f64>) -> Self {
        let left = |k: usize| adjoint.as_ref().map_or(&modes[k], |all| nearest(all, modes[k].root));
        // The change of mode j that mode i takes up, which for i = j is s′.
        let coupling = |i: usize, j: usize| {
            let s = modes[i].root;
            let form = |matrices: &[Matrix<f64>], k: usize| bilinear(left(i), matrices, &modes[k]);
            let change = form(&rates.stiffness, j) + s * (form(&rates.damping, j) + s * form(&rates.mass, j));
            -change / (form(&matrices.damping, i) + 2.0 * s * form(&matrices.mass, i))
        };
        let own: Vec<Root> = (0..modes.len()).map(|k| coupling(k, k)).collect();
        let allowed =
            SAME_RATE * own.iter().map(|rate| rate.norm()).filter(|size| size.is_finite()).fold(0.0, f64::max);
        let is_same = |k: usize, difference: f64| difference.abs() <= SAME_ROOT * modes[k].root.norm();

        // A double root that splits has two derivatives, of which neither belongs to the lower one on both sides.
        let splits = |i: usize, j: usize| {
            i != j
                && is_same(i, (modes[i].root - modes[j].root).norm())
                && (own[i] - own[j]).norm().max(coupling(i, j).norm()) > allowed
        };
        let checked =
            |i: usize| if (0..modes.len()).any(|j| splits(i, j)) { Root::from(f64::NAN) * own[i] } else { own[i] };
        let own: Vec<Root> = (0..modes.len()).map(checked).collect();

        let growth = modes.iter().map(|mode| mode.root.re).fold(f64::MIN, f64::max);
        let mut leading = (0..modes.len()).filter(|k| is_same(*k, modes[*k].root.re - growth)).map(|k| own[k].re);
        let first = leading.next();
        let growth = first.filter(|first| leading.all(|other| (other - first).abs() <= allowed));
        Self { omegas: own.iter().map(|rate| rate.im).collect(), growth }
    }
}

/// ψᵀXφ
fn bilinear(left: &Mode, matrices: &[Matrix<f64>], right: &Mode) -> Root {
    let mut forces = vec![[0.0; 12]; right.shape[0].len()];
    let [real, imaginary] = right.shape.each_ref().map(|part| {
        product(matrices, part, &mut forces);
        Root::new(dot(&left.shape[0], &forces), dot(&left.shape[1], &forces))
    });
    real + Root::I * imaginary
}

/// K′, C′ and M′. `None` if the model is too large for a tape.
fn rates_of_matrices<V: Lanes>(moving: &System<V::Dual>) -> Option<Matrices<V>> {
    let problem = moving.problem.on_tape()?;
    let mesh = Mesh { coupled: true, ..Mesh::new(problem, &moving.mesh.topology(), &problem.code::<f64>()) };
    let mut twin = System::new(problem, mesh.into(), moving.zero, moving.loading.inputs.len());
    for term in twin.code.iter_mut().flat_map(|code| &mut code.terms) {
        if let TermCode::Taped { with_tangent, .. } = term {
            *with_tangent = true;
        }
    }
    twin.loading_mut().inputs.clone_from(&moving.loading.inputs);
    twin.loading_mut().fractions.clone_from(&moving.loading.fractions);
    let unknowns = twin.mesh.unknowns;
    twin.state[..unknowns].copy_from_slice(&moving.state[..unknowns]);
    twin.load();
    twin.refresh();
    restress(&mut twin, moving.zero.splat(1.0));
    let mut matrices = Matrices::none();
    matrices.assemble(&mut twin);

    // A mode keeps h times its mean slopes as h moves, so that it goes on fitting the supports.
    Some(matrices.map(|all, [element, i, j]| {
        let (entry, extent) = (all[element][i][j], twin.loading.extents[element]);
        let slopes = [i, j].into_iter().filter(|k| (MEAN..LEFT).contains(k)).count();
        vectorized!(moving.zero, {
            let growth = V::slope(extent.half) * V::value(extent.per_half);
            V::slope(entry).minus(V::value(entry), growth * growth.splat(slopes as f64))
        })
    }))
}
