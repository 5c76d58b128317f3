"""The answer of ``tsbm rank`` on the screen and in its report."""
