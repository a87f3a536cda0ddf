% Matches patterns with segment variables against a generated collection of records.

top(Hits) :- records(40, 5, Records), patterns(Patterns), search(Records, Patterns, 0, Hits).

patterns([
    [any(_), a, any(_), b, one(_), a, any(_)],
    [any(X), c, any(X), any(_)],
    [one(Y), any(_), [any(_), one(Y)], any(_)],
    [any(_), [b, any(Z)], any(_), [one(_), any(Z)], any(_)]
]).

records(0, _, []) :- !.
records(N, Seed0, [Record|Records]) :- items(12, Seed0, Seed, Record), M is N - 1, records(M, Seed, Records).

items(0, Seed, Seed, []) :- !.
items(N, Seed0, Seed, [Item|Items]) :-
    Seed1 is (Seed0 * 75 + 74) mod 65537, Kind is Seed1 // 16 mod 6, item(Kind, Item),
    M is N - 1, items(M, Seed1, Seed, Items).

item(0, a).  item(1, b).  item(2, c).  item(3, a).  item(4, [b, a]).  item(5, [c, a]).

search([], _, Hits, Hits).
search([Record|Records], Patterns, Hits0, Hits) :-
    try(Patterns, Record, Hits0, Hits1), search(Records, Patterns, Hits1, Hits).

try([], _, Hits, Hits).
try([Pattern|Patterns], Record, Hits0, Hits) :-
    ( \+ match(Pattern, Record) -> Hits1 = Hits0 ; Hits1 is Hits0 + 1 ), try(Patterns, Record, Hits1, Hits).

match([], []).
match([one(X)|Pattern], [X|Items]) :- !, match(Pattern, Items).
match([any(Segment)|Pattern], Items) :- !, join(Segment, Rest, Items), match(Pattern, Rest).
match([Word|Pattern], [Item|Items]) :-
    ( atom(Word) -> Word = Item ; match(Word, Item) ), match(Pattern, Items).

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).
