"""A small network in its clean forms, and ways to write it in others."""

import io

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
    return "\n".join([*network.notes, *network.warnings])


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
