% Z is X ^ Y. A negative exponent has a value only for the bases 1 and -1.

magnitude_bounds(X, Least, Most) :-
    bounds_of(X, Min, Max),
    (   Min >= 0 -> Least = Min, Most = Max
    ;   domain_of(X, Domain), domain_magnitudes(Domain, Magnitudes), Magnitudes = [Least-_|_], Most is max(Max, -Min)
    ).

restrict_magnitude(X, Least, Most, Queue) :-
    bounds_of(X, Min, _),
    (   Min >= 0 -> narrow(X, Least, Most, Queue)
    ;   range_domain(Least, Most, Magnitudes), domain_mirrored(Magnitudes, Domain), restrict(X, Domain, Queue)
    ).

run_fixed_power(X, Degree, Z, Self, Queue) :-
    (   Degree =:= 0 -> retire(Self), assign(Z, 1, Queue)
    ;   Degree =:= 1 -> retire(Self), equate(X, Z, Queue)
    ;   Degree < 0
    ->  retire(Self), restrict_magnitude(X, 1, 1, Queue),
        ( Degree mod 2 =:= 0 -> assign(Z, 1, Queue) ; equate(X, Z, Queue) )
    ;   Degree mod 2 =:= 0
    ->  magnitude_bounds(X, Least, Most), power_at_least(Least, Degree, Low), power_at_most(Most, Degree, High),
        narrow(Z, Low, High, Queue), bounds_of(Z, MinZ, MaxZ),
        ceiling_root(MinZ, Degree, From), floor_root(MaxZ, Degree, To),
        ( integer(Z) -> retire(Self) ; true ),
        restrict_magnitude(X, From, To, Queue)
    ;   bound_odd_power(1, X, Degree, Z, Queue), bound_odd_power(-1, X, Degree, Z, Queue)
    ).

% An odd power rises with its base. This links the upper bounds of Sign * X and Sign * Z.
bound_odd_power(Sign, X, Degree, Z, Queue) :-
    signed_bounds(Sign, X, _, MaxX),
    (   MaxX >= 0 -> power_at_most(MaxX, Degree, High)
    ;   Base is -MaxX, power_at_least(Base, Degree, Power), High is -Power
    ),
    signed_narrow(Sign, Z, -1.0Inf, High, Queue), signed_bounds(Sign, Z, _, MaxZ),
    ( MaxZ >= 0 -> floor_root(MaxZ, Degree, Most) ; Size is -MaxZ, ceiling_root(Size, Degree, Root), Most is -Root ),
    signed_narrow(Sign, X, -1.0Inf, Most, Queue).

run_power(X, Y, Z, Self, Queue) :-
    (   X == 1 -> retire(Self), assign(Z, 1, Queue)
    ;   X == 0
    ->  retire(Self), narrow_from(Y, 0, Queue), narrow(Z, 0, 1, Queue),
        post(membership(Y, [0-0], Z), on_domain, [Y, Z], Queue)
    ;   ( ( may_be(X, 1) ; may_be(X, -1) ) -> true ; narrow_from(Y, 0, Queue) ),
        bound_power(X, Y, Z, Queue), bound_base_and_exponent(X, Y, Z, Queue)
    ).

bound_power(X, Y, Z, Queue) :-
    magnitude_bounds(X, Least, Most), bounds_of(Y, MinY, MaxY), Fewest is max(MinY, 0), Greatest is max(MaxY, 0),
    ( Least =:= 0 -> Low = 0 ; power_at_least(Least, Fewest, Low) ),
    power_at_most(Most, Greatest, Power), High is max(Power, 1),
    bounds_of(X, MinX, _), ( MinX >= 0 -> narrow(Z, Low, High, Queue) ; restrict_magnitude(Z, Low, High, Queue) ).

bound_base_and_exponent(X, Y, Z, Queue) :-
    magnitude_bounds(Z, LeastZ, MostZ),
    ( LeastZ >= 2 -> restrict_magnitude(X, 2, MostZ, Queue), narrow_from(Y, 1, Queue) ; true ),
    magnitude_bounds(X, Least, Most),
    ( Least >= 2 -> floor_log(MostZ, Least, High), narrow_up_to(Y, High, Queue) ; true ),
    (   LeastZ >= 2, integer(Most)
    ->  Short is LeastZ - 1, floor_log(Short, Most, Log), Low is Log + 1, narrow_from(Y, Low, Queue)
    ;   true
    ),
    bounds_of(Y, MinY, _),
    ( MinY >= 1 -> floor_root(MostZ, MinY, Root), restrict_magnitude(X, 0, Root, Queue) ; true ).
