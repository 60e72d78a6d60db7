"""The files that a main file refers to, and the names under which they are given back."""

from __future__ import annotations

import os
import posixpath
import re
from pathlib import Path
from typing import Any

from lxml import etree

from ...errors import CorruptError, FileError
from ..output import is_safe_name


class Members:
    """Names files by their path from the main file. Those outside its folder move into it."""

    def __init__(self, main: Path) -> None:
        self.main = Path(os.path.abspath(main))
        self._folders: dict[Path, int] = {}

    def find(self, referrer: Path, reference: str) -> Path:
        for spelling in (reference, reference.replace("\\", "/")):
            if (path := referrer.parent / spelling).is_file():
                lexical = Path(os.path.normpath(path))
                return lexical if lexical.exists() and lexical.samefile(path) else path.resolve()
        raise FileError(f"{referrer.name} refers to {reference}, which does not exist")

    def name(self, path: Path) -> str:
        name = path.relative_to(self.main.parent).as_posix() if path.is_relative_to(self.main.parent) else ""
        if is_safe_name(name):
            return name
        plain = re.sub(r"[\\:]", "_", path.name)
        return f"moved{self._folders.setdefault(path.parent, len(self._folders) + 1)}/{plain}"

    def redirected(self, text: bytes, referrer: Path, references: set[str], notes: list[str]) -> bytes:
        """The referrer's text, in which each reference leads to where its file will be."""
        folder = posixpath.dirname(self.name(referrer))
        new = {
            old: posixpath.relpath(self.name(self.find(referrer, old)), folder or ".") for old in references
        }
        changes = {old.encode(): new[old].encode() for old in new if posixpath.normpath(old) != new[old]}
        if not changes:
            return text
        notes.append(
            f"{referrer.name} has absolute paths or leads out of its folder; unpack gathers its files"
        )
        pattern = rb"""(?<=["'>\s])(?:%b)(?=["':<\s])""" % b"|".join(map(re.escape, changes))
        if missed := set(changes).difference(re.findall(pattern, text)):
            raise FileError(
                f"cannot move the reference to {missed.pop().decode()}; make it a path inside the folder"
            )
        return re.sub(pattern, lambda found: changes[found[0]], text)


def parse_xml(text: bytes, name: str, base: Path | None = None) -> Any:
    parser = etree.XMLParser(
        huge_tree=True, no_network=True, resolve_entities="internal", remove_comments=True
    )
    try:
        return etree.fromstring(text.lstrip(), parser, base_url=None if base is None else base.as_uri())
    except etree.XMLSyntaxError as error:
        raise CorruptError(f"{name} is cut or not well-formed XML: {error.msg}") from None


def xml_text(root: Any) -> bytes:
    return bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8")) + b"\n"
