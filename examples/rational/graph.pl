% The infinite paths of a graph that end in a simple cycle. Run with --rational.
%
% Verdict: guarded, productive
%
%   ?- path(a, Path).
%   Path = [a, b, c|Path].
%   % rests on a loop that is certified as productive
%   Path = [a, b, c|_S1], _S1 = [d|_S1].
%   % rests on a loop that is certified as productive
%   % no more answers
%   % undecided: only the basic cycles of path/2 were tried, and there may be others
%
%   ?- path(e, Path).
%   false.

:- coinductive path/2.

path(Node, [Node|Rest]) :- edge(Node, Next), path(Next, Rest).

edge(a, b).
edge(b, c).
edge(b, e).
edge(c, a).
edge(c, d).
edge(d, d).
