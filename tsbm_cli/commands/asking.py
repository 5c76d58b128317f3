"""On a terminal, a question about a file is settled by a number, and the command goes on."""

import sys

from tsbm_cli.errors import Candidate, InputError
from tsbm_cli.views.console import err, note


def choose(error: InputError) -> Candidate | None:
    """None if there is nothing to choose, or no one to ask, or they choose nothing."""
    if not (error.candidates and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return None
    by_number = {str(number): x for number, x in enumerate(error.candidates, 1)}
    note(error.cause)
    for number, candidate in by_number.items():
        note(f"{number:>3}. {candidate.gives}\n     {candidate.flags}")
    while True:
        err.print("Which is right? Type its number, or only Enter to stop: ", end="")
        try:
            answer = sys.stdin.readline().strip()
        except KeyboardInterrupt:
            sys.exit(130)
        if not answer:
            sys.exit(2)
        if answer in by_number:
            note(f"Next time, add: {by_number[answer].flags}")
            return by_number[answer]
