% Linear constraints: a sum of terms Variable-Coefficient is =:=, =\= or =< a total.
%
% The common cases on two variables have propagators of their own:
%   differs(X, Y, Offset)           X =\= Y + Offset
%   below(X, Y, Offset)             X =< Y + Offset
%   scaled(X, Factor, Y, Offset)    X =:= Factor * Y + Offset, which also carries holes across

post_linear(Relation, Written, WrittenTotal, Queue) :-
    normalise(Relation, Written, WrittenTotal, Terms, Total), post_normal(Terms, Relation, Total, Queue).

% Leaves each unknown variable once, with coefficients that have no common divisor.
normalise(Relation, Written, WrittenTotal, Terms, Total) :-
    unknown_terms(Written, WrittenTotal, Unknown, Rest), keysort(Unknown, Sorted),
    collect_terms(Sorted, Collected, 0, Divisor),
    (   Divisor =< 1 -> Terms = Collected, Total = Rest
    ;   ( Relation == (=<) ; Rest mod Divisor =:= 0 )
    ->  maplist(divide_term(Divisor), Collected, Terms), Total is Rest div Divisor
    ;   pairs_keys(Collected, Xs), maplist(make_integral, Xs), Terms = [], Total = 1  % The sides cannot be equal.
    ).

unknown_terms([], Total, [], Total).
unknown_terms([Term|Terms], Total, Unknown, Rest) :-
    Term = X-Factor,
    (   integer(X) -> Less is Total - Factor * X, unknown_terms(Terms, Less, Unknown, Rest)
    ;   Unknown = [Term|Others], unknown_terms(Terms, Total, Others, Rest)
    ).

collect_terms([], [], Divisor, Divisor).
collect_terms([X-Factor|Terms], Collected, Common, Divisor) :-
    (   Terms = [Y-More|Others], Y == X
    ->  Both is Factor + More, collect_terms([X-Both|Others], Collected, Common, Divisor)
    ;   Factor =:= 0 -> make_integral(X), collect_terms(Terms, Collected, Common, Divisor)
    ;   Collected = [X-Factor|Rest], Next is gcd(Common, Factor), collect_terms(Terms, Rest, Next, Divisor)
    ).

divide_term(Divisor, X-Factor, X-Less) :- Less is Factor // Divisor.

post_normal(Terms, Relation, Total, Queue) :-
    (   Terms == [] -> holds(Relation, 0, Total)
    ;   Terms = [X-Sign] -> Value is Sign * Total, post_unary(Relation, Sign, X, Value, Queue)
    ;   Terms = [X-A, Y-B], binary_form(Relation, X, A, Y, B, Total, Constraint, Event)
    ->  ( Constraint = scaled(_, 1, _, 0) -> equate(X, Y, Queue) ; post(Constraint, Event, [X, Y], Queue) )
    ;   pairs_keys(Terms, Xs), ( Relation == (=\=) -> Event = on_value ; Event = on_bounds ),
        post(linear(Relation, Terms, Total), Event, Xs, Queue)
    ).

holds(=:=, X, Y) :- X =:= Y.
holds(=\=, X, Y) :- X =\= Y.
holds(=<, X, Y) :- X =< Y.

post_unary(=:=, _, X, Value, Queue) :- assign(X, Value, Queue).
post_unary(=\=, _, X, Value, Queue) :- remove(X, Value, Queue).
post_unary(=<, Sign, X, Value, Queue) :- ( Sign > 0 -> narrow_up_to(X, Value, Queue) ; narrow_from(X, Value, Queue) ).

binary_form(=:=, X, A, Y, B, Total, Constraint, on_domain) :-
    Factor is -A * B,
    (   abs(B) =:= 1 -> Offset is B * Total, Constraint = scaled(Y, Factor, X, Offset)
    ;   abs(A) =:= 1, Offset is A * Total, Constraint = scaled(X, Factor, Y, Offset)
    ).
binary_form(=\=, X, A, Y, B, Total, differs(X, Y, Offset), on_value) :- A * B =:= -1, Offset is A * Total.
binary_form(=<, X, A, Y, B, Total, Constraint, on_bounds) :-
    A * B =:= -1, ( A > 0 -> Constraint = below(X, Y, Total) ; Constraint = below(Y, X, Total) ).

% Any of these propagators as a sum, with the truth value that it has.
linear_form(differs(X, Y, Offset), =\=, [X-1, Y-(-1)], Offset, 1).
linear_form(below(X, Y, Offset), =<, [X-1, Y-(-1)], Offset, 1).
linear_form(scaled(X, Factor, Y, Offset), =:=, [X-1, Y-Negated], Offset, 1) :- Negated is -Factor.
linear_form(linear(Relation, Terms, Total), Relation, Terms, Total, 1).
linear_form(reified(Relation, Terms, Total, Truth), Relation, Terms, Total, Truth).

run_differs(X, Y, Offset, Queue) :-
    (   integer(X) -> Value is X - Offset, remove(Y, Value, Queue)
    ;   integer(Y) -> Value is Y + Offset, remove(X, Value, Queue)
    ;   true
    ).

run_below(X, Y, Offset, Self, Queue) :-
    bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY),
    (   integer(MaxX), MaxX - Offset =< MinY -> retire(Self)
    ;   ( integer(MaxY), MaxY + Offset < MaxX -> High is MaxY + Offset, narrow(X, MinX, High, Queue) ; true ),
        ( integer(MinX), MinX - Offset > MinY -> Low is MinX - Offset, narrow(Y, Low, MaxY, Queue) ; true )
    ).

run_scaled(X, Factor, Y, Offset, Self, Queue) :-
    (   integer(Y) -> retire(Self), Value is Factor * Y + Offset, assign(X, Value, Queue)
    ;   integer(X)
    ->  retire(Self), (X - Offset) mod Factor =:= 0, Value is (X - Offset) // Factor, assign(Y, Value, Queue)
    ;   domain_of(X, OfX), domain_preimage(OfX, Factor, Offset, ForY), restrict(Y, ForY, Queue),
        domain_of(Y, OfY), domain_image(OfY, Factor, Offset, ForX), restrict(X, ForX, Queue)
    ).

run_linear(Relation, Written, WrittenTotal, Self, Queue) :-
    measure(Written, WrittenTotal, Total, Terms, 0, Low, 0, High),
    (   has_shrunk_to_two(Written, Terms) -> retire(Self), post_linear(Relation, Terms, Total, Queue)
    ;   Relation == (=\=) -> true
    ;   Relation == (=<), High =< Total -> retire(Self)
    ;   Low =< Total, Total =< High,
        ( Terms == Written -> true ; simplify(Self, linear(Relation, Terms, Total)) ),
        (   integer(Low), integer(High)
        ->  Rise is Total - Low, ( Relation == (=<) -> Fall is High - Low ; Fall is High - Total ),
            share_slack(Terms, Rise, Fall, Queue)
        ;   ( Relation == (=<) -> Least = -1.0Inf ; Least = Total ),
            bound_by_others(Terms, Least, Total, _, _, Queue)
        )
    ).

has_shrunk_to_two(Written, Terms) :- Terms \= [_, _, _|_], Terms \== Written.

% Moves the known terms into the total, and finds the range of the sum of the rest.
measure([], Total, Total, [], Low, Low, High, High).
measure([Term|Terms], Total0, Total, Unknown, Low0, Low, High0, High) :-
    Term = X-Factor,
    (   integer(X) -> Total1 is Total0 - Factor * X, measure(Terms, Total1, Total, Unknown, Low0, Low, High0, High)
    ;   Unknown = [Term|Others], bounds_of(X, Min, Max),
        (   integer(Min), integer(Max), integer(Low0), integer(High0)
        ->  (   Factor > 0 -> Low1 is Low0 + Factor * Min, High1 is High0 + Factor * Max
            ;   Low1 is Low0 + Factor * Max, High1 is High0 + Factor * Min
            )
        ;   scaled_range(Factor, Min, Max, From, To), bound_sum(Low0, From, Low1), bound_sum(High0, To, High1)
        ),
        measure(Terms, Total0, Total, Others, Low1, Low, High1, High)
    ).

% No term can be more than Rise above its least value, or more than Fall below its greatest.
share_slack([], _, _, _).
share_slack([X-Factor|Terms], Rise, Fall, Queue) :-
    bounds_of(X, Min, Max), Size is abs(Factor), Span is Size * (Max - Min),
    (   Span =< Rise, Span =< Fall -> true
    ;   Factor > 0 -> Low is Max - Fall // Size, High is Min + Rise // Size, narrow(X, Low, High, Queue)
    ;   Low is Max - Rise // Size, High is Min + Fall // Size, narrow(X, Low, High, Queue)
    ),
    share_slack(Terms, Rise, Fall, Queue).

% An infinite bound cannot be taken out of a sum again. So each term is given Least..Most, the range that the
% terms before it leave, and gets back Low..High, the range of the negated sum of those after it.
bound_by_others([], _, _, 0, 0, _).
bound_by_others([X-Factor|Terms], Least, Most, Low, High, Queue) :-
    bounds_of(X, Min, Max), Negated is -Factor, scaled_range(Negated, Min, Max, From, To),
    bound_sum(Least, From, RestLeast), bound_sum(Most, To, RestMost),
    bound_by_others(Terms, RestLeast, RestMost, RestLow, RestHigh, Queue),
    bound_sum(RestLow, From, Low), bound_sum(RestHigh, To, High),
    bound_sum(Least, RestLow, OwnLow), bound_sum(Most, RestHigh, OwnHigh),
    unscaled_range(Factor, OwnLow, OwnHigh, NewMin, NewMax), narrow(X, NewMin, NewMax, Queue).
