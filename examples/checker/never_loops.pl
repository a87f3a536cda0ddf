% Rewriting goes on for ever although no atom comes back: each time the first counter has run down,
% it starts again at more than twice its height. Ask `:check count`.
%
% Verdict: unguarded, not observable

count(s(Left), Done) :- count(Left, s(s(Done))).
count(0, Done) :- count(s(Done), 0).
