% The rewriting tree of q is infinite although each of its loops is guarded. Ask `:tree 0 q`.
%
% Verdict: unguarded, not observable

q :- p(c(f(a), nil)).
p(X) :- p(c(a, X)).
