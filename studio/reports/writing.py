"""Saving a report in the format that its file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from studio.files import FilePath
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.reports.document import Report


def write_report(report: Report, path: FilePath, progress: Progress | None = None) -> list[Note]:
    """Save as .docx, .html, .pdf or .xlsx, whole or not at all. Gives any warnings about the file."""
    return writer_for(path)(report, path, progress or Progress()) or []


def writer_for(path: FilePath) -> Callable[[Report, FilePath, Progress], list[Note] | None]:
    match Path(path).suffix.lower():
        case ".html" | ".htm":
            from studio.reports.web_page import write_html

            return write_html
        case ".pdf":
            from studio.reports.pdf import write_pdf

            return write_pdf
        case ".docx":
            from studio.reports.word import write_docx

            return write_docx
        case ".xlsx":
            from studio.reports.workbook import write_xlsx

            return write_xlsx
    raise InputError(f"End the name of {path} in .docx, .html, .pdf or .xlsx.")
