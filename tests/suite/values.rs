//! Typed terms, and streams as iterators.

use corecur::{Options, Session, View};

use crate::support::{FROM, assert_mentions, session};

/// Up to five elements, or the error in their place.
fn elements(session: &Session, goal: &str) -> Vec<String> {
    let shown = |element: Result<corecur::Value, _>| {
        element.map_or_else(|error: corecur::Error| error.to_string(), |value| value.to_string())
    };
    session.stream(goal, "S").unwrap().take(5).map(shown).collect()
}

#[test]
fn every_kind_of_term_has_its_view() {
    let goal = "_B is 2 ** 70, X = [1, _B, 2.5, a, \"text\", f(x, Y), [], [b|Y]]";
    let answer = Session::new().query(goal).unwrap().next().unwrap().unwrap();
    let parts = answer.bindings().value("X").unwrap().as_list().unwrap();
    assert!(answer.bindings().value("Y").is_none());
    assert!(matches!(parts[0].view(), View::Integer(1)));
    assert!(matches!(parts[1].view(), View::BigInteger(digits) if digits == (1_u128 << 70).to_string()));
    assert!(matches!(parts[2].view(), View::Float(2.5)));
    assert!(matches!(parts[3].view(), View::Atom("a")));
    assert!(matches!(parts[4].view(), View::String("text")));
    let View::Compound("f", arguments) = parts[5].view() else { panic!("{:?}", parts[5]) };
    assert!(matches!(arguments[1].view(), View::Variable(name) if name == "Y"));
    assert_eq!((parts[6].as_list().map(|list| list.len()), parts[6].as_atom()), (Some(0), None));
    assert!(
        matches!(parts[7].view(), View::List(front, Some(tail)) if front.len() == 1 && tail.to_string() == "Y")
    );
    assert!(parts[7].as_list().is_none() && parts[1].as_integer().is_none());
}

#[test]
fn elements_are_whole_and_end_with_the_list() {
    let session =
        session(&format!("{FROM}rows(N, [R|T]) :- from(N, S), take(2, S, R), M is N + 1, rows(M, T)."));
    assert_eq!(elements(&session, "from(3, S)"), ["3", "4", "5", "6", "7"]);
    assert_eq!(elements(&session, "rows(0, S)")[..2], ["[0,1]", "[1,2]"]);
    assert_eq!(elements(&session, "from(0, T), take_while(>(2), T, S)"), ["0", "1"]);
    assert_eq!(elements(&session, "member(S, [[a], [b]])"), ["a"]);
    assert!(session.stream("from(0, S)", "T").is_err());
}

#[test]
fn what_is_not_a_stream_ends_in_an_error() {
    let session = session(&format!(
        "{FROM}:- coinductive below/2.
         below(N, [N|T]) :- N < 2, M is N + 1, below(M, T).
         inverse(N, X) :- X is 2 // N."
    ));
    for (goal, given, error) in [
        ("below(0, S)", 2, "failed after 2 elements"),
        ("member(N, [0, 1]), below(N, S)", 2, "withdrawn element 1"),
        ("S = [a|b]", 1, "not a list"),
        ("from(-1, T), map(inverse, T, S)", 1, "division by zero"),
    ] {
        let found = elements(&session, goal);
        assert_eq!(found.len(), given + 1, "{goal}: {found:?}");
        assert_mentions(&found[given], &[error]);
    }
}

#[test]
fn elements_that_were_read_take_no_memory() {
    let (session, mut options) = (session(FROM), Options::default());
    options.set_memory_limit(2 << 20);
    let mut stream = session.stream_with("from(0, T), map(succ, T, S)", "S", &options).unwrap();
    assert_eq!(stream.nth(200_000).unwrap().unwrap().as_integer(), Some(200_001));
}
