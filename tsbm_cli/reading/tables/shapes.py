"""Patterns for what a cell holds. Each is matched against the whole cell, in any case."""

CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?"
_MONTH = r"[^\d\s.,/:_-]{3,10}\.?"
DATE = (
    r"\d{1,4}[-/.][\w?]{1,3}[-/.][\d?]{1,4}([ T,].*)?|(19|20)\d\d[-/]\d\d|"
    rf"(\w+,? )?(\d\d?\w?\w?\.?[ -](de )?{_MONTH}|{_MONTH} \d\d?\w?\w?),?[ -](de )?"
    rf"(19|20)\d\d([ ,].*)?|{CLOCK}"
)

_POINTS = r"½|1/2|(?:0|[1-9]\d{0,2})(?:[.,]5|½)?"
_AFTER = r"(?: ?\(.*\)| a\.?e\.?t\.?| ot| n\.v\.)?"  # the half-time score, or extra time
SCORE = rf"({_POINTS}) ?[-‐‑–—−:x] ?({_POINTS}){_AFTER}"

WIN = r"w|wins?|won|winner|victory|sieg|gewonnen|victoire|gagné|victoria|vitória|vittoria"
LOSS = r"l|loss|loses?|lost|loser|defeat|niederlage|verloren|défaite|perdu|derrota|sconfitta"
DRAW = (
    r"(match )?(draw|drawn|tie|tied)([ _(].*)?|undecided|unclear|neither|equal|"
    r"both[ _]?(bad|good)|remis|unentschieden|(match )?nul|égalité|empate|tablas|pareggio|"
    r"gelijkspel|oavgjort"
)
VOID = r"no[ _]?(result|contest)|nc|abandoned|cancell?ed|postponed|tb[ad]|void|\*"
YES = r"true|t|yes|y|wahr|ja|vrai|oui|sí|si|verdadero|1([.,]0+)?"
NO = r"false|f|no|n|falsch|nein|faux|non|falso|0([.,]0+)?"
RESULT_WORD = rf"wins?|won|loss|lost|{DRAW}"  # those that are hardly ever a name or a heading

# Where the side that a column speaks of played.
AT_HOME = r"h|home|vs\.?|w|white"
AWAY = r"a|away|road|visitor|@|at|b|black"
NEUTRAL = r"n|neutral.*"

# Acts by which the actor wins, and by which it loses.
AGGRESSION = (
    r"(aggress|agonis|attack|bit|butt|charg|chas|displac|domin|fight|head.?butt|hit|kick|lung|"
    r"peck|push|slap|supplant|threat).*"
)
SUBMISSION = r"(submi|fle[ed]|flight|retreat|avoid|yield|cower|crouch|withdraw|escap|pant.?gr).*"
TOTALS = r"(grand |row |col |column )?(totals?|sums?|summe|gesamt|totale|somme|suma|Σ|∑)( \w+)?:?"
