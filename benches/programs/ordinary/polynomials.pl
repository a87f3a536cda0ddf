% Powers of a polynomial in several variables. One is a number, or in(Variable, Terms) by rising exponent.

top(Sum) :-
    add(in(x, [0-1, 1-1]), in(y, [1-2]), P), add(P, in(z, [1-1]), Q), power(9, Q, R), at_one(R, Sum).

precedes(x, y).
precedes(x, z).
precedes(y, z).

add(in(V, As), in(V, Bs), in(V, Cs)) :- !, add_terms(As, Bs, Cs).
add(in(V, As), in(W, Bs), in(V, Cs)) :- precedes(V, W), !, add_constant(As, in(W, Bs), Cs).
add(P, in(V, Bs), in(V, Cs)) :- !, add_constant(Bs, P, Cs).
add(in(V, As), N, in(V, Cs)) :- !, add_constant(As, N, Cs).
add(M, N, Sum) :- Sum is M + N.

add_terms([], Bs, Bs) :- !.
add_terms(As, [], As) :- !.
add_terms([E-A|As], [E-B|Bs], [E-C|Cs]) :- !, add(A, B, C), add_terms(As, Bs, Cs).
add_terms([E-A|As], [F-B|Bs], [E-A|Cs]) :- E < F, !, add_terms(As, [F-B|Bs], Cs).
add_terms(As, [B|Bs], [B|Cs]) :- add_terms(As, Bs, Cs).

add_constant([0-A|As], P, [0-C|As]) :- !, add(A, P, C).
add_constant(As, P, [0-P|As]).

times(in(V, As), in(V, Bs), in(V, Cs)) :- !, times_terms(As, Bs, Cs).
times(in(V, As), in(W, Bs), in(V, Cs)) :- precedes(V, W), !, scale(As, 0-in(W, Bs), Cs).
times(P, in(V, Bs), in(V, Cs)) :- !, scale(Bs, 0-P, Cs).
times(in(V, As), N, in(V, Cs)) :- !, scale(As, 0-N, Cs).
times(M, N, Product) :- Product is M * N.

times_terms([], _, []).
times_terms([A|As], Bs, Cs) :- scale(Bs, A, Ds), times_terms(As, Bs, Es), add_terms(Ds, Es, Cs).

scale([], _, []).
scale([E-A|As], F-B, [G-C|Cs]) :- G is E + F, times(A, B, C), scale(As, F-B, Cs).

power(0, _, 1) :- !.
power(N, P, R) :- N /\ 1 =:= 0, !, H is N >> 1, power(H, P, Q), times(Q, Q, R).
power(N, P, R) :- M is N - 1, power(M, P, Q), times(P, Q, R).

at_one(in(_, Terms), Sum) :- !, sum_terms(Terms, 0, Sum).
at_one(N, N).

sum_terms([], Sum, Sum).
sum_terms([_-A|As], Sum0, Sum) :- at_one(A, N), Sum1 is Sum0 + N, sum_terms(As, Sum1, Sum).
