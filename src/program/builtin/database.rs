//! The built-ins on the database and global variables.

builtins! {
    Database:
    Add = "$add_clause" / 3,
    Next = "$next_clause" / 5,
    NextWithReference = "$next_clause" / 6,
    RetractFact = "$retract_fact" / 2,
    Erase = "$erase" / 1,
    EraseAll = "$erase_all" / 1,
    Instance = "$instance" / 3,
    Declare = "$declare_dynamic" / 1,
    Abolish = "$abolish" / 1,
    Property = "$predicate" / 3,
    Predicates = "$predicates" / 1,
    LinkedName = "$linked_name" / 5,
    WrittenName = "$written_name" / 3,
    Roles = "$roles" / 3,
    KeepGlobal = "$keep_global" / 2,
    DropGlobal = "$drop_global" / 1,
    Globals = "$globals" / 1,
}
