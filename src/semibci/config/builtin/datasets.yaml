datasets:
  simulated:
    description: Simulated motor imagery with EMG; needs no download
    source: simulated
    emg: true

  iv2a:
    description: BCI Competition IV 2a (Brunner et al. 2008)
    source: moabb
    name: BNCI2014_001
    subjects: [1, 2, 3, 4, 5, 6, 7, 8, 9]
    test_sessions: [1test]
  iva:
    description: BCI Competition III IVa (Dornhege et al. 2004)
    source: competition
    name: III-IVa
  iiia:
    description: BCI Competition III IIIa (Schlögl et al. 2005), left against right
    source: competition
    name: III-IIIa
    classes: [left_hand, right_hand]

  # A dataset with neither a download nor a path is left out until it is given one.
  upper_limb:
    description: Upper Limb Motion, EEG and EMG (Xi et al. 2020); needs a path
    source: arrays
  two_finger:
    description: Two-finger Gameplay, EEG and EMG (Reuderink et al. 2011); needs a path
    source: arrays

  waveform1: {description: UCI Waveform 1; needs a path, source: table}
  waveform2: {description: UCI Waveform 2, source: table, openml: 60}
  har1: {description: "UCI HAR, test part", source: table, openml: 1478, rows: [7352, 10299]}
  har2: {description: "UCI HAR, training part", source: table, openml: 1478, rows: [0, 7352]}
  uspst: {description: USPS test digits; needs a path, source: table, standardize: false}
  coil20: {description: COIL-20 objects; needs a path, source: table, standardize: false}
  orl: {description: ORL faces, source: table, openml: 41083, standardize: false}
  yale: {description: Yale faces; needs a path, source: table, standardize: false}
  wine: {description: UCI Wine, source: table, name: wine}
  iris: {description: Fisher's irises, source: table, name: iris}
