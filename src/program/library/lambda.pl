% Parameters>>Body is copied before each call, except for the variables of Shared in Shared/Parameters.

'>>'(Ps, Body) :- '$lambda_goal'(Ps>>Body, [], Goal), call(Goal).
'>>'(Ps, Body, A) :- '$lambda_goal'(Ps>>Body, [A], Goal), call(Goal).
'>>'(Ps, Body, A, B) :- '$lambda_goal'(Ps>>Body, [A, B], Goal), call(Goal).
'>>'(Ps, Body, A, B, C) :- '$lambda_goal'(Ps>>Body, [A, B, C], Goal), call(Goal).
'>>'(Ps, Body, A, B, C, D) :- '$lambda_goal'(Ps>>Body, [A, B, C, D], Goal), call(Goal).
'>>'(Ps, Body, A, B, C, D, E) :- '$lambda_goal'(Ps>>Body, [A, B, C, D, E], Goal), call(Goal).
'>>'(Ps, Body, A, B, C, D, E, F) :- '$lambda_goal'(Ps>>Body, [A, B, C, D, E, F], Goal), call(Goal).
