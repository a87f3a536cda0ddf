//! The library does as SWI-Prolog's does, or refuses. The expected results are SWI-Prolog's where it has any.

mod dates;
mod declarations;
mod lazy_lists;
mod options;
mod regex;
mod texts;
mod unit_tests;
