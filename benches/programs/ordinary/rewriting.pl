% A theorem prover: rewrites a formula to nested conditions with lemmas, then tries every case.

top(Size) :- formula(F), simplify(F, Simple), valid(Simple, [], []), size(Simple, 0, Size).

formula(implies(and(implies(A, B), and(implies(B, C), implies(C, D))), implies(A, D))) :-
    A = p(add(add(a, b), add(c, zero))),
    B = p(mul(mul(a, b), add(c, d))),
    C = p(rev(app(app(a, b), nil))),
    D = less(sub(add(a, b), b), len(rev(app(c, d)))).

simplify(Term, Term) :- atomic(Term), !.
simplify(Term, Simple) :-
    functor(Term, Name, Arity), functor(Inner, Name, Arity),
    simplify_arguments(Arity, Term, Inner),
    ( lemma(Inner, Next) -> simplify(Next, Simple) ; Simple = Inner ).

simplify_arguments(0, _, _) :- !.
simplify_arguments(N, Term, Inner) :-
    arg(N, Term, Old), arg(N, Inner, New), simplify(Old, New), M is N - 1, simplify_arguments(M, Term, Inner).

lemma(and(P, Q), if(P, if(Q, t, f), f)).
lemma(or(P, Q), if(P, t, if(Q, t, f))).
lemma(not(P), if(P, f, t)).
lemma(implies(P, Q), if(P, if(Q, t, f), t)).
lemma(if(if(A, B, C), D, E), if(A, if(B, D, E), if(C, D, E))).
lemma(add(add(X, Y), Z), add(X, add(Y, Z))).
lemma(add(X, zero), X).
lemma(mul(X, add(Y, Z)), add(mul(X, Y), mul(X, Z))).
lemma(mul(mul(X, Y), Z), mul(X, mul(Y, Z))).
lemma(mul(_, zero), zero).
lemma(sub(X, X), zero).
lemma(sub(add(X, Y), Y), fix(X)).
lemma(app(app(X, Y), Z), app(X, app(Y, Z))).
lemma(rev(app(X, Y)), app(rev(Y), rev(X))).
lemma(len(rev(X)), len(X)).
lemma(len(app(X, Y)), add(len(X), len(Y))).
lemma(less(X, X), f).
lemma(less(add(X, Y), add(X, Z)), less(Y, Z)).
lemma(even(X), if(null(X), t, odd(pred(X)))).
lemma(greater(X, Y), less(Y, X)).

valid(F, True, _) :- holds(F, t, True), !.
valid(if(C, Then, Else), True, False) :-
    (   holds(C, t, True) -> valid(Then, True, False)
    ;   holds(C, f, False) -> valid(Else, True, False)
    ;   valid(Then, [C|True], False), valid(Else, True, [C|False])
    ).

holds(Value, Value, _) :- !.
holds(F, _, Known) :- among(F, Known).

among(X, [X|_]) :- !.
among(X, [_|Xs]) :- among(X, Xs).

size(if(_, A, B), N0, N) :- !, N1 is N0 + 1, size(A, N1, N2), size(B, N2, N).
size(_, N, N).
