//! `gradbeam check`: the residual and the tangent of every term and of the joints, and its report.

use super::findings::{Finding, examine};
use super::joints::{self, Joint};
use super::points;
use super::rates;
use super::sites::{Loaded, Spot, seeded_spots};
use super::trial::Trial;
use crate::analysis::equilibrium;
use crate::case::Case;
use crate::compile::{Purpose, compile_single};
use crate::error::Error;
use crate::input::open_outfit;
use crate::report::Report;
use gradbeam_kernel::{Model, Outfit, Part, PointModel, Rates};
use gradbeam_language::Lag;
use gradbeam_language::direct::{Order, Regime};
use gradbeam_solver::{Load, NodalWork, Tangent};
use serde_json::{Value, json};

const JOINT: &str = "joint";
const NOT_TRIED: &str = "not tried";

/// The worst finding of each kind for a term, each with its state.
#[derive(Default)]
struct Worst(Vec<(Finding, String)>);

impl Worst {
    fn add(&mut self, findings: Vec<Finding>, state: &str) {
        for finding in findings {
            match self.0.iter_mut().find(|(known, _)| known.against == finding.against) {
                Some(known) if known.0.error < finding.error => *known = (finding, state.into()),
                Some(_) => {}
                None => self.0.push((finding, state.into())),
            }
        }
    }
}

/// Tries the terms of a model.
struct Examiner<'a> {
    model: &'a Model,
    /// The model with no generated code.
    taped: Option<Model>,
    /// It changes what is examined, so that tests can show the check to fail.
    tamper: &'a dyn Fn(&mut NodalWork),
}

impl<'a> Examiner<'a> {
    fn new(model: &'a Model, tamper: &'a dyn Fn(&mut NodalWork)) -> Self {
        Self { model, taped: model.taped().ok(), tamper }
    }

    /// Whether the term acts at any of the spots.
    fn try_at<'s>(&self, term: usize, spots: impl Iterator<Item = Spot<'s>>, worst: &mut Worst) -> bool {
        let mut acts = false;
        for spot in spots {
            let trial = Trial(spot.for_term(self.model, term));
            let mut found = trial.work();
            (self.tamper)(&mut found);
            let taped = self.taped.as_ref().filter(|_| self.model.is_generated(trial.0.on.term));
            if let Some(examined) = examine(&trial, &found, taped) {
                acts |= examined.acts;
                worst.add(examined.findings, &trial.0.name);
            }
        }
        acts
    }

    /// In the first regime of its parameters in which it acts.
    fn seeded(&self, term: usize) -> Option<Worst> {
        Regime::all().find_map(|regime| {
            let mut worst = Worst::default();
            let is_polynomial = self.model.kernel.terms[term].integration.polynomial;
            self.try_at(term, seeded_spots(self.model.source(), is_polynomial, regime), &mut worst).then_some(worst)
        })
    }

    fn in_case(&self, term: usize, case: &Loaded) -> Option<Worst> {
        let mut worst = Worst::default();
        let names = &self.model.kernel.terms[term].parameters;
        let acts = self.try_at(term, case.own_spots(names), &mut worst)
            || self.try_at(term, case.seeded_spots(names), &mut worst);
        acts.then_some(worst)
    }
}

#[derive(Default)]
struct Summary {
    text: String,
    checks: Vec<Value>,
    failed: usize,
    warnings: Vec<String>,
}

impl Summary {
    fn add_term(&mut self, model: &str, term: &str, remark: &str, worst: Worst) {
        self.text += &format!("  {term}{remark}\n");
        for (finding, state) in worst.0 {
            let Finding { against, limit, error, entry } = &finding;
            let passed = finding.has_passed();
            self.failed += usize::from(!passed);
            self.text += &match (passed, *against) {
                (_, NOT_TRIED) => format!("    FAILED {NOT_TRIED}: {state}\n"),
                (true, _) => format!("    ok     {against:<23} {error:7.1e} at {entry}, {state}\n"),
                (false, _) => format!("    FAILED {against:<23} {error:7.1e} at {entry}, {state}\n"),
            };
            self.checks.push(json!({
                "model": model,
                "term": term,
                "against": against,
                "error": error,
                "limit": limit,
                "entry": entry,
                "state": state,
                "passed": passed,
            }));
        }
    }

    fn add_model(&mut self, name: &str, model: &Model, case: Option<&Loaded>) {
        self.text += &format!("{name}\n");
        let examiner = Examiner::new(model, &|_| {});
        for (index, term) in model.kernel.terms.iter().enumerate() {
            let in_case = case.and_then(|case| examiner.in_case(index, case));
            let seeded = || examiner.seeded(index);
            self.add_tried(name, &term.name, case.map(|_| in_case), seeded);
        }
    }

    /// Under the heading of their model.
    fn add_rates(&mut self, name: &str, all: &Rates, case: Option<&Loaded>) {
        for term in &all.terms {
            let at = |spots: &mut dyn Iterator<Item = Spot>| {
                let mut worst = Worst::default();
                for (finding, state) in rates::examine(all, term, spots, |_| {}) {
                    worst.add(vec![finding], &state);
                }
                (!worst.0.is_empty()).then_some(worst)
            };
            let names = &term.parameters;
            let in_case = case.map(|case| at(&mut case.own_spots(names)).or_else(|| at(&mut case.seeded_spots(names))));
            let is_polynomial = term.integration().polynomial;
            let seeded = || Regime::all().find_map(|regime| at(&mut seeded_spots(&all.source, is_polynomial, regime)));
            self.add_tried(name, &rates::name_of(&all.source, term.index, term.order), in_case, seeded);
        }
    }

    /// With its damping and its mass, and with what these lags add.
    fn add_with_rates(&mut self, name: &str, model: &Model, lags: &[Lag]) -> Result<(), Error> {
        self.add_model(name, model, None);
        self.add_rates(name, &*model.rates(lags).map_err(Error::input)?, None);
        Ok(())
    }

    /// `in_case` is what was found in the case, if there is one.
    fn add_tried(
        &mut self,
        model: &str,
        term: &str,
        in_case: Option<Option<Worst>>,
        seeded: impl Fn() -> Option<Worst>,
    ) {
        let is_idle = matches!(in_case, Some(None));
        let remark = if is_idle { " (idle in this case, so tried with other parameters)" } else { "" };
        let worst = in_case.flatten().or_else(seeded).unwrap_or_else(|| {
            let finding = Finding { against: NOT_TRIED, limit: 0.0, error: f64::INFINITY, entry: String::new() };
            Worst(vec![(finding, "it was zero or NaN at every state; check a case in which it acts".into())])
        });
        self.add_term(model, term, remark, worst);
    }

    fn add_point(&mut self, name: &str, model: &PointModel, case: Option<(&Loaded, &Load)>) {
        self.text += &format!("{name}\n");
        for (index, term) in model.terms.iter().enumerate() {
            let is_static = term.order == Order::Stiffness;
            let at = |sites: &mut dyn Iterator<Item = points::PointSite>| {
                let mut worst = Worst::default();
                for site in sites {
                    let findings = match is_static {
                        true => points::examine(model, index, &site, |_| {}),
                        false => rates::examine_at_point(model, term, &site),
                    };
                    worst.add(findings, &site.name);
                }
                (!worst.0.is_empty()).then_some(worst)
            };
            let in_case =
                case.map(|(case, load)| at(&mut points::own_site(case, load, name, term.internal).into_iter()));
            let seeded = || Regime::all().find_map(|regime| at(&mut points::seeded_sites(model, regime)));
            let title = match is_static {
                true => model.source.terms[index].name.clone(),
                false => rates::name_of(&model.source, term.index, term.order),
            };
            self.add_tried(name, &title, in_case, seeded);
        }
    }

    fn add_part(&mut self, part: &Part) -> Result<(), Error> {
        let source = part.source();
        let name = format!("[[{}]]", source.name);
        match part {
            Part::Point(model) => self.add_point(&name, model, None),
            Part::Along(_) if source.terms.is_empty() && source.rate_terms.is_empty() => {}
            Part::Along(model) => self.add_with_rates(&name, model, &[])?,
        }
        Ok(())
    }

    /// The model with the lags of all its parts, and then its own parts.
    fn add_outfit(&mut self, outfit: &Outfit) -> Result<(), Error> {
        self.warnings.extend_from_slice(&outfit.model.source().warnings);
        let parts = outfit.names().into_iter().filter_map(|name| outfit.part(name));
        let lags: Vec<Lag> = parts.flat_map(|part| part.source().lags.clone()).collect();
        self.add_with_rates(&outfit.model.kernel.name, &outfit.model, &lags)?;
        if let Some(ends) = outfit.model.ends().transpose().map_err(Error::input)? {
            self.add_with_rates(&format!("ends of {}", outfit.model.kernel.name), &ends, &lags)?;
        }
        for (name, _) in &outfit.model.source().fitted {
            let Some(Part::Along(plain)) = Part::shipped(name) else { continue };
            let fitted = outfit.fitted(plain).map_err(Error::input)?;
            self.add_with_rates(&format!("[[{name}]] on {}", outfit.model.kernel.name), &fitted, &[])?;
        }
        outfit.own.iter().try_for_each(|part| self.add_part(part))
    }

    /// The internal terms of a model as they are with `[initial]` or `[prestrain]`.
    fn add_shifted(&mut self, outfit: &Outfit) -> Result<(), Error> {
        let model = outfit.shifted(&outfit.model, &[]).map_err(Error::input)?;
        let name = format!("{} with [initial] and [prestrain]", model.kernel.name);
        self.text += &format!("{name}\n");
        let examiner = Examiner::new(&model, &|_| {});
        for (index, term) in model.source().all_terms().enumerate().filter(|(_, term)| term.internal) {
            self.add_tried(&name, &term.name, None, || examiner.seeded(index));
        }
        Ok(())
    }

    fn add_joint(&mut self) {
        self.text += &format!("{JOINT}\n");
        let joint = Joint::new();
        for (routine, name) in joint.routines().enumerate() {
            let mut worst = Worst::default();
            for site in joints::seeded_sites() {
                worst.add(joint.examine(routine, &site), &site.name);
            }
            self.add_term(JOINT, name, "", worst);
        }
    }

    fn report(self) -> Report {
        let Self { text, checks, failed, warnings } = self;
        let text = format!("{text}{} passed, {failed} failed\n", checks.len() - failed);
        let json = json!({ "status": if failed > 0 { "failed" } else { "passed" }, "checks": checks });
        Report::plain(json, text, warnings, failed > 0)
    }
}

/// Checks the residual and the tangent of each term of one model, or of all that are built in, against independent values.
/// The terms of the shipped parts are checked too.
///
/// The model is given by its name, by the path of its `.vw` file, or by its source.
pub fn check(model: Option<&str>) -> Result<Report, Error> {
    let mut summary = Summary::default();
    if let Some(reference) = model {
        summary.add_outfit(&*open_outfit(reference)?)?;
    } else {
        for model in Model::all() {
            let outfit = open_outfit(&model.kernel.name)?;
            summary.add_outfit(&outfit)?;
            summary.add_shifted(&outfit)?;
        }
    }
    for part in Part::shipped_names().filter_map(Part::shipped) {
        summary.add_part(part)?;
    }
    summary.add_joint();
    Ok(summary.report())
}

/// Checks the terms of a case's model, with the case's own parameters and on the elements of its equilibrium.
pub fn check_case(case: &Case) -> Result<Report, Error> {
    let compiled = compile_single(&case.0.sections, Purpose::default())?;
    let mut summary = Summary { warnings: compiled.warnings.clone(), ..Summary::default() };
    let state = match equilibrium(&case.0, None, Tangent::Exact, &[], &|| false) {
        Ok(state) => Some(state),
        Err(Error::Unsolved(unsolved)) => {
            summary
                .warnings
                .push(format!("the case is tried at seeded states, since it has no result: {}", unsolved.failure));
            None
        }
        Err(error) => return Err(error),
    };
    let problem = &compiled.problem;
    let mut loaded = Loaded::new(&compiled, state.as_ref().map(|state| &state.shape));
    let titles = [&problem.model().kernel.name].into_iter().chain(compiled.layers.iter().map(|part| &part.title));
    for (index, (title, layer)) in titles.zip(&problem.layers).enumerate() {
        loaded.layer = index;
        summary.add_model(title, &layer.model, Some(&loaded));
        if let Some(rates) = &layer.rates {
            summary.add_rates(title, rates, Some(&loaded));
        }
    }
    for (part, load) in compiled.loads.iter().zip(&problem.loads) {
        summary.add_point(&part.title, &load.model, Some((&loaded, load)));
    }
    summary.add_joint();
    Ok(summary.report())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::sites::seeded;

    fn failures(term: &str, tamper: &dyn Fn(&mut NodalWork)) -> Vec<(&'static str, String)> {
        let model = Model::named("gradient").unwrap();
        let index = model.kernel.terms.iter().position(|other| other.name == term).unwrap();
        let findings = Examiner::new(model, tamper).seeded(index).unwrap().0.into_iter().map(|(finding, _)| finding);
        findings.filter(|finding| !finding.has_passed()).map(|finding| (finding.against, finding.entry)).collect()
    }

    #[test]
    fn one_slightly_wrong_entry_fails_and_is_named() {
        let failed = failures("bending_gradient", &|work| work.tangent[4][7] *= 1.0 + 1e-8);
        assert_eq!(
            failed,
            ["dual numbers", "the tape", "Lagrange interpolation"].map(|way| (way, "K[w1', u2']".into()))
        );
    }

    #[test]
    fn a_grossly_wrong_entry_fails_central_differences_too() {
        let failed = failures("uniform_field", &|work| work.tangent[3][9] *= -1.0);
        assert!(failed.contains(&("central differences", "K[w1, w2]".into())));
    }

    #[test]
    fn a_residual_with_a_dropped_term_fails() {
        // `hardening` bends by EI·χ + cubic·χ³, and `gradient` by the first term alone.
        let [full, lacking] = ["hardening", "gradient"].map(|name| Model::named(name).unwrap());
        let index = full.kernel.terms.iter().position(|term| term.name == "bending").unwrap();
        let [full, lacking] = [full, lacking]
            .map(|model| Trial(seeded(model.source(), true, Regime::NearOne, 1, 0).for_term(model, index)));
        let findings = examine(&full, &lacking.work(), None).unwrap().findings;
        assert!(findings[0].against == "direct virtual work" && findings[0].error > 1e-4, "{findings:?}");
    }
}
