//! Guesses at what the writer meant: habits from other systems, and misspellings.

use crate::Language;
use crate::lexer::{Lexer, Token};

const LAMBDA: &str = "write a function as `\\x. t`";
const PI: &str = "write a dependent function type as `(x : A) -> B`";
const IMPLICIT: &str =
    "there are no implicit arguments: write `(A : U) -> B` and `\\A. t`, and pass `A` by hand";
const PAIR: &str = "there are no patterns: bind the pair as `p`, and use `fst p` and `snd p`";
const MATCH: &str = "there are no patterns: write `natrec M base (\\k r. step) n` on a number, or `case M {t0 | t1} e` on an element";
const PARAMETERS: &str = "a definition states its type, and takes no parameters or patterns: `def x : A = t`, or `def f : (x : A) -> B = \\x. t`";
pub(crate) const OWN_NAME: &str = "a definition has no clauses or patterns, and cannot mention itself: write `def f : Nat -> B = \\n. natrec B base (\\k r. step) n`";
pub(crate) const SEMICOLON: &str = "`;` starts no comment here: write `-- text` or `{- text -}`";
const COMMANDS: [&str; 5] = ["assume", "def", "normalise", "assert", "reject"];
const KEYWORDS: [&str; 11] =
    ["Nat", "Enum", "Prf", "natrec", "case", "suc", "zero", "fst", "snd", "where", "Type"];

/// Advice on `text`, which runs from the start of a command or term to the token that was refused. The `rest` follows that.
pub(crate) fn for_text(text: &str, rest: &str, language: Language) -> Option<String> {
    let mut lexer = Lexer::new(text);
    let tokens: Vec<_> = std::iter::repeat_with(|| lexer.advance())
        .take_while(|(token, _)| *token != Token::End)
        .map(|(token, span)| {
            (token, text.get(span.start as usize..span.end as usize).unwrap_or(""), span)
        })
        .collect();
    let (&(_, refused, _), before) = tokens.split_last()?;
    let wrote = |words: &[&str]| before.iter().any(|(_, word, _)| words.contains(word));
    // The token in front of the names that lead up to the refused one.
    let opener = before.iter().rev().map(|(token, ..)| *token).find(|&token| token != Token::Name);
    let typed = language == Language::Typed;
    let previous = before.last().map(|(token, ..)| *token);
    let binds = matches!(opener, Some(Token::Lambda | Token::Let));
    let is_tuple = || rest.chars().find(|c| ",:)".contains(*c)) == Some(',');
    let advice = match refused {
        "=>" | "|" | "->" if typed && wrote(&["match", "of"]) => MATCH,
        _ if typed && wrote(&["case"]) && (refused == "of" || wrote(&["of"])) => MATCH,
        "=>" | "↦" | "⇒" => LAMBDA,
        "∀" | "Π" => PI,
        ":=" if typed => "write `=`, as in `def x : A = t` or `let x : A = t in u`",
        "\u{1b}" => "this is a terminal's colour code: save the text without it",
        "==" => "write `=`, as in `assert t = u : A`",
        "::" => "write one colon, as in `x : A`",
        "/" => "`//` and `/*` start no comment here: write `-- text` or `{- text -}`",
        "*" if previous == Some(Token::Open) => {
            "`(*` starts no comment here: write `-- text` or `{- text -}`"
        }
        "%" => "`%` starts no comment here: write `-- text` or `{- text -}`",
        ";" if !typed
            || text.trim_end_matches(';').trim_end_matches([' ', '\t']).ends_with('\n')
            || previous.is_none() =>
        {
            SEMICOLON
        }
        "." if typed && ["1", "2", "fst", "snd"].iter().any(|field| rest.starts_with(field)) => {
            "write `fst q` for `q.1`, and `snd q` for `q.2`"
        }
        "{" if typed && (binds || opener == Some(Token::Def)) => IMPLICIT,
        "(" if typed && binds && is_tuple() => PAIR,
        "#" if typed => "write an element as `#i/n`, with no spaces; a comment starts with `--`",
        "’" | "′" => "write a prime as the ASCII apostrophe, `'`",
        "–" | "—" | "−" => "a dash has replaced ASCII hyphens: write `--` or `->`",
        "->" | "→" | "," if opener == Some(Token::Lambda) => LAMBDA,
        "(" | ":" if opener == Some(Token::Lambda) && typed => {
            "a lambda's variable takes no type: write `\\x. t`, or `(\\x. t : A -> B)`"
        }
        _ if wrote(&["fun", "fn", "lambda"]) => LAMBDA,
        _ if wrote(&["forall", "Π"]) => PI,
        "=" | ":=" if !typed && wrote(&["let"]) => {
            "put `;` before this binding, as in `let a = t; b = u in v`"
        }
        _ if !typed && COMMANDS.contains(&tokens[0].1) => {
            "this looks like a typed file: name it `.tt`, or pass `--language tt`"
        }
        _ if opener == Some(Token::Def) && previous == Some(Token::Name) => PARAMETERS,
        "=" if opener == Some(Token::Let) => "a `let` states its type: `let x : A = t in u`",
        ";" | "let" if typed && wrote(&["let"]) => {
            "nest definitions: `let a : A = t in let b : B = u in v`"
        }
        ";" | "." if typed => "a command needs no terminator",
        "Type" => {
            "`Type` stands only at the end of `normalise`, `assert` or `reject`; the universe is `U`"
        }
        "\\" | "λ" | "suc" | "fst" | "snd" | "Prf" | "Enum" | "natrec" | "case" if typed => {
            "put this term in parentheses"
        }
        _ if typed => {
            let starts_line = |start: u32| start == 0 || text[..start as usize].ends_with('\n');
            let mut words = tokens
                .iter()
                .filter(|(token, _, span)| *token == Token::Name && starts_line(span.start));
            let command = words.find_map(|(_, word, _)| nearest(word, COMMANDS.into_iter()))?;
            return Some(format!("did you mean the command `{command}`?"));
        }
        _ => return None,
    };
    Some(advice.into())
}

/// Advice on a name that is not in scope.
pub(crate) fn for_name<'a>(name: &str, in_scope: impl Iterator<Item = &'a str>) -> Option<String> {
    let advice = match name {
        "_" => "`_` binds nothing, so it cannot be used; give the variable a name",
        "Set" | "Prop" | "Sort" | "Univ" => "the universe is written `U`",
        "forall" | "Pi" | "Π" => PI,
        "exists" | "Sigma" | "Σ" => "write a dependent pair type as `(x : A) * B`",
        "fun" | "fn" | "lambda" => LAMBDA,
        "match" => MATCH,
        "nat" | "ℕ" => "the natural numbers are written `Nat`",
        "Bool" | "bool" => "write `Enum 2`, or first `def Bool : U = Enum 2`",
        "Unit" | "unit" => "the type with one element is `Enum 1`, and the element is `#0/1`",
        _ => {
            return nearest(name, in_scope.chain(KEYWORDS))
                .map(|name| format!("did you mean `{name}`?"));
        }
    };
    Some(advice.into())
}

/// Advice on a name out of scope that stands as `A` does in `{A B : U}`, between the texts `before` and `after`.
pub(crate) fn for_implicit(before: &str, after: &str) -> Option<&'static str> {
    let is_in_names = |c: char| c.is_alphanumeric() || " _'".contains(c);
    let is_braced = before.trim_end_matches(is_in_names).ends_with('{')
        && after.trim_start_matches(is_in_names).starts_with(':');
    is_braced.then_some(IMPLICIT)
}

fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = word.chars().count().min(8).div_ceil(3);
    candidates
        .filter(|candidate| {
            (2..64).contains(&word.len()) && candidate.len().abs_diff(word.len()) <= allowed
        })
        .map(|candidate| (strsim::osa_distance(word, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
