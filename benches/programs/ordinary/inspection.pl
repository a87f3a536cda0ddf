% Takes terms apart with functor/3, arg/3 and =../2: unifies, substitutes, and flattens to equations.

top(Count) :-
    grow(5, x, Ground), replace(x, Ground, _, Open), replace(x, Ground, h(a, [b]), Closed),
    unify(Open, Closed), equations(Closed, _, Equations, []), length(Equations, Count).

grow(0, Term, Term) :- !.
grow(N, Term, Grown) :- M is N - 1, grow(M, f(Term, g(N, Term)), Grown).

replace(Old, Term, New, New) :- Term == Old, !.
replace(_, Term, _, Term) :- \+ compound(Term), !.
replace(Old, Term, New, Result) :- Term =.. [Name|Arguments], replace_each(Arguments, Old, New, Results), Result =.. [Name|Results].

replace_each([], _, _, []).
replace_each([Term|Terms], Old, New, [Result|Results]) :- replace(Old, Term, New, Result), replace_each(Terms, Old, New, Results).

unify(X, Y) :- var(X), var(Y), !, X = Y.
unify(X, Y) :- var(X), !, absent(X, Y), X = Y.
unify(X, Y) :- var(Y), !, absent(Y, X), Y = X.
unify(X, Y) :- functor(X, Name, Arity), functor(Y, Name, Arity), unify_arguments(Arity, X, Y).

unify_arguments(N, X, Y) :- N > 0, arg(N, X, A), arg(N, Y, B), unify(A, B), M is N - 1, unify_arguments(M, X, Y).
unify_arguments(0, _, _).

absent(X, Term) :- var(Term), !, X \== Term.
absent(X, Term) :- functor(Term, _, Arity), absent(Arity, X, Term).

absent(0, _, _) :- !.
absent(N, X, Term) :- arg(N, Term, Argument), absent(X, Argument), M is N - 1, absent(M, X, Term).

equations(Term, Term) --> { atomic(Term) }, !.
equations(Term, Variable) -->
    { functor(Term, Name, Arity), functor(Flat, Name, Arity) }, [Variable = Flat], arguments(1, Arity, Term, Flat).

arguments(N, Arity, _, _) --> { N > Arity }, !.
arguments(N, Arity, Term, Flat) -->
    { arg(N, Term, Argument), arg(N, Flat, Variable), M is N + 1 }, equations(Argument, Variable), arguments(M, Arity, Term, Flat).
