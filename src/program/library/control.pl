% Control constructs that are met only at run time.

:- meta_predicate ^(?, 0), catch_with_backtrace(0, ?, 0), once(0), ignore(0), not(0), forall(0, 0).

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
