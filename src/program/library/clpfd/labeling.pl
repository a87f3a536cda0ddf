% Search: trying the values of variables.

indomain(X) :- label([X]).

label(Xs) :- labeling([], Xs).

labeling(Options, Xs) :-
    must_be(list, Options), must_be(list, Xs), maplist(must_be_bounded, Xs), maplist(must_be_option, Options),
    chosen_option(selection, Options, leftmost, Selection), chosen_option(order, Options, up, Order),
    chosen_option(branching, Options, step, Branching), convlist(cost, Options, Costs),
    search_cheapest_first(Costs, Xs, strategy(Selection, Order, Branching)).

must_be_bounded(X) :- ( is_bounded(X) -> true ; instantiation_error(X) ).

must_be_option(Option) :-
    (   var(Option) -> instantiation_error(Option)
    ;   ( option_kind(Option, _) ; Option = min(_) ; Option = max(_) ) -> true
    ;   domain_error(labeling_option, Option)
    ).

option_kind(leftmost, selection).
option_kind(ff, selection).
option_kind(ffc, selection).
option_kind(min, selection).
option_kind(max, selection).
option_kind(up, order).
option_kind(down, order).
option_kind(step, branching).
option_kind(enum, branching).
option_kind(bisect, branching).

chosen_option(Kind, Options, Default, Chosen) :-
    include(is_of_kind(Kind), Options, Given),
    (   Given == [] -> Chosen = Default
    ;   Given = [Only] -> Chosen = Only
    ;   Given = [Same, Same|_] -> domain_error(nonrepeating_labeling_options, Options)
    ;   domain_error(consistent_labeling_options, Options)
    ).

is_of_kind(Kind, Option) :- option_kind(Option, Kind).

cost(min(Expression), Cost) :- Cost #= Expression.
cost(max(Expression), Cost) :- Cost #= -Expression.

% Gives every solution, ordered by the first cost, then by the second, and so on.
search_cheapest_first([], Xs, Strategy) :- search(Xs, Strategy).
search_cheapest_first([Cost|Costs], Xs, Strategy) :-
    cost_of_a_solution(Cost, 1.0Inf, Xs, Strategy, Known), bounds_of(Cost, Min, _),
    least_cost(Min, Known, Cost, Xs, Strategy, Least),
    (   Cost = Least, search_cheapest_first(Costs, Xs, Strategy)
    ;   Cost #> Least, search_cheapest_first([Cost|Costs], Xs, Strategy)
    ).

% No solution costs less than Min, and one costs Known. Each search halves the range between them.
least_cost(Min, Known, Cost, Xs, Strategy, Least) :-
    (   Min >= Known -> Least = Known
    ;   ( integer(Min) -> Limit is (Min + Known) div 2 ; Limit is Known - 1 ),
        (   cost_of_a_solution(Cost, Limit, Xs, Strategy, Lower) -> least_cost(Min, Lower, Cost, Xs, Strategy, Least)
        ;   Above is Limit + 1, least_cost(Above, Known, Cost, Xs, Strategy, Least)
        )
    ).

cost_of_a_solution(Cost, Limit, Xs, Strategy, Found) :-
    findall(Cost, once(( confine(Cost, -1.0Inf, Limit), search(Xs, Strategy), must_be(integer, Cost) )), [Found]).

confine(X, Low, High) :- new_queue(Queue), narrow(X, Low, High, Queue), propagate(Queue).

search([], _).
search([X|Xs], Strategy) :-
    (   integer(X) -> search(Xs, Strategy)
    ;   Strategy = strategy(Selection, Order, Branching),
        (   Selection == leftmost -> Chosen = X, Left = Xs
        ;   rank(Selection, X, Rank), best_ranked(Xs, Selection, X, Rank, Chosen, Left)
        ),
        branch(Branching, Order, Chosen), search([X|Left], Strategy)
    ).

% The leftmost variable of the lowest rank. Unknown are all of them that have no value yet.
best_ranked([], _, Best, _, Best, []).
best_ranked([X|Xs], Selection, Leader, Lowest, Best, Unknown) :-
    (   integer(X) -> best_ranked(Xs, Selection, Leader, Lowest, Best, Unknown)
    ;   Unknown = [X|Rest], rank(Selection, X, Rank),
        (   Rank @< Lowest -> best_ranked(Xs, Selection, X, Rank, Best, Rest)
        ;   best_ranked(Xs, Selection, Leader, Lowest, Best, Rest)
        )
    ).

rank(ff, X, Size) :- domain_of(X, Domain), domain_size(Domain, Size).
rank(ffc, X, Size-Fewer) :-
    rank(ff, X, Size), constraints_on(X, Constraints), length(Constraints, Count), Fewer is -Count.
rank(min, X, Min) :- bounds_of(X, Min, _).
rank(max, X, Rank) :- bounds_of(X, _, Max), Rank is -Max.

branch(step, Order, X) :-
    bounds_of(X, Min, Max), ( Order == up -> Value = Min ; Value = Max ),
    ( X = Value ; new_queue(Queue), remove(X, Value, Queue), propagate(Queue) ).
branch(enum, Order, X) :-
    domain_of(X, Domain),
    (   Order == up -> member(Low-High, Domain), between(Low, High, Value)
    ;   domain_negated(Domain, Negated), member(Low-High, Negated), between(Low, High, Opposite), Value is -Opposite
    ),
    X = Value.
branch(bisect, Order, X) :-
    bounds_of(X, Min, Max), Middle is min((Min + Max) // 2, Max - 1), Above is Middle + 1,
    (   Order == up -> ( confine(X, Min, Middle) ; confine(X, Above, Max) )
    ;   ( confine(X, Above, Max) ; confine(X, Min, Middle) )
    ).
