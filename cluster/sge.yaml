# slotsweep run STUDY --cluster sge.yaml
scheduler: sge
cores: 1                # for each job; each core runs one worker
memory: 2 GiB           # for each job
walltime: "01:00:00"    # a job that ends is replaced, and its blocks are resumed
minimum_jobs: 1
maximum_jobs: 16
# queue: compute
# account: my-project
# interface: ib0        # the network between this machine and the nodes
# setup: [module load python]
# directives: ['-pe smp 8']   # needed for more than one core; `qconf -spl` lists the names
options:
  resource_spec: h_vmem=2G    # for each core. SGE has no standard name for memory: use your site's
