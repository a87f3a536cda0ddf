% Runs the tests that the loader has recorded as unit_test(Block, Name, Options, Module, Body).

:- module(plunit, [run_tests/0, run_tests/1]).

run_tests :- run_blocks(_).

run_tests(Blocks) :- ( is_list(Blocks) -> run_blocks(Blocks) ; run_blocks([Blocks]) ).

run_blocks(Blocks) :-
    findall(Outcome, ( chosen(Blocks, Test), tried(Test, Outcome) ), Outcomes),
    include(==(passed), Outcomes, Passes), length(Passes, Passed),
    include(==(failed), Outcomes, Failures), length(Failures, Failed),
    length(Outcomes, All), Skipped is All - Passed - Failed,
    format("% ~d passed, ~d failed, ~d skipped~n", [Passed, Failed, Skipped]),
    Failed =:= 0.

chosen(Blocks, test(Block, Name, Options, M, Body)) :-
    catch(unit_test(Block, Name, Given, M, Body), error(existence_error(procedure, unit_test/5), _), fail),
    ( var(Blocks) -> true ; memberchk(Block, Blocks) -> true ; memberchk(Block:Name, Blocks) ),
    ( is_list(Given) -> Options = Given ; Options = [Given] ).

tried(test(Block, Name, Options, M, Body), Outcome) :-
    (   ( Block = blocked(_) ; memberchk(blocked(_), Options) ; memberchk(fixme(_), Options) )
    ->  Outcome = skipped
    ;   memberchk(condition(Condition), Options), \+ catch(M:Condition, _, fail)
    ->  Outcome = skipped
    ;   ( memberchk(forall(Cases), Options) -> call(M:Cases) ; true ),
        (   complaint(Options, M, Body, Complaint)
        ->  format("% test ~q of ~q: ~p~n", [Name, Block, Complaint]), Outcome = failed
        ;   Outcome = passed
        )
    ).

% Fails if the test passes.
complaint(Options, M, Body, Complaint) :-
    catch(( ( memberchk(setup(Setup), Options) -> call(M:Setup) ; true ), observed(Options, M, Body, Result)
          ->  true
          ;   Result = failure
          ), Ball, Result = raised(Ball)),
    ( memberchk(cleanup(Cleanup), Options) -> ignore(M:Cleanup) ; true ),
    (   ( memberchk(throws(Wanted), Options) ; memberchk(error(Formal), Options), Wanted = error(Formal, _)
        ; memberchk(error(Formal, Context), Options), Wanted = error(Formal, Context) )
    ->  \+ subsumes_term(raised(Wanted), Result), Complaint = expected(raised(Wanted), Result)
    ;   ( memberchk(fail, Options) ; memberchk(false, Options) )
    ->  Result \== failure, Complaint = expected(failure, Result)
    ;   Result \== success
    ->  Complaint = Result
    ;   member(Option, Options), comparison(Option, Test), \+ catch(M:Test, _, fail), Complaint = untrue(Test)
    ).

observed(Options, M, Body, Result) :-
    (   member(Option, Options), Option =.. [How, Test], memberchk(How, [all, set])
    ->  Test =.. [Compare, Template, Listed],
        findall(Template, M:Body, Answers),
        ( How == set -> sort(Answers, Found), sort(Listed, Wanted) ; Found = Answers, Wanted = Listed ),
        ( maplist(Compare, Found, Wanted) -> Result = success ; Result = expected(Wanted, Found) )
    ;   call(M:Body), Result = success
    ).

comparison(true(Test), Test).
comparison(Test, Test) :- Test =.. [Name, _, _], memberchk(Name, [=, ==, =:=, =@=]).
