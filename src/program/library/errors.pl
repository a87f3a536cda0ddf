% Checking arguments, and throwing the standard errors.

must_be(Type, X) :- '$must_be'(Type, X).
type_error(Type, X) :- throw(error(type_error(Type, X), _)).
domain_error(Domain, X) :- throw(error(domain_error(Domain, X), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
