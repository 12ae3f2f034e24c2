"""What the styles of an OpenDocument spreadsheet say about a cell's meaning."""

from precast_workers.files.containers.zipped_xml import Attributes

#: Its family and its name. A family's default has no name.
_Style = tuple[str, str]
_LONGEST_DESCENT = 32


class OdsStyles:
    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        #: Whether any style strikes through, and whether any shows a clock. Most books need no look at them.
        self.may_strike = self.may_show_clock = False
        self._style: _Style = ("", "")
        self._parents: dict[_Style, str] = {}
        self._strikes: dict[_Style, bool] = {}
        self._number_styles: dict[_Style, str] = {}
        self._clocks: set[str] = set()
        self._known: dict[_Style, tuple[bool | None, bool]] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, name = tag.rpartition(":")[2], attributes.get("style:name", "")
        if tag in ("style", "default-style"):
            self._style = style = (attributes.get("style:family", ""), name)
            # The content may use a name again that the headers and footers have used.
            self._strikes.pop(style, None)
            self._parents[style] = attributes.get("style:parent-style-name", "")
            self._number_styles[style] = attributes.get("style:data-style-name", "")
        elif tag.endswith("-style"):
            self._style = ("", "")  # That of a number or a list, which has text properties too.
            if tag == "time-style":
                self._clocks.add(name)
                self.may_show_clock = True
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden_tables.add(self._style[1])
        elif tag == "text-properties":
            # LibreOffice leaves out either of the two.
            lines = {attributes.get(f"style:text-line-through-{part}") for part in ("style", "type")} - {None}
            if lines:
                self._strikes[self._style] = "none" not in lines
                self.may_strike |= "none" not in lines

    def strikes(self, family: str, name: str) -> bool | None:
        """None where it leaves that to what the text stands in."""
        return self._inherited(family, name)[0]

    def shows_clock(self, name: str) -> bool:
        return self._inherited("table-cell", name)[1]

    def _inherited(self, family: str, name: str) -> tuple[bool | None, bool]:
        if (style := (family, name)) not in self._known:
            line = [style]
            while (parent := self._parents.get(line[-1])) and len(line) < _LONGEST_DESCENT:
                line.append((family, parent))
            line += [(family, "")] if family == "table-cell" else []
            strikes = next((self._strikes[own] for own in line if own in self._strikes), None)
            number_style = next(filter(None, map(self._number_styles.get, line)), None)
            self._known[style] = strikes, number_style in self._clocks
        return self._known[style]
