groups:
  papers:
    description: All four papers
    experiments: [gss_bls_2019, hss_elm_2019, safe_sselm_2018, progressive_2022]
