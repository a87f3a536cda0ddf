% Control constructs that are met only at run time.

:- meta_predicate ^(?, 0), catch_with_backtrace(0, ?, 0), once(0), ignore(0), not(0), forall(0, 0).

% A goal that is announced before its place in a body. It produces its outputs, and runs when one is read.
:- coinductive '$later'/3.
:- mode('$later'(-, -, +)).
'$later'(_Outputs, true, Goal) :- call(Goal).

% The engine runs cleanups through these. What ends a query early outranks an error of a cleanup.
'$clean_up'(Cleanup) :- ignore(Cleanup).
'$clean_up_then'(Cleanup, Then) :- ignore(catch(Cleanup, _, true)), ( Then = throw(Ball) -> throw(Ball) ; '$wind_up' ).
'$clean_up_all' :- '$clean_up_from'(0), '$wind_up'.

once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
not(Goal) :- \+ call(Goal).
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).
X \= Y :- '$demand'(X), '$demand'(Y), \+ X = Y.
_ ^ Goal :- call(Goal).
catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).
halt :- halt(0).

% Ground says what has promised that Goal has one solution, and leaves no alternative.
'$deterministic'(Goal, Culprit, Ground) :-
    (   '$choice_count'(Before), call(Goal), '$drop_choice'(Before), '$choice_count'(After),
        ( After < Before -> true ; throw(error(determinism_error(Culprit, det, nondet, Ground), _)) )
    ;   throw(error(determinism_error(Culprit, det, fail, Ground), _))
    ).
