% Predicates that call a closure, which is always their first argument.

:- meta_predicate maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    foldl(3, ?, ?, ?), foldl(4, ?, ?, ?, ?), include(1, ?, ?), exclude(1, ?, ?), partition(1, ?, ?, ?),
    foldl(5, ?, ?, ?, ?, ?), convlist(2, ?, ?), assertion(0).

:- mode((foldl(+, +, -, ?), foldl(+, +, -, ?, ?), foldl(+, +, +, -, ?, ?))).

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

% Not by partition/4, for which a rejected element would count as one produced.
include(_, [], []).
include(G, [X|Xs], Kept) :- ( call(G, X) -> Kept = [X|Ys] ; Kept = Ys ), include(G, Xs, Ys).

exclude(_, [], []).
exclude(G, [X|Xs], Kept) :- ( call(G, X) -> Kept = Ys ; Kept = [X|Ys] ), exclude(G, Xs, Ys).

partition(_, [], [], []).
partition(G, [X|Xs], Yes, No) :-
    ( call(G, X) -> Yes = [X|Yes1], No = No1 ; Yes = Yes1, No = [X|No1] ),
    partition(G, Xs, Yes1, No1).

assertion(Goal) :-
    (   \+ catch(Goal, Ball, '$assertion_error'(Ball, Goal)) -> '$assertion_error'(fail, Goal)
    ;   true
    ).

'$assertion_error'(Why, Goal) :-
    ( Goal = _:_ -> Qualified = Goal ; Qualified = user:Goal ),
    '$assertion_failed',
    format(user_error, 'error: the assertion ~q has failed~n', [Goal]), throw(error(assertion_error(Why, Qualified), _)).
