//! Three ways to keep local variables. Each charges fuel for the work that it does.
//! All three inline `extend` and `get`, so that only the structure differs.

use super::value::Thunk;
use im::{GenericVector, shared_ptr::RcK};
use nbe_core::{Error, Level, Meter, Result, Shared};
use smallvec::SmallVec;
use std::rc::Rc;

/// A persistent sequence of thunks, addressed by level.
pub(crate) trait Locals: Clone + Default + 'static {
    /// The sequence, which has `length` entries, with one more.
    fn extend(self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self>;

    /// The entry that is `index` from the end.
    fn get(&self, length: u32, index: u32, meter: &mut Meter) -> Result<Thunk<Self>>;

    /// The sequence without its last entry.
    fn shorten(&self, length: u32) -> Self;
}

/// An `im` vector, which is logarithmic in both operations. To extend a shared one copies a whole chunk, so
/// the newest few entries wait in a list, and join it together.
#[derive(Clone, Default)]
pub(crate) struct Vector(Option<Shared<Part>>);

enum Part {
    Waiting(Vector, Thunk<Vector>),
    Joined(Box<GenericVector<Thunk<Vector>, RcK>>),
}

const JOIN_EVERY: u32 = 16;

impl Locals for Vector {
    #[inline(always)]
    fn extend(self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self> {
        let longer = Self(Some(Shared::new(Part::Waiting(self, value))));
        if !(length + 1).is_multiple_of(JOIN_EVERY) {
            return Ok(longer);
        }
        meter.spend(JOIN_EVERY).map(|()| longer.joined())
    }

    #[inline(always)]
    fn get(&self, length: u32, index: u32, _: &mut Meter) -> Result<Thunk<Self>> {
        let (mut rest, mut passed) = (self, 0);
        loop {
            match rest.0.as_deref().ok_or(Error::IllScoped)? {
                Part::Waiting(_, value) if passed == index => return Ok(value.clone()),
                Part::Waiting(older, _) => (rest, passed) = (older, passed + 1),
                Part::Joined(all) => {
                    return all.get((length - index - 1) as usize).cloned().ok_or(Error::IllScoped);
                }
            }
        }
    }

    fn shorten(&self, length: u32) -> Self {
        match self.0.as_deref() {
            None => Self(None),
            Some(Part::Waiting(older, _)) => older.clone(),
            Some(Part::Joined(all)) => {
                Self(Some(Shared::new(Part::Joined(all.take(length as usize - 1).into()))))
            }
        }
    }
}

impl Vector {
    #[inline(never)]
    fn joined(&self) -> Self {
        let (mut rest, mut waiting) = (self, SmallVec::<[_; JOIN_EVERY as usize]>::new());
        let mut all = loop {
            match rest.0.as_deref() {
                None => break Box::default(),
                Some(Part::Joined(all)) => break all.clone(),
                Some(Part::Waiting(older, value)) => {
                    waiting.push(value);
                    rest = older;
                }
            }
        };
        waiting.into_iter().rev().for_each(|value| all.push_back(value.clone()));
        Self(Some(Shared::new(Part::Joined(all))))
    }
}

/// A linked list: constant extension, linear look-up.
#[derive(Clone, Default)]
pub(crate) struct List(Option<Shared<(List, Thunk<List>)>>);

impl Locals for List {
    #[inline(always)]
    fn extend(self, _: u32, value: Thunk<Self>, _: &mut Meter) -> Result<Self> {
        Ok(Self(Some(Shared::new((self, value)))))
    }

    #[inline(always)]
    fn get(&self, _: u32, index: u32, meter: &mut Meter) -> Result<Thunk<Self>> {
        meter.spend(index)?;
        let mut link = self.0.as_ref().ok_or(Error::IllScoped)?;
        for _ in 0..index {
            link = link.0.0.as_ref().ok_or(Error::IllScoped)?;
        }
        Ok(link.1.clone())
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
    #[inline(always)]
    fn extend(self, length: u32, value: Thunk<Self>, meter: &mut Meter) -> Result<Self> {
        meter.spend(length / 4)?;
        Ok(Self(Some(self.entries().iter().cloned().chain([value]).collect())))
    }

    #[inline(always)]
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

    #[inline(always)]
    pub fn extend(self, value: Thunk<L>, meter: &mut Meter) -> Result<Self> {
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
