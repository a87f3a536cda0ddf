% Closures written \X^Y^Goal, which are copied before each call, and those with seven arguments.

:- module(caret_lambdas, [(\)/1, (\)/2, (\)/3, (\)/4, (\)/5, (\)/6, (^)/3, (^)/4, (^)/5, (^)/6, (^)/7, (>>)/9]).

\(Lambda) :- '$copy_lambda'(Lambda, Copy), call(Copy).
\(Lambda, A) :- '$copy_lambda'(Lambda, Copy), call(Copy, A).
\(Lambda, A, B) :- '$copy_lambda'(Lambda, Copy), call(Copy, A, B).
\(Lambda, A, B, C) :- '$copy_lambda'(Lambda, Copy), call(Copy, A, B, C).
\(Lambda, A, B, C, D) :- '$copy_lambda'(Lambda, Copy), call(Copy, A, B, C, D).
\(Lambda, A, B, C, D, E) :- '$copy_lambda'(Lambda, Copy), call(Copy, A, B, C, D, E).

^(A, Body, A) :- call(Body).
^(A, Body, A, B) :- call(Body, B).
^(A, Body, A, B, C) :- call(Body, B, C).
^(A, Body, A, B, C, D) :- call(Body, B, C, D).
^(A, Body, A, B, C, D, E) :- call(Body, B, C, D, E).

'>>'(Ps, Body, A, B, C, D, E, F, G) :- '$lambda_goal'(Ps>>Body, [A, B, C, D, E, F, G], Goal), call(Goal).
