//! What `export` says and refuses. python/tests/test_export.py compiles its code and runs it.

use crate::support::*;

const BED: &str =
    "# A beam on a bed.\nextends elastica\nparameter k [N/m^2] >= 0    # of the bed\ninternal bed: k*w*delta(w)\n";

#[test]
fn the_code_says_where_it_came_from_and_how_to_call_it() {
    let folder = Folder::with(&[("bed.vw", BED)]);
    let flags = "bed.vw --parameters k,EI,mass --set \"EA=2 kN\" --name bedded";
    assert_eq!(folder.run(&format!("export {flags} --to c -o bed.c"), 0), (String::new(), String::new()));
    let code = folder.read("bed.c");
    for expected in [
        "Model `bed`",
        "A beam on a bed.",
        "internal bed: k*w*delta(w) (exact)",
        "internal bending: M*delta(kappa) (9 Gauss points)",
        "since they are zero: dead_load,",
        "u1 u1' u1'' w1 w1' w1'' u2",
        "0: k [Pa], of the bed",
        "2: mass [kg/m]",
        "EA = 2 kN",
        "the internal less the external",
        " operations.\nvoid bedded(const double *state, double start, double length, const double *parameters, \
         double *residual, double *tangent)\n",
        "void bedded_energy(",
        "void bedded_mass(",
        "const double N_ = ",
    ] {
        assert!(code.contains(expected), "{expected}");
    }
    assert!(!code.contains("damping") && !code.contains("atan2"));
    assert!(folder.run(&format!("export {flags} --to fortran"), 0).0.contains("!   1: k [Pa]"));
}

#[test]
fn what_would_give_wrong_numbers_is_warned_of() {
    let folder = Folder::with(&[]);
    for (flags, warning) in [
        ("gradient --parameters EA,EI,beta", "L is taken as the element's"),
        ("stress_driven --parameters EA,EI,lc", "add gradbeam_element_left_end to the first element"),
        ("gradient --parameters EA,EI,phi", "`phi` changes nothing"),
    ] {
        let (_, messages) = folder.run(&format!("export {flags} --to c"), 0);
        assert!(messages.contains(warning) && messages.lines().count() == 1, "{messages}");
    }
    for flags in ["EA,EI,B", "EA,EI,beta,L", "EA,EI,beta --set L=2", "E,nu,width,thickness,l2,density"] {
        assert_eq!(folder.run(&format!("export --parameters {flags} --to c"), 0).1, "", "{flags}");
    }
}

#[test]
fn what_cannot_be_exported_is_refused_and_nothing_is_written() {
    let many: String = (0..4).map(|n| format!("field f{n}\ninternal t{n}: delta(f{n}^2 + f{n}'^2)\n")).collect();
    let many = format!("extends elastica\n{many}");
    let files = [
        ("old", "kept"),
        ("bed.vw", BED),
        ("many.vw", &many),
        ("over.vw", "extends elastica\nparameter a\ninternal t: w/a*delta(w)\n"),
    ];
    let folder = Folder::with(&files);
    for (flags, cause) in [
        ("--to cobol", "choose c, fortran"),
        ("nothing --to c", "there is no model"),
        ("bed.vw --to c", "`k` (of the bed) has no value"),
        ("--to c --parameters EIx", "nothing uses `EIx`"),
        ("--to c --parameters EI", "`EI` is given twice"),
        ("--to c --parameters B,B", "`B` is given twice"),
        ("--to c --parameters L --set length=1", "`L` is given twice"),
        ("--to c --parameters mass,vibration.mass", "nothing uses `mass`"),
        ("--to c --parameters x", "`x` is built in"),
        ("--to c --parameters B,beta", "it would give `B`"),
        ("--to c --set B=-1", "must be >= 0"),
        ("--to c --set \"B=1 kg\"", "B"),
        ("--to c --parameters springs.kw", "act at a point"),
        ("--to c --parameters electrode.gap", "did you mean `electrodes`"),
        ("--to c --parameters electrodes.volts", "has no key `volts`"),
        ("--to latex --parameters prestrain.strain", "the model alone"),
        ("flexoelectric --to c --parameters potential", "is an unknown of the element"),
        ("over.vw --to c --set a=0", "not finite"),
        ("--to c --name 2d", "starting with a letter"),
        ("--to c --name double", "another meaning"),
        ("--to c --name y1f", "another meaning"),
        ("--to fortran --name STATE", "another meaning"),
        ("--to uel --name uel", "another meaning"),
        ("--to python --name lambda", "another meaning"),
        ("--to c --deck new", "goes with the export to uel"),
        ("--to uel --deck old", "already reads or writes"),
        ("--to uel --deck bed.vw", "a model's source"),
        ("many.vw --to uel --deck new", "18 freedoms"),
    ] {
        let (output, message) = folder.run(&format!("export {flags} --set EA=1 --set EI=1 -o old"), 2);
        assert!(output.is_empty() && message.contains(cause), "{flags}: {message}");
    }
    assert_eq!((folder.read("old"), folder.path("").read_dir().unwrap().count()), ("kept".into(), files.len()));
}

#[test]
fn an_element_may_start_anywhere_and_have_parts() {
    let folder = Folder::with(&[]);
    let element = |flags: &str| {
        let (json, _) = folder.run(&format!("element --json --set EA=1 --set EI=1 {flags}"), 0);
        numbers(&serde_json::from_str::<serde_json::Value>(&json).unwrap()["residual"])
    };
    let total = |residual: Vec<f64>| residual[3] + residual[9];
    assert_near(total(element("--start 2 --set qz=x")), -2.5, 1e-14);
    let electrode = "--set width=1 --set electrodes.gap=2 --set electrodes.voltage=3 --set electrodes.permittivity=1";
    assert_near(total(element(electrode)), -9.0 / 8.0, 1e-14);
}
