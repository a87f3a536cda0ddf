//! The operator table.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::term::Symbol;

/// One use of a name as an operator, with the highest priority that each operand may have.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Operator {
    pub priority: u32,
    pub left: u32,
    pub right: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Uses {
    pub prefix: Option<Operator>,
    pub infix: Option<Operator>,
    pub postfix: Option<Operator>,
}

/// A copy is shared until it changes, so it is quick to make and to compare.
#[derive(Clone, PartialEq, Debug)]
pub struct Operators(Arc<FxHashMap<Symbol, Uses>>);

/// SWI-Prolog's table, with our two declarations.
const STANDARD: &[(u32, &str, &str)] = &[
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "coinductive inductive dynamic discontiguous initialization meta_predicate"),
    (1150, "fx", "module_transparent multifile public volatile thread_local thread_initialization table"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >= =@= \\=@= as >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rem << >> div rdiv divmod tdiv xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];

static STANDARD_TABLE: LazyLock<Operators> = LazyLock::new(|| {
    let mut table = Operators(Arc::default());
    for &(priority, kind, names) in STANDARD {
        for name in names.split(' ') {
            table.set(priority, kind, Symbol::new(name));
        }
    }
    table
});

impl Default for Operators {
    fn default() -> Operators {
        STANDARD_TABLE.clone()
    }
}

impl Operators {
    pub fn uses(&self, name: Symbol) -> Uses {
        self.0.get(&name).copied().unwrap_or_default()
    }

    /// Each as `op/3` would define it, by name.
    pub fn all(&self) -> Vec<(u32, String, Symbol)> {
        let side = |operator: Operator, most: u32| if most == operator.priority { "y" } else { "x" };
        let mut all = Vec::new();
        for (&name, uses) in &*self.0 {
            let prefix = uses.prefix.map(|op| (op.priority, format!("f{}", side(op, op.right))));
            let infix =
                uses.infix.map(|op| (op.priority, format!("{}f{}", side(op, op.left), side(op, op.right))));
            let postfix = uses.postfix.map(|op| (op.priority, format!("{}f", side(op, op.left))));
            all.extend(
                [prefix, infix, postfix].into_iter().flatten().map(|(priority, kind)| (priority, kind, name)),
            );
        }
        all.sort_by_key(|(.., name)| name.name());
        all
    }

    pub fn is_operator(&self, name: Symbol) -> bool {
        let uses = self.uses(name);
        uses.prefix.or(uses.infix).or(uses.postfix).is_some()
    }

    /// What `op(priority, kind, name)` does. Priority 0 removes the operator.
    pub fn define(&mut self, priority: i64, kind: &str, name: Symbol) -> Result<(), String> {
        let Ok(priority @ 0..=1200) = u32::try_from(priority) else {
            return Err(format!("an operator's priority is from 0 to 1200, not {priority}"));
        };
        if !["xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"].contains(&kind) {
            return Err(format!("an operator's type is xfx, xfy, yfx, fy, fx, xf or yf, not {kind}"));
        }
        let bar_stays_above_comma = priority > 1000 && kind.len() == 3;
        if [Symbol::COMMA, Symbol::NIL, Symbol::CURLY, Symbol::CONS].contains(&name)
            || name == Symbol::BAR && !bar_stays_above_comma
        {
            return Err(format!("`{}` cannot be redefined as an operator", name.name()));
        }
        self.set(priority, kind, name);
        Ok(())
    }

    fn set(&mut self, priority: u32, kind: &str, name: Symbol) {
        let operator = (priority > 0).then(|| Operator {
            priority,
            left: priority - u32::from(kind.starts_with('x')),
            right: priority - u32::from(kind.ends_with('x')),
        });
        let uses = Arc::make_mut(&mut self.0).entry(name).or_default();
        match kind {
            "fx" | "fy" => uses.prefix = operator,
            "xf" | "yf" => uses.postfix = operator,
            _ => uses.infix = operator,
        }
    }

    /// Whether `name` is an operator that stands where one of type `kind` would.
    pub fn has(&self, kind: &str, name: Symbol) -> bool {
        let uses = self.uses(name);
        match kind {
            "fx" | "fy" => uses.prefix.is_some(),
            _ => uses.infix.or(uses.postfix).is_some(),
        }
    }
}
