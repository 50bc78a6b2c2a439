//! Dependencies run one way: between folders in the order of docs/architecture.md, and between files in no circle.

use crate::support::root;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

type Graph = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

fn files_below(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let of_entry = |path: PathBuf| if path.is_dir() { files_below(&path, ending) } else { vec![path] };
    paths.flat_map(of_entry).filter(|path| path.extension().is_some_and(|found| found == ending)).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A file without its comments and its tests.
fn code_of(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]").next().unwrap();
    code.lines().filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The files that these names lead to from the module in `folder`, through the names that it exports too.
fn resolve(folder: &Path, names: &[&str]) -> Vec<PathBuf> {
    let Some((first, rest)) = names.split_first() else { return Vec::new() };
    if folder.join(first).is_dir() {
        return resolve(&folder.join(first), rest);
    }
    if folder.join(format!("{first}.rs")).is_file() {
        return vec![folder.join(format!("{first}.rs"))];
    }
    let index = ["mod.rs", "lib.rs", "main.rs"].map(|name| folder.join(name)).into_iter().find(|path| path.is_file());
    let index = index.unwrap();
    let code = code_of(&index);
    let exports: Vec<Vec<&str>> =
        code.split("\npub use ").skip(1).map(|rest| words(rest.split(';').next().unwrap()).collect()).collect();
    let of_name = |name: &&str| match exports.iter().find(|export| export[1..].contains(name)) {
        Some(export) if export[0].starts_with("gradbeam_") || export[0] == "generated" => Vec::new(),
        Some(export) => resolve(folder, &[export[0], name]),
        None if words(&code).any(|word| word == *name) => vec![index.clone()],
        // A path within code that the generator emits.
        None => Vec::new(),
    };
    names.iter().filter(|name| **name != "self").flat_map(of_name).collect()
}

fn rust_graph(source: &Path) -> Graph {
    let mut graph = Graph::new();
    for path in files_below(source, "rs").into_iter().filter(|path| !path.starts_with(source.join("bin"))) {
        let code = code_of(&path);
        let used = graph.entry(path.clone()).or_default();
        for (start, folder) in [("crate::", source), ("super::", path.parent().unwrap())] {
            for (at, _) in code.match_indices(start) {
                let rest = &code[at + start.len()..];
                let end = if code[..at].ends_with("use ") { rest.find(';') } else { rest.find(['(', '>', ';', ' ']) };
                used.extend(resolve(folder, &words(&rest[..end.unwrap()]).collect::<Vec<_>>()));
            }
        }
    }
    graph
}

/// The files that lie on a circle, or that lead to one.
fn tangled(mut graph: Graph) -> Vec<PathBuf> {
    assert!(graph.values().filter(|used| !used.is_empty()).count() > graph.len() / 2);
    loop {
        let left: BTreeSet<PathBuf> = graph.keys().cloned().collect();
        graph.retain(|_, used| !used.is_disjoint(&left));
        if graph.len() == left.len() {
            return left.into_iter().collect();
        }
    }
}

#[test]
fn a_circle_would_be_seen() {
    let mut graph = rust_graph(&root().join("src"));
    graph.get_mut(&root().join("src/error.rs")).unwrap().insert(root().join("src/case.rs"));
    assert!(tangled(graph).contains(&root().join("src/case.rs")));
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    for source in ["language/src", "codegen/src", "kernel/src", "solver/src", "src"] {
        assert_eq!(tangled(rust_graph(&root().join(source))), [] as [PathBuf; 0]);
    }
    let package = root().join("python/gradbeam");
    let imports = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let modules = text.lines().filter_map(|line| line.trim().strip_prefix("from .")?.split(' ').next());
        (path, modules.map(|module| package.join(format!("{module}.py"))).collect())
    };
    assert_eq!(tangled(files_below(&package, "py").into_iter().map(imports).collect()), [] as [PathBuf; 0]);
}

#[test]
fn each_folder_uses_only_those_above_it_in_the_manual() {
    let manual = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    for source in ["codegen/src", "solver/src", "src"] {
        let table = manual.split(&format!("| in `{source}/` |")).nth(1).unwrap().split("\n\n").next().unwrap();
        let order: Vec<&str> = table.lines().skip(2).flat_map(|row| words(row.split('|').nth(1).unwrap())).collect();
        let source = root().join(source);
        let rank = |path: &Path| {
            let top = Path::new(path.strip_prefix(&source).unwrap().iter().next().unwrap()).file_stem().unwrap();
            order.iter().position(|name| top == *name).unwrap_or_else(|| panic!("the manual lacks {top:?}"))
        };
        let is_part = |path: &Path| !["lib.rs", "main.rs", "testing.rs"].iter().any(|name| path.ends_with(name));
        for (path, used) in rust_graph(&source).iter().filter(|(path, _)| is_part(path)) {
            used.iter().for_each(|other| assert!(rank(other) <= rank(path), "{path:?} uses {other:?}"));
        }
    }
}
