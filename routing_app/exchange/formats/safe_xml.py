"""XML, checked against the limits before any tree is built from it."""

from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from routing_app.exchange.limits import (
    MAX_NESTING,
    MAX_VALUES,
    MAX_XML_NAMES,
    check_limit,
)
from routing_app.planning import InputError
from routing_app.planning.inputs import MAX_NAME_LENGTH


def parse_xml(document: bytes) -> ElementTree.Element:
    check_xml([document])
    try:
        return ElementTree.fromstring(document)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"the XML is damaged ({error})") from None


def check_xml(documents: Iterable[bytes], limit: int = MAX_VALUES) -> None:
    """Refuse entities, deep nesting and, in all the documents together, too many values."""
    count = 0
    for document in documents:
        count += document.count(b"<") - document.count(b"</") + document.count(b"=")
        check_limit(count, limit, "XML elements and attributes")
        _check_structure(document)


def local_name(element: ElementTree.Element) -> str:
    """The tag without its namespace, which differs between versions of a format."""
    return element.tag.rpartition("}")[2]


def descendants(element: ElementTree.Element, *names: str) -> Iterator[ElementTree.Element]:
    return (found for found in element.iter() if local_name(found) in names)


def _check_structure(document: bytes) -> None:
    depth = 0
    names: set[str] = set()

    def enter(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_limit(depth, MAX_NESTING, "levels of nesting")
        names.update(attributes, [name])
        check_limit(len(names), MAX_XML_NAMES, "different XML names")

    def namespace(prefix: str | None, address: str | None) -> None:
        # A parser copies the address into every name that uses it.
        check_limit(len(address or ""), MAX_NAME_LENGTH, "characters in an XML namespace")

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(name: str, system_id: str | None, public_id: str | None, defines: bool) -> None:
        if defines:
            raise InputError("the XML defines entities or a DTD of its own, which is not allowed")

    parser = expat.ParserCreate(namespace_separator="}")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartNamespaceDeclHandler = namespace
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(document, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):
        # A workbook also holds pictures. Damaged XML stops its real parser at the same place.
        pass
