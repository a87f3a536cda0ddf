% Resolves Module:Goal while the program runs. The linker adds two tables:
%   '$own_name'(Written, Arity, Module, Linked), where the two names differ;
%   '$roles'(Linked, Arity, Roles), for the predicates whose arguments name predicates.

:- module(modules, ['$in_module'/2]).

'$in_module'(M, G) :- apply_in(M, G, []).
'$in_module'(M, G, A) :- apply_in(M, G, [A]).
'$in_module'(M, G, A, B) :- apply_in(M, G, [A, B]).
'$in_module'(M, G, A, B, C) :- apply_in(M, G, [A, B, C]).
'$in_module'(M, G, A, B, C, D) :- apply_in(M, G, [A, B, C, D]).
'$in_module'(M, G, A, B, C, D, E) :- apply_in(M, G, [A, B, C, D, E]).
'$in_module'(M, G, A, B, C, D, E, F) :- apply_in(M, G, [A, B, C, D, E, F]).
'$in_module'(M, G, A, B, C, D, E, F, H) :- apply_in(M, G, [A, B, C, D, E, F, H]).
'$in_module'(M, G, A, B, C, D, E, F, H, I) :- apply_in(M, G, [A, B, C, D, E, F, H, I]).

apply_in(Outer, Qualified, Extra) :-
    '$finite_nest'(Qualified, [x:x]),
    innermost(Outer, Qualified, M, Closure),
    '$must_be'(atom, M),
    '$must_be'(callable, Closure),
    Closure =.. Front,
    append(Front, Extra, Whole),
    Goal =.. Whole,
    (   reads_body(Goal, Head, Body, Linked, Found, Lookup, Then), nonvar(Head)
    ->  resolved(-, M, Head, Linked), call(Lookup), as_written(Found, Body), call(Then)
    ;   resolved_call(M, Goal, 0, Resolved), call(Resolved)
    ).

innermost(Outer, Term, M, Plain) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner) -> innermost(Inner, Rest, M, Plain)
    ;   M = Outer, Plain = Term
    ).

% The bodies of clauses are stored with linked names, and are shown with the written ones.
reads_body(clause(H, B), H, B, Linked, Found, clause(Linked, Found), true).
reads_body(clause(H, B, R), H, B, Linked, Found, clause(Linked, Found, R), true).
reads_body(retract(Rule), H, B, Linked, Found, clause(Linked, Found), Then) :-
    nonvar(Rule), Rule = (H :- B), removal(Linked, Found, Then).

removal(Linked, Found, once(retract((Linked :- Found)))).

as_written(Term, Written) :-
    (   callable(Term)
    ->  Term =.. [Linked|Args],
        ( '$own_name'(Name, _, _, Linked) -> true ; Name = Linked ),
        all_as_written(Args, Others),
        Written =.. [Name|Others]
    ;   Written = Term
    ).

all_as_written([], []).
all_as_written([Term|Terms], [Written|Others]) :- as_written(Term, Written), all_as_written(Terms, Others).

% resolved(+Role, +Module, +Term, -Resolved)
resolved(?, _, Term, Resolved) :- !, Resolved = Term.
resolved(Role, Outer, Qualified, Resolved) :-
    innermost(Outer, Qualified, M, Term),
    (   Role == (:) -> Resolved = M:Term
    ;   var(Term) -> ( is_called(Role) -> Resolved = M:Term ; Resolved = Term )
    ;   ( \+ callable(Term) ; Term = _:_ ) -> Resolved = Term
    ;   integer(Role) -> resolved_call(M, Term, Role, Resolved)
    ;   structure(Role, Term, Roles) -> Term =.. [Name|Args], with_arguments(Name, Roles, M, Args, Resolved)
    ;   Role == (^) -> resolved_call(M, Term, 0, Resolved)
    ;   Role == (//) -> resolved_call(M, Term, 2, Resolved)
    ;   Role == (/) -> resolved_indicator(M, Term, Resolved)
    ;   Term =.. [Name|Args], length(Args, Arity), linked_name(M, Name, Arity, Linked), Head =.. [Linked|Args],
        % The database looks whether there is such a module.
        ( Role == (:-) -> Resolved = M:Head ; Resolved = Head )
    ).

is_called(Role) :- ( integer(Role) -> true ; Role == (^) -> true ; Role == (//) ).

structure(^, _^_, [?, ^]).
structure(//, Term, Roles) :- connective(Term, //, Roles).
structure(//, {_}, [0]).
structure(//, [_|_], []).
structure(:-, (_ :- _), [:-, 0]).
structure(-, (_ :- _), [-, ?]).
structure(/, (_, _), [/, /]).
structure(/, [_|_], [/, /]).

connective((_, _), R, [R, R]).
connective((_ ; _), R, [R, R]).
connective('|'(_, _), R, [R, R]).
connective((_ -> _), R, [R, R]).
connective((_ *-> _), R, [R, R]).
connective(\+ _, R, [R]).

linked_name(M, Name, Arity, Linked) :- ( '$own_name'(Name, Arity, M, Own) -> Linked = Own ; Linked = Name ).

resolved_indicator(M, Term, Resolved) :-
    (   Term = Name/Arity, atom(Name) -> linked_name(M, Name, Arity, Linked), Resolved = Linked/Arity
    ;   Term = Name//Own, atom(Name), integer(Own) -> Arity is Own + 2, resolved_indicator(M, Name/Arity, Resolved)
    ;   Resolved = Term
    ).

resolved_call(M, Term, Extra, Resolved) :-
    Term =.. [Name|Args],
    length(Args, Given),
    Arity is Given + Extra,
    linked_name(M, Name, Arity, Linked),
    (   argument_roles(Term, Linked, Arity, Roles)
    ->  (   Extra =:= 0 -> with_arguments(Linked, Roles, M, Args, Resolved)
        ;   Resolved = M:Term
        )
    ;   Resolved =.. [Linked|Args]
    ).

argument_roles(Term, _, _, Roles) :- connective(Term, 0, Roles), !.
argument_roles(_, call, Arity, [Extra]) :- Arity > 0, !, Extra is Arity - 1.
argument_roles(_, >>, Arity, [?, :]) :- Arity > 1, !.
argument_roles(_, \, Arity, [Extra]) :- Arity > 0, !, Extra is Arity - 1.
argument_roles(_, ^, Arity, [?, Extra]) :- Arity > 2, !, Extra is Arity - 3.
argument_roles(_, Linked, Arity, Roles) :- '$roles'(Linked, Arity, Roles).

with_arguments(Name, Roles, M, Args, Resolved) :- all_resolved(Args, Roles, M, Others), Resolved =.. [Name|Others].

all_resolved(Args, [], _, Others) :- !, Others = Args.
all_resolved([Arg|Args], [Role|Roles], M, [Other|Others]) :-
    (   integer(Role), nonvar(Arg), must_wait(Role, M, Arg) -> Other = M:Arg
    ;   resolved(Role, M, Arg, Other)
    ),
    all_resolved(Args, Roles, M, Others).

% The arguments of such a goal are resolved when its turn comes, since by then its variables may have values.
must_wait(0, M, Goal) :-
    callable(Goal), functor(Goal, Name, Arity), linked_name(M, Name, Arity, Linked), '$roles'(Linked, Arity, _).
