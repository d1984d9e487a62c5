# slotsweep run STUDY --cluster lsf.yaml
scheduler: lsf
cores: 1                # for each job; each core runs one worker
memory: 2 GiB           # for each job
walltime: "01:00"       # a job that ends is replaced, and its blocks are resumed
minimum_jobs: 1
maximum_jobs: 16
# queue: compute
# account: my-project
# interface: ib0        # the network between this machine and the nodes
# setup: [module load python]
# directives: ['-R "rusage[mem=2048]"']   # `memory` is only a limit; this reserves it, in your site's unit
