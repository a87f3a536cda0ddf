% Messages for the person who runs a program. They go to standard error.

:- module(messages, [print_message/2, debug/1, nodebug/1, debugging/1, debug/3]).

print_message(Kind, Message) :-
    '$must_be'(nonvar, Kind),
    (   ( Kind == silent ; Kind = debug(_) ) -> true
    ;   ( memberchk(Kind, [error, warning]) -> atom_concat(Kind, ': ', Start) ; Start = '% ' ),
        ( nonvar(Message), Message = format(Template, Arguments) -> true ; Template = '~p', Arguments = [Message] ),
        write_message(Start, Template, Arguments)
    ).

write_message(Start, Template, Arguments) :- format(string(Text), Template, Arguments), format(user_error, '~w~w~n', [Start, Text]).

debug(Topic) :- topics_now(Topics), nb_setval('$debug_topics', [Topic|Topics]).
nodebug(Topic) :- topics_now(Topics), delete(Topics, Topic, Others), nb_setval('$debug_topics', Others).
debugging(Topic) :- topics_now(Topics), member(Topic, Topics).

topics_now(Topics) :- ( nb_current('$debug_topics', Set) -> Topics = Set ; Topics = [] ).

debug(Topic, Template, Arguments) :- ( \+ debugging(Topic) -> true ; write_message('% ', Template, Arguments) ).
