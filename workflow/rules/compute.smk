rule compute:
    """One shard of one study. Its key covers all that decides its numbers, so it has no input."""
    output:
        directory("{results}/shards/{key}.zarr"),
    log:
        "{results}/.pipeline/logs/compute/{key}.log",
    conda:
        "../../environment.yml"
    threads: jobs.threads
    resources:
        mem_mb=jobs.memory,
        runtime=jobs.minutes,
    params:
        job=jobs.command,
    shell:
        "{params.job} compute --threads={threads} --log={log:q}"
