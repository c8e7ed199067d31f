"""What `navcore explore` opens. The command checks it once, and each tab's kernel reads it anew."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from navcore.files.problem_file import read_description, read_problem
from navcore.model.problem import Problem
from navcore.paper.examples import paper_example
from navcore.support.errors import ProblemError

_SEA_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf", ".h5", ".grb", ".grb2", ".grib", ".grib2")
# How NetCDF 3, NetCDF 4 and GRIB begin, whatever their files are called.
_SEA_MARKS = b"CDF", b"\x89HDF", b"GRIB"


@dataclass(frozen=True)
class Opening:
    """The command's arguments in plain types, so that their repr carries them to a kernel."""

    files: tuple[str, ...] = ()
    #: For a sea: the voyage's flags that were given, and the options of `read_currents`.
    voyage: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)

    def read(self) -> tuple[Problem, float | None]:
        """The problem and its horizon."""
        if any(map(_holds_currents, self.files)):
            try:
                from navcore.explorer.sea.first_voyage import first_voyage
            except ModuleNotFoundError as error:  # It says which extra to install.
                raise ProblemError(str(error)) from None
            return first_voyage(self.files, self.voyage, self.reading), None
        for flag in self.voyage | self.reading:
            raise ProblemError(f"--{flag} is for a file of currents, such as currents.nc.")
        if len(self.files) > 1:
            raise ProblemError(f"give one problem file, not {len(self.files)}.")
        for file in self.files:
            return read_problem(file), read_description(file).get("horizon")
        return paper_example(1), None

    def absolute(self) -> "Opening":
        """The same from any folder."""
        areas = {"avoid": _absolute(self.voyage["avoid"])} if "avoid" in self.voyage else {}
        return replace(self, files=tuple(map(_absolute, self.files)), voyage=self.voyage | areas)

    def page(self) -> Any:
        """The app; or a sentence, if a file has been spoilt since the command checked it."""
        from navcore.explorer.app import Explorer

        name = ", ".join(Path(file).name for file in self.files)
        try:
            return Explorer(*self.read(), name=name, wait=False)
        except ProblemError as error:
            print(error)


def _absolute(file: str) -> str:
    return str(Path(file).expanduser().absolute())


def _holds_currents(file: str) -> bool:
    path = Path(file).expanduser()
    if path.suffix.lower() in _SEA_SUFFIXES or path.is_dir():
        return True
    try:
        with path.open("rb") as opened:
            return opened.read(4).startswith(_SEA_MARKS)
    except OSError:
        return False
