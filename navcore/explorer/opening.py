"""What `navcore explore` opens. The command checks it once, and each tab's kernel reads it anew."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from navcore.files.problem_file import read_description, read_problem
from navcore.model.problem import Problem
from navcore.paper.examples import paper_example
from navcore.support.errors import ProblemError


@dataclass(frozen=True)
class Opening:
    """The command's arguments as text, so that their repr carries them to a kernel."""

    file: str | None = None

    def read(self) -> tuple[Problem, float | None]:
        """The problem and its horizon."""
        if self.file is None:
            return paper_example(1), None
        return read_problem(self.file), read_description(self.file).get("horizon")

    def absolute(self) -> "Opening":
        """The same from any folder."""
        return Opening(self.file and str(Path(self.file).expanduser().absolute()))

    def page(self) -> Any:
        """The app; or a sentence, if the file has been spoilt since the command checked it."""
        from navcore.explorer.app import Explorer

        try:
            return Explorer(*self.read(), name=Path(self.file or "").name, wait=False)
        except ProblemError as error:
            print(error)
