% Built-ins that inspect terms and numbers.

is_list(Term) :- '$skip_list'(Term, _, Tail), Tail == [].

ground(Term) :- term_variables(Term, []).

acyclic_term(Term) :- \+ cyclic_term(Term).

arg(N, Term, Argument) :-
    (   var(N) -> '$must_be'(compound, Term), functor(Term, _, Arity), between(1, Arity, N)
    ;   true
    ),
    '$arg'(N, Term, Argument).

A \=@= B :- \+ A =@= B.

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).
