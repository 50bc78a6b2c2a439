//! What the XML of a workbook says beyond the values of its cells.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::io::{BufReader, Cursor};
use zip::ZipArchive;

type Outcome<T> = Result<T, Box<dyn Error>>;

pub struct Markup<'b> {
    archive: ZipArchive<Cursor<&'b [u8]>>,
    /// The file of each sheet within the archive, by its name.
    files: HashMap<String, String>,
    /// The program that wrote it has left its formulas to be calculated when it is opened.
    pub awaits_calculation: bool,
}

/// An attribute by its name without any prefix.
fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}

impl<'b> Markup<'b> {
    pub fn new(bytes: &'b [u8]) -> Outcome<Self> {
        let mut markup =
            Self { archive: ZipArchive::new(Cursor::new(bytes))?, files: HashMap::new(), awaits_calculation: false };
        let mut targets = HashMap::new();
        markup.visit("_rels/workbook.xml.rels", |_, element| {
            targets.extend(attribute(element, "Id").zip(attribute(element, "Target")));
        })?;
        let (mut files, mut awaits_calculation) = (HashMap::new(), false);
        markup.visit("workbook.xml", |tag, element| match tag {
            "sheet" => files
                .extend(attribute(element, "name").zip(attribute(element, "id").and_then(|id| targets.remove(&id)))),
            "calcPr" => awaits_calculation = is_set(element, "fullCalcOnLoad"),
            _ => {}
        })?;
        Ok(Self { files, awaits_calculation, ..markup })
    }

    /// The rows of a sheet that are hidden or filtered out, counted from 1.
    pub fn hidden_rows(&mut self, sheet: &str) -> Outcome<HashSet<u64>> {
        let file = self.files.get(sheet).cloned().ok_or("a sheet has no file")?;
        let (mut row, mut hidden) = (0_u64, HashSet::new());
        self.visit(&file, |tag, element| {
            if tag == "row" {
                row = attribute(element, "r").and_then(|number| number.parse().ok()).unwrap_or(row.saturating_add(1));
                hidden.extend(is_set(element, "hidden").then_some(row));
            }
        })?;
        Ok(hidden)
    }

    /// Shows `see` each element of the file whose path ends so, with its tag.
    fn visit(&mut self, ending: &str, mut see: impl FnMut(&str, &BytesStart)) -> Outcome<()> {
        let ending = ending.trim_start_matches('/').to_lowercase();
        let count = self.archive.len();
        let has_ending = |index: &usize| {
            let name = self
                .archive
                .by_index_raw(*index)
                .ok()
                .map(|file| String::from_utf8_lossy(file.name_raw()).to_lowercase());
            name.is_some_and(|name| name.replace('\\', "/").ends_with(&ending))
        };
        let index = (0..count).find(has_ending).ok_or("a part of it is missing")?;
        let mut reader = Reader::from_reader(BufReader::new(self.archive.by_index(index)?));
        let mut buffer = Vec::new();
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Start(element) | Event::Empty(element) => see(element.local_name().as_ref(), &element),
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }
}
