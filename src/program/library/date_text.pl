% Dates as text: written by the directives of C's strftime, in English, and read in the form of ISO 8601.

:- module(date_text, [format_time/3, format_time/4, parse_time/2, parse_time/3]).

format_time(Sink, Template, Time, _Locale) :- format_time(Sink, Template, Time).

format_time(Sink, Template, Time) :-
    (   number(Time) -> Stamp = Time, Zone = local
    ;   copy_term(Time, Given), date_time_stamp(Given, Stamp), ( arg(7, Time, Zone), integer(Zone) -> true ; Zone = local )
    ),
    stamp_date_time(Stamp, Date, Zone), filled_in(Template, Stamp-Date, Text), format(Sink, '~w', [Text]).

filled_in(Template, Moment, Text) :- string_chars(Template, Chars), pieces_of(Chars, Moment, Pieces), atomic_list_concat(Pieces, Text).

pieces_of([], _, []).
pieces_of([Char|Chars], Moment, [Piece|Pieces]) :-
    (   Char == '%', directive_in(Chars, Directive, Rest)
    ->  (   piece_for(Directive, Moment, Piece) -> true
        ;   format(atom(Feature), 'the directive %~w of format_time', [Directive]), '$unsupported'(Feature)
        )
    ;   Piece = Char, Rest = Chars
    ),
    pieces_of(Rest, Moment, Pieces).

directive_in([:, z|Rest], ':z', Rest) :- !.
directive_in([Digit, f|Rest], fraction(Places), Rest) :- char_type(Digit, digit(Places)), !.
directive_in([f|Rest], fraction(6), Rest) :- !.
directive_in([Char|Rest], Char, Rest).

piece_for(Directive, Moment, Piece) :- stands_for(Directive, Template), filled_in(Template, Moment, Piece).
piece_for(Directive, Moment, Piece) :-
    number_for(Directive, Moment, Expression, Width, Fill), N is Expression, format(atom(Piece), '~*t~d~*|', [Fill, N, Width]).
piece_for('A', _-date(Y, M, D, _, _, _, _, _, _), Name) :-
    day_of_the_week(date(Y, M, D), N),
    arg(N, names('Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'), Name).
piece_for('B', _-Date, Name) :-
    arg(2, Date, N),
    arg(N, names('January', 'February', 'March', 'April', 'May', 'June', 'July', 'August', 'September', 'October',
        'November', 'December'), Name).
piece_for(a, Moment, Short) :- piece_for('A', Moment, Name), sub_atom(Name, 0, 3, _, Short).
piece_for(b, Moment, Short) :- piece_for('B', Moment, Name), sub_atom(Name, 0, 3, _, Short).
piece_for(p, _-Date, Half) :- arg(4, Date, Hour), ( Hour < 12 -> Half = 'AM' ; Half = 'PM' ).
piece_for('P', Moment, Small) :- piece_for(p, Moment, Half), downcase_atom(Half, Small).
piece_for(z, Moment, Piece) :- offset_text(Moment, '', Piece).
piece_for(':z', Moment, Piece) :- offset_text(Moment, :, Piece).
piece_for('Z', Stamp-Date, Name) :-
    arg(8, Date, Zone), ( Zone == (-) -> offset_text(Stamp-Date, '', Name) ; Name = Zone ).
piece_for(n, _, '\n').
piece_for(t, _, '\t').
piece_for('%', _, '%').

offset_text(_-Date, Separator, Text) :-
    arg(7, Date, West), ( West > 0 -> Sign = (-) ; Sign = (+) ), Hours is abs(West) // 3600, Minutes is abs(West) // 60 mod 60,
    format(atom(Text), '~w~|~`0t~d~2+~w~|~`0t~d~2+', [Sign, Hours, Separator, Minutes]).

stands_for('F', '%Y-%m-%d').
stands_for('D', '%m/%d/%y').
stands_for(x, '%D').
stands_for('T', '%H:%M:%S').
stands_for('X', '%T').
stands_for('R', '%H:%M').
stands_for(r, '%I:%M:%S %p').
stands_for(c, '%a %b %e %T %Y').
stands_for(+, '%c').
stands_for(h, '%b').

number_for(Directive, Stamp-date(Y, M, D, H, Min, S, _, _, _), Expression, Width, Fill) :-
    day_of_the_week(date(Y, M, D), Weekday), day_of_the_year(date(Y, M, D), Day),
    Thursday is D + 4 - Weekday, day_of_the_year(date(Y, M, Thursday), OfThursday),
    memberchk(is(Directive, Expression, Width, Fill), [
        is('Y', Y, 0, 0'0), is('C', Y div 100, 2, 0'0), is(y, Y mod 100, 2, 0'0), is(m, M, 2, 0'0), is(d, D, 2, 0'0),
        is(e, D, 2, 0'\s), is(j, Day, 3, 0'0), is(u, Weekday, 0, 0'0), is(w, Weekday mod 7, 0, 0'0),
        is('U', (Day + 6 - Weekday mod 7) // 7, 2, 0'0), is('W', (Day + 7 - Weekday) // 7, 2, 0'0),
        is('V', (OfThursday + 6) // 7, 2, 0'0), is('H', H, 2, 0'0), is(k, H, 2, 0'\s), is('I', (H + 11) mod 12 + 1, 2, 0'0),
        is(l, (H + 11) mod 12 + 1, 2, 0'\s), is('M', Min, 2, 0'0), is('S', floor(S), 2, 0'0), is(s, floor(Stamp), 0, 0'0),
        is(fraction(Places), min(round((S - floor(S)) * 10 ^ Places), 10 ^ Places - 1), Places, 0'0)]).

parse_time(Text, Stamp) :- parse_time(Text, _, Stamp).

parse_time(Text, Form, Stamp) :-
    string_codes(Text, Codes),
    (   Form \== rfc_1123, iso_moment(Date, Codes, []) -> Form = iso_8601, date_time_stamp(Date, Stamp)
    ;   is_other_form(Codes, []) -> '$unsupported'('times that are not written as YYYY-MM-DDThh:mm:ss')
    ).

% A date by week or by day of the year, or one of RFC 1123.
is_other_form --> ( digits_worth(4, _), ( `-` ; `W` ; digits_worth(3, _) ) ; [_, _, _], `, ` ), remainder(_).

iso_moment(date(Y, M, D, H, Min, S, Offset, _, _)) -->
    digits_worth(4, Y), field_after(`-`, M), field_after(`-`, D),
    (   ( `T` ; ` ` ) -> digits_worth(2, H), ( field_after(`:`, Min), ( seconds_field(S) ; [] ) ; [] ), zone_field(Offset)
    ;   { Offset = 0 }
    ).

field_after([Separator], N) --> ( [Separator] -> [] ; [] ), digits_worth(2, N).

seconds_field(S) -->
    field_after(`:`, Whole), ( `.`, digits([D|Ds]) -> { number_codes(Part, [0'0, 0'., D|Ds]), S is Whole + Part } ; { S = Whole } ).

zone_field(0) --> `Z`.
zone_field(West) -->
    ( `+`, { Sign = -1 } ; `-`, { Sign = 1 } ), digits_worth(2, H), ( field_after(`:`, Min) ; { Min = 0 } ),
    { West is Sign * (H * 3600 + Min * 60) }.
zone_field(_) --> [].

digits_worth(Count, N) --> { length(Codes, Count) }, digits(Codes), { number_codes(N, Codes) }.
