"""``python -m benchmarks [PART ...]`` runs these parts, or all, each in a process of its own."""

import subprocess
import sys

PARTS = ("waiting", "comparison", "reading", "herds", "repeats", "answers", "tiers", "series")
PARTS += ("peer", "nuts", "scale", "earlier")
PARTS += ("leagues", "nuts_terms", "rows", "arena", "refits", "verdicts")
PARTS += ("drift_honesty", "drift_waiting", "drift_nuts")
PARTS += ("communities", "surveys", "nuts_pairs", "follow_ups", "events", "event_waiting")

parts = sys.argv[1:] or PARTS
if unknown := set(parts) - set(PARTS):
    sys.exit(f"No benchmark is called {min(unknown)}. Choose from: {', '.join(PARTS)}")
for part in parts:
    print(f"\n## {part}", flush=True)
    if status := subprocess.run([sys.executable, "-m", f"benchmarks.{part}"]).returncode:
        sys.exit(status)
