//! The properties of terms, where samples near the straight beam or near 1 would mislead; and their dimensions.

use gradbeam_language::direct::{Energy, Leaf, Tape};
use gradbeam_language::{Library, Model, Properties, Source, Survey, resolve};
use std::path::Path;

fn shipped() -> Library {
    Library::shipped(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../kernel/models")).unwrap()
}

fn model(lines: &str) -> Model {
    let text = format!("extends gradient\nparameter k > 0 = 10\nparameter a, b\n{lines}");
    let source = Source { name: "mine".into(), file: "mine.vw".into(), text, fragment: false };
    resolve(&shipped(), &source).unwrap_or_else(|error| panic!("{error}"))
}

fn properties(work: &str) -> Properties {
    let model = model(&format!("internal mine: {work}"));
    Survey::of(&model).unwrap().properties[model.terms.len() - 1].clone()
}

#[test]
fn a_potential_is_found_whatever_the_range_of_its_parameters_and_states() {
    for work in [
        "sqrt(k - 5)*chi'*delta(chi')",
        "sqrt(k - 5 + e)*delta(e)",
        "a*max(w - b, 0)*delta(w)",
        "delta(0.1*abs(chi)^3*exp(e)/3 + log(k - 1e3 + w)*u)",
        "0.3*e*delta(chi) + 3*chi/10*delta(e)",
        "a*sin(b - theta)*(cos(theta)*delta(w') - sin(theta)*delta(u'))/lambda",
        "(lambda - 1)^3*(cos(theta)*delta(u') + sin(theta)*delta(w'))",
        "k*lambda^(k - 1)*chi*delta(lambda) + lambda^k*delta(chi)",
    ] {
        assert!(properties(work).symmetric, "{work}");
    }
}

#[test]
fn a_skew_part_is_found_however_small_or_far_away() {
    for work in [
        "chi*delta(chi) + 1e-30*e*delta(chi)",
        "max(w - 1e6, 0)*delta(u)",
        "min(max(w - 1e6, 0), max(chi - 1e9, 0))*delta(w)",
        "sqrt(k - 1e3)*e*delta(chi)",
        "exp(-1/(1e-6 + w^2))*delta(u)",
        // Zero until the axis has turned a right angle.
        "(sqrt((1 + u')^2) - (1 + u'))*delta(w)",
    ] {
        let found = properties(work);
        assert!(!found.symmetric && !found.conservative && !found.conservative_if_held, "{work}");
    }
}

#[test]
fn a_term_is_objective_or_free_of_ties_only_if_it_is_so_everywhere() {
    for work in ["a*max(w - b, 0)*delta(w)", "max(theta - 3, 0)*delta(e)", "sqrt(k - 5)*w'*delta(w')", "e*delta(theta)"]
    {
        assert!(!properties(work).objective, "{work}");
    }
    for work in [
        "max(abs(chi) - k, 0)*delta(chi)",
        "tanh(x*theta')*delta(lambda)",
        "e*(cos(theta)*delta(u') + sin(theta)*delta(w'))",
    ] {
        assert!(properties(work).objective, "{work}");
    }
    assert_eq!(properties("max(chi' - 1e3, 0)*delta(chi')").ties, [false, false, true]);
    assert_eq!(properties("sqrt(k - 5)*e''*delta(e'')").ties, [true, true, false]);
    assert_eq!(properties("a*max(w - b, 0)*delta(w)").ties, [false; 3]);
}

#[test]
fn a_parameter_switches_a_term_off_only_if_that_makes_it_zero() {
    let switches = |work: &str| properties(work).switches.iter().map(|set| set.join(" ")).collect::<Vec<_>>();
    assert_eq!(switches("a*max(w - b, 0)*delta(w)"), ["a"]);
    assert_eq!(switches("(sin(a)*w + sqrt(b)*u)/k*delta(w)"), ["a b"]);
    assert_eq!(switches("k*tanh(chi/k)*delta(chi)"), [""; 0]);
    assert_eq!(switches("max(a, w - 100)*delta(w)"), [""; 0]);
}

#[test]
fn the_energy_of_a_law_with_kinks_is_exact() {
    let energy_at = |law: &str, chi: f64| {
        let mut tape = Tape::default();
        let energy = Energy::of(&mut tape, &model(&format!("M = {law}")))?.integral(&mut tape);
        let of_leaf = |leaf| match leaf {
            Leaf::Jet(6) => chi.into(),
            Leaf::Parameter(_) => 2.0.into(),
            _ => 0.0.into(),
        };
        Some(tape.evaluator(&[energy])(&of_leaf)[0].value)
    };
    for (chi, due) in [(0.0, 0.0), (1.0, 0.5), (5.0, 8.0), (-7.0, 12.0)] {
        assert!((energy_at("max(min(chi, k), -k)", chi).unwrap() - due).abs() < 1e-14, "{chi}");
    }
    assert!((energy_at("abs(chi)*chi", -3.0).unwrap() - 9.0).abs() < 1e-14);
    assert_eq!(energy_at("chi + max(e - 100, 0)", 1.0), None);
    assert_eq!(energy_at("chi + max(chi^3 - k, 0)", 1.0), None);
}

#[test]
fn a_wrong_dimension_gets_one_warning_at_its_place() {
    for name in ["gradient", "elastica", "coupled", "hardening"] {
        assert_eq!(resolve(&shipped(), shipped().source(name).unwrap()).unwrap().warnings, [""; 0]);
    }
    for (lines, start) in [
        (
            "internal t: EI*chi*delta(e)",
            "mine.vw:4:13: wrong dimension: this is in Nm, and virtual work per length is in N",
        ),
        ("M = EI*chi + EA*chi^3", "mine.vw:4:14: wrong dimension: this is in N/m^3"),
        (
            "internal t: EA*tanh(chi)*delta(e)",
            "mine.vw:4:21: wrong dimension: tanh takes a pure number, and this is in 1/m",
        ),
        ("internal t: foundation*max(w - 0.1, 0)*delta(w)", "mine.vw:4:32: wrong dimension: this has no unit"),
        ("parameter gap [m] = EI/EA", "mine.vw:4:21: wrong dimension: this is in m^2, and `gap` is in m"),
    ] {
        let warnings = model(lines).warnings;
        assert!(warnings.len() == 1 && warnings[0].starts_with(start), "{warnings:?}");
    }
    let sound = "internal t: foundation*max(w - 0.1 mm, 0)*delta(w) + k*EI*delta(e)\ninternal v: k*sin(w)*delta(w)";
    assert_eq!(model(sound).warnings, [""; 0]);
    assert_eq!(model("parameter c [1/m]\nparameter d [1/m/s]\nM = EI*c*tanh(chi/d/(1 s))").warnings, [""; 0]);
}
