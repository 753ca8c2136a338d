//! Three ways to keep local variables. Each charges fuel for the work that it does.

use super::value::Thunk;
use im::{GenericVector, shared_ptr::RcK};
use nbe_core::{Error, Level, Meter, Result, Shared};
use smallvec::SmallVec;
use std::rc::Rc;

/// A persistent sequence of thunks, addressed by level.
pub(crate) trait Locals: Clone + Default + 'static {
    /// The sequence, which has `length` entries, with one more.
    fn extend(&self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self>;

    /// The entry that is `index` from the end.
    fn get(&self, length: u32, index: u32, meter: &mut Meter) -> Result<Thunk<Self>>;

    /// The sequence without its last entry.
    fn shorten(&self, length: u32) -> Self;
}

/// An `im` vector, which is logarithmic in both operations. To extend a shared one copies a whole chunk, so
/// the newest few entries wait in a list, and join it together.
#[derive(Clone, Default)]
pub(crate) struct Vector {
    older: Option<Shared<GenericVector<Thunk<Self>, RcK>>>,
    newest: Option<Shared<(Vector, Thunk<Self>)>>,
}

const JOIN_EVERY: u32 = 16;

impl Locals for Vector {
    fn extend(&self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self> {
        let longer =
            Self { older: self.older.clone(), newest: Some(Shared::new((self.clone(), value))) };
        if !(length + 1).is_multiple_of(JOIN_EVERY) {
            return Ok(longer);
        }
        meter.spend(JOIN_EVERY)?;
        let mut older = self.older.as_deref().cloned().unwrap_or_default();
        let newest: SmallVec<[_; JOIN_EVERY as usize]> = longer.newest().collect();
        older.extend(newest.into_iter().rev().cloned());
        Ok(Self { older: Some(Shared::new(older)), newest: None })
    }

    fn get(&self, length: u32, index: u32, _: &mut Meter) -> Result<Thunk<Self>> {
        match index < length % JOIN_EVERY {
            true => self.newest().nth(index as usize),
            false => self.older.as_ref().and_then(|older| older.get((length - index - 1) as usize)),
        }
        .cloned()
        .ok_or(Error::IllScoped)
    }

    fn shorten(&self, length: u32) -> Self {
        let (Some(older), None) = (&self.older, &self.newest) else {
            return self.newest.as_ref().map(|link| link.0.clone()).unwrap_or_default();
        };
        let kept = (length - JOIN_EVERY) as usize;
        let start = Self { older: Some(Shared::new(older.take(kept))), newest: None };
        older.iter().skip(kept).take(JOIN_EVERY as usize - 1).fold(start, |shorter, value| Self {
            older: shorter.older.clone(),
            newest: Some(Shared::new((shorter, value.clone()))),
        })
    }
}

impl Vector {
    fn newest(&self) -> impl Iterator<Item = &Thunk<Self>> {
        std::iter::successors(self.newest.as_ref(), |link| link.0.newest.as_ref())
            .map(|link| &link.1)
    }
}

/// A linked list: constant extension, linear look-up.
#[derive(Clone, Default)]
pub(crate) struct List(Option<Shared<(List, Thunk<List>)>>);

impl Locals for List {
    fn extend(&self, _: u32, value: Thunk<Self>, _: &mut Meter) -> Result<Self> {
        Ok(Self(Some(Shared::new((self.clone(), value)))))
    }

    fn get(&self, _: u32, index: u32, meter: &mut Meter) -> Result<Thunk<Self>> {
        meter.spend(index)?;
        let mut links = std::iter::successors(self.0.as_ref(), |link| link.0.0.as_ref());
        links.nth(index as usize).map(|link| link.1.clone()).ok_or(Error::IllScoped)
    }

    fn shorten(&self, _: u32) -> Self {
        self.0.as_ref().map(|link| link.0.clone()).unwrap_or_default()
    }
}

/// An array that is copied whole: linear extension, constant look-up.
#[derive(Clone, Default)]
pub(crate) struct Flat(Option<Rc<[Thunk<Flat>]>>);

impl Flat {
    fn entries(&self) -> &[Thunk<Self>] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl Locals for Flat {
    fn extend(&self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self> {
        meter.spend(length / 4)?;
        Ok(Self(Some(self.entries().iter().cloned().chain([value]).collect())))
    }

    fn get(&self, length: u32, index: u32, _: &mut Meter) -> Result<Thunk<Self>> {
        self.entries().get((length - index - 1) as usize).cloned().ok_or(Error::IllScoped)
    }

    fn shorten(&self, length: u32) -> Self {
        Self(Some(self.entries()[..length as usize - 1].into()))
    }
}

/// Local variables over a prefix of the context.
#[derive(Clone)]
pub(super) struct Environment<L> {
    pub context: Level,
    pub length: u32,
    pub locals: L,
}

impl<L: Locals> Environment<L> {
    pub fn over(context: Level) -> Self {
        Self { context, length: 0, locals: L::default() }
    }

    pub fn extend(&self, value: Thunk<L>, meter: &mut Meter) -> Result<Self> {
        let locals = self.locals.extend(self.length, value, meter)?;
        Ok(Self { context: self.context, length: self.length + 1, locals })
    }

    pub fn weaken(&self) -> Result<Self> {
        Ok(match self.length {
            0 => Self::over(Level(self.context.0.checked_sub(1).ok_or(Error::IllScoped)?)),
            length => Self {
                context: self.context,
                length: length - 1,
                locals: self.locals.shorten(length),
            },
        })
    }
}
