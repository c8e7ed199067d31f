# For conda and Binder. From this folder: conda env create -f environment.yml
name: navcore
channels:
  - conda-forge
dependencies:
  - python=3.12  # Binder ignores a range.
  - anywidget>=0.9
  - contourpy>=1.2
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jupyter_client>=8.10
  - jupyter_core>=5.7
  - jupyter_server>=2.14
  - jupyterlab>=4.2
  - jupytext>=1.16
  - llvmlite>=0.45
  - matplotlib>=3.10
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.62,<0.69
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10
  - platformdirs>=4
  - pyyaml>=6.0
  - pyzmq>=26
  - scipy>=1.14
  - shapely>=2.0
  - sympy>=1.13
  - tornado>=6.4
  - tqdm>=4.66
  - traitlets>=5.14
  - voila>=0.5.8
  - pip
  - pip:
      - -e .[direct,lab]
