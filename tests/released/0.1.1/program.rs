//! A program written against release 0.1.1, which uses what that added to the public interface. It must keep working as it is.

use gradbeam::{
    Axis, BranchEnd, Branches, Case, CaseBuilder, Cell, Control, Error, EventKind, Failure, Load, OnInstability, Part,
    Report, Sampling, Segment, Stage, Study, StudyOptions, Support, Tangent, Trace,
};

fn cantilever() -> CaseBuilder {
    CaseBuilder::new(1).name("cantilever").parameter("EA", 1e5).parameter("EI", 1).support(Support::clamp(0))
}

fn one_state() -> Result<(), Error> {
    let case = cantilever()
        .model("gradient")
        .tolerance(1e-6)
        .parameter("P", 1)
        .load(Load::at("L").fx(0).fz("P").couple(0))
        .stage(Stage::moving("P", 5))
        .attach(Part::new("vibration").key("mass", 1).key("modes", 2))
        .build()?;
    let state = case.equilibrium_with(Tangent::Exact, &["EI"])?;
    let summary = state.summary;
    assert!((summary.w_end - 0.713877).abs() < 1e-5 && summary.stable() == Some(true) && summary.in_range);
    assert!(!summary.snapped && !summary.passed_unstable && summary.error.is_some() && summary.energy.is_some());
    assert!((state.reactions[0].fz + 5.0).abs() < 1e-6 && state.warnings.is_empty() && state.title == "cantilever");
    assert!((state.at(state.length()).unwrap().theta - summary.theta_end).abs() < 1e-9);
    assert_eq!(state.fields.get("moment").unwrap().len(), state.fields.iter().next().unwrap().1.len());
    assert!(state.sensitivities[0].by == "EI" && state.sensitivities[0].w_end < 0.0);
    let vibration = state.vibration.as_ref().unwrap();
    assert!(vibration.omega[0] > vibration.frequency()[0] && vibration.growth == 0.0);
    assert_eq!(state.modes[1].x.len(), state.modes[1].w.len());
    assert!(Report::from(state).text().starts_with("converged"));
    assert_eq!(case.clone().on_tape()?.fingerprint(), case.fingerprint());
    Ok(())
}

fn paths() -> Result<(), Error> {
    let column = CaseBuilder::new(1)
        .elements(12)
        .on_instability(OnInstability::Snap)
        .parameter("EA", 1e10)
        .parameter("EI", 1)
        .parameter("P", 0)
        .support(Support::pin(0))
        .support(Support::at("L").w(0))
        .load(Load::at("L").fx("-P"));
    let path = column.trace(Trace::new("P", 15).branches(Branches::All).first_step(0.05)).build()?.path()?;
    let event = path.first(EventKind::Branch).unwrap();
    assert!((event.value - 9.869604).abs() < 1e-5 && event.modes.len() == 1 && event.omega == 0.0);
    assert!(path.parameter == "P" && path.ends == vec![BranchEnd::Reached; 3]);
    assert!(path.points.iter().any(|point| point.branch == 2 && point.value == 15.0 && point.summary.w_max != 0.0));

    let reversed = cantilever().nodes([0.0, 0.2, 0.4, 0.7, 1.0]).parameter("m_hat", 10).parameter("phi", "180 deg");
    assert_eq!(reversed.build()?.all_equilibria()?.states.len(), 3);
    Ok(())
}

fn studies() -> Result<(), Error> {
    let turning = cantilever()
        .initial_angle("0.1*x")
        .segment(Segment::new(0.5, 1).parameter("m_hat", "m"))
        .sweep("m", Axis::values([1, 2]))
        .sweep("phi", Axis::range(0, 1, 3).followed_and_back());
    let rows = Study::new(&turning.build()?, StudyOptions::default())?.collect_rows(&Control::default())?;
    assert!(rows.len() == 10 && !rows.is_empty() && rows.numbers("w_end").unwrap().len() == 10);
    let row = rows.get(7).unwrap();
    assert!(row.case() == 7 && row.status().is_ok() && row.number("phi") == Some(1.0));
    assert!(row.flag("snapped") == Some(false) && matches!(row.get("w_end"), Some(Cell::Number(_))));
    assert!(row.cells().any(|(name, _)| name == "status") && rows.tally().failed == 0);

    let sampled = cantilever().sweep("qz", Axis::sampled(1, 10).logarithmic()).sample(Sampling::sobol(4).seed(1));
    let rows = Study::new(&sampled.build()?, StudyOptions::default())?.collect_rows(&Control::default())?;
    assert_eq!(rows.iter().len(), 4);
    Ok(())
}

fn failures() -> Result<(), Error> {
    let electrode = Part::new("electrodes").key("gap", 0.01).key("voltage", 1).key("permittivity", 1);
    let Err(Error::Unsolved(unsolved)) = cantilever().parameter("width", 1).attach(electrode).build()?.equilibrium()
    else {
        panic!("the beam is pulled in")
    };
    assert!(unsolved.failure == Failure::Touched && unsolved.message.is_some());
    assert_eq!(Case::parse("bad", "\nbeam = 1").unwrap_err().location().unwrap().line, 2);
    Ok(())
}

fn own_model() -> Result<(), Error> {
    let files = [("bed.vw".into(), "extends gradient\ninternal bed: 4*theta*delta(theta)\n".into())];
    let text = "model = 'bed.vw'\nbeam.length = 1\nparameters = { EA = 1e5, EI = 1, qz = 1 }\n\
        supports = [{ x = 0, type = 'clamp' }]";
    let case = Case::parse_with("own", text, &files)?;
    assert!(case.model_files().len() == 1 && case.equilibrium()?.summary.w_end < 0.1);
    Ok(())
}

pub fn main() -> Result<(), Error> {
    one_state()?;
    paths()?;
    studies()?;
    failures()?;
    own_model()
}
