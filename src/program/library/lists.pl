% Lists, pairs and ordered sets, with the meanings that they have in SWI-Prolog.
% '$finite' refuses a cyclic list, and '$list' also what cannot be a list. Neither steps a stream.

append([], List, List).
append([X|Xs], List, [X|Rest]) :- append(Xs, List, Rest).

append(Lists, All) :- '$must_be'(list, Lists), '$append_all'(Lists, All).
'$append_all'([], []).
'$append_all'([List|Lists], All) :- append(List, Rest, All), '$append_all'(Lists, Rest).

% Looking one cell ahead leaves no choice point at the last element.
member(X, [Y|Ys]) :- '$member'(Ys, Y, X).
'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

memberchk(X, List) :- member(X, List), !.
memberchk(_, List) :- '$list_end'(List), fail.

length(List, Length) :-
    (   var(Length) -> '$skip_list'(List, Known, Tail), '$length_from'(Tail, List, Known, Length)
    ;   '$fit_length'(List, Length, Left, Rest), '$has_length'(Left, Rest)
    ).

'$length_from'(Tail, List, Known, Length) :-
    (   Tail == [] -> Length = Known
    ;   var(Tail) -> Tail \== Length, '$grow'(Tail, Known, Length)
    ;   throw(error(type_error(list, List), _))
    ).

'$grow'([], N, N).
'$grow'([_|Xs], N, Length) :- M is N + 1, '$grow'(Xs, M, Length).

'$has_length'(N, List) :- ( N =:= 0 -> List = [] ; List = [_|Xs], M is N - 1, '$has_length'(M, Xs) ).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth1(Index, List, X) :- '$nth'(Index, 1, List, X).

'$nth'(Index, First, List, X) :-
    (   var(Index) -> List = [Y|Ys], '$each_index'(Ys, Y, First, Index, X)
    ;   '$must_be'(integer, Index), Skipped is Index - First, Skipped >= 0,
        '$skip_cells'(Skipped, List, Left, Rest), '$at'(Left, Rest, X)
    ).

'$at'(N, [Y|Ys], X) :- ( N =:= 0 -> X = Y ; M is N - 1, '$at'(M, Ys, X) ).

'$each_index'(_, X, N, N, X).
'$each_index'([Y|Ys], _, N, Index, X) :- M is N + 1, '$each_index'(Ys, Y, M, Index, X).

nth0(Index, List, X, Rest) :- '$nth'(Index, 0, nonneg, List, X, Rest).
nth1(Index, List, X, Rest) :- '$nth'(Index, 1, positive_integer, List, X, Rest).

'$nth'(Index, First, Type, List, X, Rest) :-
    (   var(Index) -> '$insert'(First, Index, List, X, Rest)
    ;   '$must_be'(Type, Index), Skipped is Index - First,
        ( var(Rest) -> '$skip_cells'(Skipped, List, _, _) ; true ),
        '$insert_at'(Skipped, List, X, Rest)
    ).

'$insert'(N, N, [X|Rest], X, Rest).
'$insert'(N, Index, [Y|List], X, [Y|Rest]) :- M is N + 1, '$insert'(M, Index, List, X, Rest).

'$insert_at'(N, [Y|Ys], X, Rest) :-
    ( N =:= 0 -> X = Y, Rest = Ys ; Rest = [Y|Others], M is N - 1, '$insert_at'(M, Ys, X, Others) ).

last([X|Xs], Last) :- '$finite'(Xs), '$last'(Xs, X, Last).
'$last'([], X, X).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

% The last argument shrinks with the first, so that a known result bounds the search.
reverse(List, Reversed) :- '$finite'(List), '$finite'(Reversed), '$reverse'(List, [], Reversed, Reversed).
'$reverse'([], Reversed, Reversed, []).
'$reverse'([X|Xs], Seen, Reversed, [_|Room]) :- '$reverse'(Xs, [X|Seen], Reversed, Room).

select(X, [Y|Ys], Rest) :- '$select'(Ys, Y, X, Rest).
'$select'(Ys, X, X, Ys).
'$select'([Z|Zs], Y, X, [Y|Rest]) :- '$select'(Zs, Z, X, Rest).

selectchk(X, List, Rest) :- select(X, List, Others), !, Rest = Others.

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

permutation(List, Permuted) :-
    '$must_be'(list_or_partial_list, List), '$must_be'(list_or_partial_list, Permuted),
    ( is_list(Permuted) -> same_length(Permuted, List) ; same_length(List, Permuted) ),
    '$permute'(List, Permuted).
'$permute'([], []).
'$permute'([Y|Ys], [X|Xs]) :- select(X, [Y|Ys], Rest), '$permute'(Rest, Xs).

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Xs]) :- nextto(X, Y, Xs).

prefix(Part, List) :- append(Part, _, List).

delete([], _, []).
delete([Y|Ys], X, Rest) :- ( \+ Y = X -> Rest = [Y|Rest1] ; Rest = Rest1 ), delete(Ys, X, Rest1).

subtract([], _, []).
subtract([X|Xs], Set, Rest) :- ( memberchk(X, Set) -> Rest = Rest1 ; Rest = [X|Rest1] ), subtract(Xs, Set, Rest1).

intersection([], _, []).
intersection([X|Xs], Set, Both) :- ( memberchk(X, Set) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Set, Rest).

union(A, B, Either) :- subtract(A, B, OnlyA), append(OnlyA, B, Either).

subset(Part, Set) :- '$list'(Part), '$subset'(Part, Set).
'$subset'([], _).
'$subset'([X|Xs], Set) :- memberchk(X, Set), '$subset'(Xs, Set).

list_to_set(List, Set) :-
    '$must_be'(list, List),
    '$with_positions'(List, 0, Pairs), sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, InOrder),
    pairs_keys(InOrder, Set).
'$with_positions'([], _, []).
'$with_positions'([X|Xs], N, [X-N|Pairs]) :- M is N + 1, '$with_positions'(Xs, M, Pairs).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

flatten(Nested, Flat) :- '$finite_nest'(Nested, [[x]]), '$flatten'(Nested, Found, []), Flat = Found.
'$flatten'(X, Flat, Tail) :-
    (   X == [] -> Flat = Tail
    ;   nonvar(X), X = [Y|Ys] -> '$flatten'(Y, Flat, Middle), '$flatten'(Ys, Middle, Tail)
    ;   Flat = [X|Tail]
    ).

sum_list(List, Sum) :- '$list'(List), '$sum'(List, 0, Sum).
sumlist(List, Sum) :- sum_list(List, Sum).
'$sum'([], Sum, Sum).
'$sum'([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, '$sum'(Xs, Sum1, Sum).

max_list(List, Max) :- '$list'(List), List = [X|Xs], '$max'(Xs, X, Max).
'$max'([], Max, Max).
'$max'([X|Xs], Max0, Max) :- Max1 is max(Max0, X), '$max'(Xs, Max1, Max).

min_list(List, Min) :- '$list'(List), List = [X|Xs], '$min'(Xs, X, Min).
'$min'([], Min, Min).
'$min'([X|Xs], Min0, Min) :- Min1 is min(Min0, X), '$min'(Xs, Min1, Min).

max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- msort(List, [Min|_]).

numlist(Low, High, List) :-
    '$must_be'(integer, Low), '$must_be'(integer, High), Low =< High,
    Count is High - Low + 1, '$skip_cells'(Count, List, _, _), '$numlist'(Low, High, List).
'$numlist'(N, High, [N|Rest]) :- ( N =:= High -> Rest = [] ; M is N + 1, '$numlist'(M, High, Rest) ).

pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

'$same_key'([Other-Value|Pairs], Key, [Value|Values], Rest) :- Other == Key, !, '$same_key'(Pairs, Key, Values, Rest).
'$same_key'(Rest, _, [], Rest).

list_to_ord_set(List, Set) :- sort(List, Set).
ord_union(A, B, Either) :- append(A, B, Both), sort(Both, Either).
ord_add_element(Set, X, Larger) :- sort([X|Set], Larger).
ord_memberchk(X, [Y|Ys]) :- ( X == Y -> true ; X @> Y, ord_memberchk(X, Ys) ).
ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).
ord_intersection(A, B, Both) :- ord_subtract(A, B, OnlyA), ord_subtract(A, OnlyA, Both).
ord_subtract([], _, []).
ord_subtract([X|Xs], Set, Rest) :-
    (   Set = [Y|Ys], X @>= Y -> ( X == Y -> ord_subtract(Xs, Ys, Rest) ; ord_subtract([X|Xs], Ys, Rest) )
    ;   Rest = [X|Rest1], ord_subtract(Xs, Set, Rest1)
    ).
ord_subset(A, B) :- ord_subtract(A, B, []).

succ(X, Y) :- '$succ'(X, Y).
plus(X, Y, Sum) :- '$plus'(X, Y, Sum).
