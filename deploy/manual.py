"""Prints a program's man page, made from its --help so that the two cannot disagree.

    manual.py PROGRAM
"""
import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

SUMMARIES = {"tricgd": "solver service for symmetric quasi-definite systems",
             "tricgctl": "load and solve symmetric quasi-definite systems on tricgd"}
ENDING = """.SH ENVIRONMENT
.TP
.B TRICG_URL
The daemon's address, unless a flag gives it.
.TP
.B TRICG_TOKEN_FILE
For clients, the file with the secret of a daemon on tcp.
.SH SEE ALSO
.BR {other} (1),
and the manual in
.IR share/doc/tricg ."""


def escaped(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def paragraphs(help_text: str) -> Iterator[str]:
    """Indented lines are a list, in which two blanks end the term, or else an example."""
    in_example = in_list = False
    for line in help_text.splitlines():
        if line == "Example:":
            in_example = True
            yield ".PP\nExample:\n.IP\n.EX"
        elif not line:
            yield ".EE\n.PP" if in_example else ".PP"
            in_example = in_list = False
        elif not in_example and (item := re.match(r"  (\S.*?)(?:  +(.*))?$", line)):
            in_list = True
            yield f".TP\n\\fB{escaped(item[1])}\\fR\n{escaped(item[2] or '')}"
        elif line.startswith("Usage: "):
            yield f"\\fB{escaped(line[len('Usage: '):])}\\fR\n.PP"
        else:
            yield escaped(line.strip()) + ("" if in_example or in_list else " ")
    if in_example:
        yield ".EE"


def main(program: Path) -> None:
    def output(*words: str) -> str:
        return subprocess.check_output([program.absolute(), *words], text=True)

    overview = output("--help")
    print(f'.TH {program.name.upper()} 1 "" "{output("--version").strip()}"\n.nh\n.ad l')
    print(f".SH NAME\n{program.name} \\- {SUMMARIES[program.name]}\n.SH DESCRIPTION")
    print(*paragraphs(overview), sep="\n")
    for command in re.findall(r"^  ([a-z]+)  +[A-Z]", overview, re.MULTILINE):
        print(f".SH {command.upper()}", *paragraphs(output(command, "--help")), sep="\n")
    print(ENDING.format(other=next(name for name in SUMMARIES if name != program.name)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
