//! The built-ins on attributed variables, and on terms that are changed in place.

builtins! {
    Attribute:
    Put = "put_attr" / 3,
    Get = "get_attr" / 3,
    Delete = "del_attr" / 2,
    IsAttributed = "attvar" / 1,
    AttributedIn = "term_attvars" / 2,
    Describe = "$describe_delays" / 3,
    CopyPlain = "copy_term_nat" / 2,
    Unifier = "$unifiable" / 3,
    SetArgument = "setarg" / 3,
    KeepArgument = "nb_setarg" / 3,
    SetGlobal = "b_setval" / 2,
    Global = "$global" / 2,
}
