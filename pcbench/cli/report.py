"""`pcbench report`."""

from pathlib import Path

import click

from pcbench.cli.compare import open_named_or_newest
from pcbench.cli.output import say

_SUFFIXES = {"markdown": ".md", "csv": ".csv", "json": ".json", "latex": ".tex", "html": ".html"}


@click.command()
@click.argument("run", required=False, type=Path)
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(_SUFFIXES), case_sensitive=False),
    help="[by the ending of --out, else markdown]",
)
@click.option("--out", type=Path, metavar="PATH", help="A file or folder, in place of stdout.")
def report(run: Path | None, kind: str | None, out: Path | None) -> None:
    """Rebuild the report of RUN, or of the newest run, from its records."""
    from dataclasses import replace

    from pcbench.core.errors import InputError
    from pcbench.experiment import store
    from pcbench.experiment.writer import write_whole
    from pcbench.report.export import export, write_reports

    by_suffix = {suffix: name for name, suffix in _SUFFIXES.items()}
    kind = kind or by_suffix.get(out.suffix.lower() if out else "", "markdown")
    if out and out.is_dir() and kind == "markdown":
        write_reports(replace(open_named_or_newest(run), folder=out))
        say(f"Wrote report.md and its tables in {out}")
        return
    if out and out.is_dir():
        out /= f"report{_SUFFIXES[kind]}"
    if out and out.name in (store.MANIFEST, store.RECORDS, store.PACKED_RECORDS) and out.exists():
        raise InputError(f"--out {out} would overwrite part of a run")
    content = export(open_named_or_newest(run), kind).encode(errors="replace")
    if out is None:
        click.echo(content, nl=False)
        return
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, [content])
    say(f"Wrote {out}")
