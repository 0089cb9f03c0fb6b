"""Checks the JSON Schema of experiment files against the files and against their reader.

Run as `python -m scripts.check_schema`. It prints each fault, and exits with 1 if there are any.
"""

import json
import re
import sys
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator
from jsonschema.exceptions import best_match

ROOT = Path(__file__).resolve().parent.parent
SCHEMA = ROOT / "crates/runner/experiment.schema.json"
READER = ROOT / "crates/runner/src"

# The dotted keys of the tables whose own keys the user chooses.
OPEN_TABLE = re.compile(
    r"(^|\.)(sweep|labels|when|where|table\.entries|claim\.values(\.[^.]+)?"
    r"|forecast\.also|data\.series|tests\.against|estimates\.report)$"
)
# Where the reader lists keys: in `allow`, in the calls that pass keys on to it, in a study's
# sections, and beside the name of a kind or a rule. Each match ends at an opening bracket.
KEY_LIST = re.compile(
    r"(?:\.allow|\.grid|read_settings|Design::read)\(|sections: &\["
    r'|\("[\w-]+", (?:\([\w:]+, )?&\['
)
CONSTANT = re.compile(r"\b(?:(\w+)::)?([A-Z][A-Z_]+)\b")
TEXT = r'"(?:[^"\\]|\\.)*"'

Table = dict[str, Any]


def tables(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Table]]:
    """Every table in a tree, with the keys that lead to it."""
    if isinstance(value, dict):
        yield path, value
        for key, child in value.items():
            yield from tables(child, (*path, key))
    elif isinstance(value, list):
        for item in value:
            yield from tables(item, path)


def alone(path: tuple[str, ...], table: Table) -> Table:
    """An experiment with nothing but this table, which is quicker to validate than its file."""
    return {path[0]: alone(path[1:], table)} if path else table


def file_faults(validator: Draft7Validator, file: Path) -> Iterator[str]:
    """The file must be valid, and invalid once any fixed key is misspelt."""
    name = file.relative_to(ROOT)
    # The reader takes TOML's dates as text.
    experiment = json.loads(json.dumps(tomllib.loads(file.read_text("utf-8")), default=str))
    if error := best_match(validator.iter_errors(experiment)):
        yield f"{name}, {error.json_path}: {error.message}"
        return
    tried = set()
    for path, table in tables(experiment):
        if OPEN_TABLE.search(".".join(path)) or (path, *table) in tried:
            continue
        tried.add((path, *table))
        if not validator.is_valid(alone(path, table)):
            yield f"{name}: {'.'.join(path)} is invalid alone, but tables may be partial"
        for key in table:
            renamed = {f"{key}x": table[key]} | {own: table[own] for own in table if own != key}
            if validator.is_valid(alone(path, renamed)):
                yield f"{name}: a misspelling of {'.'.join((*path, key))} passes"


@cache
def sources() -> dict[Path, str]:
    """Each Rust file of the workspace, without its comments and its unit tests."""
    files = sorted(ROOT.glob("crates/*/src/**/*.rs"))
    code = (file.read_text("utf-8").split("#[cfg(test)]\nmod tests {")[0] for file in files)
    return {
        file: re.sub(r"(?m)^ *//.*", "", text)
        for file, text in zip(files, code, strict=True)
        if "tests" not in file.relative_to(ROOT).parts
    }


def bracketed(code: str, start: int) -> str:
    """The code from the opening bracket at `start` to the one that closes it."""
    depth = 0
    for token in re.finditer(rf"{TEXT}|[()\[\]]", code[start:]):
        depth += (token[0] in "([") - (token[0] in ")]")
        if depth == 0:
            return code[start : start + token.end()]
    raise ValueError(f"unclosed bracket in {code[start : start + 60]!r}")


def definitions(file: Path, owner: str, name: str) -> list[str]:
    """The lists called `name` in `file`, or else in the module or type `owner`, or anywhere."""
    pattern = re.compile(rf"\b(?:const|let) {name}\b[^=]*=\s*&?\[")
    found = {
        other: [bracketed(code, match.end() - 1) for match in pattern.finditer(code)]
        for other, code in sources().items()
        if name in code and (other == file or name.isupper())
    }
    if not owner and found.get(file):
        return found[file]
    return [
        body
        for other, bodies in found.items()
        if not owner or other.stem == owner or f"impl {owner} " in sources()[other]
        for body in bodies
    ]


def reader_keys(file: Path) -> Iterator[tuple[int, set[str]]]:
    """Each list of keys in a file of the reader, with its line."""
    code = sources()[file]
    for match in KEY_LIST.finditer(code):
        text = bracketed(code, match.end() - 1)
        for owner, name in CONSTANT.findall(text):
            bodies = definitions(file, owner, name)
            if not bodies and match[0] == ".allow(":
                raise ValueError(f"{file}: cannot find the constant {name}")
            text += "".join(bodies)
        yield code.count("\n", 0, match.start()) + 1, set(re.findall(r'"(\w+)"', text))


def reader_choices(file: Path) -> Iterator[tuple[int, set[str]]]:
    """Each fixed list of values that a file of the reader gives to `choice`, with its line."""
    code = sources()[file]
    for match in re.finditer(r"\.choice\(", code):
        text = bracketed(code, match.end() - 1)
        if named := re.fullmatch(r"\(&?(?:(\w+)::)?(\w+)\)", text):
            text = "".join(definitions(file, named[1] or "", named[2]))
        # A closure among the options may list options of its own.
        text = re.sub(r"\blet [^;]*;", "", text)
        values = re.findall(r'[\[,]\s*\(\s*"([\w-]+)",', text)
        yield code.count("\n", 0, match.start()) + 1, set(values)


def reader_faults(schema: Table) -> Iterator[str]:
    """Each of the reader's lists must fit in one table or kind of the schema, or in one enum."""
    key_sets: list[set[str]] = []
    enums = [set(part["enum"]) for _, part in tables(schema) if "enum" in part]
    for _, part in tables(schema):
        if "additionalProperties" in part:
            keys = set(part.get("properties", ()))
            kinds = [
                own["enum"]
                for path, own in tables(part.get("dependencies"))
                if "enum" in own
                if path[-1] == "propertyNames"
            ]
            key_sets += [keys & set(kind) for kind in kinds] or [keys]
    for read, known, what in [(reader_keys, key_sets, "table"), (reader_choices, enums, "enum")]:
        files = [file for file in sources() if file.is_relative_to(READER)]
        lists = [(file, line, names) for file in files for line, names in read(file) if names]
        if not lists:
            yield f"{read.__name__} finds nothing in the reader; mend its pattern"
        for file, line, names in lists:
            if lacking := min((names - own for own in known), key=len):
                place = f"{file.relative_to(ROOT)}, line {line}"
                yield f"{place}: the schema's nearest {what} lacks {', '.join(sorted(lacking))}"


def main() -> int:
    schema = json.loads(SCHEMA.read_text("utf-8"))
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    files = sorted([*ROOT.glob("experiments/*.toml"), *ROOT.glob("examples/*.toml")])
    faults = [fault for file in files for fault in file_faults(validator, file)]
    faults += reader_faults(schema)
    print("\n".join(faults) or f"The schema agrees with the reader and with {len(files)} files.")
    return 1 if faults or not files else 0


if __name__ == "__main__":
    sys.exit(main())
