"""A plain xlsx workbook, written as text: openpyxl takes seconds over a large plan's directions."""

import io
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

Rows = Sequence[Sequence[str | float | None]]

_WIDEST_COLUMN, _LONGEST_TEXT = 50, 32_767  # The second is the format's limit.
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Style 1 is text and 2 is bold text. Format 49 keeps a cell text even once it is edited.
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" xfId="0"/>'
    '<xf numFmtId="49" fontId="0" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)
_FROZEN_HEADINGS = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row has its headings. Text must be free of control characters."""
    pages = {f"worksheets/sheet{at}.xml": rows for at, rows in enumerate(sheets.values(), 1)}
    kinds = dict.fromkeys(pages, "worksheet") | {"styles.xml": "styles"}
    titles = "".join(
        f'<sheet name="{escape(title)}" sheetId="{at}" r:id="rId{at}"/>'
        for at, title in enumerate(sheets, 1)
    )
    parts = {
        "[Content_Types].xml": _content_types(kinds | {"workbook.xml": "sheet.main"}),
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _links(kinds),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{titles}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
        **{f"xl/{name}": "".join(_sheet(rows)) for name, rows in pages.items()},
    }
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        for name, text in parts.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{text}')
    return packed.getvalue()


def _content_types(kinds: Mapping[str, str]) -> str:
    parts = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPES}.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{parts}</Types>'
    )


def _links(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{at}" Type="{_LINKS}/{kind}" Target="{name}"/>'
        for at, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(rows: Rows) -> Iterator[str]:
    letters = [_column_letters(at) for at in range(len(rows[0]))]
    yield f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(rows)}"/>'
    yield f"{_FROZEN_HEADINGS}<cols>"
    for at, column in enumerate(zip(*rows, strict=True), 1):
        width = min(max(len(str(value)) for value in column), _WIDEST_COLUMN) + 2
        yield f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for number, row in enumerate(rows, 1):
        yield f'<row r="{number}">'
        for letter, value in zip(letters, row, strict=True):
            if value and isinstance(value, str):
                text = escape(value[:_LONGEST_TEXT], quote=False)
                yield f'<c r="{letter}{number}" s="{1 + (number == 1)}" t="inlineStr">'
                yield f"<is><t>{text}</t></is></c>"
            elif value not in (None, ""):
                yield f'<c r="{letter}{number}"><v>{value}</v></c>'
        yield "</row>"
    yield "</sheetData></worksheet>"


def _column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (_column_letters(before - 1) if before else "") + chr(ord("A") + last)
