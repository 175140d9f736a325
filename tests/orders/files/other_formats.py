"""Writers of xls, xlsb and ods workbooks. A cell is text, a number, (number, format), or ERROR."""

import io
import struct
import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import xlwt

ERROR = object()


def xls(rows, merged_down=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            if value is ERROR:
                sheet.row(number).set_cell_error(column, "#REF!")
            elif value is not None:
                sheet.write(number, column, value, xlwt.easyxf(num_format_str=code))
    if merged_down:
        row, column = merged_down
        sheet.merge(row, row + 1, column, column)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, merged_down=None):
    codes = list(dict.fromkeys(cell[1] for row in rows for cell in row if isinstance(cell, tuple)))
    styles = _record(615, struct.pack("<I", len(codes)))
    styles += b"".join(_record(44, struct.pack("<H", 164 + at) + _wide(code)) for at, code in enumerate(codes))
    styles += _record(616) + _record(617, struct.pack("<I", len(codes) + 1))
    styles += b"".join(_record(47, struct.pack("<HH12x", 0, key)) for key in (0, *range(164, 164 + len(codes))))
    sheet = _record(129) + _record(148, bytes(16)) + _record(145)
    for number, row in enumerate(rows):
        sheet += _record(0, struct.pack("<I13x", number))
        for column, cell in enumerate(row):
            value, style = (cell[0], codes.index(cell[1]) + 1) if isinstance(cell, tuple) else (cell, 0)
            place = struct.pack("<II", column, style)
            if value is ERROR:
                sheet += _record(3, place + b"\x17")
            elif isinstance(value, str):
                sheet += _record(6, place + _wide(value))
            elif isinstance(value, int):
                sheet += _record(2, place + struct.pack("<i", value << 2 | 2))
            elif value is not None:
                sheet += _record(5, place + struct.pack("<d", value))
    sheet += _record(146)
    if merged_down:
        row, column = merged_down
        sheet += _record(176, struct.pack("<4I", row, row + 1, column, column))
    listed = _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Orders"))
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    return _zipped(
        {
            "xl/workbook.bin": _record(131) + _record(143) + listed + _record(144) + _record(157) + _record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/styles.bin": styles + _record(618),
            "xl/worksheets/sheet1.bin": sheet + _record(130),
        }
    )


def _ods_value(cell):
    """Its attributes, and what it shows."""
    value, code = cell if isinstance(cell, tuple) else (cell, "")
    if value is ERROR:
        return 'table:formula="of:=#REF!" office:value-type="string" office:string-value=""', "#REF!"
    if isinstance(value, str):
        return 'office:value-type="string"', escape(value)
    if "y" in code:
        moment = datetime(1899, 12, 30) + timedelta(days=value)
        written = moment.isoformat().removesuffix("T00:00:00")
        return f'office:value-type="date" office:date-value="{written}"', moment if "h" in code else moment.date()
    if "h" in code:
        hours, minutes = divmod(round(value * 1440), 60)
        return f'office:value-type="time" office:time-value="PT{hours}H{minutes}M00S"', f"{hours % 24}:{minutes:02}"
    return f'office:value-type="float" office:value="{value}"', f"{value:0{len(code)}}"


def ods(rows, merged_down=None, more=""):
    body = ""
    for number, row in enumerate(rows):
        body += "<table:table-row>"
        for column, cell in enumerate(row):
            attributes, shown = ("", "") if cell is None else _ods_value(cell)
            attributes += ' table:number-rows-spanned="2"' * ((number, column) == merged_down)
            body += f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
        body += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    body += f'<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>{more}'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<office:spreadsheet><table:table table:name="Orders">{body}</table:table></office:spreadsheet>'
    document = f"<office:body>{table}</office:body>"
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{document}</office:document-content>",
        }
    )
