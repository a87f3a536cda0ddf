% Clocks, and what a query has used.

:- module(statistics, [statistics/0, statistics/2, time/1, get_time/1, sleep/1, garbage_collect/0,
    garbage_collect_atoms/0, trim_stacks/0]).

:- meta_predicate time(0).

get_time(Stamp) :- '$gauge'(time, Stamp).

sleep(Seconds) :- '$must_be'(number, Seconds), '$gauge'(elapsed, Now), End is Now + Seconds, '$sleep_until'(End).

statistics(Key, Value) :-
    '$must_be'(atom, Key),
    (   lap_clock(Key, Gauge, PerSecond)
    ->  '$gauge'(Gauge, Seconds), Now is truncate(Seconds * PerSecond), '$lap'(Key, Now, Since), Value = [Now, Since]
    ;   plain_gauge(Key, Gauge) -> '$gauge'(Gauge, Value)
    ;   memberchk(Key, [memory, core, global_stack]) -> '$gauge'(used, Used), Value = [Used, -1]
    ;   memberchk(Key, [local_stack, localused, trail, trailused, heapused, program, atoms, garbage_collection, system_time])
    ->  atom_concat('the statistics key ', Key, Feature), '$unsupported'(Feature)
    ;   domain_error(statistics_key, Key)
    ).

lap_clock(runtime, cpu, 1000).
lap_clock(walltime, elapsed, 1000).
lap_clock(real_time, time, 1).

plain_gauge(cputime, cpu).
plain_gauge(process_cputime, cpu).
plain_gauge(inferences, steps).
plain_gauge(epoch, start).
plain_gauge(process_epoch, start).
plain_gauge(stack, used).
plain_gauge(global, used).
plain_gauge(globalused, used).

statistics :-
    '$gauge'(cpu, Seconds), '$gauge'(steps, Steps), '$gauge'(used, Bytes),
    format(user_error, '% ~3f seconds of CPU time; this query has made ~D inferences and holds ~D bytes~n', [Seconds, Steps, Bytes]).

% A cut or a condition would have to settle the streams that Goal leaves pending.
time(Goal) :-
    gauges_now(Start),
    ( '$choice_count'(Count), call(Goal), '$drop_choice'(Count), report_since(Start) ; report_since(Start), fail ).

gauges_now(now(Steps, Cpu, Elapsed)) :- '$gauge'(steps, Steps), '$gauge'(cpu, Cpu), '$gauge'(elapsed, Elapsed).

report_since(now(Steps0, Cpu0, Elapsed0)) :-
    gauges_now(now(Steps1, Cpu1, Elapsed1)), Steps is Steps1 - Steps0, Cpu is Cpu1 - Cpu0, Elapsed is Elapsed1 - Elapsed0,
    format(user_error, '% ~D inferences, ~3f CPU in ~3f seconds~n', [Steps, Cpu, Elapsed]).

% The collector runs when it is needed.
garbage_collect.
garbage_collect_atoms.
trim_stacks.
