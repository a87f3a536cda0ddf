//! The commands, and the goals that SWI-Prolog's users type in their place.

mod reference;

use std::ops::ControlFlow;

use super::input::{Command, file_names, parse_command};
use super::settings::on_or_off;
use super::{GO_ON, Next, Repl, refuse};
use crate::program::{Kind, Origin, PredicateId, Target, nearest};
use crate::render::listing::listing;
use crate::render::{Drawing, explain, network, summary, tree};
use crate::session::Error;
use crate::term::{Symbol, Term};

impl Repl<'_> {
    pub(super) fn command(&mut self, line: &str) -> Next {
        let ((command, arguments), paint) = (parse_command(line).map_err(Error::input)?, self.console.paint);
        match (command, arguments) {
            (Command::Quit, _) => Ok(ControlFlow::Break(0)),
            (Command::Help, "") => self.print_long(include_str!("help.txt")),
            (Command::Help, _) => self.print_fitted(reference::help(arguments, paint).map_err(Error::input)?),
            (Command::Load, "") => refuse("name a file, as in `:load streams.pl`"),
            (Command::Load, _) => self.load(&file_names(arguments)).and(GO_ON),
            (Command::Reload, _) if self.files.is_empty() => refuse("no file has been loaded"),
            (Command::Reload, _) => self.load(&self.files.clone()).and(GO_ON),
            (Command::More, "") => self.more(None),
            (Command::More, _) if let Ok(count @ 1..) = arguments.parse() => self.more(Some(count)),
            (Command::More, _) => refuse("expected a number of results, as in `:more 20`"),
            (Command::Check, _) => self.check(arguments),
            (Command::Flow, "") => refuse("name a goal, as in `:flow fibs(S)`"),
            (Command::Flow, _) => {
                self.print_fitted(network::draw(&self.session, arguments, Drawing::Text, paint)?)
            }
            (Command::Coinductive | Command::Inductive, "") => {
                refuse("name a predicate, as in `:coinductive nat/1`")
            }
            (Command::Coinductive, _) => self.choose_kind(arguments, Kind::Coinductive),
            (Command::Inductive, _) => self.choose_kind(arguments, Kind::Inductive),
            (Command::List, _) => self.list(arguments),
            (Command::Why, "") => self.why(),
            (Command::Why, _) => refuse("run the query first; `:why` then explains its last answer"),
            (Command::Tree, _) => self.tree(arguments),
            (Command::Trace, _) => {
                let trace = &mut self.settings.options.trace;
                *trace = if arguments.is_empty() {
                    !*trace
                } else {
                    on_or_off(arguments).map_err(Error::input)?
                };
                self.console.report(if *trace { "% tracing is on\n" } else { "% tracing is off\n" })?;
                GO_ON
            }
            (Command::Set, _) => self.set(arguments),
        }
    }

    /// Runs `text` as a query, unless it is one of the toplevel's own goals.
    pub(super) fn goal(&mut self, text: &str) -> Next {
        let text =
            text.strip_prefix("?-").filter(|rest| rest.starts_with(char::is_whitespace)).unwrap_or(text);
        let term = self.session.read_goal(text)?.term;
        let is_defined = self.session.checked.program.target(&term, Origin::User) != Target::Undefined;
        let Some((name, args)) = term.parts().filter(|_| !is_defined) else { return self.start_query(text) };
        match (name.name(), args) {
            ("[|]", [_, _]) => self.consult(&term),
            ("consult" | "ensure_loaded", [files]) => self.consult(files),
            ("make", []) => self.command(":reload"),
            ("help", []) => self.command(":help"),
            ("trace", []) => self.command(":trace on"),
            ("notrace" | "nodebug", []) => self.command(":trace off"),
            ("listing", []) => self.list(""),
            ("listing", [predicate]) => self.list(&self.session.checked.show(predicate)),
            (command @ ("help" | "coinductive" | "inductive"), [argument]) => {
                self.command(&format!(":{command} {}", self.session.checked.show(argument)))
            }
            (":-", [_]) => self.add_typed(text, false),
            ("use_module" | "dynamic", [_, ..]) => self.add_typed(&format!(":- {text}"), false),
            (":-" | "-->", [_, _]) => refuse("this is a clause, not a goal; type `[user].` to enter clauses"),
            _ => self.start_query(text),
        }
    }

    /// The predicates that `names` lists as `name` or `name/arity`.
    pub(super) fn predicates(&self, names: &str, library_too: bool) -> Result<Vec<PredicateId>, Error> {
        let (program, mut found) = (&self.session.checked.program, Vec::new());
        let malformed = || Error::input(format!("expected a predicate such as from/2, found `{names}`"));
        for spec in self.session.read_goal(names).map_err(|_| malformed())?.term.operands(Symbol::COMMA) {
            let (name, arity) = match spec.parts().ok_or_else(malformed)? {
                (Symbol::SLASH, [Term::Atom(name), Term::Int(arity)]) => (*name, Some(*arity)),
                (name, args) => (name, (!args.is_empty()).then_some(args.len() as i64)),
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
                let own = program.user_predicates().map(functor_of).map(|own| (own.name.name(), own));
                let advice = nearest(name.name(), own).map(|near| format!("; did you mean {near}?"));
                let message = format!("the program does not define {}", self.session.checked.show(spec));
                return Err(Error::input(message + &advice.unwrap_or_default()));
            }
            found.extend(named);
        }
        Ok(found)
    }

    fn list(&mut self, names: &str) -> Next {
        let (program, paint) = (&self.session.checked.program, self.console.paint);
        let ids = if names.is_empty() {
            program.user_predicates().collect()
        } else {
            self.predicates(names, true)?
        };
        let listings: Vec<String> = ids.iter().map(|&id| listing(&program.predicates[id], paint)).collect();
        if ids.is_empty() { refuse("no clauses are loaded") } else { self.print_long(&listings.join("\n")) }
    }

    fn choose_kind(&mut self, names: &str, kind: Kind) -> Next {
        let (ids, program) = (self.predicates(names, false)?, self.session.checked.program.clone());
        self.session.choose_kind(ids.iter().map(|&id| program.predicates[id].functor), kind)?;
        let numbers = ids.iter().map(|id| id - program.user_predicates().start);
        let rows = summary::of_predicates(&self.session.checked, numbers, self.console.paint);
        self.print_long(&format!("Now {}:\n{rows}", explain::kind_name(kind)))
    }

    /// Prints `text` a line at a time, until Ctrl-C.
    fn print_long(&mut self, text: &str) -> Next {
        for line in text.split_inclusive('\n') {
            if self.session.interrupt.load(std::sync::atomic::Ordering::Relaxed) {
                return Err(Error::Interrupted.into());
            }
            self.console.write(line)?;
        }
        GO_ON
    }

    pub(super) fn print_fitted(&mut self, text: String) -> Next {
        self.print_long(&self.console.fitted(text, std::io::stdout()))
    }

    fn why(&mut self) -> Next {
        let Some(answer) = &self.last_answer else {
            return refuse("there is no answer to explain; `:why` follows a query that has one");
        };
        let explanation = answer.explain(&self.session.interrupt)?;
        if explanation.derivation.inferences.is_empty() {
            return self.print_long("% it follows from built-ins and the library alone\n");
        }
        self.print_long(&tree::draw_answer(&explanation, false, Drawing::Text, self.console.paint))
    }

    fn tree(&mut self, arguments: &str) -> Next {
        let counted = arguments.split_once(' ').and_then(|(steps, goal)| Some((steps.parse().ok()?, goal)));
        let (steps, goal) = counted.unwrap_or((tree::DEFAULT_STEPS, arguments));
        if goal.is_empty() {
            return refuse("name a goal, and before it a number of transitions if you like: `:tree 3 p(X)`");
        }
        self.print_long(&tree::draw(&self.session, goal, steps, Drawing::Text, self.console.paint)?)
    }

    fn set(&mut self, arguments: &str) -> Next {
        let words: Vec<&str> = arguments.split([' ', '=']).filter(|word| !word.is_empty()).collect();
        let described = match words[..] {
            [] | [_] => self.settings.describe(words.first().copied()),
            [name, value] => self.settings.set(name, value).map(|()| String::new()),
            _ => Err("expected a name and a value, as in `:set rational on`".into()),
        };
        self.print_long(&described.map_err(Error::input)?)
    }
}
