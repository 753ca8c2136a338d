"""An untyped normaliser for `nbe --external`: evaluation by need, then readback."""

import sys
import threading
import time
from typing import Callable, Iterator, Optional, Union

# A term is an index, ("lambda", body) or ("apply", function, argument).
Term = Union[int, tuple]
# A value is a function, a variable's level, or a pair of a neutral and its argument.
Value = Union[Callable, int, tuple]
Thunk = Callable[[], Value]
Environment = Optional[tuple]


def parse(words: Iterator[str]) -> Term:
    word = next(words)
    if word == "lambda":
        return (word, parse(words))
    return (word, parse(words), parse(words)) if word == "apply" else int(word)


def delay(term: Term, environment: Environment) -> Thunk:
    known: list[Value] = []

    def force() -> Value:
        if not known:
            known.append(evaluate(term, environment))
        return known[0]

    return force


def evaluate(term: Term, environment: Environment) -> Value:
    if isinstance(term, int):
        for _ in range(term):
            environment = environment[1]
        return environment[0]()
    if term[0] == "lambda":
        return lambda argument: evaluate(term[1], (argument, environment))
    function, argument = evaluate(term[1], environment), delay(term[2], environment)
    return function(argument) if callable(function) else (function, argument)


def read_back(value: Value, level: int, out: list[str]) -> None:
    if callable(value):
        out.append("lambda")
        read_back(value(lambda: level), level + 1, out)
    elif isinstance(value, int):
        out.append(str(level - value - 1))
    else:
        out.append("apply")
        read_back(value[0], level, out)
        read_back(value[1](), level, out)


def serve() -> None:
    for line in sys.stdin:
        request, *words = line.split()
        if request == "hello":
            print("ok untyped")
        elif request == "normalise-untyped":
            try:
                term, out, start = parse(iter(words)), [], time.perf_counter_ns()
                read_back(evaluate(term, None), 0, out)
                print(f"time {time.perf_counter_ns() - start}\nok", " ".join(out))
            except RecursionError:
                print("exhausted")
        else:
            print("decline")
        sys.stdout.flush()


# Normal forms are deep, so Python needs more stack than it has by default.
sys.setrecursionlimit(300_000)
threading.stack_size(500 << 20)
threading.Thread(target=serve).start()
