"""A type checker for the whole calculus, for `nbe fuzz --external`. It decides equality by normal forms.

Each premise of each rule has a name. Given one as its argument, the checker leaves that premise out, which
is how `scripts/premises` shows that the tester notices.
"""

import sys
from typing import Callable, Iterator, NamedTuple

# A term is its word, its numbers and its children in a tuple, such as ("pi", domain, codomain), or ("var", index).
Term = tuple
# A value is the same, with a function for each child under a binder, or ("neutral", spine, type).
Value = tuple

LEFT_OUT = sys.argv[1:]
NUMBERS = {"numeral": 1, "enum": 1, "element": 2, "case": 1}
CHILDREN = {"lambda": 1, "fst": 1, "snd": 1, "suc": 1, "prf": 1, "proof": 1, "where": 3, "let": 3, "nat_rec": 4}
CHILDREN |= dict.fromkeys(["apply", "pi", "sigma", "pair", "singleton", "annotate"], 2)
FORMERS = ("universe", "nat", "enum", "pi", "sigma", "singleton", "prf")
UNIVERSE, NAT, STAR, ZERO = ("universe",), ("nat",), ("star",), ("numeral", 0)
# The type of an elimination whose subject was not looked at. It is equal to every other.
ANY = ("any",)


class IllTyped(Exception):
    pass


class Context(NamedTuple):
    """The value and the type of each variable, innermost first."""

    values: tuple[Value, ...] = ()
    types: tuple[Value, ...] = ()

    def define(self, ty: Value, value: Value) -> "Context":
        return Context((value, *self.values), (ty, *self.types))

    def assume(self, ty: Value) -> "Context":
        return self.define(ty, variable(len(self.values), ty))

    def evaluate(self, term: Term) -> Value:
        return evaluate(term, self.values)


def parse(words: Iterator[str]) -> Term:
    word = next(words)
    if word.isdigit():
        return ("var", int(word))
    numbers = [int(next(words)) for _ in range(NUMBERS.get(word, 0))]
    children = numbers[0] + 2 if word == "case" else CHILDREN.get(word, 0)
    return (word, *numbers, *(parse(words) for _ in range(children)))


def reflect(spine: tuple, ty: Value) -> Value:
    return ty[1] if ty[0] == "singleton" else ("neutral", spine, ty)


def variable(level: int, ty: Value) -> Value:
    return reflect(("var", level), ty)


def apply(function: Value, argument: Value) -> Value:
    if function[0] == "lambda":
        return function[1](argument)
    _, spine, (_, domain, codomain) = function
    return reflect(("apply", spine, argument, domain), codomain(argument))


def project(half: str, pair: Value) -> Value:
    if pair[0] == "pair":
        return pair[1] if half == "fst" else pair[2]
    _, spine, (_, first, second) = pair
    return reflect((half, spine), first if half == "fst" else second(project("fst", pair)))


def natrec(motive: Callable, base: Value, step: Value, target: Value) -> Value:
    if target == ZERO:
        return base
    if target[0] == "neutral":
        return reflect(("nat_rec", motive, base, step, target[1]), motive(target))
    before = target[1] if target[0] == "suc" else ("numeral", target[1] - 1)
    return apply(apply(step, before), natrec(motive, base, step, before))


def elements(size: int) -> list[Value]:
    return [("element", index, size) for index in range(size)]


def case(motive: Callable, branches: list[Value], target: Value) -> Value:
    size = len(branches)
    if size == 1 or size and target[0] == "element":
        return branches[target[1] if size > 1 else 0]
    if size and motive(target) == ("enum", size) and branches == elements(size):
        return target
    return reflect(("case", motive, branches, target[1] if size else STAR), motive(target))


def evaluate(term: Term, values: tuple[Value, ...]) -> Value:
    def here(part: Term) -> Value:
        return evaluate(part, values)

    def under(body: Term) -> Callable[[Value], Value]:
        return lambda value: evaluate(body, (value, *values))

    match term:
        case ("var", index):
            return values[index]
        case ("lambda", body):
            return ("lambda", under(body))
        case ("pi" | "sigma" as former, first, second):
            return (former, here(first), under(second))
        case ("pair" | "singleton" | "prf" | "suc" as word, *parts):
            return (word, *map(here, parts))
        case ("apply", function, argument):
            return apply(here(function), here(argument))
        case ("fst" | "snd" as half, pair):
            return project(half, here(pair))
        case ("nat_rec", motive, *parts):
            return natrec(under(motive), *map(here, parts))
        case ("case", _, motive, *branches, target):
            return case(under(motive), list(map(here, branches)), here(target))
        case ("proof", _):
            return STAR
        case ("where", content, body, _):
            return under(body)(variable(-1, here(content)))
        case ("let", _, value, body):
            return under(body)(here(value))
        case ("annotate", subject, _):
            return here(subject)
    return term


def step_type(motive: Callable) -> Value:
    return ("pi", NAT, lambda number: ("pi", motive(number), lambda _: motive(("suc", number))))


def compared(word: object, **parts: object) -> Term:
    """A node of a normal form, without the parts that are not to be compared."""
    return (word, *(part for name, part in parts.items() if "equal-" + name.replace("_", "-") not in LEFT_OUT))


def read(value: Value, ty: Value, level: int) -> Term:
    def family(domain: Value, body: Callable) -> Term:
        return read(body(variable(level, domain)), UNIVERSE, level + 1)

    match ty, value:
        case ("singleton", element, tag), _:
            return read(element, tag, level)
        case ("pi", domain, codomain), _:
            bound = variable(level, domain)
            return compared("lambda", lambda_bodies=read(apply(value, bound), codomain(bound), level + 1))
        case ("sigma", first_type, second_type), _:
            first = project("fst", value)
            second = read(project("snd", value), second_type(first), level)
            return compared("pair", pair_firsts=read(first, first_type, level), pair_seconds=second)
        case ("prf", _) | ("enum", 0 | 1), _:
            return STAR
        case _, ("neutral", spine, _):
            return read_spine(spine, level)
        case _, ("pi", domain, codomain):
            return compared("pi", pi_domains=read(domain, ty, level), pi_codomains=family(domain, codomain))
        case _, ("sigma", first, second):
            return compared("sigma", sigma_firsts=read(first, ty, level), sigma_seconds=family(first, second))
        case _, ("singleton", element, tag):
            return compared("singleton", singleton_elements=read(element, tag, level), singleton_tags=read(tag, ty, level))
        case _, ("prf", content):
            return compared("prf", prf_contents=read(content, ty, level))
        case _, ("suc", before):
            return compared("suc", predecessors=read(before, ty, level))
        case _, ("numeral", number) if number > 0:
            return read(("suc", ("numeral", number - 1)), ty, level)
        case _, ("enum", size):
            return compared("enum", enum_sizes=size)
        case _, ("element", index, _):
            return compared("element", elements=index)
    return value


def read_spine(spine: tuple, level: int) -> Term:
    match spine:
        case ("var", its_level):
            return compared("var", variables=its_level)
        case ("apply", function, argument, domain):
            return compared("apply", functions=read_spine(function, level), arguments=read(argument, domain, level))
        case ("fst" | "snd" as half, pair):
            return compared("projection", projections=half, projected_pairs=read_spine(pair, level))
        case ("nat_rec", motive, base, step, target):
            return compared(
                "nat_rec",
                natrec_motives=read(motive(variable(level, NAT)), UNIVERSE, level + 1),
                natrec_bases=read(base, motive(ZERO), level),
                natrec_steps=read(step, step_type(motive), level),
                natrec_targets=read_spine(target, level),
            )
        case ("case", motive, branches, target):
            size = len(branches)
            return compared(
                ("case", size),
                case_motives=read(motive(variable(level, ("enum", size))), UNIVERSE, level + 1),
                case_branches=[read(branch, motive(own), level) for branch, own in zip(branches, elements(size))],
                case_targets=read_spine(target, level),
            )
    return spine


def equal(context: Context, left: Value, right: Value, ty: Value) -> bool:
    level = len(context.values)
    return ANY in (left, right) or read(left, ty, level) == read(right, ty, level)


def require(name: str, holds: bool) -> None:
    if not holds and name not in LEFT_OUT:
        raise IllTyped


def premise(name: str, judge: Callable, *arguments: object) -> None:
    if name not in LEFT_OUT:
        judge(*arguments)


def tag(ty: Value) -> Value:
    return tag(ty[2]) if ty[0] == "singleton" else ty


def check_former(context: Context, term: Term, is_small: bool) -> None:
    size = "small-" if is_small else ""

    def part(name: str, inner: Context, ty: Term) -> None:
        if is_small and f"{name}-is-small" not in LEFT_OUT:
            premise(size + name, check, inner, ty, UNIVERSE)
        else:
            premise(size + name, check_type, inner, ty)

    match term:
        case ("universe",):
            require("universe-is-large", not is_small)
        case ("pi" | "sigma" as former, first, second):
            names = ("pi-domain", "pi-codomain") if former == "pi" else ("sigma-first", "sigma-second")
            part(names[0], context, first)
            part(names[1], context.assume(context.evaluate(first)), second)
        case ("singleton", element, its_tag):
            part("singleton-tag", context, its_tag)
            premise(size + "singleton-element", check, context, element, context.evaluate(its_tag))
        case ("prf", content):
            part("prf-content", context, content)


def under_let(context: Context, ty: Term, value: Term) -> Context:
    premise("let-type", check_type, context, ty)
    premise("let-value", check, context, value, context.evaluate(ty))
    return context.define(context.evaluate(ty), context.evaluate(value))


def check_type(context: Context, term: Term) -> None:
    if term[0] == "let":
        premise("let-body", check_type, under_let(context, term[1], term[2]), term[3])
    elif term[0] in FORMERS:
        check_former(context, term, False)
    else:
        premise("type-is-in-universe", check, context, term, UNIVERSE)


def check_where(context: Context, content: Term, body: Term, proof: Term, ty: Value) -> None:
    found = ("prf", context.evaluate(content)) if "where-proof" in LEFT_OUT else tag(infer(context, proof))
    require("where-proof", found[0] == "prf")
    once = context.assume(found[1])
    premise("where-body", check, once, body, ty)
    if "where-body" not in LEFT_OUT:
        twice = once.assume(found[1])
        sides = [evaluate(body, (opened, *context.values)) for opened in twice.values[:2]]
        require("where-is-independent", equal(twice, *sides, ty))


def check(context: Context, term: Term, ty: Value) -> None:
    match term, ty:
        case ("let", its_type, value, body), _:
            premise("let-body", check, under_let(context, its_type, value), body, ty)
        case ("where", content, body, proof), _:
            check_where(context, content, body, proof, ty)
        case _, ("singleton", element, its_tag):
            premise("member-has-tag", check, context, term, its_tag)
            require("member-is-element", equal(context, context.evaluate(term), element, its_tag))
        case (word, *_), ("universe",) if word in FORMERS:
            check_former(context, term, True)
        case ("lambda", body), ("pi", domain, codomain):
            inner = context.assume(domain)
            premise("lambda-body", check, inner, body, codomain(inner.values[0]))
        case ("pair", first, second), ("sigma", first_type, second_type):
            premise("pair-first", check, context, first, first_type)
            premise("pair-second", check, context, second, second_type(context.evaluate(first)))
        case ("suc", before), _:
            require("suc-at-nat", ty == NAT)
            premise("suc-argument", check, context, before, NAT)
        case ("numeral", _), _:
            require("numeral-at-nat", ty == NAT)
        case ("element", index, size), _:
            require("element-at-enum", ty == ("enum", size))
            require("element-in-range", index < size)
        case ("proof", content), ("prf", its_type):
            premise("proof-content", check, context, content, its_type)
        case ("lambda" | "pair" | "proof" as word, *_), _:
            require({"lambda": "lambda-at-pi", "pair": "pair-at-sigma", "proof": "proof-at-prf"}[word], False)
        case (word, *_), _ if word in FORMERS:
            require("former-at-universe", False)
        case _:
            require("types-are-equal", equal(context, tag(infer(context, term)), ty, UNIVERSE))


def subject(name: str, context: Context, term: Term, former: str) -> Value:
    """The type of what is eliminated, which must have this former."""
    ty = tag(infer(context, term))
    require(name, ty[0] == former)
    return ty if ty[0] == former else (former, ANY, lambda _: ANY)


def checked_motive(name: str, context: Context, domain: Value, motive: Term) -> Callable[[Value], Value]:
    premise(name, check_type, context.assume(domain), motive)
    return lambda value: evaluate(motive, (value, *context.values))


def infer(context: Context, term: Term) -> Value:
    match term:
        case ("var", index):
            return context.types[index]
        case ("apply", function, argument):
            _, domain, codomain = subject("apply-function", context, function, "pi")
            premise("apply-argument", check, context, argument, domain)
            return codomain(context.evaluate(argument))
        case ("fst", pair):
            return subject("fst-subject", context, pair, "sigma")[1]
        case ("snd", pair):
            _, first, second = subject("snd-subject", context, pair, "sigma")
            return ANY if first == ANY else second(context.evaluate(("fst", pair)))
        case ("nat_rec", motive, base, step, target):
            family = checked_motive("natrec-motive", context, NAT, motive)
            premise("natrec-base", check, context, base, family(ZERO))
            premise("natrec-step", check, context, step, step_type(family))
            premise("natrec-target", check, context, target, NAT)
            return family(context.evaluate(target))
        case ("case", size, motive, *branches, target):
            family = checked_motive("case-motive", context, ("enum", size), motive)
            for branch, own in zip(branches, elements(size)):
                premise("case-branch", check, context, branch, family(own))
            premise("case-target", check, context, target, ("enum", size))
            return family(context.evaluate(target))
        case ("annotate", inner, ty):
            premise("annotation-is-type", check_type, context, ty)
            premise("annotated-term", check, context, inner, context.evaluate(ty))
            return context.evaluate(ty)
    raise IllTyped


def reply(request: str, words: Iterator[str], contexts: list[Context]) -> str:
    context = contexts[-1]

    def value() -> Value:
        return context.evaluate(parse(words))

    match request:
        case "hello":
            calculus = "functions universe pairs numbers enumerations singletons proofs"
            return f"ok {calculus} definitions let annotations checks predicative conversion-only"
        case "push":
            contexts.append(context.assume(value()))
        case "define":
            contexts.append(context.define(value(), value()))
        case "pop":
            contexts.pop()
        case "convert" | "convert-types":
            is_equal = equal(context, value(), value(), value() if request == "convert" else UNIVERSE)
            return "ok yes" if is_equal else "ok no"
        case "check":
            check(context, parse(words), value())
            return "ok yes"
        case "check-type":
            check_type(context, parse(words))
            return "ok yes"
        case _:
            return "decline"
    return "ok"


def serve() -> None:
    contexts = [Context()]
    for line in sys.stdin:
        request, *words = line.split()
        try:
            print(reply(request, iter(words), contexts), flush=True)
        except IllTyped:
            print("ok no", flush=True)
        except RecursionError:
            print("exhausted", flush=True)
        except (IndexError, TypeError, ValueError) as error:
            # With a premise left out, an ill-typed term may be evaluated.
            print("error", error, flush=True)


serve()
