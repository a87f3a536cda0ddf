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

'$describe'(Calls) :- '$call_each'(Calls), !.

'$unify_lazily'([], []).
'$unify_lazily'([Var|Vars], [Term|Terms]) :- ( var(Var) -> Var = Term ; Var = Term ), '$unify_lazily'(Vars, Terms).

'$most_demands'(2000000).

'$spine'(List) :- '$most_demands'(Most), '$spine'(List, Most).
'$spine'(List, Left) :-
    (   var(List) -> true
    ;   Left < 0 -> throw(error(resource_error(endless_term), _))
    ;   List = [_|Tail] -> Fewer is Left - 1, '$spine'(Tail, Fewer)
    ;   true
    ).

'$force'(Term) :-
    '$most_demands'(Most), '$unfold'(Term, Most, Left),
    ( Left < 0 -> throw(error(resource_error(endless_term), _)) ; true ).

'$unfold_to_write'(Term) :- '$unfold'(Term, 1000, _).

% Breadth first, so that every branch of an infinite tree gets its share.
'$unfold'(Term, Budget, Left) :-
    '$lazy'(Term, Vars),
    (   ( Vars == [] ; Budget < 0 ) -> Left = Budget
    ;   '$demand_each'(Vars, Budget, Rest), '$unfold'(Vars, Rest, Left)
    ).

'$demand_each'([], Left, Left).
'$demand_each'([Var|Vars], Budget, Left) :- '$demand'(Var), Rest is Budget - 1, '$demand_each'(Vars, Rest, Left).

% Computes two terms for as long as they are the same.
'$agree'(A, B) :- '$most_demands'(Most), '$agree_all'([A], [B], Most).
'$agree_all'([], [], _).
'$agree_all'([A|As], [B|Bs], Left) :-
    (   '$same'(A, B) -> '$agree_all'(As, Bs, Left)
    ;   Left < 0 -> throw(error(resource_error(endless_term), _))
    ;   '$demand'(A), '$demand'(B), Fewer is Left - 1,
        (   compound(A), compound(B), functor(A, Name, Arity), functor(B, Name, Arity)
        ->  A =.. [_|ArgsA], B =.. [_|ArgsB],
            append(ArgsA, As, MoreAs), append(ArgsB, Bs, MoreBs), '$agree_all'(MoreAs, MoreBs, Fewer)
        ;   atomic(A), A == B -> '$agree_all'(As, Bs, Fewer)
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
