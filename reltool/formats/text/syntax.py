"""Parses TOML, JSON and YAML into plain values. A duplicate key is always an error."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from reltool.formats.reading import shown
from reltool.formats.text.files import MOST_NESTING
from reltool.runtime.errors import ModelError

_TOO_DEEP = f"the file is nested deeper than the limit of {MOST_NESTING}"
_MOST_REPEATS = 100
_MERGE = "\ud800<<"  # Marks an unquoted <<. No YAML text can produce this string.
_TYPED = re.compile(r"(?:true|false|null|-?\.inf|\.nan|[-0-9][-+.e0-9]*)\Z")
_NOT_FINITE = {".inf": math.inf, "-.inf": -math.inf, ".nan": math.nan}


class _Unquoted(str):
    """A YAML scalar without quotes, which is spelt like a number, a flag or null."""

    __slots__ = ()


def parse_toml(text: str) -> Any:
    import tomllib

    # tomllib takes quadratic time over the parts of one dotted key.
    if re.search(rf"(?m)^[ \t\[]*(?:[-\w\"' ]++\.){{{MOST_NESTING}}}", text):
        raise ModelError(_TOO_DEEP)
    try:
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except RecursionError:
        raise ModelError(_TOO_DEEP) from None
    except ValueError as error:
        cause = str(error)
        if at := re.search(r"at line (\d+)", cause):
            lines = text.split("\n")
            cause += f": {shown(lines[min(int(at[1]), len(lines)) - 1].strip())}"
        cause = cause.replace("Cannot overwrite a value", "a name or a key is given twice")
        raise ModelError(f"broken TOML: {cause}") from None


def parse_json(text: str) -> Any:
    import json

    try:
        return json.loads(text, object_pairs_hook=_unique)
    except RecursionError:
        raise ModelError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ModelError(f"{place}: broken JSON: {error.msg}") from None
    except ModelError:
        raise
    except ValueError:
        raise ModelError("broken JSON: a number has too many digits") from None


def parse_yaml(text: str) -> Any:
    """Parse YAML with every scalar kept as text, so that ``no`` and ``007`` can be names."""
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        return _from_events(yaml.parse(text, Loader=loader), _MOST_REPEATS * len(text))
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or "it holds a character that is not allowed"
        place = f"line {mark.line + 1}: " if mark else ""
        raise ModelError(f"{place}broken YAML: {cause}") from None


def yaml_typed(value: Any) -> Any:
    """Convert unquoted numbers, booleans and null in a free-form value. The rest stays text.

    >>> yaml_typed(parse_yaml("[1.10, '1.10', true, 007]"))
    [1.1, '1.10', True, '007']
    """
    import json

    if isinstance(value, dict):
        return {key: yaml_typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [yaml_typed(item) for item in value]
    if isinstance(value, _Unquoted):
        with suppress(ValueError):
            return _NOT_FINITE[value] if value in _NOT_FINITE else json.loads(value)
    return "<<" if value == _MERGE else str(value)


def yaml_text(content: Any) -> str:
    import yaml

    class Dumper(yaml.SafeDumper):
        """Also quotes text such as 1e5, a number in reltool and YAML 1.2 but not in YAML 1.1."""

    Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _TYPED, list("-0123456789"))
    return yaml.dump(content, Dumper=Dumper, sort_keys=False, default_flow_style=None, width=2**20)


def _unique(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise ModelError(f"a key must be text, not {shown(key)}")
        if key in mapping:
            raise ModelError(f"the key {shown(key)} is given twice")
        mapping[str(key)] = value
    return mapping


def _from_events(events: Iterable[Any], most_values: int) -> Any:
    """Build the values without recursion, counting those that aliases repeat."""
    import yaml

    anchors: dict[str, tuple[Any, int]] = {}
    stack: list[tuple[list[Any], str | None, int]] = [([], None, 0)]
    count = 0
    for event in events:
        try:
            tag = getattr(event, "tag", None)
            if tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|map|seq)", tag):
                raise ModelError(f"the tag {shown(tag)} is rejected for safety")
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append(([], event.anchor, count))
                if len(stack) > MOST_NESTING:
                    raise ModelError(_TOO_DEEP)
                continue
            value: Any
            if isinstance(event, yaml.CollectionEndEvent):
                items, anchor, before = stack.pop()
                value = _merged(items) if isinstance(event, yaml.MappingEndEvent) else items
            elif isinstance(event, yaml.ScalarEvent):
                value, anchor, before = event.value, event.anchor, count
                if value == "<<" and not event.style:
                    value = _MERGE
                elif _TYPED.match(value) and (not tag.endswith(":str") if tag else not event.style):
                    value = _Unquoted(value)
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise ModelError(f"the alias *{event.anchor} has no anchor above it")
                (value, size), anchor, before = anchors[str(event.anchor)], None, count
                count += size
            else:
                continue
            count += 1
            if count > most_values:
                raise ModelError(f"aliases expand the file to over {_MOST_REPEATS} times its size")
        except ModelError as error:
            raise ModelError(f"line {event.start_mark.line + 1}: {error}") from None
        if anchor:
            anchors[anchor] = value, count - before
        stack[-1][0].append(value)
    documents = [document for document in stack[0][0] if document != ""]
    if len(documents) != 1:
        raise ModelError(
            f"the file holds {len(documents)} YAML documents; a model must be exactly one"
        )
    return documents[0]


def _merged(items: list[Any]) -> dict[str, Any]:
    mapping = _unique(zip(items[::2], items[1::2], strict=True))
    bases = mapping.pop(_MERGE, [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise ModelError("<< takes a mapping, or a list of them")
        mapping = base | mapping
    return mapping
