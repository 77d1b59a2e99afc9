"""Studies as Snakemake jobs: what is missing, who computes it, and where it is kept.

`plan` compares the studies with the `store`, and packs the missing `tasks` into `batches` by their
`cost`. The rules in workflow/ run its `jobs`: `worker` computes a batch, and `outputs` turns
results into the user's files, which the `ledger` accounts for. `engine` drives Snakemake for
`graphpde run`, and `session` is what the Snakefile sees.
"""
