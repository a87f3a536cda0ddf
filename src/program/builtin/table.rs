//! The built-ins on the tables of tabled predicates. The pack `tabling` shows how they fit together.

builtins! {
    Table:
    Find = "$table_find" / 4,
    Answer = "$table_answer" / 4,
    Read = "$table_read" / 3,
    Begin = "$table_begin" / 2,
    Offer = "$table_offer" / 2,
    Add = "$table_add" / 4,
    Replace = "$table_replace" / 2,
    End = "$table_end" / 3,
    Awaited = "$table_awaited" / 3,
    Abolish = "$table_abolish" / 0,
}
