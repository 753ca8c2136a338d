"""A normaliser and type checker with names, for `nbe --external`: substitution, functions and U : U.

Its arguments change its theory, and it declares them: `no-eta`, `by-value`, `conversion-only`.
"""

import itertools
import sys
from typing import Iterator, Optional

# A term is its words in a tuple, such as ("pi", "x", domain, codomain). A binder's name governs the last part.
Term = tuple
# The type of each name in scope, and its value if it has one.
Context = dict[str, tuple[Optional[Term], Optional[Term]]]

THEORY = sys.argv[1:]
PARTS = {"var": 0, "universe": 0, "lambda": 1, "pi": 2, "apply": 2, "annotate": 2}
BINDERS = ("lambda", "pi")
UNIVERSE = ("universe",)


class IllTyped(Exception):
    pass


def parse(words: Iterator[str]) -> Term:
    word = next(words)
    name = [next(words)] if word == "var" or word in BINDERS else []
    return (word, *name, *(parse(words) for _ in range(PARTS[word])))


def show(term: Term) -> str:
    return " ".join(part if isinstance(part, str) else show(part) for part in term)


def free(term: Term) -> set[str]:
    if term[0] in BINDERS:
        return free(term[-1]).difference([term[1]]).union(*map(free, term[2:-1]))
    return {term[1]} if term[0] == "var" else set().union(*map(free, term[1:]))


def fresh(name: str, taken: set[str]) -> str:
    numbered = (f"{name[0]}{number}" for number in itertools.count(1))
    return next(new for new in itertools.chain([name], numbered) if new not in taken)


def substitute(term: Term, name: str, value: Term) -> Term:
    if name not in free(term):
        return term
    if term[0] == "var":
        return value
    if term[0] not in BINDERS:
        return (term[0], *(substitute(part, name, value) for part in term[1:]))
    bound = fresh(term[1], free(value) | free(term))
    body = substitute(at(term, ("var", bound)), name, value) if term[1] != name else at(term, ("var", bound))
    return (term[0], bound, *(substitute(part, name, value) for part in term[2:-1]), body)


def at(binder: Term, value: Term) -> Term:
    return binder[-1] if value == ("var", binder[1]) else substitute(binder[-1], binder[1], value)


def bind(context: Context, ty: Optional[Term], *terms: Term) -> tuple[Term, Context]:
    """A new variable to open the first of these terms with, and the context that has it."""
    name = fresh(terms[0][1], set(context).union(*map(free, terms)))
    return ("var", name), {**context, name: (ty, None)}


def head(term: Term, context: Context) -> Term:
    if term[0] == "var" and context.get(term[1], (None, None))[1]:
        return head(context[term[1]][1], context)
    if term[0] == "annotate":
        return head(term[1], context)
    if term[0] != "apply":
        return term
    function = head(term[1], context)
    if function[0] != "lambda":
        return ("apply", function, term[2])
    return head(at(function, normal(term[2], context) if "by-value" in THEORY else term[2]), context)


def normal(term: Term, context: Context) -> Term:
    term = head(term, context)
    if term[0] in BINDERS:
        variable, inner = bind(context, None, term)
        domain = (normal(part, context) for part in term[2:-1])
        return (term[0], variable[1], *domain, normal(at(term, variable), inner))
    return ("apply", *(normal(part, context) for part in term[1:])) if term[0] == "apply" else term


def equal(left: Term, right: Term, context: Context, eta: bool = "no-eta" not in THEORY) -> bool:
    left, right = sorted([head(left, context), head(right, context)], key=lambda side: side[0] != "lambda")
    if left[0] in BINDERS and (left[0] == right[0] or eta and left[0] == "lambda"):
        variable, inner = bind(context, None, left, right)
        body = at(right, variable) if left[0] == right[0] else ("apply", right, variable)
        domains = left[0] == "lambda" or equal(left[2], right[2], context, eta)
        return domains and equal(at(left, variable), body, inner, eta)
    if left[0] == right[0] == "apply":
        return all(equal(ours, theirs, context, eta) for ours, theirs in zip(left[1:], right[1:]))
    return left == right


def infer(term: Term, context: Context) -> Term:
    if term[0] == "var":
        return context[term[1]][0]
    if term[0] == "pi":
        check(term[2], UNIVERSE, context)
        variable, inner = bind(context, term[2], term)
        check(at(term, variable), UNIVERSE, inner)
    elif term[0] == "annotate":
        check(term[2], UNIVERSE, context)
        check(term[1], term[2], context)
        return term[2]
    elif term[0] == "apply" and (pi := head(infer(term[1], context), context))[0] == "pi":
        check(term[2], pi[2], context)
        return at(pi, term[2])
    elif term != UNIVERSE:
        raise IllTyped
    return UNIVERSE


def check(term: Term, ty: Term, context: Context) -> None:
    if term[0] == "lambda" and (pi := head(ty, context))[0] == "pi":
        variable, inner = bind(context, pi[2], term, pi)
        check(at(term, variable), at(pi, variable), inner)
    elif not equal(infer(term, context), ty, context):
        raise IllTyped


def reply(request: str, words: Iterator[str], context: Context) -> str:
    if request == "hello":
        features = "untyped functions universe definitions annotations names checks type-in-type not-eta-long"
        return " ".join(["ok", features, *THEORY])
    if request in ("push", "define"):
        name = next(words)
        context[name] = (parse(words), parse(words) if request == "define" else None)
        return "ok"
    if request == "pop":
        context.popitem()
        return "ok"
    scope = {} if request.endswith("untyped") else context
    if request.startswith("normalise") and "conversion-only" not in THEORY:
        return "ok " + show(normal(parse(words), scope))
    if request.startswith("convert"):
        eta = "no-eta" not in THEORY and request != "convert-untyped"
        return "ok yes" if equal(parse(words), parse(words), scope, eta) else "ok no"
    if request.startswith("check"):
        check(parse(words), parse(words) if request == "check" else UNIVERSE, scope)
        return "ok yes"
    return "decline"


def serve() -> None:
    context: Context = {}
    for line in sys.stdin:
        request, *words = line.split()
        try:
            print(reply(request, iter(words), context), flush=True)
        except IllTyped:
            print("ok no", flush=True)
        except RecursionError:
            print("exhausted", flush=True)


serve()
