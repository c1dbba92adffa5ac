"""Runs bwbv under BenchExec."""
