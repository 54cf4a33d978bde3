# The package's direct needs, at the versions of requirements.txt. A test keeps the two alike.
name: semibci
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - filelock==4.6.1
      - h5py==3.16.0
      - Jinja2==3.1.6
      - jsonschema==4.26.0
      - matplotlib==3.11.2
      - mne==1.13.2
      - mne-bids==0.20.0
      - moabb==1.7.2
      - numpy==2.4.6
      - pandas==3.1.2
      - pooch==1.9.0
      - pymatreader==1.3.2
      - pyxdf==1.17.5
      - PyYAML==6.0.5
      - requests==2.34.2
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - skops==0.16.0
      - snakemake==9.27.1
      - torch==2.13.0
      - tqdm==4.70.2
      - typing_extensions==4.16.0
