"""An adapter for the lambda terms of NLTK, whose `simplify` reduces arguments first."""

import sys
from typing import Iterator

from nltk.sem.logic import ApplicationExpression, Expression, LambdaExpression, Variable, VariableExpression


def parse(words: Iterator[str]) -> Expression:
    word = next(words)
    if word == "apply":
        return ApplicationExpression(parse(words), parse(words))
    variable = Variable(next(words))
    return VariableExpression(variable) if word == "var" else LambdaExpression(variable, parse(words))


def show(term: Expression) -> str:
    if isinstance(term, ApplicationExpression):
        return f"apply {show(term.function)} {show(term.argument)}"
    return f"lambda {term.variable} {show(term.term)}" if isinstance(term, LambdaExpression) else f"var {term.variable}"


def reply(request: str, words: Iterator[str]) -> str:
    if request == "normalise-untyped":
        return "ok " + show(parse(words).simplify())
    if request == "convert-untyped":
        return "ok yes" if parse(words).simplify() == parse(words).simplify() else "ok no"
    return "ok untyped names by-value" if request == "hello" else "decline"


for line in sys.stdin:
    request, *words = line.split()
    try:
        print(reply(request, iter(words)), flush=True)
    except RecursionError:
        print("exhausted", flush=True)
