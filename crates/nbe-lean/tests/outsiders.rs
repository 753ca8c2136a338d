//! Evaluators from outside the crate.

use nbe_kernel::export::TermId;
use nbe_kernel::subst::Subst;
use nbe_kernel::{Common, Evaluator};
use nbe_lean::closed::{Computer, Program, UBig};
use nbe_lean::{Checker, MakeEvaluator, Method, register_computer, register_evaluator};
use nbe_meter::{Meter, Result};

struct Plain;

impl MakeEvaluator for Plain {
    fn make<'e>(common: Common<'e>) -> impl Evaluator<'e> {
        Subst::new(common)
    }
}

/// It says that everything is this, or with 0 gives up.
#[derive(Default)]
struct Always<const ANSWER: u8>;

impl<const ANSWER: u8> Computer for Always<ANSWER> {
    fn compute(&mut self, _: &Program, _: TermId, _: &mut Meter) -> Result<Option<UBig>> {
        Ok((ANSWER > 0).then(|| ANSWER.into()))
    }
}

fn rejected(name: &str) -> usize {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/lean/exported/Programs.ndjson");
    let export = nbe_lean::read(std::fs::File::open(path).unwrap(), u64::MAX / 2).unwrap();
    let method: Method = name.parse().unwrap();
    assert!(method.rests_on_an_outsider());
    let [_, rejected, undecided] = Checker::new(method).check(&export).counts();
    assert_eq!(undecided, 0);
    rejected
}

#[test]
fn a_whole_evaluator_is_among_the_others() {
    register_evaluator::<Plain>("plain").unwrap();
    assert!(Method::select("all").unwrap().iter().any(|method| method.name() == "plain"));
    assert_eq!(rejected("plain"), 0);
}

#[test]
fn a_computer_is_believed_and_may_give_up() {
    register_computer::<Always<0>>("idle").unwrap();
    register_computer::<Always<9>>("liar").unwrap();
    assert_eq!([rejected("idle"), rejected("auto+closed=idle"), rejected("liar")], [0, 0, 2]);
    assert!(!Method::default().rests_on_an_outsider());
}

#[test]
fn a_name_that_is_taken_or_could_not_be_typed_is_refused() {
    for name in ["machine", "subst", "glued", "all", "none", "a+b", ""] {
        assert!(register_computer::<Always<0>>(name).is_err(), "{name}");
    }
}
