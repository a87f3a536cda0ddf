% Arithmetic on bounds. A bound is an integer or an infinite float, which can be compared, negated and given to
% min and max as it is. Nothing here adds infinities of opposite signs: lower bounds are only added to lower ones.

bound_sum(A, B, Sum) :- ( float(A) -> Sum = A ; float(B) -> Sum = B ; Sum is A + B ).

bound_product(A, B, Product) :-
    (   integer(A), integer(B) -> Product is A * B
    ;   ( A == 0 ; B == 0 ) -> Product = 0
    ;   ( A > 0, B > 0 ; A < 0, B < 0 ) -> Product = 1.0Inf
    ;   Product = -1.0Inf
    ).

% Division by a positive integer, rounded down and up.
bound_floor(A, Divisor, Quotient) :- ( integer(A) -> Quotient is A div Divisor ; Quotient = A ).

bound_ceiling(A, Divisor, Quotient) :- ( integer(A) -> Quotient is -(-A div Divisor) ; Quotient = A ).

% The range of Factor * X, for X in Min..Max.
scaled_range(Factor, Min, Max, Low, High) :-
    (   Factor > 0 -> bound_product(Factor, Min, Low), bound_product(Factor, Max, High)
    ;   bound_product(Factor, Max, Low), bound_product(Factor, Min, High)
    ).

% The range of X, for Factor * X in Low..High.
unscaled_range(Factor, Low, High, Min, Max) :-
    (   Factor > 0 -> bound_ceiling(Low, Factor, Min), bound_floor(High, Factor, Max)
    ;   Size is -Factor, From is -High, To is -Low, bound_ceiling(From, Size, Min), bound_floor(To, Size, Max)
    ).

% Bounds on Base^Exponent, for arguments that are not negative. A power too large to be worth computing is
% replaced by a looser bound.
power_at_most(Base, Exponent, Bound) :-
    (   Exponent =:= 0 -> Bound = 1
    ;   Base =< 1 -> Bound = Base
    ;   integer(Base), integer(Exponent), msb(Base) * Exponent =< 65536 -> Bound is Base ^ Exponent
    ;   Bound = 1.0Inf
    ).

power_at_least(Base, Exponent, Bound) :-
    power_at_most(Base, Exponent, Power),
    ( integer(Power) -> Bound = Power ; Bound = Base ).

% The greatest Root with Root^Degree =< N, and the least with Root^Degree >= N. N is not negative.
floor_root(N, Degree, Root) :-
    (   ( float(N) ; N < 2 ) -> Root = N
    ;   Degree > msb(N) -> Root = 1
    ;   Above is 1 << (msb(N) // Degree + 1), descend_to_root(Above, N, Degree, Root)
    ).

ceiling_root(N, Degree, Root) :-
    ( N =:= 0 -> Root = 0 ; Below is N - 1, floor_root(Below, Degree, Short), Root is Short + 1 ).

% Newton's method, which from above falls until it reaches the root.
descend_to_root(Guess, N, Degree, Root) :-
    Next is ((Degree - 1) * Guess + N // Guess ^ (Degree - 1)) // Degree,
    ( Next < Guess -> descend_to_root(Next, N, Degree, Root) ; Root = Guess ).

% The greatest Log with Base^Log =< N, or -1 if N is 0. Base is at least 2.
floor_log(N, Base, Log) :-
    (   float(N) -> Log = N
    ;   N < 1 -> Log = -1
    ;   N < Base -> Log = 0
    ;   Square is Base * Base, floor_log(N, Square, Half),
        ( Base ^ (2 * Half + 1) =< N -> Log is 2 * Half + 1 ; Log is 2 * Half )
    ).
