% Gives each word of a text its rank, through a dictionary that grows at its unbound leaves.

top(Sum) :- words(120, 3, Words), enter(Words, Ranks, Tree), number(Tree, 1, _), total(Ranks, 0, Sum).

words(0, _, []) :- !.
words(N, Seed, [Word|Words]) :- Next is (Seed * 29 + 5) mod 997, Word is Next mod 89, M is N - 1, words(M, Next, Words).

enter([], [], _).
enter([Word|Words], [Rank|Ranks], Tree) :- lookup(Word, Tree, Rank), enter(Words, Ranks, Tree).

lookup(Key, node(Key, Value, _, _), Found) :- !, Found = Value.
lookup(Key, node(Other, _, Left, _), Found) :- Key < Other, !, lookup(Key, Left, Found).
lookup(Key, node(_, _, _, Right), Found) :- lookup(Key, Right, Found).

number(leaf, N, N) :- !.
number(node(_, Rank, Left, Right), N0, N) :- number(Left, N0, Rank), N1 is Rank + 1, number(Right, N1, N).

total([], Sum, Sum).
total([N|Ns], Sum0, Sum) :- Sum1 is Sum0 + N, total(Ns, Sum1, Sum).
