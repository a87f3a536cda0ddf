% Predicates that call a closure, which is always their first argument.

:- meta_predicate maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    foldl(3, ?, ?, ?), foldl(4, ?, ?, ?, ?), include(1, ?, ?), exclude(1, ?, ?), partition(1, ?, ?, ?),
    predsort(3, ?, ?), '$merge_by'(3, ?, ?, ?), '$runs_by'(3, ?, ?), '$merge_pairs'(3, ?, ?),
    foldl(5, ?, ?, ?, ?, ?), convlist(2, ?, ?), aggregate_all(?, 0, ?), time(0), assertion(0).

maplist(_, []).
maplist(G, [A|As]) :- call(G, A), maplist(G, As).

maplist(_, [], []).
maplist(G, [A|As], [B|Bs]) :- call(G, A, B), maplist(G, As, Bs).

maplist(_, [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs]) :- call(G, A, B, C), maplist(G, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(G, A, B, C, D), maplist(G, As, Bs, Cs, Ds).

foldl(_, [], Result, Result).
foldl(G, [A|As], Old, Result) :- call(G, A, Old, New), foldl(G, As, New, Result).

foldl(_, [], [], Result, Result).
foldl(G, [A|As], [B|Bs], Old, Result) :- call(G, A, B, Old, New), foldl(G, As, Bs, New, Result).

foldl(_, [], [], [], Result, Result).
foldl(G, [A|As], [B|Bs], [C|Cs], Old, Result) :- call(G, A, B, C, Old, New), foldl(G, As, Bs, Cs, New, Result).

convlist(_, [], []).
convlist(G, [X|Xs], Converted) :- ( call(G, X, Y) -> Converted = [Y|Ys] ; Converted = Ys ), convlist(G, Xs, Ys).

include(G, List, Kept) :- partition(G, List, Kept, _).
exclude(G, List, Kept) :- partition(G, List, _, Kept).

partition(_, [], [], []).
partition(G, [X|Xs], Yes, No) :-
    ( call(G, X) -> Yes = [X|Yes1], No = No1 ; Yes = Yes1, No = [X|No1] ),
    partition(G, Xs, Yes1, No1).

predsort(G, List, Sorted) :- '$singletons'(List, Runs), '$runs_by'(G, Runs, Sorted).

'$singletons'([], []).
'$singletons'([X|Xs], [[X]|Runs]) :- '$singletons'(Xs, Runs).

'$runs_by'(_, [], []).
'$runs_by'(_, [Run], Run) :- !.
'$runs_by'(G, [A, B|Runs], Sorted) :- '$merge_pairs'(G, [A, B|Runs], Fewer), '$runs_by'(G, Fewer, Sorted).

'$merge_pairs'(G, [A, B|Runs], [AB|Fewer]) :- !, '$merge_by'(G, A, B, AB), '$merge_pairs'(G, Runs, Fewer).
'$merge_pairs'(_, Runs, Runs).

'$merge_by'(_, [], Ys, Ys) :- !.
'$merge_by'(_, Xs, [], Xs) :- !.
'$merge_by'(G, [X|Xs], [Y|Ys], Merged) :-
    once(call(G, Order, X, Y)),
    (   Order == (<) -> Merged = [X|Rest], '$merge_by'(G, Xs, [Y|Ys], Rest)
    ;   Order == (>) -> Merged = [Y|Rest], '$merge_by'(G, [X|Xs], Ys, Rest)
    ;   '$merge_by'(G, [X|Xs], Ys, Merged)
    ).

aggregate_all(What, Goal, Result) :- findall(What, Goal, All), '$aggregate'(What, All, Result).

'$aggregate'(count, All, Count) :- !, length(All, Count).
'$aggregate'(bag(_), All, Bag) :- !, maplist(arg(1), All, Bag).
'$aggregate'(set(_), All, Set) :- !, maplist(arg(1), All, Bag), sort(Bag, Set).
'$aggregate'(sum(_), All, Sum) :- !, maplist(arg(1), All, Bag), sum_list(Bag, Sum).
'$aggregate'(max(_), All, Max) :- !, maplist(arg(1), All, Bag), '$evaluated'(Bag, Numbers), max_list(Numbers, Max).
'$aggregate'(min(_), All, Min) :- !, maplist(arg(1), All, Bag), '$evaluated'(Bag, Numbers), min_list(Numbers, Min).
'$aggregate'(max(_, _), All, Max) :- !, sort(1, @>=, All, [Max|_]).
'$aggregate'(min(_, _), All, Min) :- !, sort(1, @=<, All, [Min|_]).
'$aggregate'(What, _, _) :- domain_error(aggregate, What).

'$evaluated'(Expressions, Numbers) :- findall(N, ( member(E, Expressions), N is E ), Numbers).

time(Goal) :- call(Goal).

assertion(Goal) :- ( \+ call(Goal) -> throw(error(assertion_failed(Goal), _)) ; true ).

% Lambdas: Parameters>>Body is copied before each call, except for the variables in Shared/Parameters.
'>>'(Ps, Body, A) :- '$lambda'(Ps, Body, [A]).
'>>'(Ps, Body, A, B) :- '$lambda'(Ps, Body, [A, B]).
'>>'(Ps, Body, A, B, C) :- '$lambda'(Ps, Body, [A, B, C]).
'>>'(Ps, Body, A, B, C, D) :- '$lambda'(Ps, Body, [A, B, C, D]).

'$lambda'(Ps, Body, Arguments) :-
    '$copy'(Ps-Body, Copied-Goal),
    ( Ps = Shared/_ -> Copied = Shared/Parameters ; Copied = Parameters ),
    '$bind_parameters'(Parameters, Arguments, Extra),
    Call =.. [call, Goal|Extra],
    call(Call).

'$bind_parameters'([A|Ps], [A|As], Extra) :- '$bind_parameters'(Ps, As, Extra).
'$bind_parameters'([], Extra, Extra).
