//! `corecur tree`.

use crate::support::{Folder, assert_mentions, corecur};

#[test]
fn the_papers_figure_of_a_guarded_derivation() {
    let expected = "\
from(X, scons(X, Y))
└─ from/2 clause 1
   └─ from(s(X), Y)

  ⇓ Y ↦ scons(s(X), Y1)

from(X, scons(X, scons(s(X), Y1)))
└─ from/2 clause 1
   └─ from(s(X), scons(s(X), Y1))   [guarded loop]
      └─ from/2 clause 1
         └─ from(s(s(X)), Y1)   [guarded loop]
";
    assert_eq!(
        corecur(&["tree", "examples/from.pl", "-q", "from(X, scons(X, Y))", "--steps", "1"]).out,
        expected
    );
}

#[test]
fn the_papers_figure_of_an_unguarded_derivation() {
    let out = corecur(&["tree", "tests/cases/paper/p7.pl", "-q", "p(s(X1), X2, Y1, Y2)", "--steps", "3"]).out;
    let marks = |tree: &str| (tree.matches("[unguarded loop]").count(), tree.contains("cut off"));
    assert_eq!(
        out.split('⇓').map(marks).collect::<Vec<_>>(),
        [(0, false), (0, false), (2, false), (2, true)]
    );
    assert_mentions(&out, &["Y1 ↦ s(Y3)", "X2 ↦ s(X3)", "Y2 ↦ s(Y4)"]);
}

#[test]
fn trees_that_never_end_or_end_early() {
    assert_mentions(
        &corecur(&["tree", "examples/checker/endless_guarded_tree.pl", "-q", "q"]).out,
        &["… cut off"],
    );
    assert_mentions(
        &corecur(&["tree", "examples/paper/nat.pl", "-q", "nat(X), nat(s(0))"]).out,
        &["?-\n├─ nat(X)", "no further transition"],
    );
    assert_mentions(
        &corecur(&["tree", "examples/from.pl", "-q", "from(0, S)", "--steps=999"]).out,
        &["too large"],
    );
    assert_eq!(corecur(&["tree", "examples/from.pl", "-q", "form(0, S)"]).status, 2);
}

#[test]
fn any_atom_stays_text() {
    let folder = Folder::with(&[("odd.pl", r#"p(['<b>&amp;"\\N\a'|T]) :- p(T)."#)]);
    let draw = |format| folder.run(&["tree", "odd.pl", "-q", "p(L)", "--steps", "1", "--format", format]).out;
    let svg = draw("svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some(r#"p(['<b>&amp;"\\N\a'|T1])"#)));
    assert_mentions(&draw("dot"), &["digraph", r#"label="p(['<b>&amp;amp;\"\\\\N\\a'|T1])""#]);
}

#[test]
fn characters_that_xml_forbids_are_escaped() {
    let folder = Folder::with(&[("odd.pl", r"'p\x1\\xFFFF\'(['\xFFFE\\x0\'|T]) :- 'p\x1\\xFFFF\'(T).")]);
    let draw = |format| folder.run(&["tree", "odd.pl", "-q", r"'p\x1\\xFFFF\'(L)", "--format", format]).out;
    let svg = draw("svg");
    roxmltree::Document::parse(&svg).unwrap();
    assert_mentions(&svg, &[r"\xFFFF\", r"\xFFFE\"]);
    assert_mentions(&draw("dot"), &[r"\\xFFFF\\", r"\\xFFFE\\"]);
}
