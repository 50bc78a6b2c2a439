//! The exact tangent against differences of the same residual: `cargo bench --bench tangents`.

use criterion::{Criterion, criterion_group, criterion_main};
use gradbeam::{Case, Tangent};
use gradbeam_kernel::{Code, Compiled, Model};
use gradbeam_solver::{Element, ElementTerm};
use std::hint::black_box;

const METHODS: [(&str, Tangent); 3] =
    [("exact", Tangent::Exact), ("central", Tangent::Central), ("forward", Tangent::Forward)];

/// All four internal terms and the field, as the solver would take them.
fn element<'m>(model: &Model, code: &Code<'m, f64>) -> Element<'m, f64> {
    let wanted = ["stretching_with_stretching_gradient", "bending_with_bending_gradient", "uniform_field"];
    let terms = model.kernel.terms.iter().zip(&code.terms).filter(|(term, _)| wanted.contains(&term.name.as_str()));
    let terms = terms.map(|(term, code)| {
        let values: Vec<f64> = term.parameters.iter().zip(1..).map(|(_, i)| 0.7 * f64::from(i)).collect();
        let mut factors = vec![0.0; term.integration.factors];
        code.prepare(0.0, &values, &mut factors);
        ElementTerm { routine: code.routine(false), factors, stride: 0 }
    });
    Element { half: 0.25, terms: terms.collect(), whole: false, further: Default::default() }
}

fn elements(criterion: &mut Criterion) {
    let model = Model::named("gradient").unwrap();
    let full = element(model, &f64::code(model));
    let alone = element(model, &model.residual_code());
    let local = full.local_of_nodal(&[0.0, 0.01, 0.02, 0.0, 0.3, 1.1, -0.05, -0.2, -0.4, 0.25, 0.6, 0.9]);
    let exact = full.exact(&local);
    let (mut scratch, mut forces) = (alone.scratch(), [0.0; 12]);
    let agree = |found: &[f64], expected: &[f64], tolerance: f64| {
        let scale = expected.iter().fold(0.0, |scale: f64, value| scale.max(value.abs()));
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance * scale));
    };
    alone.residual(&local, &mut scratch, &mut forces);
    agree(&forces, &exact.residual, 1e-14);
    criterion.bench_function("residual", |bencher| {
        bencher.iter(|| alone.residual(black_box(&local), &mut scratch, black_box(&mut forces)))
    });
    for (name, method) in METHODS {
        let tangent = || {
            if method == Tangent::Exact {
                full.exact(black_box(&local))
            } else {
                alone.differenced(black_box(&mut local.clone()), method)
            }
        };
        agree(tangent().tangent.as_flattened(), exact.tangent.as_flattened(), 1e-6);
        criterion.bench_function(&format!("tangent/{name}"), |bencher| bencher.iter(tangent));
    }
}

fn solves(criterion: &mut Criterion) {
    let mut case = Case::parse("tip load", gradbeam::example("tip-load").unwrap()).unwrap();
    [("elements", "16"), ("beta", "0.1")].iter().for_each(|(name, value)| case.set(name, value).unwrap());
    let tip = |method| case.solve(method, &[]).unwrap().json()["w_end"].as_f64().unwrap();
    for (name, method) in METHODS {
        assert!((tip(method) - tip(Tangent::Exact)).abs() < 1e-9);
        criterion.bench_function(&format!("solve/{name}"), |bencher| bencher.iter(|| tip(method)));
    }
}

criterion_group!(benches, elements, solves);
criterion_main!(benches);
