% Runs the tests that program/test_block.rs has recorded. An outcome is passed, failed or skipped.

:- module(plunit, [run_tests/0, run_tests/1]).

run_tests :- findall(Block, declared(_, block(Block), _), Blocks), list_to_set(Blocks, Each), run_tests(Each).

run_tests(Wanted) :-
    ( is_list(Wanted) -> maplist(chosen, Wanted, Blocks) ; chosen(Wanted, Only), Blocks = [Only] ),
    findall(Outcome, ( member(Block, Blocks), block_outcome(Block, Outcome) ), Outcomes),
    maplist(times_among(Outcomes), [passed, failed, skipped], [Passed, Failed, Skipped]),
    format("% ~d passed, ~d failed, ~d skipped~n", [Passed, Failed, Skipped]),
    Failed =:= 0.

times_among(Outcomes, Outcome, Count) :- include(==(Outcome), Outcomes, Same), length(Same, Count).

declared(M, What, Options) :-
    catch('$test'(M, What, Given), error(existence_error(procedure, _), _), fail),
    ( is_list(Given) -> maplist(plain_option, Given, Options) ; plain_option(Given, Option), Options = [Option] ).

plain_option(Option, Plain) :-
    '$must_be'(nonvar, Option),
    (   memberchk(Option-Same, [false-fail, exception(Ball)-throws(Ball), error(Formal)-throws(error(Formal, _)),
            error(Formal, Context)-throws(error(Formal, Context))])
    ->  Plain = Same
    ;   is_comparison(Option) -> Plain = true(Option)
    ;   Plain = Option
    ).

is_comparison(Term) :- nonvar(Term), functor(Term, Name, 2), memberchk(Name, [=, ==, =:=, =@=]).

% Every option is looked at before any test runs.
chosen(Wanted, block(Block, M, Options, Tests)) :-
    '$must_be'(ground, Wanted),
    ( Wanted = Block:Named -> ( is_list(Named) -> Names = Named ; Names = [Named] ) ; Block = Wanted ),
    ( declared(M, block(Block), Options) -> maplist(check_option(block), Options) ; existence_error(unit_test, Block) ),
    forall(( nonvar(Names), member(Name, Names), \+ declared(M, test(Name, _), _) ), existence_error(unit_test, Block:Name)),
    findall(test(Name, Own, Body), ( declared(M, test(Name, Body), Own), memberchk(Name, Names) ), Tests),
    forall(member(test(_, Own, _), Tests), ( maplist(check_option(test), Own), expectation(Own, _) )).

check_option(Of, Option) :-
    (   memberchk(Option, [blocked(_), setup(_), cleanup(_), condition(_), sto(finite_trees), occurs_check(true)]) -> true
    ;   Of == test, ( memberchk(Option, [true, nondet, fixme(_), forall(_)]) ; is_expectation(Option) ) -> true
    ;   domain_error(test_option, Option)
    ).

is_expectation(fail).
is_expectation(throws(_)).
is_expectation(true(_)).
is_expectation(all(Check)) :- is_comparison(Check).
is_expectation(set(Check)) :- is_comparison(Check).

expectation(Options, Expected) :-
    include(is_expectation, Options, Given),
    ( Given == [] -> Expected = true(true) ; Given = [Expected] -> true ; domain_error(compatible_test_options, Given) ).

block_outcome(block(Block, M, Options, Tests), Outcome) :-
    (   memberchk(blocked(_), Options) -> Result = skipped
    ;   prepared(M, Options, findall(Own, ( member(Test, Tests), test_outcome(Block, M, Test, Own) ), Outcomes), Result)
    ),
    (   Result == held -> member(Outcome, Outcomes)
    ;   Result == skipped -> member(_, Tests), Outcome = skipped
    ;   format("% block ~q: ~q~n", [Block, Result]), Outcome = failed
    ).

test_outcome(Block, M, test(Name, Options, Body), Outcome) :-
    (   memberchk(blocked(_), Options) -> Result = skipped
    ;   ( memberchk(forall(Cases), Options) -> catch(M:Cases, Ball, Result = forall(raised(Ball))) ; true ),
        ( var(Result) -> expectation(Options, Expected), tried(M, Options, Expected, Body, Result) ; true )
    ),
    (   ( Result == skipped ; memberchk(fixme(_), Options) ) -> Outcome = skipped
    ;   Result == held -> Outcome = passed
    ;   format("% test ~q of ~q: ~q~n", [Name, Block, Result]), Outcome = failed
    ).

tried(M, Options, Expected, Body, Result) :-
    '$doubts'(Before, Earlier), prepared(M, Options, judged(Expected, M, Body, Found), Done), '$doubts'(After, Assertions),
    (   Done \== held -> Result = Done
    ;   After > Before -> Result = undecided
    ;   Found == held, Assertions > Earlier -> Result = failed_assertion
    ;   Result = Found
    ).

% Calls Goal between the setup and the cleanup, if the condition holds.
prepared(M, Options, Goal, Result) :-
    attempted_option(condition, M, Options, Condition),
    (   Condition == failure -> Result = skipped
    ;   Condition \== held -> Result = condition(Condition)
    ;   attempted_option(setup, M, Options, Setup),
        (   Setup \== held -> Result = setup(Setup)
        ;   attempted(Goal, Result), attempted_option(cleanup, M, Options, Cleanup),
            ( Cleanup == held -> true ; format("% warning: ~q~n", [cleanup(Cleanup)]) )
        )
    ).

attempted_option(Name, M, Options, Result) :-
    Option =.. [Name, Goal], ( memberchk(Option, Options) -> attempted(M:Goal, Result) ; Result = held ).

attempted(Goal, Result) :- catch(( Goal -> Result = held ; Result = failure ), Ball, Result = raised(Ball)).

judged(true(Check), M, Body, Result) :-
    attempted(M:Body, Found),
    ( Found \== held -> Result = Found ; attempted(M:Check, Checked), Checked == held -> Result = held ; Result = untrue(Check) ).
judged(fail, M, Body, Result) :- ended_as(failure, M:Body, Result).
judged(throws(Ball), M, Body, Result) :- ended_as(raised(Ball), M:Body, Result).
judged(all(Check), M, Body, Result) :- Check =.. [Compare, X, Listed], findall(X, M:Body, Found), agreed(Compare, Found, Listed, Result).
judged(set(Check), M, Body, Result) :-
    Check =.. [Compare, X, Listed], findall(X, M:Body, All), sort(All, Found), sort(Listed, Wanted), agreed(Compare, Found, Wanted, Result).

ended_as(Wanted, Goal, Result) :-
    attempted(Goal, Found), ( subsumes_term(Wanted, Found) -> Result = held ; Result = expected(Wanted, Found) ).

agreed(Compare, Found, Wanted, Result) :- ( maplist(Compare, Found, Wanted) -> Result = held ; Result = expected(Wanted, Found) ).
