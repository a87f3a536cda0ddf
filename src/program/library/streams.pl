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

% A stream that names itself reads a copy, as the stream itself would make `s([0|T]) :- s([_|T])` a cyclic term.
:- coinductive '$share'/2, '$share_term'/2.
:- mode('$share_term'(+, -)).

'$share'([X|Xs], [X|Ys]) :- '$share'(Xs, Ys).
'$share'([], []).

'$keep_stream'(Name, Stream) :- b_setval(Name, Stream).
'$kept_stream'(Name, Stream) :- '$global'(Name, Stream).

'$share_term'(Term, Copy) :-
    (   compound(Term)
    ->  functor(Term, Name, Arity), functor(Copy, Name, Arity),
        Term =.. [_|Parts], Copy =.. [_|Copies], '$share_parts'(Parts, Copies)
    ;   Copy = Term
    ).

'$share_parts'([], []).
'$share_parts'([Part|Parts], [Copy|Copies]) :-
    ( '$lazy'(Part, []) -> Copy = Part ; '$share_term'(Part, Copy) ), '$share_parts'(Parts, Copies).
