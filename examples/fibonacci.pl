% The Fibonacci numbers, defined by themselves: the stream plus its own tail, after 0 and 1.
%
% Verdict: guarded, productive
%
%   ?- fibonacci(F).
%   F = [0, 1|_A]
%   F = [0, 1, 1|_B]
%   F = [0, 1, 1, 2|_C]
%   F = [0, 1, 1, 2, 3|_D]
%
%   ?- fibonacci(_F), nth0(90, _F, X), !.
%   X = 2880067194370816120.
%   % provided that this pending goal holds: zip_with(plus, [1779979416004714189, 2880067194370816120|_A], [2880067194370816120|_A], _A)

fibonacci([0, 1|Rest]) :- zip_with(plus, [0, 1|Rest], [1|Rest], Rest).
