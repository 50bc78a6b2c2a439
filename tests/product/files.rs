//! Files as people really save them, and users' text in what is written.

use crate::support::*;

const CASE: &str = "# µ-beam\n[beam]\nlength = \"400 um\"\nelements = 4\n[parameters]\nwidth = \"20 um\"\nthickness = \"2 um\"\nE = \"1.44 GPa\"\n\
    magnetisation = \"100 kA/m\"\nfield = \"1 mT\"\nphi = \"-30 deg\"\n[[supports]]\nx = 0\ntype = \"clamp\"\n";
const TABLE: &str = "field [mT],phi [deg]\n1.5,-30\n20,45.25\n";

/// A text in each encoding and with each line ending.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{windows}").encode_utf16().flat_map(bytes).collect();
    let wide = [utf16("\u{feff}", u16::to_le_bytes), utf16("\u{feff}", u16::to_be_bytes), utf16("", u16::to_le_bytes)];
    [format!("\u{feff}{text}"), windows.clone(), text.replace('\n', "\r")]
        .map(String::into_bytes)
        .into_iter()
        .chain(wide)
        .collect()
}

#[test]
fn a_case_reads_the_same_however_it_is_saved() {
    let folder = Folder::with(&[("case.toml", CASE)]);
    let clean = folder.run("solve case.toml --json", 0).0;
    let typed = [
        CASE.replace(" um", " µm"),
        CASE.replace(" um", "\u{3bc}m"),
        CASE.replace("-30 deg", "−30°"),
        CASE.replace(" GPa", "\u{a0}GPa"),
    ];
    for bytes in
        saved(CASE).into_iter().chain(typed.map(String::into_bytes)).chain([CASE.chars().map(|c| c as u8).collect()])
    {
        std::fs::write(folder.path("case.toml"), bytes).unwrap();
        assert_eq!(folder.run("solve case.toml --json", 0).0, clean);
    }
    std::fs::write(folder.path("case.toml"), CASE.replace(" um", " µm").chars().map(|c| c as u8).collect::<Vec<_>>())
        .unwrap();
    assert!(folder.run("solve case.toml", 2).1.contains("line 3 is not UTF-8"));
}

#[test]
fn a_table_reads_the_same_however_it_is_saved() {
    let folder = Folder::with(&[("case.toml", CASE), ("rows.csv", TABLE)]);
    let clean = folder.run("sweep case.toml --table rows.csv", 0).0;
    assert!(clean.lines().nth(1).unwrap().starts_with("0,0.0015,-0.5235987755982988,converged"));
    let typed = [
        "field [mT];phi [deg]\n1,5;-30\n20;45,25\n",
        "sep=;\nRun of 3 May;\n;\nfield (mT);phi (°);\n1,5;−30;\n;;\n20;45,25;\n\n",
        "Results\n\nfield [mT]\tphi [deg]\n1.5\t-30\n2e1\t+45.25",
        "\"field [mT]\", \"phi [deg]\"\n\"1,5\", -30\n20,\"45,25\"\n",
        "field,phi\nmT,[°]\n1.5,-30\n20,45.25\n",
        "field,phi\n1.5 mT,-30°\n0.02 T,45.25 deg\n",
        "Field (mT),Phi (deg)\n1.5,-30\n20,45.25\n",
        "field / mT;phi / °\n1,5;-30\n20;45,25\n",
        "FIELD_mT,phi_deg\n1.5,-30\n20,45.25\n",
        "“field in G”,phi/deg\n15,-30\n200,45.25\n",
    ];
    let windows = b"field [\xb5T];phi [\xb0]\r\n1500;\x9630\r\n20000;45,25\r\n".to_vec();
    for bytes in saved(TABLE).into_iter().chain(typed.map(Vec::from)).chain([windows]) {
        std::fs::write(folder.path("rows.csv"), bytes).unwrap();
        assert_eq!(folder.run("sweep case.toml --table rows.csv", 0).0, clean);
    }
}

/// The cells of some columns of the results, and the warnings.
fn swept(table: &str, flags: &str, columns: &[&str]) -> (Vec<String>, String) {
    let folder = Folder::with(&[("case.toml", CASE), ("rows.csv", table)]);
    let (output, warnings) = folder.run(&format!("sweep case.toml --table rows.csv {flags}"), 0);
    let mut reader = csv::Reader::from_reader(output.as_bytes());
    let heading = reader.headers().unwrap().clone();
    let places: Vec<usize> =
        columns.iter().map(|name| heading.iter().position(|cell| cell == *name).unwrap()).collect();
    let cells = |row: csv::StringRecord| places.iter().map(|place| &row[*place]).collect::<Vec<_>>().join("|");
    (reader.records().map(|row| cells(row.unwrap())).collect(), warnings)
}

#[test]
fn no_row_vanishes_for_its_label() {
    for (rows, expected) in [
        ("# 1,1\n# 2,2\n# 3,3", ["# 1|1.0", "# 2|2.0", "# 3|3.0"]),
        ("a,1\n\"# 2\",2\nc,3", ["a|1.0", "# 2|2.0", "c|3.0"]),
        ("“a,1\nb,2\nc,3", ["a|1.0", "b|2.0", "c|3.0"]),
        ("\"a,1\nb,2\nc\",3", ["a|1.0", "b|2.0", "c|3.0"]),
        ("5\",1\n6” tube,2\n\"“c”, d\",3", ["5\"|1.0", "6\" tube|2.0", "c\", d|3.0"]),
        ("a,1\n\",2\n\",3", ["a|1.0", "|2.0", "|3.0"]),
        ("a,1\n\"two\nlines, 2 of them\",2\nc,3", ["a|1.0", "two lines, 2 of them|2.0", "c|3.0"]),
    ] {
        let (found, warnings) = swept(&format!("label,phi\n{rows}\n"), "", &["label", "phi"]);
        assert_eq!((found, warnings), (expected.map(String::from).into(), String::new()), "{rows}");
    }
    assert_eq!(swept("phi,note\n1,\"open\n2\n3,c\n", "", &["phi"]).0, ["1.0", "2.0", "3.0"]);
    assert_eq!(
        swept("thickness\n0.001\"\n0.002″\n", "", &["thickness"]),
        swept("thickness [mil]\n1\n2\n", "", &["thickness"])
    );
}

#[test]
fn every_number_that_is_passed_over_is_reported() {
    for (table, lines) in [
        ("label,phi\na,1\n# 2,2\n# a remark\n", "on line 3,"),
        ("phi\n1\n2\n\nphi,field [mT]\n1,1\n", "on lines 2, 3,"),
        ("Run 7\nphi,field\nrad,mT\n1,1\n", "on line 1,"),
    ] {
        let (rows, warnings) = swept(table, "", &["phi"]);
        assert!(rows == ["1.0"] && warnings.contains(lines), "{table}{warnings}");
    }
}

#[test]
fn a_column_that_names_nothing_is_carried_on_request() {
    let table = "Sample no;phi;Mass (g);Taken by\n007;1;-2,5;A\n008;2;;B\n";
    let folder = Folder::with(&[("case.toml", CASE), ("rows.csv", table)]);
    for flags in ["", "--carry Taken_by"] {
        assert!(folder.run(&format!("sweep case.toml --table rows.csv {flags}"), 2).1.contains("--carry"));
    }
    assert!(folder.run("sweep case.toml --table rows.csv --carry mass", 2).1.contains("did you mean `Mass`"));
    let (rows, _) = swept(table, "--carry \"Sample no,Mass,Taken by\"", &["Sample no", "Mass (g)", "Taken by", "phi"]);
    assert_eq!(rows, ["007|-2.5|A|1.0", "008||B|2.0"]);
}

#[test]
fn a_workbook_reads_as_its_first_table() {
    let folder = Folder::with(&[("case.toml", CASE), ("rows.csv", TABLE)]);
    let workbook = include_bytes!("tables/rows.xlsx");
    std::fs::write(folder.path("rows.xlsx"), workbook).unwrap();
    let (rows, warnings) = folder.run("sweep case.toml --table rows.xlsx", 0);
    assert_eq!(rows, folder.run("sweep case.toml --table rows.csv", 0).0);
    assert!(warnings.contains("the sheet `Later` is passed over"), "{warnings}");
    std::fs::write(folder.path("rows.xlsx"), &workbook[..workbook.len() / 2]).unwrap();
    assert!(folder.run("sweep case.toml --table rows.xlsx", 2).1.contains("save it as CSV"));
}

#[test]
fn a_doubtful_table_is_refused_with_its_line() {
    for (table, line, cause) in [
        ("field,phi\n\"1,500\",1\n", 2, "ambiguous"),
        ("field;phi\n1;0,5\n1.500;1\n", 3, "ambiguous"),
        ("field,phi\n1,5,1\n", 2, "under no heading"),
        ("field,phi\n1,1\n\n2,\n", 4, "empty"),
        ("field,phi\n1,1\n2,n/a\n", 3, "not a number"),
        ("field [mm],phi\n1,1\n", 1, "wrong dimension"),
        ("feild,phi\n1,1\n", 1, "did you mean `field`"),
        ("b,phi\n1,1\n", 1, "nothing uses `b`"),
        ("phi\nNaN\n1\n", 2, "not a finite number"),
        ("field [mt]\n1\n", 1, "did you mean `mT`"),
        ("phi,phi\n1,1\n", 1, "two columns"),
        ("E [GPa]\n1\n-1\n", 1, "line 3"),
    ] {
        let message =
            Folder::with(&[("case.toml", CASE), ("rows.csv", table)]).run("sweep case.toml --table rows.csv", 2).1;
        assert!(message.contains(&format!("rows.csv:{line}:")) && message.contains(cause), "{table}{message}");
    }
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::with(&[("a&b 'c'.toml", CASE), ("rows.csv", "label,phi\n=1+1,1\n\"a \"\"b\"\", c\",2\n")]);
    let output = folder.run("sweep \"a&b 'c'.toml\" --table rows.csv --plot rows.svg", 0).0;
    let labels: Vec<String> =
        csv::Reader::from_reader(output.as_bytes()).records().map(|row| row.unwrap()[1].into()).collect();
    assert_eq!(labels, ["'=1+1", "a \"b\", c"]);
    let svg = folder.read("rows.svg");
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.trim() == "a&b 'c'"))
    );
}

#[test]
fn a_circle_is_drawn_round() {
    let case = beam(&format!("{CLAMP}\nloads = [{{ x = 1, couple = '2*pi' }}]"), "EA=1e8");
    let svg = case.solve(gradbeam::Tangent::Exact, &[]).unwrap().svg(None).unwrap().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let points =
        document.descendants().filter_map(|node| node.attribute("points")).max_by_key(|points| points.len()).unwrap();
    let extent = |axis: usize| {
        let values =
            || points.split_whitespace().map(|point| point.split(',').nth(axis).unwrap().parse::<i32>().unwrap());
        f64::from(values().max().unwrap() - values().min().unwrap())
    };
    assert_near(extent(0) / extent(1), 1.0, 0.005);
}
