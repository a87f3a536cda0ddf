//! The commands, and the goals that SWI-Prolog's users type in their place.

mod reference;

use std::ops::ControlFlow;

use super::input::{Command, file_names, parse_command};
use super::settings::on_or_off;
use super::{Flow, GO_ON, Repl};
use crate::program::{Kind, Origin, PredicateId, Target, nearest};
use crate::render::{Drawing, explain, listing, summary, tree};
use crate::session::Error;
use crate::term::{Functor, Symbol, Term};

impl Repl<'_> {
    pub(super) fn command(&mut self, line: &str) -> Flow {
        let (command, arguments) = match parse_command(line) {
            Ok(parsed) => parsed,
            Err(message) => return self.refuse(message),
        };
        match (command, arguments) {
            (Command::Quit, _) => return Ok(ControlFlow::Break(0)),
            (Command::Help, "") => self.console.write(include_str!("help.txt"))?,
            (Command::Help, _) => match reference::help(arguments, self.console.paint) {
                Ok(text) => return self.print_long(&self.console.fitted(text, std::io::stdout())),
                Err(message) => return self.refuse(message),
            },
            (Command::Load, "") => return self.refuse("name a file, as in `:load streams.pl`"),
            (Command::Load, _) => self.load(&file_names(arguments))?,
            (Command::Reload, _) if self.files.is_empty() => return self.refuse("no file has been loaded"),
            (Command::Reload, _) => self.load(&self.files.clone())?,
            (Command::More, "") => return self.more(None),
            (Command::More, _) => {
                return match arguments.parse() {
                    Ok(count @ 1..) => self.more(Some(count)),
                    _ => self.refuse("expected a number of results, as in `:more 20`"),
                };
            }
            (Command::Check, _) => return self.check(arguments),
            (Command::Flow, _) => return self.flow(arguments),
            (Command::Coinductive | Command::Inductive, "") => {
                return self.refuse("name a predicate, as in `:coinductive nat/1`");
            }
            (Command::List | Command::Coinductive | Command::Inductive, _) => {
                return self.on_predicates(command, arguments);
            }
            (Command::Why, "") => return self.why(),
            (Command::Why, _) => {
                return self.refuse("run the query first; `:why` then explains its last answer");
            }
            (Command::Tree, _) => return self.tree(arguments),
            (Command::Trace, _) => {
                self.settings.options.trace = match if arguments.is_empty() {
                    Ok(!self.settings.options.trace)
                } else {
                    on_or_off(arguments)
                } {
                    Ok(trace) => trace,
                    Err(message) => return self.refuse(message),
                };
                self.console.report(if self.settings.options.trace {
                    "% tracing is on\n"
                } else {
                    "% tracing is off\n"
                })?;
            }
            (Command::Set, _) => return self.set(arguments),
        }
        GO_ON
    }

    /// Runs `text` as a query, unless it is one of the toplevel's own goals.
    pub(super) fn goal(&mut self, text: &str) -> Flow {
        let text =
            text.strip_prefix("?-").filter(|rest| rest.starts_with(char::is_whitespace)).unwrap_or(text);
        let term = match self.session.read_goal(text) {
            Ok(read) => read.term,
            Err(error) => return self.complain(&error),
        };
        let is_defined = self.session.checked.program.target(&term, Origin::User) != Target::Undefined;
        let Some((name, args)) = term.parts().filter(|_| !is_defined) else { return self.start_query(text) };
        match (name.name(), args) {
            ("[|]", [_, _]) => self.consult(&term),
            ("consult" | "ensure_loaded", [files]) => self.consult(files),
            ("make", []) => self.command(":reload"),
            ("help", []) => self.command(":help"),
            ("help", [name]) => self.command(&format!(":help {}", self.session.checked.show(name))),
            ("trace", []) => self.command(":trace on"),
            ("notrace" | "nodebug", []) => self.command(":trace off"),
            ("listing", []) => self.command(":list"),
            ("listing", [predicate]) => {
                self.command(&format!(":list {}", self.session.checked.show(predicate)))
            }
            (kind @ ("coinductive" | "inductive"), [predicates]) => {
                self.command(&format!(":{kind} {}", self.session.checked.show(predicates)))
            }
            (":-", [_]) => self.add_typed(text, false),
            ("op" | "use_module" | "dynamic" | "set_prolog_flag", [_, ..]) => {
                self.add_typed(&format!(":- {text}"), false)
            }
            (":-" | "-->", [_, _]) => {
                self.refuse("this is a clause, not a goal; type `[user].` to enter clauses")
            }
            _ => self.start_query(text),
        }
    }

    /// The predicates that `names` lists as `name` or `name/arity`. An empty list means all of the user's.
    pub(super) fn predicates(&self, names: &str, library_too: bool) -> Result<Vec<PredicateId>, String> {
        let program = &self.session.checked.program;
        if names.is_empty() {
            return Ok(program.user_predicates().collect());
        }
        let read = self
            .session
            .read_goal(names)
            .map_err(|_| format!("expected a predicate such as from/2, found `{names}`"))?;
        let mut found = Vec::new();
        for spec in read.term.operands(Symbol::COMMA) {
            let (name, arity) = match spec.parts() {
                Some((Symbol::SLASH, [Term::Atom(name), Term::Int(arity)])) => (*name, Some(*arity)),
                Some((name, args)) => (name, (!args.is_empty()).then_some(args.len() as i64)),
                None => return Err(format!("expected a predicate such as from/2, found `{names}`")),
            };
            let functor_of = |id: PredicateId| program.predicates[id].functor;
            let fits = |&id: &PredicateId| {
                functor_of(id).name == name
                    && arity.is_none_or(|arity| arity == i64::from(functor_of(id).arity))
            };
            let mut named: Vec<PredicateId> = program.user_predicates().filter(fits).collect();
            if named.is_empty() && library_too {
                named.extend((0..program.user_predicates().start).filter(fits));
            }
            if named.is_empty() {
                let near = nearest(
                    name.name(),
                    program.user_predicates().map(|id| (functor_of(id).name.name(), functor_of(id))),
                );
                let advice = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
                return Err(format!(
                    "the program does not define {}{advice}",
                    self.session.checked.show(spec)
                ));
            }
            found.extend(named);
        }
        Ok(found)
    }

    fn on_predicates(&mut self, command: Command, names: &str) -> Flow {
        let ids = match self.predicates(names, command == Command::List) {
            Ok(ids) if ids.is_empty() => return self.refuse("no clauses are loaded"),
            Ok(ids) => ids,
            Err(message) => return self.refuse(message),
        };
        let (checked, paint) = (self.session.checked.clone(), self.console.paint);
        let parts: Vec<String> = match command {
            Command::List => {
                ids.iter().map(|&id| listing::listing(&checked.program.predicates[id], paint)).collect()
            }
            _ => {
                let functors: Vec<Functor> =
                    ids.iter().map(|&id| checked.program.predicates[id].functor).collect();
                let kind = if command == Command::Coinductive { Kind::Coinductive } else { Kind::Inductive };
                if let Err(error) = self.session.choose_kind(&functors, kind) {
                    return self.complain(&error);
                }
                let first = checked.program.user_predicates().start;
                let numbers: Vec<usize> = ids.iter().map(|id| id - first).collect();
                let rows = summary::of_predicates(&self.session.checked, &numbers, paint);
                vec![format!("Now {}:\n{rows}", explain::kind_name(kind))]
            }
        };
        self.print_long(&parts.join("\n"))
    }

    /// Prints `text` a line at a time, until Ctrl-C.
    pub(super) fn print_long(&mut self, text: &str) -> Flow {
        for line in text.split_inclusive('\n') {
            if self.session.interrupt.load(std::sync::atomic::Ordering::Relaxed) {
                return self.complain(&Error::Interrupted);
            }
            self.console.write(line)?;
        }
        GO_ON
    }

    fn why(&mut self) -> Flow {
        let Some(answer) = &self.last_answer else {
            return self.refuse("there is no answer to explain; `:why` follows a query that has one");
        };
        match answer.explain(&self.session.interrupt) {
            Ok(explanation) if explanation.derivation.inferences.is_empty() => {
                self.print_long("% it follows from built-ins and the library alone\n")
            }
            Ok(explanation) => {
                self.print_long(&tree::draw_answer(&explanation, false, Drawing::Text, self.console.paint))
            }
            Err(error) => self.complain(&error),
        }
    }

    fn tree(&mut self, arguments: &str) -> Flow {
        let counted = arguments.split_once(' ').and_then(|(steps, goal)| Some((steps.parse().ok()?, goal)));
        let (steps, goal) = counted.unwrap_or((tree::DEFAULT_STEPS, arguments));
        if goal.is_empty() {
            return self
                .refuse("name a goal, and before it a number of transitions if you like: `:tree 3 p(X)`");
        }
        match tree::draw(&self.session, goal, steps, Drawing::Text, self.console.paint) {
            Ok(picture) => self.print_long(&picture),
            Err(error) => self.complain(&error),
        }
    }

    fn set(&mut self, arguments: &str) -> Flow {
        let described =
            match arguments.split([' ', '=']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
                [] => self.settings.describe(None),
                [name] => self.settings.describe(Some(name)),
                [name, value] => self.settings.set(name, value).map(|()| String::new()),
                _ => Err("expected a name and a value, as in `:set rational on`".into()),
            };
        match described {
            Ok(text) => self.print_long(&text),
            Err(message) => self.refuse(message),
        }
    }
}
