# Everything that kuramem and its tests need, for someone without root. docs/install.md has more.
#
#     micromamba create -f jobs/environment.yml      # or: conda env create -f jobs/environment.yml
#     micromamba activate kuramem
name: kuramem
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Building
  - c-compiler
  - binutils
  - cmake >=3.21
  - make
  # The program. MPI, HDF5 and ScaLAPACK must all be for the same MPI.
  - openmpi
  - hdf5 * mpi_openmpi_*
  - scalapack
  - openblas
  - libblas * *openblas
  - liblapacke
  - fftw
  - yaml
  - zlib
  # Alphabets and images
  - freetype
  - fontconfig
  - font-ttf-dejavu
  - libpng
  - libjpeg-turbo
  # The Python package
  - python >=3.10
  - cloudpickle
  - h5py
  - matplotlib-base
  - numpy
  - pandas
  - pyyaml
  # The tests
  - cunit
  - git
  - pkg-config
  - pytest
  - pillow
  - pip
  - setuptools
  - wheel
  - ipykernel
  - nbclient
  - nbformat
  - scipy
  - xarray
  - joblib
  - networkx
