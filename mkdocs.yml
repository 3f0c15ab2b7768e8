site_name: bnpci
site_dir: build/site
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  anchors: warn
  absolute_links: warn
  unrecognized_links: warn
  omitted_files: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_heading: true
            show_source: false
            heading_level: 3
nav:
  - index.md
  - tutorial.md
  - Your question: [testing.md, effects.md, tables.md, selection.md, discovery.md, hidden.md, series.md, checking.md]
  - Your data: [practice.md, rows.md, files.md]
  - Other tools: [exchange.md, hosts.md, embedding.md]
  - terms.md
  - reference.md
  - Background: [methods.md, formulas.md, accuracy.md, searches.md, speed.md, architecture.md]
  - changelog.md
