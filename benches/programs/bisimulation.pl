% Two machines of N states on two letters. Their states are numbered differently, and all but one look alike.
:- coinductive same/2, bisimilar/3.

next(N, I, A, B) :- A is (I + 1) mod N, B is (7 * I + 3) mod N.
output(I, Output) :- ( I =:= 0 -> Output = 1 ; Output = 0 ).

% As rules: the second machine counts downwards.
bisimilar(N, I, J) :-
    K is N - 1 - J, output(I, Output), output(K, Output),
    next(N, I, IA, IB), next(N, K, KA, KB), JA is N - 1 - KA, JB is N - 1 - KB,
    bisimilar(N, IA, JA), bisimilar(N, IB, JB).

bench_rules(N) :- Last is N - 1, bisimilar(N, 0, Last).

% As cyclic terms.
machine(N, First) :- functor(States, states, N), wire(0, N, States), arg(1, States, First).

wire(N, N, _) :- !.
wire(I, N, States) :-
    next(N, I, A, B), output(I, Output),
    state(I, States, state(Output, OnA, OnB)), state(A, States, OnA), state(B, States, OnB),
    J is I + 1, wire(J, N, States).

state(I, States, State) :- Place is I + 1, arg(Place, States, State).

same(state(Output, A, B), state(Output, C, D)) :- same(A, C), same(B, D).

bench_terms(N) :- machine(N, One), machine(N, Other), same(One, Other).
