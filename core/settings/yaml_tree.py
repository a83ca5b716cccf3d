"""YAML as plain data that remembers its lines.

Every scalar stays text, for the settings to interpret. So a reef called NO or 010 keeps its name,
and 1e-3 is a number where a number is wanted.
"""

import re
from itertools import accumulate
from pathlib import Path
from typing import Any

import yaml

from spatfall.core import limits
from spatfall.core.errors import InputError
from spatfall.core.settings.changes import Key

_QUOTED_PATH = re.compile(r'(?<=[\s\[,])"[^"\n]*\\[^"\n]*\.[\w*]{1,8}"')
_LONE_BACKSLASH = re.compile(r"\\\\|\\(?!u[\da-fA-F]{4}|x[\dA-F]{2})")
_CURLY_QUOTES = re.compile(r"[“”„](.*)[“”]|[‘’](.*)[‘’]")

_Pair = tuple[yaml.Node, yaml.Node]


class YamlDocument:
    """A YAML document: its plain `data`, and in `lines` the line of each key.

    `source` names the text in messages.
    """

    def __init__(self, text: str, source: Path | str) -> None:
        self._source, self._value_count = source, 0
        self.lines: dict[Key, int] = {}
        _check_size(text, source)
        try:
            root = yaml.compose(_repair_typing(text), Loader=yaml.SafeLoader)
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            raise InputError(
                f"this is not valid YAML ({getattr(error, 'problem', None) or 'an odd character'})",
                "Indent with spaces, close every bracket, and quote text that holds : { or *.",
                source,
                mark.line + 1 if mark else None,
            ) from None
        except RecursionError:
            raise limits.exceeded(
                limits.NESTING, "levels of nesting", source, "Flatten it."
            ) from None
        except (ValueError, OverflowError):  # an escape such as \UFFFFFFFF
            raise InputError("an escape names no character", "Remove it.", source) from None
        self.data = None if root is None else self._to_data(root, ())

    def _to_data(self, node: yaml.Node, key: Key, merge_depth: int = 0) -> Any:
        """Convert the node at `key` to lists, dicts and text, recording its line."""
        self._value_count += 1
        remedy = "Look for an alias that refers to itself, or to many others."
        if self._value_count > limits.SETTINGS_VALUES:
            raise limits.exceeded(limits.SETTINGS_VALUES, "values", self._source, remedy)
        if len(key) + merge_depth > limits.NESTING:
            raise limits.exceeded(limits.NESTING, "levels of nesting", self._source, remedy)
        self.lines.setdefault(key, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            items = enumerate(node.value)
            return [self._to_data(item, (*key, str(at)), merge_depth) for at, item in items]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, merge_depth)
        if quoted := _CURLY_QUOTES.fullmatch(node.value):  # as a word processor leaves them
            return quoted[1] or quoted[2] or ""
        return None if node.tag.endswith(":null") else node.value

    def _mapping(self, node: yaml.MappingNode, key: Key, merge_depth: int) -> dict[str, Any]:
        """Convert a mapping with its merge keys (<<), and refuse a repeated key."""
        own: dict[str, Any] = {}
        merges: list[yaml.Node] = []
        for name, value in _join_decimal_commas(node.value):
            line = name.start_mark.line + 1
            if not isinstance(name, yaml.ScalarNode):
                raise InputError("a key must be a name", "Quote it.", self._source, line)
            if name.tag.endswith(":merge"):
                merges += value.value if isinstance(value, yaml.SequenceNode) else [value]
            elif name.value in own:
                cause = f"'{name.value}' is also set on line {self.lines[(*key, name.value)]}"
                raise InputError(cause, "Keep one of the two.", self._source, line)
            else:
                self.lines.setdefault((*key, name.value), line)
                own[name.value] = self._to_data(value, (*key, name.value), merge_depth)
        for merge in merges:
            if not isinstance(merge, yaml.MappingNode) or merge is node:
                line = merge.start_mark.line + 1
                raise InputError("<< needs other keys and values", "Check it.", self._source, line)
            for name, value in self._to_data(merge, key, merge_depth + 1).items():
                own.setdefault(name, value)
        return own


def _check_size(text: str, source: Path | str) -> None:
    """Refuse a text that looks too long or too deep, which the parser takes minutes to find."""
    if text.count(",") + text.count("\n") > limits.SETTINGS_VALUES:
        raise limits.exceeded(limits.SETTINGS_VALUES, "values", source, "Move long lists to files.")
    steps = (1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", text))
    if max(accumulate(steps), default=0) > limits.NESTING:
        raise limits.exceeded(limits.NESTING, "levels of nesting", source, "Close every bracket.")


def _repair_typing(text: str) -> str:
    """Make odd spaces and tabs plain, and escape the backslashes of quoted Windows paths."""
    text = re.sub("[\xa0\u2007\u202f\u3000]", " ", text).replace("\N{ZERO WIDTH SPACE}", "")
    # Beside lines indented with spaces, a tab's depth is anyone's guess.
    is_mixed = re.search(r"^ +[^\s#]", text, re.MULTILINE)
    lines = (line.rstrip() for line in text.split("\n"))
    text = "\n".join(
        line if is_mixed and re.match(r" *\t\s*[^\s#]", line) else line.replace("\t", "  ")
        for line in lines
    )
    return _QUOTED_PATH.sub(lambda path: _LONE_BACKSLASH.sub(r"\\\\", path[0]), text)


def _join_decimal_commas(pairs: list[_Pair]) -> list[_Pair]:
    """Rejoin a number such as that in {depth_m: 1,5}, which YAML splits into two keys."""
    joined: list[_Pair] = []
    for name, value in pairs:
        last = joined[-1][1] if joined else None
        if (
            isinstance(last, yaml.ScalarNode)
            and name.start_mark.index == last.end_mark.index + 1
            and value.value == ""
            and re.fullmatch(r"-?\d+,\d+", number := f"{last.value},{name.value}")
        ):
            whole = yaml.ScalarNode(last.tag, number, last.start_mark, name.end_mark)
            joined[-1] = joined[-1][0], whole
        else:
            joined.append((name, value))
    return joined
