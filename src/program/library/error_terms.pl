% Testing types, and throwing the less common of the standard errors.

:- module(error_terms, [is_of_type/2, existence_error/2, existence_error/3, permission_error/3, representation_error/1,
    resource_error/1, syntax_error/1, uninstantiation_error/1]).

is_of_type(Type, X) :-
    '$must_be'(nonvar, Type), catch('$must_be'(Type, X), error(Why, Context), true),
    ( var(Why) -> true ; Why = existence_error(type, _), throw(error(Why, Context)) ).

existence_error(Kind, X) :- throw(error(existence_error(Kind, X), _)).
existence_error(Kind, X, Place) :- throw(error(existence_error(Kind, X, Place), _)).
permission_error(Action, Kind, X) :- throw(error(permission_error(Action, Kind, X), _)).
representation_error(What) :- throw(error(representation_error(What), _)).
resource_error(What) :- throw(error(resource_error(What), _)).
syntax_error(What) :- throw(error(syntax_error(What), _)).
uninstantiation_error(X) :- throw(error(uninstantiation_error(X), _)).
