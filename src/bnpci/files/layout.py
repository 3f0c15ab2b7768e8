"""Where a table starts and what its columns are called, from the first rows of its file."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from bnpci._data.numbers import to_number
from bnpci._data.parsing import means_missing
from bnpci.files.dialect import Row
from bnpci.files.profile import Profile, is_number

SAMPLE_ROWS = 1000
_MOST_HEADER_ROWS = 4


@dataclass
class Omissions:
    """The lines that are not data, by what they were taken for."""

    lines: dict[str, list[int]] = field(default_factory=dict)

    ABOVE = "a title or comment above the column names; --header LINE says where those are"
    BELOW = "part of the header; --skip-rows 0 reads it as data"
    JOINED = "joined to the column names"
    SKIPPED = "skipped, as asked"
    BLANK = "blank"
    COMMENT = "a comment"
    REPEATED = "a copy of the header"
    ROUTINE = (ABOVE, JOINED, SKIPPED, BLANK, COMMENT)

    def add(self, reason: str, line: int) -> None:
        self.lines.setdefault(reason, []).append(line)

    def texts(self, routine: bool) -> list[str]:
        found = []
        for reason, lines in self.lines.items():
            if (reason in self.ROUTINE) == routine:
                more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
                which = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:3]))}{more}"
                found.append(f"left out {which}: {reason}")
        return found


@dataclass(frozen=True)
class Layout:
    names: list[str]  # "" where a column has none
    first_line: int  # of the data
    header_rows: list[list[str]]
    sample: list[list[str]]
    omissions: Omissions
    doubt: str | None  # about the header


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("# ") and not any(map(is_number, cells[1:]))


def find_layout(rows: list[Row], header: int | None, skip: int | None, spaced: bool) -> Layout:
    """`rows` are the first that are not blank. `spaced` is whether spaces separate their cells."""
    plain = [r for r in rows if not (is_comment(r[1]) or (spaced and r[1][0] == "#"))] or rows
    if not rows:
        raise ValueError("the file is empty")
    width = Counter(len(cells) for _, cells in plain[len(plain[:200]) // 2 :]).most_common(1)[0][0]
    line, doubt = _find_header(rows, plain, width) if header is None else (header, None)
    top = dict(rows).get(line, [])
    if line and not top:
        raise ValueError(f"header must be a line with column names, but line {line} is empty")
    below = [row for row in plain if row[0] > line]
    omissions = Omissions()
    if not line:
        start = _likeliest_header(plain, width)[0] if header is None else plain[0][0]
        below = [row for row in below if row[0] >= start]
    extra = skip if skip is not None else _further_header_rows(below, width) if line else 0
    for number, _ in below[:extra]:
        omissions.add(Omissions.BELOW if skip is None else Omissions.SKIPPED, number)
    header_rows, body = [top, *(cells for _, cells in below[:extra])], below[extra:]
    if not body:
        raise ValueError("the file has column names but no rows")
    sample = [cells for _, cells in body if cells not in header_rows] or [body[0][1]]
    names = _without_marker(top, width, sample) if line else _numbered(len(body[0][1]))
    over = dict(rows).get(line - 1, [])
    joined = _joined(over, names) if sum(map(bool, over)) > 1 and not _suffice(names) else None
    if joined:
        omissions.add(Omissions.JOINED, line - 1)
    elif extra and skip is None and not _suffice(names):
        joined = _joined(names, header_rows[1])
    for number, _ in rows:
        if number < (line or body[0][0]) and number not in itertools.chain(
            *omissions.lines.values()
        ):
            omissions.add(Omissions.ABOVE, number)
    names = joined or names
    if all(len(cells) == len(names) + 1 for cells in sample) and any(c[-1] for c in sample):
        names = ["", *names]  # R writes no name for its column of row names.
    end = below[extra - 1][0] if extra else line or body[0][0] - 1
    return Layout(
        names,
        next(number for number, _ in rows if number > end),
        header_rows,
        sample,
        omissions,
        doubt,
    )


def _numbered(count: int) -> list[str]:
    return [str(i + 1) for i in range(count)]


def _find_header(rows: list[Row], plain: list[Row], width: int) -> tuple[int, str | None]:
    """Its line, or 0 if the first row is surely data; and what the user should check."""
    line, cells = _likeliest_header(plain, width)
    rest = [other for number, other in plain if number > line and other != cells]
    like = Profile(rest, len(cells)).compare(cells)
    filled = [cell for cell in cells if not means_missing(cell)]
    if like.words or not filled or _counts_up(filled):
        return line, None
    is_data = like.known > like.novel
    for number, marked in [row for row in rows if row[0] < line][-1:]:
        fits = len(marked) == len(cells) or (marked[0] == "#" and len(marked) == len(cells) + 1)
        if fits and (is_data or like.values) and (number, marked) not in plain:
            return number, None  # What looked like a comment is the header.
    if is_data:
        return (
            0,
            f"line {line} looks like data, so columns are numbered; --header {line} makes it names",
        )
    numbers = [n.value for cell in filled if is_number(cell) and (n := to_number(cell))]
    # Years, doses and hours that name columns come in order.
    in_order = len(numbers) > 1 and numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if not all(map(is_number, filled)):
        if in_order or like.novel or not (like.values and numbers):
            return line, None
        if all(number.is_integer() for number in numbers):
            return line, f"line {line} has numbers, but was read as names; --header 0 makes it data"
    raise ValueError(
        f"line {line} holds numbers, not column names; use --header 0 to number the columns, "
        f"or --header {line} if these are names"
    )


def _counts_up(cells: Sequence[str]) -> bool:
    """As 0, 1, 2 or A, B, C do."""
    if all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        places = list(map(int, cells))
    elif all(len(cell) == 1 for cell in cells):
        places = list(map(ord, cells))
    else:
        return False
    return places == list(range(places[0], places[0] + len(places)))


def _likeliest_header(rows: list[Row], width: int) -> Row:
    """The first nearly full row, unless a blank line shows it to be a title."""
    top = rows[:200]
    used = len({i for _, cells in top for i, cell in enumerate(cells[:width]) if cell})
    full = [row for row in top if sum(map(bool, row[1])) >= max(min(2, used), 0.6 * used)]
    words = list(itertools.takewhile(lambda row: not any(map(is_number, row[1])), full))
    if 0 < len(words) < len(full):
        most = max(sum(map(bool, cells)) for _, cells in words)
        words = [row for row in words if sum(map(bool, row[1])) == most]
        return words[1] if len(words) > 1 and words[1][0] > words[0][0] + 1 else words[0]
    if (
        len(full) > 2
        and not words
        and not any(means_missing(c) or is_number(c) for c in full[1][1])
    ):
        return full[1]  # The first row is metadata with a number in it.
    return (full or top)[0]


def _further_header_rows(below: list[Row], width: int) -> int:
    """Rows of units, questions or the like have words where the data have numbers."""
    most = min(_MOST_HEADER_ROWS - 1, len(below) // 3)
    profile = Profile([cells for _, cells in below[most:]], width)
    foreign = (profile.compare(cells).is_foreign for _, cells in below[:most])
    return sum(itertools.takewhile(bool, foreign))


def _without_marker(names: list[str], width: int, sample: list[list[str]]) -> list[str]:
    """`numpy.savetxt` writes its header as a comment. But "# of visits" is a name."""
    if names[0] == "#" and len(names) == width + 1:
        return names[1:]
    is_marked = names[0].startswith("# ") and not names[0].lower().startswith("# of ")
    if is_marked and all(is_number(cell) or means_missing(cell) for cell in sample[0]):
        return [names[0][2:].strip(), *names[1:]]
    return names


def _suffice(names: Sequence[str]) -> bool:
    """Whether they tell the columns apart. Those of row names, at the start, need none."""
    named = list(itertools.dropwhile(lambda name: not name, names))
    return all(named) and len(set(named)) == len(named)


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """Both levels of names, if those suffice. A heading spans the blanks after it."""
    if len(upper) > len(lower):
        return None
    spread = upper + [""] * (len(lower) - len(upper))
    for i in range(1, len(spread)):
        spread[i] = spread[i] or spread[i - 1]
    names = [f"{a} {b}".strip() for a, b in zip(spread, lower, strict=True)]
    return names if _suffice(names) else None


def unique_names(names: Sequence[str]) -> list[str]:
    """As pandas makes them."""
    taken, found = set(names), []
    seen: Counter[str] = Counter()
    for position, given in enumerate(names):
        name = given or f"Unnamed: {position}"
        while seen[given] and given and name in taken:
            name = f"{given}.{seen[given]}"
            seen[given] += name in taken
        seen[given] += 1
        taken.add(name)
        found.append(name)
    return found
