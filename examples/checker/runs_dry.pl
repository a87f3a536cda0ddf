% GC3 finds a repeated invariant, yet every derivation ends within five steps.
%
% Verdict: guarded, observable, not live
%
%   ?- p(X, a, a, a, b, b).
%   X = f(_A)
%   X = f(f(_B))
%   % backtracking: the last 2 approximations are withdrawn
%   false.

p(f(X), a, B, C, D, E) :- p(X, B, C, D, E, b).
