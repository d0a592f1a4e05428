"""Controls as plain trees. A string is always text, so no name can become markup.

This is the protocol between these trees, `Panel` in frontend.py, and static/panel.js.

**The tree.** A panel's ``tree`` is a list of nodes. A node is a string, or a dict of

- ``tag``, ``attributes`` and ``children``, as in HTML. True is an attribute with no value.
- ``on``: the action that it sets off, or None. ``arg``: any JSON that says which of several it is.
- ``key``: any JSON that tells it from siblings that are otherwise alike.

The page keeps an element, and so its focus, while its tag, key, action and argument stay the same,
and also its ``type`` if it has an action or its ``class`` if not. ``value`` and ``checked`` are
not applied while the kernel has yet to answer the user's edit. ``open`` acts as it turns true.

**Page to kernel.** Each use of a control sends ``{id, action, arg, value}``, and
`Controller._act` calls ``_on_<action>(arg, value)``.

- A button sends on a click; with ``data-once``, not on the second click of a double one.
- A checkbox sends a bool. A list, a slider and a number send text: "?" if it is no number.
  While one value of a slider or number is unanswered, only the latest of the next is kept.
- While a slider is dragged, the number field or the percentage beside it shows its value.
- Text is sent after a pause in typing, and before any other control's message. With
  ``data-enter``, Enter sends the action that this attribute names.
- A list with ``data-pick`` opens on a key, so that moving through it picks nothing.
- A file goes in pieces, each a buffer with the value ``{name, size, offset, more}``, to which
  `Panel` adds ``bytes``. ``more`` says that another file follows. Each piece waits for its reply.
- The action "copy" stays in the page, and puts ``arg`` on the clipboard.

**Kernel to page.** Every message gets one reply, ``{id}``, after the new tree. ``failed: true``
ends an upload. ``download: name`` with a buffer saves a file. Until every reply is in, the panel
has the class ``tn-waiting``.
"""

from collections.abc import Iterable, Mapping
from typing import Any

Element = dict[str, Any]
Child = Any
"""Text, an element, a list of children, or something false to leave out."""


def children_of(children: Iterable[Child]) -> list[Element | str]:
    found: list[Element | str] = []
    for child in filter(None, children):
        found += [child] if isinstance(child, str | dict) else children_of(child)
    return found


def element(
    tag: str,
    *children: Child,
    css: str = "",
    on: str | None = None,
    arg: Any = None,
    key: Any = None,
    **attributes: Any,
) -> Element:
    """Return a node. `on` names the action that it sets off, and `arg` says which of several."""
    named = {name.replace("_", "-"): value for name, value in attributes.items()}
    named["class"] = " ".join(f"tn-{name}" for name in css.split()) or None
    kept = {
        name: value for name, value in named.items() if value is not None and value is not False
    }
    return {
        "tag": tag,
        "on": on,
        "arg": arg,
        "key": key,
        "attributes": kept,
        "children": children_of(children),
    }


def row(*children: Child) -> Element:
    return element("div", *children, css="row")


def muted(text: str) -> Element:
    return element("p", text, css="muted")


def heading(title: str, subtitle: str) -> list[Element]:
    return [
        element("span", title, css="title"),
        element("span", subtitle, css="muted", role="status"),
    ]


def section(title: str, *children: Child) -> Element:
    head = element("div", title, css="heading") if title else None
    return element("section", head, *children, css="section", key=title or None)


def fold(title: str, state: str, *children: Child, open: bool = False) -> Element:
    """Return a section that can be closed, and still tells its `state` then."""
    summary = element("summary", title, element("span", state, css="muted") if state else None)
    return element("details", summary, *children, css="section", key=title, open=open)


def message(tone: str, text: str, *children: Child) -> Element:
    """Return an "error", "warning" or "note". Lines after the first keep their alignment."""
    first, *rest = text.split("\n")
    aligned = None
    if rest:
        aligned = element("pre", "\n".join(line.removeprefix("    ") for line in rest))
    role = "alert" if tone == "error" else "status"
    return element("div", element("p", first), aligned, *children, css=f"message {tone}", role=role)


def button(
    text: str,
    on: str,
    arg: Any = None,
    *,
    label: str | None = None,
    css: str = "",
    pressed: bool | None = None,
    disabled: bool = False,
    once: bool = False,
) -> Element:
    """Return a button. With `once`, a double click counts as one."""
    state = None if pressed is None else str(pressed).lower()
    return element(
        "button", text, type="button", on=on, arg=arg, css=css,
        aria_label=label, title=label, aria_pressed=state, disabled=disabled,
        data_once="yes" if once else None,
    )  # fmt: skip


def chip(text: str, on: str, arg: Any, *, verb: str = "Remove", before: Child = None) -> Element:
    cross = button("×", on, arg, label=f"{verb} {text}", css="quiet")
    return element("span", before, text, cross, css="chip led" if before else "chip", key=arg)


def field(label: str, control: Element, *, css: str = "") -> Element:
    control["attributes"].setdefault("aria-label", label)
    return element("label", element("span", label), control, css=f"field {css}", key=label)


def inline(label: str, control: Element, after: str = "") -> Element:
    control["attributes"].setdefault("aria-label", label)
    return element("label", label, control, after, css="inline", key=label)


def checkbox(label: str, on: str, checked: bool, arg: Any = None, *, css: str = "") -> Element:
    box = element("input", type="checkbox", on=on, arg=arg, checked=bool(checked))
    return element("label", box, label, css=f"inline {css}", key=[on, arg])


def text(on: str, value: str, *, placeholder: str = "", **attributes: Any) -> Element:
    common = {"type": "text", "spellcheck": "false", "autocomplete": "off"} | attributes
    return element("input", on=on, value=value, placeholder=placeholder, **common)


def number(on: str, value: float | None, arg: Any = None, **attributes: Any) -> Element:
    shown = "" if value is None else f"{value:.12g}"
    return element("input", on=on, arg=arg, value=shown, **{"type": "number"} | attributes)


def select(
    on: str, value: str, choices: Mapping[str, str], arg: Any = None, **more: Any
) -> Element:
    items = [element("option", shown, value=name) for name, shown in choices.items()]
    return element("select", items, on=on, arg=arg, value=value, **more)


def picker(
    on: str, prompt: str, names: Iterable[str], arg: Any = None, *, label: str = ""
) -> Element:
    """Return a list that acts on the name picked, and goes back to its prompt."""
    choices = {"": prompt} | {name: name for name in names}
    return select(on, "", choices, arg, data_pick="yes", aria_label=label or prompt)


def table(rows: Iterable[Iterable[Child]], *, header: Iterable[str] = ()) -> Element:
    head = [element("th", name, scope="col") for name in header]
    body = [
        element("tr", element("th", first, scope="row"), [element("td", cell) for cell in cells])
        for first, *cells in rows
    ]
    return element("table", element("tbody", element("tr", head) if head else None, body))


def place_beside(tree: list[Any], action: str, arg: Any, note: Element) -> bool:
    """Put a note after the control that set off an action, or after the label or row it is in."""

    def is_it(node: Any) -> bool:
        if not isinstance(node, dict):
            return False
        wraps = node["tag"] in ("label", "span") or node["attributes"].get("class") == "tn-row"
        return (node["on"], node["arg"]) == (action, arg) or (
            wraps and any(map(is_it, node["children"]))
        )

    for position, node in enumerate(tree):
        if is_it(node):
            tree.insert(position + 1, note)
            return True
        if isinstance(node, dict) and place_beside(node["children"], action, arg, note):
            return True
    return False
