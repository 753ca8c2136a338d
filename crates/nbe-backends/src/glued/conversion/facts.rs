//! What a strategy may ask about a definition. No verdict depends on it.

use crate::glued::evaluator::Machine;
use nbe_convert::Definitions;
use nbe_core::{Form, deeper};

impl Definitions for Machine {
    fn name(&self, place: u64) -> &str {
        &self.globals[place as usize].name
    }

    fn height(&self, place: u64) -> u32 {
        let global = &self.globals[place as usize];
        let Some(value) = global.value else { return 0 };
        global.height.get().unwrap_or_else(|| {
            let height_of = |at| match self.code.form(at) {
                Form::Global(level) => deeper(|| self.height(level.0.into())),
                Form::Node(_) => 0,
            };
            let height = self.code.places(value).map(height_of).max().unwrap_or(0) + 1;
            global.height.set(Some(height));
            height
        })
    }

    fn size(&self, place: u64) -> u32 {
        self.globals[place as usize].value.map_or(0, |value| self.code.size(value))
    }
}
