"""Verdicts, run-to-run comparison and solver ranking, all from stored records."""
