site_name: tsbm
site_description: Bayesian ranks and tiers from who beats, cites or names whom
use_directory_urls: false # so that the site also opens from a folder
strict: true
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_source: false
            show_root_toc_entry: false
            show_if_no_docstring: true
            filters: ["!^_"]
nav:
  - Start here: index.md
  - Tutorials:
      - Contests: tutorials/contests.md
      - Races: tutorials/races.md
      - Citations and hiring: tutorials/citations.md
      - Nominations: tutorials/nominations.md
  - How to:
      - Read your data: data.md
      - Rank races, ballots and teams: events.md
      - Follow ranks through time: drift.md
      - Compare groups and use traits: series.md
      - Analyse a survey: surveys.md
      - Use ranks in your own analysis: samples.md
      - Compare models and predict: comparison.md
      - Simulate: simulation.md
      - Work from Python or R: python.md
      - Come from another tool: other-tools.md
  - Reference:
      - The answer of rank: rank.md
      - The report: report.md
      - Config: config.md
      - Runs: runs.md
      - Python API: api.md
      - Glossary: glossary.md
  - The statistics:
      - Models: models.md
      - Methods: methods.md
      - Samplers: sampler.md
      - Performance: performance.md
      - Rebuilding the paper: paper.md
      - The paper's sampler: paper-sampler.md
  - For developers:
      - Architecture: architecture.md
