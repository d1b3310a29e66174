"""The add-in's tab on Excel's ribbon."""

from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from srel_xl.templates import MENU_TEMPLATES, TEMPLATES
from srel_xl.xlsx.package import Package, serialize, sibling_tag

RIBBON = "customUI/customUI14.xml"
_RELATIONSHIP = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
_NAMESPACE = "http://schemas.microsoft.com/office/2009/07/customui"


def ribbon() -> bytes:
    ui = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})

    def button(choice: str, label: str, tip: str, picture: str = "") -> Any:
        look = {"size": "large", "imageMso": picture} if picture else {}
        return ui.button(
            {"id": f"srel_{choice}", "tag": choice, **look}, label=label, supertip=tip, onAction="SrelClicked"
        )

    new = (button(name, title, TEMPLATES[name]) for name, title in MENU_TEMPLATES.items())
    group = ui.group(
        button("analyse", "Analyse selection", "Writes a live analysis of the selected failure data", "ChartInsert"),
        ui.menu(*new, id="srel_new", label="New from a template", size="large", imageMso="FileNew"),
        button("self_test", "Self-test", TEMPLATES["self_test"], "AcceptInvitation"),
        button("help", "Help", "How to begin, and every function", "Help"),
        id="srel_group",
        label="srel-xl",
    )
    return serialize(ui.customUI(ui.ribbon(ui.tabs(ui.tab(group, id="srel_tab", label="Reliability")))))


def ribbon_parts(package: Package) -> dict[str, bytes]:
    links = package.tree("_rels/.rels")
    etree.SubElement(links, sibling_tag(links, "Relationship"), Id="srelRibbon", Type=_RELATIONSHIP, Target=RIBBON)
    return {RIBBON: ribbon(), "_rels/.rels": serialize(links)}
