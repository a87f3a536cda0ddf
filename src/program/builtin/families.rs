//! The families of built-ins, each of which the engine implements in one place.

builtins! {
    /// The built-ins on attributed variables, and on terms that are changed in place.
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

builtins! {
    /// The built-ins behind `setup_call_cleanup/3`.
    Cleanup:
    Owe = "$owe_cleanup" / 1,
    WatchCuts = "$watch_cuts" / 0,
    RunFrom = "$clean_up_from" / 1,
    WindUp = "$wind_up" / 0,
}

builtins! {
    /// The built-ins of the pack `cofacts`. The first argument of each is the number of a predicate.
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

builtins! {
    /// The built-ins on the database and global variables.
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

builtins! {
    /// The built-ins on the calendar. A time is in whole seconds since 1970, and an offset in seconds west.
    Date:
    LocalZone = "$local_zone" / 4,
    MonthStart = "$month_start" / 3,
    Fields = "$time_fields" / 2,
    Written = "$time_written" / 4,
    MailTime = "$mail_time" / 2,
}

builtins! {
    /// The built-ins by which a query and a generator, which runs on a machine of its own, take turns.
    Generator:
    New = "$new_generator" / 1,
    Resume = "$resume" / 3,
    Send = "$send" / 1,
    Receive = "$receive" / 1,
}

builtins! {
    /// The built-ins on input and files.
    Input:
    Open = "$open" / 4,
    OpenString = "$open_string" / 2,
    Close = "$close" / 1,
    Enter = "$enter" / 2,
    Leave = "$leave" / 1,
    File = "$file" / 2,
    Environment = "$environment" / 2,
    Current = "$current" / 2,
    Select = "$select_stream" / 2,
    IsStream = "$is_stream" / 1,
    Flush = "$flush" / 1,
    Prompt = "$prompt" / 2,
    Get = "$get" / 3,
    Peek = "$peek" / 3,
    PeekString = "$peek_string" / 3,
    ReadLine = "$read_line" / 3,
    ReadText = "$read_text" / 4,
    ReadField = "$read_field" / 4,
    ReadTerm = "$read_term" / 3,
    OpenLines = "$open_lines" / 2,
    NextLine = "$next_line" / 2,
    PutChar = "$put_char" / 2,
    PutByte = "$put_byte" / 2,
    PortrayClause = "$portray_clause" / 2,
    BeginCapture = "$begin_capture" / 1,
    EndCapture = "$end_capture" / 1,
}

builtins! {
    /// The built-ins that the compiler adds: around goals whose search may be cut off, and to note a derivation.
    Search:
    Begin = "$search_begin" / 1,
    End = "$search_end" / 0,
    Knot = "$knot" / 0,
    Entered = "$entered" / 1,
}

builtins! {
    /// The built-ins on random numbers, clocks and the state of the system.
    System:
    RandomState = "$random_state" / 1,
    SetRandomState = "$set_random_state" / 1,
    FreshSeed = "$fresh_seed" / 1,
    Gauge = "$gauge" / 2,
    Lap = "$lap" / 3,
    SleepUntil = "$sleep_until" / 1,
    Family = "$system_family" / 1,
    DefineOperator = "$define_operator" / 3,
    DoubleQuotes = "$double_quotes" / 1,
    SetDoubleQuotes = "$set_double_quotes" / 1,
}

builtins! {
    /// The built-ins on the tables of tabled predicates. The pack `tabling` shows how they fit together.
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
