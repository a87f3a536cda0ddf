//! The predicates written in Prolog, read once when first needed.

use std::sync::{Arc, LazyLock};

use super::link::Linker;
use super::load::Loader;
use super::{Origin, Program, flow};

const FILES: [(&str, &str, Origin); 12] = [
    ("library(control)", include_str!("library/control.pl"), Origin::Core),
    ("library(demand)", include_str!("library/demand.pl"), Origin::Core),
    ("library(solutions)", include_str!("library/solutions.pl"), Origin::Core),
    ("library(terms)", include_str!("library/terms.pl"), Origin::Core),
    ("library(text)", include_str!("library/text.pl"), Origin::Core),
    ("library(lists)", include_str!("library/lists.pl"), Origin::Library),
    ("library(apply)", include_str!("library/apply.pl"), Origin::Library),
    ("library(lambda)", include_str!("library/lambda.pl"), Origin::Library),
    ("library(sort)", include_str!("library/sort.pl"), Origin::Library),
    ("library(aggregate)", include_str!("library/aggregate.pl"), Origin::Library),
    ("library(errors)", include_str!("library/errors.pl"), Origin::Library),
    ("library(streams)", include_str!("library/streams.pl"), Origin::Library),
];

static LIBRARY: LazyLock<Program> = LazyLock::new(|| {
    let mut linker = Linker::new(Program::default());
    for (name, text, origin) in FILES {
        let mut loader = Loader::default();
        loader.load_text(name, text);
        debug_assert!(
            loader.diagnostics.is_empty(),
            "{:?}",
            loader.diagnostics.iter().map(|d| (&d.message, d.line_and_column())).collect::<Vec<_>>()
        );
        linker.add(&loader.units.into_iter().map(Arc::new).collect::<Vec<_>>(), origin);
    }
    let predicates = 0..linker.program.predicates.len();
    flow::infer(&mut linker.program, predicates);
    linker.program
});

pub fn program() -> &'static Program {
    &LIBRARY
}
