% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P3, P4 and P5. All three run for ever, and only the last produces anything. Ask `:check same` why.
%
% Verdict: unguarded, not observable
%
%   ?- produces(X).
%   X = f(_A)
%   X = f(f(_B))

same(X) :- same(X).
grows(X) :- grows(f(X)).
produces(f(X)) :- produces(X).
