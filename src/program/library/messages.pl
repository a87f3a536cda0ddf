% Messages for the person who runs a program. They go to standard error.

:- module(messages, [print_message/2, debug/1, nodebug/1, debugging/1, debug/3]).

print_message(Kind, Message) :-
    '$must_be'(nonvar, Kind), once(message_lines(Message, Lines)),
    (   ( calls_hook(user:message_hook(Message, Kind, Lines)) ; Kind == silent ; Kind = debug(_) ) -> true
    ;   ( memberchk(Kind, [error, warning]) -> atom_concat(Kind, ': ', Start) ; Start = '% ' ),
        maplist(line_text(Start), Lines, Texts), atomics_to_string(Texts, Text), write_message(Start, '~w', [Text])
    ).

message_lines(Message, Lines) :- nonvar(Message), calls_hook(prolog:message(Message, Lines, [])).
message_lines(Message, [Template-Arguments]) :- nonvar(Message), Message = format(Template, Arguments).
message_lines(Message, ['~q'-[Message]]).

calls_hook(Module:Hook) :- functor(Hook, Name, Arity), current_predicate(Name/Arity), !, call(Module:Hook).

line_text(Start, Line, Text) :-
    (   Line == nl -> atom_concat('\n', Start, Text)
    ;   memberchk(Line, [flush, at_same_line]) -> Text = ''
    ;   ( Line = Template-Arguments ; Line = ansi(_, Template, Arguments) ) -> format(string(Text), Template, Arguments)
    ;   format(string(Text), Line, [])
    ).

write_message(Start, Template, Arguments) :- format(string(Text), Template, Arguments), format(user_error, '~w~w~n', [Start, Text]).

debug(Topic) :- topics_now(Topics), nb_setval('$debug_topics', [Topic|Topics]).
nodebug(Topic) :- topics_now(Topics), delete(Topics, Topic, Others), nb_setval('$debug_topics', Others).
debugging(Topic) :- topics_now(Topics), member(Topic, Topics).

topics_now(Topics) :- ( nb_current('$debug_topics', Set) -> Topics = Set ; Topics = [] ).

debug(Topic, Template, Arguments) :- ( \+ debugging(Topic) -> true ; write_message('% ', Template, Arguments) ).
