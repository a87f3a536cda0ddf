% The less common predicates that call a closure.

:- module(closures, [maplist/6, maplist/7, foldl/7, partition/5, scanl/4, scanl/5, scanl/6, apply/2, call_dcg/3]).

:- meta_predicate maplist(5, ?, ?, ?, ?, ?), maplist(6, ?, ?, ?, ?, ?, ?), foldl(6, ?, ?, ?, ?, ?, ?),
    partition(2, ?, ?, ?, ?), scanl(3, ?, ?, ?), scanl(4, ?, ?, ?, ?), scanl(5, ?, ?, ?, ?, ?), apply(:, ?),
    call_dcg(//, ?, ?), scan_after(3, ?, ?, ?), scan_after(4, ?, ?, ?, ?), scan_after(5, ?, ?, ?, ?, ?).

maplist(_, [], [], [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(G, A, B, C, D, E), maplist(G, As, Bs, Cs, Ds, Es).

maplist(_, [], [], [], [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs]) :-
    call(G, A, B, C, D, E, F), maplist(G, As, Bs, Cs, Ds, Es, Fs).

foldl(_, [], [], [], [], Result, Result).
foldl(G, [A|As], [B|Bs], [C|Cs], [D|Ds], Old, Result) :-
    call(G, A, B, C, D, Old, New), foldl(G, As, Bs, Cs, Ds, New, Result).

partition(_, [], [], [], []).
partition(G, [X|Xs], Less, Equal, Greater) :-
    call(G, X, Order),
    (   Order == (<) -> Less = [X|Ls], Equal = Es, Greater = Gs
    ;   Order == (=) -> Less = Ls, Equal = [X|Es], Greater = Gs
    ;   Order == (>) -> Less = Ls, Equal = Es, Greater = [X|Gs]
    ;   '$must_be'(oneof([<, =, >]), Order)
    ),
    partition(G, Xs, Ls, Es, Gs).

scanl(G, As, Start, [Start|Values]) :- scan_after(G, As, Start, Values).
scanl(G, As, Bs, Start, [Start|Values]) :- scan_after(G, As, Bs, Start, Values).
scanl(G, As, Bs, Cs, Start, [Start|Values]) :- scan_after(G, As, Bs, Cs, Start, Values).

scan_after(_, [], _, []).
scan_after(G, [A|As], Old, [New|Values]) :- call(G, A, Old, New), scan_after(G, As, New, Values).

scan_after(_, [], [], _, []).
scan_after(G, [A|As], [B|Bs], Old, [New|Values]) :- call(G, A, B, Old, New), scan_after(G, As, Bs, New, Values).

scan_after(_, [], [], [], _, []).
scan_after(G, [A|As], [B|Bs], [C|Cs], Old, [New|Values]) :-
    call(G, A, B, C, Old, New), scan_after(G, As, Bs, Cs, New, Values).

apply(Closure, Arguments) :- '$must_be'(list, Arguments), Goal =.. [call, Closure|Arguments], call(Goal).

% The states need not be lists, so phrase/3 does not see them.
call_dcg(Body, Old, New) :- '$phrase_goal'(Body, Start, End, Goal), Start = Old, End = New, call(Goal).
