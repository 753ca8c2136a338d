//! Parsing and printing.

use nbe_core::Meter;
use nbe_syntax::{Action, Names, Problem, Script, Source, parse_lam};

fn lam(text: &str) -> Vec<String> {
    let terms = parse_lam(&Source::decode("", text).unwrap(), &mut Meter::default());
    terms
        .iter()
        .map(|term| term.as_ref().map_or("error".into(), |term| term.show(&term.term).to_string()))
        .collect()
}

fn reprinted(term: &str) -> String {
    let source = Source::decode("", format!("assume A B : U normalise {term} : Type")).unwrap();
    let script = Script::parse(&source, &mut Meter::default());
    let Ok(Action::Normalise { term, .. }) = &script.commands()[1].action else {
        panic!("{script:?}")
    };
    Names::from_iter(["A", "B"]).show(term.term()).to_string()
}

#[test]
fn a_term_ends_with_its_line_unless_it_is_open_or_the_next_is_indented() {
    assert_eq!(lam("f\na"), ["f", "a"]);
    assert_eq!(lam("f -- comment\n  a\n\tb"), ["f a b"]);
    assert_eq!(lam("f\n\n  a"), ["f", "a"]);
    assert_eq!(lam("(f\na)\n\\x.\nx\nlet i = f\na;\nin\ni"), ["f a", "\\x0.x0", "(\\x0.x0) (f a)"]);
}

#[test]
fn only_let_and_in_are_keywords_of_lam_files() {
    assert_eq!(lam("λfst U. def fst U star"), ["\\x0.\\x1.def x0 x1 star"]);
}

#[test]
fn let_is_not_recursive_and_a_lambda_may_be_the_last_argument() {
    assert_eq!(lam("let a = a; b = a in f \\x. b"), ["(\\x0.(\\x1.f (\\x2.x1)) x0) a"]);
}

#[test]
fn parsing_goes_on_after_a_faulty_term() {
    assert_eq!(lam("a )\n  b\nc\nlet x = y\nz = w in x\nd"), ["error", "c", "error", "d"]);
}

#[test]
fn an_expected_term_is_compared_by_the_names_of_its_free_variables() {
    let parse = |text| {
        parse_lam(&Source::decode("", text).unwrap(), &mut Meter::default()).remove(0).unwrap()
    };
    let (term, same, other) = (parse("\\x. f x a"), parse("\\y. f y a"), parse("\\y. a y f"));
    assert!(same.is(&term.term, &term.free) && !other.is(&term.term, &term.free));
}

#[test]
fn printing_uses_only_the_parentheses_that_are_needed() {
    for text in [
        "(A -> B) -> A * B * A -> (A * B) * A",
        "(x0 : U) -> (x1 : x0) * {x1 : x0}",
        "((A : U)) -> ((B : U)) * A",
        "natrec (x0. A x0) 0 (\\_ x1. suc x1) (case Nat {1 | 2} #0/2)",
        "(x1 where [x1] <- A) where [_] <- B A",
        "let x0 : U = Prf (Enum 0) in [(fst x0, (\\x1. x1 : A) B)]",
    ] {
        assert_eq!(reprinted(text), text);
    }
}

#[test]
fn the_type_of_a_group_is_read_outside_its_binders() {
    assert_eq!(reprinted("(A y : A) -> y"), "A -> (x1 : A) -> x1");
}

#[test]
fn each_faulty_command_has_its_own_error_and_line() {
    let source = Source::decode(
        "",
        "assume a : (\nassume b : U\ndef c : d = b\nnormalise 999999999999 : Nat",
    )
    .unwrap();
    let script = Script::parse(&source, &mut Meter::default());
    let errors: Vec<_> =
        script.commands().iter().filter_map(|command| command.action.as_ref().err()).collect();
    assert!(
        matches!(errors[..], [a, b, c] if matches!((&a.problem, &b.problem, &c.problem), (Problem::Unexpected { .. }, Problem::Unbound(_), Problem::Exhausted(_))))
    );
    assert_eq!(errors.iter().map(|error| source.line(error.span)).collect::<Vec<_>>(), [2, 3, 4]);
}
