% Constraints whose truth is itself a variable, 0 or 1, and the connectives between them.

#\ P :- post_formula(P, 0).
P #/\ Q :- post_formula(P #/\ Q, 1).
P #\/ Q :- post_formula(P #\/ Q, 1).
P #\ Q :- post_formula(P #\ Q, 1).
P #==> Q :- post_formula(P #==> Q, 1).
P #<== Q :- post_formula(Q #==> P, 1).
P #<==> Q :- post_formula(P #<==> Q, 1).

post_formula(Formula, Truth) :- '$must_be'(acyclic, Formula), reify(Formula, Truth).

reify(Formula, Truth) :-
    (   var(Formula) -> Formula in 0..1, Formula = Truth
    ;   ( Formula == 0 ; Formula == 1 ) -> Formula = Truth
    ;   comparison(Formula, Relation, X, Y, Margin) -> reify_comparison(Relation, X, Y, Margin, Truth)
    ;   Formula = (X in Written)
    ->  must_be_integral(X), parse_domain(Written, Domain), reify_membership(X, Domain, Truth)
    ;   Truth == 1, Formula = (P #/\ Q) -> reify(P, 1), reify(Q, 1)
    ;   Truth == 1, Formula = (P #<==> Q) -> reify(P, Shared), reify(Q, Shared)
    ;   Formula = (_ #\/ _), alternative_values(Formula, X, [], Intervals)
    ->  intervals_domain(Intervals, Domain), reify_membership(X, Domain, Truth)
    ;   Formula = (#\ P) -> Truth in 0..1, Opposite #= 1 - Truth, reify(P, Opposite)
    ;   connective(Formula, P, Q, A, B, Comparison) -> reify(P, A), reify(Q, B), reify(Comparison, Truth)
    ;   Formula = tuples_in(Tuples, Rows) -> tuples_formula(Tuples, Rows, Equivalent), reify(Equivalent, Truth)
    ;   ( Formula = ?(X) ; Formula = #(X) ) -> must_be_integral(X), reify(X, Truth)
    ;   domain_error(clpfd_reifiable_expression, Formula)
    ).

% Each is a comparison of A and B, the truth values of its parts.
connective(P #/\ Q, P, Q, A, B, A + B #>= 2).
connective(P #\/ Q, P, Q, A, B, A + B #>= 1).
connective(P #\ Q, P, Q, A, B, A #\= B).
connective(P #==> Q, P, Q, A, B, A #=< B).
connective(P #<== Q, P, Q, A, B, A #>= B).
connective(P #<==> Q, P, Q, A, B, A #= B).

% X #= 1 #\/ X #= 3 gives X a domain, so that it can be labelled.
alternative_values(Formula, X, Known, Intervals) :-
    nonvar(Formula),
    (   Formula = (P #\/ Q) -> alternative_values(P, X, Known, Some), alternative_values(Q, X, Some, Intervals)
    ;   ( Formula = (Y #= Value), var(Y) ; Formula = (Value #= Y), var(Y) ), integer(Value)
    ->  is_same_subject(X, Y, Known), Intervals = [Value-Value|Known]
    ).

is_same_subject(X, Y, Known) :- ( Known == [] -> X = Y ; X == Y ).

reify_membership(X, Domain, Truth) :-
    Truth in 0..1, post_and_propagate(membership(X, Domain, Truth), on_domain, [X, Truth]).

% A comparison is false where one of its functions has no value, as with X // 0.
reify_comparison(Relation, X, Y, Margin, Truth) :-
    (   Truth == 1 -> impose(Relation, X, Y, Margin)
    ;   difference(X, Y, Margin, Terms, Total, Written), reverse(Written, InnerFirst),
        foldl(define_totally, InnerFirst, [], Defined),
        ( Defined == [] -> Holds = Truth ; foldl(conjoin, Defined, Holds, All), reify(All, Truth) ),
        new_queue(Queue), narrow(Holds, 0, 1, Queue), reify_linear(Relation, Terms, Total, Holds, Queue),
        propagate(Queue)
    ).

conjoin(P, Q, P #/\ Q).

% Where the call has no value, Z gets that of a harmless one, and a new truth value in Defined is 0.
define_totally(Z = Call, Known, Defined) :-
    (   partial(Call, Condition, Argument, Harmless, Safe)
    ->  reify(Condition, HasValue),
        (   HasValue == 1 -> Harmless = Argument, Defined = Known
        ;   Harmless #= HasValue * (Argument - 1) + 1, Defined = [HasValue|Known]
        )
    ;   Safe = Call, Defined = Known
    ),
    new_queue(Queue), post_definition(Safe, Z, Queue), propagate(Queue).

reify_linear(Relation, Written, WrittenTotal, Truth, Queue) :-
    normalise(Relation, Written, WrittenTotal, Terms, Total),
    (   Truth == 1 -> post_normal(Terms, Relation, Total, Queue)
    ;   Truth == 0 -> post_negation(Relation, Terms, Total, Queue)
    ;   Terms == [] -> ( holds(Relation, 0, Total) -> assign(Truth, 1, Queue) ; assign(Truth, 0, Queue) )
    ;   Terms = [X-Sign]
    ->  Value is Sign * Total, solutions_domain(Relation, Sign, Value, Domain),
        post(membership(X, Domain, Truth), on_domain, [X, Truth], Queue)
    ;   pairs_keys(Terms, Xs), post(reified(Relation, Terms, Total, Truth), on_bounds, [Truth|Xs], Queue)
    ).

post_negation(=:=, Terms, Total, Queue) :- post_normal(Terms, =\=, Total, Queue).
post_negation(=\=, Terms, Total, Queue) :- post_normal(Terms, =:=, Total, Queue).
post_negation(=<, Terms, Total, Queue) :-
    maplist(divide_term(-1), Terms, Negated), Limit is -Total - 1, post_normal(Negated, =<, Limit, Queue).

solutions_domain(=:=, _, Value, [Value-Value]).
solutions_domain(=\=, _, Value, Domain) :- domain_complement([Value-Value], Domain).
solutions_domain(=<, Sign, Value, Domain) :- ( Sign > 0 -> Domain = [-1.0Inf-Value] ; Domain = [Value-1.0Inf] ).

run_reified(Relation, Written, WrittenTotal, Truth, Self, Queue) :-
    measure(Written, WrittenTotal, Total, Terms, 0, Low, 0, High),
    (   var(Truth), Terms = [_, _|_]
    ->  ( truth_by_bounds(Relation, Low, High, Total, Known) -> retire(Self), assign(Truth, Known, Queue) ; true )
    ;   retire(Self), reify_linear(Relation, Terms, Total, Truth, Queue)
    ).

truth_by_bounds(=:=, Low, High, Total, 0) :- ( Total < Low -> true ; Total > High ).
truth_by_bounds(=\=, Low, High, Total, 1) :- ( Total < Low -> true ; Total > High ).
truth_by_bounds(=<, Low, High, Total, Truth) :- ( High =< Total -> Truth = 1 ; Low > Total, Truth = 0 ).

run_membership(X, Domain, Truth, Self, Queue) :-
    (   Truth == 1 -> retire(Self), restrict(X, Domain, Queue)
    ;   Truth == 0 -> retire(Self), domain_complement(Domain, Others), restrict(X, Others, Queue)
    ;   domain_of(X, Possible), domain_intersection(Possible, Domain, Common),
        (   Common == [] -> retire(Self), assign(Truth, 0, Queue)
        ;   Common == Possible -> retire(Self), assign(Truth, 1, Queue)
        ;   true
        )
    ).

% zcompare/3. The order is no integer, so it has an attribute of its own: the pairs that it compares.

zcompare(Order, X, Y) :-
    (   integer(X), integer(Y) -> compare(Found, X, Y), Order = Found
    ;   must_be_integral(X), must_be_integral(Y),
        (   var(Order)
        ->  '$unified zcompare'([X-Y], Order), post_and_propagate(ordering(Order, X, Y), on_bounds, [X, Y])
        ;   impose_order(Order, X-Y)
        )
    ).

'$unified zcompare'(Pairs, Order) :-
    (   nonvar(Order) -> maplist(impose_order(Order), Pairs)
    ;   get_attr(Order, zcompare, Others) -> append(Pairs, Others, All), put_attr(Order, zcompare, All)
    ;   put_attr(Order, zcompare, Pairs)
    ).

impose_order(<, X-Y) :- X #< Y.
impose_order(=, X-Y) :- X #= Y.
impose_order(>, X-Y) :- X #> Y.

run_ordering(Order, X, Y, Self, Queue) :-
    bounds_of(X, MinX, MaxX), bounds_of(Y, MinY, MaxY),
    (   ( X == Y -> Found = (=) ; MaxX < MinY -> Found = (<) ; MinX > MaxY -> Found = (>) )
    ->  retire(Self), unify_afterwards(Order, Found, Queue)
    ;   true
    ).
