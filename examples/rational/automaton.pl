% A lift, as an automaton over infinite words. Run with --rational.
% A run is fair if the doors open infinitely often: a liveness property, which no finite prefix settles.
%
% Verdict: guarded, productive
%
%   ?- run(ground, Word).
%   Word = [up|_S1], _S1 = [open, close|_S1].
%   % rests on a loop that is certified as productive
%   Word = [up, down|Word].
%   % rests on a loop that is certified as productive
%
%   ?- run(ground, Word), \+ infinitely_often(open, Word).
%   Word = [up, down|Word].
%   % rests on a loop that is certified as productive
%
%   ?- Word = [up, open, close, down|Word], run(ground, Word), infinitely_often(open, Word).
%   Word = [up, open, close, down|Word].
%   % rests on a loop that is certified as productive

:- use_module(library(coinduction)).
:- coinductive run/2, never/2, infinitely_often/2.

move(ground, up, first).
move(first, open, waiting).
move(first, down, ground).
move(waiting, close, first).

run(State, [Action|Word]) :- move(State, Action, Next), run(Next, Word).

never(Action, [Other|Word]) :- Action \== Other, never(Action, Word).

% Every suffix still holds the action.
infinitely_often(Action, [First|Word]) :- \+ never(Action, [First|Word]), infinitely_often(Action, Word).
