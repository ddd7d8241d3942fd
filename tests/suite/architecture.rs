//! The code keeps the order that `docs/architecture.md` gives its modules.

use crate::support::in_project;
use std::path::{Path, PathBuf};

crate::tests! {
    no_module_imports_one_to_its_right,
    no_method_imports_another,
}

/// The modules in their order, from the page itself.
fn tower() -> Vec<String> {
    let page = std::fs::read_to_string(in_project("docs/architecture.md")).unwrap();
    let lines = page
        .lines()
        .filter(|line| line.starts_with("    ") && line.contains('→'));
    let words = lines.flat_map(|line| line.split([' ', ',', '→']));
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files_under(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// A file without its comments and its tests.
fn code_of(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The word after each `opening`. It is empty before a brace.
fn words_after<'a>(code: &'a str, opening: &'a str) -> impl Iterator<Item = &'a str> {
    let is_end = |sign: char| !sign.is_alphanumeric() && sign != '_';
    code.split(opening)
        .skip(1)
        .map(move |rest| rest.split(is_end).next().unwrap())
}

fn no_module_imports_one_to_its_right() {
    let tower = tower();
    let source = in_project("src");
    let mut imports = 0;
    for file in files_under(&source)
        .iter()
        .filter(|file| file.extension().unwrap() == "rs")
    {
        let parts: Vec<&str> = file
            .strip_prefix(&source)
            .unwrap()
            .iter()
            .map(|part| part.to_str().unwrap().trim_end_matches(".rs"))
            .collect();
        if ["lib", "main"].contains(&parts[0]) || parts.ends_with(&["tests"]) {
            continue;
        }
        let place = tower.iter().position(|module| module == parts[0]);
        let place = place.unwrap_or_else(|| panic!("{} is not in the tower", parts[0]));
        let code = code_of(file);
        let way_to_root = "super::".repeat(parts.len() - usize::from(parts.ends_with(&["mod"])));
        for imported in words_after(&code, "crate::").chain(words_after(&code, &way_to_root)) {
            assert!(
                tower[..=place].iter().any(|module| module == imported),
                "{} imports `{imported}`, which does not stand to its left",
                file.display()
            );
            imports += 1;
        }
    }
    assert!(imports > 100);
}

fn no_method_imports_another() {
    let files = files_under(&in_project("src/methods"));
    let methods: Vec<&PathBuf> = files
        .iter()
        .filter(|file| code_of(file).contains("const DESCRIPTION"))
        .collect();
    assert_eq!(methods.len(), crate::support::METHODS.len());
    for file in &methods {
        let code = code_of(file);
        for other in methods.iter().filter(|other| *other != file) {
            let name = other.file_stem().unwrap().to_str().unwrap();
            assert!(
                !code.contains(&format!("{name}::")),
                "{} imports {name}",
                file.display()
            );
        }
    }
}
