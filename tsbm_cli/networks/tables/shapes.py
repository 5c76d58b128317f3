"""Patterns for what a cell holds. Each is matched against the whole cell, in any case."""

CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?"
_MONTH = r"[^\d\s.,/:_-]{3,10}\.?"
DATE = (
    r"\d{1,4}[-/.][\w?]{1,3}[-/.][\d?]{1,4}([ T,].*)?|(19|20)\d\d[-/]\d\d|"
    rf"(\w+,? )?(\d\d?\w?\w?\.?[ -](de )?{_MONTH}|{_MONTH} \d\d?\w?\w?),?[ -](de )?"
    rf"(19|20)\d\d([ ,].*)?|{CLOCK}"
)

POINTS = r"½|1/2|(?:0|[1-9]\d{0,2})(?:[.,]5|½)?"
BETWEEN = r" ?[-‐‑–—−:x] ?"
AFTER = r"(?: ?\(.*\)| a\.?e\.?t\.?| ot| n\.v\.)?"  # the half-time score, or extra time
SCORE = rf"(?:{POINTS}){BETWEEN}(?:{POINTS}){AFTER}"

WIN = r"w|wins?|won|winner|victory|sieg|gewonnen|victoire|gagné|victoria|vitória|vittoria"
LOSS = r"l|loss|loses?|lost|loser|defeat|niederlage|verloren|défaite|perdu|derrota|sconfitta"
DRAW = (
    r"(draw|drawn|tie|tied)([ _(].*)?|undecided|unclear|neither|equal|both[ _]?(bad|good)|remis|"
    r"unentschieden|(match )?nul|égalité|empate|tablas|pareggio|gelijkspel|oavgjort"
)
VOID = r"no[ _]?(result|contest)|nc|abandoned|cancell?ed|postponed|void"
YES = r"true|t|yes|y|wahr|ja|vrai|oui|sí|si|verdadero"
NO = r"false|f|no|n|falsch|nein|faux|non|falso"
RESULT_WORD = rf"wins?|won|loss|lost|{DRAW}"  # those that are hardly ever a name or a heading

# The start of a word for an act by which the actor wins.
AGGRESSION = (
    r"(aggress|agonis|attack|bit|butt|charg|chas|displac|domin|fight|head.?butt|hit|kick|lung|"
    r"peck|push|slap|supplant|threat).*"
)
