% An infinite tree that holds each positive fraction once. It grows level by level.
%
% Verdict: guarded, productive
%
%   ?- fractions(1/1, T).
%   T = node(_A, 1/1, _B)
%   T = node(node(_C, 1/2, _D), 1/1, _B)
%   T = node(node(_C, 1/2, _D), 1/1, node(_E, 2/1, _F))

fractions(A/B, node(Left, A/B, Right)) :-
    Sum is A + B,
    fractions(A/Sum, Left),
    fractions(Sum/B, Right).
