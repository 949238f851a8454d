"""Configs, plans, execution and the run folder."""
