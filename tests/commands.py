"""Running a command in process, as a user would from a shell."""

import contextlib
import io
from dataclasses import dataclass

import pandas as pd

from studio.cli.app import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def table(self, **reading):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), **reading)

    def values(self):
        """A name,value result as a Series."""
        return self.table(index_col="name")["value"]


def command(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(word) for word in words])
    return Outcome(status, out.getvalue(), err.getvalue())
