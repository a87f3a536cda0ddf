% Built-ins that inspect terms and numbers.

is_list(Term) :- '$skip_list'(Term, _, Tail), Tail == [].

ground(Term) :- term_variables(Term, []).

acyclic_term(Term) :- \+ cyclic_term(Term).

unify_with_occurs_check(X, Y) :- X = Y, acyclic_term(X).

arg(N, Term, Argument) :-
    (   var(N) -> '$must_be'(compound, Term), functor(Term, _, Arity), between(1, Arity, N)
    ;   true
    ),
    '$arg'(N, Term, Argument).

compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments], compound(Term).
compound_name_arity(Term, Name, Arity) :- functor(Term, Name, Arity), compound(Term).

A =@= B :- \+ \+ ( copy_term(A, A1), copy_term(B, B1), '$mark'(A1), '$mark'(B1), A1 == B1 ).
A \=@= B :- \+ A =@= B.

'$mark'(Term) :- term_variables(Term, Vars), '$number'(Vars, '$variant', 0, _).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

numbervars(Term, First, Next) :- term_variables(Term, Vars), '$number'(Vars, '$VAR', First, Next).

'$number'([], _, N, N).
'$number'([Var|Vars], Name, N, Next) :- Var =.. [Name, N], M is N + 1, '$number'(Vars, Name, M, Next).
