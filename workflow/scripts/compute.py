from graphpde.pipeline.stages import compute

compute(snakemake)  # noqa: F821  # Snakemake supplies it
