//! The terms of a part at a point, against their source and against dual numbers.

use super::findings::{DIRECT, DUALS, EXACT, Finding};
use super::sites::{Loaded, SEEDS};
use gradbeam_kernel::{PointModel, PointTerm, Real, jet_of_unknown};
use gradbeam_language::Dual;
use gradbeam_language::direct::{Leaf, ORDERS, Regime, Tape, Translator, trial_value};
use gradbeam_solver::{Load, NodalWork};

const NAMES: [&str; 3] = ["u", "w", "theta"];
/// The greatest seeded u, w and θ. That of a further unknown is 1.
const SIZES: [f64; 3] = [1.0, 1.0, 7.0];

pub struct PointSite<'a> {
    pub name: String,
    /// u, w and θ as the term counts them, and then the further unknowns.
    pub motion: Vec<f64>,
    pub parameter: Box<dyn Fn(&str) -> f64 + 'a>,
}

/// Of the unknowns at a point.
pub fn names_of(model: &PointModel) -> Vec<&str> {
    NAMES.into_iter().chain(model.source.further.iter().map(|further| further.name.as_str())).collect()
}

/// The jets for these unknowns of a point.
pub fn jets_of<V: Real>(motion: &[V]) -> Vec<V> {
    let mut jets = vec![motion[0].splat(0.0); (motion.len() - 1) * ORDERS];
    motion.iter().enumerate().for_each(|(unknown, value)| jets[jet_of_unknown(unknown)] = *value);
    jets
}

pub fn work_of<V: Real>(term: &PointTerm, motion: &[V], parameter: impl Fn(usize) -> V) -> NodalWork<V> {
    let residual = vec![motion[0].splat(0.0); motion.len()];
    let mut work = NodalWork { tangent: vec![residual.clone(); motion.len()], residual };
    term.evaluate(&jets_of(motion), parameter, |row, column, value| match column {
        Some(column) => work.tangent[row][column] = value,
        None => work.residual[row] = value,
    });
    work
}

pub fn seeded_sites(model: &PointModel, regime: Regime) -> impl Iterator<Item = PointSite<'_>> {
    (0..4 * SEEDS).map(move |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let sizes = SIZES.into_iter().chain(model.source.further.iter().map(|_| 1.0));
        let motion = sizes.map(|size| if seed == 0 { 0.0 } else { size * (2.0 * random.f64() - 1.0) }).collect();
        let parameter = move |name: &str| {
            let seed = name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into()));
            trial_value(&model.source, name, regime, fastrand::Rng::with_seed(seed).f64())
        };
        PointSite { name: if seed == 0 { "straight" } else { "bent" }.into(), motion, parameter: Box::new(parameter) }
    })
}

/// At the equilibrium of a case, if it has one.
pub fn own_site<'a>(case: &Loaded, load: &'a Load, name: &str, internal: bool) -> Option<PointSite<'a>> {
    let value = case.problem.program.evaluate(&case.inputs, 0.0);
    let (shape, x) = (case.shape?, value(load.x));
    let ([moved_u, moved_w, theta], [u, _, _, _, w, ..]) = (shape.at(x), shape.jets(x));
    let [_, du, _, _, _, dw, ..] = shape.initial(x);
    let motion = if internal { [moved_u, moved_w, theta - dw.atan2(1.0 + du)] } else { [u, w, theta] };
    let further = shape.further_at(x, 0.0).take(load.model.source.further.len()).map(|jets| jets[0]);
    let motion = motion.into_iter().chain(further).collect();
    let parameter = Box::new(move |name: &str| value(load.parameters.get(name)));
    Some(PointSite { name: format!("{name} of the case"), motion, parameter })
}

/// Empty where the term is zero or its source is not finite. `tamper` lets tests show the check to fail.
pub fn examine(model: &PointModel, index: usize, site: &PointSite, tamper: impl Fn(&mut NodalWork)) -> Vec<Finding> {
    let (term, written) = (&model.terms[index], &model.source.terms[index]);
    let parameter = |index: usize| (site.parameter)(&term.parameters()[index]);
    let names = names_of(model);
    let mut found = work_of(term, &site.motion, parameter);
    tamper(&mut found);

    let mut tape = Tape::default();
    let factors = written.products.iter().flat_map(|product| [product.stress, product.strain]);
    let factors = Translator::new(&model.source.graph, []).slots(&mut tape, factors);
    let evaluate = tape.evaluator(&factors);
    let moving = |column: usize| -> Vec<Dual> {
        site.motion.iter().enumerate().map(|(i, value)| Dual::new(*value, f64::from(i == column))).collect()
    };
    // The source's Σ S δε, with δε by dual numbers.
    let of_row = |row: usize| {
        let jets = jets_of(&moving(row));
        let values = evaluate(&|leaf| match leaf {
            Leaf::Parameter(name) => (site.parameter)(tape.name(name)).into(),
            Leaf::Jet(jet) | Leaf::Local(jet) => jets[jet],
        });
        let work: f64 = values.chunks(2).map(|product| product[0].value * product[1].slope).sum();
        if term.internal { work } else { -work }
    };
    let direct: Vec<f64> = (0..names.len()).map(of_row).collect();
    let columns: Vec<Vec<Dual>> = (0..names.len())
        .map(|column| work_of(term, &moving(column), |index| parameter(index).into()).residual)
        .collect();

    let expected = direct.iter().copied().chain(columns.iter().flatten().map(|entry| entry.slope));
    let scale = expected.map(f64::abs).fold(0.0, f64::max);
    if scale == 0.0 || !direct.iter().all(|force| force.is_finite()) {
        return Vec::new();
    }
    let mut findings = Vec::new();
    for (i, row) in names.iter().enumerate() {
        findings.push(Finding::new(DIRECT, EXACT, found.residual[i] - direct[i], scale, format!("r[{row}]")));
        for (j, column) in names.iter().enumerate() {
            let error = found.tangent[i][j] - columns[j][i].slope;
            findings.push(Finding::new(DUALS, EXACT, error, scale, format!("K[{row}, {column}]")));
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use gradbeam_kernel::Part;

    #[test]
    fn a_wrong_entry_of_a_springs_tangent_is_found() {
        let Some(Part::Point(springs)) = Part::shipped("springs") else { panic!("springs are at a point") };
        let site = seeded_sites(springs, Regime::NearOne).nth(1).unwrap();
        let failed = |tamper: fn(&mut NodalWork)| -> Vec<String> {
            let findings = examine(springs, 1, &site, tamper).into_iter();
            findings.filter(|finding| !finding.has_passed()).map(|finding| finding.entry).collect()
        };
        assert!(failed(|_| {}).is_empty());
        assert_eq!(failed(|work| work.tangent[1][1] *= 1.0 + 1e-9), ["K[w, w]"]);
    }
}
