//! Spells a pattern in Perl's syntax so that `fancy_regex` gives it the meaning that PCRE does.

use fancy_regex::Expr;

pub enum Refusal {
    Malformed(String),
    /// It may be valid, so it is not the program's error.
    Missing(String),
}

fn malformed(why: &str) -> Refusal {
    Refusal::Malformed(why.into())
}

enum Item {
    Literal(char),
    /// It may stand in a class.
    Set(String),
}

impl Item {
    fn spelling(&self) -> String {
        match self {
            Item::Literal(c) => format!(r"\x{{{:x}}}", *c as u32),
            Item::Set(set) => set.clone(),
        }
    }
}

const END: &str = r"(?=\n?\z)";
const BOUNDARY: &str = r"(?-i:(?<![[:word:]])(?=[[:word:]])|(?<=[[:word:]])(?![[:word:]]))";

/// Whether a translated pattern repeats a group that can match no text. PCRE then ends the repeat where the crate
/// goes on, so the two find a match in the same texts, but not always the same match.
pub fn repeats_nothing(pattern: &str) -> bool {
    let mut todo = Vec::from_iter(Expr::parse_tree(pattern).ok().map(|tree| tree.expr));
    while let Some(part) = todo.pop() {
        if matches!(&part, Expr::Repeat { child, hi: 2.., .. } if may_be_empty(child)) {
            return true;
        }
        todo.extend(part.children_iter().cloned());
    }
    false
}

/// The crate's parser limits the depth.
fn may_be_empty(part: &Expr) -> bool {
    match part {
        Expr::Any { .. } | Expr::Literal { .. } | Expr::Delegate { .. } => false,
        Expr::Alt(branches) => branches.iter().any(may_be_empty),
        Expr::Repeat { lo: 0, .. } | Expr::LookAround(..) => true,
        _ => part.children_iter().all(may_be_empty),
    }
}

/// What is left of the pattern.
struct Scanner<'p>(&'p str);

pub fn translate(pattern: &str) -> Result<String, Refusal> {
    let (mut rest, mut out) = (Scanner(pattern), String::new());
    // The flags that are on, and those of the groups around.
    let (mut flags, mut outer) = (String::new(), Vec::new());
    let mut is_repeated = false;
    while let Some(c) = rest.next() {
        let was_repeated = std::mem::take(&mut is_repeated);
        out += &match c {
            ' ' | '\t'..='\r' | '#' if flags.contains('x') => {
                rest.run(usize::MAX, |next| c == '#' && next != '\n');
                is_repeated = was_repeated;
                continue;
            }
            '(' if rest.eat("?#") => rest.until(")").map(|_| String::new())?,
            '(' => {
                outer.push(flags.clone());
                let start = rest.group_start(&mut flags)?;
                outer.truncate(outer.len() - usize::from(start.ends_with(')')));
                start
            }
            ')' => outer.pop().map(|own| flags = own).map(|()| c.into()).ok_or(malformed("unmatched )"))?,
            '{' if let Some(count) = rest.count() => {
                if was_repeated {
                    return Err(Refusal::Missing("a count on a repeat".into()));
                }
                if !count.split(',').filter_map(|bound| bound.parse::<u64>().ok()).is_sorted() {
                    return Err(malformed("the bounds of a count are out of order"));
                }
                is_repeated = true;
                format!("{{{count}}}")
            }
            '*' | '+' | '?' | '.' | '|' => {
                is_repeated = "*+?".contains(c);
                c.into()
            }
            '^' if flags.contains('m') => r"(?:\A|^(?!\z))".into(),
            '$' if !flags.contains('m') => END.into(),
            '^' | '$' => c.into(),
            '[' => rest.class()?,
            '\\' => rest.escape()?,
            _ => Item::Literal(c).spelling(),
        };
    }
    Ok(out)
}

impl<'p> Scanner<'p> {
    fn next(&mut self) -> Option<char> {
        self.run(1, |_| true).chars().next()
    }

    fn eat(&mut self, start: &str) -> bool {
        self.0.strip_prefix(start).map(|rest| self.0 = rest).is_some()
    }

    /// Up to `most` characters that pass `test`.
    fn run(&mut self, most: usize, test: impl Fn(char) -> bool) -> &'p str {
        let length = self.0.chars().take(most).take_while(|&c| test(c)).map(char::len_utf8).sum();
        let taken;
        (taken, self.0) = self.0.split_at(length);
        taken
    }

    fn until(&mut self, end: &str) -> Result<&'p str, Refusal> {
        let taken;
        (taken, self.0) = self.0.split_once(end).ok_or_else(|| malformed(&format!("missing {end}")))?;
        Ok(taken)
    }

    /// After `{`, which is an ordinary character if no count follows.
    fn count(&mut self) -> Option<&'p str> {
        let (count, rest) = self.0.split_once('}')?;
        let (least, most) = count.split_once(',').unwrap_or((count, ""));
        let is_count = !least.is_empty() && least.chars().chain(most.chars()).all(|c| c.is_ascii_digit());
        is_count.then(|| self.0 = rest).map(|()| count)
    }

    /// After `(`. It ends in `)` if it opens no group.
    fn group_start(&mut self, flags: &mut String) -> Result<String, Refusal> {
        let missing = Refusal::Missing(format!("({}", self.0.chars().take(2).collect::<String>()));
        if !self.0.starts_with(['?', '*']) {
            return Ok("(".into());
        }
        if let Some(kind) = ["?=", "?!", "?<=", "?<!", "?>"].into_iter().find(|kind| self.eat(kind)) {
            return Ok(format!("({kind}"));
        }
        let named = [("?<", ">"), ("?P<", ">"), ("?'", "'"), ("?P=", ")")];
        if let Some((start, end)) = named.into_iter().find(|(start, _)| self.eat(start)) {
            return Ok(format!("({start}{}{end}", self.until(end)?));
        }
        let (is_flags, letters) = (self.eat("?"), self.run(usize::MAX, |c| "imsxU-".contains(c)));
        let end = self.next().filter(|&end| is_flags && ":)".contains(end) && !letters.contains("xx"));
        let (on, off) = letters.split_once('-').unwrap_or((letters, ""));
        *flags = (flags.clone() + on).replace(|flag| off.contains(flag), "");
        // Layout has been dealt with here.
        Ok(format!("(?{on}-x{off}{}", end.ok_or(missing)?))
    }

    /// After `[`.
    fn class(&mut self) -> Result<String, Refusal> {
        let mut out = String::from(if self.eat("^") { "[^" } else { "[" });
        loop {
            let item = self.class_item()?;
            out += &item.spelling();
            if !self.0.starts_with("-]") && self.eat("-") {
                match (item, self.class_item()?) {
                    (Item::Literal(_), last @ Item::Literal(_)) => out += &format!("-{}", last.spelling()),
                    _ => return Err(malformed("invalid range in a class")),
                }
            }
            if self.eat("]") {
                return Ok(out + "]");
            }
        }
    }

    fn class_item(&mut self) -> Result<Item, Refusal> {
        const NAMES: &str =
            "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
        let name = self.0.strip_prefix("[:").and_then(|rest| rest.split_once(":]")).map(|parts| parts.0);
        match (self.next().ok_or(malformed("missing ]"))?, name.filter(|name| !name.contains(']'))) {
            (_, Some(name)) if NAMES.split(' ').any(|known| known == name.trim_start_matches('^')) => {
                Ok(Item::Set(format!("[{}]", self.until("]")?)))
            }
            (_, Some(_)) => Err(malformed("unknown name of a class")),
            ('\\', _) if self.eat("b") => Ok(Item::Literal('\x08')),
            ('\\', _) => self.escaped_item(),
            (c, _) => Ok(Item::Literal(c)),
        }
    }

    /// After `\`, outside a class.
    fn escape(&mut self) -> Result<String, Refusal> {
        let before = self.0;
        Ok(match self.next().unwrap_or('\\') {
            c @ ('A' | 'z' | 'G' | 'K' | 'R') => format!(r"\{c}"),
            'N' if !self.0.starts_with("{U") => r"[^\n]".into(),
            'Z' => END.into(),
            'b' => BOUNDARY.into(),
            'B' => format!("(?!{BOUNDARY})"),
            'E' => String::new(),
            'Q' => {
                let quoted = self.until(r"\E").unwrap_or_else(|_| std::mem::take(&mut self.0));
                quoted.chars().map(|c| Item::Literal(c).spelling()).collect()
            }
            c @ '1'..='9' if !self.0.starts_with(|next: char| next.is_ascii_digit()) => format!(r"\k<{c}>"),
            'g' | 'k' if self.eat("{") => format!(r"\k<{}>", self.until("}")?),
            'k' if self.eat("<") => format!(r"\k<{}>", self.until(">")?),
            _ => {
                self.0 = before;
                match self.escaped_item()? {
                    Item::Set(set) => format!("(?-i:{set})"),
                    literal => literal.spelling(),
                }
            }
        })
    }

    /// After `\`: what means the same in a class and outside.
    fn escaped_item(&mut self) -> Result<Item, Refusal> {
        let coded = |digits: &str, radix| {
            let code = u32::from_str_radix(&format!("0{digits}"), radix).ok().and_then(char::from_u32);
            code.map(Item::Literal).ok_or(malformed("invalid code of a character"))
        };
        let c = self.next().ok_or(malformed(r"\ at the end"))?;
        let set = |members| Item::Set(format!("[{}{members}]", if c.is_uppercase() { "^" } else { "" }));
        Ok(match c {
            'd' | 'D' => set("0-9"),
            'w' | 'W' => set("[:word:]"),
            's' | 'S' => set("[:space:]"),
            'h' | 'H' => set(r"\t\p{Zs}\x{180e}"),
            'v' | 'V' => set(r"\n-\r\x{85}\x{2028}\x{2029}"),
            'p' | 'P' if self.eat("{") => Item::Set(format!(r"\{c}{{{}}}", self.until("}")?)),
            'p' | 'P' => Item::Set(format!(r"\{c}{}", self.run(1, |_| true))),
            'x' if self.eat("{") => coded(self.until("}")?, 16)?,
            'x' => coded(self.run(2, |digit| digit.is_ascii_hexdigit()), 16)?,
            '0' => coded(self.run(2, |digit| digit.is_digit(8)), 8)?,
            _ if let Some(place) = "aefnrt".find(c) => Item::Literal(b"\x07\x1b\x0c\n\r\t"[place].into()),
            _ if "CENQXcgko123456789".contains(c) => {
                return Err(Refusal::Missing(format!(r"this use of \{c}")));
            }
            _ if c.is_ascii_alphabetic() => return Err(malformed(&format!(r"unknown escape \{c}"))),
            _ => Item::Literal(c),
        })
    }
}
