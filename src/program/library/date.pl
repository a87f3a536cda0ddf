% The Gregorian calendar. A stamp counts seconds from 1970 in UTC, and an offset counts seconds west of Greenwich.

:- module(date, [date_time_stamp/2, stamp_date_time/3, date_time_value/3, day_of_the_week/2, day_of_the_year/2]).

% Years are taken to start in March, which puts the leap day last. Fields that are out of range carry over.
days_from_1970(Y, M, D, Days) :-
    '$must_be'(list(integer), [Y, M, D]), Year is Y + (M - 3) div 12, Month is (M - 3) mod 12,
    Days is 365 * Year + Year div 4 - Year div 100 + Year div 400 + (153 * Month + 2) // 5 + D - 719469.

date_of_day(Days, Y, M, D) :-
    Era is (Days + 719468) div 146097, InEra is (Days + 719468) mod 146097,
    Year is (InEra - InEra // 1460 + InEra // 36524 - InEra // 146096) // 365,
    InYear is InEra - 365 * Year - Year // 4 + Year // 100, Month is (5 * InYear + 2) // 153,
    D is InYear - (153 * Month + 2) // 5 + 1, M is (Month + 2) mod 12 + 1, Y is 400 * Era + Year + Month // 10.

date_time_stamp(Date, Stamp) :-
    '$must_be'(nonvar, Date),
    (   Date = date(Y, M, D) -> date_time_stamp(date(Y, M, D, 0, 0, 0, _, _, _), Stamp)
    ;   Date = date(Y, M, D, H, Min, S, Offset, Zone, Summer)
    ->  maplist(given_or, [M, D, H, Min, S], [1, 1, 0, 0, 0], [Month, Day, Hour, Minute, Second]),
        days_from_1970(Y, Month, Day, Days), OnClock is Days * 86400 + Hour * 3600 + Minute * 60 + Second,
        offset_of(OnClock, Offset, Zone, Summer), Stamp is float(OnClock + Offset)
    ;   type_error(time, Date)
    ).

given_or(Field, Default, Value) :- ( var(Field) -> Value = Default ; Value = Field ).

offset_of(OnClock, Offset, Zone, Summer) :-
    (   nonvar(Offset) -> '$must_be'(integer, Offset)
    ;   Zone == 'UTC' -> Offset = 0, ignore(Summer = false)
    ;   '$local_zone'(OnClock, Guess, _, _), Near is OnClock + Guess, '$local_zone'(Near, Offset, Name, IsSummer),
        ignore(Zone = Name), ignore(Summer = IsSummer)
    ).

stamp_date_time(Stamp, Date, Zone) :-
    '$must_be'(number, Stamp), '$must_be'(nonvar, Zone),
    (   Zone == local -> '$local_zone'(Stamp, Offset, Name, Summer)
    ;   Zone == 'UTC' -> Offset = 0, Name = Zone, Summer = (-)
    ;   integer(Zone) -> Offset = Zone, Name = (-), Summer = (-)
    ;   domain_error(timezone, Zone)
    ),
    Whole is floor(Stamp) - Offset, Days is Whole div 86400, date_of_day(Days, Y, M, D),
    H is Whole mod 86400 // 3600, Min is Whole mod 3600 // 60, S is float(Whole mod 60 + (Stamp - floor(Stamp))),
    Date = date(Y, M, D, H, Min, S, Offset, Name, Summer).

date_time_value(Key, Date, Value) :-
    (   Date = date(Y, M, D, H, Min, S, Offset, Zone, Summer)
    ->  Fields = [year-Y, month-M, day-D, hour-H, minute-Min, second-S, utc_offset-Offset, time_zone-Zone,
            daylight_saving-Summer, date-date(Y, M, D), time-time(H, Min, S)]
    ;   Date = date(Y, M, D), Fields = [year-Y, month-M, day-D]
    ),
    ( nonvar(Key) -> memberchk(Key-Field, Fields) ; member(Key-Field, Fields) ), Field \== (-), Value = Field.

day_of_the_week(date(Y, M, D), Weekday) :- days_from_1970(Y, M, D, Days), Weekday is (Days + 3) mod 7 + 1.

day_of_the_year(date(Y, M, D), Number) :-
    days_from_1970(Y, M, D, Days), date_of_day(Days, Year, _, _), days_from_1970(Year, 1, 0, Before), Number is Days - Before.
