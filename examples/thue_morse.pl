% The Thue-Morse word: what it becomes when each 0 is replaced by 0, 1 and each 1 by 1, 0.
%
% Verdict: guarded, productive
%
%   ?- thue_morse(W).
%   W = [0, 1|_A]
%   W = [0, 1, 1, 0|_B]
%   W = [0, 1, 1, 0, 1, 0|_C]
%   W = [0, 1, 1, 0, 1, 0, 0, 1|_D]

thue_morse([0, 1|Rest]) :- substitute([1|Rest], Rest).

substitute([0|Bits], [0, 1|Longer]) :- substitute(Bits, Longer).
substitute([1|Bits], [1, 0|Longer]) :- substitute(Bits, Longer).
