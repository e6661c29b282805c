"""The look of a PDF: A4 pages of headings, paragraphs and tables of figures."""

from collections.abc import Collection, Sequence
from functools import cache
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape

from django.utils.translation import get_language, gettext
from font_roboto import font_files
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Table

REGULAR, BOLD = "Roboto", "RobotoBold"
INK, MUTED, LINE, SHADE, ACCENT = map(
    HexColor, ("#13222f", "#55626e", "#d5dbe1", "#f1f4f6", "#0b6468")
)
MARGIN = 18 * mm
# A frame pads its content by 6 points on each side.
PADDING = 6
WIDTH = A4[0] - 2 * MARGIN
FIGURE_WIDTH = 27 * mm


def _style(font: str, size: float, colour: Any, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.35, textColor=colour, **more
    )


TITLE = _style(BOLD, 18, ACCENT, spaceAfter=2)
HEADING = _style(BOLD, 11, INK, spaceBefore=16, spaceAfter=4, keepWithNext=True)
NOTE = _style(REGULAR, 8.5, MUTED, spaceBefore=2, spaceAfter=4)
_LABEL, _VALUE = _style(REGULAR, 7.5, MUTED), _style(BOLD, 10, INK)


def text(words: object, style: ParagraphStyle) -> Flowable:
    _load_fonts()
    return Paragraph(escape(str(words)), style)


def facts(*rows: Sequence[tuple[str, str]]) -> Flowable:
    """Each value under its label."""
    cells = [[[text(label, _LABEL), text(value, _VALUE)] for label, value in row] for row in rows]
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("BACKGROUND", (0, 0), (-1, -1), SHADE),
        ("TOPPADDING", (0, 0), (-1, -1), 6),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 6),
    ]
    return Table(cells, WIDTH / len(rows[0]), style=style, spaceBefore=8)


def figures(
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    count: int,
    bold: Collection[int] = (),
    shares: Sequence[int] = (),
) -> Flowable:
    """The last `count` columns are figures, and the others divide the rest in these `shares`.

    `bold` are the places of the rows that are totals.
    """
    names = len(header) - count
    shares = shares or [1] * names
    rest = WIDTH - count * FIGURE_WIDTH
    widths = [rest * share / sum(shares) for share in shares] + [FIGURE_WIDTH] * count
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, 8.5),
        ("FONT", (0, 0), (-1, 0), BOLD, 7.5),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("TEXTCOLOR", (0, 0), (-1, 0), MUTED),
        ("ALIGN", (names, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE),
    ]
    for place in bold:
        ends = (0, place + 1), (-1, place + 1)
        style += [("FONT", *ends, BOLD, 8.5), ("BACKGROUND", *ends, SHADE)]
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    return Table(cells, widths, style=style, repeatRows=1)


def document(title: str, footer: str, story: list[Flowable]) -> bytes:
    """The same story always gives the same bytes."""

    def foot(canvas: Any, pages: Any) -> None:
        canvas.setFont(REGULAR, 7.5)
        canvas.setFillColor(MUTED)
        canvas.drawString(MARGIN, 11 * mm, footer)
        page = gettext("Page %(number)s") % {"number": pages.page}
        canvas.drawRightString(A4[0] - MARGIN, 11 * mm, page)

    _load_fonts()
    output = BytesIO()
    SimpleDocTemplate(
        output,
        pagesize=A4,
        leftMargin=MARGIN - PADDING,
        rightMargin=MARGIN - PADDING,
        topMargin=MARGIN,
        bottomMargin=MARGIN,
        title=title,
        author="Congrua",
        lang=get_language(),
        initialFontName=REGULAR,
        invariant=True,
    ).build(story, onFirstPage=foot, onLaterPages=foot)
    return output.getvalue()


@cache
def _load_fonts() -> None:
    for name in (REGULAR, BOLD):
        registerFont(TTFont(name, font_files[name]))
