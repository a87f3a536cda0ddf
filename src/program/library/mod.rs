//! The predicates written in Prolog. A few files are in every program, and the others are packs.

mod asserted;
mod pack;

use std::sync::{Arc, LazyLock};

use super::link::Linker;
use super::{Loader, Origin, Program, Unit};

pub use asserted::ASSERTED;
pub use pack::{Pack, is_common};

struct File {
    name: &'static str,
    text: &'static str,
    /// The `module` directive that makes it a pack.
    header: Option<&'static str>,
}

static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/library_files.rs"));

const CORE: [&str; 5] = ["control", "demand", "solutions", "terms", "text"];
const COMMON: [&str; 6] = ["lists", "apply", "lambda", "sort", "errors", "streams"];

/// The text of the library's file `name`, such as `dcg/basics`.
pub fn text_of(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.name == name).map(|file| file.text)
}

fn read(name: &str) -> Unit {
    let mut loader = Loader::default();
    loader.load_text(&format!("library({name})"), text_of(name).unwrap_or_default());
    let (mut units, diagnostics) = loader.finish();
    debug_assert!(diagnostics.is_empty(), "{}", diagnostics[0]);
    units.pop().unwrap_or_default()
}

static LIBRARY: LazyLock<Program> = LazyLock::new(|| {
    let mut program = Program::default();
    let mut linker = Linker::new(&mut program);
    CORE.iter().for_each(|name| _ = linker.add(&[Arc::new(read(name))], Origin::Core));
    COMMON.iter().for_each(|name| _ = linker.add(&[Arc::new(read(name))], Origin::Library));
    (program.first_of_packs, program.first_of_user) = (program.predicates.len(), program.predicates.len());
    program
});

/// The part of the library that every program has.
pub fn program() -> &'static Program {
    &LIBRARY
}
