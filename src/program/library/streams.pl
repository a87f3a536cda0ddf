% Streams as lists without end. These also work on lists that end.

:- coinductive map/3, filter/3, zip/3, zip_with/4.
:- meta_predicate map(2, ?, ?), filter(1, ?, ?), zip_with(3, ?, ?, ?), take_while(1, ?, ?), drop_while(1, ?, ?).

take(Count, Stream, Front) :- '$must_be'(nonneg, Count), '$take'(Count, Stream, Front).

'$take'(0, _, Front) :- !, Front = [].
'$take'(_, [], []).
'$take'(N, [X|Xs], [X|Front]) :- M is N - 1, '$take'(M, Xs, Front).

drop(Count, Stream, Rest) :- '$must_be'(nonneg, Count), '$drop'(Count, Stream, Rest).

'$drop'(0, Stream, Rest) :- !, Rest = Stream.
'$drop'(_, [], []).
'$drop'(N, [_|Xs], Rest) :- M is N - 1, '$drop'(M, Xs, Rest).

take_while(_, [], []).
take_while(G, [X|Xs], Front) :- ( call(G, X) -> Front = [X|Rest], take_while(G, Xs, Rest) ; Front = [] ).

drop_while(_, [], []).
drop_while(G, [X|Xs], Rest) :- ( call(G, X) -> drop_while(G, Xs, Rest) ; Rest = [X|Xs] ).

map(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), map(G, Xs, Ys).
map(_, [], []).

% The second clause takes over when the test or, for a given result, the unification fails.
filter(G, [X|Xs], [X|Ys]) :- call(G, X), !, filter(G, Xs, Ys).
filter(G, [X|Xs], Ys) :- \+ call(G, X), filter(G, Xs, Ys).
filter(_, [], []).

zip([X|Xs], [Y|Ys], [X-Y|Pairs]) :- zip(Xs, Ys, Pairs).
zip([], _, []).
zip([_|_], [], []).

zip_with(G, [X|Xs], [Y|Ys], [Z|Zs]) :- call(G, X, Y, Z), zip_with(G, Xs, Ys, Zs).
zip_with(_, [], _, []).
zip_with(_, [_|_], [], []).
