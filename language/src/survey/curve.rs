//! Which of a curve's own quantities a term feels. That decides its objectivity, and what it needs to be continuous.

use crate::Function;
use crate::direct::{JETS, Leaf, Residue, Slot, Tape, Varied, World, is_identity};

/// A curve near a point: the stretch λ and κ = λ^power·θ′ with their derivatives, then θ, u and w. Each is a local leaf,
/// and its variation is that many further on.
const STRETCH: usize = 0;
const STRETCH_RATE: usize = 1;
const STRETCH_ACCELERATION: usize = 2;
const CURVATURE: usize = 3;
const CURVATURE_RATE: usize = 4;
const ANGLE: usize = 5;
const U: usize = 6;
const W: usize = 7;
const QUANTITIES: usize = 8;

pub struct Curve {
    pub power: i32,
    /// The jets, and then their variations.
    jets: Vec<Slot>,
}

impl Curve {
    pub fn new(tape: &mut Tape, power: i32) -> Self {
        let own: Vec<Slot> = (0..2 * QUANTITIES).map(|index| tape.leaf(Leaf::Local(index))).collect();
        let per_stretch = tape.whole_power(own[STRETCH], -power);
        let along_beam = [
            (Leaf::Local(STRETCH), own[STRETCH_RATE]),
            (Leaf::Local(STRETCH_RATE), own[STRETCH_ACCELERATION]),
            (Leaf::Local(CURVATURE), own[CURVATURE_RATE]),
            (Leaf::Local(ANGLE), tape.multiply(own[CURVATURE], per_stretch)),
        ];
        let mut jets = Vec::new();
        for (field, function, when_straight) in [(U, Function::Cos, Slot::ONE), (W, Function::Sin, Slot::ZERO)] {
            let direction = tape.call(function, own[ANGLE]);
            let first = tape.multiply(own[STRETCH], direction);
            let second = tape.rate(first, &along_beam);
            jets.extend([own[field], tape.subtract(first, when_straight), second, tape.rate(second, &along_beam)]);
        }
        let varying: Vec<(Leaf, Slot)> =
            (0..QUANTITIES).map(|index| (Leaf::Local(index), own[QUANTITIES + index])).collect();
        let variations: Vec<Slot> = jets.iter().map(|jet| tape.rate(*jet, &varying)).collect();
        Self { power, jets: [jets, variations].concat() }
    }

    /// The term's work on a curve that differs from the usual one in the `changed` quantities and their variations.
    fn work(&self, world: &mut World, tape: &Tape, term: &Varied, changed: &[usize]) -> Option<Residue> {
        let jets = world.evaluate(tape, &self.jets, |world, leaf| {
            world.leaf(leaf, matches!(leaf, Leaf::Local(index) if changed.contains(&(index % QUANTITIES))).into())
        })?;
        let of_leaf =
            |world: &World, leaf| if let Leaf::Jet(jet @ ..JETS) = leaf { jets[jet] } else { world.leaf(leaf, 0) };
        let coefficients = world.evaluate(tape, &term.coefficients, of_leaf)?;
        // The further unknowns and their variations stay as they are.
        let variations = jets[JETS..].iter().copied().chain((JETS..).map(|jet| world.leaf(Leaf::Jet(jet), 1)));
        Some(coefficients.iter().zip(variations).fold(Residue::ZERO, |sum, (a, b)| sum + *a * b))
    }

    fn may_feel(&self, tape: &Tape, term: &Varied, changed: &[usize]) -> bool {
        !is_identity(|world| Some(vec![self.work(world, tape, term, changed)? - self.work(world, tape, term, &[])?]))
    }

    /// Whether the term's work is the same after a rigid motion of the state, and of the variation.
    pub fn is_objective(&self, tape: &Tape, term: &Varied) -> bool {
        !self.may_feel(tape, term, &[ANGLE, U, W])
    }

    pub fn ties_stretch(&self, tape: &Tape, term: &Varied) -> bool {
        self.may_feel(tape, term, &[STRETCH_RATE, STRETCH_ACCELERATION])
    }

    /// Whether the term works on a derivative of λ, of λ′ and of κ, which then must be continuous.
    pub fn ties(&self, tape: &Tape, term: &Varied) -> [bool; 3] {
        let [rate, curvature] = [STRETCH_ACCELERATION, CURVATURE_RATE].map(|index| self.may_feel(tape, term, &[index]));
        [self.ties_stretch(tape, term), rate, curvature]
    }
}
