//! Tables as other programs write them. Each gives the clean file's result, or a message that names the cause.

use crate::support::*;

const STRIP: &str = "beam = { length = '100 mm', elements = 4 }
parameters = { width = '10 mm', thickness = '1 mm', E = '200 GPa', Force = '1 N' }
supports = [{ x = 0, type = 'clamp' }]
loads = [{ x = 'L', fz = 'Force' }]
";
const CLEAN: &str = "Force [N],w_end [mm]\n0.5,1.0\n1.5,3.0\n2.5,5.0\n";
const FORCES: [f64; 3] = [0.5, 1.5, 2.5];
const HEADINGS: &str = "\"Force [N],w_end [mm]\"";
const PLOT: &str = "sweep swept.toml --plot p.svg --plot-result w_end";

/// With the case, and a file of `tables/` as `rows`.
fn folder_with(name: &str) -> Folder {
    let folder = typed("");
    std::fs::copy(root().join("tests/product/tables").join(name), folder.path("rows")).unwrap();
    folder
}

fn typed(table: &str) -> Folder {
    let swept = format!("{STRIP}sweep.Force = {{ from = '0 N', to = '3 N', count = 4 }}");
    Folder::with(&[("case.toml", STRIP), ("swept.toml", &swept), ("rows", table)])
}

/// The forces of the rows, and the warnings.
fn forces(folder: &Folder, flags: &str) -> (Vec<f64>, String) {
    let (rows, warnings) = folder.run(&format!("sweep case.toml --table rows --json {flags}"), 0);
    let rows: Vec<serde_json::Value> = serde_json::from_str(&rows).unwrap();
    (rows.iter().map(|row| number(&row["Force"])).collect(), warnings)
}

fn plot(folder: &Folder, flags: &str) -> (String, String) {
    let (_, warnings) = folder.run(&format!("{PLOT} --measured rows {flags}"), 0);
    (folder.read("p.svg"), warnings)
}

#[test]
fn exports_are_read_as_the_clean_table_is() {
    let (clean, _) = plot(&typed(CLEAN), "");
    let files = ["comsol.csv", "comsol.txt", "pandas.csv", "savetxt.csv", "savetxt.txt", "three.csv"].map(folder_with);
    let others = [
        "Force [N],w_end [mm]\nN,[mm]\n0.5,1.0\n1.5,3.0\n2.5,5.0\n",
        "Force_N\tw_end\nN\tmm\n0.5\t1.0\n1.5\t3.0\n2.5\t5.0\n",
        "Unnamed: 0,Force [N],w_end [mm]\n4,0.5,1.0\n7,1.5,3.0\n8,2.5,5.0\n",
        "# Run of 3 May\n# Force w_end\n# N mm\n 0.5 1.0\n 1.5\t3.0\n 2.5   5.0\n",
        "Force (N) w_end (mm)\n0.5 1.0\n1.5 3.0\n2.5 5.0\n",
    ];
    for folder in files.into_iter().chain(others.map(typed)) {
        assert_eq!(forces(&folder, "--carry w_end"), (FORCES.into(), String::new()), "{}", folder.read("rows"));
        assert!(plot(&folder, "") == (clean.clone(), String::new()), "{}", folder.read("rows"));
    }
    assert_near(forces(&folder_with("gf.csv"), "--carry w_end").0[2], 0.255 * 9.80665, 1e-15);
}

#[test]
fn the_user_names_the_columns_of_a_file_that_does_not() {
    let [bare, sets] = ["wpd.csv", "wpdall.csv"].map(folder_with);
    for folder in [&bare, &sets] {
        for command in [
            "sweep case.toml --table rows --carry w_end",
            "sweep case.toml --table rows",
            &format!("{PLOT} --measured rows"),
        ] {
            assert!(folder.run(command, 2).1.contains("--headings"), "{command}");
        }
    }
    let flags = format!("--carry w_end --headings {HEADINGS}");
    for folder in
        [&bare, &typed("0,5;1\n1,5;3\n2,5;5"), &typed("0.5 1\n1.5 3\n2.5 5"), &typed("X,Y\n0.5,1\n1.5,3\n2.5,5")]
    {
        assert_eq!(forces(folder, &flags).0, FORCES);
        assert!(plot(folder, &format!("--measured-headings {HEADINGS}")).0 == plot(&typed(CLEAN), "").0);
    }
    assert_eq!(forces(&sets, &flags).0, [0.5, 1.5, 2.5, 2.4, 1.4]);
    for table in ["0.5,1,7\n", "0.5,1,7,8\n"] {
        assert!(
            typed(table)
                .run(&format!("sweep case.toml --table rows {flags}"), 2)
                .1
                .contains("one heading for each column")
        );
    }
}

#[test]
fn a_gap_in_measurements_is_left_out_and_reported() {
    let (without, _) = plot(&typed(&CLEAN.replace("1.5,3.0\n", "")), "");
    for folder in [
        folder_with("nan.csv"),
        typed(&CLEAN.replace("3.0", "")),
        typed("Force [N],by,w_end [mm]\n0.5,A,1\nn/a,B,3\n2.5,A,5"),
    ] {
        let (svg, warnings) = plot(&folder, "");
        assert!(svg == without && warnings.contains("1 of its 3 points"), "{warnings}");
    }
    let carried = |folder: Folder| folder.run("sweep case.toml --table rows --carry w_end", 0).0;
    assert_eq!(carried(folder_with("nan.csv")), carried(typed(&CLEAN.replace("3.0", ""))));
}

#[test]
fn a_study_that_carried_its_gaps_as_text_goes_on_so() {
    let folder = folder_with("nan.csv");
    for (stored, name) in [("unfinished-rows", "rows.csv.partial"), ("unfinished-record", "rows.csv.partial.json")] {
        std::fs::copy(root().join("tests/product/tables").join(stored), folder.path(name)).unwrap();
    }
    assert!(
        folder
            .run("sweep case.toml --table rows --carry w_end -o rows.csv --resume", 0)
            .1
            .contains("1 of them from before")
    );
    assert!(folder.read("rows.csv").contains("'+1.0E+00") && folder.read("rows.csv").contains("'+5.0E+00"));
}

#[test]
fn the_units_of_measurements_are_checked() {
    for (heading, cause) in [
        ("Force [N],w_end [mT]", "`w_end` is in m, but this is in T"),
        ("Force [N],w_end [deg]", "`w_end` is in m"),
        ("Force [mm],w_end [mm]", "`Force` is in N"),
        ("Force [N],w_end [mm]\nN,um", "in mm and in um"),
    ] {
        let (_, message) = typed(&format!("{heading}\n1,2\n")).run(&format!("{PLOT} --measured rows"), 2);
        assert!(message.contains(cause), "{message}");
    }
    assert!(plot(&typed("Force [N],w_end\n1,2\n"), "").1.contains("`w_end` has no unit"));
    assert!(plot(&typed("Force [N],w_end [Mm]\n1,2\n"), "").1.contains("did you mean that?"));
    let (svg, warnings) = plot(&typed(&CLEAN.to_uppercase()), "");
    assert!(svg == plot(&typed(CLEAN), "").0 && warnings.contains("is read in mm"));
}

#[test]
fn a_workbook_gives_the_rows_that_it_shows() {
    for (name, warning) in [
        ("calculated", ""),
        ("units-twice", ""),
        ("one-column", ""),
        ("filtered", "line 3, hidden or filtered out"),
        ("total", "line 5, taken as a total"),
        ("hidden-sheet", "`Old` is passed over: it is hidden"),
        ("notes-first", "`Room` is passed over"),
    ] {
        let (found, warnings) = forces(&folder_with(&format!("{name}.xlsx")), "");
        assert!(
            found == FORCES && warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{name}: {warnings}"
        );
    }
    let (found, warnings) = forces(&typed("label,Force [N]\na,0.5\nb,1.5\nc,2.5\nTOTAL:,4.5"), "");
    assert!(found == FORCES && warnings.contains("taken as a total"));
    let ending_in = |last: &str| forces(&typed(&format!("label,Force [N]\na,0.5\nb,1.5\nc,2.5\nSumme,{last}")), "").1;
    assert!(ending_in("4.5").contains("rows:5: the row `Summe` is the sum of those above"));
    assert_eq!(ending_in("4.6"), "");
}

#[test]
fn a_cell_that_cannot_be_trusted_is_named() {
    for (name, cause) in [
        ("beside", "rows:2: `5` stands under no heading"),
        ("no-value", "the formula in A3 was never calculated; open the file in a spreadsheet"),
        ("placeholder", "the formula in A4 was never calculated"),
    ] {
        let (_, message) = folder_with(&format!("{name}.xlsx")).run("sweep case.toml --table rows", 2);
        assert!(message.contains(cause), "{message}");
    }
    assert!(typed(",Force [N]\n1,0.5\n,1.5").run("sweep case.toml --table rows", 2).1.contains("under no heading"));
}
