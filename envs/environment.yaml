# The pinned dependencies under conda. Then install sdcv itself: pip install --no-deps -e .
name: sdcv
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
