//! Files as people really save them, and users' text in what is written.

use crate::support::*;

const CASE: &str = "# µ-beam\n[beam]\nlength = \"400 um\"\nelements = 4\n[parameters]\nwidth = \"20 um\"\nthickness = \"2 um\"\nE = \"1.44 GPa\"\n\
    magnetisation = \"100 kA/m\"\nfield = \"1 mT\"\nphi = \"-30 deg\"\n[[supports]]\nx = 0\ntype = \"clamp\"\n";
const TABLE: &str = "field [mT],phi [deg]\n1.5,-30\n20,45.25\n";

/// The same text in each encoding and with each line ending.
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
    ];
    for bytes in saved(TABLE).into_iter().chain(typed.map(Vec::from)) {
        std::fs::write(folder.path("rows.csv"), bytes).unwrap();
        assert_eq!(folder.run("sweep case.toml --table rows.csv", 0).0, clean);
    }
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
