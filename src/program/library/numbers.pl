% Arithmetic with two results.

:- module(numbers, [divmod/4, nth_integer_root_and_remainder/4, succ_or_zero/2, rational/1]).

divmod(Dividend, Divisor, Quotient, Remainder) :-
    '$must_be'(integer, Dividend), '$must_be'(integer, Divisor), Quotient is Dividend div Divisor, Remainder is Dividend mod Divisor.

nth_integer_root_and_remainder(N, X, Root, Remainder) :-
    '$must_be'(integer, N), '$must_be'(integer, X),
    (   N < 1 -> domain_error(not_less_than_one, N)
    ;   X < 0, N mod 2 =:= 0 -> throw(error(evaluation_error(undefined), _))
    ;   X =:= 0 -> Found = 0
    ;   Size is abs(X), Above is 1 << (msb(Size) // N + 1), root_below(Above, N, Size, Whole), Found is sign(X) * Whole
    ),
    Root = Found, Remainder is X - Found ^ N.

% Newton's method, which comes down to the root and then stops falling.
root_below(Guess, N, X, Root) :-
    Next is ((N - 1) * Guess + X // Guess ^ (N - 1)) // N, ( Next < Guess -> root_below(Next, N, X, Root) ; Root = Guess ).

succ_or_zero(N, Previous) :- ( N == 0 -> Previous = 0 ; succ(Previous, N) ).

% Integers are the only rational numbers that corecur has.
rational(X) :- integer(X).
