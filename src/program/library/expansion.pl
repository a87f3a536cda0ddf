% What the loader calls to apply the hooks of expansion, and what those may ask it.

:- module(expansion, ['$expand_goals'/3, '$without_positions'/3, prolog_load_context/2]).

:- meta_predicate '$without_positions'(4, ?, ?).

'$without_positions'(Hook, Term, Expanded) :- call(Hook, Term, _, Expanded, _).

prolog_load_context(Key, Value) :-
    '$global'('$load_context', context(File, Source, Folder, Module)),
    Known = [file-File, source-Source, directory-Folder, (module)-Module, dialect-swi],
    (   var(Key) -> member(Key-Value, Known)
    ;   memberchk(Key-Own, Known) -> Value = Own
    ;   atom_concat('prolog_load_context/2 with the key ', Key, Feature), '$unsupported'(Feature)
    ).

'$expand_goals'(Hooks, (Head :- Body), (Head :- Expanded)) :- expanded_goal(Hooks, [], Body, Expanded).

% A goal is not expanded again inside its own expansion.
expanded_goal(Hooks, Outer, Goal, Expanded) :-
    (   \+ callable(Goal) -> Expanded = Goal
    ;   \+ ( member(Earlier, Outer), Earlier =@= Goal ), member(Hook, Hooks), call(Hook, Goal, Next), Next \== Goal
    ->  expanded_goal(Hooks, [Goal|Outer], Next, Expanded)
    ;   functor(Goal, Name, Arity), roles_of(Name, Arity, Roles)
    ->  Goal =.. [Name|Args], expanded_arguments(Roles, Hooks, Outer, Args, Others), Expanded =.. [Name|Others]
    ;   Expanded = Goal
    ).

roles_of(Name, Arity, Roles) :- ( memberchk(Name/Arity, [(^)/2, (:)/2, (>>)/2]) -> Roles = [?, 0] ; '$roles'(Name, Arity, Roles) ).

expanded_arguments([], _, _, Args, Args).
expanded_arguments([Role|Roles], Hooks, Outer, [Arg|Args], [Other|Others]) :-
    ( ( Role == 0 ; Role == (^) ) -> expanded_goal(Hooks, Outer, Arg, Other) ; Other = Arg ),
    expanded_arguments(Roles, Hooks, Outer, Args, Others).
