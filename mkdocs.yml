site_name: Phaselens
site_dir: build/site
strict: true
hooks: [scripts/site_pages.py]
watch: [README.md, CHANGELOG.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # It would be loaded from another site. Pygments colours the code instead.
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [app, engine]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            filters: ["!^_"]
            show_source: false
            show_bases: false
            separate_signature: true
            show_signature_annotations: true
            line_length: 100
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, returns_multiple_items: false}

nav:
  - Phaselens: index.md
  - Tutorials:
      - tutorials/distant-earthquake.md
      - tutorials/local-network.md
      - tutorials/python.md
  - One event:
      - guide/window.md
      - guide/picking.md
      - guide/locating.md
      - guide/magnitudes.md
      - guide/waveforms.md
      - guide/map.md
      - guide/distant-earthquakes.md
      - guide/arrays.md
      - guide/other-pickers.md
  - Many events:
      - guide/continuous.md
      - guide/reviewing.md
      - guide/similar-events.md
      - guide/catalogue.md
      - guide/calibration.md
      - guide/correlation.md
      - guide/relocation.md
  - Reference:
      - reference/keys.md
      - reference/settings.md
      - reference/command-line.md
      - reference/python.md
      - reference/engine.md
      - reference/api.md
      - reference/formats.md
      - reference/exports.md
      - reference/reviews.md
      - reference/responses.md
      - reference/data-quality.md
      - reference/phases-and-models.md
      - reference/methods.md
      - reference/accuracy-and-speed.md
      - reference/architecture.md
      - changelog.md
