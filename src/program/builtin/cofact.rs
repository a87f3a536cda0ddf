//! The built-ins of the pack `cofacts`. The first argument of each is the number of a predicate.

builtins! {
    Cofact:
    Enter = "$finite_enter" / 2,
    Leave = "$finite_leave" / 1,
    Clauses = "$cofacts" / 2,
    Resolve = "$own_clauses" / 2,
    Close = "$close_loop" / 3,
    Begin = "$answers_begin" / 2,
    IsNew = "$answer_is_new" / 3,
    Room = "$finite_room" / 2,
    Admit = "$finite_admit" / 2,
    Overflowed = "$finite_overflowed" / 2,
    CutOff = "$finite_cut_off" / 1,
}
