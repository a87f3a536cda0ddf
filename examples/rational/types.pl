% Recursive types as cyclic terms. Two are equal if they unfold alike, up to the order of a sum.
% Run with --rational.
%
% Verdict: unguarded, productive (GC3 rejects it, but there is a proof)
%
%   ?- _List = unit + int * _List, _Twice = int * (unit + int * _Twice) + unit, equal(_List, _Twice).
%   true.
%   % rests on a loop that is certified as productive
%
%   ?- _List = unit + int * _List, _Tree = unit + _Tree * _Tree, equal(_List, _Tree).
%   false.

:- coinductive equal/2.

equal(unit, unit).
equal(int, int).
equal(A * B, C * D) :- equal(A, C), equal(B, D).
equal(A + B, C + D) :- equal(A, C), equal(B, D).
equal(A + B, C + D) :- equal(A, D), equal(B, C).
