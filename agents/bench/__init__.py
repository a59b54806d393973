"""Comparing solvers: experiments, their results files, and reports."""
