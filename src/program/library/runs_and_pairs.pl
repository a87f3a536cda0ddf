% Runs, extremes and subsequences of lists, and lists of pairs.

:- module(runs_and_pairs, [clumped/2, max_member/3, min_member/3, proper_length/2, selectchk/4, subseq/3,
    map_list_to_pairs/3, transpose_pairs/2]).

:- meta_predicate max_member(2, ?, ?), min_member(2, ?, ?), map_list_to_pairs(2, ?, ?).

clumped([], []).
clumped([X|Xs], [X-Count|Runs]) :- run_of(Xs, X, 1, Count, Rest), clumped(Rest, Runs).

run_of(List, X, Seen, Count, Rest) :-
    (   List = [Y|Ys], Y == X -> More is Seen + 1, run_of(Ys, X, More, Count, Rest)
    ;   Count = Seen, Rest = List
    ).

max_member(AtMost, Max, List) :- '$list'(List), List = [X|Xs], greatest_by(Xs, AtMost, X, Max).
greatest_by([], _, Max, Max).
greatest_by([X|Xs], AtMost, Old, Max) :-
    ( call(AtMost, X, Old) -> New = Old ; New = X ), greatest_by(Xs, AtMost, New, Max).

min_member(AtMost, Min, List) :- '$list'(List), List = [X|Xs], least_by(Xs, AtMost, X, Min).
least_by([], _, Min, Min).
least_by([X|Xs], AtMost, Old, Min) :-
    ( call(AtMost, Old, X) -> New = Old ; New = X ), least_by(Xs, AtMost, New, Min).

proper_length(List, Length) :- '$skip_list'(List, Known, Tail), Tail == [], Length = Known.

selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

subseq([], [], []).
subseq([X|Xs], Taken, [X|Left]) :- subseq(Xs, Taken, Left).
subseq([X|Xs], [X|Taken], Left) :- subseq(Xs, Taken, Left).

map_list_to_pairs(_, [], []).
map_list_to_pairs(G, [X|Xs], [Key-X|Pairs]) :- call(G, X, Key), map_list_to_pairs(G, Xs, Pairs).

transpose_pairs(Pairs, Transposed) :- swapped_pairs(Pairs, Swapped), keysort(Swapped, Transposed).
swapped_pairs([], []).
swapped_pairs([K-V|Pairs], [V-K|Swapped]) :- swapped_pairs(Pairs, Swapped).
