//! The atoms and strings that a query makes are freed, and no sooner than they may be.

use crate::support::{Folder, expect};

const PROGRAM: &str = "
    grown(0, _, Text, Text) :- !.
    grown(N, Step, Old, Text) :- call(Step, Old, New), M is N - 1, grown(M, Step, New, Text).
    by_string(Old, New) :- string_concat(Old, \"abcdefgh\", New).
    by_atom(Old, New) :- atom_concat(Old, abcdefgh, New), functor(New, _, _), New =.. _, term_hash(New, _).
    by_format(Old, New) :- format(atom(New), '~wabcdefgh', [Old]).
    churn :- forall(between(1, 20000, N), atom_concat(garbage, N, _)).
    :- table name_of/2.
    name_of(N, Name) :- atom_concat(tabled, N, Name).
";

#[test]
fn a_text_can_grow_in_little_memory() {
    let folder = Folder::with(&[("p.pl", PROGRAM)]);
    for step in ["by_string", "by_atom", "by_format"] {
        let goal = format!("grown(3000, {step}, '', _T), string_length(_T, N)");
        let run = folder.run(&["run", "p.pl", "--memory-limit", "16", "-q", &goal]);
        assert_eq!(run.out.trim(), "N = 24000.", "{step}: {}", run.err);
    }
}

#[test]
fn a_text_lasts_while_something_off_the_heap_holds_it() {
    expect(
        PROGRAM,
        r"
        churn, \+ \+ name_of(1, _), churn, name_of(1, A)  ==>  A = tabled1
        \+ \+ (atom_concat(asserted, 2, _A), assertz(kept(_A))), churn, kept(A)  ==>  A = asserted2
        \+ \+ (atom_concat(global, 3, _A), nb_setval(g, f(_A))), churn, nb_getval(g, A)  ==>  A = f(global3)
        findall(_A, (between(4, 5, _N), atom_concat(found, _N, _A), churn), L)  ==>  L = [found4, found5]
        ",
    );
}
