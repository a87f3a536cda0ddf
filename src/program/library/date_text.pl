% Dates as text: written by the directives of C's strftime, in English, and read in the forms of ISO 8601 and RFC 1123.

:- module(date_text, [format_time/3, format_time/4, parse_time/2, parse_time/3]).

format_time(Sink, Template, Time, Locale) :-
    ( memberchk(Locale, [posix, current]) -> true ; domain_error(locale, Locale) ), format_time(Sink, Template, Time).

format_time(Sink, Template, Time) :-
    (   number(Time) -> Stamp = Time, Zone = local
    ;   copy_term(Time, Given), date_time_stamp(Given, Stamp), ( arg(7, Time, Zone), integer(Zone) -> true ; Zone = local )
    ),
    stamp_date_time(Stamp, Date, Zone), ( compound(Time), arg(8, Time, Name), atom(Name), Name \== (-) -> true ; arg(8, Date, Name) ),
    filled_in(Template, moment(Stamp, Date, Name), Text), format(Sink, '~w', [Text]).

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
piece_for(Directive, moment(Stamp, Date, _), Piece) :-
    (   memberchk(Directive, ['Y', 'G']) -> atom_concat('%-', Directive, Template)
    ;   ( Directive == ':z' ; atom(Directive), sub_atom('aAbBdehHIjklmMnpPRStTuUVwWz%', _, 1, _, Directive) )
    ->  atom_concat('%', Directive, Template)
    ),
    arg(7, Date, West), '$time_written'(Template, Stamp, West, Piece).
piece_for(Directive, Moment, Piece) :-
    number_for(Directive, Moment, Expression, Width), N is Expression, format(atom(Piece), '~`0t~d~*|', [N, Width]).
piece_for('Z', Moment, Name) :- arg(3, Moment, Zone), ( Zone == (-) -> piece_for(z, Moment, Name) ; Name = Zone ).

stands_for('F', '%Y-%m-%d').
stands_for('D', '%m/%d/%y').
stands_for(x, '%D').
stands_for('X', '%T').
stands_for(r, '%I:%M:%S %p').
stands_for(c, '%a %b %e %T %Y').
stands_for(+, '%c').

number_for('C', moment(_, Date, _), Year div 100, 2) :- arg(1, Date, Year).
number_for(y, moment(_, Date, _), Year mod 100, 2) :- arg(1, Date, Year).
number_for(g, Moment, Year mod 100, 2) :- piece_for('G', Moment, Text), number_string(Year, Text).
number_for(s, moment(Stamp, _, _), round(Stamp), 0).
number_for(fraction(Places), moment(Stamp, _, _), round((Stamp - floor(Stamp)) * 10 ^ Places) mod 10 ^ Places, Places).

parse_time(Text, Stamp) :- parse_time(Text, _, Stamp).

parse_time(Text, Form, Stamp) :-
    string_codes(Text, Codes),
    (   iso_moment(Date, Codes, []) -> Form = iso_8601, date_time_stamp(Date, Stamp)
    ;   '$mail_time'(Codes, Seconds), Form = rfc_1123, Stamp is float(Seconds)
    ).

% A time with no zone is in UTC.
iso_moment(date(Y, M, D, H, Min, S, West, -, -)) -->
    ( `-` -> field(4, 0, 9999, Before), { Y is -Before } ; field(4, 0, 9999, Y) ), day_in(Y, M, D),
    (   ( `T` ; ` ` ) -> field(2, 0, 23, H), ( sixtieths(59, Min), ( seconds_field(S) ; [] ) ; [] ), zone_field(West)
    ;   { West = 0 }
    ).

day_in(_, M, D) --> ( `-`, field(2, 1, 12, M), `-` ; field(2, 1, 12, M) ), field(2, 1, 31, D).
day_in(_, M, 1) --> `-`, field(2, 1, 12, M).
day_in(_, 1, D) --> `-`, field(3, 1, 366, D).
% The first week is that of 4 January.
day_in(Y, 1, D) -->
    ( `-W`, field(2, 1, 53, Week), `-` ; `W`, field(2, 1, 53, Week) ), field(1, 1, 7, Weekday),
    { day_of_the_week(date(Y, 1, 4), Fourth), D is 4 - Fourth + 7 * (Week - 1) + Weekday }.

sixtieths(Most, N) --> ( `:` -> [] ; [] ), field(2, 0, Most, N).

seconds_field(S) -->
    sixtieths(60, Whole),
    ( ( `.` ; `,` ), digits([D|Ds]) -> { number_codes(Part, [0'0, 0'., D|Ds]), S is Whole + Part } ; { S = Whole } ).

zone_field(West) -->
    ( `+`, { Sign = -1 } ; `-`, { Sign = 1 } ), field(2, 0, 23, H), ( sixtieths(59, Min) ; { Min = 0 } ),
    { West is Sign * (H * 3600 + Min * 60) }.
zone_field(0) --> ( `Z` ; [] ).

field(Width, Least, Most, N) --> { length(Codes, Width) }, each_digit(Codes), { number_codes(N, Codes), between(Least, Most, N) }.

each_digit([]) --> [].
each_digit([Code|Codes]) --> digit(Code), each_digit(Codes).
