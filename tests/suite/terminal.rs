//! The REPL as a user meets it: the real binary on a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{FROM, Folder};

/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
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
        let pair =
            native_pty_system().openpty(PtySize { rows: 60, cols: 100, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_corecur"));
        command.arg("streams.pl");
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
    terminal.press("x.");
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
    assert_eq!(["productive", "?- from", "S ↦"].map(|row| plain.cells(row, is_coloured)), ["", "", ""]);
}
