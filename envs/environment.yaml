# mirlink's dependencies for conda, at the versions of requirements.txt.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - edfio==0.4.18
      - h5py==3.16.0
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - networkx==3.6.1
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - rich==15.0.0
      - scipy==1.17.1
      - sdeint==0.3.0
      - snakemake-executor-plugin-slurm==2.8.0
      - snakemake[reports]==9.27.2
      - threadpoolctl==3.8.0
      - typer==0.29.5
