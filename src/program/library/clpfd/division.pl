% Z is the quotient or the remainder of X by Y. A quotient is truncated, as by //, or floored, as by div.

run_quotient(Rounding, X, Y, Z, Self, Queue) :-
    ( integer(Y), integer(Z) -> retire(Self) ; true ),  % The range of the dividend is then exact.
    remove(Y, 0, Queue), bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY), signed_parts(MinY, MaxY, Parts),
    maplist(quotient_interval(Rounding, MinX, MaxX), Parts, Quotients), intervals_domain(Quotients, ForZ),
    restrict(Z, ForZ, Queue),
    bounds_of(Z, MinZ, MaxZ), ratio_range(Rounding, MinZ, MaxZ, Lower, Upper),
    maplist(dividend_interval(Lower, Upper), Parts, Dividends), intervals_domain(Dividends, ForX),
    restrict(X, ForX, Queue),
    Lower = Low-_, Upper = High-_,
    ( ( Low >= 1 ; High =< -1 ) -> restrict_to_cofactors(Y, MinX, MaxX, Low, High, Queue) ; true ).

quotient_interval(Rounding, MinX, MaxX, part(Sign, Least, Most), Low-High) :-
    scaled_range(Sign, MinX, MaxX, From, To), corner_range(bound_quotient(Rounding), From, To, Least, Most, Low, High).

bound_quotient(Rounding, X, Divisor, Quotient) :-
    (   float(X) -> Quotient = X
    ;   float(Divisor) -> ( Rounding == floored, X < 0 -> Quotient = -1 ; Quotient = 0 )
    ;   Rounding == floored -> Quotient is X div Divisor
    ;   Quotient is X // Divisor
    ).

% The ends of the exact ratio X / Y, each with the step inwards that X must take if the end is not reached.
ratio_range(Rounding, MinZ, MaxZ, Lower, Upper) :-
    ( Rounding == truncated, MinZ =< 0 -> bound_sum(MinZ, -1, Low), Lower = Low-1 ; Lower = MinZ-0 ),
    ( Rounding == truncated, MaxZ < 0 -> Upper = MaxZ-0 ; bound_sum(MaxZ, 1, High), Upper = High-(-1) ).

dividend_interval(Low-Up, High-Down, part(Sign, Least, Most), Min-Max) :-
    corner_range(bound_product, Low, High, Least, Most, Lowest, Highest),
    bound_sum(Lowest, Up, From), bound_sum(Highest, Down, To), scaled_range(Sign, From, To, Min, Max).

% The result has the sign of the divisor, and a smaller magnitude.
run_mod(X, Y, Z, Queue) :-
    remove(Y, 0, Queue), bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY),
    bound_sum(MinY, 1, Above), bound_sum(MaxY, -1, Below), Low is min(0, Above), High is max(0, Below),
    narrow(Z, Low, High, Queue),
    ( MinX >= 0 -> narrow_up_to(Z, MaxX, Queue) ; true ),
    ( MaxX =< 0 -> narrow_from(Z, MinX, Queue) ; true ),
    bounds_of(Z, MinZ, MaxZ),
    (   MinZ > 0 -> Least is MinZ + 1, narrow_from(Y, Least, Queue)
    ;   MaxZ < 0 -> Most is MaxZ - 1, narrow_up_to(Y, Most, Queue)
    ;   true
    ).

% The result lies between zero and the dividend, with a smaller magnitude than the divisor.
run_rem(X, Y, Z, Queue) :-
    remove(Y, 0, Queue), bounds_of(X, MinX, MaxX), magnitude_bounds(Y, _, Largest), bound_sum(Largest, -1, Limit),
    Low is max(-Limit, min(0, MinX)), High is min(Limit, max(0, MaxX)), narrow(Z, Low, High, Queue),
    bounds_of(Z, MinZ, MaxZ),
    ( MinZ > 0 -> narrow_from(X, MinZ, Queue) ; MaxZ < 0 -> narrow_up_to(X, MaxZ, Queue) ; true ),
    magnitude_bounds(Z, Smallest, _), Least is Smallest + 1, restrict_magnitude(Y, Least, 1.0Inf, Queue).

% With a known divisor, the dividend and the result are congruent.
align_dividend(Rounding, X, Y, Z, Queue) :-
    bounds_of(X, Min, Max),
    (   var(Y) -> true
    ;   integer(Z)
    ->  ( integer(Min) -> Low is Min + (Z - Min) mod abs(Y) ; Low = Min ),
        ( integer(Max) -> High is Max - (Max - Z) mod abs(Y) ; High = Max ),
        narrow(X, Low, High, Queue)
    ;   integer(Min), integer(Max), exact_quotient(Rounding, Min, Y, Quotient),
        exact_quotient(Rounding, Max, Y, Quotient)
    ->  Taken is Quotient * Y, domain_of(Z, OfZ), domain_image(OfZ, 1, Taken, ForX), restrict(X, ForX, Queue),
        domain_of(X, OfX), domain_preimage(OfX, 1, Taken, ForZ), restrict(Z, ForZ, Queue)
    ;   true
    ).

exact_quotient(floored, X, Y, Quotient) :- Quotient is X div Y.
exact_quotient(truncated, X, Y, Quotient) :- Quotient is X // Y.
