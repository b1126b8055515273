//! Where generated code draws a term, in preorder.

use std::any::Any;
use std::fmt::{self, Debug, Write};

use super::Subterm;
use super::drawings::{Drawing, Drawings, Form, Head};

/// The bytes of a leaf's text that count as one node.
const BYTES_PER_NODE: usize = 16;

/// Is shown a term's own value.
type Receiver<'a> = &'a mut dyn FnMut(&dyn Any);

/// A drawing under way. Once it is full, what is left shows as `…`.
pub struct Canvas<'a> {
    drawings: &'a mut Drawings,
    /// The nodes that there is still room for.
    room: usize,
    /// The nodes that are open, each with the place of its first part in `parts`.
    open: Vec<(Head, usize)>,
    parts: Vec<Drawing>,
    receiver: Option<Receiver<'a>>,
}

impl<'a> Canvas<'a> {
    /// Draws about `room` nodes of the term at most.
    pub(super) fn draw(drawings: &'a mut Drawings, term: Subterm<'_>, room: usize) -> Drawing {
        let mut canvas =
            Canvas { drawings, room, open: Vec::new(), parts: Vec::new(), receiver: None };
        (term.draw)(&mut canvas);
        canvas.parts[0]
    }

    /// One that hands the root to `receiver`, and has no room to draw.
    #[cfg(feature = "proptest")]
    pub(super) fn lending(drawings: &'a mut Drawings, receiver: Receiver<'a>) -> Canvas<'a> {
        Canvas { drawings, room: 0, open: Vec::new(), parts: Vec::new(), receiver: Some(receiver) }
    }

    /// Whether the caller must leave out the term or the items that it was about to draw.
    pub fn skips(&mut self, term: Option<&dyn Any>) -> bool {
        if let (Some(receive), Some(term)) = (&mut self.receiver, term) {
            receive(term);
        }
        let is_full = self.room == 0;
        if is_full {
            self.start(Form::Elided, "…", &[]);
            self.close();
        }
        is_full
    }

    fn start(&mut self, form: Form, label: &str, names: &[&str]) {
        self.room = self.room.saturating_sub(1);
        let names = names.iter().map(|&name| name.to_owned()).collect();
        self.open.push((Head { form, label: label.to_owned(), names }, self.parts.len()));
    }

    /// Starts a constructor. It has `names` if its fields do.
    pub fn node(&mut self, label: &str, names: &[&str]) {
        self.start(Form::Node, label, names);
    }

    /// The same, with the names between spaces. Rustc checks a string much faster than a slice.
    pub fn constructor(&mut self, label: &str, names: &str) {
        self.node(label, &names.split_whitespace().collect::<Vec<&str>>());
    }

    /// Draws a whole list, with `draw` for each item.
    pub fn items<S: Copy, T>(
        &mut self,
        stack: S,
        items: &[T],
        draw: impl Fn(S, &T, &mut Canvas<'_>),
    ) {
        self.list();
        for item in items {
            if self.skips(None) {
                break;
            }
            draw(stack, item, self);
        }
        self.close();
    }

    /// Draws a whole option, with `draw` for what it holds.
    pub fn option<S, T>(
        &mut self,
        stack: S,
        value: &Option<T>,
        draw: impl Fn(S, &T, &mut Canvas<'_>),
    ) {
        self.node(if value.is_some() { "Some" } else { "None" }, &[]);
        if let Some(inner) = value {
            draw(stack, inner, self);
        }
        self.close();
    }

    /// Starts a list.
    pub fn list(&mut self) {
        self.start(Form::List, "", &[]);
    }

    /// Starts a tuple.
    pub fn tuple(&mut self) {
        self.start(Form::Tuple, "", &[]);
    }

    /// Ends what was started last.
    pub fn close(&mut self) {
        if let Some((head, first)) = self.open.pop() {
            let drawing = self.drawings.add(head, self.parts.split_off(first));
            self.parts.push(drawing);
        }
    }

    /// Draws a leaf, if it can be printed.
    pub fn leaf(&mut self, value: Option<&dyn Debug>) {
        let mut clipped =
            Clipped { text: String::new(), room: self.room.max(2).saturating_mul(BYTES_PER_NODE) };
        if write!(clipped, "{:?}", value.unwrap_or(&format_args!("_"))).is_err() {
            clipped.text.push('…');
        }
        self.room = self.room.saturating_sub(clipped.text.len() / BYTES_PER_NODE);
        self.start(Form::Leaf, &clipped.text, &[]);
        self.close();
    }
}

/// Text that refuses to grow past `room` bytes.
struct Clipped {
    text: String,
    room: usize,
}

impl Write for Clipped {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        more.chars().try_for_each(|next| {
            (self.text.len() < self.room).then(|| self.text.push(next)).ok_or(fmt::Error)
        })
    }
}
