% Sets of integers. A domain is an ascending list of intervals Low-High, with a gap between each and the next.
% So equal sets are identical terms.

% From the notation of in/2.
parse_domain(Written, Domain) :-
    (   written_intervals(Written, [], Intervals) -> intervals_domain(Intervals, Domain)
    ;   domain_error(clpfd_domain, Written)
    ).

written_intervals(Written, Known, Intervals) :-
    (   var(Written) -> instantiation_error(Written)
    ;   integer(Written) -> Intervals = [Written-Written|Known]
    ;   Written = From..To
    ->  written_bound(From, inf, -1.0Inf, Low), written_bound(To, sup, 1.0Inf, High),
        ( Low =< High -> Intervals = [Low-High|Known] ; Intervals = Known )
    ;   Written = Left \/ Right -> written_intervals(Right, Known, Some), written_intervals(Left, Some, Intervals)
    ;   Written = \ Excluded,
        parse_domain(Excluded, Domain), domain_complement(Domain, Others), append(Others, Known, Intervals)
    ).

written_bound(Written, Name, Infinity, Bound) :-
    (   var(Written) -> instantiation_error(Written)
    ;   integer(Written) -> Bound = Written
    ;   Written == Name, Bound = Infinity
    ).

% To that notation. A domain of one value is still written as an interval.
domain_notation([Low-High|Intervals], Written) :-
    (   Intervals == [] -> range_notation(Low, High, Written)
    ;   interval_notation(Low-High, First), foldl(add_interval_notation, Intervals, First, Written)
    ).

add_interval_notation(Interval, Left, Left \/ Right) :- interval_notation(Interval, Right).

interval_notation(Low-High, Written) :- ( Low == High -> Written = Low ; range_notation(Low, High, Written) ).

range_notation(Low, High, From..To) :- bound_notation(Low, From), bound_notation(High, To).

bound_notation(Bound, Written) :- ( integer(Bound) -> Written = Bound ; Bound < 0 -> Written = inf ; Written = sup ).

% From intervals in any order, which may overlap.
intervals_domain(Intervals, Domain) :- sort(1, @=<, Intervals, Sorted), coalesce(Sorted, Domain).

coalesce([], []).
coalesce([Low-High|Intervals], Domain) :- coalesce(Intervals, Low, High, Domain).

coalesce([], Low, High, [Low-High]).
coalesce([From-To|Intervals], Low, High, Domain) :-
    (   From > High, From - High > 1 -> Domain = [Low-High|Rest], coalesce(Intervals, From, To, Rest)
    ;   Further is max(High, To), coalesce(Intervals, Low, Further, Domain)
    ).

values_domain(Values, Domain) :-
    sort(Values, Sorted), pairs_keys_values(Intervals, Sorted, Sorted), coalesce(Intervals, Domain).

range_domain(Low, High, Domain) :- ( Low =< High -> Domain = [Low-High] ; Domain = [] ).

domain_contains([Low-High|Intervals], Value) :- ( Value > High -> domain_contains(Intervals, Value) ; Value >= Low ).

% The upper bound, given that of the interval before these.
last_bound([], High, High).
last_bound([_-High|Intervals], _, Max) :- last_bound(Intervals, High, Max).

% Of a finite domain.
domain_size(Domain, Size) :- domain_size(Domain, 0, Size).

domain_size([], Size, Size).
domain_size([Low-High|Intervals], Counted, Size) :-
    More is Counted + High - Low + 1, domain_size(Intervals, More, Size).

% Fails if the value is not there.
domain_without([Interval|Intervals], Value, Domain) :-
    Interval = Low-High,
    (   Value > High -> domain_without(Intervals, Value, Rest), Domain = [Interval|Rest]
    ;   Value > Low
    ->  Before is Value - 1,
        (   Value < High -> After is Value + 1, Domain = [Low-Before, After-High|Intervals]
        ;   Domain = [Low-Before|Intervals]
        )
    ;   Value =:= Low,
        ( Value < High -> After is Value + 1, Domain = [After-High|Intervals] ; Domain = Intervals )
    ).

domain_from([], _, []).
domain_from([Low-High|Intervals], Min, Domain) :-
    ( High < Min -> domain_from(Intervals, Min, Domain) ; From is max(Low, Min), Domain = [From-High|Intervals] ).

domain_up_to([], _, []).
domain_up_to([Interval|Intervals], Max, Domain) :-
    Interval = Low-High,
    (   High < Max -> Domain = [Interval|Rest], domain_up_to(Intervals, Max, Rest)
    ;   Low =< Max -> Domain = [Low-Max]
    ;   Domain = []
    ).

domain_intersection([], _, []).
domain_intersection([Low-High|Intervals], Other, Domain) :- intersect(Other, Low, High, Intervals, Domain).

intersect([], _, _, _, []).
intersect([From-To|Others], Low, High, Intervals, Domain) :-
    (   To < Low -> intersect(Others, Low, High, Intervals, Domain)
    ;   High < From -> intersect(Intervals, From, To, Others, Domain)
    ;   Start is max(Low, From),
        (   To < High -> Domain = [Start-To|Rest], intersect(Others, Low, High, Intervals, Rest)
        ;   Domain = [Start-High|Rest], intersect(Intervals, From, To, Others, Rest)
        )
    ).

domain_union(A, B, Domain) :- append(A, B, Intervals), intervals_domain(Intervals, Domain).

domain_complement(Domain, Complement) :- gaps(Domain, -1.0Inf, Complement).

gaps([], From, [From-1.0Inf]).
gaps([Low-High|Intervals], From, Gaps) :-
    ( integer(Low) -> To is Low - 1, Gaps = [From-To|Rest] ; Gaps = Rest ),
    ( integer(High) -> Next is High + 1, gaps(Intervals, Next, Rest) ; Rest = [] ).

domain_negated(Domain, Negated) :- negate_intervals(Domain, [], Negated).

negate_intervals([], Negated, Negated).
negate_intervals([Low-High|Intervals], Done, Negated) :-
    From is -High, To is -Low, negate_intervals(Intervals, [From-To|Done], Negated).

% The values that have one of these magnitudes.
domain_mirrored(Magnitudes, Domain) :-
    domain_negated(Magnitudes, Negated), append(Negated, Magnitudes, Both), coalesce(Both, Domain).

domain_magnitudes(Domain, Magnitudes) :-
    domain_negated(Domain, Negated), domain_union(Domain, Negated, Both), domain_from(Both, 0, Magnitudes).

% Holds Factor * X + Offset for each X. An interval is stretched whole, without the holes that would appear in it.
domain_image(Domain, Factor, Offset, Image) :-
    (   Factor > 0 -> stretch(Domain, Factor, Offset, Image)
    ;   domain_negated(Domain, Negated), Size is -Factor, stretch(Negated, Size, Offset, Image)
    ).

stretch([], _, _, []).
stretch([Low-High|Intervals], Factor, Offset, [From-To|Image]) :-
    ( integer(Low) -> From is Factor * Low + Offset ; From = Low ),
    ( integer(High) -> To is Factor * High + Offset ; To = High ),
    stretch(Intervals, Factor, Offset, Image).

% Each X for which Factor * X + Offset is in the image.
domain_preimage(Image, Factor, Offset, Domain) :-
    (   abs(Factor) =:= 1 -> Back is -Factor * Offset, domain_image(Image, Factor, Back, Domain)
    ;   Back is -Offset, stretch(Image, 1, Back, Multiples),
        convlist(unscaled_interval(Factor), Multiples, Intervals), intervals_domain(Intervals, Domain)
    ).

unscaled_interval(Factor, Low-High, Min-Max) :- unscaled_range(Factor, Low, High, Min, Max), Min =< Max.
