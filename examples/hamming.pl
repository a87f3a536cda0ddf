% The numbers with no prime factor above 5, in order. The stream is fed by its own multiples.
%
% Verdict: guarded, productive
%
%   ?- hamming(H).
%   H = [1|_A]
%   H = [1, 2|_B]
%   H = [1, 2, 3|_C]
%   H = [1, 2, 3, 4|_D]
%   H = [1, 2, 3, 4, 5|_E]
%   H = [1, 2, 3, 4, 5, 6|_F]
%   H = [1, 2, 3, 4, 5, 6, 8|_G]

hamming([1|Rest]) :-
    scale(2, [1|Rest], Twos), scale(3, [1|Rest], Threes), scale(5, [1|Rest], Fives),
    merge(Twos, Threes, Merged), merge(Merged, Fives, Rest).

scale(K, [X|Xs], [Y|Ys]) :- Y is K * X, scale(K, Xs, Ys).

merge([X|Xs], [Y|Ys], [Z|Zs]) :-
    (   X < Y -> Z = X, merge(Xs, [Y|Ys], Zs)
    ;   X > Y -> Z = Y, merge([X|Xs], Ys, Zs)
    ;   Z = X, merge(Xs, Ys, Zs)
    ).
