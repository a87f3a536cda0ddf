% The Gregorian calendar. A stamp counts seconds from 1970 in UTC, and an offset counts seconds west of Greenwich.

:- module(date, [date_time_stamp/2, stamp_date_time/3, date_time_value/3, day_of_the_week/2, day_of_the_year/2]).

% Fields that are out of range carry over.
day_start(Y, M, D, Seconds) :-
    '$must_be'(list(integer), [Y, M, D]), Year is Y + (M - 1) div 12, Month is (M - 1) mod 12 + 1,
    '$month_start'(Year, Month, First), Seconds is First + (D - 1) * 86400.

date_time_stamp(Date, Stamp) :-
    '$must_be'(nonvar, Date),
    (   Date = date(Y, M, D) -> date_time_stamp(date(Y, M, D, 0, 0, 0, _, _, _), Stamp)
    ;   Date = date(Y, M, D, H, Min, S, Offset, Zone, Summer)
    ->  maplist(given_or, [M, D, H, Min, S], [1, 1, 0, 0, 0], [Month, Day, Hour, Minute, Second]),
        day_start(Y, Month, Day, Midnight), OnClock is Midnight + Hour * 3600 + Minute * 60 + Second,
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
    Whole is floor(Stamp) - Offset, '$time_fields'(Whole, fields(Y, _, M, D, H, Min, _)),
    S is float(Whole mod 60 + (Stamp - floor(Stamp))),
    Date = date(Y, M, D, H, Min, S, Offset, Name, Summer).

date_time_value(Key, Date, Value) :-
    (   Date = date(Y, M, D, H, Min, S, Offset, Zone, Summer)
    ->  Fields = [year-Y, month-M, day-D, hour-H, minute-Min, second-S, utc_offset-Offset, time_zone-Zone,
            daylight_saving-Summer, date-date(Y, M, D), time-time(H, Min, S)]
    ;   Date = date(Y, M, D), Fields = [year-Y, month-M, day-D]
    ),
    ( nonvar(Key) -> memberchk(Key-Field, Fields) ; member(Key-Field, Fields) ), Field \== (-), Value = Field.

day_of_the_week(date(Y, M, D), Weekday) :- day_start(Y, M, D, Time), '$time_fields'(Time, Fields), arg(7, Fields, Weekday).

day_of_the_year(date(Y, M, D), Number) :- day_start(Y, M, D, Time), '$time_fields'(Time, Fields), arg(2, Fields, Number).
