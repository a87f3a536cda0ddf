//! `corecur flow` and `:flow`.

use crate::support::{Folder, assert_mentions, corecur, corecur_in, project};

const STREAMS: &str = "tests/cases/verdicts/streams.pl";
const MARK: &str = "on a loop that stalls";

fn drawn(goal: &str, format: &str) -> String {
    let outcome = corecur(&["flow", STREAMS, "-q", goal, "--format", format]);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.out
}

#[test]
fn each_goal_stands_between_its_streams_with_its_rate() {
    let text = drawn("sums(S)", "text");
    let words: Vec<String> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_mentions(
        &words.join("\n"),
        &["\nfrom(0, N) → N endless\n", "\nN → pairs(N, S) → S 1 for 2\n", "flows: yes"],
    );
    assert_eq!(corecur_in(&project(""), &[STREAMS], ":flow sums(S).\n").out, text);
}

#[test]
fn only_a_loop_that_stalls_is_marked() {
    for format in ["text", "dot", "svg"] {
        assert_mentions(&drawn("stuck(S)", format), &[MARK, "stalls after 1 element"]);
        assert!(!drawn("fibs(S)", format).contains(MARK));
    }
    let text = drawn("stuck(S), from(0, N)", "text");
    let marked: String = text.lines().filter(|line| line.contains(MARK)).collect();
    assert!(marked.contains("add(") && !marked.contains("from("), "{text}");
}

#[test]
fn the_boxes_of_a_picture_do_not_overlap() {
    for goal in ["hamming(S)", "morse(S)", "stuck(S), fed(T)"] {
        let svg = drawn(goal, "svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let boxes: Vec<[f64; 4]> = (document.descendants().filter(|node| node.has_attribute("rx")))
            .map(|node| {
                ["x", "y", "width", "height"].map(|name| node.attribute(name).unwrap().parse().unwrap())
            })
            .collect();
        assert!(boxes.len() >= 4, "{svg}");
        for (index, one) in boxes.iter().enumerate() {
            let is_apart = |other: &[f64; 4]| {
                (0..2).any(|axis| {
                    one[axis] + one[axis + 2] < other[axis] || other[axis] + other[axis + 2] < one[axis]
                })
            };
            assert!(boxes[..index].iter().all(is_apart), "{svg}");
        }
    }
}

#[test]
fn any_atom_stays_text() {
    let folder = Folder::with(&[("odd.pl", "'<b>&\"'([a|T]) :- '<b>&\"'(T).")]);
    let draw = |format| folder.run(&["flow", "odd.pl", "-q", "'<b>&\"'(L)", "--format", format]).out;
    let svg = draw("svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("'<b>&\"'(L)")), "{svg}");
    assert_mentions(&draw("dot"), &[r#"label="'<b>&amp;\"'(L)\n"#]);
}

#[test]
fn a_query_without_streams_and_a_bad_one() {
    assert_mentions(&drawn("even(2)", "text"), &["No network of streams", "ends: yes"]);
    roxmltree::Document::parse(&drawn("even(2)", "svg")).unwrap();
    let unknown = corecur(&["flow", STREAMS, "-q", "fbis(S)"]);
    assert_eq!(unknown.status, 2);
    assert_mentions(&unknown.err, &["did you mean fibs/1?"]);
}
