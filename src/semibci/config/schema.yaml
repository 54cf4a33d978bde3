# Checks every config, supplies the defaults and generates docs/configuration.md.
# `sources` and `kinds` are our own keywords: they say where a setting applies.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  run:
    {$ref: "#/$defs/names", description: Experiments or groups built when no target is named.}
  datasets:
    type: object
    additionalProperties: {$ref: "#/$defs/dataset"}
    description: Datasets by name.
  methods:
    type: object
    additionalProperties: {$ref: "#/$defs/method"}
    description: Methods by name.
  experiments:
    type: object
    additionalProperties: {$ref: "#/$defs/experiment"}
    description: Experiments by name. Each is a target.
  groups:
    type: object
    additionalProperties: {$ref: "#/$defs/group"}
    description: Groups of experiments by name. Each is a target.
  reduced:
    type: boolean
    default: false
    description: >-
      A laptop-sized run: at most 2 repeats and 3 values per grid axis, then each entry's
      `when_reduced`. Every output is marked.
  leave_out:
    type: array
    items: {type: string}
    default: []
    description: Datasets or methods that built-in experiments go without.
  device:
    type: string
    pattern: "^(auto|cpu|mps|cuda(:[0-9]+)?)$"
    default: auto
    description: >-
      Where deep methods run: `cpu`, `cuda`, or `auto` for a GPU if there is one. `cuda` also
      makes deep jobs ask the scheduler for a GPU.
  downloads:
    type: string
    default: results/downloads
    description: Folder for downloads. A file that is already there is used as it is.

$defs:
  names: {type: array, items: {type: string, minLength: 1}, minItems: 1, uniqueItems: true}
  interval: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
  band: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2}
  ratios:
    type: array
    items: {type: number, exclusiveMinimum: 0, maximum: 1}
    minItems: 1
    uniqueItems: true
  grid: {type: object, additionalProperties: {type: array, minItems: 1}}

  dataset:
    type: object
    additionalProperties: false
    properties:
      extends: {type: string, description: Start from this dataset.}
      description: {type: string, description: Shown by `semibci list`.}
      source:
        enum: [arrays, files, bids, moabb, competition, table, simulated]
        description: Where the trials come from. Required.
      path:
        type: string
        sources: [arrays, files, bids, table, competition]
        description: >-
          A file pattern with `{subject}`, and for `files` optionally `{session}`, `{run}` and `*`.
          For `bids` and `competition`, a folder.
      manifest:
        type: string
        sources: [files]
        description: In place of `path`, a table with the columns subject, session, run and path.
      name:
        type: string
        sources: [moabb, competition, table]
        description: >-
          A MOABB class; `III-IVa` or `III-IIIa`; or scikit-learn's `iris`, `wine`, `digits` or
          `breast_cancer`.
      options: {type: object, sources: [moabb], description: Arguments for the MOABB class.}
      task: {type: string, sources: [bids], description: "The BIDS task, if there are several."}
      openml: {type: integer, sources: [table], description: An OpenML dataset id.}
      url:
        type: string
        sources: [competition, table]
        description: A mirror in place of the competition's site or of OpenML.
      subjects: {$ref: "#/$defs/names", description: By default all that are found.}
      sessions:
        $ref: "#/$defs/names"
        sources: &sessioned [arrays, files, bids, moabb]
        description: Sessions to use. For `files` and `bids`, this is also their order in time.
      runs: {$ref: "#/$defs/names", sources: *sessioned, description: Runs to use.}
      test_sessions:
        $ref: "#/$defs/names"
        sources: [arrays, files, bids, moabb, simulated]
        description: The dataset's own test part.
      classes: {$ref: "#/$defs/names", minItems: 2, description: Classes to use.}
      events:
        type: object
        additionalProperties: {$ref: "#/$defs/names"}
        minProperties: 2
        sources: &recorded [files, bids]
        description: Each class's marker or markers, by description or code. Required.
      unlabelled_events:
        $ref: "#/$defs/names"
        sources: *recorded
        description: Markers of cues whose class is unknown.
      true_labels:
        type: string
        sources: *recorded
        description: >-
          Pattern of a file (.txt, .csv, .mat) per recording with the classes of its unlabelled
          cues. They are used for scoring only.
      events_table:
        type: string
        sources: [files]
        description: >-
          Pattern of each recording's events table. By default `NAME_events.tsv` or `.csv` beside
          it, if there is one.
      stim_channel: {type: string, sources: *recorded, description: The trigger channel.}
      min_cue_gap:
        type: number
        minimum: 0
        default: 2.5
        sources: *recorded
        description: A cue less than this many seconds after one of its class is a repeated marker.
      channels:
        $ref: "#/$defs/names"
        sources: &signals [arrays, files, bids, moabb, competition, simulated]
        description: EEG channels to use. By default all that are neither marked bad nor flat.
      exclude_channels: {$ref: "#/$defs/names", sources: *signals, description: Channels to drop.}
      reference:
        $ref: "#/$defs/names"
        sources: *signals
        description: "`average`, or the channels whose mean becomes the reference."
      resample:
        {type: number, exclusiveMinimum: 0, sources: *signals, description: New EEG rate in Hz.}
      notch:
        type: array
        items: {type: number, exclusiveMinimum: 0}
        sources: *signals
        description: Frequencies to remove, in Hz.
      reject_uv:
        type: number
        exclusiveMinimum: 0
        sources: *signals
        description: >-
          Drop a trial whose detrended window spans more µV than this on any channel (for
          `arrays`, the file's own unit).
      emg_channels:
        {$ref: "#/$defs/names", sources: [files, bids, moabb], description: The EMG channels.}
      emg_band:
        $ref: "#/$defs/band"
        sources: &hybrid [arrays, files, bids, moabb, simulated]
        description: By default from 20 Hz to 45 % of the EMG rate.
      emg_resample:
        {type: number, exclusiveMinimum: 0, sources: *hybrid, description: New EMG rate in Hz.}
      emg_aligned:
        type: boolean
        sources: [arrays]
        description: >-
          Whether EEG and EMG were sampled together. Assumed if they have one rate and length.
      skip_broken_subjects:
        type: boolean
        default: false
        description: Go on without a subject whose data is unusable, and list it in the summary.
      label_column:
        type: string
        sources: [table]
        description: By default the column named class, label, target or y, or else the last.
      rows:
        type: array
        items: {type: integer, minimum: 0}
        minItems: 2
        maxItems: 2
        sources: [table]
        description: Use the rows from the first number (counted from 0) up to the second.
      standardize:
        type: boolean
        default: true
        sources: [table]
        description: Z-score each feature by the training part.
      n_subjects:
        {type: integer, minimum: 1, maximum: 1000, default: 3, sources: [simulated],
         description: Subjects run from easy to near chance.}
      n_trials:
        {type: integer, minimum: 2, maximum: 10000, default: 30, sources: [simulated],
         description: Trials per class in each of the two sessions.}
      n_channels:
        {type: integer, minimum: 3, maximum: 22, default: 12, sources: [simulated],
         description: EEG channels.}
      sfreq:
        {type: number, minimum: 80, maximum: 2000, default: 128, sources: [simulated],
         description: Sampling rate in Hz.}
      emg:
        {type: boolean, default: false, sources: [simulated], description: Add coupled EMG.}
      seed:
        {type: integer, default: 0, sources: [simulated], description: Fixes the signals.}

  method:
    type: object
    additionalProperties: false
    properties:
      extends: {type: string, description: "Start from this method; `params` are merged."}
      description: {type: string, description: Shown by `semibci list`.}
      estimator:
        type: string
        pattern: '^\w+(\.\w+)+$'
        description: >-
          Dotted path of a scikit-learn classifier, in an installed package or a .py file in the
          working folder. Required.
      input:
        enum: [csp, tangent, covariances, filter_bank, epochs, emg, eeg_emg]
        default: csp
        description: >-
          What `fit` receives. On a `table` dataset, `csp` and `tangent` pass the table's features.
      semi_supervised:
        type: boolean
        default: false
        description: Whether `fit` also receives the unlabelled trials, with y = -1.
      unlabelled_signals:
        type: boolean
        default: false
        description: Pass the unlabelled trials to a supervised method that only recentres on them.
      twin: {type: string, description: The supervised method that gain and harm are measured against.}
      params:
        type: object
        default: {}
        description: >-
          Arguments of the estimator. `random_state`, `sfreq`, `emg_sfreq` and `device` are filled
          in if it has them.
      grid: {$ref: "#/$defs/grid", default: {}, description: Values to tune over.}
      csp_pairs: {type: integer, minimum: 1, default: 3, description: CSP filter pairs per class.}
      bank:
        type: object
        additionalProperties: false
        description: >-
          The filter bank of input `filter_bank`. With input `covariances` it is used where the
          dataset has time series.
        properties:
          bands:
            type: [integer, array]
            minimum: 1
            maximum: 64
            minItems: 1
            items: {$ref: "#/$defs/band"}
            default: 3
            description: A list of bands, or how many log-spaced ones to cut `band` into.
          windows:
            {type: integer, minimum: 1, maximum: 16, default: 1,
             description: Equal parts to cut the window into.}
          whole: {type: boolean, default: false, description: Add the uncut band and window.}
      resample:
        {type: number, exclusiveMinimum: 0, description: Rate in Hz at which it receives EEG epochs.}
      aligned:
        {type: boolean, default: false, description: Needs EEG and EMG that were sampled together.}
      stage:
        enum: [pseudo_label, risk, pretrain, meta_train]
        description: A cached step ahead of training, for the built-in estimators that have one.
      deep:
        type: boolean
        default: false
        description: Needs torch and trains slowly, so that each subject gets a job.
      when_reduced: {type: object, description: Settings that replace these in a reduced run.}

  experiment:
    type: object
    additionalProperties: false
    properties:
      extends: {type: string, description: Start from this experiment.}
      description: {type: string, description: Shown by `semibci list` and in the report.}
      datasets: {$ref: "#/$defs/names", description: Required.}
      methods: {$ref: "#/$defs/names", description: Required.}
      ratios:
        $ref: "#/$defs/ratios"
        description: >-
          Labelled share of each class in the training part; rounded half up, at least one trial.
          Required.
      labelled:
        enum: [random, first]
        default: random
        description: "`first` labels the earliest trials of each class, as a real calibration does."
      repeats: {type: integer, minimum: 1, maximum: 1000, default: 10, description: Draws.}
      seed: {type: integer, default: 0, description: Fixes the splits and the methods.}
      split:
        enum: [sessions, kfold, runs, holdout]
        description: >-
          `sessions` is the dataset's own test part, and the default if it has one; otherwise the
          default is `kfold`. `runs` leaves one run out at a time.
      folds: {type: integer, minimum: 2, maximum: 1000, default: 10, description: For `kfold`.}
      test_size:
        {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.6,
         description: For `holdout`.}
      transductive:
        type: boolean
        default: true
        description: Test signals join the unlabelled pool. If false, `fit` sees nothing of them.
      online:
        type: boolean
        default: false
        description: >-
          Causal filters, and each test trial decoded from the trials before it. Overrides
          `transductive`. Needs `sessions`, or `holdout`, which then tests the last trials.
      band: {$ref: "#/$defs/band", default: [8, 30], description: Band-pass in Hz.}
      window: {$ref: "#/$defs/interval", default: [0.5, 2.0], description: Seconds from the cue.}
      subjects:
        type: object
        additionalProperties: {$ref: "#/$defs/names"}
        description: "Per dataset, the subjects to use; `8` also matches `A08`."
      training_part_only:
        {type: boolean, default: false, description: Set the dataset's own test part aside unused.}
      standardize: {type: boolean, description: Overrides the setting of `table` datasets.}
      csp_labels:
        enum: [labelled, all]
        default: labelled
        description: >-
          `all` shows CSP every training label, hidden ones too, as the papers may have done.
          Every output is marked.
      tuning:
        type: object
        additionalProperties: false
        default: {}
        description: How grids are searched.
        properties:
          folds:
            {type: integer, minimum: 2, default: 5, description: Folds within the labelled trials.}
          validation:
            type: number
            exclusiveMinimum: 0
            description: >-
              In place of folds, one validation part taken from the labelled trials: a count, or a
              share of the training part.
          refit:
            {type: boolean, default: true,
             description: Whether the final estimator also uses the validation part; its features do.}
      method_settings:
        type: object
        additionalProperties: {$ref: "#/$defs/method"}
        description: Per method, settings that hold in this experiment alone.
      target_kappa:
        type: number
        maximum: 1
        description: Target of "labels needed". By default, fully labelled CSP + LDA.
      tables: &tables
        type: object
        additionalProperties: {$ref: "#/$defs/output"}
        description: Further tables by name.
      figures: &figures
        type: object
        additionalProperties: {$ref: "#/$defs/output"}
        description: Further figures by name.
      when_reduced: {type: object, description: Settings that replace these in a reduced run.}

  group:
    type: object
    additionalProperties: false
    properties:
      extends: {type: string, description: Start from this group.}
      description: {type: string, description: Shown by `semibci list` and in the report.}
      experiments: {$ref: "#/$defs/names", description: Experiments or other groups. Required.}
      tables: *tables
      figures: *figures

  output:
    type: object
    additionalProperties: false
    properties:
      kind:
        enum: [subjects, summary, datasets, learning_curve, sweep, embedding]
        description: >-
          Tables: `subjects` (subjects by methods), `summary` (methods by datasets and ratios),
          `datasets`. Figures: `learning_curve`, `sweep`, `embedding` (t-SNE of deep methods).
          Required.
      title: {type: string, description: The caption.}
      experiments: {$ref: "#/$defs/names", description: "In a group, the experiments to show."}
      datasets: {$ref: "#/$defs/names", description: The datasets to show.}
      methods: {$ref: "#/$defs/names", description: The methods to show. A sweep takes one.}
      ratios: {$ref: "#/$defs/ratios", description: The ratios to show.}
      metric: {enum: [kappa, accuracy], default: kappa, description: The score to show.}
      per_subject:
        {type: boolean, default: false, kinds: [learning_curve, sweep],
         description: One panel per subject.}
      times:
        {type: boolean, default: false, kinds: [summary], description: Add training times.}
      published:
        type: string
        kinds: [subjects, summary, datasets]
        description: A table of `reporting/published.csv` to set beside ours.
      grid:
        $ref: "#/$defs/grid"
        minProperties: 1
        maxProperties: 2
        kinds: [sweep]
        description: One or two parameters, each value scored on the test trials.
      params: {type: object, kinds: [sweep], description: Parameters held fixed in the sweep.}
