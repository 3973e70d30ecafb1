"""A model as users write it: the pairs of sources that depend on each other, as in `a*b a*c`."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from audit.errors import OptionError
from audit.names import name_key
from audit.stats.loglinear import source_pairs
from audit.stats.poisson import Flags
from audit.text import listed

INDEPENDENT, CHAPMAN = "independent", "Chapman"
_NO_PAIRS = ("", "none", INDEPENDENT, name_key(CHAPMAN))
_BETWEEN_TERMS = r"[\s,+]"
_JOINED = r"\s*[*:]\s*"


def named_pairs(pairs: Flags, sources: Sequence[str]) -> list[tuple[str, str]]:
    chosen = compress(source_pairs(len(sources)), pairs)
    return [(sources[one], sources[other]) for one, other in chosen]


def model_name(pairs: Flags, sources: Sequence[str]) -> str:
    return " ".join(map("*".join, named_pairs(pairs, sources))) or INDEPENDENT


def read_model(text: str, sources: Sequence[str], option: str = "--model") -> Flags:
    """A source is given by its name or its position: `1*2`, or just `12`, is the first two."""
    every_pair = source_pairs(len(sources))
    pairs = np.zeros(len(every_pair), dtype=bool)
    rest = name_key(text)
    if rest in _NO_PAIRS:
        return pairs
    positions = {str(index + 1): index for index in range(len(sources))}
    positions |= {name_key(name): index for index, name in enumerate(sources)}
    # Names may hold spaces, so terms are found by the names, the longest first.
    source = "|".join(map(re.escape, sorted(positions, key=len, reverse=True)))
    digit = f"[1-{len(sources)}]"
    term = re.compile(
        rf"(?:({source}){_JOINED}({source})|({source})|({digit})({digit}))"
        rf"(?!{_JOINED})(?:{_BETWEEN_TERMS}+|$)"
    )
    while rest:
        match = term.match(rest)
        named = sorted(positions[name] for name in match.groups() if name) if match else []
        if match is None or len(set(named)) < len(named):
            raise OptionError(
                f'{option} "{text}": "{rest}" does not start with a pair of different sources, '
                f'such as "{"*".join(sources[:2])}". The sources are {listed(sources, 8)}. '
                "Terms of three or more are not fitted."
            )
        if len(named) == 2:  # a source alone is in every model
            pairs[every_pair.index((named[0], named[1]))] = True
        rest = rest[match.end() :]
    return pairs
