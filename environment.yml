# What the lessons need. To set and mark coursework, add: pip install -e ".[teacher]"
name: uzawa-teach
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - comm>=0.1.3
  - contourpy>=1.0.1
  - ipython>=7.23.1
  - ipywidgets>=7.7.1
  - jinja2>=3.0.3
  - jupyter_client>=7.4.4
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - mistune>=3
  - mpmath>=1.3
  - nbclient>=0.10
  - nbconvert>=7.16.6
  - nbformat>=5.7
  - numpy>=1.26
  - pillow>=10.1
  - pygments>=2.13
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - traitlets>=5.6
  - pip
  - pip:
      - math-core>=0.9
      - -e .
