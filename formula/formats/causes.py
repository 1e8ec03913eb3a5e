"""Error messages that name the cause: the line, an odd character, or another format."""

import re
import unicodedata

from ..errors import InputError

# Python converts no more than 4,300 digits, and sums need some room.
MAX_DIGITS = 4000

DECIMAL_WEIGHTS = (
    "decimal weights are not supported, so multiply all weights by 10, 100 or more to make them "
    "whole numbers"
)
WEIGHTED_KNF = "weighted KNF is not supported; write the problem as OPB, as in '+2 x1 +3 x2 >= 4 ;'"
ONE_OBJECTIVE = "add the objectives up with weights, or solve for one at a time"

_HEADERS = {
    "xcnf|xnf|xor": "CNF with XOR clauses",
    "inccnf|icnf": "iCNF, the incremental format with assumptions",
    "gcnf": "group-oriented CNF (GCNF)",
    "pcnf|wpcnf|pwcnf": "PCNF; write 'p cnf', and a projection as 'c p show 1 2 0'",
    "wknf|wcard": "weighted KNF; write it as OPB, or as WCNF with lines like 'h 1 2 3 >= 2'",
    "mcnf": f"MCNF, which has several objectives; {ONE_OBJECTIVE}",
    "qcnf|qdimacs": "QDIMACS, with quantifiers",
    "dnf": "disjunctive normal form (DNF)",
    "sat|satx|sate|satex": "the DIMACS SAT format of nested formulas",
    "edges?|col|tw|sp": "a DIMACS graph",
}
_LINES = {
    r"x\s*-?\d+(\s+-?\d+)*\s+0\b": "one of CryptoMiniSat's XOR clauses",
    r"e(\s+\d+)+\s+0\b": "a quantifier of QDIMACS",
    r"a(\s+-?\d+)*\s+0\b": "a quantifier of QDIMACS, or the assumptions of iCNF",
    r"r\s+[\d.]+\s": "a random quantifier of SDIMACS",
    r"d(\s+-?\d+)+\s*$": "a dependency of DQDIMACS, or a deletion in a DRAT proof",
    r"b(\s+-?\d+)+\s*$": "a BNN constraint of CryptoMiniSat",
    r"\{\d+\}": "a clause of group-oriented CNF (GCNF)",
    r"o\s*\d+\s+\S": f"a soft clause of a file with several objectives (MCNF); {ONE_OBJECTIVE}",
    r"vp\s": "a projection of PCNF (write it as 'c p show 1 2 0')",
    r"w\s+-?\d+\s+[-\d.][^*]*$": "a literal weight of Cachet (write it as 'c p weight 1 0.5 0')",
    r"s\s+(UN)?SAT|v(\s+-?\d+)+\s*$": "a solver's answer",
}
_FILES = {
    r"\Aa[ai]g \d+ \d+": "an AIGER circuit",
    r"^[ \t]*\((set-logic|set-info|set-option|declare-(fun|const)|assert)\b": "SMT-LIB",
    r"(?i:^[ \t]*(subject to|such that|s\.t\.|binary|binaries)\s*$)": "a program in LP format",
    r"\A\s*/\*|^[ \t]*(int|bin)\s+\w+[\w\s,]*;": "a linear program in lp_solve's LP format",
    r"^ROWS\s*$": "a linear program in MPS format",
    r"^[ \t]*(var (bool|int|-?\d+\.\.\d+)\s*:|solve\s+(satisfy|minimize))": "MiniZinc or FlatZinc",
    r"^[ \t]*(cnf|fof|tff)\(": "TPTP",
    r"\A#QCIR": "QCIR",
    r"\A\s*(?i:<!doctype html|<html)": "a web page; download the raw file",
    r"\A\s*<(\?xml|instance)": "XML",
    r"\A\{\\rtf": "rich text (RTF); save it as plain text",
    r'\A\s*(\{\s*"|\[\s*\[)': "JSON",
    r"\Aversion https://git-lfs": "a Git LFS pointer; run 'git lfs pull'",
}


def broken(name: str, line: int, cause: str) -> InputError:
    """The error for a fault at one line of a file."""
    return InputError(f"{name}, line {line}: {cause}")


def quoted(text: bytes | str) -> str:
    """A piece of a file, short and printable enough for a message."""
    text = decoded(text[:800]) if isinstance(text, bytes) else text
    shown = repr(text if len(text) <= 40 else text[:37] + "...")
    odd = odd_character(text)
    return f"{shown}, with {character_name(odd)}" if odd else shown


def decoded(text: bytes) -> str:
    """As UTF-8, or failing that as Windows-1252."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def is_invisible(character: str) -> bool:
    return not character.isprintable() and character not in "\t\n"


def odd_character(text: str) -> str | None:
    """The first character that is invisible, or that only looks like ASCII punctuation."""
    return next((c for c in text if is_invisible(c) or c in "−–—‐‑‒“”„‘’；："), None)


def character_name(character: str) -> str:
    name = unicodedata.name(character, "control character").lower()
    if character == "\N{ZERO WIDTH NO-BREAK SPACE}":
        name += " or byte-order mark"
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} (U+{ord(character):04X})"


def foreign_line(line: bytes) -> str | None:
    """The message for a line of a DIMACS dialect that is not supported, or None."""
    text = decoded(line).strip()
    for kinds, dialect in _HEADERS.items():
        if re.match(rf"p\s+({kinds})(\s|$)", text, re.IGNORECASE):
            return f"cardlab does not read {dialect}"
    if what := next((what for start, what in _LINES.items() if re.match(start, text)), None):
        return f"cardlab does not read this line: it is {what}"
    return None


def foreign_file(head: bytes) -> str | None:
    """The name of the format that a refused file seems to be in, or None."""
    text = decoded(head)
    return next((what for sign, what in _FILES.items() if re.search(sign, text, re.M)), None)
