% Constrained variables: reading their domains, and narrowing them.
%
% The attribute is fd(Min, Max, Domain, watchers(OnValue, OnBounds, OnDomain, Moves)). Each list holds the
% propagators to wake on that kind of change. Wherever a variable is expected, an integer will do.

X in Written :-
    must_be_integral(X), parse_domain(Written, Domain), new_queue(Queue), restrict(X, Domain, Queue), propagate(Queue).

Xs ins Written :-
    must_be_integrals(Xs), parse_domain(Written, Domain),
    new_queue(Queue), restrict_each(Xs, Domain, Queue), propagate(Queue).

fd_var(X) :- var(X), get_attr(X, clpfd, _).

fd_inf(X, Inf) :- bounds_of(X, Min, _), bound_notation(Min, Inf).

fd_sup(X, Sup) :- bounds_of(X, _, Max), bound_notation(Max, Sup).

fd_size(X, Size) :- ( is_bounded(X) -> domain_of(X, Domain), domain_size(Domain, Size) ; Size = sup ).

fd_dom(X, Written) :- domain_of(X, Domain), domain_notation(Domain, Written).

must_be_integral(X) :- ( integer(X) -> true ; var(X) -> true ; type_error(integer, X) ).

must_be_integrals(Xs) :- must_be(list, Xs), maplist(must_be_integral, Xs).

state_of(X, State) :-
    (   get_attr(X, clpfd, Found) -> State = Found
    ;   var(X) -> State = fd(-1.0Inf, 1.0Inf, [-1.0Inf-1.0Inf], watchers([], [], [], unmoved))
    ;   type_error(integer, X)
    ).

bounds_of(X, Min, Max) :-
    (   integer(X) -> Min = X, Max = X
    ;   get_attr(X, clpfd, State) -> State = fd(Min, Max, _, _)
    ;   state_of(X, State), State = fd(Min, Max, _, _)
    ).

domain_of(X, Domain) :- ( integer(X) -> Domain = [X-X] ; state_of(X, State), State = fd(_, _, Domain, _) ).

is_bounded(X) :- bounds_of(X, Min, Max), integer(Min), integer(Max).

may_be(X, Value) :- domain_of(X, Domain), domain_contains(Domain, Value).

% From now on, X can only become an integer.
make_integral(X) :- ( integer(X) -> true ; state_of(X, State), put_attr(X, clpfd, State) ).

narrow(X, Low, High, Queue) :-
    (   integer(X) -> Low =< X, X =< High
    ;   state_of(X, State), State = fd(Min, Max, Domain, _),
        (   Low > Min
        ->  domain_from(Domain, Low, Upper),
            ( High < Max -> domain_up_to(Upper, High, Narrowed) ; Narrowed = Upper ),
            update(Narrowed, X, State, Queue)
        ;   High < Max -> domain_up_to(Domain, High, Narrowed), update(Narrowed, X, State, Queue)
        ;   true
        )
    ).

narrow_from(X, Low, Queue) :- narrow(X, Low, 1.0Inf, Queue).

narrow_up_to(X, High, Queue) :- narrow(X, -1.0Inf, High, Queue).

assign(X, Value, Queue) :- narrow(X, Value, Value, Queue).

remove(X, Value, Queue) :-
    (   integer(X) -> X =\= Value
    ;   state_of(X, State), State = fd(Min, Max, Domain, _),
        (   Value < Min -> true
        ;   Value > Max -> true
        ;   domain_without(Domain, Value, Narrowed) -> update(Narrowed, X, State, Queue)
        ;   true
        )
    ).

remove_from_each([], _, _).
remove_from_each([X|Xs], Value, Queue) :- remove(X, Value, Queue), remove_from_each(Xs, Value, Queue).

restrict(X, Allowed, Queue) :-
    (   integer(X) -> domain_contains(Allowed, X)
    ;   state_of(X, State), State = fd(_, _, Domain, _), domain_intersection(Domain, Allowed, Narrowed),
        ( Narrowed == Domain -> put_attr(X, clpfd, State) ; update(Narrowed, X, State, Queue) )
    ).

restrict_each([], _, _).
restrict_each([X|Xs], Allowed, Queue) :- restrict(X, Allowed, Queue), restrict_each(Xs, Allowed, Queue).

equate(X, Y, Queue) :-
    (   integer(X) -> assign(Y, X, Queue)
    ;   integer(Y) -> assign(X, Y, Queue)
    ;   attvar(X), attvar(Y) -> make_integral(X), unify_afterwards(X, Y, Queue)
    ;   X = Y, make_integral(X)
    ).

% Gives X a smaller domain, and wakes those who care. Fails if it is empty.
update(Domain, X, fd(OldMin, OldMax, _, Watchers), Queue) :-
    Domain = [Min-High|Intervals], last_bound(Intervals, High, Max),
    Watchers = watchers(_, OnBounds, OnDomain, _),
    (   Min == Max -> determine(X, Min, Watchers, Queue)
    ;   integer(Min), integer(Max), Max - Min < 100000000
    ->  put_attr(X, clpfd, fd(Min, Max, Domain, Watchers)),
        ( Min == OldMin, Max == OldMax -> true ; wake(OnBounds, Queue) ),
        wake(OnDomain, Queue)
    ;   count_move(Watchers, Queue, Moves, Counted), put_attr(X, clpfd, fd(Min, Max, Domain, Counted)),
        (   is_creeping(Moves, OldMin, OldMax, Min, Max) -> true
        ;   wake(OnBounds, Queue), wake(OnDomain, Queue)
        )
    ).

% X #> Y, Y #> X would raise two lower bounds for ever. So in one propagation a vast domain is reported to have
% shrunk only so many times. Nothing false follows: its propagators stay, and run when it has one value left.
count_move(watchers(OnValue, OnBounds, OnDomain, Last), Queue, Moves, Counted) :-
    queue_identity(Queue, Run), Counted = watchers(OnValue, OnBounds, OnDomain, Run-Moves),
    ( Last = Then-Earlier, Then == Run -> Moves is Earlier + 1 ; Moves = 1 ).

is_creeping(Moves, OldMin, OldMax, Min, Max) :-
    Moves > 1,
    \+ ( float(OldMin), integer(Min) ), \+ ( float(OldMax), integer(Max) ),
    (   integer(Min), integer(Max) -> Moves > 1000
    ;   Moves > 8 -> true
    ;   max(Min, -Max) > 1 << 64  % A bound that is squared on each round soon fills the memory.
    ).

% Other goals may wait for X, as with freeze/2. They must not run while propagators are half done.
determine(X, Value, Watchers, Queue) :-
    del_attr(X, clpfd),
    (   attvar(X) -> put_attr(X, clpfd, fd(Value, Value, [Value-Value], Watchers)), unify_afterwards(X, Value, Queue)
    ;   X = Value
    ),
    wake_all(Watchers, Queue).

'$unified clpfd'(fd(_, _, Domain, Watchers), Other) :-
    new_queue(Queue),
    (   integer(Other) -> domain_contains(Domain, Other), wake_all(Watchers, Queue)
    ;   join_variables(Domain, Watchers, Other, Queue)
    ),
    propagate(Queue).

join_variables(Domain, watchers(OnValue, OnBounds, OnDomain, _), Other, Queue) :-
    state_of(Other, State), State = fd(Min, Max, OtherDomain, Watchers),
    Watchers = watchers(Values, Bounds, Domains, _),
    add_living(OnValue, Values, AllValues), add_living(OnBounds, Bounds, AllBounds),
    add_living(OnDomain, Domains, AllDomains),
    put_attr(Other, clpfd, fd(Min, Max, OtherDomain, watchers(AllValues, AllBounds, AllDomains, unmoved))),
    restrict(Other, Domain, Queue),
    append([OnValue, OnBounds, OnDomain], Moved), maplist(notice_aliasing(Queue), Moved),
    wake(OnBounds, Queue), wake(OnDomain, Queue).

add_living([], All, All).
add_living([Propagator|Propagators], Others, All) :-
    ( Propagator = propagator(retired, _) -> More = Others ; More = [Propagator|Others] ),
    add_living(Propagators, More, All).

% Two variables of a constraint may have become one, which domains alone do not show: X #< Y, X = Y.
notice_aliasing(Queue, Propagator) :-
    Propagator = propagator(Status, Constraint),
    (   Status == retired -> true
    ;   Constraint = unique(X, Before, After, _) -> \+ ( ( member(Y, Before) ; member(Y, After) ), Y == X )
    ;   linear_form(Constraint, Relation, Terms, Total, Truth), repeats_variable(Terms)
    ->  retire(Propagator), reify_linear(Relation, Terms, Total, Truth, Queue)
    ;   true
    ).

repeats_variable(Terms) :- pairs_keys(Terms, Xs), include(var, Xs, Vars), \+ is_set(Vars).

% The constraints on a variable that may still have something to say.
constraints_on(X, Constraints) :-
    state_of(X, State), State = fd(_, _, _, watchers(OnValue, OnBounds, OnDomain, _)),
    foldl(add_living, [OnDomain, OnBounds, OnValue], [], Propagators), maplist(arg(2), Propagators, Constraints).
