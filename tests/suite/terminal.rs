//! The REPL as a user meets it: the real binary on a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{FROM, Folder};

/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_Z: &str = "\x1a";
const CORECUR: &str = env!("CARGO_BIN_EXE_corecur");
/// A search that says when it has begun, and never ends.
const ENDLESS: &str = "writeln(be-gun), repeat, fail.\r";
const UP: &str = "\x1b[A";

struct Terminal {
    screen: Arc<Mutex<vt100::Parser>>,
    keys: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
}

fn folder() -> Folder {
    let more = "bits([0|T]) :- bits(T).\nbits([1|T]) :- bits(T).\nslow(N, [N|T]) :- \\+ (between(1, 2000, _), fail), M is N + 1, slow(M, T).\nslow(_, []).\n";
    Folder::with(&[("streams.pl", &format!("{FROM}{more}"))])
}

impl Terminal {
    fn open(folder: &Folder, environment: &[(&str, &str)]) -> Terminal {
        Terminal::running(&[CORECUR, "streams.pl"], folder, environment)
    }

    /// In `script`, `$0` is corecur.
    fn in_shell(script: &str, folder: &Folder, environment: &[(&str, &str)]) -> Terminal {
        Terminal::running(&["sh", "-mc", script, CORECUR], folder, environment)
    }

    fn running(arguments: &[&str], folder: &Folder, environment: &[(&str, &str)]) -> Terminal {
        let pair =
            native_pty_system().openpty(PtySize { rows: 60, cols: 100, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::from_argv(arguments.iter().map(Into::into).collect());
        command.cwd(folder.path());
        command.env_remove("NO_COLOR");
        command.env("TERM", "xterm");
        command.env("CORECUR_HISTORY", folder.path().join("history"));
        environment.iter().for_each(|(name, value)| command.env(name, value));
        let screen =
            Arc::new(Mutex::new(vt100::Parser::new(60.try_into().unwrap(), 100.try_into().unwrap(), 0)));
        let (mut output, shared) = (pair.master.try_clone_reader().unwrap(), screen.clone());
        let child = pair.slave.spawn_command(command).unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                shared.lock().unwrap().process(&bytes[..count]);
            }
        });
        let terminal =
            Terminal { screen, keys: pair.master.take_writer().unwrap(), child, master: pair.master };
        terminal.prompts();
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    fn text(&self) -> String {
        self.screen.lock().unwrap().screen().contents()
    }

    #[track_caller]
    fn until(&self, holds: impl Fn(&str) -> bool) {
        let began = Instant::now();
        while !holds(&self.text()) {
            assert!(began.elapsed() < PATIENCE, "the screen stayed at:\n{}", self.text());
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    #[track_caller]
    fn shows(&mut self, part: &str) -> &mut Terminal {
        self.until(|text| text.contains(part));
        self
    }

    #[track_caller]
    fn ends_with(&self, line: &str) {
        self.until(|text| text.trim_end().ends_with(line));
    }

    #[track_caller]
    fn prompts(&self) {
        self.ends_with("\n?-");
    }

    /// The text of the cells that pass `test`, on the first row that holds `part`.
    fn cells(&self, part: &str, test: fn(&vt100::Cell) -> bool) -> String {
        let parser = self.screen.lock().unwrap();
        let row = parser.screen().rows(0, 100).position(|row| row.contains(part)).unwrap() as u16;
        (0..100)
            .filter_map(|column| parser.screen().cell(row, column))
            .filter(|cell| test(cell))
            .map(vt100::Cell::contents)
            .collect()
    }

    fn quit(mut self) {
        self.prompts();
        self.press(CTRL_D);
        assert!(self.child.wait().unwrap().success());
        self.assert_restored();
    }

    fn signal(&mut self, signal: Signal) -> &mut Terminal {
        kill(Pid::from_raw(self.child.process_id().unwrap() as i32), signal).unwrap();
        self
    }

    #[track_caller]
    fn assert_restored(&self) {
        self.until(|_| !self.screen.lock().unwrap().screen().bracketed_paste());
        let modes = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        assert!(modes.contains("ICANON") && modes.contains("ECHO "), "the terminal was left as {modes}");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn keys_step_through_a_stream() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("from(0, S).\r").shows("S = [0|_A]").shows("[Enter] next");
    terminal.press("\r").shows("_A ↦ [1|_B]");
    assert_eq!(terminal.cells("_A ↦", vt100::Cell::bold), ", 1|_B]");
    terminal.press("t").shows("[11|_L]").press("ttt").shows("[41|_AP]").shows("S = [0, 1, 2, …, ");
    terminal
        .press("?")
        .until(|text| text.matches("[Enter] next").count() == 2 || text.trim_end().ends_with("[.] stop"));
    terminal.press("w").shows(
        "S = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24",
    );
    terminal.press(";").shows("no other branch").press(".").prompts();
    terminal.press(":more\r").shows("[42|_AQ]").press("a").until(|text| !text.contains("[42|_AQ]"));
    terminal.press(" .");
    terminal.quit();
}

#[test]
fn semicolon_takes_another_branch() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("bits(B).\r").shows("B = [0|_A]").press("\r\r").shows("B = [0, 0, 0|_C]");
    terminal
        .press(";")
        .shows("the last approximation is withdrawn")
        .shows("B = [0, 0, 1|_C]")
        .press(".")
        .prompts();
    terminal.press("member(X, [a, b]).\r").shows("X = a.").press(";").shows("X = b.").prompts();
    terminal.press("X = c ; fail.\r").shows("X = c.").press(";").shows("no more answers").prompts();
    terminal
        .press("from(0, _S), take(1, _S, L).\r")
        .shows("provided that this pending goal holds: from(1, _A)");
    terminal.quit();
}

#[test]
fn a_filter_that_rejects_everything_says_how_much_it_has_read() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    for (filter, test) in [("include", "atom"), ("exclude", "integer")] {
        terminal.press(&format!("from(0, _S), {filter}({test}, _S, L).\r"));
        terminal.shows(&format!("{filter}/3 has read")).press(CTRL_C).shows("interrupted").prompts();
    }
    terminal.quit();
}

#[test]
fn ctrl_c_returns_to_the_prompt() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("half typed").shows("half typed").press(CTRL_C).prompts();
    terminal.press("slow(0, L).\r").shows("steps so far").shows("`:coinductive slow/2` would stream it");
    terminal.press(CTRL_C).shows("interrupted").prompts();
    terminal.press("repeat, write(more), nl, fail.\r").shows("more\nmore").press(CTRL_C).prompts();
    terminal.press("X = alive.\r").shows("X = alive.\n\n?-");
    terminal.quit();
}

#[test]
fn tab_completes_commands_files_and_predicates() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    for (typed, completed) in [
        (":rel\t", "?- :reload"),
        (":load str\t", "?- :load streams.pl"),
        ("bi\t(", "?- bits("),
        ("msor\t(", "?- msort("),
    ] {
        terminal.press(typed).ends_with(completed);
        terminal.press(CTRL_C).prompts();
    }
    terminal.quit();
}

#[test]
fn a_long_line_of_the_report_goes_on_under_its_column() {
    let folder = folder();
    let test = "has_a_name_that_is_far_too_long_to_fit_on_the_rest_of_this_line";
    let filter = format!("keep([X|Xs], Out) :- ( {test}(X) -> Out = [X|Ys] ; Out = Ys ), keep(Xs, Ys).");
    folder.write("streams.pl", format!("{filter}\n{test}(X) :- X > 0.\n"));
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.shows("\n  keep/2  builds").shows(&format!("\n          {test}"));
    terminal.quit();
}

#[test]
fn reloading_replaces_the_clauses() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    folder.write("streams.pl", "from(_, done).\n");
    terminal.press(":reload\r").shows("streams.pl: 1 clause").prompts();
    terminal.press("from(0, S).\r").shows("S = done.").prompts();
    terminal.press("bits(B).\r").shows("unknown predicate bits/1");
    terminal.quit();
}

#[test]
fn input_over_several_lines_is_prompted_for_and_recalled_whole_in_the_next_run() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("X = f([a,\r").shows("needs ]). |").press("b]).\r").shows("X = f([a, b]).").prompts();
    terminal.press("oops(.\r").shows("syntax error");
    terminal.quit();

    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press(UP).ends_with("?- oops(.");
    terminal.press(UP).ends_with("?- X = f([a,\nb]).");
    terminal.press("\r").shows("X = f([a, b]).");
    terminal.quit();
}

/// The format that users have on disk. It must go on opening.
#[test]
fn a_stored_history_opens() {
    let folder = folder();
    folder.write("history", "#V2\nX = 'a\\\\\\\\b',\\nY = 2.\n");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press(UP).press("\r").shows("X = 'a\\\\b', Y = 2.");
    terminal.quit();
}

#[test]
fn pasted_text_and_typed_clauses() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("\x1b[200~A = 1,\nB = 2.\nC = 3.\x1b[201~\r").shows("A = 1, B = 2.\nC = 3.").prompts();
    terminal.press("[user].\r").ends_with("|:");
    terminal.press("p(1).\rp(2 3).\r").shows("syntax error").ends_with("|:");
    terminal.press(CTRL_D).shows("user: 1 clause").prompts();
    terminal.press("p(X).\r").shows("X = 1.");
    terminal.quit();
}

#[test]
fn colour_and_matching_brackets_unless_refused() {
    let folder = folder();
    let is_coloured = |cell: &vt100::Cell| cell.fgcolor() != vt100::Color::Default;
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("from(0, [S])").shows("from(0, [S])");
    terminal.until(|_| terminal.cells("?- from", vt100::Cell::inverse) == "(");
    assert_eq!(terminal.cells("?- from", is_coloured), "0S");

    let mut plain = Terminal::open(&folder, &[("NO_COLOR", "1")]);
    plain.press("from(0, S).\r").shows("S ↦");
    assert_eq!(["from/2", "?- from", "S ↦"].map(|row| plain.cells(row, is_coloured)), ["", "", ""]);
}

#[test]
fn a_fatal_signal_leaves_the_terminal_as_it_was() {
    let folder = folder();
    for signal in [Signal::SIGTERM, Signal::SIGHUP] {
        for (keys, shown) in [("half", "?- half"), ("from(0, S).\r", "[Enter] next"), (ENDLESS, "\nbe-gun")] {
            let mut terminal = Terminal::open(&folder, &[]);
            terminal.press(keys).shows(shown).signal(signal);
            assert!(terminal.child.wait().unwrap().signal().is_some(), "{signal} after {keys}");
            terminal.assert_restored();
        }
    }
}

#[test]
fn a_hang_up_ends_the_wait_for_a_key_even_without_its_signal() {
    let pair = nix::pty::openpty(None, None).unwrap();
    // Unlike the originals, the copies are not inherited.
    let [mut master, slave] =
        [pair.master, pair.slave].map(|end| std::fs::File::from(end.try_clone().unwrap()));
    let mut child = std::process::Command::new(CORECUR)
        .env("CORECUR_HISTORY", "")
        .stdin(slave.try_clone().unwrap())
        .stdout(slave.try_clone().unwrap())
        .stderr(slave)
        .spawn()
        .unwrap();
    master.write_all(b"repeat.\r").unwrap();
    let (mut shown, mut byte) = (Vec::new(), [0]);
    while !shown.ends_with(b"[.] stop") {
        master.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    drop(master);
    let began = Instant::now();
    while child.try_wait().unwrap().is_none() {
        assert!(began.elapsed() < PATIENCE || child.kill().is_err(), "it outlived its terminal");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn sigint_stops_a_search_and_a_wait_for_a_key() {
    let folder = folder();
    for (keys, shown) in [(ENDLESS, "\nbe-gun"), ("from(0, S).\r", "[Enter] next")] {
        let mut terminal = Terminal::open(&folder, &[]);
        terminal.press(keys).shows(shown).signal(Signal::SIGINT).shows("% interrupted");
        terminal.quit();
    }
}

#[test]
fn ctrl_z_hands_the_terminal_to_the_shell_and_takes_it_back() {
    let folder = folder();
    for (keys, shown, later_keys, later_shown) in [
        ("X = ", "?- X =", "resumed.\r", "\nX = resumed."),
        ("from(0, S).\r", "[Enter] next", "t", "[10|_K]"),
        (ENDLESS, "\nbe-gun", CTRL_C, "% interrupted"),
    ] {
        let script = r#""$0" streams.pl; echo in the shell; read line; fg"#;
        let mut terminal = Terminal::in_shell(script, &folder, &[]);
        terminal.press(keys).shows(shown).press(CTRL_Z).shows("in the shell").assert_restored();
        terminal.press("\r");
        terminal.until(|_| {
            !format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON")
        });
        terminal.press(later_keys).shows(later_shown);
    }
}

#[test]
fn text_typed_during_a_query_goes_to_the_prompt() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    let slow = "writeln(be-gun), \\+ (between(1, 300000, _), fail)";
    terminal.press(&format!("{slow}.\r")).shows("\nbe-gun").press("A is 6 * 7.\r").shows("A = 42.").prompts();
    terminal.press("member(X, [a, b, c]).\r").shows("X = a.");
    terminal
        .press(";atom_lengx\x7fth(née, N).\rB is 2")
        .shows("X = b.")
        .shows("N = 3.")
        .ends_with("?- B is 2");
    terminal.press(" + 2.\r").shows("B = 4.");
    assert!(!terminal.text().contains("X = c."));
    terminal.quit();
}

#[test]
fn redirected_output_holds_only_results() {
    for name in ["xterm", "dumb"] {
        let folder = folder();
        let mut terminal = Terminal::in_shell(r#"exec "$0" streams.pl > out"#, &folder, &[("TERM", name)]);
        terminal.press("member(X,\r").shows("needs ). |").press("[a, b]).\r").prompts();
        terminal.quit();
        assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), "X = a.\nX = b.\n");
    }
}

#[test]
fn a_dumb_terminal_cancels_lines_and_takes_a_key_with_its_enter() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[("TERM", "dumb")]);
    terminal.press("open(\r").shows("needs ). |").press(CTRL_C).prompts();
    terminal.press("member(X, [a, b, c, d]).\r").shows("X = a.").press(";\r").shows("X = b.");
    terminal.press(";").shows("X = c.").press(".\r").prompts();
    assert!(!terminal.text().contains("X = d."));
    terminal.press(ENDLESS).shows("\nbe-gun").press(CTRL_C).shows("% interrupted").prompts();
    terminal.press("Y is 1 + 1.\r").shows("Y = 2.");
    terminal.quit();
}

#[test]
fn a_history_with_a_stray_byte_is_recalled_and_saved() {
    let folder = folder();
    folder.write("history", b"#V2\nX = caf\xe9.\nY = \xc3\xa9.\n");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press(UP).press(UP).ends_with("?- X = café.");
    terminal.press(CTRL_C).prompts();
    terminal.press("Z is 1.\r").shows("Z = 1.");
    terminal.quit();
    let saved = std::fs::read_to_string(folder.path().join("history")).unwrap();
    assert_eq!(saved, "#V2\nX = café.\nY = é.\nZ is 1.\n");
}

#[test]
fn a_file_that_is_no_history_is_named_and_left_alone() {
    let folder = folder();
    folder.write("history", b"\x89PNG\r\n");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.shows("cannot keep the history").press("Z is 1.\r").shows("Z = 1.");
    terminal.quit();
    assert_eq!(std::fs::read(folder.path().join("history")).unwrap(), b"\x89PNG\r\n");
}

/// The result is found at once, and is never printed.
#[test]
fn ctrl_c_stops_the_formatting_of_huge_numbers() {
    let folder = folder();
    for script in [r#"exec "$0" streams.pl"#, r#"exec "$0" streams.pl > out"#] {
        let mut terminal = Terminal::in_shell(script, &folder, &[]);
        terminal.press("_X is 1 << 16000000, length(L, 30), maplist(=(_X), L),\r").shows("needs");
        terminal.press("format(user_error, \"be-~w~n\", [gun]).\r").shows("\nbe-gun");
        terminal.press(CTRL_C).shows("% interrupted");
        terminal.quit();
    }
}

#[test]
fn a_query_reads_what_is_typed() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("read(X).\r").ends_with("\n|:");
    terminal.press("f(a,\r").ends_with("|: f(a,\n|:");
    terminal.press("b). rest\r").shows("X = f(a, b).").prompts();
    terminal.press("write('Name? '), read_line_to_string(user_input, L).\r").ends_with("\nName?");
    terminal.press("Adx\x7fa\r").shows("Name? Ada\nL = \"Ada\".").prompts();
    terminal.press("get_char(C).\r").ends_with("\n|:");
    terminal.press(CTRL_D).shows("C = end_of_file.").prompts();
    terminal.press("read(Y).\r").ends_with("\n|:");
    terminal.press(CTRL_C).shows("% interrupted").prompts();
    terminal.press(":more\r").ends_with("\n|:");
    terminal.press("late.\r").shows("Y = late.");
    terminal.quit();
}
