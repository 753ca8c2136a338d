//! The printer: one pass over the nodes with an explicit stack, and only the parentheses needed.

use crate::Names;
use nbe_core::{Index, Level, Node, Term};
use std::fmt::{self, Display, Formatter};

/// A term with the names to print it by. Made by [`Names::show`].
///
/// Bound variables are called `x0`, `x1` and so on by depth, so equal terms print alike. Explicit
/// substitutions have no syntax and do not parse back: carry them out first.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    term: &'a Term,
    names: &'a Names,
    context: Level,
    opened: u32,
    hints: &'a [Option<&'a str>],
    untyped: bool,
    marked: Option<usize>,
}

impl Names {
    /// Prints `term`, which lives in this context, in the syntax of `.tt` files.
    pub fn show<'a>(&'a self, term: &'a Term) -> Shown<'a> {
        Shown {
            term,
            names: self,
            context: self.level(),
            opened: 0,
            hints: &[],
            untyped: false,
            marked: None,
        }
    }
}

impl<'a> Shown<'a> {
    /// Prints in the style of `.lam` files: one named variable to each lambda.
    pub fn untyped(self) -> Self {
        Self { untyped: true, ..self }
    }

    /// For a term that sees only the first `context` names, and then `opened` unnamed binders.
    pub fn within(self, context: Level, opened: u32) -> Self {
        Self { context, opened, ..self }
    }

    /// Prefers these names for bound variables: one entry for each node, in prefix order.
    pub fn with_binders(self, hints: &'a [Option<&'a str>]) -> Self {
        Self { hints, ..self }
    }

    /// Writes [`MARK`] before the node at this position.
    pub(crate) fn marking(self, position: usize) -> Self {
        Self { marked: Some(position), ..self }
    }
}

/// No name has this in it.
pub(crate) const MARK: &str = "\0";

/// Where a term stands, from the loosest place to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Term,
    Arrow,
    Product,
    Factor,
    Head,
    Atom,
}

#[derive(Clone, Copy)]
enum Task {
    Print(Place),
    /// Prints the body of a lambda, merging its head with a lambda that comes next.
    Body,
    Skip,
    Text(&'static &'static str),
    /// Brings into scope the variable of the node at this position.
    Bind(u32),
    Unbind,
    /// Prints the name of the innermost variable.
    Name,
}

struct Printer<'a, 'f> {
    shown: Shown<'a>,
    out: &'a mut Formatter<'f>,
    used: Vec<bool>,
    bound: Vec<String>,
    tasks: Vec<Task>,
}

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let used = if self.untyped { Vec::new() } else { used_binders(self.term) };
        let tasks = vec![Task::Print(Place::Term)];
        let mut printer = Printer { shown: *self, out, used, bound: Vec::new(), tasks };
        let mut nodes = (0..).zip(self.term.nodes());
        while let Some(task) = printer.tasks.pop() {
            match task {
                Task::Text(text) => printer.out.write_str(text)?,
                Task::Bind(position) => printer.bound.push(printer.binder_name(position)),
                Task::Unbind => drop(printer.bound.pop()),
                Task::Name => printer.variable(Index(0))?,
                Task::Print(_) | Task::Body | Task::Skip => {
                    let (position, node) = nodes.next().ok_or(fmt::Error)?;
                    if self.marked == Some(position as usize) {
                        printer.out.write_str(MARK)?;
                    }
                    printer.next_node(task, position, node)?;
                }
            }
        }
        Ok(())
    }
}

impl Printer<'_, '_> {
    fn next_node(&mut self, task: Task, position: u32, node: Node) -> fmt::Result {
        match task {
            Task::Print(place) => self.node(place, position, node),
            Task::Body if node == Node::Lambda => {
                self.then(&[Task::Bind(position), Task::Name, Task::Body, Task::Unbind]);
                self.out.write_str(if self.shown.untyped { ".\\" } else { " " })
            }
            Task::Body => {
                self.out.write_str(if self.shown.untyped { "." } else { ". " })?;
                self.node(Place::Term, position, node)
            }
            _ => {
                self.tasks.extend(std::iter::repeat_n(Task::Skip, node.arity()));
                Ok(())
            }
        }
    }

    fn then(&mut self, tasks: &[Task]) {
        self.tasks.extend(tasks.iter().rev());
    }

    #[rustfmt::skip]
    fn node(&mut self, place: Place, position: u32, node: Node) -> fmt::Result {
        use Place::{Arrow, Atom, Factor, Head, Product, Term};
        use Task::{Body, Name, Print, Skip, Text, Unbind};
        let own = match node {
            Node::Lambda | Node::Let | Node::Where => Term,
            Node::Pi => Arrow,
            Node::Sigma => Product,
            // Before `->` or `*`, a bare `(x : A)` would be read as a binder.
            Node::Annotate if matches!(place, Product | Factor) => Term,
            Node::Apply if matches!(place, Product | Factor) && self.head(position) == Some(Node::Annotate) => Term,
            Node::Annotate | Node::Singleton | Node::Pair | Node::Proof => Atom,
            Node::Enum(_) => Head,
            _ if node.arity() == 0 => Atom,
            _ => Head,
        };
        if own < place {
            self.out.write_str("(")?;
            self.tasks.push(Text(&")"));
        }
        let (bind, dependent) = (Task::Bind(position), self.is_used(position));
        let argument = [Text(&" "), Print(Atom)];
        match node {
            Node::Var(index) => self.variable(index)?,
            Node::Numeral(value) => write!(self.out, "{value}")?,
            Node::Enum(size) => write!(self.out, "Enum {size}")?,
            Node::Element { index, size } => write!(self.out, "#{index}/{size}")?,
            Node::Lambda => self.then(&[Text(&"\\"), bind, Name, Body, Unbind]),
            Node::Apply => self.then(&[Print(Head), Text(&" "), Print(Atom)]),
            Node::Pi | Node::Sigma => {
                let (left, sign) = if node == Node::Pi { (Product, &" -> ") } else { (Factor, &" * ") };
                self.then(&[Text(sign), bind, Print(own), Unbind]);
                match dependent {
                    true => self.then(&[Text(&"("), bind, Name, Unbind, Text(&" : "), Print(Term), Text(&")")]),
                    false => self.then(&[Print(left)]),
                }
            }
            Node::Singleton => self.then(&[Text(&"{"), Print(Term), Text(&" : "), Print(Term), Text(&"}")]),
            Node::Annotate => self.then(&[Text(&"("), Print(Term), Text(&" : "), Print(Term), Text(&")")]),
            Node::Pair => self.then(&[Text(&"("), Print(Term), Text(&", "), Print(Term), Text(&")")]),
            Node::Proof => self.then(&[Text(&"["), Print(Term), Text(&"]")]),
            Node::Where => self.then(&[
                Skip, bind, Print(Arrow), Text(&" where ["), Name, Unbind, Text(&"] <- "), Print(Head),
            ]),
            Node::Let => self.then(&[
                Text(&"let "), bind, Name, Unbind, Text(&" : "), Print(Term), Text(&" = "), Print(Term),
                Text(&" in "), bind, Print(Term), Unbind,
            ]),
            Node::NatRec | Node::Case(_) => {
                self.then(&argument);
                if let Node::Case(branches) = node {
                    self.tasks.push(Text(&"}"));
                    for later in (0..branches).rev() {
                        self.then(&[Text(if later > 0 { &" | " } else { &"" }), Print(Term)]);
                    }
                    self.tasks.push(Text(&" {"));
                } else {
                    self.then(&[argument, argument].concat());
                }
                match dependent {
                    true => self.then(&[Text(&" ("), bind, Name, Text(&". "), Print(Term), Unbind, Text(&")")]),
                    false => self.then(&[Text(&" "), bind, Print(Atom), Unbind]),
                }
                self.out.write_str(keyword(node))?;
            }
            _ => {
                (0..node.arity()).for_each(|_| self.then(&argument));
                self.out.write_str(keyword(node))?;
            }
        }
        Ok(())
    }

    /// The function of the application at this position, under all its arguments.
    fn head(&self, position: u32) -> Option<Node> {
        let nodes =
            self.shown.term.packed()[position as usize..].iter().map(|&word| Node::unpack(word));
        nodes.into_iter().find(|&node| node != Node::Apply)
    }

    fn is_used(&self, position: u32) -> bool {
        self.used.get(position as usize).copied().unwrap_or(true)
    }

    fn binder_name(&self, position: u32) -> String {
        let hint = self.shown.hints.get(position as usize).copied().flatten();
        match hint.filter(|&hint| hint != "_") {
            _ if !self.is_used(position) => "_".into(),
            Some(hint) => self.unclaimed(hint.into()),
            None => self.unclaimed(format!("x{}", self.shown.opened as usize + self.bound.len())),
        }
    }

    fn unclaimed(&self, mut name: String) -> String {
        // Without hints, the depth in a name keeps it apart from the other bound names.
        let is_bound = |name: &String| !self.shown.hints.is_empty() && self.bound.contains(name);
        while self.shown.names.index_of(&name).is_some() || is_bound(&name) {
            name.push('\'');
        }
        name
    }

    fn variable(&mut self, Index(index): Index) -> fmt::Result {
        let Shown { names, context: Level(context), opened, .. } = self.shown;
        let Some(outer) = index.checked_sub(self.bound.len() as u32) else {
            return self.out.write_str(&self.bound[self.bound.len() - 1 - index as usize]);
        };
        if outer < opened {
            return self.out.write_str(&self.unclaimed(format!("x{}", opened - 1 - outer)));
        }
        let name = context
            .checked_sub(outer - opened + 1)
            .and_then(|level| names.all().get(level as usize));
        self.out.write_str(name.map_or("…", String::as_str))
    }
}

fn keyword(node: Node) -> &'static str {
    match node {
        Node::Universe => "U",
        Node::Nat => "Nat",
        Node::Star => "star",
        Node::Suc => "suc",
        Node::Fst => "fst",
        Node::Snd => "snd",
        Node::Prf => "Prf",
        Node::NatRec => "natrec",
        Node::Case(_) => "case",
        Node::Substitute => "$substitute",
        Node::Extend => "$extend",
        Node::Compose => "$compose",
        Node::Weaken => "$weaken",
        Node::Identity => "$identity",
        _ => "$empty",
    }
}

/// For each node, whether the variable that it binds occurs.
fn used_binders(term: &Term) -> Vec<bool> {
    let mut used = vec![false; term.size()];
    let (mut binders, mut pending) = (Vec::<usize>::new(), vec![(0, None)]);
    for (position, node) in term.nodes().enumerate() {
        let (depth, binder) = pending.pop().unwrap_or_default();
        binders.truncate(depth);
        binders.extend(binder);
        if let Node::Var(Index(index)) = node
            && let Some(&binder) = binders.iter().rev().nth(index as usize)
        {
            used[binder] = true;
        }
        let children = (0..node.arity()).rev();
        pending
            .extend(children.map(|child| (binders.len(), node.binds(child).then_some(position))));
    }
    used
}
