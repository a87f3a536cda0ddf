% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% "X occurs infinitely often in L". No constructor guards the recursion: ask `:check comember`.
%
% Verdict: unguarded, not observable
%
%   ?- comember(a, cons(a, cons(b, nil))).
%   false.

comember(X, L) :- drop(X, L, Rest), comember(X, Rest).

drop(X, cons(X, T), T).
drop(X, cons(_, T), Rest) :- drop(X, T, Rest).
