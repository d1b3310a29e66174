"""Works a running Calc as a user would. It runs in the Python that has LibreOffice's `uno`: a request a line."""

import json
import sys
import time

import uno
from com.sun.star.connection import NoConnectException

ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def setting(name, value):
    return uno.createUnoStruct("com.sun.star.beans.PropertyValue", Name=name, Value=value)


class Calc:
    def __init__(self, context):
        self.services = context.ServiceManager
        self.desktop = self.services.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        self.book = None

    def open(self, url="private:factory/scalc"):
        if self.book:
            self.book.close(True)
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, ())

    def save(self, url):
        self.book.storeToURL(url, (setting("FilterName", "calc8"),))

    def _cells(self, place):
        if self.book.NamedRanges.hasByName(place):
            return self.book.NamedRanges.getByName(place).ReferredCells
        sheet, _, cells = place.rpartition("!")
        return (self.book.Sheets.getByName(sheet) if sheet else self.book.Sheets.getByIndex(0)).getCellRangeByName(
            cells
        )

    def name(self, name, place):
        cells = self._cells(place)
        self.book.NamedRanges.addNewByName(name, cells.AbsoluteName, cells.getCellByPosition(0, 0).CellAddress, 0)

    def fill(self, place, rows):
        cells = self._cells(place)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                cells.getCellByPosition(across, down).setFormula("" if value is None else str(value))

    def type(self, place, formula):
        """FormulaLocal is parsed as the input line is."""
        self._cells(place).FormulaLocal = formula
        return self.read(place)[0][0]

    def type_array(self, place, formula):
        self._cells(place).setArrayFormula(formula)
        return self.read(place)

    def read(self, place):
        cells = self._cells(place)
        rows = [list(row) for row in cells.getDataArray()]
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value is None:
                    error = cells.getCellByPosition(across, down).getError()
                    row[across] = ERRORS.get(error, f"Err:{error}")
        return rows

    def charts(self):
        """Each chart's title, with the lists of x and of y values that its series draw."""
        found = []
        for sheet in self.book.Sheets:
            for chart in sheet.Charts:
                model = chart.EmbeddedObject
                series = [
                    [value if isinstance(value, float) and value == value else None for value in data.Values.getData()]
                    for system in model.getFirstDiagram().getCoordinateSystems()
                    for kind in system.getChartTypes()
                    for one in kind.getDataSeries()
                    for data in one.getDataSequences()
                    if data.Values.Role in ("values-x", "values-y")
                ]
                found.append([model.Title.String, series])
        return found

    def wizard(self):
        descriptions = self.services.createInstance("com.sun.star.sheet.FunctionDescriptions")
        entries = [{field.Name: field.Value for field in entry} for entry in descriptions if entry]
        return {
            entry["Name"]: [
                entry["Description"],
                [[a.Name, a.Description, a.IsOptional] for a in entry["Arguments"] or ()],
            ]
            for entry in entries
            if "Arguments" in entry
        }

    def menu(self, service, choice):
        """Afterwards the workbook at hand is the one that the choice opened."""
        self.services.createInstance(service).trigger(choice)
        opened = [book for book in self.desktop.Components if book.URL != self.book.URL]
        self.book.close(True)
        (self.book,) = opened
        return self.book.URL

    def quit(self):
        if self.book:
            self.book.close(True)
        self.desktop.terminate()


if __name__ == "__main__":
    calc = Calc(connect(sys.argv[1]))
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            answer = {"result": getattr(calc, method)(*arguments)}
        except Exception as problem:
            answer = {"problem": repr(problem)}
        print(json.dumps(answer), flush=True)
