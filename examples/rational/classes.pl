% Resolving a type class for nested data types. Run with --rational.
%
%     data Perfect a = Leaf a | Twice (Perfect (a, a))
%     data Bush a = Bare | Branch a (Bush (Bush a))
%
% An instance for a list needs itself, which is a loop. One for a nested type needs that of a larger type, and
% so on without end, so it takes a lemma. Neither builds anything, so the checker warns of eq/1.
%
% Verdict: unguarded, not observable
%
%   ?- eq(list(int)).
%   true.
%   % rests on a loop through eq/1, which is not known to be productive
%
%   ?- eq(perfect(int)).
%   true.
%   % by the lemma eq(perfect(A)) :- eq(A).
%
%   ?- eq(bush(list(bool))).
%   true.
%   % by the lemma eq(bush(A)) :- eq(A).
%   % rests on a loop through eq/1, which is not known to be productive
%
%   ?- eq(perfect(int -> int)).
%   false.

:- coinductive eq/1.

eq(int).
eq(bool).
eq(pair(A, B)) :- eq(A), eq(B).
eq(list(A)) :- eq(A), eq(list(A)).
eq(perfect(A)) :- eq(A), eq(perfect(pair(A, A))).
eq(bush(A)) :- eq(A), eq(bush(bush(A))).
