% Variables that all differ.

all_different(Xs) :-
    must_be_integrals(Xs), new_queue(Queue), post_unique(Xs, all_different(Xs), Queue), propagate(Queue).

all_distinct(Xs) :-
    must_be_integrals(Xs), new_queue(Queue), post_distinct(Xs, all_distinct(Xs), Queue), propagate(Queue).

post_distinct(Xs, Shown, Queue) :- post_unique(Xs, Shown, Queue), post(matching(Xs), on_domain, Xs, Queue).

% Each variable has a propagator that takes its value from the others.
post_unique(Xs, Shown, Queue) :- is_set(Xs), post_unique(Xs, [], Shown, Queue).

post_unique([], _, _, _).
post_unique([X|After], Before, Shown, Queue) :-
    post(unique(X, Before, After, Shown), on_value, [X], Queue), post_unique(After, [X|Before], Shown, Queue).

run_unique(X, Before, After, Queue) :-
    ( integer(X) -> remove_from_each(Before, X, Queue), remove_from_each(After, X, Queue) ; true ).

% Removes every value that no solution uses, by Régin's method. Match each variable with a value of its own.
% A variable can move to another value if the owner of that can move in turn, and so on until a value is reached
% that is free, or that the first variable has left.
%
% A variable with as many values as there are variables can always be served last, and is left out of the matching.
% The values of the rest are numbered from 0, and a set of them is a bit mask.
prune_by_matching(Xs, Queue) :-
    include(var, Xs, Vars), length(Vars, Count), sort_by_room(Vars, Count, Cramped, Roomy, Intervals),
    (   Cramped == [] -> true
    ;   intervals_domain(Intervals, Values), domain_size(Values, Size), functor(Owners, owners, Size),
        match_each(Cramped, Values, Owners, 0, Taken), matched_nodes(Taken, Owners, Nodes),
        Free is (1 << Size) - 1 - Taken, reaching(Nodes, Free, Movable, Stuck),
        (   Stuck == [] -> true
        ;   Reserved is Taken /\ \ Movable,
            withhold(Nodes, Movable, Reserved, Values, Queue), remove_values(Reserved, Values, Roomy, Queue),
            confine_to_cycles(Stuck, Values, Queue)
        )
    ).

sort_by_room([], _, [], [], []).
sort_by_room([X|Xs], Count, Cramped, Roomy, Intervals) :-
    state_of(X, State), State = fd(Min, Max, Domain, _),
    (   integer(Min), integer(Max), domain_size(Domain, Size), Size < Count
    ->  Cramped = [X|Others], append(Domain, Rest, Intervals), sort_by_room(Xs, Count, Others, Roomy, Rest)
    ;   Roomy = [X|Others], sort_by_room(Xs, Count, Cramped, Others, Intervals)
    ).

% First is the number of the first of the values.
domain_mask([], _, _, Mask, Mask).
domain_mask([Low-High|Intervals], Values, First, Known, Mask) :-
    Values = [From-To|Later],
    (   Low > To -> Next is First + To - From + 1, domain_mask([Low-High|Intervals], Later, Next, Known, Mask)
    ;   More is Known \/ (((2 << (High - Low)) - 1) << (First + Low - From)),
        domain_mask(Intervals, Values, First, More, Mask)
    ).

numbered_value([From-To|Later], Number, Value) :-
    (   From + Number =< To -> Value is From + Number
    ;   Rest is Number - (To - From + 1), numbered_value(Later, Rest, Value)
    ).

% Owners has, for each value that is taken, its variable and that variable's mask. Fails if there is no matching.
match_each([], _, _, Taken, Taken).
match_each([X|Xs], Values, Owners, Before, Taken) :-
    domain_of(X, Domain), domain_mask(Domain, Values, 0, 0, Mask),
    find_room(X-Mask, Owners, Before, 0, _, Gained), Gained > 0,
    After is Before \/ Gained, match_each(Xs, Values, Owners, After, Taken).

% Gained is the free value that ends up taken, or 0. That is no failure, which would forget what has been tried.
find_room(Claimant, Owners, Taken, Tried0, Tried, Gained) :-
    Claimant = _-Mask, Free is Mask /\ \ Taken, Untried is Mask /\ \ Tried0,
    (   Free > 0 -> Place is msb(Free) + 1, setarg(Place, Owners, Claimant), Gained is 1 << (Place - 1), Tried = Tried0
    ;   Untried =:= 0 -> Gained = 0, Tried = Tried0
    ;   Place is msb(Untried) + 1, Tried1 is Tried0 \/ (1 << (Place - 1)), arg(Place, Owners, Owner),
        find_room(Owner, Owners, Taken, Tried1, Tried2, Found),
        (   Found > 0 -> setarg(Place, Owners, Claimant), Gained = Found, Tried = Tried2
        ;   find_room(Claimant, Owners, Taken, Tried2, Tried, Gained)
        )
    ).

% node(Bit, Mask, X): X has the value Bit, and could have those of Mask.
matched_nodes(Taken, Owners, Nodes) :-
    (   Taken =:= 0 -> Nodes = []
    ;   Place is msb(Taken) + 1, Bit is 1 << (Place - 1), arg(Place, Owners, Owner), Owner = X-Mask,
        Nodes = [node(Bit, Mask, X)|Rest], Left is Taken - Bit, matched_nodes(Left, Owners, Rest)
    ).

% Grows a set by the values from which moves lead into it. Outside are the nodes that are left.
reaching(Nodes, Start, Set, Outside) :-
    add_reaching(Nodes, Start, Grown, [], Others),
    ( Grown =:= Start -> Set = Start, Outside = Others ; reaching(Others, Grown, Set, Outside) ).

add_reaching([], Set, Set, Outside, Outside).
add_reaching([Node|Nodes], Start, Set, Others, Outside) :-
    Node = node(Bit, Mask, _),
    (   Mask /\ Start =:= 0 -> add_reaching(Nodes, Start, Set, [Node|Others], Outside)
    ;   Grown is Start \/ Bit, add_reaching(Nodes, Grown, Set, Others, Outside)
    ).

% Grows a set by the values to which moves lead from it.
reached(Nodes, Start, Set) :-
    add_reached(Nodes, Start, Grown, [], Others),
    ( Grown =:= Start -> Set = Start ; reached(Others, Grown, Set) ).

add_reached([], Set, Set, Outside, Outside).
add_reached([Node|Nodes], Start, Set, Others, Outside) :-
    Node = node(Bit, Mask, _),
    (   Bit /\ Start =:= 0 -> add_reached(Nodes, Start, Set, [Node|Others], Outside)
    ;   Grown is Start \/ Mask, add_reached(Nodes, Grown, Set, Others, Outside)
    ).

% Variables that cannot reach a free value can only move round a cycle: within their strongly connected component.
confine_to_cycles([], _, _).
confine_to_cycles([Node|Others], Values, Queue) :-
    Node = node(Bit, _, _), Nodes = [Node|Others],
    reached(Nodes, Bit, Onward), reaching(Nodes, Bit, Backward, _), Component is Onward /\ Backward,
    Beyond is \ Component, withhold(Nodes, Component, Beyond, Values, Queue),
    exclude(is_within(Component), Others, Rest), confine_to_cycles(Rest, Values, Queue).

is_within(Set, node(Bit, _, _)) :- Bit /\ Set > 0.

% Takes the Forbidden values from the variables whose own value is in Set.
withhold([], _, _, _, _).
withhold([node(Bit, Mask, X)|Nodes], Set, Forbidden, Values, Queue) :-
    ( Bit /\ Set =:= 0 -> true ; Lost is Mask /\ Forbidden, remove_values(Lost, Values, [X], Queue) ),
    withhold(Nodes, Set, Forbidden, Values, Queue).

remove_values(Mask, Values, Xs, Queue) :-
    (   ( Mask =:= 0 ; Xs == [] ) -> true
    ;   Number is msb(Mask), numbered_value(Values, Number, Value), remove_from_each(Xs, Value, Queue),
        Rest is Mask - (1 << Number), remove_values(Rest, Values, Xs, Queue)
    ).
