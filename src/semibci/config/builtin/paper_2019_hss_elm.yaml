# She, Hu, Luo, Nguyen and Zhang (2019), Med. Biol. Eng. Comput. 57:147.
# The paper's validation parts count as labelled here, which shifts its ratios.
experiments:
  hss_elm_2019_benchmarks:
    description: Equal quarters for labelled, unlabelled, validation and test rows
    datasets: [waveform1, uspst, coil20, yale]
    methods: [elm, sae, h_elm, ss_elm, hss_elm]
    ratios: [0.6667]
    split: holdout
    test_size: 0.25
    exact_shares: true
    transductive: false
    tuning: {validation: 0.3333, refit: false}
    when_reduced: {repeats: 1}
    method_settings:
      elm:
        grid: &supervised
          C: &decades [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1,
                       1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
          n_hidden: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200, 1300, 1400, 1500]
        when_reduced: {grid: &few {C: *decades, n_hidden: [300]}}
      h_elm: {params: {n_last: 5000}, grid: *supervised, when_reduced: {grid: *few}}
      ss_elm: &manifold
        params: &graph {normalised_laplacian: false} # eq. 7 has L = D - W
        grid: {<<: *supervised, lambda1: *decades}
        when_reduced: {grid: {<<: *few, lambda1: [1e-6, 1e-2, 1e2]}}
      hss_elm: {<<: *manifold, params: {<<: *graph, n_last: 5000}}
      sae: &sae {params: {n_iterations: 500, learning_rate: 0.1}}
  hss_elm_2019_benchmark_ratios:
    description: 20 % test and 20 % validation rows, and 10 to 90 % of the rest labelled
    extends: hss_elm_2019_benchmarks
    test_size: 0.2
    tuning: {validation: 0.25, refit: false}
    ratios: [0.325, 0.4, 0.475, 0.55, 0.625, 0.7, 0.775, 0.85, 0.925]
    when_reduced: {repeats: 1, ratios: [0.325, 0.925]}

  hss_elm_2019_evaluation:
    description: The training session labelled, the evaluation session unlabelled and scored
    datasets: [iv2a]
    methods: [elm, svm, sae, h_elm, ss_elm, hss_elm, fbcsp, psrt]
    ratios: [1.0]
    window: [0, 2]
    tuning: {folds: 10}
    method_settings:
      elm:
        grid: &supervised_eeg {C: *decades, n_hidden: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]}
        when_reduced: {grid: &few_eeg {C: *decades, n_hidden: [100]}}
      h_elm: {params: {n_last: 5000}, grid: *supervised_eeg, when_reduced: {grid: *few_eeg}}
      ss_elm: &manifold_eeg
        params: *graph
        grid: {<<: *supervised_eeg, lambda1: *decades}
        when_reduced: {grid: {<<: *few_eeg, lambda1: [1e-6, 1e-2, 1e2]}}
      hss_elm: {<<: *manifold_eeg, params: {<<: *graph, n_last: 5000}}
      svm: {grid: {C: [1e-2, 1e-1, 1, 1e1, 1e2]}}
      sae: *sae
  hss_elm_2019_cross_validation:
    description: Nine folds within the training session
    extends: hss_elm_2019_evaluation
    split: kfold
    folds: 9
    repeats: 1
    training_part_only: true
    when_reduced: {tuning: {folds: 3}}
  hss_elm_2019_cross_validation_leaky:
    description: The same, but CSP is fitted before the folds are cut, which is a leak
    extends: hss_elm_2019_cross_validation
    methods: [elm, svm, sae, h_elm, ss_elm, hss_elm]
    csp_labels: before_folds
  hss_elm_2019_ratios:
    description: 28 validation trials, and 10 to 90 % of the other 260 labelled
    extends: hss_elm_2019_evaluation
    methods: [elm, svm, sae, h_elm, ss_elm, hss_elm]
    subjects: {iv2a: [1, 2, 7, 8]}
    tuning: {validation: 28, refit: false}
    ratios: [0.19, 0.28, 0.37, 0.46, 0.55, 0.64, 0.73, 0.82, 0.91]
    exact_shares: true
    when_reduced: {ratios: [0.19, 0.55, 0.91]}
  hss_elm_2019_ratios_all_labels:
    description: The same, but CSP is also shown the training labels that are meant to be hidden
    extends: hss_elm_2019_ratios
    csp_labels: all

groups:
  hss_elm_2019:
    description: Tables and figures of the HSS-ELM paper
    experiments:
      - hss_elm_2019_benchmarks
      - hss_elm_2019_benchmark_ratios
      - hss_elm_2019_cross_validation
      - hss_elm_2019_cross_validation_leaky
      - hss_elm_2019_evaluation
      - hss_elm_2019_ratios
      - hss_elm_2019_ratios_all_labels
    tables:
      table1:
        kind: datasets
        title: The benchmark datasets
        experiments: [hss_elm_2019_benchmarks]
        published: hss_elm_2019/table1
      table2:
        kind: summary
        title: Accuracy and training time on the benchmark datasets
        experiments: [hss_elm_2019_benchmarks]
        metric: accuracy
        times: true
        published: hss_elm_2019/table2
      table3:
        <<: &subjects {kind: subjects, metric: accuracy, methods: [elm, svm, sae, h_elm, ss_elm, hss_elm]}
        title: Accuracy in nine folds of the training session of IV 2a
        experiments: [hss_elm_2019_cross_validation]
        published: hss_elm_2019/table3
      table3_readings:
        <<: *subjects
        kind: summary
        title: Table 3 with CSP fitted within the folds, and before them
        experiments: [hss_elm_2019_cross_validation, hss_elm_2019_cross_validation_leaky]
        published: hss_elm_2019/table3
      table4:
        <<: *subjects
        title: Accuracy on the evaluation session of IV 2a
        experiments: [hss_elm_2019_evaluation]
        published: hss_elm_2019/table4
      table5:
        kind: summary
        title: Kappa on IV 2a against FBCSP and PSRT
        experiments: [hss_elm_2019_cross_validation, hss_elm_2019_evaluation]
        methods: [fbcsp, psrt, hss_elm]
        published: hss_elm_2019/table5
    figures:
      figure3:
        kind: learning_curve
        title: Accuracy on the benchmark datasets; the labelled share includes the validation rows
        experiments: [hss_elm_2019_benchmark_ratios]
        metric: accuracy
      figure4: &figure4
        kind: learning_curve
        title: Accuracy on IV 2a; the labelled share includes the validation trials
        experiments: [hss_elm_2019_ratios]
        metric: accuracy
        per_subject: true
      figure4_all_labels: {<<: *figure4, experiments: [hss_elm_2019_ratios_all_labels]}
