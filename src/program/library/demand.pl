% The engine calls these where a built-in needs more of a stream than one step gives.
% Each relies on var/1, which steps the producer of its argument.

'$demand'(Term) :- ( var(Term) -> true ; true ).

'$after'(Term, Goal) :- '$demand'(Term), call(Goal).

% After a unification: its parts that had to wait for producers, then the delays that it has released.
'$wake'(Vars, Terms, Goals) :- '$unify_lazily'(Vars, Terms), '$call_each'(Goals).

'$call_each'([]).
'$call_each'([Goal|Goals]) :- ( Goals == [] -> call(Goal) ; call(Goal), '$call_each'(Goals) ).

% For a derivation: Goal holds for a reason that is none of its clauses, if the Goals do.
'$justified'(_Reason, _Goal, Goals) :- '$call_each'(Goals).

'$for_each'(Condition, Action) :- findall(once(Action), Condition, Cases), '$call_each'(Cases).

% For a catcher that holds a stream.
'$catch_lazily'(Catcher, Ball) :- ( Catcher = Ball -> true ; throw(Ball) ).

'$describe'(Calls) :- '$call_each'(Calls), !.

'$unify_lazily'([], []).
'$unify_lazily'([Var|Vars], [Term|Terms]) :- ( var(Var) -> Var = Term ; Var = Term ), '$unify_lazily'(Vars, Terms).

% Whether there is any end to come is asked after 1,000 demands, and then at doubling intervals.
'$spine'(List) :- '$spine'(List, 1000, 1000).
'$spine'(List, Left, Count) :-
    (   var(List) -> true
    ;   Left =< 0 -> '$refuse_endless'(List, Count), Twice is 2 * Count, '$spine'(List, Count, Twice)
    ;   List = [_|Tail] -> Fewer is Left - 1, '$spine'(Tail, Fewer, Count)
    ;   true
    ).

'$force'(Term) :- '$force'(Term, 1000, 1000).
'$force'(Term, Budget, Count) :-
    '$unfold'(Term, Budget, Rests),
    (   Rests == [] -> true
    ;   '$refuse_each'(Rests, Count), Twice is 2 * Count, '$force'(Rests, Count, Twice)
    ).

'$refuse_each'([], _).
'$refuse_each'([Rest|Rests], Count) :- '$refuse_endless'(Rest, Count), '$refuse_each'(Rests, Count).

% Only a stream that has no end is cut short.
'$unfold_to_write'(Term) :-
    '$unfold'(Term, 1000, Rests),
    ( Rests == [] -> true ; '$ending'(Rests, Ending), '$unfold_to_write'(Ending) ).

'$ending'([], []).
'$ending'([Rest|Rests], Ending) :-
    ( '$has_no_end'(Rest) -> Ending = Others ; Ending = [Rest|Others] ), '$ending'(Rests, Others).

% Breadth first, so that every branch of an infinite tree gets its share. Rests are still to be computed.
'$unfold'(Term, Budget, Rests) :-
    '$lazy'(Term, Vars),
    (   ( Vars == [] ; Budget < 0 ) -> Rests = Vars
    ;   '$demand_each'(Vars, Budget, Left), '$unfold'(Vars, Left, Rests)
    ).

'$demand_each'([], Left, Left).
'$demand_each'([Var|Vars], Budget, Left) :- '$demand'(Var), Rest is Budget - 1, '$demand_each'(Vars, Rest, Left).

% Computes two terms for as long as they are the same.
'$agree'(A, B) :- '$agree_all'([A], [B], 1000, 1000).
'$agree_all'([], [], _, _).
'$agree_all'([A|As], [B|Bs], Left, Count) :-
    (   '$same'(A, B) -> '$agree_all'(As, Bs, Left, Count)
    ;   Left < 0
    ->  '$lazy'([A|As], Rests), '$lazy'([B|Bs], Others), '$ending'(Others, Ending),
        ( Rests = [Rest|_], Others = [_|_], Ending == [] -> '$refuse_agreeing'(Rest, Count) ; true ),
        Twice is 2 * Count, '$agree_all'([A|As], [B|Bs], Count, Twice)
    ;   '$demand'(A), '$demand'(B), Fewer is Left - 1,
        (   compound(A), compound(B), functor(A, Name, Arity), functor(B, Name, Arity)
        ->  A =.. [_|ArgsA], B =.. [_|ArgsB],
            append(ArgsA, As, MoreAs), append(ArgsB, Bs, MoreBs), '$agree_all'(MoreAs, MoreBs, Fewer, Count)
        ;   atomic(A), A == B -> '$agree_all'(As, Bs, Fewer, Count)
        ;   true
        )
    ).

% Closes a loop against each ancestor in turn, and leaves no choice point after the last.
'$one_of'(Goal, [Ancestor|Others]) :-
    ( Others == [] -> Goal = Ancestor ; ( Goal = Ancestor ; '$one_of'(Goal, Others) ) ).

% A call of a predicate whose clauses have changed. A cut in a body prunes the disjunction that it is called in.
'$resolve'(Goal, From) :-
    '$next_clause'(Goal, From, Head, Body, Rest),
    (   Rest == [] -> ( Body == true -> true ; call(Body) )
    ;   Body == true -> ( Goal = Head ; '$resolve'(Goal, Rest) )
    ;   Either = ( Goal = Head, Body ; '$resolve'(Goal, Rest) ), call(Either)
    ).
