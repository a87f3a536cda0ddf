% GC3 accepts this, yet the timer reloads for ever when it is set to eight. Ask `:check tick`.
%
% Verdict: guarded, not observable (GC3 accepts it, but is wrong here)

tick(s(X), Y, Z) :- tick(X, s(Y), Z).
tick(0, s(s(s(s(s(s(s(s(0)))))))), Z) :- tick(Z, 0, Z).
