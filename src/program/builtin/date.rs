//! The built-ins on the calendar. A time is in whole seconds since 1970, and an offset in seconds west.

builtins! {
    Date:
    LocalZone = "$local_zone" / 4,
    MonthStart = "$month_start" / 3,
    Fields = "$time_fields" / 2,
    Written = "$time_written" / 4,
    MailTime = "$mail_time" / 2,
}
