# She, Hu, Gan, Fan, Nguyen, Potter and Zhang (2018), IEEE Access 6:49399.
experiments:
  safe_sselm_2018_benchmarks:
    description: 20 % labelled, 20 % unlabelled and 60 % test rows
    datasets: [waveform1, waveform2, har1, har2, uspst, coil20, orl, wine, yale, iris]
    methods: [elm, ss_elm, safe_sselm]
    ratios: [0.5]
    split: holdout
    test_size: 0.6
    exact_shares: true
    transductive: false
    standardize: true
    method_settings:
      # As printed, C is divided by class size in SS-ELM (eq. 7), but not in ELM (eq. 4).
      elm:
        grid: {C: &C [1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5]}
      ss_elm:
        params: &graph {divide_by_class_size: true, normalised_laplacian: false}
        grid: {C: *C, lambda1: &lambda1 [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1]}
      safe_sselm:
        params: {<<: *graph, plain_elm: true}
        grid: {C: *C, lambda1: *lambda1, lambda2: *C}
  safe_sselm_2018_ratios:
    description: 10 to 90 % of the training rows labelled, with the paper's best constants
    extends: safe_sselm_2018_benchmarks
    datasets: [waveform1, uspst, coil20, wine]
    ratios: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    when_reduced: {ratios: [0.1, 0.5, 0.9]}
    # This C suits unscaled hidden weights. Dividing it by class size puts SS-ELM far below ELM,
    # which the paper's results do not show, so that is left off.
    method_settings: &constants
      elm: {params: &fixed {C: 1e-2, scale_weights: false}}
      ss_elm: {params: &best {<<: *fixed, lambda1: 1e-6, normalised_laplacian: false}}
      safe_sselm: {params: {<<: *best, lambda2: 1e-1}}
  safe_sselm_2018_evaluation:
    description: The training session labelled, the evaluation session unlabelled and scored
    datasets: [iv2a]
    methods: [elm, ss_elm, safe_sselm]
    ratios: [1.0]
    window: [0, 2]
    method_settings: *constants
  safe_sselm_2018_evaluation_as_printed:
    description: The same, but C is divided by class size in the semi-supervised models, as printed
    extends: safe_sselm_2018_evaluation
    method_settings:
      elm: {params: *fixed}
      ss_elm: {params: &divided {<<: *best, divide_by_class_size: true}}
      safe_sselm: {params: {<<: *divided, lambda2: 1e-1, plain_elm: true}}

groups:
  safe_sselm_2018:
    description: Tables and figures of the Safe-SSELM paper
    experiments:
      - safe_sselm_2018_benchmarks
      - safe_sselm_2018_ratios
      - safe_sselm_2018_evaluation
      - safe_sselm_2018_evaluation_as_printed
    tables:
      table1:
        kind: datasets
        title: The benchmark datasets
        experiments: [safe_sselm_2018_benchmarks]
        published: safe_sselm_2018/table1
      table2:
        kind: summary
        title: Accuracy on the benchmark datasets
        experiments: [safe_sselm_2018_benchmarks]
        metric: accuracy
        published: safe_sselm_2018/table2
      table3:
        kind: subjects
        title: Accuracy on the evaluation session of IV 2a
        experiments: [safe_sselm_2018_evaluation]
        metric: accuracy
        published: safe_sselm_2018/table3
      table3_readings:
        kind: summary
        title: Table 3 without and with C divided by class size
        experiments: [safe_sselm_2018_evaluation, safe_sselm_2018_evaluation_as_printed]
        metric: accuracy
        published: safe_sselm_2018/table3
    figures:
      figure1:
        kind: learning_curve
        title: Accuracy against the labelled share
        experiments: [safe_sselm_2018_ratios]
        metric: accuracy
      figure2:
        <<: &sweep
          kind: sweep
          experiments: [safe_sselm_2018_ratios]
          methods: [safe_sselm]
          ratios: [0.3]
          metric: accuracy
        title: Safe-SSELM against λ2
        grid: {lambda2: *C}
      figure3:
        <<: *sweep
        title: Safe-SSELM against C and λ1
        grid: {C: *C, lambda1: *lambda1}
