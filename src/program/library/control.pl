% Control constructs that are met only at run time, and the built-ins that collect solutions.

:- meta_predicate findall(?, 0, ?, ?), bagof(?, ^, ?), setof(?, ^, ?), ^(?, 0), phrase(//, ?),
    phrase(//, ?, ?), catch_with_backtrace(0, ?, 0), once(0), ignore(0), not(0), forall(0, 0).

% The engine sends call/N here when its goal is a control construct.
'$call'(Goal) :- '$cut_barrier'(Barrier), '$run'(Goal, Barrier).

'$run'(Goal, _) :- var(Goal), !, call(Goal).
'$run'((A, B), Barrier) :- !, '$run'(A, Barrier), '$run'(B, Barrier).
'$run'((A ; B), Barrier) :- !, '$either'(A, B, Barrier).
'$run'('|'(A, B), Barrier) :- !, '$either'(A, B, Barrier).
'$run'((If -> Then), Barrier) :- !, '$look_at'(If), ( call(If) -> '$run'(Then, Barrier) ).
'$run'((If *-> Then), Barrier) :- !, call(If), '$run'(Then, Barrier).
'$run'(\+ Goal, _) :- !, '$look_at'(Goal), \+ call(Goal).
'$run'(!, Barrier) :- !, '$cut_to'(Barrier).
'$run'(true, _) :- !.
'$run'(fail, _) :- !, fail.
'$run'(false, _) :- !, fail.
'$run'(_:Goal, Barrier) :- !, '$run'(Goal, Barrier).
'$run'(findall(T, Goal, L), _) :- !, findall(T, Goal, L).
'$run'(catch(Goal, Ball, Recovery), _) :- !, catch(Goal, Ball, Recovery).
'$run'(Goal, _) :- call(Goal).

'$either'(A, B, Barrier) :-
    (   nonvar(A), A = (If -> Then)
    ->  '$look_at'(If), ( call(If) -> '$run'(Then, Barrier) ; '$run'(B, Barrier) )
    ;   nonvar(A), A = (If *-> Then)
    ->  '$look_at'(If), ( call(If) *-> '$run'(Then, Barrier) ; '$run'(B, Barrier) )
    ;   ( '$run'(A, Barrier) ; '$run'(B, Barrier) )
    ).

% Demands what a condition starts by inspecting, so that committing spares the producer's alternatives.
'$look_at'(Condition) :-
    (   var(Condition) -> true
    ;   Condition = (First, _) -> '$look_at'(First)
    ;   Condition = (A = B) -> '$demand'(A), '$demand'(B)
    ;   ( Condition = (A == _) ; Condition = nonvar(A) ; Condition = var(A) ) -> '$demand'(A)
    ;   true
    ).

once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
not(Goal) :- \+ call(Goal).
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).
X \= Y :- '$demand'(X), '$demand'(Y), \+ X = Y.
_ ^ Goal :- call(Goal).
catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).
halt :- halt(0).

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
    '$strip_carets'(Quantified, Goal, Template, Bound),
    '$lazy'(Goal, Streams),
    '$variables'(Bound-Streams, BoundVars),
    '$variables'(BoundVars-Goal, AllVars),
    append(BoundVars, Free, AllVars),
    findall(Free-Template, Goal, Pairs),
    keysort(Pairs, Sorted),
    '$group_variants'(Sorted, Groups),
    member(Free-Bag, Groups).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

'$strip_carets'(Term, Goal, Bound0, Bound) :-
    (   nonvar(Term), Term = Vars^Inner -> '$strip_carets'(Inner, Goal, Vars-Bound0, Bound)
    ;   Goal = Term, Bound = Bound0
    ).

'$group_variants'([], []).
'$group_variants'([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    (   ground(Key) -> '$same_key'(Pairs, Key, Values, Rest)
    ;   '$variant_key'(Pairs, Key, Values, Rest)
    ),
    '$group_variants'(Rest, Groups).

'$same_key'([Other-Value|Pairs], Key, [Value|Values], Rest) :- Other == Key, !, '$same_key'(Pairs, Key, Values, Rest).
'$same_key'(Rest, _, [], Rest).

'$variant_key'([], _, [], []).
'$variant_key'([Other-Value|Pairs], Key, Values, Rest) :-
    (   Other =@= Key -> Other = Key, Values = [Value|Values1], Rest = Rest1
    ;   Values = Values1, Rest = [Other-Value|Rest1]
    ),
    '$variant_key'(Pairs, Key, Values1, Rest1).

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    (   ( var(List) ; List == [] ; List = [_|_] ) -> true
    ;   throw(error(type_error(list, List), _))
    ),
    '$phrase_goal'(Body, List, Rest, Goal),
    call(Goal).

'$must_be'(Type, X) :-
    (   var(X) -> throw(error(instantiation_error, _))
    ;   '$has_type'(Type, X) -> true
    ;   Type == nonneg, \+ integer(X) -> throw(error(type_error(integer, X), _))
    ;   throw(error(type_error(Type, X), _))
    ).

'$has_type'(integer, X) :- integer(X).
'$has_type'(nonneg, X) :- integer(X), X >= 0.
'$has_type'(positive_integer, X) :- integer(X), X > 0.
'$has_type'(float, X) :- float(X).
'$has_type'(string, X) :- string(X).
'$has_type'(pair, X) :- nonvar(X), X = _-_.
'$has_type'(list(Type), List) :- is_list(List), \+ ( member(X, List), \+ '$has_type'(Type, X) ).
'$has_type'(number, X) :- number(X).
'$has_type'(atom, X) :- atom(X).
'$has_type'(atomic, X) :- atomic(X).
'$has_type'(compound, X) :- compound(X).
'$has_type'(callable, X) :- callable(X).
'$has_type'(list, X) :- is_list(X).
'$has_type'(boolean, X) :- ( X == true -> true ; X == false ).
'$has_type'(nonvar, _).
'$has_type'(ground, X) :- ground(X).
