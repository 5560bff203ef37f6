"""The examples in the README and the docs: `pycon` blocks, `swapfill` lines in `sh` blocks, and links.

A `text` block straight after an `sh` block is part of what it prints. `...` stands for anything left out.
"""

import doctest
import functools
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import swapfill as sf
from swapfill.cli import app

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [*sorted(ROOT.glob("[A-Z]*.md")), *sorted(ROOT.glob("docs/*.md"))]
    if not path.read_text("utf-8").startswith("```{include}")
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.M | re.S)


def steps(page):
    """The commands of each `sh` block, and the output shown for them."""
    for script, shown in re.findall(r"^```sh\n(.*?)^```\n(?:```text\n(.*?)^```)?", PAGES[page], re.M | re.S):
        yield [line for line in script.replace("\\\n", " ").splitlines() if line.startswith("swapfill ")], shown


def shows(printed, shown):
    parts = (re.escape(" ".join(part.split())) for part in shown.split("..."))
    return re.search(".*".join(parts), " ".join(printed.split()))


def test_output_must_stand_in_the_order_shown():
    assert shows("a  b\nc 12 d", "a b\n...\n12") and not shows("a b c 12", "12\n...\na") and not shows("a 12", "a 13")


# The README repeats the planner's commands, so those two pages share a folder and run each command once.
TOGETHER = ("README.md", "docs/planning.md")
WITH_EXAMPLES = [(page,) for page in PAGES if page not in TOGETHER and (blocks(page, "sh") or blocks(page, "pycon"))]
WHOLE_LAB = ("lab", "--export", "lab")  # which tests/app/lab/test_export.py runs


@pytest.mark.parametrize("pages", [TOGETHER, *WITH_EXAMPLES], ids="+".join)
def test_examples_run_as_written_in_an_empty_folder(pages, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    run = functools.cache(cli)
    for page in pages:
        for commands, shown in steps(page):
            printed = ""
            for line in commands:
                arguments = tuple(shlex.split(line, comments=True)[1:])
                if arguments != WHOLE_LAB:
                    done, status = run(*arguments), re.search(r"# exit status (\d)", line)
                    assert done.exit_code == (int(status[1]) if status else 0), f"{line}\n{done.output}"
                    printed += done.output
            assert shows(printed, shown), printed
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(examples).failed


def test_the_scenarios_in_the_reference_load():
    scenarios = [sf.Scenario.model_validate(tomllib.loads(text)) for text in blocks("docs/scenarios.md", "toml")]
    assert [scenario.rate for scenario in scenarios] == [75, 12, 36]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_page_command_and_public_name_is_listed():
    assert not [page for page in PAGES if page != "README.md" and f"({page})" not in PAGES["README.md"]]
    names = [command.callback.__name__ for command in app.registered_commands]
    assert not [name for name in names if f"`{name}" not in PAGES["docs/commands.md"]]
    assert not [name for name in sf.__all__ if name[0] != "_" and f"`{name}" not in PAGES["docs/python.md"]]


def test_the_citation_and_the_changelog_are_of_this_version():
    assert f"\nversion: {sf.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^## (.*)", PAGES["CHANGELOG.md"], re.M)[1] == sf.__version__
