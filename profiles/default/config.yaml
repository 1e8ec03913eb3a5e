# Snakemake reads these options by itself on every run.
scheduler: greedy
keep-going: true
quiet: [rules, host]
# With these two, the same command resumes after a kill. cardlab takes a lock of its own.
rerun-incomplete: true
nolock: true
# The summary must be made again when a wrong answer is put right, whatever the checksums say.
max-checksum-file-size: 0
# All but source-cache, which Snakemake would keep under a HOME that a cluster node may not have.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
