% The arithmetic comparisons, and turning their expressions into linear sums.
%
% A sum is a list of Variable-Coefficient and a constant. Each part that is not linear is replaced by a new
% variable, with a definition Variable = Call whose arguments are variables or integers.

X #= Y :- ( integer(X), integer(Y) -> X =:= Y ; impose(=:=, X, Y, 0) ).
X #=< Y :- ( integer(X), integer(Y) -> X =< Y ; impose(=<, X, Y, 0) ).
X #< Y :- ( integer(X), integer(Y) -> X < Y ; impose(=<, X, Y, -1) ).
X #>= Y :- Y #=< X.
X #> Y :- Y #< X.
X #\= Y :-
    (   integer(X), integer(Y) -> X =\= Y
    ;   nonvar(X), X = abs(Inner), ground(Y) -> forbid_magnitude(Inner, Y)
    ;   nonvar(Y), Y = abs(Inner), ground(X) -> forbid_magnitude(Inner, X)
    ;   impose(=\=, X, Y, 0)
    ).

% Two disequations prune as much as abs/1 would, and sleep until a variable is known.
forbid_magnitude(Inner, Written) :-
    Magnitude #= Written,
    (   Magnitude < 0 -> _ #= Inner
    ;   impose(=\=, Inner, 0, Magnitude), Opposite is -Magnitude, impose(=\=, Inner, 0, Opposite)
    ).

% comparison(Constraint, Relation, X, Y, Margin): it says that X - Y stands in Relation to Margin.
comparison(X #= Y, =:=, X, Y, 0).
comparison(X #\= Y, =\=, X, Y, 0).
comparison(X #=< Y, =<, X, Y, 0).
comparison(X #< Y, =<, X, Y, -1).
comparison(X #>= Y, =<, Y, X, 0).
comparison(X #> Y, =<, Y, X, -1).

impose(Relation, X, Y, Margin) :-
    difference(X, Y, Margin, Terms, Total, Definitions),
    (   Relation == (=:=), Definitions == [], Terms = [Var-Sign], abs(Sign) =:= 1 -> Var is Sign * Total
    ;   new_queue(Queue), post_linear(Relation, Terms, Total, Queue), post_definitions(Definitions, Queue),
        propagate(Queue)
    ).

difference(X, Y, Margin, Terms, Total, Definitions) :-
    '$must_be'(acyclic, X), '$must_be'(acyclic, Y),
    gather(X, 1, [], Left, 0, Part, [], Some), gather(Y, -1, Left, Terms, Part, Constant, Some, Definitions),
    Total is Margin - Constant.

post_definitions([], _).
post_definitions([Z = Call|Definitions], Queue) :-
    post_definition(Call, Z, Queue), post_definitions(Definitions, Queue).

post_definition(Call, Z, Queue) :-
    (   Call = linear_sum(Terms, Constant) -> Total is -Constant, post_linear(=:=, [Z-(-1)|Terms], Total, Queue)
    ;   Call =.. [_|Arguments], post(function(Call, Z), on_domain, [Z|Arguments], Queue)
    ).

% Adds Factor * Expression to the terms, the constant and the definitions.
gather(Expression, Factor, Ts0, Ts, C0, C, Ds0, Ds) :-
    (   integer(Expression) -> C is C0 + Factor * Expression, Ts = Ts0, Ds = Ds0
    ;   var(Expression) -> Ts = [Expression-Factor|Ts0], C = C0, Ds = Ds0
    ;   Expression = X + Y -> gather(X, Factor, Ts0, Ts1, C0, C1, Ds0, Ds1), gather(Y, Factor, Ts1, Ts, C1, C, Ds1, Ds)
    ;   Expression = X - Y
    ->  gather(X, Factor, Ts0, Ts1, C0, C1, Ds0, Ds1), Negated is -Factor, gather(Y, Negated, Ts1, Ts, C1, C, Ds1, Ds)
    ;   as_multiple(Expression, Times, Part, Ds0, Ds1), Scaled is Factor * Times,
        gather(Part, Scaled, Ts0, Ts, C0, C, Ds1, Ds)
    ).

% The expression equals Times * Part, where Part is simpler.
as_multiple(Expression, Times, Part, Ds0, Ds) :-
    (   Expression = X * Y -> product_as_multiple(X, Y, Times, Part, Ds0, Ds)
    ;   Expression = -X -> Times = -1, Part = X, Ds = Ds0
    ;   ( Expression = ?(X) ; Expression = #(X) ) -> must_be_integral(X), Times = 1, Part = X, Ds = Ds0
    ;   compound(Expression), is_function(Expression)
    ->  Expression =.. [Name|Arguments], foldl(operand, Arguments, Operands, Ds0, Ds1), Call =.. [Name|Operands],
        Times = 1, name_call(Call, Part, Ds1, Ds)
    ;   domain_error(clpfd_expression, Expression)
    ).

product_as_multiple(X, Y, Times, Part, Ds0, Ds) :-
    (   integer(X) -> Times = X, Part = Y, Ds = Ds0
    ;   integer(Y) -> Times = Y, Part = X, Ds = Ds0
    ;   X == Y -> Times = 1, Part = X ^ 2, Ds = Ds0
    ;   operand(X, A, Ds0, Ds1), operand(Y, B, Ds1, Ds2), Times = 1,
        ( var(A), var(B) -> Ds = [Part = A * B|Ds2] ; Part = A * B, Ds = Ds2 )
    ).

name_call(Call, Z, Ds0, Ds) :-
    ( ground(Call), function_value(Call, Value) -> Z = Value, Ds = Ds0 ; Ds = [Z = Call|Ds0] ).

% A variable or an integer that equals the expression.
operand(Expression, Operand, Ds0, Ds) :-
    gather(Expression, 1, [], Terms, 0, Constant, Ds0, Ds1),
    (   Terms == [] -> Operand = Constant, Ds = Ds1
    ;   Terms = [X-1], Constant =:= 0 -> Operand = X, Ds = Ds1
    ;   Ds = [Operand = linear_sum(Terms, Constant)|Ds1]
    ).

sum(Xs, Relation, Value) :-
    must_be_integrals(Xs), foldl(add_product(1), Xs, 0, Sum), compare_sum(Relation, Sum, Value).

scalar_product(Factors, Xs, Relation, Value) :-
    must_be(list(integer), Factors), must_be_integrals(Xs),
    foldl(add_product, Factors, Xs, 0, Sum), compare_sum(Relation, Sum, Value).

add_product(Factor, X, Sum, Factor * X + Sum).

compare_sum(Name, Sum, Value) :-
    (   named_comparison(Name, Sum, Value, Constraint) -> impose_comparison(Constraint)
    ;   domain_error(scalar_product_relation, Name)
    ).

chain(Xs, Name) :-
    must_be_integrals(Xs),
    (   named_comparison(Name, _, _, _), Name \== (#\=)
    ->  ( Xs = [First|Rest] -> foldl(link(Name), Rest, First, _) ; true )
    ;   domain_error(chain_relation, Name)
    ).

link(Name, Y, X, Y) :- named_comparison(Name, X, Y, Constraint), impose_comparison(Constraint).

named_comparison(Name, X, Y, Constraint) :-
    must_be(ground, Name), atom(Name), Constraint =.. [Name, X, Y], comparison(Constraint, _, _, _, _).

impose_comparison(Constraint) :- comparison(Constraint, Relation, X, Y, Margin), impose(Relation, X, Y, Margin).
