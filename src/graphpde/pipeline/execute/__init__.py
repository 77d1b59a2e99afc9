"""Carrying out a plan, from the outermost process to the innermost.

`run_plan` starts a `snakemake_process`, whose rules ask `snakefile` about their jobs. Each job
enters at `job_scripts`, where a `supervisor` watches the `worker` or the writer of `outputs`.
On a workstation, `job_servers` start the jobs with their libraries already loaded.
"""
