"""Naming the argument that was of the wrong type, in place of a library's error from far below."""

import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import polars as pl

from audit.errors import AuditError, OptionError
from audit.text import listed

_ALSO_TAKES: dict[Any, type] = {int: Integral, float: Real}  # NumPy's numbers
_WORDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    os.PathLike: "a path",
    pl.DataFrame: "a polars DataFrame",
    Callable: "a function",
}
_LARGEST_NUMBER = 2**31 - 1
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class ArgumentError(OptionError, TypeError):
    """An argument is not of a type that the function takes."""


def explaining_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """Arguments are examined only after a failure, so whatever works in their place still does."""

    @wraps(function)
    def explained(*args: Any, **keywords: Any) -> Any:
        try:
            return function(*args, **keywords)
        except AuditError:
            raise
        except Exception as error:
            for name, value, hint in _arguments(function, args, keywords):
                if problem := _problem(value, hint):
                    raise ArgumentError(f"{function.__name__}(): {name} {problem}") from error
            raise

    explained.__module__ = "audit"  # where pickle will find it
    return explained


def _arguments(
    function: Callable[..., Any], args: Sequence[Any], keywords: Mapping[str, Any]
) -> Iterator[tuple[str, Any, Any]]:
    """Each one's name, value and type. Nothing, if the call itself was malformed."""
    signature, hints = inspect.signature(function), get_type_hints(function)
    try:
        bound = signature.bind(*args, **keywords).arguments
    except TypeError:
        return
    for name, value in bound.items():
        kind = signature.parameters[name].kind
        if kind is inspect.Parameter.VAR_POSITIONAL:
            yield from (("each file", one, hints[name]) for one in value)
        elif kind is inspect.Parameter.VAR_KEYWORD:
            known = get_type_hints(get_args(hints[name])[0])
            yield from ((key, one, known[key]) for key, one in value.items() if key in known)
        else:
            yield name, value, hints[name]


def _problem(value: Any, hint: Any) -> str | None:
    if not _fits(value, hint):
        problem = f"must be {_described(hint)}, not {_kind_of(value)}."
        if isinstance(value, pl.LazyFrame):
            return f"{problem} Call its collect() first."
        if type(value).__module__.startswith("pandas"):
            return f"{problem} Convert it with polars.from_pandas()."
        return problem
    if isinstance(value, int) and abs(value) > _LARGEST_NUMBER:
        return f"cannot be as large as {value}."
    if isinstance(value, str) and (not value or _NOT_TEXT.search(value)):
        return f"cannot be {value!r}."
    return None


def _fits(value: Any, hint: Any) -> bool:
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if origin is Literal:
        return isinstance(value, str) and value in parts
    if isinstance(value, bool) and origin in _ALSO_TAKES:
        return False
    if origin is Any or not isinstance(value, _ALSO_TAKES.get(origin, origin)):
        return origin is Any
    if origin is Mapping:
        return all(_fits(key, parts[0]) and _fits(one, parts[1]) for key, one in value.items())
    if origin is tuple:
        return len(value) == len(parts) and all(map(_fits, value, parts))
    if origin is Sequence:
        return isinstance(value, list | tuple) and all(_fits(one, parts[0]) for one in value)
    return True


def _described(hint: Any) -> str:
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        words = dict.fromkeys(_described(part) for part in parts if part is not NoneType)
        return listed(words, len(words), "or")
    if origin is Literal:
        return listed(map(repr, parts), len(parts), "or")
    if origin is Sequence:
        return "a list of the same"
    if origin is tuple:
        return "a pair of numbers"
    if origin is Mapping:
        return f"a dict whose values are each {_described(parts[1])}"
    return _WORDS.get(origin) or f"a {origin.__name__}"


def _kind_of(value: Any) -> str:
    """The value itself only if it is plainly no record."""
    if value is None or isinstance(value, bool | int | float):
        return repr(value)
    if isinstance(value, list | tuple) and value:
        kinds = dict.fromkeys(type(one).__name__ for one in value)
        return f"a {type(value).__name__} of {listed(kinds)}"
    package = type(value).__module__.partition(".")[0]
    return type(value).__name__ if package == "builtins" else f"{package}.{type(value).__name__}"
