% Search to a given depth, by interpreting the program's clauses. A call of the library counts as one level.
% The state is depths(Limit, Deepest), where Deepest is the greatest depth tried since the last solution.

:- module(depth_limit, [call_with_depth_limit/3]).

:- meta_predicate call_with_depth_limit(0, ?, ?).

call_with_depth_limit(Goal, Limit, Result) :-
    '$must_be'(callable, Goal), '$must_be'(nonneg, Limit),
    functor(State, depths, 2), nb_setarg(1, State, Limit), nb_setarg(2, State, 1),
    ( construct_parts(Goal, [_|_], _, _) -> First = 2 ; First = 1 ), with_depths(Goal, First, State, Guarded),
    (   '$choice_count'(Count), Limit > 0, call(Guarded), '$drop_choice'(Count),
        arg(2, State, Deepest), nb_setarg(2, State, 1), Result = Deepest
    ;   arg(2, State, Deepest), Deepest > Limit, Result = depth_limit_exceeded
    ).

% The same control constructs, with each goal in them run at Depth.
with_depths(Body, Depth, State, Guarded) :-
    (   nonvar(Body), construct_parts(Body, Goals, Guarded, GuardedGoals)
    ->  maplist(each_with_depths(Depth, State), Goals, GuardedGoals)
    ;   Guarded = run_at_depth(Body, Depth, State)
    ).

each_with_depths(Depth, State, Body, Guarded) :- with_depths(Body, Depth, State, Guarded).

construct_parts(!, [], !, []).
construct_parts(true, [], true, []).
construct_parts((A, B), [A, B], (C, D), [C, D]).
construct_parts((A ; B), [A, B], (C ; D), [C, D]).
construct_parts((A -> B), [A, B], (C -> D), [C, D]).
construct_parts((A *-> B), [A, B], (C *-> D), [C, D]).
construct_parts(\+ A, [A], \+ C, [C]).

% These take a level of their own, and their goals the next.
caller_parts(not(A), [A], \+ C, [C]).
caller_parts(once(A), [A], (C -> true), [C]).
caller_parts(ignore(A), [A], (C -> true ; true), [C]).
caller_parts(forall(A, B), [A, B], \+ (C, \+ call(D)), [C, D]).
caller_parts(findall(X, A, List), [A], findall(X, C, List), [C]).
caller_parts(catch(A, Ball, B), [A, B], catch(C, Ball, D), [C, D]).

run_at_depth(Goal, Depth, State) :-
    '$must_be'(callable, Goal), State = depths(Limit, Deepest),
    ( Depth > Deepest -> nb_setarg(2, State, Depth) ; true ), Depth =< Limit, Next is Depth + 1,
    one_level_down(Goal, Depth, Next, State, Guarded), call(Guarded).

one_level_down(Goal, Depth, Next, State, Guarded) :-
    (   construct_parts(Goal, _, _, _) -> with_depths(Goal, Depth, State, Guarded)
    ;   Goal =.. [call, Closure|Extra], callable(Closure), Closure \= _:_
    ->  Closure =.. Own, append(Own, Extra, Parts), Called =.. Parts, with_depths(Called, Next, State, Guarded)
    ;   is_of_program(Goal)
    ->  functor(Goal, Name, Arity), functor(Head, Name, Arity),
        findall(Head-Body, (clause(Head, Body), \+ Head \= Goal), Clauses), as_disjunction(Clauses, Goal, Next, State, Guarded)
    ;   caller_parts(Goal, Goals, Guarded, GuardedGoals) -> maplist(each_with_depths(Next, State), Goals, GuardedGoals)
    ;   Guarded = Goal
    ).

is_of_program(Goal) :- functor(Goal, Name, Arity), current_predicate(Name/Arity), !.

% In one disjunction, a clause's cut removes the later clauses.
as_disjunction([], _, _, _, fail).
as_disjunction([Head-Body|Clauses], Goal, Depth, State, Guarded) :-
    with_depths(Body, Depth, State, Own),
    (   Clauses == [] -> Guarded = (Goal = Head, Own)
    ;   Guarded = (Goal = Head, Own ; Others), as_disjunction(Clauses, Goal, Depth, State, Others)
    ).
