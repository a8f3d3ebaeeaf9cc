"""A document as a file, and a month's as one download."""

import io
import re
import zipfile
from collections.abc import Iterable
from typing import IO

from balancing.models import Document
from sellers import exports, pacing

FORMATS = {"pdf": "application/pdf", "xlsx": exports.XLSX_TYPE}


def name(document: Document, format: str) -> str:
    code = re.sub(r"[^\w-]+", "_", document.seller.code, flags=re.ASCII)
    return f"{document.month}-{document.kind}-{code}-{document.number}.{format}"


def draw(document: Document, format: str) -> bytes:
    # Imported here, so that a close does not pay for ReportLab.
    from balancing.documents import pdf, workbook

    if format == "pdf":
        return pdf.draw(document.number, document.content)
    buffer = io.BytesIO()
    exports.write_xlsx(workbook.sheets(document), buffer)
    return buffer.getvalue()


def write_zip(documents: Iterable[Document], target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w") as archive:
        for document in pacing.documents(list(documents)):
            for format in FORMATS:
                archive.writestr(name(document, format), draw(document, format))
