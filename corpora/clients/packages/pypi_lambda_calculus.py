"""An adapter for the PyPI package lambda-calculus."""

import sys
from typing import Iterator

from lambda_calculus import Abstraction, Application, Variable
from lambda_calculus.terms import Term
from lambda_calculus.visitors.normalisation import BetaNormalisingVisitor


def parse(words: Iterator[str]) -> Term:
    word = next(words)
    if word == "apply":
        return Application(parse(words), parse(words))
    return Variable(next(words)) if word == "var" else Abstraction(next(words), parse(words))


def show(term: Term) -> str:
    if isinstance(term, Application):
        return f"apply {show(term.abstraction)} {show(term.argument)}"
    return f"var {term.name}" if isinstance(term, Variable) else f"lambda {term.bound} {show(term.body)}"


for line in sys.stdin:
    request, *words = line.split()
    try:
        if request == "normalise-untyped":
            print("ok", show(BetaNormalisingVisitor().skip_intermediate(parse(iter(words)))), flush=True)
        else:
            print("ok untyped names" if request == "hello" else "decline", flush=True)
    except RecursionError:
        print("exhausted", flush=True)
