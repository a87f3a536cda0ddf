% Arithmetic functions as predicates. Any use of the functions mentions this pack, so it is kept small.

:- module(functions, [abs/2, sign/2, floor/2, ceiling/2, round/2, truncate/2, sqrt/2, pow/3, log/2, sin/2, cos/2, tan/2]).

abs(X, Y) :- Y is abs(X).
sign(X, Y) :- Y is sign(X).
floor(X, Y) :- Y is floor(X).
ceiling(X, Y) :- Y is ceiling(X).
round(X, Y) :- Y is round(X).
truncate(X, Y) :- Y is truncate(X).
sqrt(X, Y) :- Y is sqrt(X).
pow(X, Y, Z) :- Z is X ** Y.
log(X, Y) :- Y is log(X).
sin(X, Y) :- Y is sin(X).
cos(X, Y) :- Y is cos(X).
tan(X, Y) :- Y is tan(X).
