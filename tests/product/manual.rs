//! Every `gradbeam` command in the manual and in the examples runs.

use crate::support::*;
use std::path::PathBuf;

fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let paths = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == ending)).collect()
}

/// Runs commands in a folder that has these files. `> FILE` keeps the output.
fn run_all<'a>(files: &[(&str, &str)], commands: impl Iterator<Item = &'a str>) -> usize {
    let folder = Folder::with(files);
    let run = |line: &str| {
        let line = line.split(" #").next().unwrap();
        let (command, target) =
            line.split_once(" > ").map_or((line, None), |(command, target)| (command, Some(target.trim())));
        let (output, messages) = folder.run(command, 0);
        // The paper's looped elastica is unstable.
        let expected = usize::from(command.starts_with("sweep elastica.toml"));
        assert_eq!(messages.matches("warning").count(), expected, "{command}: {messages}");
        target.iter().for_each(|target| std::fs::write(folder.path(target), &output).unwrap());
        command
            .split_whitespace()
            .filter(|word| word.ends_with(".svg"))
            .for_each(|plot| _ = roxmltree::Document::parse(&folder.read(plot)).unwrap());
    };
    commands.map(run).count()
}

#[test]
fn every_example_is_built_in_and_runs_as_it_says() {
    for path in files("examples", "toml") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (init, text) = (format!("init {name}"), gradbeam::example(name).unwrap());
        assert!(
            run_all(
                &[],
                [&*init].into_iter().chain(text.lines().filter_map(|line| line.strip_prefix("#   gradbeam ")))
            ) > 1
        );
    }
}

#[test]
fn every_command_and_case_in_the_manual_runs() {
    let mut count = 0;
    // The commands of adding-a-term.md need a model of their own, and run in loaded.rs.
    for path in files("docs", "md")
        .into_iter()
        .chain([root().join("README.md")])
        .filter(|path| !path.ends_with("adding-a-term.md"))
    {
        let text = std::fs::read_to_string(path).unwrap();
        let blocks = |language: &'static str| {
            text.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
        };
        // A block that follows "as `NAME`:" is saved under that name.
        let pieces: Vec<&str> = text.split("```").collect();
        let saved = |pair: &[&'_ str]| {
            let name = pair[0].trim_end().strip_suffix("`:")?.rsplit_once(" as `")?.1;
            Some((name.to_string(), pair.get(1)?.split_once('\n')?.1.to_string()))
        };
        let files: Vec<(String, String)> = pieces.chunks(2).filter_map(saved).collect();
        let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
        count += run_all(&files, blocks("sh\n").flat_map(str::lines).filter_map(|line| line.strip_prefix("gradbeam ")));
        blocks("toml\n")
            .filter(|block| block.contains("[beam]") && !block.contains(".vw"))
            .for_each(|block| _ = solve(&gradbeam::Case::parse("manual", block).unwrap()));
    }
    assert!(count > 20);
}
