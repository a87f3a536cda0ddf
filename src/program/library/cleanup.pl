% Cleanup handlers. engine/machine/cleanup.rs runs those that a cut, a ball or the end of the query drops.

:- module(cleanup, [setup_call_cleanup/3, call_cleanup/2]).

:- meta_predicate setup_call_cleanup(0, 0, 0), call_cleanup(0, 0).

% Each catch/3 is only a scope: a producer from outside branches before the setup, and pending goals are
% settled before the cleanup.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    catch((once(Setup), call_cleanup(Goal, Cleanup)), '$no_ball', fail).

call_cleanup(Goal, Cleanup) :-
    '$must_be'(callable, Cleanup), '$choice_count'(Before), '$owe_cleanup'(Cleanup),
    (   '$choice_count'(Own), catch(Goal, '$no_ball', fail), '$drop_choice'(Own), '$choice_count'(After),
        ( After =:= Before -> '$clean_up_from'(Before) ; '$watch_cuts' )
    ;   '$clean_up_from'(Before), fail
    ).
