//! Steers a guidewire with a magnetised tip: `cargo run --release --example guidewire`.

use gradbeam::{Axis, CaseBuilder, Control, Error, EventKind, Segment, Study, StudyOptions, Support, Tangent, Trace};

fn wire() -> CaseBuilder {
    CaseBuilder::new("20 mm")
        .name("guidewire")
        .parameter("diameter", "0.6 mm")
        .parameter("E", "3 MPa")
        .parameter("field", "20 mT")
        .parameter("phi", "60 deg")
        .support(Support::clamp(0))
        .segment(Segment::new("L - 6 mm", "L").parameter("magnetisation", "128 kA/m"))
}

/// One state, and how it answers a stronger field.
fn steer() -> Result<(), Error> {
    let bent = wire().build()?.equilibrium_with(Tangent::Exact, &["field"])?;
    println!("the tip turns by {:.2} degrees", bent.summary.theta_end.to_degrees());
    println!("and by {:.3} more for each mT", bent.sensitivities[0].theta_end.to_degrees() / 1000.0);
    println!("the clamp holds {:.3e} N m", bent.reactions[0].couple);
    Ok(())
}

/// A path: the field turns until the wire can follow it no further.
fn find_snap() -> Result<(), Error> {
    let path = wire().trace(Trace::new("phi", "360 deg")).build()?.path()?;
    match path.first(EventKind::Fold) {
        Some(fold) => println!("it snaps at a field angle of {:.2} degrees", fold.value.to_degrees()),
        None => println!("it never snaps"),
    }
    Ok(())
}

/// A study: the same turn in three fields, each row starting from the one before.
fn map_snaps() -> Result<(), Error> {
    let case = wire()
        .sweep("field", Axis::values(["5 mT", "10 mT", "20 mT"]))
        .sweep("phi", Axis::range(0, "360 deg", 361).followed())
        .build()?;
    let rows = Study::new(&case, StudyOptions::default())?.collect_rows(&Control::default())?;
    for row in rows.iter() {
        let [field, phi] = ["field", "phi"].map(|name| row.number(name).unwrap_or(f64::NAN));
        if let Err(failure) = row.status() {
            println!("case {} failed: {failure}", row.case());
        } else if row.flag("snapped") == Some(true) {
            println!("in {} mT it has snapped by {:.0} degrees", 1000.0 * field, phi.to_degrees());
        }
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    steer()?;
    find_snap()?;
    map_snaps()
}

#[test]
fn it_runs() {
    main().unwrap();
}
