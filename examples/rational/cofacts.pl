% Co-facts choose among the solutions of a loop. Run with --rational.
% Any upper bound would do as the greatest element of a cyclic list, and any number as the distance to a
% place that cannot be reached. A loop may close only on a goal that has a finite proof from the co-facts.
%
% Verdict: unguarded, productive (GC3 rejects it, but there is a proof)
%
%   ?- _L = [1, 3, 2|_L], greatest(_L, Max).
%   Max = 3.
%   % rests on a loop that is certified as productive
%   % no more answers
%
%   ?- _L = [1, 3, 2|_L], greatest(_L, 9).
%   false.
%
%   ?- distance(a, d, Steps).
%   Steps = 3.
%   % rests on a loop through distance/3, which is not known to be productive
%   % no more answers
%   % undecided: the co-facts of distance/3 allow more values than were tried, and another may hold
%
%   ?- distance(a, e, Steps).
%   Steps = none.
%   % rests on a loop through distance/3, which is not known to be productive
%   % no more answers

:- cofact(greatest([N|_], N)).

greatest([N], N).
greatest([N|Rest], Max) :- greatest(Rest, Later), Max is max(N, Later).

:- cofact(distance(_, _, none)).

distance(To, To, 0).
distance(From, To, Steps) :- From \== To, roads(From, Nexts), nearest(Nexts, To, Least), one_more(Least, Steps).

nearest([], _, none).
nearest([Next|Nexts], To, Least) :- distance(Next, To, One), nearest(Nexts, To, Other), least(One, Other, Least).

one_more(none, none).
one_more(N, M) :- integer(N), M is N + 1.

% Numbers come before atoms in the standard order.
least(A, B, Least) :- ( A @< B -> Least = A ; Least = B ).

roads(a, [b]).
roads(b, [a, c]).
roads(c, [a, d]).
roads(d, [b]).
roads(e, [a]).
