//! Exact derivatives of the roots: s′ = −ψᵀ(K′ + sC′ + s²M′)φ / ψᵀ(C + 2sM)φ, where ψ is the adjoint mode.
//!
//! The matrices change with the equilibrium too. Generated code has no tangent on dual numbers, so theirs is from tapes.

use super::analyser::Eigenpairs;
use super::motion::{Motion, dot};
use super::spectrum::{Root, is_crowded};
use crate::assembly::{Assembler, Exchange, Side, Split, System, restress};
use crate::mesh::{LEFT, MEAN, Mesh, PLAIN};
use gradbeam_kernel::{Lanes, Real, TermCode};
use gradbeam_language::Dual;
use gradbeam_language::direct::Order;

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
        let Some(split) = split_on_tape::<V>(moving) else { return Vec::new() };
        let exchanges: Vec<_> = (0..moving.mesh.elements.len()).map(|index| moving.exchanges(index)).collect();
        let of_lane = |(lane, pairs): (usize, &Option<Eigenpairs>)| {
            let of = |value: V::Dual| Dual::new(V::value(value).lanes()[lane], V::slope(value).lanes()[lane]);

            let exchanges = exchanges.iter().map(|own| own.iter().map(|exchange| exchange.map(of)).collect()).collect();
            pairs
                .as_ref()
                .map_or_else(Self::default, |pairs| Self::new(pairs, &Forms { split: split.map(of), exchanges }))
        };
        pairs.iter().enumerate().map(of_lane).collect()
    }

    fn new(Eigenpairs { modes }: &Eigenpairs, forms: &Forms) -> Self {
        let left = |k: usize| modes[k].adjoint.as_ref().unwrap_or(&modes[k].shape);
        // The change of mode j that mode i takes up, which for i = j is s′.
        let coupling = |i: usize, j: usize| {
            let s = modes[i].root;
            let own @ [_, [own_damping, _], [own_mass, _]] = forms.between(left(i), &modes[i].shape);
            let [[_, stiffness], [_, damping], [_, mass]] =
                if i == j { own } else { forms.between(left(i), &modes[j].shape) };
            -(stiffness + s * (damping + s * mass)) / (own_damping + 2.0 * s * own_mass)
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
        let is_sharp = !is_crowded(growth.into(), modes.iter().map(|mode| mode.root));
        let first = leading.next().filter(|_| is_sharp);
        let growth = first.filter(|first| leading.all(|other| (other - first).abs() <= allowed));
        Self { omegas: own.iter().map(|rate| rate.im).collect(), growth }
    }
}

/// The matrices of one case in motion.
struct Forms {
    split: Split<Dual>,
    /// Of each element.
    exchanges: Vec<Vec<Exchange<Dual>>>,
}

impl Forms {
    /// The parts of a shape that are not zero, each with its factor. A mode keeps h times its mean slopes as h moves, so
    /// that it goes on fitting the supports.
    fn moving(&self, shape: &[Motion<f64>; 2]) -> Vec<(Root, Motion<Dual>)> {
        let of_element = |(index, local): (usize, &[f64; 12])| {
            let of_mean = self.split.halves.get(index).map_or(0.0, |half| -half.slope / half.value);
            let rate = |k: usize| if (MEAN..LEFT).contains(&k) { of_mean } else { 0.0 };
            std::array::from_fn(|k| Dual::new(local[k], rate(k) * local[k]))
        };
        let parts = [Root::ONE, Root::I].into_iter().zip(shape);
        let parts = parts.filter(|(_, part)| part.as_flattened().iter().any(|value| *value != 0.0));
        parts
            .map(|(factor, part)| (factor, self.keeping_ties(part.iter().enumerate().map(of_element).collect())))
            .collect()
    }

    /// Has a mode keep its steps of the quantities that are held or tied, as their gradients move.
    fn keeping_ties(&self, mut motion: Motion<Dual>) -> Motion<Dual> {
        let (plain, further) = motion.split_at_mut(self.exchanges.len());
        for (index, exchanges) in self.exchanges.iter().enumerate().filter(|(_, exchanges)| !exchanges.is_empty()) {
            let further = &mut further.as_flattened_mut()[self.split.further.of(index)];
            let mut local = [&plain[index][..], further].concat();
            exchanges.iter().for_each(|exchange| local[exchange.local] = exchange.of_step(&local).value.into());
            exchanges.iter().rev().for_each(|exchange| exchange.push_forward(&mut local, |own| own));
            plain[index].copy_from_slice(&local[..PLAIN]);
            further.copy_from_slice(&local[PLAIN..]);
        }
        motion
    }

    /// ψᵀXφ and its derivative, for K, C and M.
    fn between(&self, left: &[Motion<f64>; 2], right: &[Motion<f64>; 2]) -> [[Root; 2]; 3] {
        let [left, right] = [left, right].map(|shape| self.moving(shape));
        [Order::Stiffness, Order::Damping, Order::Mass].map(|order| {
            let mut form = [Root::ZERO; 2];
            for (factor, motion) in &right {
                let mut forces = vec![[Dual::default(); 12]; motion.len()];
                self.split.add_forces(order, Side::Right, 1.0.into(), motion, &mut forces);
                for (other, test) in &left {
                    let Dual { value, slope } = dot(test, &forces);
                    form = [form[0] + factor * other * value, form[1] + factor * other * slope];
                }
            }
            form
        })
    }
}

/// `None` if the model is too large for a tape.
fn split_on_tape<V: Lanes>(moving: &System<V::Dual>) -> Option<Split<V::Dual>> {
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
    Some(Assembler::new(&twin.mesh, twin.zero).split(&mut twin))
}
