//! Random constraints, each as Prolog text and as a test of given values.

use fastrand::Rng;

pub const NAMES: [&str; 4] = ["X", "Y", "Z", "W"];
pub type Values = [i64; NAMES.len()];

pub struct Model<T> {
    pub text: String,
    meaning: Box<dyn Fn(&Values) -> T>,
}

/// `None` is the value of a division by zero.
type Expression = Model<Option<i64>>;
type Function = fn(i64, i64) -> Option<i64>;
type Test<T> = fn(T, T) -> bool;

impl<T> Model<T> {
    fn new(text: String, meaning: impl Fn(&Values) -> T + 'static) -> Model<T> {
        Model { text, meaning: Box::new(meaning) }
    }

    pub fn at(&self, values: &Values) -> T {
        (self.meaning)(values)
    }
}

const FUNCTIONS: [(&str, Function); 9] = [
    ("+", i64::checked_add),
    ("-", i64::checked_sub),
    ("*", i64::checked_mul),
    ("//", i64::checked_div),
    ("rem", i64::checked_rem),
    ("div", floored),
    ("mod", |x, y| Some(x - y * floored(x, y)?)),
    ("min", |x, y| Some(x.min(y))),
    ("max", |x, y| Some(x.max(y))),
];

const COMPARISONS: [(&str, Test<i64>); 6] = [
    ("#=", |x, y| x == y),
    (r"#\=", |x, y| x != y),
    ("#<", |x, y| x < y),
    ("#>", |x, y| x > y),
    ("#=<", |x, y| x <= y),
    ("#>=", |x, y| x >= y),
];

const CONNECTIVES: [(&str, Test<bool>); 6] = [
    (r"#/\", |p, q| p && q),
    (r"#\/", |p, q| p || q),
    (r"#\", |p, q| p != q),
    ("#==>", |p, q| q || !p),
    ("#<==", |p, q| p || !q),
    ("#<==>", |p, q| p == q),
];

fn floored(x: i64, y: i64) -> Option<i64> {
    Some(x.checked_div(y)? - i64::from(x % y != 0 && (x < 0) != (y < 0)))
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    (exponent >= 0 || base.abs() == 1).then(|| base.pow(exponent.unsigned_abs() as u32))
}

pub fn variable(index: usize) -> Model<i64> {
    Model::new(NAMES[index].to_string(), move |values| values[index])
}

fn leaf(rng: &mut Rng) -> Model<i64> {
    let constant = rng.i64(-3..=5);
    match rng.usize(..=NAMES.len()) {
        index if index < NAMES.len() => variable(index),
        _ => Model::new(format!("({constant})"), move |_| constant),
    }
}

fn list(rng: &mut Rng, length: usize) -> Model<Vec<i64>> {
    let items: Vec<_> = (0..length).map(|_| leaf(rng)).collect();
    let texts: Vec<&str> = items.iter().map(|item| item.text.as_str()).collect();
    Model::new(format!("[{}]", texts.join(", ")), move |v| items.iter().map(|item| item.at(v)).collect())
}

fn expression(rng: &mut Rng, depth: u32) -> Expression {
    let (x, y) = (leaf(rng), leaf(rng));
    if depth == 0 {
        return Model::new(x.text.clone(), move |v| Some(x.at(v)));
    }
    let (a, b) = (expression(rng, depth - 1), expression(rng, depth / 2));
    match FUNCTIONS.get(rng.usize(..FUNCTIONS.len() + 3)) {
        Some(&(name, function)) => {
            Model::new(format!("{name}({}, {})", a.text, b.text), move |v| function(a.at(v)?, b.at(v)?))
        }
        None if rng.bool() => {
            Model::new(format!("{} ^ {}", x.text, y.text), move |v| power(x.at(v), y.at(v)))
        }
        None if rng.bool() => Model::new(format!("abs({})", a.text), move |v| Some(a.at(v)?.abs())),
        None => Model::new(format!("-({})", a.text), move |v| Some(-a.at(v)?)),
    }
}

/// Its values lie within `-5..=7`.
pub fn domain(rng: &mut Rng, x: Model<i64>) -> Model<bool> {
    let [first, second] = [(); 2].map(|()| rng.i64(-5..=3)).map(|low| low..=low + rng.i64(0..5));
    let text = format!(
        r"{} in {} .. {} \/ {} .. {}",
        x.text,
        first.start(),
        first.end(),
        second.start(),
        second.end()
    );
    Model::new(text, move |v| first.contains(&x.at(v)) || second.contains(&x.at(v)))
}

fn formula(rng: &mut Rng, depth: u32) -> Model<bool> {
    if depth == 0 {
        let ((name, test), depths) = (rng.choice(COMPARISONS).unwrap(), [rng.u32(..3), rng.u32(..2)]);
        let [a, b] = depths.map(|depth| expression(rng, depth));
        let text = format!("{} {name} {}", a.text, b.text);
        return Model::new(text, move |v| a.at(v).zip(b.at(v)).is_some_and(|(a, b)| test(a, b)));
    }
    let (p, x) = (formula(rng, depth - 1), leaf(rng));
    let q = if rng.u8(..4) == 0 { domain(rng, x) } else { formula(rng, 0) };
    match CONNECTIVES.get(rng.usize(..=CONNECTIVES.len())) {
        Some(&(name, test)) => {
            Model::new(format!("({}) {name} ({})", p.text, q.text), move |v| test(p.at(v), q.at(v)))
        }
        None => Model::new(format!(r"#\ ({})", p.text), move |v| !p.at(v)),
    }
}

pub fn constraint(rng: &mut Rng) -> Model<bool> {
    let (x, y, xs, ys) = (leaf(rng), leaf(rng), list(rng, 3), list(rng, 3));
    match rng.u8(..20) {
        0 | 1 => {
            let text = format!("{}({})", rng.choice(["all_different", "all_distinct"]).unwrap(), xs.text);
            Model::new(text, move |v| matches!(xs.at(v)[..], [a, b, c] if a != b && b != c && a != c))
        }
        2 => Model::new(format!("{} = {}", x.text, y.text), move |v| x.at(v) == y.at(v)),
        3 => Model::new(format!("dif({}, {})", xs.text, ys.text), move |v| xs.at(v) != ys.at(v)),
        4 => Model::new(format!("lex_chain([{}, {}])", xs.text, ys.text), move |v| xs.at(v) <= ys.at(v)),
        5 => Model::new(format!("element({}, {}, {})", x.text, xs.text, y.text), move |v| {
            (1..).zip(xs.at(v)).any(|entry| entry == (x.at(v), y.at(v)))
        }),
        6 => {
            let rows: Vec<[i64; 2]> = (0..12).map(|_| [rng.i64(-2..=3), rng.i64(-2..=3)]).collect();
            let text = format!("tuples_in([[{}, {}]], {rows:?})", x.text, y.text);
            Model::new(text, move |v| rows.contains(&[x.at(v), y.at(v)]))
        }
        7 => Model::new(format!("global_cardinality({}, [0-{}, 1-{}])", xs.text, x.text, y.text), move |v| {
            let count = |key| xs.at(v).iter().filter(|value| **value == key).count() as i64;
            count(0) == x.at(v) && count(1) == y.at(v) && count(0) + count(1) == 3
        }),
        8 | 9 => {
            let ((name, test), factors) =
                (rng.choice(COMPARISONS).unwrap(), [(); 3].map(|()| rng.i64(-4..=4)));
            Model::new(format!("scalar_product({factors:?}, {}, {name}, {})", xs.text, x.text), move |v| {
                test(xs.at(v).iter().zip(factors).map(|(value, factor)| value * factor).sum(), x.at(v))
            })
        }
        kind => formula(rng, [0, 0, 0, 1, 2][usize::from(kind % 5)]),
    }
}
