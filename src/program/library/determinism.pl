% Goals that are said to have one solution. The cuts keep fair search from cutting them off.

:- module(determinism, [($)/1, '$guarded'/2]).

:- meta_predicate $(0), '$guarded'(0, ?).

$(Goal) :- '$deterministic'(Goal, Goal, goal), !.

% What follows $ in a clause of Predicate.
'$guarded'(Goal, Predicate) :- '$deterministic'(Goal, Predicate, guard), !.
