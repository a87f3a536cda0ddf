% The lines of a file or of a stream, as a lazy list.

:- module(input_lines, [lines/2]).

:- coinductive '$lines'/2.
:- mode((lines(+, -), '$lines'(+, -))).

lines(Source, Lines) :- '$open_lines'(Source, Place), '$lines'(Place, Lines).

'$lines'(Place, Lines) :-
    '$next_line'(Place, Found),
    ( Found == [] -> Lines = [] ; Found = [Line|Next], Lines = [Line|Rest], '$lines'(Next, Rest) ).
