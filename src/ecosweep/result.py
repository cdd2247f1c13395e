"""What a study gives, in Python. Every job imports this, so it imports nothing heavy itself."""

from __future__ import annotations

import base64
import html
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

SHOWN_ROWS = 12


@dataclass(frozen=True, eq=False)
class Result:
    """One study's results. :func:`ecosweep.run` and :func:`ecosweep.open_result` make one."""

    data: xr.Dataset
    """What the study's data.zarr holds."""
    tables: dict[str, pd.DataFrame]
    """Its tables by name, `summary` first."""
    warnings: list[str]
    """Why some of its numbers should not be taken at face value."""
    files: dict[str, str]
    """The text of its other files by name, such as the `fitted_model.yaml` of a fit."""
    _draw: Callable[[int | None], dict[str, Figure]] = field(repr=False)  # up to so many
    reading: list[str] = field(default_factory=list)
    """From :func:`ecosweep.run`, how the study's data file was read."""

    def figures(self) -> dict[str, Figure]:
        """Draw the study's figures afresh, to edit and save."""
        return self._draw(None)

    def _heading(self) -> str:
        swept = (f"{self.data.sizes[name]:,} {name}" for name in self.data.attrs["swept"].split())
        return " over ".join(filter(None, (self.data.attrs["kind"], " × ".join(swept))))

    def __repr__(self) -> str:
        tables = ", ".join(self.tables) or "none"
        lines = [f"<ecosweep.Result: {self._heading()}>", f"Tables: {tables}"]
        lines += self.reading
        lines += [f"Warning: {text}" for text in self.warnings]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        parts = [f"<p><b>ecosweep.Result</b>: {html.escape(self._heading())}</p>"]
        if self.reading:
            parts.append(f"<p>{html.escape(' '.join(self.reading))}</p>")
        for text in self.warnings:
            marked = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))
            parts.append(f"<p><b>Warning:</b> {marked}</p>")
        for name, figure in (self._draw(1) if self.tables else {}).items():
            image = io.BytesIO()
            figure.savefig(image, format="png", dpi=90)
            encoded = base64.b64encode(image.getvalue()).decode()
            parts.append(f'<img src="data:image/png;base64,{encoded}" alt="{html.escape(name)}">')
        folded = {
            f'tables["{name}"]': table.to_html(max_rows=SHOWN_ROWS, index=False, na_rep="")
            for name, table in self.tables.items()
        }
        for index, (name, content) in enumerate(
            (folded | {"data": self.data._repr_html_()}).items()
        ):
            opening = "<details>" if index else "<details open>"
            parts.append(f"{opening}<summary><code>{name}</code></summary>{content}</details>")
        return f"<div>{''.join(parts)}</div>"
