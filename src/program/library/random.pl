% Random choices, all drawn by the arithmetic functions random/1 and random_float/0.

:- module(random, [random/1, random/3, random_between/3, random_member/2, random_select/3, random_permutation/2,
    random_subseq/3, random_numlist/4, randseq/3, randset/3, maybe/0, maybe/1, maybe/2, set_random/1, getrand/1,
    setrand/1]).

random(X) :- X is random_float.

random(Low, High, X) :-
    '$must_be'(number, Low), '$must_be'(number, High),
    ( integer(Low), integer(High) -> X is Low + random(High - Low) ; X is Low + (High - Low) * random_float ).

random_between(Low, High, X) :-
    '$must_be'(integer, Low), '$must_be'(integer, High), Low =< High, X is Low + random(High - Low + 1).

random_member(X, List) :- random_index(List, Index), nth0(Index, List, X).

random_index(List, Index) :- '$must_be'(list, List), length(List, Length), Length > 0, Index is random(Length).

random_select(X, List, Rest) :-
    (   \+ is_list(List), is_list(Rest) -> random_index([X|Rest], Index)
    ;   random_index(List, Index)
    ),
    nth0(Index, List, X, Rest).

random_permutation(List, Permuted) :-
    ( \+ is_list(List), is_list(Permuted) -> shuffled(Permuted, List) ; shuffled(List, Permuted) ).

shuffled(List, Shuffled) :-
    '$must_be'(list, List), with_random_keys(List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).

with_random_keys([], []).
with_random_keys([X|Xs], [Key-X|Pairs]) :- Key is random(1 << 58), with_random_keys(Xs, Pairs).

random_subseq(List, Taken, Left) :- '$must_be'(list, List), partition(by_chance(0.5), List, Taken, Left).

random_numlist(Chance, Low, High, List) :- findall(N, (between(Low, High, N), maybe(Chance)), List).

by_chance(Chance, _) :- maybe(Chance).

randseq(Count, High, List) :- randset(Count, High, Set), shuffled(Set, List).

% Floyd's method, which draws once for each member.
randset(Count, High, Set) :-
    '$must_be'(nonneg, Count), '$must_be'(integer, High), Count =< High,
    First is High - Count + 1, drawn_from(First, High, t, Drawn), assoc_to_keys(Drawn, Set).

drawn_from(Top, High, Old, Drawn) :-
    (   Top > High -> Drawn = Old
    ;   X is 1 + random(Top), ( get_assoc(X, Old, _) -> Member = Top ; Member = X ),
        put_assoc(Member, Old, true, New), Next is Top + 1, drawn_from(Next, High, New, Drawn)
    ).

maybe :- random(2) =:= 0.
maybe(Chance) :- '$must_be'(between(0.0, 1.0), Chance), random_float < Chance.
maybe(Cases, Total) :- '$must_be'(nonneg, Total), '$must_be'(between(0, Total), Cases), random(Total) < Cases.

set_random(Option) :-
    '$must_be'(ground, Option),
    (   Option == seed(random) -> '$fresh_seed'(State)
    ;   Option = seed(Seed) -> '$variant_hash'(Seed, State)
    ;   Option = state(State) -> true
    ;   compound(Option) -> domain_error(random_option, Option)
    ;   type_error(random_option, Option)
    ),
    setrand(State).

getrand(State) :- '$random_state'(State).
setrand(State) :- '$set_random_state'(State).
