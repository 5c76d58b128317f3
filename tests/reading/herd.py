"""A small network in its clean forms, and ways to write it in others."""

import io
import re
import shlex
from itertools import pairwise

import pyarrow as pa
import pyarrow.parquet as pq

from tests.helpers import doubts

NODES = ("Ada", "Bo", "Cy", "Di")
EDGES = {("Ada", "Bo"): 4, ("Ada", "Cy"): 2, ("Bo", "Ada"): 1, ("Bo", "Di"): 3, ("Cy", "Di"): 1}
MATRIX = ",Ada,Bo,Cy,Di\nAda,0,4,2,0\nBo,1,0,0,3\nCy,0,0,0,1\nDi,0,0,0,0\n"
ROWS = "Ada,Bo,4\nAda,Cy,2\nBo,Ada,1\nBo,Di,3\nCy,Di,1\n"
LIST = "winner,loser,count\n" + ROWS
EVENTS = [pair for pair, count in EDGES.items() for _ in range(count)]


def edges(network):
    counts, labels = network.counts, network.labels
    pairs = zip(counts.winner, counts.loser, counts.count.tolist(), strict=True)
    return {(labels[winner], labels[loser]): count for winner, loser, count in pairs}


def unobserved(network):
    return [(network.labels[a], network.labels[b]) for a, b in network.counts.unobserved]


def renamed(*labels):
    name = dict(zip(NODES, labels, strict=True))
    return {(name[winner], name[loser]): count for (winner, loser), count in EDGES.items()}


def told(network):
    return "\n".join([*network.notes, *doubts(network)])


def cells(text):
    return [[int(c) if c.isdigit() else c for c in line.split(",")] for line in text.splitlines()]


def workbook(kind, **sheets):
    file = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](sheets, file)
    return file.getvalue()


def _xlsx(sheets, file):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    book.save(file)


def _xls(sheets, file):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    book.save(file)


def _ods(sheets, file):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row:
                if isinstance(value, str):
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=value))
                else:
                    cell = table.TableCell(valuetype="float", value=value)
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(file)


def won(text):
    """``won("A>B 2, B>C 1")`` is the edges in which A beat B twice, and B beat C once."""
    found = (re.fullmatch(r"(.*)>(.*) (\d+)", part) for part in text.split(", "))
    return {(edge[1], edge[2]): int(edge[3]) for edge in found}


def suggested(message):
    """Each offer of a question, as ``--set`` takes it, with what it says it gives."""
    offers = []
    for line, gives in pairwise(message.splitlines()):
        if line.startswith("  --"):
            words = shlex.split(line)
            flags = zip(words[::2], words[1::2], strict=True)
            settings = [f"data.edge={x}" if flag == "--edge" else x for flag, x in flags]
            offers.append((settings, gives.strip().removeprefix("gives ")))
    return offers


def parquet(**columns):
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns), sink)
    return sink.getvalue().to_pybytes()
