% Propagators, and running them until nothing changes.
%
% A propagator is propagator(Status, Constraint), and is idle, queued or retired. Each propagation has a
% queue(Determined, Woken, Costly, Unifications, Identity) of its own. Both are changed in place.

new_queue(queue([], [], [], [], _)).

queue_identity(queue(_, _, _, _, Identity), Identity).

% Event says when to run the constraint again: on_value, on_bounds or on_domain of one of the variables.
post(Constraint, Event, Xs, Queue) :-
    Propagator = propagator(queued, Constraint), watch_each(Xs, Event, Propagator),
    Queue = queue(_, Woken, _, _, _), setarg(2, Queue, [Propagator|Woken]).

post_and_propagate(Constraint, Event, Xs) :- new_queue(Queue), post(Constraint, Event, Xs, Queue), propagate(Queue).

watch_each([], _, _).
watch_each([X|Xs], Event, Propagator) :-
    (   integer(X) -> true
    ;   state_of(X, State), State = fd(Min, Max, Domain, Watchers), add_watcher(Event, Propagator, Watchers, More),
        put_attr(X, clpfd, fd(Min, Max, Domain, More))
    ),
    watch_each(Xs, Event, Propagator).

add_watcher(on_value, New, watchers(Value, Bounds, Domain, Moves), watchers([New|Value], Bounds, Domain, Moves)).
add_watcher(on_bounds, New, watchers(Value, Bounds, Domain, Moves), watchers(Value, [New|Bounds], Domain, Moves)).
add_watcher(on_domain, New, watchers(Value, Bounds, Domain, Moves), watchers(Value, Bounds, [New|Domain], Moves)).

% For a constraint that holds whatever happens, or that others have taken over.
retire(Propagator) :- setarg(1, Propagator, retired).

% Replaces a constraint by a simpler one on the same variables.
simplify(Propagator, Constraint) :- setarg(2, Propagator, Constraint).

wake([], _).
wake([Propagator|Propagators], Queue) :-
    Propagator = propagator(Status, _),
    (   Status == idle
    ->  setarg(1, Propagator, queued), Queue = queue(_, Woken, _, _, _), setarg(2, Queue, [Propagator|Woken])
    ;   true
    ),
    wake(Propagators, Queue).

% A variable gets its value once, so those that wait for it are queued as they are, in one step.
wake_all(watchers(OnValue, OnBounds, OnDomain, _), Queue) :-
    ( OnValue == [] -> true ; Queue = queue(Determined, _, _, _, _), setarg(1, Queue, [OnValue|Determined]) ),
    wake(OnBounds, Queue), wake(OnDomain, Queue).

postpone(Propagator, Queue) :-
    setarg(1, Propagator, queued), Queue = queue(_, _, Costly, _, _), setarg(3, Queue, [Propagator|Costly]).

unify_afterwards(X, Y, Queue) :- Queue = queue(_, _, _, Unifications, _), setarg(4, Queue, [X-Y|Unifications]).

% The cheapest work comes first.
propagate(Queue) :-
    Queue = queue(Determined, Woken, Costly, Unifications, _),
    (   Determined \== [] -> setarg(1, Queue, []), run_lists(Determined, Queue), propagate(Queue)
    ;   Woken \== [] -> setarg(2, Queue, []), run_woken(Woken, Queue), propagate(Queue)
    ;   Costly \== []
    ->  Costly = [Propagator|Others], setarg(3, Queue, Others), run_costly(Propagator, Queue), propagate(Queue)
    ;   Unifications == [] -> true
    ;   reverse(Unifications, InOrder), pairs_keys_values(InOrder, Xs, Ys), Xs = Ys
    ).

run_lists([], _).
run_lists([Propagators|Lists], Queue) :- run_each(Propagators, Queue), run_lists(Lists, Queue).

run_each([], _).
run_each([Propagator|Propagators], Queue) :-
    Propagator = propagator(Status, Constraint),
    ( Status == retired -> true ; run(Constraint, Propagator, Queue) ),
    run_each(Propagators, Queue).

% A propagator is idle while it runs, so that what it changes wakes it again.
run_woken([], _).
run_woken([Propagator|Propagators], Queue) :-
    Propagator = propagator(Status, Constraint),
    ( Status == retired -> true ; setarg(1, Propagator, idle), run(Constraint, Propagator, Queue) ),
    run_woken(Propagators, Queue).

% One run of this leaves nothing for a second, so it stays queued until it is over.
run_costly(Propagator, Queue) :-
    Propagator = propagator(_, matching(Xs)), prune_by_matching(Xs, Queue), setarg(1, Propagator, idle).

run(differs(X, Y, Offset), _, Queue) :- run_differs(X, Y, Offset, Queue).
run(below(X, Y, Offset), Self, Queue) :- run_below(X, Y, Offset, Self, Queue).
run(scaled(X, Factor, Y, Offset), Self, Queue) :- run_scaled(X, Factor, Y, Offset, Self, Queue).
run(linear(Relation, Terms, Total), Self, Queue) :- run_linear(Relation, Terms, Total, Self, Queue).
run(function(Call, Z), Self, Queue) :- run_function(Call, Z, Self, Queue).
run(reified(Relation, Terms, Total, Truth), Self, Queue) :- run_reified(Relation, Terms, Total, Truth, Self, Queue).
run(membership(X, Domain, Truth), Self, Queue) :- run_membership(X, Domain, Truth, Self, Queue).
run(ordering(Order, X, Y), Self, Queue) :- run_ordering(Order, X, Y, Self, Queue).
run(unique(X, Before, After, _), _, Queue) :- run_unique(X, Before, After, Queue).
run(matching(_), Self, Queue) :- postpone(Self, Queue).
run(indexed(Index, Items, Value), Self, Queue) :- run_indexed(Index, Items, Value, Self, Queue).
run(one_of(Tuple, Rows), Self, Queue) :- run_one_of(Tuple, Rows, Self, Queue).
run(counted(Xs, Pairs), _, Queue) :- maplist(count_key(Xs, Queue), Pairs).
run(lexical(Xs, Ys), Self, Queue) :- run_lexical(Xs, Ys, Self, Queue).
run(no_subtour(Start, Successors), _, Queue) :- run_no_subtour(Start, Successors, Queue).
