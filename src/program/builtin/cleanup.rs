//! The built-ins behind `setup_call_cleanup/3`.

builtins! {
    Cleanup:
    Owe = "$owe_cleanup" / 1,
    WatchCuts = "$watch_cuts" / 0,
    RunFrom = "$clean_up_from" / 1,
    WindUp = "$wind_up" / 0,
}
