% The parts of a path, as text. No file is looked at.

:- module(file_names, [file_base_name/2, file_directory_name/2, file_name_extension/3]).

file_base_name(Path, Name) :- path_parts(Path, Parts), last(Parts, Name).

file_directory_name(Path, Directory) :-
    path_parts(Path, Parts), once(append(Front, [_], Parts)),
    ( Front == [] -> Directory = '.' ; Front == [''] -> Directory = (/) ; atomic_list_concat(Front, /, Directory) ).

% A slash at the end does not count, unless it is the root.
path_parts(Path, Parts) :-
    '$must_be'(atomic, Path), atomic_list_concat(All, /, Path),
    ( append(Front, [''], All), Front \== [], Front \== [''] -> Parts = Front ; Parts = All ).

file_name_extension(Base, Extension, Name) :-
    (   var(Name)
    ->  ( atom_length(Extension, 0) -> End = '' ; atom_concat('.', _, Extension) -> End = Extension ; atom_concat('.', Extension, End) ),
        ( atom_concat(_, End, Base) -> atom_string(Name, Base) ; atom_concat(Base, End, Name) )
    ;   atomic_list_concat(Parts, '.', Name),
        (   append([First|Others], [Last], Parts), \+ sub_atom(Last, _, _, _, /)
        ->  atomic_list_concat([First|Others], '.', Stem)
        ;   atom_string(Stem, Name), Last = ''
        ),
        spelt_as(Base, Stem), ( nonvar(Extension), atom_concat('.', Bare, Extension) -> Bare = Last ; spelt_as(Extension, Last) )
    ).

spelt_as(Text, Atom) :- ( var(Text) -> Text = Atom ; atom_string(Own, Text), Own = Atom ).
