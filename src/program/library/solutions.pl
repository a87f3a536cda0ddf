% Built-ins that generate solutions, collect them, or run a grammar.

:- meta_predicate findall(?, 0, ?, ?), bagof(?, ^, ?), setof(?, ^, ?), phrase(//, ?), phrase(//, ?, ?).

repeat.
repeat :- repeat.

between(Low, High, X) :-
    '$must_be'(integer, Low),
    (   ( High == inf ; High == infinite ) -> Last = inf
    ;   '$must_be'(integer, High), Last = High
    ),
    (   nonvar(X) -> '$must_be'(integer, X), X >= Low, X =< Last
    ;   Last == inf -> '$count_up'(Low, X)
    ;   Low =< Last, '$count_up'(Low, Last, X)
    ).

'$count_up'(N, X) :- ( X = N ; M is N + 1, '$count_up'(M, X) ).

'$count_up'(N, Last, X) :- ( N =:= Last -> X = N ; ( X = N ; M is N + 1, '$count_up'(M, Last, X) ) ).

findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).

bagof(Template, Quantified, Bag) :-
    '$finite_nest'(Quantified, [x^x, x:x]),
    '$strip_carets'(Quantified, Goal, Template, Bound),
    '$lazy'(Goal, Streams),
    '$variables'(Bound-Streams, BoundVars),
    '$variables'(BoundVars-Goal, AllVars),
    append(BoundVars, Free, AllVars),
    findall(Free-Template, Goal, Pairs),
    '$share_key_variables'(Pairs),
    '$keysort'(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    member(Free-Bag, Groups).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

'$strip_carets'(Term, Goal, Bound0, Bound) :-
    (   nonvar(Term), ( Term = Vars^Inner ; Term = _:Inner, Vars = [] )
    ->  '$strip_carets'(Inner, Goal, Vars-Bound0, Bound)
    ;   Goal = Term, Bound = Bound0
    ).

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :- '$phrase_goal'(Body, List, Rest, Goal), call(Goal).
