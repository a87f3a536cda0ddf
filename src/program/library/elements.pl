% Serves the iterator over a stream: one answer for each element, with its position, and one for the end.

:- module(elements, ['$elements'/3]).

:- mode('$elements'(+, +, -)).

'$elements'(Stream, N, Item) :-
    (   nonvar(Stream), Stream = [X|Rest]
    ->  '$force'(X), ( Item = item(N, X) ; M is N + 1, '$elements'(Rest, M, Item) )
    ;   Item = end(N, Stream)
    ).
