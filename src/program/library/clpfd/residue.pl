% The constraints that are left on a variable, as goals that would post them again.

'$residue clpfd'(X, fd(_, _, Domain, _), Goals, Tail) :-
    constraints_on(X, Constraints), convlist(constraint_goal, Constraints, All),
    include(is_first_variable(X), All, Own), list_to_set(Own, Shown), append(Shown, Tail, Rest),
    (   Domain == [-1.0Inf-1.0Inf], All \== [] -> Goals = Rest
    ;   domain_notation(Domain, Written), Goals = [X in Written|Rest]
    ).

'$residue zcompare'(Order, Pairs, Goals, Tail) :- foldl(show_order(Order), Pairs, Goals, Tail).

show_order(Order, X-Y, [zcompare(Order, X, Y)|Tail], Tail).

% Every variable of a constraint has it, so the first shows it.
is_first_variable(X, Goal) :- term_variables(Goal, [First|_]), First == X.

% Fails for a constraint that has nothing left to say, or that another shows.
constraint_goal(Constraint, Goal) :-
    (   linear_form(Constraint, Relation, Written, WrittenTotal, Truth)
    ->  unknown_terms(Written, WrittenTotal, Terms, Total), Terms = [_, _|_],
        comparison_goal(Relation, Terms, Total, Comparison),
        ( Truth == 1 -> Goal = Comparison ; Goal = (Comparison #<==> Truth) )
    ;   other_goal(Constraint, Goal)
    ).

other_goal(function(Call, Z), Call #= Z).
other_goal(membership(X, Domain, Truth), Goal #<==> Truth) :-
    (   Domain = [Value-Value] -> Goal = (X #= Value)
    ;   domain_complement(Domain, [Value-Value]) -> Goal = (X #\= Value)
    ;   domain_notation(Domain, Written), Goal = (X in Written)
    ).
other_goal(unique(_, _, _, Goal), Goal) :- term_variables(Goal, [_, _|_]).
other_goal(indexed(Index, Items, Value), element(Index, Xs, Value)) :- Items =.. [_|Xs].
other_goal(one_of(Tuple, Rows), tuples_in([Tuple], Rows)) :- term_variables(Tuple, [_, _|_]).
other_goal(counted(Xs, Pairs), global_cardinality(Xs, Pairs)).
other_goal(lexical(Xs, Ys), lex_chain([Xs, Ys])).

% Each term goes to the side on which it is positive.
comparison_goal(Relation, Terms, Total, Goal) :-
    partition(is_positive_term, Terms, Positive, Negative), maplist(divide_term(-1), Negative, Moved),
    (   Positive == [] -> sum_notation(Moved, 0, Left), Right is -Total, relation_name(Relation, _, Name)
    ;   Relation == (=<), Total =:= -1, Moved \== []
    ->  sum_notation(Positive, 0, Left), sum_notation(Moved, 0, Right), Name = (#<)
    ;   Relation \== (=<), Total < 0, Moved \== []
    ->  Size is -Total, sum_notation(Moved, 0, Left), sum_notation(Positive, Size, Right), relation_name(Relation, _, Name)
    ;   sum_notation(Positive, 0, Left), sum_notation(Moved, Total, Right), relation_name(Relation, Name, _)
    ),
    Goal =.. [Name, Left, Right].

is_positive_term(_-Factor) :- Factor > 0.

% With its sides as they are, and exchanged.
relation_name(=:=, #=, #=).
relation_name(=\=, #\=, #\=).
relation_name(=<, #=<, #>=).

sum_notation([], Constant, Constant).
sum_notation([Term|Terms], Constant, Written) :-
    term_notation(Term, First), foldl(add_term_notation, Terms, First, Sum),
    (   Constant > 0 -> Written = Sum + Constant
    ;   Constant < 0 -> Size is -Constant, Written = Sum - Size
    ;   Written = Sum
    ).

add_term_notation(Term, Sum, Sum + Written) :- term_notation(Term, Written).

term_notation(X-Factor, Written) :- ( Factor =:= 1 -> Written = X ; Written = Factor * X ).
