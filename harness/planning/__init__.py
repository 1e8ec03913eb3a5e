"""Dividing the experiments into Snakemake jobs."""
