% A stream that feeds itself: a first attempt that stalls, and its mend.
%
% Verdict: guarded, productive
%
%   ?- fibs(S).
%   S = [0, 1|_A]
%   S = [0, 1, 1|_B]
%   S = [0, 1, 1, 2|_C]
%
% To see why the first attempt stalls: corecur flow feedback.pl -q 'stuck(S)'

add([A|As], [B|Bs], [C|Cs]) :- C is A + B, add(As, Bs, Cs).

stuck(S) :- S = [0|T], add(S, T, T).
fibs(S) :- S = [0|T], T = [1|R], add(S, T, R).
