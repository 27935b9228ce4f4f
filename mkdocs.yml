site_name: sosc
site_description: Statistical inference for load-sharing systems
use_directory_urls: false
hooks: [scripts/manual_site.py]
watch: [README.md, sosc]
theme:
  name: material
  font: false  # so that it loads nothing from elsewhere
  features: [navigation.sections, content.code.copy, search.highlight]
extra_css: [style/site.css]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Start: [analysis.md, coming-from.md]
  - Guide: [data.md, models.md, few-failures.md, unlike.md, damage.md, causes.md, inspections.md, logs.md, availability.md, decisions.md, precedence.md, plots.md, batches.md]
  - Other front ends: [r.md, command-line.md]
  - Reference: [reference.md, api/functions.md, api/fit.md, api/classes.md, api/modules.md]
  - Background: [methods.md, accuracy.md, speed.md, limits.md]
  - For contributors: [contributing.md, kernels.md]
