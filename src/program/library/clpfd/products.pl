% Z is X * Y, by reasoning on bounds.

run_product(X, Y, Z, Self, Queue) :-
    (   integer(X) -> retire(Self), post_linear(=:=, [Y-X, Z-(-1)], 0, Queue)
    ;   integer(Y) -> retire(Self), post_linear(=:=, [X-Y, Z-(-1)], 0, Queue)
    ;   X == Y -> simplify(Self, function(X ^ 2, Z)), run_fixed_power(X, 2, Z, Self, Queue)
    ;   bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY),
        (   MinX > 0, MinY > 0
        ->  Low is MinX * MinY, bound_product(MaxX, MaxY, High), narrow(Z, Low, High, Queue), bounds_of(Z, MinZ, MaxZ),
            cofactor_range(MinZ, MaxZ, MinY, MaxY, LowX, HighX), narrow(X, LowX, HighX, Queue),
            cofactor_range(MinZ, MaxZ, MinX, MaxX, LowY, HighY), narrow(Y, LowY, HighY, Queue)
        ;   corner_range(bound_product, MinX, MaxX, MinY, MaxY, Low, High), narrow(Z, Low, High, Queue),
            narrow_factor(X, Y, Z, Queue), narrow_factor(Y, X, Z, Queue)
        )
    ).

% The range of a function that is monotonic in each argument.
corner_range(Function, MinX, MaxX, MinY, MaxY, Low, High) :-
    call(Function, MinX, MinY, A), call(Function, MinX, MaxY, B), call(Function, MaxX, MinY, C),
    call(Function, MaxX, MaxY, D),
    Low is min(min(A, B), min(C, D)), High is max(max(A, B), max(C, D)).

narrow_factor(X, Y, Z, Queue) :-
    (   may_be(Z, 0), may_be(Y, 0) -> true
    ;   ( may_be(Z, 0) -> true ; remove(X, 0, Queue) ),
        bounds_of(Z, MinZ, MaxZ), bounds_of(Y, MinY, MaxY), restrict_to_cofactors(X, MinZ, MaxZ, MinY, MaxY, Queue)
    ).

% X times something in MinY..MaxY, of magnitude 1 or more, is in MinZ..MaxZ.
restrict_to_cofactors(X, MinZ, MaxZ, MinY, MaxY, Queue) :-
    signed_parts(MinY, MaxY, Parts), convlist(cofactor_interval(MinZ, MaxZ), Parts, Intervals),
    intervals_domain(Intervals, Domain), restrict(X, Domain, Queue).

% The two sides of zero, each as part(Sign, Least, Most) with the range of its magnitudes.
signed_parts(Min, Max, Parts) :-
    ( Max > 0 -> Least is max(Min, 1), Positive = [part(1, Least, Max)] ; Positive = [] ),
    ( Min < 0 -> Nearest is max(-Max, 1), Most is -Min, Parts = [part(-1, Nearest, Most)|Positive] ; Parts = Positive ).

cofactor_interval(MinZ, MaxZ, part(Sign, Least, Most), Low-High) :-
    scaled_range(Sign, MinZ, MaxZ, From, To), cofactor_range(From, To, Least, Most, Low, High), Low =< High.

% Likewise, for a positive Least..Most.
cofactor_range(MinZ, MaxZ, Least, Most, Low, High) :-
    (   MinZ =< 0 -> bound_ceiling(MinZ, Least, Low)
    ;   integer(Most) -> bound_ceiling(MinZ, Most, Low)
    ;   Low = 1
    ),
    (   MaxZ >= 0 -> bound_floor(MaxZ, Least, High)
    ;   integer(Most) -> bound_floor(MaxZ, Most, High)
    ;   High = -1
    ).
