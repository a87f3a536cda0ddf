//! Dependencies between the modules point one way.

use crate::support::{programs_under, project};

/// Each may use only those after it.
const LAYERS: [&str; 12] = [
    "cli", "repl", "render", "session", "verdicts", "engine", "check", "analysis", "program", "host",
    "syntax", "term",
];

/// The names that `code` takes from the crate's root, which is `depth` modules above it.
fn roots_used(code: &str, depth: usize) -> Vec<String> {
    let code: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n").replace(&"super::".repeat(depth), "crate::");
    let name = |path: &str| path.chars().take_while(|&c| c.is_alphanumeric() || "_{*".contains(c)).collect();
    code.split("crate::").skip(1).map(name).collect()
}

#[test]
fn each_module_uses_only_those_below_it() {
    let (source, mut breaches) = (project("src"), Vec::new());
    for path in programs_under(&source).iter().filter(|path| path.extension().is_some_and(|own| own == "rs"))
    {
        let file = path.strip_prefix(&source).unwrap();
        let Some(module) = file.parent().unwrap().iter().next() else {
            assert!(file.ends_with("lib.rs") || file.ends_with("main.rs"), "{file:?} is in no layer");
            continue;
        };
        let layer = LAYERS.iter().position(|known| *known == module);
        let allowed = &LAYERS[layer.unwrap_or_else(|| panic!("{module:?} has no place in the order"))..];
        let text = std::fs::read_to_string(path).unwrap();
        // Unit tests end a file, and may build their programs with a session.
        let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
        let used = roots_used(code, file.iter().count() - usize::from(file.ends_with("mod.rs")));
        let above = used.iter().filter(|name| !allowed.contains(&name.as_str()));
        breaches.extend(above.map(|name| format!("{} uses crate::{name}", file.display())));
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn every_way_of_naming_the_root_is_seen() {
    let code =
        "use crate::term::Term; use super::super::cli; use super::own; use crate::{a, b};\n// crate::repl";
    assert_eq!(roots_used(code, 2), ["term", "cli", "{a"]);
}
