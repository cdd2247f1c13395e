"""What `ecosweep run` shows, while Snakemake runs in a process of its own."""
