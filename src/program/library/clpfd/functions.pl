% The functions that are not linear. function(Call, Z) says that Call has a value, and that it is Z.

is_function(_ // _).
is_function(_ div _).
is_function(_ mod _).
is_function(_ rem _).
is_function(_ ^ _).
is_function(abs(_)).
is_function(min(_, _)).
is_function(max(_, _)).
is_function(_ /\ _).
is_function(_ \/ _).
is_function(_ xor _).
is_function(\ _).
is_function(_ << _).
is_function(_ >> _).
is_function(msb(_)).

% partial(Call, Condition, Argument, Other, OtherCall): Call has a value only under Condition, but always has one
% if Argument is 1. OtherCall has Other in place of Argument.
partial(X // Y, Y #\= 0, Y, Other, X // Other).
partial(X div Y, Y #\= 0, Y, Other, X div Other).
partial(X mod Y, Y #\= 0, Y, Other, X mod Other).
partial(X rem Y, Y #\= 0, Y, Other, X rem Other).
partial(X ^ Y, Y #>= 0 #\/ X in -1 \/ 1, Y, Other, X ^ Other) :- \+ ( integer(Y), Y >= 0 ).
partial(msb(X), X #> 0, X, Other, msb(Other)).

% Of a call on integers. Fails if it has none.
function_value(Call, Value) :-
    (   Call = X ^ Y, Y < 0 -> abs(X) =:= 1, Value is X ^ (-Y)
    ;   Call = msb(X) -> X > 0, Value is msb(X)
    ;   partial(Call, Divisor #\= 0, _, _, _) -> Divisor =\= 0, Value is Call
    ;   Value is Call
    ).

run_function(Call, Z, Self, Queue) :-
    (   ground(Call) -> retire(Self), function_value(Call, Value), assign(Z, Value, Queue)
    ;   Call = X * Y -> run_product(X, Y, Z, Self, Queue)
    ;   Call = X ^ Y -> ( integer(Y) -> run_fixed_power(X, Y, Z, Self, Queue) ; run_power(X, Y, Z, Self, Queue) )
    ;   Call = abs(X) -> run_abs(X, Z, Self, Queue)
    ;   Call = max(X, Y) -> run_extreme(1, X, Y, Z, Self, Queue)
    ;   Call = min(X, Y) -> run_extreme(-1, X, Y, Z, Self, Queue)
    ;   Call = X // Y -> run_quotient(truncated, X, Y, Z, Self, Queue)
    ;   Call = X div Y -> run_quotient(floored, X, Y, Z, Self, Queue)
    ;   Call = X mod Y -> run_mod(X, Y, Z, Queue), align_dividend(floored, X, Y, Z, Queue)
    ;   Call = X rem Y -> run_rem(X, Y, Z, Queue), align_dividend(truncated, X, Y, Z, Queue)
    ;   true
    ).

run_abs(X, Z, Self, Queue) :-
    bounds_of(X, Min, Max),
    (   Min >= 0 -> retire(Self), equate(X, Z, Queue)
    ;   Max =< 0 -> retire(Self), post_linear(=:=, [X-1, Z-1], 0, Queue)
    ;   domain_of(X, OfX), domain_magnitudes(OfX, ForZ), restrict(Z, ForZ, Queue),
        ( integer(Z) -> retire(Self) ; true ),
        domain_of(Z, OfZ), domain_mirrored(OfZ, ForX), restrict(X, ForX, Queue)
    ).

% Sign * Z is the greater of Sign * X and Sign * Y.
run_extreme(Sign, X, Y, Z, Self, Queue) :-
    signed_bounds(Sign, X, MinX, MaxX), signed_bounds(Sign, Y, MinY, MaxY),
    Low is max(MinX, MinY), High is max(MaxX, MaxY), signed_narrow(Sign, Z, Low, High, Queue),
    signed_bounds(Sign, Z, MinZ, MaxZ),
    (   ( X == Y ; MaxY =< MinX ; MaxY < MinZ ) -> choose_extreme(Sign, X, Y, Z, Self, Queue)
    ;   ( MaxX =< MinY ; MaxX < MinZ ) -> choose_extreme(Sign, Y, X, Z, Self, Queue)
    ;   signed_narrow(Sign, X, MinX, MaxZ, Queue), signed_narrow(Sign, Y, MinY, MaxZ, Queue)
    ).

choose_extreme(Sign, Winner, Loser, Z, Self, Queue) :-
    retire(Self), Negated is -Sign, post_linear(=<, [Loser-Sign, Winner-Negated], 0, Queue), equate(Winner, Z, Queue).

signed_bounds(Sign, X, Low, High) :- bounds_of(X, Min, Max), scaled_range(Sign, Min, Max, Low, High).

signed_narrow(Sign, X, Low, High, Queue) :- scaled_range(Sign, Low, High, Min, Max), narrow(X, Min, Max, Queue).

% Products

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
    call(Function, MinX, MinY, A), call(Function, MinX, MaxY, B), call(Function, MaxX, MinY, C), call(Function, MaxX, MaxY, D),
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

% Quotients and remainders

run_quotient(Rounding, X, Y, Z, Self, Queue) :-
    ( integer(Y), integer(Z) -> retire(Self) ; true ),  % The range of the dividend is then exact.
    remove(Y, 0, Queue), bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY), signed_parts(MinY, MaxY, Parts),
    maplist(quotient_interval(Rounding, MinX, MaxX), Parts, Quotients), intervals_domain(Quotients, ForZ), restrict(Z, ForZ, Queue),
    bounds_of(Z, MinZ, MaxZ), ratio_range(Rounding, MinZ, MaxZ, Lower, Upper),
    maplist(dividend_interval(Lower, Upper), Parts, Dividends), intervals_domain(Dividends, ForX), restrict(X, ForX, Queue),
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
    bound_sum(MinY, 1, Above), bound_sum(MaxY, -1, Below), Low is min(0, Above), High is max(0, Below), narrow(Z, Low, High, Queue),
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
    ;   integer(Min), integer(Max), exact_quotient(Rounding, Min, Y, Quotient), exact_quotient(Rounding, Max, Y, Quotient)
    ->  Taken is Quotient * Y, domain_of(Z, OfZ), domain_image(OfZ, 1, Taken, ForX), restrict(X, ForX, Queue),
        domain_of(X, OfX), domain_preimage(OfX, 1, Taken, ForZ), restrict(Z, ForZ, Queue)
    ;   true
    ).

exact_quotient(floored, X, Y, Quotient) :- Quotient is X div Y.
exact_quotient(truncated, X, Y, Quotient) :- Quotient is X // Y.

% Powers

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
    ->  retire(Self), restrict_magnitude(X, 1, 1, Queue), ( Degree mod 2 =:= 0 -> assign(Z, 1, Queue) ; equate(X, Z, Queue) )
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
    ( MaxX >= 0 -> power_at_most(MaxX, Degree, High) ; Base is -MaxX, power_at_least(Base, Degree, Power), High is -Power ),
    signed_narrow(Sign, Z, -1.0Inf, High, Queue), signed_bounds(Sign, Z, _, MaxZ),
    ( MaxZ >= 0 -> floor_root(MaxZ, Degree, Most) ; Size is -MaxZ, ceiling_root(Size, Degree, Root), Most is -Root ),
    signed_narrow(Sign, X, -1.0Inf, Most, Queue).

run_power(X, Y, Z, Self, Queue) :-
    (   X == 1 -> retire(Self), assign(Z, 1, Queue)
    ;   X == 0 -> retire(Self), narrow_from(Y, 0, Queue), narrow(Z, 0, 1, Queue), post(membership(Y, [0-0], Z), on_domain, [Y, Z], Queue)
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
    ( LeastZ >= 2, integer(Most) -> Short is LeastZ - 1, floor_log(Short, Most, Log), Low is Log + 1, narrow_from(Y, Low, Queue) ; true ),
    bounds_of(Y, MinY, _),
    ( MinY >= 1 -> floor_root(MostZ, MinY, Root), restrict_magnitude(X, 0, Root, Queue) ; true ).
