% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P7. Its loop shows only after some transitions: ask `:tree 3 p(s(X1), X2, Y1, Y2)`.
%
% Verdict: unguarded, not observable

p(s(_), X2, Y1, Y2) :- q(X2, X2, Y1, Y2).
q(X1, X2, s(_), Y2) :- p(X1, X2, Y2, Y2).
