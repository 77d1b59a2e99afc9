# Runs the jobs through sbatch. Each job asks for the threads, memory and time that it needs.
# To set an account or a partition, see docs/cluster.md.
executor: slurm
jobs: 100
local-cores: 1
scheduler: greedy
keep-going: true
# Outputs are written atomically, so one that exists is whole, whatever Slurm says of its job.
keep-incomplete: true
# A shared file system may take a while to show a file that another node wrote.
latency-wait: 60
# sacct needs accounting, and the plugin waits for ever without it.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
# A script, unlike --wrap, carries any path unharmed.
slurm-pass-command-as-script: true
