:- module(cofacts, []).

% Finite proofs that may use co-facts. engine/loops/cofacts.rs sends goals here, each with its predicate's number.

% An answer may have many proofs. The choice point keeps the answers from being taken for those of a finished call.
'$each_answer_once'(Id, Goal) :-
    term_variables(Goal, Variables), '$answers_begin'(Id, Given), '$choice_count'(Count),
    ( '$close_loop'(Id, Goal, Goal), '$answer_is_new'(Id, Given, Variables), '$drop_choice'(Count) ; fail ).

% The values that a loop could close on come first, as closing it would only say that they repeat.
'$prove_then_close'(Id, Goal) :-
    Goal =.. [Name|Args], '$unbound_anew'(Args, Others), Asked =.. [Name|Others],
    '$finitely'(Id, Goal), '$close_loop'(Id, Goal, Asked).

'$unbound_anew'([], []).
'$unbound_anew'([Arg|Args], [Other|Others]) :- ( var(Arg) -> true ; Other = Arg ), '$unbound_anew'(Args, Others).

% Clauses with cuts may go wrong if they are given what they were to find.
'$as_asked'(Id, Goal, Asked) :- '$own_clauses'(Id, Asked), Goal = Asked.

% A stream that is left to build has no end of finite proofs until its loop is closed.
'$close_then_prove'(Id, Goal) :- '$close_loop'(Id, Goal, Goal), '$finitely'(Id, Goal).

'$finitely'(Id, Goal) :- '$finite_enter'(Id, none), '$justified'(finite, Goal, [Goal]), '$finite_leave'(Id).

'$finite_step'(Id, Goal) :-
    (   '$cofacts'(Id, Clauses), member((Goal :- Body), Clauses), '$justified'(cofact, Goal, [Body])
    ;   '$own_clauses'(Id, Goal)
    ).

'$finite_answers'(Id, Goal) :-
    '$finite_room'(Id, Room),
    (   Room == 0, ( '$finite_answer'(Id, Goal, 0), fail ; '$finite_overflowed'(Id, 0) ) -> '$finite_answers'(Id, Goal)
    ;   '$finite_answer'(Id, Goal, Room)
    ;   '$finite_overflowed'(Id, Room), '$finite_cut_off'(Id), fail
    ).

'$finite_answer'(Id, Goal, Room) :- '$tabled'('$finite_proof'('$finite_candidate'(Id, Goal, Room))).

'$finite_candidate'(Id, Goal, Room) :-
    '$finite_enter'(Id, Room), '$finite_step'(Id, Goal), '$finite_leave'(Id), '$finite_admit'(Id, Room).
