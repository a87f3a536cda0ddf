% Compiles functions to combinators, and reduces them.

top(Value) :- program(Source), compile(Source, Code), value(Code, Value).

program(ap(ap(y, fn(fib, fn(n, Body))), 9)) :-
    Body = ap(ap(ap(if, ap(ap(op(<), v(n)), 2)), v(n)), ap(ap(op(+), Once), Twice)),
    Once = ap(v(fib), ap(ap(op(-), v(n)), 1)),
    Twice = ap(v(fib), ap(ap(op(-), v(n)), 2)).

compile(fn(X, Body), Code) :- !, compile(Body, Inner), abstract(X, Inner, Code).
compile(ap(F, A), ap(G, B)) :- !, compile(F, G), compile(A, B).
compile(Leaf, Leaf).

abstract(X, v(Y), i) :- X == Y, !.
abstract(X, ap(F, A), Code) :- !, abstract(X, F, G), abstract(X, A, B), join(G, B, Code).
abstract(_, Leaf, ap(k, Leaf)).

join(ap(k, F), ap(k, A), ap(k, ap(F, A))) :- !.
join(ap(k, F), i, F) :- !.
join(ap(k, F), A, ap(ap(b, F), A)) :- !.
join(F, ap(k, A), ap(ap(c, F), A)) :- !.
join(F, A, ap(ap(s, F), A)).

value(Code, Value) :- reduce(Code, [], Value).

reduce(N, [], N) :- integer(N), !.
reduce(ap(F, A), Stack, Value) :- !, reduce(F, [A|Stack], Value).
reduce(shared(Code, Known), [], Value) :- !, ( var(Known) -> reduce(Code, [], Known) ; true ), Value = Known.
reduce(shared(Code, _), Stack, Value) :- !, reduce(Code, Stack, Value).
reduce(Head, Stack, Value) :- step(Head, Stack, Next, Rest), !, reduce(Next, Rest, Value).

step(i, [X|S], X, S).
step(k, [X, _|S], X, S).
step(s, [F, G, X|S], F, [Y, ap(G, Y)|S]) :- share(X, Y).
step(b, [F, G, X|S], F, [ap(G, X)|S]).
step(c, [F, G, X|S], F, [X, G|S]).
step(y, [F|S], F, [ap(y, F)|S]).
step(if, [C, A, B|S], Branch, S) :- value(C, Truth), ( Truth =:= 0 -> Branch = B ; Branch = A ).
step(op(Op), [A, B|S], N, S) :- value(A, X), value(B, Y), operate(Op, X, Y, N).

share(X, X) :- atomic(X), !.
share(shared(Code, Known), shared(Code, Known)) :- !.
share(X, shared(X, _)).

operate(+, X, Y, N) :- N is X + Y.
operate(-, X, Y, N) :- N is X - Y.
operate(<, X, Y, N) :- ( X < Y -> N = 1 ; N = 0 ).
