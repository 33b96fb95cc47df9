site_name: platesweep
site_description: Parametric sweeps of the buckling and collapse of stiffened steel plates
strict: true
use_directory_urls: false # so that the built site can be read from a folder
exclude_docs: generator/
hooks: [docs/generator/reference.py]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
markdown_extensions: [admonition, tables, pymdownx.superfences, toc: { permalink: true }]
plugins: [search]
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }
nav:
  - index.md
  - Tutorials:
      - tutorials/bridge-girder.md
      - tutorials/ship-bottom.md
      - tutorials/calibration.md
  - How-to:
      - how-to/studies.md
      - how-to/tables.md
      - how-to/panels.md
      - how-to/checks.md
      - how-to/report.md
      - how-to/charts.md
      - how-to/sizing.md
      - how-to/slender-webs.md
      - how-to/calibration.md
      - how-to/shell-export.md
      - how-to/clusters.md
      - how-to/gpu.md
  - Reference:
      - reference/geometry.md
      - reference/parameters.md
      - reference/results.md
      - reference/outputs.md
      - reference/layers.md
      - reference/commands.md
      - reference/python.md
      - reference/glossary.md
  - Theory:
      - theory/method.md
      - theory/cell-model.md
      - theory/first-yield.md
      - theory/en-1993-1-5.md
      - theory/din-18800-3.md
      - theory/dnv-rp-c201.md
      - theory/iacs-ur-s35.md
      - theory/orthotropic.md
      - theory/validation.md
      - theory/performance.md
      - theory/architecture.md
