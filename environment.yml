# The dependencies of pyproject.toml, with the slurm and sbml extras, under their conda names.
# After `conda env create`, add ecosweep itself with `pip install --no-deps .`
name: ecosweep
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - pip
  - dask-core >=2025.1
  - distributed >=2025.1
  - filelock >=3.16
  - jinja2 >=3.1
  - llvmlite >=0.46
  - markupsafe >=2.1
  - matplotlib-base >=3.10
  - numba <0.69,>=0.68
  - numpy >=2.2
  - openpyxl >=3.1
  - pandas >=2.2
  - platformdirs >=4.3
  - pydantic >=2.11
  - pygments >=2.18
  - python-flint >=0.9
  - python-libsbml >=5.20
  - pyyaml >=6.0
  - rich >=13.9
  - scipy >=1.15
  - snakemake-executor-plugin-slurm >=2.8
  - snakemake-interface-logger-plugins >=2.1
  - snakemake-minimal >=9.27
  - sympy >=1.14
  - tqdm >=4.66
  - xarray >=2025.9
  - zarr >=3.1.6
