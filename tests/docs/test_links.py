"""Every relative link in the manual leads somewhere."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

from tests.docs.pages import PAGES, ROOT, for_each, tokens


def links(page):
    inline = (child for token in tokens(page) for child in token.children or ())
    addresses = (child.attrs.get("href") or child.attrs.get("src") for child in inline)
    return [address for address in addresses if address and not urlsplit(address).scheme]


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    parsed, seen = tokens(page), Counter()
    for index, token in enumerate(parsed):
        if token.type == "heading_open":
            words = "".join(child.content for child in parsed[index + 1].children)
            name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
            yield f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1


def target(page, link):
    path = unquote(urlsplit(link).path)
    return (page.parent / path).resolve() if path else page


def is_broken(page, link):
    file, anchor = target(page, link), unquote(urlsplit(link).fragment)
    if not file.exists():
        return True
    return bool(anchor) and file.suffix == ".md" and anchor not in anchors(file)


@for_each(PAGES)
def test_links_resolve(page):
    """Each link and picture names a file that exists, and each anchor one of its headings."""
    assert [link for link in links(page) if is_broken(page, link)] == []


def test_nothing_is_orphaned():
    """Each page and picture can be reached from the README."""
    reached, waiting = set(), [ROOT / "README.md"]
    while waiting:
        file = waiting.pop()
        if file not in reached and file in PAGES:
            waiting += [target(file, link) for link in links(file)]
        reached.add(file)
    files = [file for file in (ROOT / "docs").rglob("*") if file.suffix in {".md", ".png", ".svg"}]
    assert [str(file.relative_to(ROOT)) for file in files if file not in reached] == []


def test_broken_links_are_found(tmp_path):
    """Missing files and headings are caught, in tables too; code and the web are left alone."""
    page = tmp_path / "page.md"
    page.write_text(
        "# The `van`'s day\n# Twice\n# Twice\n"
        "[a](#the-vans-day) [b](page.md#twice-1) [c](https://example.org/) `[d](code.md)`\n\n"
        "| ![e](gone.png) | [f](gone.md) | [g](page.md#twice-2) |\n|---|---|---|\n"
    )
    broken = [link for link in links(page) if is_broken(page, link)]
    assert broken == ["gone.png", "gone.md", "page.md#twice-2"]
