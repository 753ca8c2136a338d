//! How each variable is used. A value that is used once can be moved there, and one that is never used is dropped.

use crate::machine::expr::{Code, Expr, Lambda, Variable};
use nbe_meter::deeper;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Use {
    Never,
    Once,
    /// Once, but in a function that may be called often.
    UnderLambda,
    #[default]
    Often,
}

/// For each variable, how it was used when its binder was last counted.
#[derive(Default)]
pub(super) struct Uses {
    /// With the number of lambdas round the binder.
    by_variable: Vec<(Use, u32)>,
    lambdas: u32,
}

impl Uses {
    pub fn of(&self, variable: Variable) -> Use {
        self.by_variable.get(variable.0 as usize).map_or(Use::Often, |entry| entry.0)
    }

    fn bind(&mut self, variable: Variable) {
        let place = variable.0 as usize;
        if self.by_variable.len() <= place {
            self.by_variable.resize(place + 1, Default::default());
        }
        self.by_variable[place] = (Use::Never, self.lambdas);
    }

    /// Counts the variables that some code binds, and gives it without the `let`s that are not used.
    pub fn count(&mut self, code: &Code) -> Code {
        match &**code {
            Expr::Variable(variable) => {
                if let Some((used, lambdas)) = self.by_variable.get_mut(variable.0 as usize) {
                    *used = match used {
                        Use::Never if *lambdas == self.lambdas => Use::Once,
                        Use::Never => Use::UnderLambda,
                        _ => Use::Often,
                    };
                }
                code.clone()
            }
            Expr::Let(variable, value, body) => {
                self.bind(*variable);
                let body = deeper(|| self.count(body));
                if self.of(*variable) == Use::Never {
                    return body;
                }
                Expr::Let(*variable, deeper(|| self.count(value)), body).into()
            }
            Expr::Lambda(lambda) => {
                self.lambdas += 1;
                lambda
                    .parameters
                    .iter()
                    .chain(&lambda.own)
                    .for_each(|&variable| self.bind(variable));
                let body = deeper(|| self.count(&lambda.body));
                self.lambdas -= 1;
                let own = lambda.own.filter(|&own| self.of(own) != Use::Never);
                Expr::Lambda(Lambda { own, ..lambda.with_body(body) }).into()
            }
            Expr::Case(case) => {
                let fields = case.branches.iter().flat_map(|branch| &branch.fields);
                fields.for_each(|&field| self.bind(field));
                code.map(|part| self.count(part))
            }
            _ => code.map(|part| self.count(part)),
        }
    }
}
