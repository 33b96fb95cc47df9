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
