site_name: reltool
site_description: Boolean reliability analysis of networks and fault trees
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: "*.py"
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/docstrings.py]
            docstring_style: null
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - Tutorials:
      - A spreadsheet: tutorial.md
      - A feeder: tutorial-feeder.md
      - A water network: tutorial-water.md
  - Recipes:
      - field-files.md
      - studies.md
      - planning.md
      - capacities.md
      - functions.md
      - fault-trees.md
      - reports.md
  - Concepts:
      - concepts.md
      - supply.md
      - algorithms.md
      - methods.md
      - validation.md
      - benchmarks.md
  - Reference:
      - cli.md
      - python.md
      - api.md
      - formats.md
      - glossary.md
      - architecture.md
