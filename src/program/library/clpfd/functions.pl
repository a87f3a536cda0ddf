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
