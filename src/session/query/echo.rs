//! Keeps a query that starts again from writing anything twice.

/// A query that has written more than this cannot start again.
const MOST_BYTES: usize = 16 << 20;

/// What has been written to one stream.
#[derive(Default)]
pub struct Echo {
    earlier: Vec<u8>,
    /// How much of that the new run has written, once there is one.
    repeated: Option<usize>,
}

impl Echo {
    /// Gives whether all that was written is known.
    pub fn start_again(&mut self) -> bool {
        self.repeated = Some(0);
        self.earlier.len() <= MOST_BYTES
    }

    /// The part of `text` that is new. `None` if it differs from what was written in its place.
    pub fn pass<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let Some(repeated) = &mut self.repeated else {
            self.earlier.extend(text.bytes().take((MOST_BYTES + 1) - self.earlier.len()));
            return Some(text);
        };
        let (old, new) = text.split_at_checked(text.len().min(self.earlier.len() - *repeated))?;
        *repeated += old.len();
        self.earlier[..*repeated].ends_with(old.as_bytes()).then_some(new)
    }
}
