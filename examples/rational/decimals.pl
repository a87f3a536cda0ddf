% Long division. The digits repeat as soon as a remainder does. Run with --rational.
%
% Verdict: guarded, productive
%
%   ?- digits(1, 7, Digits).
%   Digits = [1, 4, 2, 8, 5, 7|Digits].
%   % rests on a loop that is certified as productive
%
%   ?- digits(1, 12, Digits).
%   Digits = [0, 8|_S1], _S1 = [3|_S1].
%   % rests on a loop that is certified as productive

:- coinductive digits/3.

digits(Remainder, Divisor, [Digit|Rest]) :-
    Digit is 10 * Remainder // Divisor,
    Next is 10 * Remainder mod Divisor,
    digits(Next, Divisor, Rest).
