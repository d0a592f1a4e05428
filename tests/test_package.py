"""The layers, the cost of importing, and the docs' examples."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import networkx as nx
import pytest
from traitlets import TraitType

from tests.support import api_reference, study_data
from tests.support.builders import solutions_of
from tronco_nb._model.methods_paragraph import REFERENCES

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["_utils"],
    ["_stats", "_render"],
    ["_cohort"],
    ["_io", "_evidence"],
    ["_model"],
    ["_inference"],
    ["_analysis", "_clones"],
    ["_timing", "_questions"],
    ["_findings"],
    ["datasets", "pipeline"],
    ["_widgets"],
    ["simulate", "discrimination"],
    ["cli", "_saving"],
    ["__main__"],
]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "tronco_nb").rglob("*.py")
}


def imports_of(module):
    """The package's modules that one imports, inside functions and for typing too."""
    found = set()
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, module
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                if alias.name != "__version__":
                    found.add(whole if whole in SOURCES else node.module)
    return found & SOURCES.keys()


def test_imports_point_down():
    level = {folder: number for number, layer in enumerate(LAYERS) for folder in layer}
    upward = []
    for module in SOURCES.keys() - {"tronco_nb"}:
        own = module.split(".")[1]
        for imported in imports_of(module):
            other = imported.removeprefix("tronco_nb.").split(".")[0]
            if other != own and level.get(other, len(LAYERS)) >= level[own]:
                upward.append((module, imported))
    assert upward == []


def test_imports_form_no_circle():
    graph = nx.DiGraph({module: imports_of(module) for module in SOURCES})
    assert graph.number_of_edges() > len(SOURCES)
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_import_is_light_and_drawing_is_silent():
    heavy = [
        "matplotlib",
        "pygraphviz",
        "ipywidgets",
        "IPython",
        "rdata",
        "scipy",
        "networkx",
        "requests",
        "openpyxl",
    ]
    program = f"""if True:
        import sys, tronco_nb as tn
        tn.capri, tn.datasets, tn.discrimination, tn.pipeline, tn.read_rdata, tn.simulate
        print([name for name in {heavy} if name in sys.modules])
        tn.bootstrap(tn.capri(tn.datasets.lung().select(min_frequency=0.09)), 5).plot()
    """
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (result.stdout.strip(), result.stderr) == ("[]", "")


def test_the_api_reference_is_current():
    """It lists every public name, so none can appear or go unnoticed. Run `make api`."""
    assert api_reference.text() == api_reference.PAGE.read_text(encoding="utf-8")


def test_public_names_are_documented():
    values = dict(api_reference.public_values())
    for name, value in list(values.items()):
        if isinstance(value, type):
            values |= {
                f"{name}.{n}": getattr(value, n)
                for n in vars(value)
                if n[0] != "_" and not isinstance(getattr(value, n), TraitType)
            }
    assert [name for name, value in values.items() if not value.__doc__] == []
    silent = [
        name
        for name, value in values.items()
        if inspect.isroutine(value)
        and inspect.signature(value).return_annotation not in (None, "None")
        and "return" not in value.__doc__.lower()
    ]
    assert silent == []


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```python" in p.read_text(encoding="utf-8") and p.stem != "api"],
    ids=lambda p: p.stem,
)
@pytest.mark.filterwarnings("ignore:Some of these predictions go against")  # as the page says
def test_examples_run(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    for study in study_data.FILES:
        if any(f"datasets.{study}(" in block for block in blocks):
            reason = study_data.why_missing(study)
            if reason:
                pytest.skip(reason)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks:
        exec(block, names)
    assert any(type(value).__module__.startswith("tronco_nb.") for value in names.values())


def test_links_lead_somewhere():
    for path in [*PAGES, *ROOT.glob("notebooks/*.ipynb")]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / link).exists(), (path.name, link)
            # The notebooks are copied out on their own.
            assert path.suffix == ".md" or "/" not in link, (path.name, link)


def test_links_name_headings_that_exist():
    for path in PAGES:
        links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", path.read_text(encoding="utf-8"))
        for page, anchor in links:
            text = (path.parent / (page or path.name)).read_text(encoding="utf-8")
            headings = re.findall(r"^#+ (.*)", text.lower(), re.M)
            anchors = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
            assert anchor in anchors, (path.name, page, anchor)


def test_the_citation_file_has_every_work_that_a_report_cites():
    citations = (ROOT / "CITATION.cff").read_text(encoding="utf-8").lower()
    for work in REFERENCES.values():
        title = work.partition("). ")[2].partition(". ")[0]
        assert title and title.lower() in citations, work


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb"))[1:], ids=lambda p: p.stem)
def test_each_lesson_has_its_aims_time_and_exercises(path):
    notebook = nbformat.read(path, as_version=4)
    assert re.search(r"(?s)\*\*Aims.*\*\*Time", notebook.cells[0].source)
    assert len(solutions_of(notebook)) in (2, 3)
    assert path.name in (ROOT / "notebooks" / "00_index.ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_are_stored_run_and_clean(path):
    """nbval compares nothing in a cell that was never run."""
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert "jupyter.widget-view" not in path.read_text(encoding="utf-8")
    assert "widgets" not in notebook.metadata
