% Other constraints on lists of variables.

transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    ( Rows = [First|_] -> maplist(same_length(First), Rows), foldl(take_column, First, Found, Rows, _) ; Found = [] ),
    Columns = Found.

take_column(_, Column, Rows, Rests) :- maplist(first_and_rest, Rows, Column, Rests).

first_and_rest([X|Xs], X, Xs).

% element/3

element(Index, Xs, Value) :-
    must_be_integrals(Xs), must_be_integral(Value), length(Xs, Count), Index in 1..Count,
    Items =.. [items|Xs], post_and_propagate(indexed(Index, Items, Value), on_domain, [Index, Value|Xs]).

run_indexed(Index, Items, Value, Self, Queue) :-
    (   integer(Index) -> retire(Self), arg(Index, Items, Item), equate(Item, Value, Queue)
    ;   domain_of(Index, Indices), domain_of(Value, Wanted),
        foldl(supporting_items(Items, Wanted), Indices, []-[], Places-Intervals),
        values_domain(Places, ForIndex), restrict(Index, ForIndex, Queue),
        intervals_domain(Intervals, ForValue), restrict(Value, ForValue, Queue)
    ).

% Collects the places whose item can be a wanted value, and those values.
supporting_items(Items, Wanted, Place-Last, Places-Intervals, Found) :-
    arg(Place, Items, Item), domain_of(Item, Domain), domain_intersection(Domain, Wanted, Common),
    ( Common == [] -> More = Places-Intervals ; append(Common, Intervals, All), More = [Place|Places]-All ),
    ( Place < Last -> Next is Place + 1, supporting_items(Items, Wanted, Next-Last, More, Found) ; Found = More ).

% tuples_in/2

tuples_in(Tuples, Rows) :- must_be_table(Tuples, Rows), maplist(tuple_in(Rows), Tuples).

must_be_table(Tuples, Rows) :-
    must_be(list(list), Tuples), maplist(must_be_integrals, Tuples), must_be(list(list(integer)), Rows).

tuple_in(Rows, Tuple) :- post_and_propagate(one_of(Tuple, Rows), on_domain, Tuple).

run_one_of(Tuple, Rows, Self, Queue) :-
    maplist(domain_of, Tuple, Domains), include(fits(Domains), Rows, Fitting),
    (   include(var, Tuple, Vars), is_set(Vars) -> Left = Fitting
    ;   copy_term_nat(Tuple, Pattern), include(is_instance(Pattern), Fitting, Left)
    ),
    Left = [_|Others],
    ( Others == [] -> retire(Self) ; simplify(Self, one_of(Tuple, Left)) ),
    foldl(restrict_to_column(Queue), Tuple, Left, _).

fits([], []).
fits([Domain|Domains], [Value|Values]) :- domain_contains(Domain, Value), fits(Domains, Values).

is_instance(Pattern, Row) :- \+ Pattern \= Row.

restrict_to_column(Queue, X, Rows, Rests) :-
    take_column(X, Column, Rows, Rests), values_domain(Column, Domain), restrict(X, Domain, Queue).

% The same constraint in connectives, for when it is reified.
tuples_formula(Tuples, Rows, Formula) :- must_be_table(Tuples, Rows), foldl(and_some_row(Rows), Tuples, 1, Formula).

and_some_row(Rows, Tuple, Formula, Formula #/\ Some) :-
    include(same_length(Tuple), Rows, Fitting), foldl(or_row(Tuple), Fitting, 0, Some).

or_row(Tuple, Row, Formula, Formula #\/ All) :- foldl(and_equal, Tuple, Row, 1, All).

and_equal(X, Value, Formula, Formula #/\ X #= Value).

% global_cardinality/2

global_cardinality(Xs, Pairs) :-
    must_be_integrals(Xs), must_be(list, Pairs), maplist(must_be_key_count, Pairs),
    pairs_keys_values(Pairs, Keys, Counts),
    ( is_set(Keys) -> true ; domain_error(gcc_unique_key_pairs, Pairs) ),
    Keys = [_|_], values_domain(Keys, Domain), length(Xs, Total), append(Xs, Counts, Vars),
    new_queue(Queue), restrict_each(Xs, Domain, Queue), post(counted(Xs, Pairs), on_domain, Vars, Queue),
    propagate(Queue),
    sum(Counts, #=, Total).

must_be_key_count(Pair) :-
    ( Pair = Key-Count -> must_be(integer, Key), must_be_integral(Count) ; domain_error(gcc_pair, Pair) ).

count_key(Xs, Queue, Key-Count) :-
    tally(Xs, Key, 0, Certain, [], Candidates), length(Candidates, Open), Possible is Certain + Open,
    narrow(Count, Certain, Possible, Queue),
    (   Count == Certain -> remove_from_each(Candidates, Key, Queue)
    ;   Count == Possible -> restrict_each(Candidates, [Key-Key], Queue)
    ;   true
    ).

tally([], _, Certain, Certain, Candidates, Candidates).
tally([X|Xs], Key, Seen, Certain, Open, Candidates) :-
    (   X == Key -> More is Seen + 1, tally(Xs, Key, More, Certain, Open, Candidates)
    ;   var(X), may_be(X, Key) -> tally(Xs, Key, Seen, Certain, [X|Open], Candidates)
    ;   tally(Xs, Key, Seen, Certain, Open, Candidates)
    ).

% lex_chain/1

lex_chain(Lists) :-
    must_be(list(list), Lists), maplist(must_be_integrals, Lists),
    ( Lists = [First|Rest] -> foldl(lexical_link, Rest, First, _) ; true ).

lexical_link(Ys, Xs, Ys) :- append(Xs, Ys, Vars), post_and_propagate(lexical(Xs, Ys), on_bounds, Vars).

% The first place at which the lists may differ decides.
run_lexical([], _, Self, _) :- retire(Self).
run_lexical([X|Xs], [Y|Ys], Self, Queue) :-
    (   X == Y -> run_lexical(Xs, Ys, Self, Queue)
    ;   must_come_after(Xs, Ys) -> retire(Self), post_linear(=<, [X-1, Y-(-1)], -1, Queue)
    ;   run_below(X, Y, 0, propagator(idle, X), Queue),
        bounds_of(X, _, MaxX), bounds_of(Y, MinY, _), ( MaxX < MinY -> retire(Self) ; true )
    ).

must_come_after([X|Xs], Others) :-
    (   Others = [Y|Ys]
    ->  bounds_of(X, MinX, _), bounds_of(Y, _, MaxY), ( MinX > MaxY -> true ; MinX =:= MaxY, must_come_after(Xs, Ys) )
    ;   true
    ).

% circuit/1

circuit(Xs) :-
    must_be_integrals(Xs), length(Xs, Count), Successors =.. [successors|Xs],
    new_queue(Queue), restrict_each(Xs, [1-Count], Queue), post_distinct(Xs, circuit(Xs), Queue),
    foldl(post_no_subtour(Successors, Queue), Xs, 1, _), propagate(Queue).

post_no_subtour(Successors, Queue, X, Node, Next) :-
    post(no_subtour(Node, Successors), on_value, [X], Queue), Next is Node + 1.

% The known path from Start may return to it only once it has been everywhere.
run_no_subtour(Start, Successors, Queue) :-
    functor(Successors, _, Count), follow_path(Start, Count, Start, Successors, Queue).

follow_path(Node, Left, Start, Successors, Queue) :-
    arg(Node, Successors, Next),
    (   Left =:= 1 -> assign(Next, Start, Queue)
    ;   remove(Next, Start, Queue),
        ( integer(Next) -> Fewer is Left - 1, follow_path(Next, Fewer, Start, Successors, Queue) ; true )
    ).
