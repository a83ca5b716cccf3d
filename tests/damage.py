"""Files damaged as downloads, disks and editors damage them."""

import re

_NUMBER = re.compile(rb"-?\d+\.?\d*")
_ODD_NUMBERS = b"0 -1 1 2 99 4000000000 1e308 -1e308 1e999 nan inf 0.5 1e-320 \xc2\xb2".split()
_ODD_NUMBERS += [b"9" * 30, b"9" * 5000, b""]
_ODD_TEXT = b"\" ' , ; : # { } [ ] - . e \\ \x00 \xff *a &a << ! % null [] {} true".split()
_ODD_TEXT += [b"\n", b"\t", b" ", b"\xff\xff\xff\x7f", b"\0\0\0\0"]


def damaged(content, rng):
    """With one to three faults. `rng` is a seeded `random.Random`."""
    for _ in range(rng.randint(1, 3)):
        content = rng.choice(_FAULTS)(content or b" ", rng)
    return content


def _cut_short(content, rng):
    return content[: rng.randrange(len(content))]


def _spliced(content, rng):
    at = rng.randrange(len(content))
    added = rng.choice([b"", *_ODD_TEXT])
    return content[:at] + added + content[at + rng.choice([0, 1, 5, 30]) :]


def _overwritten(content, rng):
    at, added = rng.randrange(len(content)), rng.choice([rng.randbytes(1), *_ODD_TEXT])
    return content[:at] + added + content[at + len(added) :]


def _renumbered(content, rng):
    if not (numbers := list(_NUMBER.finditer(content))):
        return content
    number = rng.choice(numbers[: rng.choice([12, None])])  # counts come first
    return content[: number.start()] + rng.choice(_ODD_NUMBERS) + content[number.end() :]


def _shuffled(content, rng):
    lines = content.split(b"\n")
    at = rng.randrange(len(lines))
    line = lines[at] if rng.random() < 0.3 else lines.pop(at)
    if rng.random() < 0.6:
        lines.insert(rng.randint(0, len(lines)), line)
    return b"\n".join(lines)


def _retyped(content, rng):
    """A value of JSON or YAML becomes one of another type."""
    if not (values := list(re.finditer(rb'(?<=: )("[^"]*"|[\w.-]+|\[[^][]*]|{[^{}]*})', content))):
        return _spliced(content, rng)
    value = rng.choice(values)
    other = rng.choice([b"null", b"[]", b"{}", b"7", b'"a"', b"[[1]]"])
    return content[: value.start()] + other + content[value.end() :]


_FAULTS = [_cut_short, _spliced, _overwritten, _renumbered, _renumbered, _shuffled, _retyped]
