% Search to a given depth, by interpreting the program's clauses.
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
    '$must_be'(callable, Goal), reached(Depth, State), Next is Depth + 1,
    one_level_down(Goal, Depth, Next, State, Guarded), call(Guarded).

reached(Depth, State) :- State = depths(Limit, Deepest), ( Depth > Deepest -> nb_setarg(2, State, Depth) ; true ), Depth =< Limit.

one_level_down(Goal, Depth, Next, State, Guarded) :-
    (   construct_parts(Goal, _, _, _) -> with_depths(Goal, Depth, State, Guarded)
    ;   Goal =.. [call, Closure|Extra], callable(Closure), Closure \= _:_
    ->  Closure =.. Own, append(Own, Extra, Parts), Called =.. Parts, with_depths(Called, Next, State, Guarded)
    ;   is_of_program(Goal)
    ->  functor(Goal, Name, Arity), functor(Head, Name, Arity),
        findall(Head-Body, (clause(Head, Body), \+ Head \= Goal), Clauses), as_disjunction(Clauses, Goal, Next, State, Guarded)
    ;   caller_parts(Goal, Goals, Guarded, GuardedGoals) -> maplist(each_with_depths(Next, State), Goals, GuardedGoals)
    ;   walk_of(Goal, Walk) -> Guarded = call(Walk, Depth, State)
    ;   functor(Goal, Name, Arity), levels_of(Name/Arity, Levels) -> Last is Depth + Levels - 1, Guarded = ( reached(Last, State), Goal )
    ;   predicate_property(Goal, undefined) -> Guarded = Goal
    ;   functor(Goal, Name, Arity), format(atom(Feature), 'the depth of ~q in call_with_depth_limit/3', [Name/Arity]), '$unsupported'(Feature)
    ).

% Those of the library that go one level down for each element.
walk_of(append(A, B, C), appended(A, B, C)).
walk_of(member(X, List), taken_out(X, List, _)).
walk_of(select(X, List, Rest), taken_out(X, List, Rest)).

appended([], List, List, _, _).
appended([X|Xs], List, [X|Rest], Depth, State) :- Next is Depth + 1, reached(Next, State), appended(Xs, List, Rest, Next, State).

taken_out(X, [Y|Ys], Rest, Depth, State) :-
    Next is Depth + 1, reached(Next, State),
    ( X = Y, Rest = Ys ; Ys \== [], Rest = [Y|Others], taken_out(X, Ys, Others, Next, State) ).

% The calls whose depth is fixed.
levels_of(Indicator, 2) :- memberchk(Indicator, [length/2, memberchk/2, format/1, nb_setval/2]), !.
levels_of(Name/_, 1) :-
    memberchk(Name, [fail, false, =, \=, ==, \==, @<, @>, @=<, @>=, =@=, \=@=, compare, is, <, >, =<, >=, =:=, =\=, succ, plus,
        between, var, nonvar, atom, number, integer, float, string, atomic, compound, callable, is_list, ground, functor, arg,
        =.., copy_term, term_variables, unify_with_occurs_check, sort, msort, keysort, atom_length, atom_chars, atom_codes,
        char_code, atom_number, number_codes, atom_string, atom_concat, string_concat, sub_atom, atomic_list_concat, write,
        writeq, writeln, nl, tab, format, throw, assert, asserta, assertz, retract, retractall, clause, nb_getval,
        b_getval, b_setval]).

is_of_program(Goal) :- functor(Goal, Name, Arity), current_predicate(Name/Arity), !.

% In one disjunction, a clause's cut removes the later clauses.
as_disjunction([], _, _, _, fail).
as_disjunction([Head-Body|Clauses], Goal, Depth, State, Guarded) :-
    with_depths(Body, Depth, State, Own),
    (   Clauses == [] -> Guarded = (Goal = Head, Own)
    ;   Guarded = (Goal = Head, Own ; Others), as_disjunction(Clauses, Goal, Depth, State, Others)
    ).
