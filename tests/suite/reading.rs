//! Comments, quoted text and encodings, which are the same to a consult and to `read/1`.

use std::io::Write;

use corecur::Session;

use crate::support::{Folder, command, results, session};

const TERMS: &str = "read_file_to_terms('saved.pl', _Ts, []), findall(_X, member(a(_X), _Ts), L)";

#[test]
fn comments_nest_and_quoted_text_spans_lines() {
    let long = format!("/* a /* b */ a(no). {} */ a(1).", "filler. ".repeat(40));
    for (text, expected) in [
        ("a(1).\n/* outer\n/* inner */\na(2).\n*/\na(3).", "[1, 3]"),
        ("a(/* x /* y */ don't */ 2). /*/ x */ /**/ a(3).", "[2, 3]"),
        ("/* see dir/*.pl */ a(1). /* other */ a(2).", "[1, 2]"),
        ("a(\"#..\n.#.\n\"). a('b.\nc').", "[\"#..\\n.#.\\n\", 'b.\\nc']"),
        ("a('b\\\n   c').", "[bc]"),
        ("% old line ends\ra(1).\ra('b\r\nc').\r", "[1, 'b\\nc']"),
        (&long, "[1]"),
    ] {
        assert_eq!(
            results(&session(text), "findall(_X, a(_X), L)", 2),
            [format!("L = {expected}")],
            "{text}"
        );
        let run = Folder::with(&[("saved.pl", text)]).run(&["run", "-q", TERMS]);
        assert_eq!(run.out, format!("L = {expected}.\n"), "{text}");
    }
}

#[test]
fn a_comment_that_mentions_an_opening_swallows_no_clause() {
    let session = session("/* dir/*.pl */ a(1).\na('**/x').\n");
    assert_eq!(results(&session, "findall(_X, a(_X), L)", 2), ["L = [1, '**/x']"]);
}

#[test]
fn programs_files_and_pipes_are_decoded_alike() {
    let text = format!("{}a('„Fuß“').\n", "% é\n".repeat(2000));
    let marked = format!("\u{feff}{}{text}", "% 😀😀\n".repeat(2001));
    let legacy = |c| match c {
        '„' => 0x84,
        '“' => 0x93,
        _ => c as u8,
    };
    let variants: [Vec<u8>; 6] = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|c| (c as u32).to_le_bytes()).collect(),
        marked.chars().flat_map(|c| (c as u32).to_be_bytes()).collect(),
        text.chars().map(legacy).collect(),
    ];
    let folder = Folder::with(&[]);
    for (number, bytes) in variants.iter().enumerate() {
        folder.write("saved.pl", bytes);
        let mut session = Session::new();
        session.consult(folder.path().join("saved.pl")).unwrap();
        assert_eq!(results(&session, "a(X)", 2), ["X = '„Fuß“'"], "variant {number}");
        assert_eq!(folder.run(&["run", "-q", TERMS]).out, "L = ['„Fuß“'].\n", "variant {number}");
        let goal = "read_string(user_input, _, _S), \\+ sub_string(_S, _, _, _, \"\\xfffd\\\"), term_string(a(X), _S)";
        let mut child = command(folder.path(), &["run", "-q", goal]).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        bytes.chunks(7).for_each(|piece| input.write_all(piece).unwrap());
        drop(input);
        assert_eq!(child.wait_with_output().unwrap().stdout, "X = '„Fuß“'.\n".as_bytes(), "variant {number}");
    }
}
