% Cleanup handlers. The engine does not report a cut, so a goal that leaves alternatives gets a warning.

:- module(cleanup, [setup_call_cleanup/3, call_cleanup/2]).

:- meta_predicate setup_call_cleanup(0, 0, 0), call_cleanup(0, 0).

% The catch/3 is only a scope, so that a producer from outside branches before the setup.
setup_call_cleanup(Setup, Goal, Cleanup) :- catch((once(Setup), call_cleanup(Goal, Cleanup)), '$no_ball', fail).

call_cleanup(Goal, Cleanup) :-
    '$must_be'(callable, Cleanup),
    (   '$choice_count'(Before), catch(Goal, Ball, true), '$choice_count'(After),
        (   nonvar(Ball) -> !, ignore(catch(Cleanup, _, true)), throw(Ball)
        ;   After =:= Before -> !, ignore(Cleanup)
        ;   warn_of_postponing(Cleanup)
        )
    ;   ignore(Cleanup), fail
    ).

% A binding, as in call_cleanup(Goal, Done = true), is not missed after a cut.
warn_of_postponing(Cleanup) :-
    (   Cleanup = (_ = _) -> true
    ;   functor(Cleanup, Name, Arity),
        format(user_error, 'warning: the cleanup ~q waits for the alternatives of its goal, and is skipped if they are \c
            dropped; put the goal in once/1~n', [Name/Arity])
    ).
