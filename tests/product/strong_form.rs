//! The derived equations: against the paper's, and integrated against variations, against the element.

use crate::support::*;
use gradbeam::{ElementState, describe};
use gradbeam_language::direct::{Slot, Tape};
use gradbeam_language::{Expression, Kind, Operator, gauss_legendre, parse_expression};
use std::collections::HashMap;

const LOADS: &str = "EA=40, EI=1.3, qx=0.3, qz=-0.7, pressure=1.1, foundation=2, m_hat=3, phi=1, psi=0.4, gravity_load=0.6, \
                     gravity_angle=2, g_xx=0.5, g_xz=-0.4, g_zz=0.2, L=1";
/// The element's Gauss rule is exact to round-off on so many parts of the beam.
const PARTS: usize = 24;

/// A model of a user's own, with a number under a prime, a law that is no polynomial, kinks, and terms at its ends.
const OWN: &str = "extends elastica
parameter k = 1
field s
unknown p
bend = sqrt(2 + kappa^2) + tanh(s)^3/3
T = k*abs(lambda - 3)*max(s, -2)*min(e2, 9)^-1.5
e2 = 2 + (w'*cos(u))^2
internal stiffening: delta(bend*exp(-x)) + T*delta((s*w'*p)')
external odd: atan(w)*log(e2)*asin(s/9)*delta(e2^sin(s)*tan(u/9)/sinh(e2) - acos(s'/50)*cosh(p)) - s''*delta(atan2(s, e2)'')
internal determined: delta(p^2 + s^2 + s''^2)
ends edge: k*kappa*delta(kappa*p + w''') + s*delta(s*u)
";
const OWN_ENDS: &str = "k*kappa*delta(kappa*p + w''') + s*delta(s*u)";

/// Gives the names in a text their values, as functions of x.
struct Reader {
    tape: Tape,
    /// Each unknown is its polynomial, plus a leaf `step` times that of its variation.
    values: HashMap<String, Slot>,
}

impl Reader {
    fn polynomial(&mut self, coefficients: &[f64]) -> Slot {
        let x = self.tape.leaf_named("x");
        coefficients.iter().rev().fold(Slot::ZERO, |sum, coefficient| {
            let pairs = [(sum, self.tape.leaf(x)), (self.tape.number(*coefficient), Slot::ONE)];
            self.tape.dot(pairs)
        })
    }

    fn read(&mut self, text: &str) -> Slot {
        // The language has no `sign`.
        self.on_tape(&parse_expression(&text.replace("sign(", "atan2(0, ")).unwrap())
    }

    fn on_tape(&mut self, expression: &Expression) -> Slot {
        let operands = match &expression.kind {
            Kind::Number(value, _) => return self.tape.number(*value),
            Kind::Name(name) => return *self.values.get(name).unwrap_or_else(|| panic!("`{name}` has no value")),
            Kind::Negate(a) | Kind::Call(_, a) | Kind::Prime(a) | Kind::Delta(a) | Kind::Rate(a) => {
                [self.on_tape(a); 2]
            }
            Kind::Binary(_, a, b) => [self.on_tape(a), self.on_tape(b)],
            Kind::Special(name, ..) => panic!("`{name}` is no function"),
        };
        let (tape, [a, b]) = (&mut self.tape, operands);
        match expression.kind {
            Kind::Negate(_) => tape.negate(a),
            Kind::Call(function, _) => tape.call(function, a),
            Kind::Prime(_) => tape.prime(a),
            Kind::Binary(Operator::Divide, ..) => tape.divide(a, b),
            Kind::Binary(Operator::Power, ..) => tape.power(a, b),
            Kind::Binary(Operator::Atan2, ..) if a == Slot::ZERO => tape.sign(b),
            Kind::Binary(Operator::Min, ..) => tape.in_order(a, b)[0],
            Kind::Binary(Operator::Max, ..) => tape.in_order(a, b)[1],
            Kind::Binary(operator, ..) => tape.as_written(operator, a, b),
            _ => {
                let step = tape.leaf_named("step");
                tape.derivative(a, step)
            }
        }
    }

    fn value(&mut self, root: Slot, at: f64) -> f64 {
        let x = self.tape.leaf_named("x");
        self.tape.evaluator(&[root])(&|leaf| if leaf == x { at } else { 0.0 }.into())[0].value
    }

    /// Of a text.
    fn at(&mut self, text: &str, x: f64) -> f64 {
        let root = self.read(text);
        self.value(root, x)
    }

    fn integral(&mut self, text: &str) -> f64 {
        let root = self.read(text);
        let points = (0..PARTS).flat_map(|part| gauss_legendre(9).into_iter().map(move |point| (part as f64, point)));
        points
            .map(|(part, (xi, weight))| weight * self.value(root, (part + (1.0 + xi) / 2.0) / PARTS as f64))
            .sum::<f64>()
            / (2 * PARTS) as f64
    }

    /// Seeded unknowns for a model, with an axis that has turned by two radians.
    fn seeded(model: &serde_json::Value, settings: &[(String, String)], seed: u64) -> Self {
        let mut reader = Self { tape: Tape::unlimited(), values: HashMap::new() };
        let (x, step) = (reader.polynomial(&[0.0, 1.0]), reader.tape.leaf_named("step"));
        reader.values.insert("x".into(), x);
        let mut random = fastrand::Rng::with_seed(seed);
        for (name, is_field) in unknowns(model) {
            let [mut state, variation] = [0.2, 2.0].map(|size| {
                Vec::from_iter(
                    (0..if is_field { 6 } else { 1 })
                        .map(|n| size * (random.f64() - 0.5) * if n < 2 { 3.0 } else { 1.0 }),
                )
            });
            if let Some(slope) = [("u", 2_f64.cos() - 1.0), ("w", 2_f64.sin())].iter().find(|own| own.0 == name) {
                state[1] += slope.1;
            }
            let pairs =
                [(reader.polynomial(&state), Slot::ONE), (reader.polynomial(&variation), reader.tape.leaf(step))];
            reader.values.insert(name, reader.tape.dot(pairs));
        }
        settings.iter().for_each(|(name, value)| reader.define(name, value));
        reader
    }

    fn define(&mut self, name: &str, text: &str) {
        let value = self.read(text);
        self.values.insert(name.into(), value);
    }
}

/// Each with whether it is a field.
fn unknowns(model: &serde_json::Value) -> Vec<(String, bool)> {
    let further = model["further"].as_array().unwrap().iter().filter(|own| own["kind"] != "total");
    let further = further.map(|own| (own["name"].as_str().unwrap().into(), own["kind"] == "field"));
    [("u".into(), true), ("w".into(), true)].into_iter().chain(further).collect()
}

fn pairs(settings: &str) -> Vec<(String, String)> {
    settings
        .split(',')
        .filter_map(|own| own.trim().split_once('='))
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

/// The work of the elements' residuals on the variation, and the sum of the sizes of its parts.
fn work_of_elements(reader: &mut Reader, name: &str, settings: &[(String, String)]) -> (f64, f64) {
    let unknowns = unknowns(describe(Some(name), false).unwrap().json());
    let parts = (0..PARTS).map(|part| {
        let [left, right] = [part, part + 1].map(|node| node as f64 / PARTS as f64);
        let of_node = |x: f64| {
            let fields = unknowns.iter().filter(|own| own.1);
            fields.flat_map(move |(field, _)| ["", "'", "''"].map(|primes| (format!("{field}{primes}"), x)))
        };
        let numbers = unknowns.iter().filter(|own| !own.1).map(|(number, _)| (number.clone(), left));
        let nodal = Vec::from_iter(of_node(left).chain(of_node(right)).chain(numbers));
        let state = Vec::from_iter(nodal.iter().map(|(own, x)| reader.at(own, *x)));
        let mut element = ElementState::with_unknowns(name, right - left, &state).unwrap();
        (element.start, element.settings) = (left, settings.into());
        let residual = crate::support::numbers(&element.report().unwrap().json()["residual"]);
        nodal.iter().zip(residual).map(|((own, x), force)| force * reader.at(&format!("delta({own})"), *x)).sum::<f64>()
    });
    parts.fold((0.0, 0.0), |(sum, size), part| (sum + part, size + part.abs()))
}

/// Whether it is a boundary condition, whether an integral, its conjugate, and its three sides.
type Equation = (bool, bool, String, [String; 3]);

fn from_json(model: &serde_json::Value) -> (Vec<Equation>, Vec<[String; 2]>) {
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_string();
    let equations = model["equations"].as_array().unwrap().iter().map(|own| {
        let sides = ["internal", "external", "at_ends"].map(|side| text(&own[side]));
        (own["boundary"] == true, own["integral"] == true, text(&own["conjugate"]), sides)
    });
    (
        equations.collect(),
        model["definitions"].as_array().unwrap().iter().map(|own| [text(&own["name"]), text(&own["text"])]).collect(),
    )
}

/// As a reader of `gradbeam models` sees them.
fn from_text(text: &str) -> (Vec<Equation>, Vec<[String; 2]>) {
    let (equations, definitions) = text.split_once("\nStrong form").unwrap().1.split_once("\nwhere\n").unwrap();
    let mut found: Vec<Equation> = Vec::new();
    for line in equations.lines().filter(|line| line.starts_with("  ")).map(str::trim) {
        match (line.strip_suffix(':'), line.split_once(": ")) {
            (Some(heading), _) => {
                let conjugate = heading.rsplit(' ').next().unwrap().into();
                found.push((
                    heading.starts_with("unless"),
                    heading.starts_with("integrated"),
                    conjugate,
                    ["0"; 3].map(String::from),
                ));
            }
            (_, side) => {
                let index =
                    ["internal", "external", "at the ends"].iter().position(|own| line.starts_with(own)).unwrap();
                found.last_mut().unwrap().3[index] = side.unwrap().1.into();
            }
        }
    }
    (
        found,
        definitions
            .lines()
            .map(|line| line.trim().split_once(" = ").unwrap())
            .map(|(a, b)| [a.into(), b.into()])
            .collect(),
    )
}

#[test]
fn the_strong_form_with_its_end_terms_does_the_work_of_the_residual() {
    let gradients = "B=0.1, C=0.7";
    for (seed, (name, own, ends)) in (1..).zip([
        ("gradient", gradients, "0"),
        ("coupled", "B=0.1, C=0.7, D=0.4", "0"),
        ("hardening", "B=0.1, C=0.7, cubic=0.8", "0"),
        ("elastica", "EI=2 + sin(3*x), qz=x", "0"),
        ("timoshenko", "B=0.1, C=0.7, GA=25, S1=0.2, S2=0.3", "0"),
        ("nonlocal", "lc=0.3, nonlocal_share=0.6", "-nonlocal_share*lc*Mn/EI*delta(Mn)"),
        ("stress_driven", "lc=0.3", "EI*lc*kappa*delta(kappa)"),
        ("flexoelectric", "flexo=0.5, permittivity=0.8, width=0.9, thickness=0.6", "0"),
        (OWN, "k=0.7", OWN_ENDS),
    ]) {
        let (report, settings) = (describe(Some(name), false).unwrap(), pairs(&format!("{LOADS}, {own}")));
        let (in_elements, size) =
            work_of_elements(&mut Reader::seeded(report.json(), &settings, seed), name, &settings);
        for (equations, definitions) in [from_json(report.json()), from_text(report.text())] {
            let mut reader = Reader::seeded(report.json(), &settings, seed);
            definitions.iter().for_each(|[name, text]| reader.define(name, text));
            let mut work = 0.0;
            for (is_boundary, is_integral, conjugate, [internal, external, at_ends]) in equations {
                let [balance, at_ends] =
                    [format!("{internal} - ({external})"), at_ends].map(|side| format!("({side})*delta({conjugate})"));
                work += if is_boundary {
                    reader.at(&balance, 1.0) - reader.at(&balance, 0.0)
                } else {
                    reader.integral(&balance)
                };
                work += reader.at(&at_ends, 0.0) + reader.at(&at_ends, 1.0);
                assert_eq!(is_integral, ["p", "potential"].contains(&&*conjugate));
            }
            assert_near(work, in_elements + reader.at(ends, 0.0) + reader.at(ends, 1.0), 1e-11 * size);
        }
    }
}

#[test]
fn the_derived_equations_are_the_papers_16_to_23() {
    let paper = [
        "-(N*(1+u'))' - (M*w'')' - (M*w')'' + (K*(1+u'))'' - (K*u'')' - (H*w''')' + (H*w')'''",
        "-(N*w')' + (M*(1+u'))'' + (M*u'')' + (K*w')'' - (K*w'')' - (H*(1+u'))''' + (H*u''')'",
        // Eq. 18 as printed has −(M w′)′, against Eq. 16.
        "N*(1+u') + M*w'' + K*u'' + H*w''' + (M*w')' - (K*(1+u'))' - (H*w')''",
        "N*w' - M*u'' + K*w'' - H*u''' - (M*(1+u'))' - (K*w')' + (H*(1+u'))''",
        "-M*w' + K*(1+u') + (H*w')'",
        "M*(1+u') + K*w' - (H*(1+u'))'",
        // Eq. 22 gives this without its sign, which does not matter to a condition that it is zero.
        "-H*w'",
        "H*(1+u')",
    ];
    let model = describe(Some("gradient"), false).unwrap().json().clone();
    // The stresses are any functions of x.
    let mut reader = Reader::seeded(&model, &pairs("foundation=0, N=sin(x), M=exp(2*x), K=1/(2 + x), H=cos(3*x)"), 1);
    assert_eq!(model["equations"].as_array().unwrap().len(), paper.len());
    for (index, written) in paper.iter().enumerate() {
        assert_near(
            reader.at(model["equations"][index]["internal"].as_str().unwrap(), 0.3),
            reader.at(written, 0.3),
            1e-11,
        );
    }
    let latex = describe(Some("gradient"), true).unwrap();
    assert!(latex.text().contains("\\text{either } w'' \\text{ or } H\\,\\left(1 + u'\\right)"));
}

#[test]
fn latex_is_balanced_on_each_line_of_a_long_equation() {
    for name in ["gradient", "timoshenko", "nonlocal", "flexoelectric", OWN] {
        let latex = describe(Some(name), true).unwrap().text().replace("\\{", "").replace("\\}", "");
        assert!(latex.contains("\\begin{aligned}") && latex.chars().all(|c| c == '\n' || (' '..='~').contains(&c)));
        assert!(latex.lines().all(|line| line.starts_with("\\[ ") && line.ends_with(" \\]")));
        for line in latex.lines().flat_map(|line| line.split("\\\\")) {
            let count = |piece: &str| line.matches(piece).count();
            assert_eq!([count("{"), count("\\left")], [count("}"), count("\\right")], "{line}");
        }
    }
}

#[test]
fn an_export_to_latex_has_the_terms_that_act() {
    let (latex, _) = Folder::with(&[]).run("export elastica --to latex --parameters EA,EI,qz", 0);
    let across =
        "-\\left[\\frac{N\\,w'}{\\lambda} - \\frac{\\left(1 + u'\\right)\\,M'}{\\lambda^{2}}\\right]' = \\mathit{qz}";
    assert!(
        latex.contains(across) && latex.contains("M = \\mathit{EI}\\,\\kappa") && !latex.contains("pressure"),
        "{latex}"
    );
}

#[test]
fn an_unknown_number_has_no_derivative_and_two_numbers_stay_apart() {
    let source = "fields u, w\nparameter k\nunknown p\ninternal t: delta(p*w') + 2*3^k*u*delta(u)\n";
    let latex = describe(Some(source), true).unwrap();
    assert!(
        latex.text().starts_with("\\[ 2\\,\\left(3^{k}\\right)\\,u = 0 \\]") && !latex.text().contains("p'"),
        "{}",
        latex.text()
    );
}
