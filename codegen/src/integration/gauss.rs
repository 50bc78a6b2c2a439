//! Any term, sampled at Gauss points, with parameters that may differ from point to point.

use super::entries::{Entries, OPERATION_LIMIT, Operations, Routine, Vector, accumulate, jet_pairs, linearised_stress};
use super::modes::{STATE, STEP, jet_at_xi, test_function, unknowns};
use crate::emission::{Emitter, Lowering, Polynomial, Slot, count};
use crate::symbolic::{Leaf, Refusal, Varied, sum};
use gradbeam_language::Further;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::cell::Cell;
use symbolica::prelude::Atom;

/// The loop over the points is unrolled where this is a term's only routine, and has no more operations at each.
const UNROLLED_OPERATIONS: usize = 80;

/// The part of the routine that a function is sampled for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pass {
    Residual,
    Tangent,
}

/// Where the samples are kept.
enum Storage {
    /// Each function's moments are then code of their own.
    OnStack,
    /// In rows of the work, for these functions in turn. Loops put the moments in their place. With further unknowns there are so
    /// many functions that straight code would outgrow the processor's cache.
    InPlace(Vec<usize>),
}

/// A function of x that is sampled at the Gauss points.
struct Sampled {
    slot: Slot,
    pass: Pass,
    /// How many of its moments the entries use.
    moments: Cell<usize>,
}

/// The distinct functions of a term, and which of them each density is. A density that is zero has none.
#[derive(Default)]
struct Densities {
    functions: Vec<Sampled>,
    /// For each jet.
    forces: Vec<Option<usize>>,
    defects: Vec<Option<usize>>,
    /// For each pair of jets.
    stiffnesses: Vec<Option<usize>>,
}

/// The code of one pass: at each point, and then once.
struct PassCode {
    at_point: TokenStream,
    moments: TokenStream,
    moment_operations: usize,
}

/// What depends on parameters alone is added to `hoisted`.
pub fn sample(varied: &Varied, symmetric: bool, points: usize, hoisted: &mut Vec<Atom>) -> Result<Routine, Refusal> {
    let mut lowering = Lowering::hoisting(hoisted.clone());
    for index in 0..varied.coefficients.len() {
        let value = jet_at_xi(&mut lowering, &varied.further, STATE, index);
        let value = lowering.value(&value);
        lowering.leaves.insert(Leaf::Jet(index), Polynomial::scalar(lowering.tape.settled(&value)));
    }
    let mut advance = Emitter::default();
    let iterates = advance_iterates(&mut lowering, varied, points, &mut advance)?;
    let densities = Densities::new(&mut lowering, varied, symmetric)?;
    let Entries { residual, tangent, operations } = densities.entries(&varied.further, symmetric)?;

    let mut at_point = Emitter::default();
    let storage = if varied.further.is_empty() { Storage::OnStack } else { Storage::InPlace(densities.rows()) };
    let forces = densities.pass_code(Pass::Residual, &storage, &lowering, points, &mut at_point);
    let for_residual = at_point.operations * points + forces.moment_operations;
    let stiffnesses = densities.pass_code(Pass::Tangent, &storage, &lowering, points, &mut at_point);
    let for_all =
        (at_point.operations + advance.operations) * points + forces.moment_operations + stiffnesses.moment_operations;
    if at_point.operations > OPERATION_LIMIT {
        let what = "operations at each Gauss point";
        return Err(Refusal::Count { what, found: at_point.operations, limit: OPERATION_LIMIT });
    }
    *hoisted = lowering.hoisted.unwrap_or_default();

    let unroll = varied.degree().is_none() && varied.further.is_empty() && at_point.operations <= UNROLLED_OPERATIONS;
    let functions = count(densities.functions.len());
    let PassCode { at_point: sample_forces, moments: force_moments, .. } = forces;
    let PassCode { at_point: sample_stiffnesses, moments: stiffness_moments, .. } = stiffnesses;
    let sampling = at_each_point(quote!(#sample_forces if TANGENT { #sample_stiffnesses }), unroll);
    let add = match storage {
        Storage::OnStack => quote! {
            let mut samples = [[zero; POINTS]; #functions];
            #sampling #force_moments #residual
            if TANGENT { #stiffness_moments #tangent }
        },
        Storage::InPlace(order) => {
            let names = order.iter().map(|function| format_ident!("m{function}"));
            let width = count(densities.functions.iter().map(|own| own.moments.get()).fold(points, usize::max));
            quote! {
                let samples = room::<V, #width, #functions>(&mut work.samples, zero);
                #sampling #force_moments
                if TANGENT { #stiffness_moments }
                let [#(#names),*] = &*samples;
                #residual
                if TANGENT { #tangent }
            }
        }
    };
    Ok(Routine {
        add,
        advance: at_each_point(advance.take(), unroll),
        iterates,
        operations: Operations {
            residual: operations.residual + for_residual,
            with_tangent: operations.with_tangent + for_all,
        },
    })
}

fn at_each_point(body: TokenStream, unroll: bool) -> TokenStream {
    let body = quote! {
        let (xi, p) = (zero.splat(XI[g]), fixed::<V, FACTORS>(&input.factors[g * input.stride..]));
        #body
    };
    if unroll {
        quote!(unrolled::<POINTS>(#[inline(always)] |g| { #body });)
    } else {
        quote!(for g in 0..POINTS { #body })
    }
}

/// An iterated stress is kept at each point. Writes the code that moves it there, and gives the number of iterates.
fn advance_iterates(
    lowering: &mut Lowering,
    varied: &Varied,
    points: usize,
    advance: &mut Emitter,
) -> Result<usize, Refusal> {
    let step: Vec<Polynomial> =
        (0..varied.coefficients.len()).map(|index| jet_at_xi(lowering, &varied.further, STEP, index)).collect();
    let mut iterates = 0;
    for (index, factor) in varied.factors.iter().enumerate().filter(|(_, factor)| factor.iterated) {
        let next = linearised_stress(lowering, factor, &step)?;
        let next = lowering.value(&next);
        advance.approach(&mut lowering.tape, &format!("next[{iterates} + g]"), &next);
        let iterate = Polynomial::scalar(lowering.input(format!("input.iterates[{iterates} + g]")));
        lowering.leaves.insert(Leaf::Local(index), iterate);
        iterates += points;
    }
    Ok(iterates)
}

impl Densities {
    fn new(lowering: &mut Lowering, varied: &Varied, symmetric: bool) -> Result<Self, Refusal> {
        let mut densities = Self::default();
        for coefficient in &varied.coefficients {
            let function = densities.register(lowering, coefficient, Pass::Residual)?;
            densities.forces.push(function);
        }
        let jets = varied.coefficients.len();
        for jet in 0..jets {
            let defect = sum(varied.factors.iter().map(|factor| &factor.defect * &factor.variation[jet]));
            let function = densities.register(lowering, &defect, Pass::Tangent)?;
            densities.defects.push(function);
        }
        for (a, b) in jet_pairs(jets) {
            let stiffness =
                if symmetric { &varied.mixed_tangent[a.max(b)][a.min(b)] } else { &varied.mixed_tangent[a][b] };
            let function = densities.register(lowering, stiffness, Pass::Tangent)?;
            densities.stiffnesses.push(function);
        }
        Ok(densities)
    }

    fn register(&mut self, lowering: &mut Lowering, density: &Atom, pass: Pass) -> Result<Option<usize>, Refusal> {
        if density.is_zero() {
            return Ok(None);
        }
        let slot = lowering.slot(density.as_view())?;
        if self.functions.iter().all(|known| known.slot != slot) {
            self.functions.push(Sampled { slot, pass, moments: Cell::new(0) });
        }
        Ok(self.functions.iter().position(|known| known.slot == slot))
    }

    /// ∫ `tests` × a function, from that function's moments.
    fn integral(&self, lowering: &mut Lowering, tests: &Polynomial, function: usize) -> Polynomial {
        lowering.integral(tests, &Polynomial::default(), |lowering, n| {
            self.functions[function].moments.update(|count| count.max(n + 1));
            lowering.input(format!("m{function}[{n}]"))
        })
    }

    fn entries(&self, further: &[Further], symmetric: bool) -> Result<Entries, Refusal> {
        let jets = self.forces.len();
        let vector_entry = |lowering: &mut Lowering, vector, i| {
            let functions = match vector {
                Vector::Residual => &self.forces,
                Vector::Defect => &self.defects,
            };
            Ok((0..jets)
                .filter_map(|jet| Some(self.integral(lowering, &test_function(further, i, jet), functions[jet]?)))
                .collect())
        };
        let tangent_entry = |lowering: &mut Lowering, i, j| {
            let mut parts = Vec::new();
            for ((a, b), function) in jet_pairs(jets).zip(&self.stiffnesses) {
                let tests = lowering.product(&test_function(further, i, a), &test_function(further, j, b));
                parts.extend(function.map(|function| self.integral(lowering, &tests, function)));
            }
            Ok(parts)
        };
        accumulate(&mut Lowering::default(), unknowns(further), symmetric, vector_entry, tangent_entry)
    }

    /// The functions, so that those with the same pass and the same moments are neighbours.
    fn rows(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.functions.len());
        order.sort_by_key(|function| (self.functions[*function].pass, self.functions[*function].moments.get()));
        order
    }

    fn pass_code(
        &self,
        pass: Pass,
        storage: &Storage,
        lowering: &Lowering,
        points: usize,
        at_point: &mut Emitter,
    ) -> PassCode {
        // The row of each function of this pass, and how many moments it has.
        let mut rows = Vec::new();
        for (index, function) in self.functions.iter().enumerate().filter(|(_, function)| function.pass == pass) {
            let row = match storage {
                Storage::OnStack => index,
                Storage::InPlace(order) => order.iter().take_while(|other| **other != index).count(),
            };
            at_point.store(&lowering.tape, &format!("samples[{row}][g]"), function.slot);
            rows.push((row, function.moments.get()));
        }
        rows.sort_unstable();
        let of_one = |&(row, length): &(usize, usize)| {
            let (name, [row, length]) = (format_ident!("m{row}"), [row, length].map(count));
            quote!(let #name = moments::<V, POINTS, #length>(&samples[#row], &WEIGHTS);)
        };
        let of_alike = |alike: &[(usize, usize)]| {
            let [first, end, length] = [alike[0].0, alike[0].0 + alike.len(), alike[0].1].map(count);
            quote!(to_moments::<V, POINTS, #length, _>(&mut samples[#first..#end], &WEIGHTS);)
        };
        let moments = match storage {
            Storage::OnStack => rows.iter().map(of_one).collect(),
            Storage::InPlace(_) => rows.chunk_by(|a, b| a.1 == b.1).map(of_alike).collect(),
        };
        // A sum and a difference for each pair of points, and then a multiply-add for each moment.
        let moment_operations = rows.iter().map(|(_, length)| points / 2 * 2 + length * points.div_ceil(2)).sum();
        PassCode { at_point: at_point.take(), moments, moment_operations }
    }
}
