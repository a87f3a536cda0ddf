//! A cleanup runs exactly once, and no effect is lost without a word.

use crate::support::{FROM, Folder, assert_mentions, session};

const PROGRAM: &str = "
    c(G) :- setup_call_cleanup(write(s), G, write(c)).
    m(X) :- member(X, [1,2]).
    first(X) :- c(m(X)), !, write(a).
    grow(L) :- grow([x|L]), true.
    grow(none).
    bits([B|T]) :- member(B, [0,1]), bits(T).
";

fn script(goal: &str) -> crate::support::Outcome {
    let text = format!("{FROM}{PROGRAM}:- initialization(({goal})).");
    Folder::with(&[("s.pl", &text)]).run(&["run", "s.pl", "--memory-limit=16"])
}

#[test]
fn it_runs_when_its_goal_ends_in_any_way() {
    for (goal, prints) in [
        ("c(true), write(a)", "sca"),
        ("c(fail) ; write(a)", "sca"),
        ("c(m(X)), write(X), fail ; write(a)", "s1c2a"),
        ("first(_)", "sca"),
        ("\\+ \\+ c(m(_)), write(a)", "sca"),
        ("forall(c(m(X)), X > 1) ; write(a)", "sca"),
        ("limit(1, c(m(_))), write(a)", "sca"),
        ("( c(m(X)) *-> write(X) ; true ), X == 2", "s1c2"),
        ("c(select(b, [a,b], _)), write(a)", "sca"),
        ("assertz((d :- c(m(_)), !, write(a))), d", "sca"),
        ("catch((c(m(_)), write(a), throw(x)), x, write(r))", "sacr"),
        ("catch((catch(c(m(_)), x, write(wrong)), throw(x)), x, write(r))", "scr"),
        ("once((call_cleanup(m(X), write(X)), call_cleanup(m(_), write(inner))))", "inner1"),
        ("catch(once(call_cleanup(m(_), throw(y))), y, write(r))", "r"),
        ("catch(call_cleanup(throw(x), throw(y)), E, write(E))", "x"),
        ("call_cleanup(m(_), D = done), !, write(D)", "done"),
        ("c(m(_)), write(a)", "sac"),
        ("c(halt)", "sc"),
        ("from(0, S), once((c(m(X)), nth0(X, S, Y))), write(Y)", "sc1"),
        ("forall((bits(S), once(c((S = [B|_], m(_))))), write(B))", "sc0sc1"),
    ] {
        let run = script(goal);
        assert_eq!((run.status, &*run.out, &*run.err), (0, prints, ""), "{goal}");
    }
}

#[test]
fn it_runs_when_the_query_ends_early() {
    for (goal, error) in [("c(c(grow([])))", "out of memory"), ("c(m(_)), c(m(_)), throw(oops)", "oops")] {
        let run = script(goal);
        assert_eq!((run.status, &*run.out), (3, "sscc"), "{goal}");
        assert_mentions(&run.err, &[error]);
    }
    let folder = Folder::with(&[("s.pl", PROGRAM)]);
    assert_eq!(folder.run(&["run", "s.pl", "-n1", "-q", "c(m(X))"]).out, "s\nX = 1.\nc");
    let rational = folder.run(&["run", "s.pl", "--rational", "-q", "once(c(m(X))), once(c(m(X)))"]);
    for mode in ["--rational", "--search=fair"] {
        assert!(folder.run(&["run", "s.pl", mode, "-q", "c(true), write(a)"]).out.starts_with("sca\n"));
    }
    assert!(rational.out.starts_with("scsc\n"), "{}", rational.out);
}

#[test]
fn a_query_that_is_dropped_runs_it() {
    let session = session(":- dynamic cleaned/1.");
    let mut query = session.query("call_cleanup(member(X, [1,2]), assertz(cleaned(X)))").unwrap();
    query.next().unwrap().unwrap();
    assert_eq!(session.query("cleaned(_)").unwrap().count(), 0);
    drop(query);
    assert_eq!(crate::support::results(&session, "cleaned(X)", 3), ["X = 1"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_lets_a_script_run_it() {
    use std::io::Read;
    for work in ["(repeat, fail)", "read(_)", "sleep(0.01), _ is gcd(3 ** 5000000, 7 ** 3000000 + 1)"] {
        let text = format!(":- call_cleanup((write(r), {work}), write(cleaned)).");
        let folder = Folder::with(&[("s.pl", &text)]);
        let mut child = crate::support::command(folder.path(), &["run", "s.pl"]).spawn().unwrap();
        let (mut out, mut rest) = (child.stdout.take().unwrap(), String::new());
        out.read_exact(&mut [0]).unwrap();
        std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        out.read_to_string(&mut rest).unwrap();
        assert_eq!((child.wait().unwrap().code(), &*rest), (Some(130), "cleaned"), "{work}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn text_that_cannot_be_written_is_an_error_though_its_file_is_left_open() {
    for end in ["true", "halt"] {
        let run = script(&format!("open('/dev/full', write, S), write(S, lost), {end}"));
        assert_eq!(run.status, 3);
        assert_mentions(&run.err, &["cannot write to /dev/full"]);
    }
}

#[test]
fn a_drawing_or_a_check_has_no_effects_and_ends() {
    let slow = "slow(X) :- M is 7 ** 200000, X is powm(3, M - 2, M).\n";
    let folder =
        Folder::with(&[("s.pl", &format!("p :- delete_file('kept.txt').\n{slow}")), ("kept.txt", "")]);
    assert_ne!(folder.run(&["tree", "s.pl", "--rational", "-q", "p"]).status, 0);
    assert!(folder.path().join("kept.txt").exists());
    assert_mentions(&folder.run(&["check", "s.pl", "-q", "slow(X)"]).out, &["slow(X)"]);
}

#[test]
fn long_arithmetic_that_goes_in_pieces_is_right() {
    crate::support::expect(
        "",
        "_G is 3 ** 9000, gcd(_G * 5 ** 120000, _G * 7 ** 100000) =:= _G  ==>  true
        _P is 2 ** 4423 - 1, X is powm(3, _P - 1, _P)  ==>  X = 1",
    );
}
