% The natural numbers from X on. Prolog never returns from this; here it streams.
%
% Verdict: guarded, productive
%
%   ?- from(0, S).
%   S = scons(0, _A)
%   S = scons(0, scons(s(0), _B))
%   S = scons(0, scons(s(0), scons(s(s(0)), _C)))

from(X, scons(X, Y)) :- from(s(X), Y).
