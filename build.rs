//! Generates the parser from `grammar/`, and the list of the library's files.

use std::error::Error;
use std::path::Path;

const LIBRARY: &str = "src/program/library";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=grammar");
    println!("cargo::rerun-if-changed={LIBRARY}");
    let out_dir = std::env::var("OUT_DIR")?;
    let mut entries = Vec::new();
    list_files(&Path::new(&std::env::var("CARGO_MANIFEST_DIR")?).join(LIBRARY), "", &mut entries)?;
    entries.sort();
    std::fs::write(Path::new(&out_dir).join("library_files.rs"), format!("&[{}]", entries.join(",\n")))?;
    lalrpop::Configuration::new().set_in_dir("grammar").set_out_dir(out_dir).process()
}

/// For each Prolog file: its name, its text, and its `module` directive if it has one.
fn list_files(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> Result<(), Box<dyn Error>> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_stem().unwrap_or_default().display());
        if path.is_dir() {
            list_files(&path, &format!("{name}/"), entries)?;
        } else if path.extension().is_some_and(|extension| extension == "pl") {
            let text = std::fs::read_to_string(&path)?;
            let lines = text.lines().skip_while(|line| !line.starts_with(":- module("));
            let code: Vec<&str> = lines.map(|line| line.split('%').next().unwrap_or(line).trim()).collect();
            let header =
                code.iter().position(|line| line.ends_with(").")).map(|last| code[..=last].join(" "));
            // No absolute path: a target folder may serve a copy of the sources in another place.
            let text =
                format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/{LIBRARY}/{name}.pl"))"#);
            entries.push(format!("File {{ name: {name:?}, text: {text}, header: {header:?} }}"));
        }
    }
    Ok(())
}
