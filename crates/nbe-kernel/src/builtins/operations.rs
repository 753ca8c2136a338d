//! Showing that a definition is the operation on `Nat` that it is named after. Mario Carneiro's `lean4lean` has the idea.
//!
//! Each operation has equations on variables that determine it on numerals, by induction. If conversion proves them all, with
//! no arithmetic, then to compute a call is only a quick way to unfold it. An equation may use an operation that has been
//! shown, and may be for only those values at which some tests, such as `Nat.ble n m`, have given results.
//!
//! Division and the operations on bits recur on *fuel*, a number that is above their first argument, with a proof of that. An
//! equation takes any such proof as a variable. Wherever the induction uses it the inequality is true, and so has a proof.

use super::sketch::Sketch::Number;
use super::sketch::{Builder, PROP, Sketch, arrow, constant, pi, variable};
use crate::arithmetic::Primitive::{self, *};
use crate::export::{Binder, ConstantId, Export, Needs, Role, Safety};
use crate::subst::Expr;
use nbe_meter::{Error, Result};

/// Each comes after those that its equations use.
const ORDER: [Primitive; 14] = [
    Add, Subtract, Multiply, Power, IsEqual, IsAtMost, Divide, Remainder, Gcd, And, Or, Xor,
    ShiftLeft, ShiftRight,
];

/// `left = right`, for all `m`, `n` and `fuel` at which the tests have these results.
struct Equation {
    left: Sketch,
    right: Sketch,
    tests: Vec<(Sketch, bool)>,
}

impl Sketch {
    fn is(self, right: Sketch) -> Equation {
        Equation { left: self, right, tests: Vec::new() }
    }
}

impl Equation {
    fn given(mut self, test: Sketch, result: bool) -> Self {
        self.tests.push((test, result));
        self
    }
}

fn m() -> Sketch {
    variable("m")
}

fn n() -> Sketch {
    variable("n")
}

fn fuel() -> Sketch {
    variable("fuel")
}

fn succ(number: Sketch) -> Sketch {
    constant("Nat.succ").of([number])
}

fn truth(value: bool) -> Sketch {
    constant(if value { "Bool.true" } else { "Bool.false" })
}

fn call(operation: Primitive, left: Sketch, right: Sketch) -> Sketch {
    constant(operation.name()).of([left, right])
}

/// Any proof that one number is below another.
fn below(less: Sketch, greater: Sketch) -> Sketch {
    Sketch::Any(constant("Nat.le").of([succ(less), greater]).into())
}

/// The operations that are shown, each with its constant.
pub(super) fn shown(export: &Export) -> Vec<(ConstantId, Primitive)> {
    let mut shown = Vec::new();
    if export.builtins.naturals.is_none() {
        return shown;
    }
    let builder = &mut Builder::new(export);
    for operation in ORDER {
        let Some(constant) = export.find_dotted(operation.name()) else { continue };
        builder.begin();
        if has_its_equations(builder, constant, operation) == Ok(true)
            && may_use(export, constant, &builder.named, &shown)
        {
            shown.push((constant, operation));
        }
    }
    shown
}

/// Whether the equations of a constant may rest on these. It must need each, or it could be accepted without them. And
/// an operation or a truth value must be what it is called.
fn may_use(
    export: &Export,
    constant: ConstantId,
    named: &[ConstantId],
    shown: &[(ConstantId, Primitive)],
) -> bool {
    let needed = Needs::new(export).closure(vec![export.declaration_of(constant)]);
    let mut pretenders =
        Vec::from_iter(ORDER.iter().flat_map(|other| export.find_dotted(other.name())));
    pretenders.retain(|&other| other != constant && shown.iter().all(|shown| shown.0 != other));
    if export.builtins.booleans.is_none() {
        pretenders.extend(
            ["Bool", "Bool.false", "Bool.true"].iter().flat_map(|name| export.find_dotted(name)),
        );
    }
    named.iter().all(|named| {
        needed.binary_search(&export.declaration_of(*named)).is_ok() && !pretenders.contains(named)
    })
}

fn has_its_equations(
    builder: &mut Builder,
    definition: ConstantId,
    operation: Primitive,
) -> Result<bool> {
    let stated = &builder.export[definition];
    let result = constant(if operation.is_test() { "Bool" } else { "Nat" });
    let is_safe_definition =
        matches!(stated.role, Role::Definition(..)) && stated.safety == Safety::Safe;
    if !is_safe_definition
        || !builder.has_type(definition, 0, &arrow([constant("Nat"), constant("Nat")], result))
    {
        return Ok(false);
    }
    for name in ["m", "n", "fuel"] {
        builder.open(name, &constant("Nat"))?;
    }
    for equation in equations(builder, operation)? {
        if !holds(builder, &equation)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn holds(builder: &mut Builder, equation: &Equation) -> Result<bool> {
    let mut assumptions = Vec::new();
    for (test, result) in &equation.tests {
        assumptions.push((builder.build(test)?, builder.build(&truth(*result))?));
    }
    builder.subst.assume(assumptions);
    let (left, right) = (builder.build(&equation.left)?, builder.build(&equation.right)?);
    let (ours, theirs) = (builder.subst.infer(left)?, builder.subst.infer(right)?);
    Ok(builder.subst.is_equal(ours, theirs)? && builder.subst.is_equal(left, right)?)
}

fn equations(builder: &mut Builder, operation: Primitive) -> Result<Vec<Equation>> {
    let f = |left, right| call(operation, left, right);
    let pred = |number| constant("Nat.pred").of([number]);
    let by_recursion = |base, step| vec![f(m(), Number(0)).is(base), f(m(), succ(n())).is(step)];
    Ok(match operation {
        Add => by_recursion(m(), succ(f(m(), n()))),
        Subtract => {
            let mut equations = by_recursion(m(), pred(f(m(), n())));
            equations.extend([pred(Number(0)).is(Number(0)), pred(succ(n())).is(n())]);
            equations
        }
        Multiply => by_recursion(Number(0), call(Add, f(m(), n()), m())),
        Power => by_recursion(Number(1), call(Multiply, f(m(), n()), m())),
        ShiftLeft => by_recursion(m(), f(call(Multiply, Number(2), m()), n())),
        ShiftRight => by_recursion(m(), call(Divide, f(m(), n()), Number(2))),
        IsEqual | IsAtMost => vec![
            f(Number(0), Number(0)).is(truth(true)),
            f(Number(0), succ(n())).is(truth(operation == IsAtMost)),
            f(succ(m()), Number(0)).is(truth(false)),
            f(succ(m()), succ(n())).is(f(m(), n())),
        ],
        Divide => expect_order(builder).map(|()| division())?,
        Remainder => expect_order(builder).map(|()| remainder())?,
        Gcd => gcd(&Loop::of(builder, operation)?),
        And => bitwise(&Loop::of(builder, operation)?, |left, right| left && right),
        Or => bitwise(&Loop::of(builder, operation)?, |left, right| left || right),
        Xor => bitwise(&Loop::of(builder, operation)?, |left, right| left != right),
    })
}

/// Fails unless `Nat.le` is Lean's, so that each true inequality has a proof.
fn expect_order(builder: &mut Builder) -> Result<()> {
    let number = |name| (name, constant("Nat"));
    let at_most = |right| constant("Nat.le").of([variable("a"), right]);
    let ty = pi([number("a"), number("b")], PROP);
    let reflexivity = pi([number("a")], at_most(variable("a")));
    let step = pi(
        [number("a"), number("b")],
        arrow([at_most(variable("b"))], at_most(succ(variable("b")))),
    );
    builder.inductive(("Nat.le", 0, ty), [reflexivity, step]).map(drop).ok_or(Error::IllScoped)
}

/// Whether `n` is above zero.
fn is_divisor() -> Sketch {
    call(IsAtMost, Number(1), n())
}

/// A call of the loop that takes `n` away from a number, again and again.
fn subtracting(name: &'static str, fuel: Sketch, number: Sketch) -> Sketch {
    let (is_positive, has_fuel) = (below(Number(0), n()), below(number.clone(), fuel.clone()));
    constant(name).of([n(), is_positive, fuel, number, has_fuel])
}

fn division() -> Vec<Equation> {
    let go = |fuel, number| subtracting("Nat.div.go", fuel, number);
    let fits = || call(IsAtMost, n(), m());
    vec![
        call(Divide, m(), Number(0)).is(Number(0)),
        call(Divide, m(), n()).is(go(succ(m()), m())).given(is_divisor(), true),
        go(succ(fuel()), m()).is(succ(go(fuel(), call(Subtract, m(), n())))).given(fits(), true),
        go(succ(fuel()), m()).is(Number(0)).given(fits(), false),
    ]
}

fn remainder() -> Vec<Equation> {
    let go = |fuel, number| subtracting("Nat.modCore.go", fuel, number);
    let fits_in = |number| call(IsAtMost, n(), number);
    vec![
        call(Remainder, Number(0), n()).is(Number(0)),
        call(Remainder, succ(m()), Number(0)).is(succ(m())),
        call(Remainder, succ(m()), n()).is(succ(m())).given(fits_in(succ(m())), false),
        call(Remainder, succ(m()), n())
            .is(go(succ(succ(m())), succ(m())))
            .given(fits_in(succ(m())), true)
            .given(is_divisor(), true),
        go(succ(fuel()), m()).is(go(fuel(), call(Subtract, m(), n()))).given(fits_in(m()), true),
        go(succ(fuel()), m()).is(m()).given(fits_in(m()), false),
    ]
}

/// The loop of an operation that Lean defines by well-founded recursion on its first argument.
struct Loop {
    operation: Primitive,
    /// `fun fuel m n => WellFounded.Nat.fix.go α motive measure step fuel ⟨m, n⟩`. How it was found does not matter: any
    /// closed function that has the equations would do.
    function: Expr,
}

impl Loop {
    fn of(builder: &mut Builder, operation: Primitive) -> Result<Self> {
        expect_order(builder)?;
        let go = builder.export.find_dotted("WellFounded.Nat.fix.go").ok_or(Error::IllScoped)?;
        let start = builder.build(&call(operation, m(), n()))?;
        let start = builder.subst.reduced_to(go, start)?.ok_or(Error::IllScoped)?;
        let (go, arguments) = builder.subst.spine(start);
        let [fixed @ .., _fuel, packed, _proof] = &arguments[..] else {
            return Err(Error::IllScoped);
        };
        let go = Sketch::Built(builder.subst.apply_to(go, fixed)?);
        let body = builder.build(&go.of([fuel(), Sketch::Built(*packed)]))?;
        let variables = [builder.build(&fuel())?, builder.build(&m())?, builder.build(&n())?];
        Ok(Self { operation, function: builder.subst.bind(Binder::Lambda, &variables, body)? })
    }

    fn on(&self, fuel: Sketch, left: Sketch, right: Sketch) -> Sketch {
        let has_fuel = below(left.clone(), fuel.clone());
        Sketch::Built(self.function).of([fuel, left, right, has_fuel])
    }

    /// Lean compares the fuel with itself, so that the loop begins only on a numeral.
    fn start(&self) -> Equation {
        call(self.operation, m(), n())
            .is(self.on(succ(m()), m(), n()))
            .given(call(IsEqual, succ(m()), succ(m())), true)
    }
}

fn gcd(go: &Loop) -> Vec<Equation> {
    let rest = go.on(fuel(), call(Remainder, n(), succ(m())), succ(m()));
    vec![
        go.start(),
        go.on(succ(fuel()), Number(0), n()).is(n()),
        go.on(succ(fuel()), succ(m()), n()).is(rest),
    ]
}

/// The equations of an operation that does this to each pair of bits.
fn bitwise(go: &Loop, on_bits: fn(bool, bool) -> bool) -> Vec<Equation> {
    let kept_if = |is_kept, number| if is_kept { number } else { Number(0) };
    let mut equations = vec![
        go.start(),
        go.on(succ(fuel()), Number(0), n()).is(kept_if(on_bits(false, true), n())),
        go.on(succ(fuel()), succ(m()), Number(0)).is(kept_if(on_bits(true, false), succ(m()))),
    ];
    let half = |number| call(Divide, succ(number), Number(2));
    let is_odd = |number| call(IsEqual, call(Remainder, succ(number), Number(2)), Number(1));
    let rest = || go.on(fuel(), half(m()), half(n()));
    for (left, right) in [(false, false), (false, true), (true, false), (true, true)] {
        let twice = call(Add, rest(), rest());
        let result = if on_bits(left, right) { succ(twice) } else { twice };
        let step = go.on(succ(fuel()), succ(m()), succ(n())).is(result);
        equations.push(step.given(is_odd(m()), left).given(is_odd(n()), right));
    }
    equations
}
